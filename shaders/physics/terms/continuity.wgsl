// The continuity equation: d rho/dt = -rho div v.

// Only the motion across a wall compresses the fluid: sliding over its particles must not.
fn continuity_measure(response: ptr<function, Response>, fluid: Moments, walls: WallMoments) {
    (*response).divergence = contract(fluid.gradient + walls.across, (*response).correction) * (*response).volume;
}

fn continuity_advance(response: ptr<function, Response>) {
    let excess = (*response).memory.excess;
    (*response).memory.excess = excess * (*response).tuning.retention - (1.0 + excess) * (*response).divergence * (*response).dt;
}

// Nothing else fixes the level of pressure in a sealed space.
fn continuity_hold_mean_pressure(response: ptr<function, Response>) {
    (*response).memory.excess -= (*response).tuning.surplus;
}
