// Stress with a memory. src/physics/material/mode.rs explains it.

const OLDROYD_B = 0;
const FENE_P = 1;
const FENE_CR = 2;
const GIESEKUS = 3;
const LINEAR_PTT = 4;
const EXPONENTIAL_PTT = 5;
const SARAMITO = 6;
const PLASTIC = 7;
const VISCOUS = 8;

// One relaxation mode.
struct Polymer {
    law: i32,
    modulus: f32,
    relaxation_time: f32,
    // L^2, the mobility, epsilon or the yield stress.
    parameter: f32,
    // The consistency of Saramito's flow.
    consistency: f32,
    flow_index: f32,
}

fn trace3(m: mat3x3f) -> f32 {
    return m[0].x + m[1].y + m[2].z;
}

fn square3(m: mat3x3f) -> f32 {
    return dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2]);
}

// F - I for the deformation F over `time`, to second order.
fn displacement_over(gradient: Tensor, time: f32) -> Tensor {
    let change = gradient * time;
    return change + change * change * 0.5;
}

// F F^T - I, from F - I.
fn strain_from(moved: Tensor) -> Tensor {
    return moved + transpose(moved) + moved * transpose(moved);
}

fn deviator_of(stress: Tensor) -> Tensor {
    return stress - UNIT * (tensor_trace(stress) / RANK);
}

// The traceless part of a stress, scaled back to the yield surface if it lies beyond.
fn yielded(stress: Tensor, yield_stress: f32) -> Tensor {
    let deviator = deviator_of(stress);
    let size = sqrt(0.5 * tensor_square(deviator));
    return deviator * select(1.0, yield_stress / size, size > yield_stress);
}

// The steps per unit time that a stress of this size asks for.
fn polymer_step_rate(polymer: Polymer, stress: f32, slowing: f32) -> f32 {
    let stiffness = stress + polymer.modulus;
    let waves = sqrt(2.0 * stiffness) / COURANT;
    if polymer.law == SARAMITO || polymer.law == PLASTIC || polymer.law == VISCOUS {
        return waves;
    }
    return min(waves, stiffness * (polymer.relaxation_time / VISCOUS_LIMIT) * slowing);
}

// f - 1, from `stretch` = tr A - 3.
fn stiffening(polymer: Polymer, stretch: f32) -> f32 {
    let room = polymer.parameter - 3.0;
    return select(stretch, stretch + 3.0, polymer.law == FENE_CR) / max(room - stretch, 1e-4 * room);
}

// The free energy in a unit volume.
fn polymer_energy(polymer: Polymer, state: mat3x3f) -> f32 {
    let strain = state * (1.0 / polymer.modulus);
    let stretch = trace3(strain);
    // det A - 1, from the strain's invariants, so that a small strain keeps its digits.
    let swelling = stretch + 0.5 * (stretch * stretch - square3(strain)) + determinant(strain);
    var twice = stretch - log_one_plus(max(swelling, LEAST_VOLUME - 1.0));
    if polymer.law == FENE_P || polymer.law == FENE_CR {
        let room = polymer.parameter - 3.0;
        twice -= stretch + room * log_one_plus(max(-stretch / room, 1e-4 - 1.0));
        twice *= select(1.0, polymer.parameter / room, polymer.law == FENE_CR);
    }
    return 0.5 * polymer.modulus * twice;
}

// WGSL's own logarithm may be off by 5e-7 near one.
fn log_one_plus(x: f32) -> f32 {
    let z = x / (2.0 + x);
    return select(log(1.0 + x), 2.0 * z * (1.0 + z * z * (1.0 / 3.0 + z * z * 0.2)), abs(x) < 0.2);
}

// The relaxation that a law adds to Oldroyd-B's, which took the share `relaxed`.
fn relax_further(polymer: Polymer, state: mat3x3f, relaxed: f32, squeeze: f32) -> mat3x3f {
    if polymer.law == GIESEKUS {
        let drag = relaxed * min(max(1.0 - squeeze, 0.0), polymer.parameter) * (1.0 / polymer.modulus);
        let square = state * state;
        return state - square * (drag / (1.0 + drag * sqrt(trace3(square))));
    }
    if polymer.law == FENE_P || polymer.law == FENE_CR {
        // Backward Euler. The new trace solves a quadratic whose root stays below the limit.
        let room = polymer.parameter - 3.0;
        let stretch = trace3(state) / polymer.modulus;
        let sum = 3.0 * relaxed + stretch + room;
        let root = sqrt(max(sum * sum - 4.0 * room * stretch * (1.0 - relaxed), 0.0));
        let extra = relaxed * stiffening(polymer, 2.0 * room * stretch / (sum + root));
        let isotropic = select(0.0, extra * polymer.modulus, polymer.law == FENE_P);
        return (state - IDENTITY3 * isotropic) * (1.0 / (1.0 + extra));
    }
    return state;
}

// Saramito's flow. It is implicit, so that no step can take the stress back inside the yield surface.
fn flowed(polymer: Polymer, deformed: mat3x3f, dt: f32) -> mat3x3f {
    let size = max(sqrt(0.5 * square3(deformed - IDENTITY3 * (trace3(deformed) / 3.0))), 1e-20);
    let over = max(size - polymer.parameter, 0.0);
    var rate = over / polymer.consistency;
    if polymer.flow_index != 1.0 {
        rate = exp2(clamp(log2(max(rate, 1e-30)) / polymer.flow_index, -100.0, 66.0));
    }
    let relief = rate * dt * polymer.modulus;
    return deformed - deformed * (over / size * (relief / max(over + relief, 1e-30)));
}

// Advances G (A - I), and keeps the conformation tensor A positive definite. It relaxes for the time `aged`.
fn advance_polymer(polymer: Polymer, state: mat3x3f, gradient: Tensor, dt: f32, aged: f32) -> mat3x3f {
    let moved = displacement_over(gradient, dt);
    let plane = narrow_tensor(state);
    let carried = moved * (plane + UNIT * polymer.modulus);
    let gain = carried + transpose(carried) + carried * transpose(moved);
    if polymer.law == PLASTIC {
        return widen_tensor(yielded(plane + gain, polymer.parameter));
    }
    let deformed = state + widen_tensor(gain);
    if polymer.law == SARAMITO {
        return flowed(polymer, deformed, aged);
    }
    var z = aged / polymer.relaxation_time;
    if polymer.law == VISCOUS {
        return widen_tensor(deviator_of(plane + gain) * (1.0 / (1.0 + z)));
    }
    let tension = trace3(state) * (polymer.parameter / polymer.modulus);
    if polymer.law == LINEAR_PTT {
        z *= max(1.0 + tension, 0.0);
    }
    if polymer.law == EXPONENTIAL_PTT {
        z *= exp(min(tension, LARGEST_EXPONENT));
    }
    // 1 - exp(-z), with exp(z) as 1 + z + z^2/2.
    let growth = z * (1.0 + 0.5 * z);
    let relaxed = growth / (1.0 + growth);
    let renewed = widen_tensor(strain_from(displacement_over(gradient, dt / (2.0 + z))) * polymer.modulus);
    return relax_further(polymer, deformed + (renewed - deformed) * relaxed, relaxed, sqrt(tensor_square(gradient)) * dt);
}

fn polymer_stress(polymer: Polymer, state: mat3x3f) -> mat3x3f {
    if polymer.law != FENE_P && polymer.law != FENE_CR {
        return state;
    }
    let f = stiffening(polymer, trace3(state) / polymer.modulus);
    return state * (1.0 + f) + IDENTITY3 * select(0.0, f * polymer.modulus, polymer.law == FENE_P);
}

// The stress that acts on the flow. `stretching` is k + k^T.
fn acting_stress(polymer: Polymer, state: mat3x3f, stretching: Tensor) -> Tensor {
    let stress = narrow_tensor(polymer_stress(polymer, state));
    if polymer.law != PLASTIC {
        return stress;
    }
    return yielded(stress + stretching * polymer.modulus, polymer.parameter);
}
