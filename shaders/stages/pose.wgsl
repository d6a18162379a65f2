// Evaluates each wall's formulas for the current time.

// Rodrigues' formula.
fn rotation_about(axis: vec3f, angle: f32) -> mat3x3f {
    let turn = mat3x3f(0.0, axis.z, -axis.y, -axis.z, 0.0, axis.x, axis.y, -axis.x, 0.0);
    // Drivers promise an accurate sine only within half a turn.
    let reduced = angle - 2.0 * PI * round(angle / (2.0 * PI));
    return IDENTITY3 + turn * sin(reduced) + turn * turn * (1.0 - cos(reduced));
}

@compute @workgroup_size(WORKGROUP)
fn pose(thread: Thread) {
    let which = thread_index(thread);
    if clock.tick.running == 0u || which >= BODIES {
        return;
    }
    let body = body_at(which, clock.tick.time);
    poses[which] = Pose(
        rotation_about(body.axis, body.track.w),
        body.track.xyz,
        body.grip,
        body.pivot,
        body.rate.xyz + body.slide,
        body.axis * body.rate.w,
        body.second_rate.xyz,
        body.axis * body.second_rate.w,
    );
    for (var a = 0u; a < 3u; a++) {
        index[SPINS + 3u * which + a] = bitcast<u32>(body.axis[a] * body.rate.w);
    }
}
