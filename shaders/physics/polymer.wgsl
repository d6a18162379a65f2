// Stress with a memory. src/physics/polymer.rs explains it; `rheology` in src/solver/gpu/shader.rs
// gives the order of the numbers in POLYMER.

const OLDROYD_B = 0;
const FENE_P = 1;
const GIESEKUS = 2;
const LINEAR_PTT = 3;
const PLASTIC = 4;

const MODULUS = POLYMER[0];
const RELAXATION_TIME = POLYMER[1];

fn trace3(m: mat3x3f) -> f32 {
    return m[0].x + m[1].y + m[2].z;
}

// F - I for the deformation F over `time`, to second order.
fn displacement_over(gradient: Mat, time: f32) -> Mat {
    let change = gradient * time;
    return change + change * change * 0.5;
}

// F F^T - I, from F - I.
fn stretch_of(moved: Mat) -> Mat {
    return moved + transpose(moved) + moved * transpose(moved);
}

// The traceless part of a stress, scaled back to the yield surface if it lies beyond.
fn yielded(stress: Mat) -> Mat {
    let deviator = stress - IDENTITY * (trace(stress) / f32(D));
    let size = sqrt(0.5 * contract(deviator, deviator));
    return deviator * select(1.0, POLYMER[2] / size, size > POLYMER[2]);
}

// f - 1 for Peterlin's f = (L^2 - 3)/(L^2 - tr A), from `stretch` = tr A - 3.
fn stiffening(stretch: f32, limit: f32) -> f32 {
    return stretch / max(limit - 3.0 - stretch, 1e-4 * (limit - 3.0));
}

// The relaxation that a law adds to Oldroyd-B's, which took the share `relaxed`.
fn relax_further(state: mat3x3f, relaxed: f32, squeeze: f32) -> mat3x3f {
    if POLYMER_LAW == GIESEKUS {
        let drag = relaxed * min(max(1.0 - squeeze, 0.0), POLYMER[2]) * (1.0 / MODULUS);
        let square = state * state;
        return state - square * (drag / (1.0 + drag * sqrt(trace3(square))));
    }
    if POLYMER_LAW == FENE_P {
        // Backward Euler. The new trace solves a quadratic whose root stays below the limit.
        let room = POLYMER[2] - 3.0;
        let stretch = trace3(state) / MODULUS;
        let sum = 3.0 * relaxed + stretch + room;
        let root = sqrt(max(sum * sum - 4.0 * room * stretch * (1.0 - relaxed), 0.0));
        let extra = relaxed * stiffening(2.0 * room * stretch / (sum + root), POLYMER[2]);
        return (state - IDENTITY3 * (extra * MODULUS)) * (1.0 / (1.0 + extra));
    }
    return state;
}

// Advances G (A - I), and keeps the conformation tensor A positive definite.
fn advance_polymer(state: mat3x3f, gradient: Mat, dt: f32) -> mat3x3f {
    let moved = displacement_over(gradient, dt);
    let plane = narrow_matrix(state);
    let carried = moved * plane;
    let gain = carried + transpose(carried) + carried * transpose(moved) + stretch_of(moved) * MODULUS;
    if POLYMER_LAW == PLASTIC {
        return widen_matrix(yielded(plane + gain));
    }
    var z = dt / RELAXATION_TIME;
    if POLYMER_LAW == LINEAR_PTT {
        z *= max(1.0 + trace3(state) * (POLYMER[2] / MODULUS), 0.0);
    }
    // 1 - exp(-z), with exp(z) as 1 + z + z^2/2.
    let growth = z * (1.0 + 0.5 * z);
    let relaxed = growth / (1.0 + growth);
    let renewed = stretch_of(displacement_over(gradient, dt / (2.0 + z))) * MODULUS;
    let deformed = state + widen_matrix(gain);
    return relax_further(deformed + (widen_matrix(renewed) - deformed) * relaxed, relaxed, sqrt(contract(gradient, gradient)) * dt);
}

fn polymer_stress(state: mat3x3f) -> mat3x3f {
    if POLYMER_LAW != FENE_P {
        return state;
    }
    let f = stiffening(trace3(state) / MODULUS, POLYMER[2]);
    return state * (1.0 + f) + IDENTITY3 * (f * MODULUS);
}

// The stress that acts on the flow. `stretching` is k + k^T.
fn acting_stress(state: mat3x3f, stretching: Mat) -> Mat {
    let stress = narrow_matrix(polymer_stress(state));
    if POLYMER_LAW != PLASTIC {
        return stress;
    }
    return yielded(stress + stretching * PLUG_DAMPING);
}
