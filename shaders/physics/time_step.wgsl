// Stability limits, as rates: the step is one over the largest that any particle asks for.

// That of the shortest ripples, sqrt(sigma/(rho h)).
fn ripple_speed() -> f32 {
    return sqrt(properties().surface_tension + properties().joint_tension);
}

// The limits of sound, viscosity, elastic waves and ripples. `wave_speed` is c_i + |v_i|.
fn stress_rate(wave_speed: f32, viscosity: f32, elastic_rate: f32) -> f32 {
    let viscous = max(viscosity, properties().resting_diffusivity) / (VISCOUS_LIMIT * CYCLE_GAIN) + elastic_rate * WAVE_MARGIN;
    let rate = max(viscous, wave_speed * (WAVE_MARGIN / COURANT));
    return select(rate, max(rate, ripple_speed() * (WAVE_MARGIN / FORCE_LIMIT)), CAPILLARY);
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

// The step after `taken` others. Equal cycles land exactly on the end of `remaining`.
fn next_step(rate: f32, remaining: f32, taken: u32) -> NextStep {
    var lengths = STAGE_LENGTHS;
    let stage = taken % STAGES;
    var rest = 0.0;
    for (var later = stage; later < STAGES; later++) {
        rest += lengths[later];
    }
    let cycles = max(ceil((remaining * step_rate(rate) - rest - STEP_SLACK) / f32(STAGES)), 0.0);
    if cycles == 0.0 && stage + 1u == STAGES {
        return NextStep(remaining, 0.0);
    }
    let dt = remaining * lengths[stage] / (rest + cycles * f32(STAGES));
    return NextStep(dt, remaining - dt);
}

// The time over which the last step's force acts.
fn kick(last: f32, dt: f32) -> f32 {
    return select((last + dt) * 0.5, dt, STAGES > 1u);
}
