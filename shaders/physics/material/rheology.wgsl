// Fluid models: pressure and viscosity. src/physics/material/rheology.rs gives the sources, and
// src/solver/gpu/rheology.rs writes `advance_modes`.

const CONSTANT = 0;
const CARREAU_YASUDA = 1;
const HERSCHEL_BULKLEY = 2;

// Tait's equation with exponent 7, expanded in rho/rho0 - 1 so that no digits cancel.
fn pressure(e: f32) -> f32 {
    return e * (1.0 + e * (3.0 + e * (5.0 + e * (5.0 + e * (3.0 + e * (1.0 + e * (1.0 / 7.0)))))));
}

// In a unit volume at rest, over rho0 c^2.
fn compression_energy(e: f32) -> f32 {
    return e * e * (0.5 + e * (1.0 / 3.0));
}

fn sound_speed(density: f32) -> f32 {
    return density * density * density;
}

fn shear_rate(stretching: Tensor) -> f32 {
    return sqrt(0.5 * tensor_square(stretching));
}

fn solvent_viscosity(rate: f32) -> f32 {
    let own = properties();
    let p = own.solvent;
    if own.solvent_law == CARREAU_YASUDA {
        return mix(p[1], p[0], pow(1.0 + pow(max(p[2] * rate, 1e-30), own.transition), (p[3] - 1.0) / own.transition));
    }
    if own.solvent_law == HERSCHEL_BULKLEY {
        let x = rate / p[3];
        // (1 - exp(-x))/x, by its series where the difference would cancel.
        let share = select((1.0 - exp(-x)) / max(x, 0.05), 1.0 - x * (0.5 - x * (1.0 / 6.0)), x < 0.05);
        return p[0] / p[3] * share + p[1] * pow(max(rate, p[3]), p[2] - 1.0);
    }
    return p[0];
}

// How the material answers a step's deformation.
struct Resistance {
    // All but the pressure.
    stress: Tensor,
    shear_rate: f32,
    viscosity: f32,
    elastic_rate: f32,
}

fn add_mode(sums: ptr<function, Resistance>, polymer: Polymer, before: mat3x3f, gradient: Tensor, dt: f32) -> mat3x3f {
    let s = advance_polymer(polymer, before, gradient, dt);
    // It is symmetric, and one triangle takes fewer registers and instructions.
    let state = mat3x3f(vec3f(s[0].x, s[1].x, s[2].x), vec3f(s[1].xy, s[2].y), s[2]);
    let own = acting_stress(polymer, state, gradient + transpose(gradient));
    (*sums).stress = (*sums).stress + own;
    (*sums).elastic_rate += polymer_step_rate(polymer, sqrt(tensor_square(own)));
    return state;
}

// Advances each mode's state by `dt`.
fn resist(record: ptr<function, Material>, gradient: Tensor, dt: f32) -> Resistance {
    let stretching = gradient + transpose(gradient);
    let rate = shear_rate(stretching);
    let viscosity = solvent_viscosity(rate);
    var sums = Resistance(stretching * viscosity, rate, viscosity, 0.0);
    advance_modes(&sums, record, gradient, dt);
    return sums;
}
