//! Conjugate gradients for a Poisson problem on lattice cells, preconditioned by aggregation
//! multigrid so that millions of cells take seconds.

use super::lattice::row_order;
use glam::IVec3;

/// One equation: `diagonal * p - sum weight * p[neighbour] = source`.
#[derive(Clone, Copy, Default)]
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

struct Level {
    rows: Vec<Row>,
    /// The next level, whose cells are blocks of two along each axis, and each cell's block.
    coarser: Option<(Box<Level>, Vec<u32>)>,
}

impl Level {
    fn new(rows: Vec<Row>, cells: &[IVec3]) -> Self {
        if rows.len() <= 8 {
            return Self { rows, coarser: None };
        }
        let mut blocks: Vec<IVec3> = cells.iter().map(|cell| *cell >> 1).collect();
        blocks.sort_unstable_by_key(row_order);
        blocks.dedup();
        let block_of =
            |cell: &IVec3| blocks.partition_point(|block| row_order(block) < row_order(&(*cell >> 1))) as u32;
        let parents: Vec<u32> = cells.iter().map(block_of).collect();
        let mut merged = vec![Row::default(); blocks.len()];
        for (row, &parent) in rows.iter().zip(&parents) {
            let block = &mut merged[parent as usize];
            block.diagonal += row.diagonal;
            for (face, &(neighbour, weight)) in row.links.iter().enumerate().filter(|(_, link)| link.1 > 0.0)
            {
                if parents[neighbour as usize] == parent {
                    block.diagonal -= f64::from(weight);
                } else {
                    block.links[face] = (parents[neighbour as usize], block.links[face].1 + weight);
                }
            }
        }
        Self { rows, coarser: Some((Self::new(merged, &blocks).into(), parents)) }
    }

    fn apply<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = f64> {
        self.rows.iter().zip(values).map(|(row, value)| row.diagonal * value - row.neighbours(values))
    }

    /// One symmetric V-cycle with Gauss-Seidel smoothing.
    fn precondition(&self, source: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; source.len()];
        let relax = |values: &mut [f64], index: usize| {
            values[index] = (source[index] + self.rows[index].neighbours(values)) / self.rows[index].diagonal;
        };
        (0..source.len()).for_each(|index| relax(&mut values, index));
        if let Some((coarser, parents)) = &self.coarser {
            let mut residual = vec![0.0; coarser.rows.len()];
            for ((parent, wanted), found) in parents.iter().zip(source).zip(self.apply(&values)) {
                residual[*parent as usize] += wanted - found;
            }
            // Piecewise-constant corrections fall short by nearly half (Braess 1995).
            let correction = coarser.precondition(&residual);
            values
                .iter_mut()
                .zip(parents)
                .for_each(|(value, parent)| *value += 1.8 * correction[*parent as usize]);
        }
        (0..source.len()).rev().for_each(|index| relax(&mut values, index));
        values
    }
}

pub fn solve(rows: Vec<Row>, cells: &[IVec3], mut residual: Vec<f64>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut solution = vec![0.0; residual.len()];
    let level = Level::new(rows, cells);
    let mut direction = level.precondition(&residual);
    let mut size = dot(&residual, &direction);
    let enough = size * 1e-14;
    for _ in 0..200 {
        if size <= enough {
            break;
        }
        let image: Vec<f64> = level.apply(&direction).collect();
        let step = size / dot(&direction, &image);
        for index in 0..solution.len() {
            solution[index] += step * direction[index];
            residual[index] -= step * image[index];
        }
        let preconditioned = level.precondition(&residual);
        let previous = std::mem::replace(&mut size, dot(&residual, &preconditioned));
        direction.iter_mut().zip(preconditioned).for_each(|(old, new)| *old = new + *old * size / previous);
    }
    solution
}
