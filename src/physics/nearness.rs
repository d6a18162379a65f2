//! What a kernel's support can tell of the boundaries around a particle.

use super::algebra::Real;
use super::declare::parameters;

parameters! {
    /// The share of a support that lies beyond a boundary, over which a particle comes to count as near it. Less than
    /// the first is left to disorder. Under a flat surface, the second layer of particles lacks about half of the second.
    pub const BEYOND: [f64; 2] = [0.01, 0.1];
    /// The |g_i| of a support that is plainly fuller on one side; see `terms/crowding.rs`.
    pub const LOPSIDED: f64 = 0.04;
    /// In spacings, the least distance from a wall or the axis that the sums resolve.
    pub const FINEST_GAP: f64 = 0.25;
}

/// How near a boundary is, from 0 to 1, for the share of the support that lies beyond it.
#[inline(always)]
pub fn nearness<R: Real>(beyond: R) -> R {
    beyond.ramp(BEYOND[0], BEYOND[1])
}
