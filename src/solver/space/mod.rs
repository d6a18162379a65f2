//! Fixed-point positions, and the grid of cells that finds neighbours.
//!
//! A position is a whole number of quanta, so it is as precise far from the origin as near it, and
//! its cell is a bit shift. Cells are one support high and a quarter as wide, and are numbered along
//! x, so a row of them is one run of sorted particles. Cell coordinates wrap: that gives an unbounded
//! domain in fixed memory, and periodic boundaries with it.

pub mod domain;
pub mod outline;
pub mod region;
pub mod subdomain;

use crate::physics::algebra::Vector;
use crate::physics::constants::SUPPORT;
use glam::DVec3;
use std::ops::Range;

/// A cell spans two to this power of quanta along each axis.
pub const CELL_BITS: [u32; 3] = [14, 16, 16];
/// Quanta in one support, or a few more along a periodic axis.
pub const SUPPORT_QUANTA: i32 = 1 << 16;
/// Cells in one support, along each axis.
const CELLS_PER_SUPPORT: [i32; 3] = [4, 1, 1];
/// Beyond this many quanta from the origin, a few more steps could overflow.
pub const FARTHEST: i32 = i32::MAX - (1 << 22);

#[derive(Clone, Debug)]
pub struct Space {
    pub dimensions: usize,
    /// In smoothing lengths. It is stretched along a periodic axis, so that whole cells fill the period.
    pub quantum: DVec3,
    /// In quanta, or zero.
    pub period: [i32; 3],
    pub cells: [i32; 3],
}

/// Ranges of cell numbers.
#[derive(Default)]
pub struct Runs {
    ranges: [Range<usize>; 18],
    count: usize,
}

impl Runs {
    pub fn ranges(&self) -> &[Range<usize>] {
        &self.ranges[..self.count]
    }
}

#[inline]
fn wrapped(value: i32, count: i32) -> i32 {
    if (0..count).contains(&value) { value } else { value.rem_euclid(count) }
}

/// Room for the fluid to spread over several times its volume before distant parts share cells.
pub fn cells_per_particle(dimensions: usize) -> f64 {
    if dimensions == 2 { 1.9 } else { 0.75 }
}

impl Space {
    /// `size` is that of the scene; `periods` is zero along an axis that does not repeat.
    pub fn new(dimensions: usize, size: DVec3, periods: DVec3, particles: usize) -> Self {
        let mut space = Self {
            dimensions,
            quantum: DVec3::splat(SUPPORT / f64::from(SUPPORT_QUANTA)),
            period: [0; 3],
            cells: [1; 3],
        };
        let per_length = |a: usize| f64::from(CELLS_PER_SUPPORT[a]) / SUPPORT;
        let mut budget = particles as f64 * cells_per_particle(dimensions);
        for a in (0..dimensions).filter(|a| periods[*a] > 0.0) {
            space.cells[a] = (periods[a] * per_length(a) + 1e-7) as i32;
            space.period[a] = space.cells[a] << CELL_BITS[a];
            space.quantum[a] = periods[a] / f64::from(space.period[a]);
            budget /= f64::from(space.cells[a]);
        }
        let needed = |a: usize| (size[a] + 2.0 * SUPPORT) * per_length(a);
        let mut open: Vec<usize> = (0..dimensions).filter(|a| periods[*a] == 0.0).collect();
        // The thinnest axis goes first, since it may need more than its share.
        open.sort_by(|a, b| size[*a].total_cmp(&size[*b]));
        for (done, &a) in open.iter().enumerate() {
            let rest = &open[done..];
            let growth =
                (budget / rest.iter().map(|a| needed(*a)).product::<f64>()).powf(1.0 / rest.len() as f64);
            space.cells[a] = ((needed(a) * growth + 1e-3) as i32).max(3 * CELLS_PER_SUPPORT[a]);
            budget /= f64::from(space.cells[a]);
        }
        space
    }

    pub fn cell_count(&self) -> usize {
        self.cells.iter().map(|count| *count as usize).product()
    }

    pub fn is_periodic(&self) -> bool {
        self.period != [0; 3]
    }

    #[inline]
    pub fn wrap(&self, position: i32, axis: usize) -> i32 {
        if self.period[axis] > 0 { wrapped(position, self.period[axis]) } else { position }
    }

    /// The nearest position, and what is left over.
    pub fn quantise(&self, point: DVec3) -> ([i32; 3], [f32; 3]) {
        let exact = point / self.quantum;
        let whole = exact.round();
        ([0, 1, 2].map(|a| self.wrap(whole[a] as i32, a)), (exact - whole).as_vec3().to_array())
    }

    #[inline]
    pub fn point(&self, position: [i32; 3], carry: [f32; 3]) -> DVec3 {
        (glam::IVec3::from(position).as_dvec3() + glam::Vec3::from(carry).as_dvec3()) * self.quantum
    }

    /// Zero along an axis that does not repeat.
    pub fn period_lengths(&self) -> DVec3 {
        self.point(self.period, [0.0; 3])
    }

    pub fn wrap_point(&self, mut point: DVec3) -> DVec3 {
        for a in (0..3).filter(|a| self.period[*a] > 0) {
            point[a] = point[a].rem_euclid(self.period_lengths()[a]);
        }
        point
    }

    /// The shortest of an offset's periodic images.
    pub fn shortest(&self, mut offset: DVec3) -> DVec3 {
        for a in (0..3).filter(|a| self.period[*a] > 0) {
            let period = self.period_lengths()[a];
            offset[a] -= period * (offset[a] / period).round();
        }
        offset
    }

    #[inline]
    pub fn separation<const D: usize>(&self, i: &[i32], j: &[i32]) -> Vector<f64, D> {
        let mut offset = DVec3::ZERO;
        (0..D).for_each(|a| offset[a] = f64::from(i[a].wrapping_sub(j[a])) * self.quantum[a]);
        Vector::from_3d(if self.is_periodic() { self.shortest(offset) } else { offset })
    }

    #[inline]
    pub fn cell(&self, position: [i32; 3]) -> u32 {
        let along = |a: usize| wrapped(position[a] >> CELL_BITS[a], self.cells[a]);
        (along(0) + self.cells[0] * (along(1) + self.cells[1] * along(2))) as u32
    }

    /// The steps in y and z to the rows of cells that can hold neighbours.
    fn row_steps(&self) -> &'static [[i32; 2]] {
        let all = &[[-1, -1], [0, -1], [1, -1], [-1, 0], [0, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
        if self.dimensions == 2 { &all[3..6] } else { all }
    }

    #[inline]
    fn add_row(&self, runs: &mut Runs, [y, z]: [i32; 2], first: i32, last: i32) {
        let width = self.cells[0] as usize;
        let row = width * (wrapped(y, self.cells[1]) + self.cells[1] * wrapped(z, self.cells[2])) as usize;
        let start = wrapped(first, self.cells[0]) as usize;
        let end = start + width.min((last - first + 1) as usize);
        for range in [start..end.min(width), 0..end.saturating_sub(width)] {
            runs.ranges[runs.count] = row + range.start..row + range.end;
            runs.count += usize::from(!range.is_empty());
        }
    }

    /// The rows along y or z that can hold neighbours, in the order of their coordinates.
    #[inline]
    fn rows_around(&self, position: [i32; 3], axis: usize) -> [usize; 3] {
        let (count, row) = (self.cells[axis], wrapped(position[axis] >> CELL_BITS[axis], self.cells[axis]));
        let rows = match (row == 0, row == count - 1, self.period[axis] > 0) {
            (true, _, true) => [0, 1, count - 1],
            (true, _, false) => [count - 1, 0, 1],
            (_, true, true) => [0, row - 1, row],
            (_, true, false) => [row - 1, row, 0],
            _ => [row - 1, row, row + 1],
        };
        [rows[0] as usize, rows[1] as usize, rows[2] as usize]
    }

    /// Sets `runs` to the cells within one support of a span of x, in the row that holds `position`. They come in
    /// order of z, y and x, whatever the size of the grid.
    #[inline]
    pub fn around_span(&self, position: [i32; 3], [low, high]: [i32; 2], runs: &mut Runs) {
        let (width, first) = (self.cells[0] as usize, (low >> CELL_BITS[0]) - CELLS_PER_SUPPORT[0]);
        let start = wrapped(first, self.cells[0]) as usize;
        let end = start + width.min(((high >> CELL_BITS[0]) + CELLS_PER_SUPPORT[0] - first + 1) as usize);
        let mut parts = [start..end.min(width), 0..end.saturating_sub(width)];
        let count = 1 + usize::from(end > width);
        if self.period[0] > 0 {
            parts[..count].reverse();
        }
        let (rows, layers) = (self.rows_around(position, 1), self.rows_around(position, 2));
        runs.count = 0;
        for layer in if self.dimensions == 2 { &[0] } else { &layers[..] } {
            for row in rows {
                let row = width * (row + self.cells[1] as usize * layer);
                for part in &parts[..count] {
                    runs.ranges[runs.count] = row + part.start..row + part.end;
                    runs.count += 1;
                }
            }
        }
    }

    /// The cells within `radius` of a position, with each row trimmed to the chord cut from it.
    pub fn around_point(&self, position: [i32; 3], radius: f64) -> Runs {
        let mut runs = Runs::default();
        for steps in self.row_steps() {
            let gap = |a: usize| {
                let within = position[a] & 0xffff;
                f64::from([within, 0, 0x10000 - within][(steps[a - 1] + 1) as usize]) * self.quantum[a]
            };
            let square = radius * radius - gap(1) * gap(1) - gap(2) * gap(2);
            if square > 0.0 {
                let half = (square.sqrt() / self.quantum.x) as i32 + 1;
                let [first, last] =
                    [-half, half].map(|reach| position[0].saturating_add(reach) >> CELL_BITS[0]);
                self.add_row(
                    &mut runs,
                    [1, 2].map(|a| (position[a] >> CELL_BITS[a]) + steps[a - 1]),
                    first,
                    last,
                );
            }
        }
        runs
    }
}
