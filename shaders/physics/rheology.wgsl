// Fluid models: pressure, solvent viscosity and polymer stress. src/physics/rheology.rs gives the
// sources; `rheology` in src/solver/gpu/shader.rs gives the order of the numbers in SOLVENT and POLYMER.

const CONSTANT = 0;
const CARREAU_YASUDA = 1;
const HERSCHEL_BULKLEY = 2;

const OLDROYD_B = 0;
const FENE_P = 1;
const GIESEKUS = 2;
const LINEAR_PTT = 3;

const MODULUS = POLYMER[0];
const RELAXATION_TIME = POLYMER[1];

// Tait's equation with exponent 7, expanded in rho/rho0 - 1 so that no digits cancel.
fn pressure(e: f32) -> f32 {
    return e * (1.0 + e * (3.0 + e * (5.0 + e * (5.0 + e * (3.0 + e * (1.0 + e * (1.0 / 7.0)))))));
}

fn sound_speed(density: f32) -> f32 {
    return density * density * density;
}

fn shear_rate(stretching: Mat) -> f32 {
    return sqrt(0.5 * contract(stretching, stretching));
}

fn solvent_viscosity(rate: f32) -> f32 {
    // A variable, since one law's numbers may make another's formula a constant error.
    var p = SOLVENT;
    if SOLVENT_LAW == CARREAU_YASUDA {
        return mix(p[1], p[0], pow(1.0 + pow(max(p[2] * rate, 1e-30), p[4]), (p[3] - 1.0) / p[4]));
    }
    if SOLVENT_LAW == HERSCHEL_BULKLEY {
        let x = rate / p[3];
        // (1 - exp(-x))/x, by its series where the difference would cancel.
        let yielded = select((1.0 - exp(-x)) / max(x, 0.05), 1.0 - x * (0.5 - x * (1.0 / 6.0)), x < 0.05);
        return p[0] / p[3] * yielded + p[1] * pow(max(rate, p[3]), p[2] - 1.0);
    }
    return p[0];
}

fn trace(m: mat3x3f) -> f32 {
    return m[0].x + m[1].y + m[2].z;
}

// f - 1 for Peterlin's f = (L^2 - 3)/(L^2 - tr A), from `stretch` = tr A - 3.
fn stiffening(stretch: f32, limit: f32) -> f32 {
    return stretch / max(limit - 3.0 - stretch, 1e-4 * (limit - 3.0));
}

// One step with the source terms taken at `midway`. Relaxation is implicit.
fn relax(state: mat3x3f, midway: mat3x3f, gradient: mat3x3f, dt: f32) -> mat3x3f {
    let stretched = gradient * (midway + IDENTITY3 * MODULUS);
    var source = (stretched + transpose(stretched)) * dt;
    var z = dt / RELAXATION_TIME;
    if POLYMER_LAW == GIESEKUS {
        source = source - midway * midway * (z * POLYMER[2] / MODULUS);
    } else if POLYMER_LAW == LINEAR_PTT {
        z *= max(1.0 + trace(midway) * POLYMER[2] / MODULUS, 0.0);
    } else if POLYMER_LAW == FENE_P {
        // Backward Euler. The new trace solves a quadratic whose root stays below the limit.
        let room = POLYMER[2] - 3.0;
        let trial = state + source;
        let stretch = trace(trial) / MODULUS;
        let sum = z * POLYMER[2] + stretch + room;
        let root = sqrt(max(sum * sum - 4.0 * room * stretch, 0.0));
        let f = stiffening(2.0 * room * stretch / (sum + root), POLYMER[2]);
        return (trial - IDENTITY3 * (z * f * MODULUS)) * (1.0 / (1.0 + z * (1.0 + f)));
    }
    // exp(-z) as 1/(1 + z + z^2/2).
    let growth = 1.0 + 0.5 * z;
    return (state + source * growth) * (1.0 / (1.0 + z * growth));
}

// Advances G (A - I), for the conformation tensor A.
fn advance_polymer(state: mat3x3f, gradient: mat3x3f, dt: f32) -> mat3x3f {
    return relax(state, relax(state, state, gradient, 0.5 * dt), gradient, dt);
}

fn polymer_stress(state: mat3x3f) -> mat3x3f {
    if POLYMER_LAW != FENE_P {
        return state;
    }
    let f = stiffening(trace(state) / MODULUS, POLYMER[2]);
    return state * (1.0 + f) + IDENTITY3 * (f * MODULUS);
}
