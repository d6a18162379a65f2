//! Which slots each cell holds, and a counting sort that finds them.

use crate::solver::space::{Runs, Space};
use std::ops::Range;

/// The first slot of each cell, and the number of slots at the end.
#[derive(Default)]
pub struct Cells {
    starts: Vec<u32>,
}

impl Cells {
    #[inline]
    pub fn slots(&self, cells: &Range<usize>) -> Range<usize> {
        self.starts[cells.start] as usize..self.starts[cells.end] as usize
    }

    pub fn candidates<'a>(&'a self, runs: &'a Runs) -> impl Iterator<Item = usize> + 'a {
        runs.ranges().iter().flat_map(|cells| self.slots(cells))
    }

    /// Takes a particle from each cell in `left`, and adds one to each in `entered`. Both ascend.
    pub fn transfer(&mut self, mut left: &[u32], mut entered: &[u32]) {
        let (mut done, mut gained) = (0, 0u32);
        while let Some(&cell) = left.first().into_iter().chain(entered.first()).min() {
            let end = cell as usize + 1;
            if gained != 0 {
                self.starts[done..end].iter_mut().for_each(|start| *start = start.wrapping_add(gained));
            }
            done = end;
            if left.first() == Some(&cell) {
                (left, gained) = (&left[1..], gained.wrapping_sub(1));
            } else {
                (entered, gained) = (&entered[1..], gained.wrapping_add(1));
            }
        }
        if gained != 0 {
            self.starts[done..].iter_mut().for_each(|start| *start = start.wrapping_add(gained));
        }
    }
}

pub struct Grid {
    pub cells: Cells,
    /// The index of the particle in each slot. Within a cell they ascend, so that sums repeat bit for bit.
    pub order: Vec<u32>,
}

impl Grid {
    /// Sorts positions that are in order of id.
    pub fn of(space: &Space, positions: impl Iterator<Item = [i32; 3]>) -> Self {
        let cells: Vec<u32> = positions.map(|position| space.cell(position)).collect();
        let (mut starts, mut order) = (vec![0; space.cell_count() + 1], vec![0; cells.len()]);
        cells.iter().for_each(|cell| starts[*cell as usize] += 1);
        let mut total = 0;
        for count in &mut starts {
            total += *count;
            *count = total;
        }
        for (id, cell) in cells.iter().enumerate().rev() {
            let slot = &mut starts[*cell as usize];
            *slot -= 1;
            order[*slot as usize] = id as u32;
        }
        Self { cells: Cells { starts }, order }
    }

    /// The indices in the runs' cells.
    pub fn candidates<'a>(&'a self, runs: &'a Runs) -> impl Iterator<Item = usize> + 'a {
        self.cells.candidates(runs).map(|slot| self.order[slot] as usize)
    }
}
