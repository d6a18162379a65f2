// Particle shifting (after Sun, Colagrossi, Marrone and Zhang 2017).

// Finds g_i as it drives shifting. That fades to zero in tips and spray, which shifting would only scatter.
fn shifting_drive(response: ptr<function, Response>) {
    let fullness = (*response).fullness;
    let gradient = (*response).crowding;
    if CARRIES_VELOCITY {
        let speed = local_speed((*response).tuning, trace((*response).stressed.stress));
        (*response).carried = (*response).velocity_gradient * shift_velocity(gradient, Vec(), speed);
    }
    (*response).drive = gradient * select(ramp(fullness, SPRAY_FULLNESS[0], SPRAY_FULLNESS[1]), 1.0, SEALED);
    // Surface tension leaves no tips, so with it they are drawn back in along the normal.
    if CAPILLARY && (properties().free_tension != 0.0 || JOINT_SURFACE) {
        let outward = select((*response).next.outward, (*response).next.joint_outward, JOINT_SURFACE);
        let across = dot(gradient, outward) / max(dot(outward, outward), 0.1);
        let recall = 1.0 + ramp(fullness, STRAY_FULLNESS[0], STRAY_FULLNESS[1]) * RECALL;
        (*response).drive = mix((*response).drive, gradient - outward * (across * recall), ramp(fullness, PROUD_FULLNESS[0], PROUD_FULLNESS[1]));
    }
}

fn normal_weight(r_square: f32) -> f32 {
    return max(1.0 - r_square * (1.0 / (NORMAL_REACH * NORMAL_REACH)), 0.0);
}

// The speed that scales a particle's shifting. `tension` is the trace of its stress.
fn local_speed(tuning: Tuning, tension: f32) -> f32 {
    return max(SHIFTING * min(sqrt(max(tension, 0.0)), FASTEST_SHIFTING * tuning.sound), tuning.shifting_speed);
}

// The velocity that moves a particle away from crowding, but never out through the surface.
fn shift_velocity(gradient: Vec, normal: Vec, speed: f32) -> Vec {
    let allowed = gradient - normal * (max(dot(gradient, normal), 0.0) / (dot(normal, normal) + 1e-5));
    return allowed * (-2.0 * speed / max(4.0 * length(allowed), 1.0));
}
