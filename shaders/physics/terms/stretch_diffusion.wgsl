// Diffusion of a polymer's stretch T, the trace of all its modes' states, where that differs sharply between neighbours.

struct StretchFlux {
    // sum s^2 (T_i - T_j) W'/r over the particle's own fluid.
    sum: f32,
}

fn stretch_flux_add_fluid(flux: StretchFlux, pair: FluidPair) -> StretchFlux {
    if !STRETCH_DIFFUSES || pair.is_foreign {
        return flux;
    }
    let jump = pair.i.stretch - pair.j.stretch;
    let contrast = jump / (pair.i.stretch + pair.j.stretch + (6.0 * properties().least_modulus + TINY_SQUARE));
    return StretchFlux(flux.sum + contrast * contrast * jump * pair.factor);
}

// Finds what T gains in the step.
fn stretch_diffusion_measure(response: ptr<function, Response>, flux: StretchFlux) {
    if STRETCH_DIFFUSES {
        let spread = min(STRETCH_DIFFUSIVITY * sqrt((*response).roughness) * (*response).dt, VISCOUS_LIMIT);
        (*response).stretch_gain = 2.0 * flux.sum * spread * (*response).volume * (*response).freedom;
    }
}

// A mode's part in T.
fn stretch_diffusion_stretch(state: mat3x3f) -> f32 {
    return max(trace3(state), 0.0);
}

// A mode's state with its share of the `gain` of a `whole` T. One that is hardly stretched has no direction to take it in.
fn stretch_diffusion_apply(state: mat3x3f, modulus: f32, gain: f32, whole: f32) -> mat3x3f {
    let share = min(stretch_diffusion_stretch(state) / (whole + TINY_SQUARE), 1.0);
    // This is G^2 (A - I) A. It vanishes where A does, so that a loss leaves A positive.
    let square = state * state + state * modulus;
    return state + square * (gain * share / (trace3(square) + modulus * modulus));
}
