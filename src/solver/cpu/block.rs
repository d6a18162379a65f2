//! A block of nearby particles, one in each SIMD lane, and the neighbours that any of them has.
//!
//! A sweep takes the neighbours one at a time and shows each to the whole block, so it needs no
//! gathers in the pair loop and no sums across lanes.

use super::grid::Grid;
use super::lanes::{Lanes, MOST_LANES};
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::solver::space::{Runs, Space};
use fearless_simd::prelude::*;
use std::ops::Range;

/// A sorted particle of either kind.
pub trait Located<const D: usize> {
    fn position(&self) -> &[i32; D];
}

pub struct Block<S: Simd, const D: usize> {
    pub slots: Range<usize>,
    positions: [S::i32s; D],
    quantum: Vector<Lanes<S>, D>,
    period: Option<[i32; 3]>,
}

impl<S: Simd, const D: usize> Block<S, D> {
    #[inline(always)]
    pub fn load(simd: S, space: &Space, slots: Range<usize>, particles: &[impl Located<D>]) -> Self {
        let mut block = Self {
            slots,
            positions: [S::i32s::splat(simd, 0); D],
            quantum: Vector::constant(Lanes::splat(simd, 0.0), space.quantum.to_array()),
            period: space.is_periodic().then_some(space.period),
        };
        let mut axes = [[0; MOST_LANES]; D];
        for lane in 0..Lanes::<S>::COUNT {
            let position = particles[block.slot(lane)].position();
            for a in 0..D {
                axes[a][lane] = position[a];
            }
        }
        for a in 0..D {
            block.positions[a] = S::i32s::from_slice(simd, &axes[a][..Lanes::<S>::COUNT]);
        }
        block
    }

    #[inline(always)]
    pub fn is_periodic(&self) -> bool {
        self.period.is_some()
    }

    /// Spare lanes repeat the last particle.
    #[inline(always)]
    pub fn slot(&self, lane: usize) -> usize {
        (self.slots.start + lane).min(self.slots.end - 1)
    }

    #[inline(always)]
    pub fn separation(&self, other: &[i32; D]) -> Vector<Lanes<S>, D> {
        let mut separation = self.quantum;
        for a in 0..D {
            let mut quanta = self.positions[a] - other[a];
            if let Some(period) = self.period {
                quanta = quanta.simd_gt(period[a] / 2).select(quanta - period[a], quanta);
                quanta = quanta.simd_lt(-period[a] / 2).select(quanta + period[a], quanta);
            }
            separation.0[a] = Lanes(quanta.to_float()) * self.quantum.0[a];
        }
        separation
    }

    /// Appends the slot of every particle within the support of any lane.
    #[inline(always)]
    pub fn find_neighbours(
        &self,
        runs: &Runs,
        grid: &Grid,
        particles: &[impl Located<D>],
        found: &mut Vec<u32>,
    ) -> Range<usize> {
        let start = found.len();
        let candidates: usize = runs.ranges().iter().map(|cells| grid.slots(cells).len()).sum();
        found.resize(start + candidates, 0);
        let (list, mut end) = (&mut found[..], start);
        let limit = self.quantum.0[0].constant(SUPPORT * SUPPORT);
        for cells in runs.ranges() {
            let slots = grid.slots(cells);
            for (slot, particle) in slots.clone().zip(&particles[slots]) {
                // Branch-free: the outcome is too irregular to predict.
                let separation = self.separation(particle.position());
                list[end] = slot as u32;
                end += usize::from(separation.dot(separation).0.simd_lt(limit.0).any_true());
            }
        }
        found.truncate(end);
        start..end
    }
}
