//! Ties density to how the particles are packed, which the continuity equation knows nothing of.
//!
//! Its errors pile up as the fluid is strained, so density relaxes towards the packing at a multiple of the shear rate.
//! Splashes also merge with wide gaps between them. There the fluid sheds its pressure at once, until it has packed.

use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::declare::parameters;
use crate::physics::material::rheology::shear_rate;
use crate::physics::nearness::{BEYOND, nearness};

parameters! {
    /// The rate of relaxation, over the shear rate.
    pub const RELAXATION: f64 = 3.0;
    /// The share of the support that a free surface empties, over |g_i|.
    pub const SURFACE_EMPTINESS: f64 = 0.6;
    /// In c/h, the rate at which pressure is shed, for each unit of looseness. It is so fast that a gap bears next to none.
    pub const SHEDDING: f64 = 30.0;
}

/// Loose fluid gives up only the pressure that it has, since tension would tear it. A sealed space keeps its volume by itself.
#[inline(always)]
pub fn relax<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (constants, excess) = (response.constants, response.memory.excess);
    if !constants.shifts() || constants.facts.sealed {
        return;
    }
    let (dt, tightness) = (response.dt * response.freedom(), response.fullness - 1.0);
    let looseness = (response.crowding.length() * -SURFACE_EMPTINESS - tightness).at_least(0.0);
    let share = shear_rate(response.velocity_gradient.plus_transpose()) * dt * RELAXATION;
    // In a viscous fluid, shedding would only close the wedge of air under a spreading rim.
    let rate = SHEDDING * constants.material.inertial * response.tuning.sound;
    let (pressed, shed) = (excess.at_least(0.0), (looseness - BEYOND[0]).at_least(0.0) * dt * rate);
    // A support that lacks much is that of a thin sheet, which must not be squeezed.
    let lost = (looseness * (-nearness(looseness) + 1.0) * share + pressed * shed).min(pressed);
    response.memory.excess = excess + tightness.at_least(0.0) * share - lost;
}
