// Particle shifting (after Sun, Colagrossi, Marrone and Zhang 2017).

// The U that a particle's flow asks for. `tension` is the trace of its stress.
fn holding_speed(response: ptr<function, Response>, tension: f32) -> f32 {
    let tuning = (*response).tuning;
    let gradient = (*response).velocity_gradient;
    let needless = max(tuning.top_speed - SHEAR_SHIFTING * sqrt(contract(gradient, gradient)), 0.0);
    let shearing = tuning.top_speed - needless * properties().inertial;
    let wanted = max(max(shearing, sqrt(max(tension, 0.0))), RIPPLE_SHARE * ripple_speed());
    return SHIFTING * min(wanted, FASTEST_SHIFTING * tuning.sound);
}

// Finds -2 h U g_i. That fades to zero in tips and spray, which shifting would only scatter.
fn shifting_drive(response: ptr<function, Response>) {
    let gradient = (*response).crowding;
    let tension = trace((*response).stressed.stress);
    // Pressure keeps the particles of a thin fluid in an order of its own, but does not keep rings off the axis.
    let ordering = select(properties().inertial, 0.0, AXISYMMETRIC);
    let holding = holding_speed(response, tension);
    var speed = sqrt(max(holding * holding + min(tension, 0.0) * ordering, 0.0));
    if SHIFTS_VISCOSITY {
        // To shift a solid's particles back would undo their motion, and leave the stress that it made.
        speed /= 1.0 + (*response).stored_viscosity / (FROZEN * properties().most_viscosity);
    }
    let spray = ramp((*response).fullness, SPRAY_FULLNESS[1], SPRAY_FULLNESS[0]);
    var drive = gradient * select(1.0 - spray, 1.0, SEALED);
    // Surface tension leaves no tips, so with it they are drawn back in along the normal.
    if CAPILLARY && (properties().surface_tension * properties().free_tension > 0.0 || JOINT_SURFACE) {
        let outward = select((*response).next.outward, (*response).next.joint_outward, JOINT_SURFACE);
        let across = dot(gradient, outward) / max(dot(outward, outward), 0.1);
        drive = gradient - outward * (across * spray * (1.0 + RECALL));
    }
    (*response).drive = drive * (-2.0 * speed);
    if CARRIES_VELOCITY {
        (*response).carried = (*response).velocity_gradient * shift_velocity((*response).tuning, (*response).drive, Vec());
    }
}

fn normal_weight(r_square: f32) -> f32 {
    let within = max(1.0 - r_square * (1.0 / (SUPPORT * SUPPORT)), 0.0);
    return within * within;
}

// The `drive`, but never out through the surface, nor faster than half the greatest U.
fn shift_velocity(tuning: Tuning, drive: Vec, normal: Vec) -> Vec {
    let allowed = drive - normal * (min(dot(drive, normal), 0.0) / (dot(normal, normal) + 1e-5));
    return allowed / max(length(allowed) * (2.0 / (FASTEST_SHIFTING * tuning.sound)), 1.0);
}
