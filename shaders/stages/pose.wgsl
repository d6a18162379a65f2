// Evaluates each wall's formulas for the current time.

// Rodrigues' formula.
fn rotation_about(axis: vec3f, angle: f32) -> mat3x3f {
    let turn = mat3x3f(0.0, axis.z, -axis.y, -axis.z, 0.0, axis.x, axis.y, -axis.x, 0.0);
    return IDENTITY3 + turn * sine(angle) + turn * turn * (1.0 - cosine(angle));
}

@compute @workgroup_size(WORKGROUP)
fn pose(@builtin(global_invocation_id) thread: vec3u) {
    let which = enter(thread);
    if tick.running == 0u || which >= BODIES {
        return;
    }
    let body = body_at(which);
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
}
