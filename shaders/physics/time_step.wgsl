// Stability limits, as rates: the step is one over the largest that any particle asks for.

// The limits of sound, viscosity and elastic waves. `wave_speed` is c_i + |v_i|.
fn stress_rate(wave_speed: f32, viscosity: f32, polymer_stress: f32) -> f32 {
    var viscous = max(viscosity, solvent_viscosity(0.0)) / VISCOUS_LIMIT;
    if HAS_POLYMER {
        let stiffness = polymer_stress + MODULUS;
        viscous += min(sqrt(2.0 * stiffness) / COURANT, stiffness * (RELAXATION_TIME / VISCOUS_LIMIT));
    }
    return max(viscous, wave_speed / COURANT);
}

fn force_rate(acceleration: f32) -> f32 {
    return sqrt(acceleration) / FORCE_LIMIT;
}

// Steps per unit time, given the rate that stability asks for.
fn step_rate(stable_rate: f32) -> f32 {
    return select(stable_rate, FIXED_RATE, FIXED_RATE > 0.0);
}

struct NextStep {
    dt: f32,
    remaining: f32,
}

// Equal steps land exactly on the end of `remaining`.
fn next_step(rate: f32, remaining: f32) -> NextStep {
    let steps = ceil(remaining * step_rate(rate) - STEP_SLACK);
    if steps <= 1.0 {
        return NextStep(remaining, 0.0);
    }
    return NextStep(remaining / steps, remaining - remaining / steps);
}
