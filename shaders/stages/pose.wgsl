// Evaluates each wall's formulas for the current time, or takes a free body's pose from its state.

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
    if is_free(which) {
        let state = bodies[which];
        poses[which] = Pose(
            rotation_of(orientation_of(state)),
            moved_by(state),
            body.no_slip,
            body.pivot,
            state.gives.x,
            (state.velocity + state.felt_acceleration * (0.5 * tick.dt)).xyz,
            state.gives.y,
            (state.spin + state.felt_spin_rate * (0.5 * tick.dt)).xyz,
            0.0,
            state.felt_acceleration.xyz,
            state.felt_spin_rate.xyz,
        );
        return;
    }
    poses[which] = Pose(
        rotation_about(body.axis, body.track.w),
        body.track.xyz,
        body.no_slip,
        body.pivot,
        0.0,
        body.rate.xyz + body.slide,
        0.0,
        body.axis * body.rate.w,
        body.swirl,
        body.second_rate.xyz,
        body.axis * body.second_rate.w,
    );
}
