//! Restores the order of cells and ids after a drift.
//!
//! A few particles in a hundred change cell in a step, so the new order is the old one cut into
//! stretches around them. It is the order that a sort from scratch would give.

use super::grid::Cells;
use super::lanes::{Column, PACK};
use super::pack::prefetch_columns;
use crate::parallel;
use fearless_simd::{mask32x16, prelude::*, u32x16};
use rayon::prelude::*;

/// The cell that a new particle has left, and that one which is gone has entered.
pub const NOWHERE: u32 = u32::MAX;

/// A particle that has changed cell.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub slot: u32,
    pub id: u32,
    pub left: u32,
    pub entered: u32,
}

/// Slots that stay together, up to the start of the next stretch.
#[derive(Clone, Copy)]
struct Stretch {
    new: u32,
    old: u32,
}

/// Where each slot of the new order was in the old. The last stretch only marks the end.
pub struct Shuffle(Vec<Stretch>);

impl Shuffle {
    /// `crossings` are in order of slot, and new particles wait in slots from `count` on. Brings `cells` up to date.
    pub fn new(
        mut crossings: Vec<Crossing>,
        cells: &mut Cells,
        id_at: impl Fn(usize) -> u32 + Sync,
        count: u32,
    ) -> Self {
        let leavers = crossings.iter().filter(|crossing| crossing.left != NOWHERE);
        let (vacated, left): (Vec<u32>, Vec<u32>) =
            leavers.map(|crossing| (crossing.slot, crossing.left)).unzip();
        crossings.retain(|crossing| crossing.entered != NOWHERE);
        crossings
            .par_sort_unstable_by_key(|crossing| u64::from(crossing.entered) << 32 | u64::from(crossing.id));
        let arrival = |crossing: &Crossing| (crossing.place(cells, &id_at), crossing.slot);
        let arrivals = parallel::map(&crossings, 256, arrival);
        let entered: Vec<_> = crossings.iter().map(|crossing| crossing.entered).collect();
        rayon::join(|| Self::around(&vacated, &arrivals, count), || cells.transfer(&left, &entered)).0
    }

    /// Each arrival is the old slot that it now comes before, and its own. Both lists ascend.
    fn around(vacated: &[u32], arrivals: &[(u32, u32)], count: u32) -> Self {
        let (mut stretches, mut new) = (Vec::with_capacity(3 * arrivals.len() + 2), 0);
        let mut append = |old: u32, end: u32| {
            if old < end {
                stretches.push(Stretch { new, old });
                new += end - old;
            }
        };
        let (mut vacated, mut next) = (vacated.iter().copied().peekable(), 0);
        for (place, arrival) in
            arrivals.iter().map(|&(place, slot)| (place, slot..slot + 1)).chain([(count, 0..0)])
        {
            while let Some(slot) = vacated.next_if(|slot| *slot < place) {
                append(next, slot);
                next = slot + 1;
            }
            append(next, place);
            append(arrival.start, arrival.end);
            next = place;
        }
        stretches.push(Stretch { new, old: count });
        Self(stretches)
    }

    /// The particles in the new order.
    pub fn count(&self) -> usize {
        self.0[self.0.len() - 1].new as usize
    }

    /// The old slot of each new one.
    pub fn old_slots(&self) -> impl Iterator<Item = u32> {
        self.0.windows(2).flat_map(|pair| pair[0].old..pair[0].old + (pair[1].new - pair[0].new))
    }

    /// The stretch that a pack starts in.
    pub fn stretch_at(&self, pack: usize) -> usize {
        self.0.partition_point(|stretch| stretch.new as usize <= pack * PACK) - 1
    }

    /// Moves `stretch` on to the one that the pack starts in, which must not be behind it.
    #[inline(always)]
    pub fn sources(&self, pack: usize, stretch: &mut usize) -> Sources<'_> {
        while self.0[*stretch + 1].new as usize <= pack * PACK {
            *stretch += 1;
        }
        Sources { stretches: &self.0[*stretch..], first: pack * PACK }
    }
}

/// Where one new pack's particles were.
pub struct Sources<'a> {
    stretches: &'a [Stretch],
    /// The pack's first slot.
    first: usize,
}

impl Sources<'_> {
    /// Most come from one old pack and the next.
    #[inline(always)]
    pub fn prefetch(&self, old: &[Column], width: usize) {
        let Stretch { new, old: start } = self.stretches[0];
        prefetch_columns(old.as_ptr(), width, (start as usize + self.first - new as usize) / PACK + 1);
    }

    #[inline(always)]
    pub fn copy<S: Simd>(&self, simd: S, old: &[Column], pack: &mut [Column]) {
        let words: &[u32] = bytemuck::cast_slice(old);
        let pack: &mut [[u32; PACK]] = bytemuck::cast_slice_mut(pack);
        let (last, mut stretches, mut lane) =
            (self.stretches[self.stretches.len() - 1].new - 1, self.stretches, 0);
        while lane < PACK {
            let slot = last.min((self.first + lane) as u32);
            stretches = &stretches[usize::from(stretches[1].new <= slot)..];
            let source = (stretches[0].old + (slot - stretches[0].new)) as usize;
            let count = ((stretches[1].new - slot) as usize).min(PACK - lane.max(source % PACK));
            let start = source / PACK * pack.len() * PACK + source % PACK;
            // Whole columns, read at an offset that brings the wanted lanes into place. Later
            // lanes get the wrong numbers for now.
            if let Some(shifted) =
                start.checked_sub(lane).and_then(|at| words.get(at..at + pack.len() * PACK))
            {
                let wanted = mask32x16::from_bitmask(simd, u64::MAX << lane);
                for (to, from) in pack.iter_mut().zip(shifted.as_chunks::<PACK>().0) {
                    wanted
                        .select(u32x16::from_slice(simd, from), u32x16::from_slice(simd, to))
                        .store_slice(to);
                }
            } else {
                for (to, from) in pack.iter_mut().zip(words[start..].chunks(PACK)) {
                    to[lane..lane + count].copy_from_slice(&from[..count]);
                }
            }
            lane += count;
        }
    }
}

impl Crossing {
    /// The old slot that the particle now comes before.
    fn place(&self, cells: &Cells, id_at: impl Fn(usize) -> u32) -> u32 {
        let slots = cells.slots(&(self.entered as usize..self.entered as usize + 1));
        (slots.start + slots.filter(|slot| id_at(*slot) < self.id).count()) as u32
    }
}
