//! Conjugate gradients for a Poisson problem on lattice cells, preconditioned by aggregation
//! multigrid so that millions of cells take seconds. Each process has the cells of its slab, and sees a layer
//! beyond. The result does not depend on the slabs, to the last bit.

use super::slab::{Fringe, Slab};
use super::{across, row_order};
use crate::parallel;
use glam::IVec3;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The fewest rows that are worth handing to another thread.
const GRAIN: usize = 1 << 12;

/// One equation: `diagonal * p - sum weight * p[neighbour] = source`.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Row {
    pub diagonal: f64,
    /// The neighbour across each face and its weight, which is zero if there is none.
    pub links: [(u32, f32); 6],
}

impl Row {
    fn neighbours(&self, values: &[f64]) -> f64 {
        self.links.iter().map(|(index, weight)| values[*index as usize] * f64::from(*weight)).sum()
    }
}

/// Cells row by row: a process's own, and those of others that lie beside them.
pub struct Cells {
    pub all: Vec<IVec3>,
    pub own: Range<usize>,
    pub fringe: Fringe,
    /// The z and y of each row of cells, and where it begins.
    lines: Vec<([i32; 2], usize)>,
    slab: Slab,
    period: IVec3,
}

impl Cells {
    pub fn around(mut all: Vec<IVec3>, slab: Slab, period: IVec3) -> Self {
        let fringe = slab.fringe(all.iter().copied().map(Some), 1);
        let (own, line) = (fringe.surround(&mut all), |index: usize| [all[index].z, all[index].y]);
        let starts = (0..all.len()).filter(|index| *index == 0 || line(*index) != line(index - 1));
        Self { lines: starts.map(|index| (line(index), index)).collect(), own, all, fringe, slab, period }
    }

    pub fn find(&self, cell: IVec3) -> Option<usize> {
        let line = self.lines.binary_search_by_key(&[cell.z, cell.y], |line| line.0).ok()?;
        let first = self.lines[line].1;
        let cells = &self.all[first..self.lines.get(line + 1).map_or(self.all.len(), |next| next.1)];
        // Most rows have no gaps.
        let guess = (cell.x - cells[0].x) as usize;
        let place = cells.get(guess).filter(|found| **found == cell).map(|_| guess);
        place.or_else(|| cells.binary_search_by_key(&cell.x, |other| other.x).ok()).map(|place| first + place)
    }

    /// Over all processes, of a value for each cell that is its own.
    pub fn total(&self, values: impl Iterator<Item = f64>) -> f64 {
        self.slab.total(&self.all[self.own.clone()], values)
    }

    /// A value for every cell, from those for its own.
    fn surrounded(&self, mut values: Vec<f64>) -> Vec<f64> {
        self.fringe.surround(&mut values);
        values
    }
}

struct Level {
    rows: Vec<Row>,
    /// The rows of the black squares of a chessboard, and of the white.
    colours: [Vec<u32>; 2],
    /// The next level, whose cells are blocks of two along each axis, and each cell's block.
    coarser: Option<(Box<Level>, Cells, Vec<u32>)>,
}

impl Level {
    fn new(rows: Vec<Row>, cells: &Cells) -> Self {
        let own = &cells.all[cells.own.clone()];
        let colours = [0, 1].map(|colour| {
            (0..).zip(own).filter(|(_, cell)| cell.element_sum() & 1 == colour).map(|(row, _)| row).collect()
        });
        if cells.slab.comm.count(rows.len()) <= 8 {
            return Self { rows, colours, coarser: None };
        }
        let slab = cells.slab.coarsened();
        let mut blocks: Vec<IVec3> =
            cells.all.iter().map(|cell| *cell >> 1).filter(|block| slab.holds(*block)).collect();
        blocks.par_sort_unstable_by_key(row_order);
        blocks.dedup();
        blocks.shrink_to_fit();
        let blocks = Cells::around(blocks, slab, (cells.period + 1) >> 1);
        // A cell whose block is not seen here is one of another process's, and that block is not this one's.
        let block_of = |cell: IVec3| blocks.find(cell >> 1).map_or(u32::MAX, |block| block as u32);
        let parents = parallel::map(&cells.all, GRAIN, |cell| block_of(*cell));
        let (mut merged, [before, after]) =
            (vec![Row::default(); blocks.own.len()], cells.fringe.trade(|row| rows[row]));
        for (index, row) in before.iter().chain(&rows).chain(&after).enumerate() {
            let Some(block) = merged.get_mut((parents[index] as usize).wrapping_sub(blocks.own.start)) else {
                continue;
            };
            block.diagonal += row.diagonal;
            for (face, &(neighbour, weight)) in row.links.iter().enumerate().filter(|(_, link)| link.1 > 0.0)
            {
                let beyond = match cells.own.contains(&index) {
                    true => parents[neighbour as usize],
                    false => block_of(across(cells.all[index], face, cells.period)),
                };
                if beyond == parents[index] {
                    block.diagonal -= f64::from(weight);
                } else {
                    block.links[face] = (beyond, block.links[face].1 + weight);
                }
            }
        }
        Self { rows, colours, coarser: Some((Self::new(merged, &blocks).into(), blocks, parents)) }
    }

    #[inline]
    fn apply(&self, cells: &Cells, values: &[f64], row: usize) -> f64 {
        self.rows[row].diagonal * values[cells.own.start + row] - self.rows[row].neighbours(values)
    }

    /// One symmetric V-cycle with red-black Gauss-Seidel smoothing. It takes a value for each row, and gives one for
    /// every cell.
    fn precondition(&self, cells: &Cells, source: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; cells.all.len()];
        // Where a period is odd, cells of one colour meet, so all are found before any is changed.
        let relax = |values: &mut [f64], rows: &[u32]| {
            let solved =
                |row: usize| (source[row] + self.rows[row].neighbours(values)) / self.rows[row].diagonal;
            let found = parallel::map(rows, GRAIN, |row| solved(*row as usize));
            rows.iter().zip(found).for_each(|(row, value)| values[cells.own.start + *row as usize] = value);
            cells.fringe.refresh(values, &cells.own);
        };
        self.colours.iter().for_each(|rows| relax(&mut values, rows));
        if let Some((coarser, blocks, parents)) = &self.coarser {
            let misses =
                parallel::tabulate(source.len(), GRAIN, |row| source[row] - self.apply(cells, &values, row));
            let mut residual = vec![0.0; blocks.own.len()];
            for (parent, miss) in parents.iter().zip(cells.surrounded(misses)) {
                residual
                    .get_mut((*parent as usize).wrapping_sub(blocks.own.start))
                    .into_iter()
                    .for_each(|sum| *sum += miss);
            }
            // Piecewise-constant corrections fall short by nearly half (Braess 1995).
            let correction = coarser.precondition(blocks, &residual);
            parallel::update(&mut values[cells.own.clone()], GRAIN, |row, value| {
                *value += 1.8 * correction[parents[cells.own.start + row] as usize]
            });
            cells.fringe.refresh(&mut values, &cells.own);
        }
        self.colours.iter().rev().for_each(|rows| relax(&mut values, rows));
        values
    }
}

/// Takes a row and a source for each cell that is this process's own, and gives a value for every cell.
pub fn solve(rows: Vec<Row>, cells: &Cells, mut residual: Vec<f64>) -> Vec<f64> {
    let dot = |own: &[f64], every: &[f64]| {
        cells.total(own.iter().zip(&every[cells.own.clone()]).map(|(a, b)| a * b))
    };
    let (mut solution, level) = (vec![0.0; cells.all.len()], Level::new(rows, cells));
    let mut direction = level.precondition(cells, &residual);
    let mut size = dot(&residual, &direction);
    let enough = size * 1e-14;
    for _ in 0..200 {
        if size <= enough {
            break;
        }
        let image = parallel::tabulate(residual.len(), GRAIN, |row| level.apply(cells, &direction, row));
        let step = size / dot(&image, &direction);
        parallel::update(&mut solution, GRAIN, |cell, value| *value += step * direction[cell]);
        parallel::update(&mut residual, GRAIN, |row, miss| *miss -= step * image[row]);
        drop(image);
        let preconditioned = level.precondition(cells, &residual);
        let previous = std::mem::replace(&mut size, dot(&residual, &preconditioned));
        parallel::update(&mut direction, GRAIN, |cell, old| {
            *old = preconditioned[cell] + *old * size / previous
        });
    }
    solution
}
