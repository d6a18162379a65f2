//! Splashes merge with gaps that the continuity equation knows nothing of, and the fluid would swell. So loosely packed
//! fluid sheds its pressure until it has packed, and fluid that is too tight slowly gains some.

use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::declare::parameters;

parameters! {
    /// The fullness below which fluid is loosely packed. The rest is left to disorder.
    pub const PACKED_FULLNESS: f64 = 0.995;
    /// The fullness above which fluid is packed too tightly, and the rate at which it then swells, as a share of
    /// the rate of compaction. Without it, compaction would be a ratchet.
    pub const CRAMMED_FULLNESS: f64 = 1.005;
    pub const SWELLING: f64 = 5e-4;
    /// The share of the support that a free surface empties, over |g_i|.
    pub const SURFACE_EMPTINESS: f64 = 0.6;
}

#[inline(always)]
pub fn relax<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (constants, fullness, excess) = (response.constants, response.fullness, response.memory.excess);
    if constants.shifts() {
        let share =
            response.dt * (constants.material.compaction_rate * response.tuning.sound) * response.freedom();
        let looseness =
            (response.crowding.length() * -SURFACE_EMPTINESS - fullness + PACKED_FULLNESS).at_least(0.0);
        let swelling = (fullness - CRAMMED_FULLNESS).at_least(0.0) * SWELLING;
        response.memory.excess =
            excess - excess.at_least(0.0) * (looseness * share).at_most(1.0) + swelling * share;
    }
}
