// The work that the forces between fluid particles take from their motion, with the step's mean pressure.

fn work_account(response: ptr<function, Response>, fluid: Moments) {
    let midway = (*response).stressed.stress + stress_weight(response) * (*response).half_rise;
    let power = contract(midway, fluid.gradient) - fluid.spread * (*response).stressed.damping;
    (*response).memory.work += power * VOLUME * (*response).dt;
    if AXISYMMETRIC {
        let hoop = (*response).stress.hoop + (*response).half_rise;
        (*response).memory.work += hoop * (*response).hoop_divergence * (*response).dt / (1.0 + (*response).memory.excess);
    }
}
