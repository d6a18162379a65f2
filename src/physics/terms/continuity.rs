//! The continuity equation: d rho/dt = -rho div v.

use super::gradient::{Moments, WallMoments};
use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::declare::parameters;

parameters! {}

/// Finds the divergence. Only the motion across a wall compresses the fluid: sliding over its particles must not.
#[inline(always)]
pub fn measure<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    fluid: &Moments<R, D>,
    walls: &WallMoments<R, D>,
) {
    response.divergence = (fluid.gradient + walls.across).contract(response.correction) * response.volume();
}

#[inline(always)]
pub fn advance<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.memory.excess = response.memory.excess * response.tuning.retention
        - response.density() * response.divergence * response.dt;
}

/// Nothing else fixes the level of pressure in a sealed space.
#[inline(always)]
pub fn hold_mean_pressure<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.memory.excess = response.memory.excess - response.tuning.surplus;
}
