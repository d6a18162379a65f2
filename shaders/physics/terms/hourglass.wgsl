// Hourglass damping: a viscosity nu on v_ij - k x_ij, the part of the relative velocity that is not linear.

// With several fluids, each particle raises the flow's floor to what its own fluid asks for.
fn hourglass_choose_viscosity(response: ptr<function, Response>, foreign: Foreign) {
    (*response).stressed.damping = (*response).tuning.hourglass_viscosity;
    if MIXED {
        let kept = 1.0 / (1.0 + max(foreign.softness, 0.0) * KINK_RELIEF);
        (*response).stressed.damping = max((*response).stressed.damping, kept * HOURGLASS_DAMPING * properties().hourglass_viscosity);
    }
}

// The second sweep damps all relative motion, and this gives back the linear part of it.
fn hourglass_spare_linear_motion(response: ptr<function, Response>) {
    (*response).stressed.stress = (*response).stressed.stress - (*response).velocity_gradient * (*response).stressed.damping;
}

// Reflection in a free-slip wall cancels the part of the stress that spares rotation from damping, so it is spared here.
fn spare_rotation(i: Stressed, wall: Wall, separation: Vec, approach: Vec, viscosity: f32) -> Vec {
    return approach + (i.stress - transpose(i.stress)) * separation * ((wall.no_slip - 1.0) / (2.0 * viscosity));
}
