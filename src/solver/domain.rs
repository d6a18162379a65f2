//! The box beyond which particles are taken out of a run.
//!
//! Such a particle keeps its id and its place in every array. It is parked at rest, far from the scene
//! and out of reach of the others, so that no sweep and no checkpoint needs to know of it.

use super::space::{SUPPORT_QUANTA, Space};
use crate::physics::algebra::Vector;
use crate::physics::constants::Constants;
use glam::DVec3;

/// In quanta. Along the axes that do not repeat, parked particles lie below this, and no others do.
pub const PARKED: i32 = -(3 << 29);
/// In quanta, from one berth to the next.
pub const BERTH_PITCH: i32 = SUPPORT_QUANTA * 3 / 2;
/// The berths along each axis. With no common factor, they spread the ids evenly over the cells.
const BERTHS: [i32; 3] = [4999, 4993, 4987];

#[derive(Clone, Copy, Debug)]
pub struct Domain {
    /// In quanta, and both inside.
    pub low: [i32; 3],
    pub high: [i32; 3],
    /// One that does not repeat.
    pub axis: usize,
    pub first_berth: [i32; 3],
    pub berths: [i32; 3],
}

impl Domain {
    /// `low` and `high` may be infinite. There is none if every axis repeats.
    pub fn new(space: &Space, low: DVec3, high: DVec3) -> Option<Self> {
        let is_open = |a: usize| a < space.dimensions && space.period[a] == 0;
        let farthest = -f64::from(PARKED + (1 << 24));
        let quanta = |corner: DVec3, endless: f64| {
            [0, 1, 2].map(|a| {
                let exact = if is_open(a) { corner[a] / space.quantum[a] } else { endless };
                exact.clamp(-farthest, farthest) as i32
            })
        };
        let berths =
            [0, 1, 2].map(|a| if is_open(a) { BERTHS[a] } else { (space.period[a] / BERTH_PITCH).max(1) });
        Some(Self {
            low: quanta(low, f64::NEG_INFINITY),
            high: quanta(high, f64::INFINITY),
            axis: (0..3).find(|a| is_open(*a))?,
            first_berth: [0, 1, 2]
                .map(|a| if is_open(a) { PARKED - (berths[a] + 1) * BERTH_PITCH } else { 0 }),
            berths,
        })
    }

    pub fn holds(&self, position: [i32; 3]) -> bool {
        (0..3).all(|a| (self.low[a]..=self.high[a]).contains(&position[a]))
    }

    #[inline]
    pub fn is_parked(&self, position: [i32; 3]) -> bool {
        position[self.axis] < PARKED
    }

    pub fn berth(&self, id: usize) -> [i32; 3] {
        [0, 1, 2].map(|a| self.first_berth[a] + (id % self.berths[a] as usize) as i32 * BERTH_PITCH)
    }
}

/// The energy per unit mass that a particle takes with it. It is added to its `work`, so that the budget closes.
pub fn parting_energy<const D: usize>(
    constants: &Constants,
    position: DVec3,
    velocity: Vector<f64, D>,
) -> f64 {
    velocity.dot(velocity) / 2.0 - DVec3::from(constants.potential_gravity).dot(position)
}
