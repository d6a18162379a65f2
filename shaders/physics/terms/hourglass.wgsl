// Hourglass damping: a viscosity nu on v_ij - k x_ij, the part of the relative velocity that is not linear.

// The greatest of what the fluid, its tension and the particle's own noise ask for.
fn hourglass_choose_viscosity(response: ptr<function, Response>) {
    if HOURGLASS_DAMPING > 0.0 {
        // Fluid at rest counts as all noise.
        let roughness = (*response).roughness + TINY_SQUARE;
        let fitted = contract((*response).velocity_gradient, (*response).velocity_gradient);
        let greatest = RATTLE_DAMPING * NEEDED_SOUND * (*response).tuning.sound;
        let noise = roughness / (roughness + NOISY_ROUGHNESS * fitted);
        let rattling = min(noise * greatest + STRAIN_DAMPING * sqrt(fitted), greatest);
        let least = max(properties().hourglass_viscosity, RIPPLE_SHARE * ripple_speed());
        (*response).stressed.damping = HOURGLASS_DAMPING * max(rattling, least);
    }
}

// The second sweep damps all relative motion, and this gives back the linear part of it.
fn hourglass_spare_linear_motion(response: ptr<function, Response>) {
    (*response).stressed.stress = (*response).stressed.stress - (*response).velocity_gradient * (*response).stressed.damping;
}

// Reflection in a free-slip wall cancels the part of the stress that spares rotation from damping, so it is spared here.
fn spare_rotation(i: Stressed, wall: Wall, separation: Vec, approach: Vec) -> Vec {
    return approach + (i.stress - transpose(i.stress)) * separation * ((wall.no_slip - 1.0) / (2.0 * i.damping));
}
