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
    var rotation = IDENTITY3;
    var spin = vec3f();
    var spin_rate = vec3f();
    // Each turn carries the axes of those that follow.
    for (var turn = 0; turn < 3; turn++) {
        let axis = rotation * body.axes[turn];
        spin_rate += axis * body.second_angle_rates[turn] + cross(spin, axis) * body.angle_rates[turn];
        spin += axis * body.angle_rates[turn];
        rotation = rotation * rotation_about(body.axes[turn], body.angles[turn]);
    }
    poses[which] = Pose(
        rotation, body.track, body.no_slip, body.pivot, 0.0, body.rate + body.slide, 0.0, spin, body.swirl, body.second_rate, spin_rate,
    );
}
