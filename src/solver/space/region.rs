//! A box of space, in quanta.

use super::Space;
use serde::{Deserialize, Serialize};

/// It holds `low` but not `high`. Along a periodic axis it lies within the period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub low: [i32; 3],
    pub high: [i32; 3],
}

impl Region {
    pub fn whole(space: &Space) -> Self {
        let end =
            |open: i32, share: i32| space.period.map(|period| if period > 0 { share * period } else { open });
        Self { low: end(-i32::MAX, 0), high: end(i32::MAX, 1) }
    }

    #[inline(always)]
    pub fn holds(&self, position: [i32; 3]) -> bool {
        (0..3).fold(true, |holds, a| holds & (self.low[a] <= position[a]) & (position[a] < self.high[a]))
    }

    /// The two sides of a plane across an axis.
    pub fn cut(&self, axis: usize, at: i32) -> [Self; 2] {
        let (mut below, mut above) = (*self, *self);
        (below.high[axis], above.low[axis]) = (at, at);
        [below, above]
    }

    /// Without what is within `reach` of any other part of space.
    pub fn shrunk(&self, space: &Space, reach: i32) -> Self {
        let (mut inner, whole) = (*self, Self::whole(space));
        for a in (0..3).filter(|a| (self.low[*a], self.high[*a]) != (whole.low[*a], whole.high[*a])) {
            (inner.low[a], inner.high[a]) =
                (self.low[a].saturating_add(reach), self.high[a].saturating_sub(reach));
        }
        inner
    }

    /// Whether any of the other, or of its periodic images, is within `reach` along every axis.
    #[inline]
    pub fn is_near(&self, space: &Space, other: &Self, reach: i32) -> bool {
        (0..3).all(|a| {
            let [low, high, other_low, other_high, period, reach] =
                [self.low[a], self.high[a], other.low[a], other.high[a], space.period[a], reach]
                    .map(i64::from);
            [0, -period, period]
                .iter()
                .any(|image| other_low + image < high + reach && low - reach < other_high + image)
        })
    }

    #[inline]
    pub fn reaches(&self, space: &Space, position: [i32; 3], reach: i32) -> bool {
        self.is_near(
            space,
            &Self { low: position, high: position.map(|quanta| quanta.saturating_add(1)) },
            reach,
        )
    }
}
