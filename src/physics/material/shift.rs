//! How temperature slows or speeds a fluid. Every viscosity and every time of its law is multiplied by one factor a, with
//!
//! ```text
//! ln a = -A T/(1 + B T)
//! ```
//!
//! for a temperature T above that at which the law is given. Arrhenius's law has that form, and so has that of Williams,
//! Landel and Ferry (1955).

use crate::physics::algebra::Real;
use crate::physics::declare::parameters;

parameters! {
    /// The size of ln a stops here, long after a fluid has frozen.
    pub const LARGEST_SHIFT: f64 = 20.0;
}

/// ln a, without that limit. It is vast below the temperature at which the law diverges.
#[inline(always)]
pub fn exponent<R: Real>(slope: f64, bend: f64, temperature: R) -> R {
    temperature * -slope / (temperature * bend + 1.0).at_least(1e-6)
}

#[inline(always)]
pub fn slowing<R: Real>(slope: f64, bend: f64, temperature: R) -> R {
    exponent(slope, bend, temperature).at_most(LARGEST_SHIFT).at_least(-LARGEST_SHIFT).map(f64::exp)
}
