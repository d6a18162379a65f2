//! Stability limits, as rates: the step is one over the largest that any particle asks for.

use super::algebra::Real;
use super::constants::Constants;
use super::cycle::Cycle;
use super::declare::parameters;
use super::material::mode::VISCOUS_LIMIT;

parameters! {
    /// dt <= 0.25 sqrt(h / |a|) (Monaghan 1992). For the shortest ripples, a is sigma/(rho h^2) (Brackbill, Kothe and Zemach 1992).
    pub const FORCE_LIMIT: f64 = 0.25;
    /// Keeps rounding from adding a step to a span that holds a whole number of them.
    pub const STEP_SLACK: f64 = 0.01;
}

/// The limits of sound, viscosity, elastic waves and ripples. `wave_speed` is c_i + |v_i|.
#[inline(always)]
pub fn stress_rate<R: Real>(constants: &Constants, wave_speed: R, viscosity: R, elastic_rate: R) -> R {
    let viscosity = viscosity.at_least(constants.material.resting_diffusivity);
    let Cycle { gain, wave_margin, .. } = constants.options.cycle;
    let mut viscous = viscosity * (1.0 / (VISCOUS_LIMIT * gain));
    if !constants.material.rheology.modes().is_empty() {
        viscous = viscous + elastic_rate * wave_margin;
    }
    let ripples = constants.ripple_speed() * (wave_margin / FORCE_LIMIT);
    viscous.max(wave_speed * (wave_margin / constants.options.courant)).at_least(ripples)
}

#[inline(always)]
pub fn force_rate<R: Real>(acceleration: R) -> R {
    acceleration.sqrt() * (1.0 / FORCE_LIMIT)
}

/// The length of the step after `taken` others, and the time left after it. Equal cycles land
/// exactly on the end of `remaining`.
pub fn next_step(constants: &Constants, rate: f64, remaining: f64, taken: u64) -> (f64, f64) {
    let Cycle { stages, lengths, .. } = &constants.options.cycle;
    let (stage, whole) = ((taken % *stages as u64) as usize, *stages as f64);
    let rest: f64 = lengths[stage..].iter().sum();
    let cycles = ((remaining * constants.step_rate(rate) - rest - STEP_SLACK) / whole).ceil().max(0.0);
    if cycles == 0.0 && stage + 1 == *stages {
        return (remaining, 0.0);
    }
    let dt = remaining * lengths[stage] / (rest + cycles * whole);
    (dt, remaining - dt)
}

/// The time over which the last step's force acts: from the middle of that step to the middle of
/// this one. A cycle's stability rests on the lengths of its kicks, so there it is the step itself.
pub fn kick(constants: &Constants, last: f64, dt: f64) -> f64 {
    if constants.options.cycle.stages > 1 { dt } else { (last + dt) / 2.0 }
}
