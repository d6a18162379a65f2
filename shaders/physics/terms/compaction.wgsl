// Ties density to how the particles are packed: slowly as the fluid is strained, and at once across the gaps of a splash.

fn compaction_relax(response: ptr<function, Response>) {
    if SHIFTS && !SEALED {
        let dt = (*response).dt * (*response).freedom;
        let tightness = (*response).fullness - 1.0;
        let looseness = max(-tightness - SURFACE_EMPTINESS * length((*response).crowding), 0.0);
        let stretching = (*response).velocity_gradient + transpose((*response).velocity_gradient);
        let share = RELAXATION * dt * sqrt(0.5 * contract(stretching, stretching));
        let shed = max(looseness - BEYOND[0], 0.0) * dt * SHEDDING * properties().inertial * (*response).tuning.sound;
        let pressed = max((*response).memory.excess, 0.0);
        let lost = min(looseness * (1.0 - nearness(looseness)) * share + pressed * shed, pressed);
        (*response).memory.excess += max(tightness, 0.0) * share - lost;
    }
}
