// The stored stress of a polymer or a plastic. src/solver/gpu/rheology.rs writes `advance_modes`, which calls `add_mode` for each mode.

// The stress so far, and the steps per unit time that the modes ask for.
struct Resistance {
    stress: Tensor,
    elastic_rate: f32,
    // The stretch so far, that before the step, and what diffusion adds to that.
    stretch: f32,
    old_stretch: f32,
    stretch_gain: f32,
    // As in `Response`.
    slowing: f32,
    stored_viscosity: f32,
    roughness: f32,
}

fn add_mode(sums: ptr<function, Resistance>, polymer: Polymer, before: mat3x3f, gradient: Tensor, dt: f32) -> mat3x3f {
    let diffuses = STRETCH_DIFFUSES && polymer.law != PLASTIC && polymer.law != VISCOUS;
    var diffused = before;
    if diffuses {
        diffused = stretch_diffusion_apply(before, polymer.modulus, (*sums).stretch_gain, (*sums).old_stretch);
    }
    var slowing = (*sums).slowing;
    if polymer.law == VISCOUS {
        let loosening = sqrt((*sums).roughness) * (REARRANGEMENT / polymer.modulus);
        slowing = 1.0 / (1.0 / max((*sums).stored_viscosity, 1e-12) + loosening);
    }
    let s = advance_polymer(polymer, diffused, gradient, dt, dt / slowing);
    // It is symmetric, and one triangle takes fewer registers and instructions.
    let state = mat3x3f(vec3f(s[0].x, s[1].x, s[2].x), vec3f(s[1].xy, s[2].y), s[2]);
    let own = acting_stress(polymer, state, gradient + transpose(gradient));
    (*sums).stress = (*sums).stress + own;
    (*sums).elastic_rate += polymer_step_rate(polymer, sqrt(tensor_square(own)), slowing);
    (*sums).stretch += select(0.0, stretch_diffusion_stretch(state), diffuses);
    return state;
}

// Advances each mode's state through the step, and adds its stress.
fn polymer_advance(response: ptr<function, Response>) {
    var whole = widen_matrix((*response).extra.tensor);
    if AXISYMMETRIC {
        whole[2].z = (*response).extra.hoop;
    }
    var sums = Resistance(narrow_tensor(whole), 0.0, 0.0, (*response).own.stretch, (*response).stretch_gain, (*response).slowing, (*response).stored_viscosity, (*response).roughness);
    var memory = (*response).memory;
    advance_modes(&sums, &memory, material_gradient(response), (*response).dt);
    (*response).memory = memory;
    whole = widen_tensor(sums.stress);
    (*response).extra = Stress(narrow_matrix(whole), whole[2].z, (*response).extra.twist + narrow(whole[2]) * f32(SWIRLS));
    (*response).elastic_rate = sums.elastic_rate;
    (*response).next.stretch = sums.stretch;
}
