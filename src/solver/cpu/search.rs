//! The neighbours that any particle of a block has.
//!
//! A sweep takes them one at a time and shows each to the whole block, so it needs no gathers in
//! the pair loop and no sums across lanes.

use super::block::Block;
use super::grid::Cells;
use super::lanes::{Lanes, PACK};
use super::pack::{MotionPack, Positions, lane_of, locate, prefetch};
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::solver::space::{CELL_BITS, Runs, SUPPORT_QUANTA, Space};
use fearless_simd::prelude::*;
use std::ops::Range;

/// Covers the rounding in the search's squared distances. The kernel ignores what it lets in.
const SLACK: f64 = 1e-3;

/// A pack of either kind of particle.
pub trait Located<const D: usize> {
    fn positions(&self) -> &Positions<D>;
}

impl<const D: usize> Located<D> for MotionPack<D> {
    #[inline(always)]
    fn positions(&self) -> &Positions<D> {
        &self.position
    }
}

/// A page spans two to this power of quanta, which an f32 holds exactly. One is centred on the origin.
const PAGE_BITS: u32 = 25;
pub const HALF_PAGE: i32 = 1 << (PAGE_BITS - 1);

/// The distance from the centre of the page.
#[inline(always)]
pub fn paged<S: Simd>(quanta: S::i32s, quantum: f64) -> Lanes<S> {
    Lanes((quanta << (32 - PAGE_BITS) >> (32 - PAGE_BITS)).to_float()) * quantum
}

/// A position in each lane.
#[derive(Clone, Copy)]
pub struct Points<S: Simd, const D: usize> {
    quanta: [S::i32s; D],
    quantum: Vector<Lanes<S>, D>,
    period: Option<[i32; 3]>,
}

impl<S: Simd, const D: usize> Points<S, D> {
    #[inline(always)]
    pub fn load(space: &Space, positions: &Positions<D>, block: Block<S>) -> Self {
        let mut quanta = [S::i32s::splat(block.simd, 0); D];
        for a in 0..D {
            quanta[a] = S::i32s::from_slice(block.simd, &positions[a].0[block.lanes()]);
        }
        Self {
            quanta,
            quantum: Vector::constant(Lanes::splat(block.simd, 0.0), space.quantum.to_array()),
            period: space.is_periodic().then_some(space.period),
        }
    }

    /// The points within their page, if all their supports lie in that one. A separation then takes
    /// one instruction in place of three, and comes out the same to the last bit.
    /// `None` in a periodic space too, whose quantum is no power of two.
    #[inline(always)]
    pub fn in_one_page(&self, space: &Space) -> Option<Vector<Lanes<S>, D>> {
        let (mut points, mut fits) = (self.quantum, self.period.is_none());
        for a in 0..D {
            let page = self.quanta[a].as_slice()[0].wrapping_add(HALF_PAGE) >> PAGE_BITS;
            for reach in [-2 * SUPPORT_QUANTA, 2 * SUPPORT_QUANTA] {
                fits &= ((self.quanta[a] + (HALF_PAGE + reach)) >> PAGE_BITS).simd_eq(page).all_true();
            }
            points.0[a] = paged(self.quanta[a], space.quantum[a]);
        }
        fits.then_some(points)
    }

    /// From one particle of a pack to each point.
    #[inline(always)]
    pub fn separation(&self, pack: &impl Located<D>, lane: usize) -> Vector<Lanes<S>, D> {
        self.offset_from(lane_of(pack.positions(), lane))
    }

    #[inline(always)]
    pub fn offset_from(&self, origin: [i32; 3]) -> Vector<Lanes<S>, D> {
        let mut offset = self.quantum;
        for a in 0..D {
            let mut quanta = self.quanta[a] - origin[a];
            if let Some(period) = self.period {
                quanta = quanta.simd_gt(period[a] / 2).select(quanta - period[a], quanta);
                quanta = quanta.simd_lt(-period[a] / 2).select(quanta + period[a], quanta);
            }
            offset.0[a] = Lanes(quanta.to_float()) * self.quantum.0[a];
        }
        offset
    }

    /// Takes from the `waiting` lanes the first, and those close to it in the same row of cells.
    /// Most blocks are one cluster, but one can also span the end of a row, a gap in the fluid,
    /// or distant parts that share cells.
    #[inline(always)]
    fn take_cluster(&self, space: &Space, waiting: &mut u64) -> Cluster<D> {
        let (simd, leader) = (self.quanta[0].token(), waiting.trailing_zeros() as usize);
        // From the cluster's centre, every neighbour must lie within half a period.
        let reach = if space.period[0] > 0 { space.period[0] / 2 - SUPPORT_QUANTA } else { i32::MAX };
        // Nor may the cells that it searches go all the way around the grid.
        let room =
            if space.period[0] > 0 { i32::MAX } else { (space.cells[0].min(64) - 10) << (CELL_BITS[0] - 1) };
        let reach = reach.min(room).clamp(0, 4 * SUPPORT_QUANTA);
        let mut members = S::mask32s::from_bitmask(simd, *waiting);
        for a in 0..D {
            let (quanta, led) = (self.quanta[a], self.quanta[a].as_slice()[leader]);
            members &= match a {
                0 => quanta.simd_ge(led.saturating_sub(reach)) & quanta.simd_le(led.saturating_add(reach)),
                _ => (quanta >> CELL_BITS[a]).simd_eq(led >> CELL_BITS[a]),
            };
        }
        *waiting &= !members.to_bitmask();

        let (mut points, mut low, mut high) = (Self { period: None, ..*self }, [0; 3], [0; 3]);
        for a in 0..D {
            let led = S::i32s::splat(simd, self.quanta[a].as_slice()[leader]);
            points.quanta[a] = members.select(self.quanta[a], led);
            (low[a], high[a]) = (points.quanta[a].reduce_min(), points.quanta[a].reduce_max());
        }
        let centre = [0, 1, 2].map(|a| low[a].midpoint(high[a]));
        let offset = points.offset_from(centre);
        let mut cluster =
            Cluster { centre, span: [low[0], high[0]], scaled: [[0.0; PACK]; D], square: [0.0; PACK] };
        for a in 0..D {
            (offset.0[a] * -2.0).store(&mut cluster.scaled[a][..Lanes::<S>::COUNT]);
        }
        offset.dot(offset).store(&mut cluster.square[..Lanes::<S>::COUNT]);
        cluster
    }
}

/// Points p near a centre. A candidate c is |c|^2 - 2 c.p + |p|^2 from one, squared, which takes
/// fewer instructions than a difference does.
struct Cluster<const D: usize> {
    centre: [i32; 3],
    /// The least and the greatest x.
    span: [i32; 2],
    /// -2 p.
    scaled: [[f32; PACK]; D],
    /// |p|^2.
    square: [f32; PACK],
}

impl<const D: usize> Cluster<D> {
    /// A bit for each candidate that is within the support of any point.
    #[inline(always)]
    fn reaches<S: Simd>(&self, simd: S, candidates: &Points<S, D>) -> u64 {
        let offset = candidates.offset_from(self.centre);
        let mut least = [Lanes::splat(simd, f32::MAX); 2];
        for point in 0..Lanes::<S>::COUNT {
            let mut square = Lanes::splat(simd, self.square[point]);
            for a in 0..D {
                square = offset.0[a].times_plus(Lanes::splat(simd, self.scaled[a][point]), square);
            }
            least[point % 2] = least[point % 2].min(square);
        }
        let square = least[0].min(least[1]) + offset.dot(offset);
        square.0.simd_lt((SUPPORT * SUPPORT + SLACK) as f32).to_bitmask()
    }
}

/// Its row in z and y, its lap of the grid in x, and its first slot.
type Place = ([i32; 3], usize);

/// Where one list is among `Lists`.
#[derive(Clone, Default)]
pub struct List {
    slots: Range<usize>,
    packs: Range<usize>,
}

/// Lists of slots, one after another.
#[derive(Default)]
pub struct Lists {
    /// The entries past `end` are room to write a whole register into.
    slots: Vec<u32>,
    end: usize,
    /// The packs that the slots are in, some more than once, with the like room.
    packs: Vec<u32>,
    packs_end: usize,
    /// For a list of several clusters: each block of candidates, as its place in order, and those taken from it.
    taken: Vec<(Place, u64)>,
    runs: Runs,
}

impl Lists {
    pub fn clear(&mut self) {
        (self.end, self.packs_end) = (0, 0);
    }

    #[inline(always)]
    pub fn get(&self, list: &List) -> &[u32] {
        &self.slots[list.slots.clone()]
    }

    #[inline(always)]
    pub fn packs(&self, list: &List) -> &[u32] {
        &self.packs[list.packs.clone()]
    }

    #[inline(always)]
    fn make_room(&mut self, registers: usize, width: usize) {
        self.slots.resize(self.slots.len().max(self.end + registers * width), 0);
        self.packs.resize(self.packs.len().max(self.packs_end + registers), 0);
    }

    /// Lists each particle of `packs` that is within the support of any of the points, once. They are in order of z, y
    /// and x by cell, and then of id. So a point's sums do not depend on the others in its block, or on the size of the grid.
    #[inline(always)]
    pub fn search<S: Simd, const D: usize>(
        &mut self,
        space: &Space,
        points: &Points<S, D>,
        cells: &Cells,
        packs: &[impl Located<D>],
    ) -> List {
        let (simd, width, start) = (points.quanta[0].token(), Lanes::<S>::COUNT, (self.end, self.packs_end));
        let every_lane = (1u64 << width) - 1;
        let mut waiting = every_lane;
        self.taken.clear();
        while waiting != 0 {
            let is_first = waiting == every_lane;
            let (cluster, earlier) = (points.take_cluster(space, &mut waiting), self.taken.len());
            let is_only = is_first && waiting == 0;
            space.around_span(cluster.centre, cluster.span, &mut self.runs);
            for run in 0..self.runs.ranges().len() {
                let slots = cells.slots(&self.runs.ranges()[run]);
                if slots.is_empty() {
                    continue;
                }
                prefetch(packs, slots.end / PACK + 2);
                self.make_room(slots.len() / width + 2, width);
                for first in (slots.start / width..slots.end.div_ceil(width)).map(|block| block * width) {
                    let (pack, lane) = locate(packs, first);
                    let candidates =
                        Points::load(space, pack.positions(), Block { simd, first: lane, foreign: 0 });
                    let hits = cluster.reaches(simd, &candidates)
                        & every_lane << slots.start.saturating_sub(first)
                        & every_lane >> (first + width).saturating_sub(slots.end);
                    if is_only {
                        self.add(simd, first, hits);
                    } else if hits != 0 {
                        let at = lane_of::<_, D, 3>(pack.positions(), lane + hits.trailing_zeros() as usize);
                        let lap = (at[0] >> CELL_BITS[0]).div_euclid(space.cells[0]);
                        self.take(
                            ([at[2] >> CELL_BITS[2], at[1] >> CELL_BITS[1], lap], first),
                            hits,
                            earlier,
                        );
                    }
                }
            }
        }
        if !self.taken.is_empty() {
            self.taken.sort_unstable_by_key(|(place, _)| *place);
            self.make_room(self.taken.len(), width);
            for index in 0..self.taken.len() {
                let ((_, first), hits) = self.taken[index];
                self.add(simd, first, hits);
            }
        }
        List { slots: start.0..self.end, packs: start.1..self.packs_end }
    }

    /// Notes those hits that none of the `earlier` entries has.
    #[inline(always)]
    fn take(&mut self, place: Place, mut hits: u64, earlier: usize) {
        let mut same = None;
        for (index, (other, taken)) in
            self.taken[..earlier].iter().enumerate().filter(|(_, (other, _))| other.1 == place.1)
        {
            hits &= !taken;
            same = same.or((*other == place).then_some(index));
        }
        match same {
            Some(index) => self.taken[index].1 |= hits,
            None => self.taken.push((place, hits)),
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, first: usize, hits: u64) {
        let lanes = S::u32s::from_fn(simd, |lane| lane as u32);
        let found = (lanes + first as u32).compress(S::mask32s::from_bitmask(simd, hits));
        found.store_slice(&mut self.slots[self.end..self.end + Lanes::<S>::COUNT]);
        self.end += hits.count_ones() as usize;
        self.packs[self.packs_end] = (first / PACK) as u32;
        self.packs_end += usize::from(hits != 0);
    }
}
