//! The layers of the lattice that one process seeds, when several share a run.
//!
//! Layers lie across the last axis, so slabs in order of rank give the cells in the order that one process would.
//! Set-up therefore comes out the same on any number.

use crate::communicator::{Communicator, Message};
use glam::IVec3;
use std::collections::BTreeMap;
use std::ops::Range;

/// Gives an item its place among all, with any others that have the same key. Only one process has those.
pub type Key = [i32; 3];

#[derive(Clone)]
pub struct Slab {
    pub comm: Communicator,
    axis: usize,
    /// In layers, or zero.
    period: i32,
    /// The first layer of each process, and then the end.
    firsts: Vec<i32>,
}

/// Beyond any layer, and far from overflow.
const ENDLESS: i32 = 1 << 29;

impl Slab {
    pub fn whole(dimensions: usize) -> Self {
        Self { comm: Communicator::ALONE, axis: dimensions - 1, period: 0, firsts: vec![-ENDLESS, ENDLESS] }
    }

    /// Shares evenly the particles that each layer has.
    pub fn even(comm: &Communicator, dimensions: usize, period: IVec3, counts: &BTreeMap<i32, u64>) -> Self {
        let (axis, total, mut passed) = (dimensions - 1, counts.values().sum::<u64>(), 0);
        let ends = if period[axis] > 0 { [0, period[axis]] } else { [-ENDLESS, ENDLESS] };
        let mut firsts = vec![ends[0]];
        for (layer, count) in counts {
            let rank = ((passed + count / 2) * comm.size() as u64 / total.max(1)) as usize;
            firsts.resize(firsts.len().max(rank.min(comm.size() - 1) + 1), *layer);
            passed += count;
        }
        firsts.resize(comm.size() + 1, ends[1]);
        Self { comm: comm.clone(), axis, period: period[axis], firsts }
    }

    /// For cells that are blocks of two along each axis. A block goes with its first layer.
    pub fn coarsened(&self) -> Self {
        let half = |layer: i32| (layer + 1) >> 1;
        Self {
            period: half(self.period),
            firsts: self.firsts.iter().copied().map(half).collect(),
            ..self.clone()
        }
    }

    pub fn layer(&self, cell: IVec3) -> i32 {
        cell[self.axis]
    }

    fn layers_of(&self, rank: usize) -> Range<i32> {
        self.firsts[rank]..self.firsts[rank + 1]
    }

    pub fn holds(&self, cell: IVec3) -> bool {
        self.layers_of(self.comm.rank()).contains(&self.layer(cell))
    }

    /// Its part of an inclusive block of cells, which may be empty.
    pub fn clip(&self, mut low: IVec3, mut high: IVec3) -> (IVec3, IVec3) {
        let own = self.layers_of(self.comm.rank());
        (low[self.axis], high[self.axis]) =
            (self.layer(low).max(own.start), self.layer(high).min(own.end - 1));
        (low, high)
    }

    fn is_near(&self, rank: usize, layer: i32, margin: i32) -> bool {
        let Range { start, end } = self.layers_of(rank);
        [0, -self.period, self.period]
            .iter()
            .any(|image| (start - margin..end + margin).contains(&(layer + image)))
    }

    /// Whether a cell is within so many layers of it.
    pub fn reaches(&self, cell: IVec3, margin: i32) -> bool {
        self.is_near(self.comm.rank(), self.layer(cell), margin)
    }

    /// Plans to show each item to the processes within `margin` layers of its cell, or to all if it has none.
    pub fn fringe(&self, cells: impl Iterator<Item = Option<IVec3>>, margin: i32) -> Fringe {
        let (comm, mut near) = (&self.comm, BTreeMap::new());
        let mut shown = vec![Vec::new(); comm.size()];
        for (index, layer) in
            (0..).zip(cells.map(|cell| cell.map(|cell| self.layer(cell)))).take_while(|_| !comm.is_alone())
        {
            let wants = |rank: &usize| {
                *rank != comm.rank() && layer.is_none_or(|layer| self.is_near(*rank, layer, margin))
            };
            let ranks: &Vec<usize> =
                near.entry(layer).or_insert_with(|| (0..comm.size()).filter(wants).collect());
            ranks.iter().for_each(|rank| shown[*rank].push(index));
        }
        let counts = comm.deal(shown.iter().map(Vec::len).collect());
        Fringe {
            comm: comm.clone(),
            sources: (0..comm.size()).filter(|rank| counts[*rank] > 0).collect(),
            shown: shown.into_iter().enumerate().filter(|(_, items)| !items.is_empty()).collect(),
        }
    }

    /// The number of each item among those of all processes, in order of key. The keys here ascend.
    pub fn number(&self, keys: impl Iterator<Item = Key>) -> Vec<u32> {
        let mut runs: Vec<(Key, u32)> = Vec::new();
        for key in keys {
            match runs.last_mut() {
                Some((last, count)) if *last == key => *count += 1,
                _ => runs.push((key, 1)),
            }
        }
        let (mut all, mut own) = (self.comm.joined(runs.clone()), runs.iter().peekable());
        all.sort_unstable();
        let (mut numbers, mut next) = (Vec::new(), 0);
        for run in all {
            numbers.extend(own.next_if(|own| **own == run).into_iter().flat_map(|_| next..next + run.1));
            next += run.1;
        }
        numbers
    }

    /// Over all processes, of a value for each of these cells in order. It is added up layer by layer, so that
    /// its rounding does not depend on the slabs.
    pub fn total(&self, cells: &[IVec3], mut values: impl Iterator<Item = f64>) -> f64 {
        let layers = cells.chunk_by(|a, b| self.layer(*a) == self.layer(*b));
        let sums = layers.map(|layer| values.by_ref().take(layer.len()).sum::<f64>()).collect();
        self.comm.joined(sums).into_iter().sum()
    }
}

/// Which of its items a process shows to which others.
pub struct Fringe {
    comm: Communicator,
    shown: Vec<(usize, Vec<u32>)>,
    sources: Vec<usize>,
}

impl Fringe {
    /// What the processes before this one show it, and what those after do.
    pub fn trade<T: Message>(&self, item: impl Fn(usize) -> T) -> [Vec<T>; 2] {
        for (rank, items) in &self.shown {
            self.comm.post_value(*rank, &items.iter().map(|index| item(*index as usize)).collect::<Vec<_>>());
        }
        let (before, after) =
            self.sources.split_at(self.sources.partition_point(|rank| *rank < self.comm.rank()));
        [before, after]
            .map(|ranks| ranks.iter().flat_map(|rank| self.comm.collect_value::<Vec<T>>(*rank)).collect())
    }

    /// Puts what others show before and after this process's items, and returns where those now are.
    pub fn surround<T: Message + Clone>(&self, items: &mut Vec<T>) -> Range<usize> {
        let [before, after] = self.trade(|index| items[index].clone());
        let own = before.len()..before.len() + items.len();
        items.splice(..0, before);
        items.extend(after);
        own
    }

    /// Brings what `surround` added up to date.
    pub fn refresh(&self, values: &mut [f64], own: &Range<usize>) {
        let [before, after] = self.trade(|index| values[own.start + index]);
        values[..own.start].copy_from_slice(&before);
        values[own.end..].copy_from_slice(&after);
    }
}
