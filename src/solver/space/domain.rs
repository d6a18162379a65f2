//! The box beyond which particles are taken out of a run.

use super::{FARTHEST, Space};
use glam::DVec3;

#[derive(Clone, Copy, Debug)]
pub struct Domain {
    /// In quanta, and both inside.
    pub low: [i32; 3],
    pub high: [i32; 3],
}

impl Domain {
    /// `low` and `high` may be infinite.
    pub fn new(space: &Space, low: DVec3, high: DVec3) -> Self {
        let farthest = f64::from(FARTHEST - (1 << 24));
        let quanta = |corner: DVec3, endless: f64| {
            [0, 1, 2].map(|a| {
                let is_open = a < space.dimensions && space.period[a] == 0;
                let exact = if is_open { corner[a] / space.quantum[a] } else { endless };
                exact.clamp(-farthest, farthest) as i32
            })
        };
        Self { low: quanta(low, f64::NEG_INFINITY), high: quanta(high, f64::INFINITY) }
    }

    pub fn holds(&self, position: [i32; 3]) -> bool {
        (0..3).all(|a| (self.low[a]..=self.high[a]).contains(&position[a]))
    }
}
