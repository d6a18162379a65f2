// A solvent's viscosity. src/physics/material/rheology.rs gives the sources.

const CONSTANT = 0;
const CARREAU_YASUDA = 1;
const HERSCHEL_BULKLEY = 2;

fn shear_rate(stretching: Tensor) -> f32 {
    return sqrt(0.5 * tensor_square(stretching));
}

fn solvent_viscosity(rate: f32) -> f32 {
    let own = properties();
    let p = own.solvent;
    if own.solvent_law == CARREAU_YASUDA {
        // In this form no power overflows, however far cooling has slowed the fluid.
        let x = max(p[2] * rate, 1e-30);
        let bend = pow(1.0 + pow(min(x, 1.0 / x), own.transition), (p[3] - 1.0) / own.transition);
        return mix(p[1], p[0], pow(max(x, 1.0), p[3] - 1.0) * bend);
    }
    if own.solvent_law == HERSCHEL_BULKLEY {
        let x = rate / p[3];
        // (1 - exp(-x))/x, by its series where the difference would cancel.
        let share = select((1.0 - exp(-x)) / max(x, 0.05), 1.0 - x * (0.5 - x * (1.0 / 6.0)), x < 0.05);
        return p[0] / p[3] * share + p[1] * pow(max(rate, p[3]), p[2] - 1.0);
    }
    return p[0];
}
