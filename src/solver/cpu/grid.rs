//! A counting sort of particles into cells.

use crate::solver::space::{Runs, Space};
use std::ops::Range;

/// A block's particles span at most this many cells, so that they share most of their neighbours.
const BLOCK_CELLS: usize = 16;

pub struct Grid {
    /// Each particle's cell, by id. Fill it, then call `sort`.
    pub cells: Vec<u32>,
    /// The id in each slot. Within a cell, ids ascend, so that sums repeat bit for bit.
    order: Vec<u32>,
    /// The first slot of each cell, and the number of slots at the end.
    starts: Vec<u32>,
}

impl Grid {
    pub fn new(space: &Space, particles: usize) -> Self {
        Self { cells: vec![0; particles], order: vec![0; particles], starts: vec![0; space.cell_count() + 1] }
    }

    /// Sorts the given positions once.
    pub fn of(space: &Space, positions: impl ExactSizeIterator<Item = [i32; 3]>) -> Self {
        let mut grid = Self::new(space, positions.len());
        grid.cells.iter_mut().zip(positions).for_each(|(cell, position)| *cell = space.cell(position));
        grid.sort();
        grid
    }

    pub fn sort(&mut self) {
        self.starts.fill(0);
        self.cells.iter().for_each(|cell| self.starts[*cell as usize] += 1);
        let mut total = 0;
        for count in &mut self.starts {
            total += *count;
            *count = total;
        }
        for (id, cell) in self.cells.iter().enumerate().rev() {
            let slot = &mut self.starts[*cell as usize];
            *slot -= 1;
            self.order[*slot as usize] = id as u32;
        }
    }

    /// A permutation of the ids.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline]
    pub fn slots(&self, cells: &Range<usize>) -> Range<usize> {
        self.starts[cells.start] as usize..self.starts[cells.end] as usize
    }

    pub fn candidates<'a>(&'a self, runs: &'a Runs) -> impl Iterator<Item = usize> + 'a {
        runs.ranges().iter().flat_map(|cells| self.slots(cells))
    }

    /// The first block of `slots`: at most `lanes` particles close together in one row. Also
    /// returns the cells that can hold their neighbours.
    pub fn block(&self, space: &Space, slots: Range<usize>, lanes: usize) -> (Range<usize>, Runs) {
        let cell = |slot: usize| self.cells[self.order[slot] as usize];
        let (first, width) = (cell(slots.start) as usize, space.cells[0] as usize);
        let end_cell = (first + BLOCK_CELLS).min(first - first % width + width);
        let end = slots.end.min(slots.start + lanes).min(self.starts[end_cell] as usize);
        (slots.start..end, space.around_cells(first as u32, cell(end - 1)))
    }
}
