//! Stability limits, as rates: the step is one over the largest that any particle asks for.

use super::algebra::Real;
use super::constants::Constants;

/// dt <= 0.125 h^2 / nu (Morris, Fox and Zhu 1997).
pub const VISCOUS_LIMIT: f64 = 0.125;
/// dt <= 0.25 sqrt(h / |a|) (Monaghan 1992).
pub const FORCE_LIMIT: f64 = 0.25;
/// Keeps rounding from adding a step to a span that holds a whole number of them.
pub const STEP_SLACK: f64 = 0.01;

/// The limits of sound, viscosity and elastic waves. `wave_speed` is c_i + |v_i|.
#[inline(always)]
pub fn stress_rate<R: Real>(constants: &Constants, wave_speed: R, viscosity: R, polymer_stress: R) -> R {
    // A thinning fluid can regain its rest viscosity within one step.
    let viscosity = viscosity.at_least(constants.rheology.solvent.viscosity(0.0));
    let mut viscous = viscosity * (1.0 / VISCOUS_LIMIT);
    if let Some(polymer) = constants.rheology.polymer {
        // The polymer carries waves, unless it relaxes within a step and acts as a viscosity.
        let stiffness = polymer_stress + polymer.modulus;
        let waves = (stiffness * 2.0).sqrt() * (1.0 / constants.courant);
        viscous = viscous + waves.min(stiffness * (polymer.relaxation_time / VISCOUS_LIMIT));
    }
    viscous.max(wave_speed * (1.0 / constants.courant))
}

#[inline(always)]
pub fn force_rate<R: Real>(acceleration: R) -> R {
    acceleration.sqrt() * (1.0 / FORCE_LIMIT)
}

/// The next step, and the time left after it. Equal steps land exactly on the end of `remaining`.
pub fn next_step(constants: &Constants, rate: f64, remaining: f64) -> (f64, f64) {
    let steps = (remaining * constants.step_rate(rate) - STEP_SLACK).ceil();
    if steps <= 1.0 { (remaining, 0.0) } else { (remaining / steps, remaining - remaining / steps) }
}
