//! The one lattice on which fluid and walls are seeded, so that they meet without gap or overlap.

pub mod poisson;
pub mod slab;

use crate::geometry::{Bounds, Solid};
use glam::{DVec3, IVec3};
use rayon::prelude::*;
use slab::Slab;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub struct Lattice {
    pub dimensions: usize,
    pub axisymmetric: bool,
    /// A corner of the cell whose index is zero.
    pub origin: DVec3,
    /// The spacing, adjusted along a periodic axis to fit the period.
    pub pitch: DVec3,
    /// Cells in each period, or zero.
    pub period: IVec3,
    /// The cells that this process seeds.
    pub slab: Slab,
}

/// Orders cells row by row.
pub fn row_order(cell: &IVec3) -> [i32; 3] {
    [cell.z, cell.y, cell.x]
}

fn wrapped(cell: IVec3, period: IVec3) -> IVec3 {
    IVec3::from_array([0, 1, 2].map(|a| if period[a] > 0 { cell[a].rem_euclid(period[a]) } else { cell[a] }))
}

/// The step out of a cell through each of its faces: +x, -x, +y and so on.
pub fn outward(face: usize) -> IVec3 {
    IVec3::AXES[face / 2] * [1, -1][face % 2]
}

pub fn across(cell: IVec3, face: usize, period: IVec3) -> IVec3 {
    wrapped(cell + outward(face), period)
}

impl Lattice {
    fn flatten(&self, vector: DVec3) -> DVec3 {
        if self.dimensions == 2 { vector.with_z(0.0) } else { vector }
    }

    pub fn point(&self, cell: IVec3) -> DVec3 {
        self.flatten(self.origin + (cell.as_dvec3() + 0.5) * self.pitch)
    }

    pub fn cell(&self, point: DVec3) -> IVec3 {
        self.wrap(self.flatten((point - self.origin) / self.pitch).floor().as_ivec3())
    }

    pub fn wrap(&self, cell: IVec3) -> IVec3 {
        wrapped(cell, self.period)
    }

    /// The same point, within one period.
    pub fn wrap_point(&self, point: DVec3) -> DVec3 {
        let length = self.period.as_dvec3() * self.pitch;
        DVec3::select(
            self.period.cmpgt(IVec3::ZERO),
            self.origin + (point - self.origin).rem_euclid(length),
            point,
        )
    }

    /// The shortest of an offset's periodic images.
    pub fn shortest(&self, offset: DVec3) -> DVec3 {
        let length = self.period.as_dvec3() * self.pitch;
        DVec3::select(self.period.cmpgt(IVec3::ZERO), offset - length * (offset / length).round(), offset)
    }

    /// Half a cell's size.
    pub fn half(&self) -> DVec3 {
        self.flatten(self.pitch / 2.0)
    }

    /// The steps to the cells within a radius, which is in cells.
    pub fn steps_within(&self, radius: f64) -> Vec<IVec3> {
        let reach = self.flatten(DVec3::splat(radius)).as_ivec3();
        let row = |(y, z)| (-reach.x..=reach.x).map(move |x| IVec3::new(x, y, z));
        let rows = (-reach.z..=reach.z).flat_map(|z| (-reach.y..=reach.y).map(move |y| (y, z)));
        rows.flat_map(row).filter(|step| step.as_dvec3().length() <= radius).collect()
    }

    /// What a length or an area at a point stands for, in proportion: its radius in cells, or else 1.
    pub fn sweep(&self, at: DVec3) -> f64 {
        if self.axisymmetric { at.x / self.pitch.x } else { 1.0 }
    }

    pub fn cell_volume(&self) -> f64 {
        self.pitch.to_array()[..self.dimensions].iter().product()
    }

    /// The part of `bounds` that the lattice covers: one period, and the plane of a 2D scene.
    pub fn clip(&self, mut bounds: Bounds) -> Bounds {
        for a in (0..3).filter(|a| self.period[*a] > 0) {
            bounds.min[a] = bounds.min[a].max(self.origin[a]);
            bounds.max[a] = bounds.max[a].min(self.origin[a] + self.pitch[a] * f64::from(self.period[a]));
        }
        Bounds { min: self.flatten(bounds.min), max: self.flatten(bounds.max) }
    }

    /// Hands over, as inclusive blocks, the cells whose distance from the solid is in `band`, until
    /// `visit` returns false. The work grows with the band's surface, not with its bounding box.
    fn search(
        &self,
        bounds: Bounds,
        distance: &dyn Fn(DVec3) -> f64,
        band: &RangeInclusive<f64>,
        mut visit: impl FnMut(IVec3, IVec3) -> bool,
    ) {
        let bounds = self.clip(bounds.grown(*band.end()));
        let index = |point: DVec3| self.flatten((point - self.origin) / self.pitch - 0.5);
        let mut blocks = vec![(index(bounds.min).ceil().as_ivec3(), index(bounds.max).floor().as_ivec3())];
        blocks.retain(|(low, high)| low.cmple(*high).all());
        while let Some((low, high)) = blocks.pop() {
            let (first, last) = (self.point(low), self.point(high));
            let (distance, radius) = (distance(first.midpoint(last)), first.distance(last) / 2.0);
            if band.contains(&(distance - radius)) && band.contains(&(distance + radius)) {
                if !visit(low, high) {
                    return;
                }
            } else if low != high && distance - radius <= *band.end() && distance + radius >= *band.start() {
                let axis = (high - low).max_position();
                let (mut lower_end, mut upper_start) = (high, low);
                lower_end[axis] = low[axis] + (high[axis] - low[axis]) / 2;
                upper_start[axis] = lower_end[axis] + 1;
                blocks.extend([(low, lower_end), (upper_start, high)]);
            }
        }
    }

    /// Counts the band's cells without storing them, and stops once past `limit`.
    pub fn count(&self, solid: &Solid, band: &RangeInclusive<f64>, limit: u64) -> u64 {
        let mut count = 0;
        self.search(solid.bounds(), &|at| solid.distance(at), band, |low, high| {
            count += (high - low + 1).as_u64vec3().element_product();
            count <= limit
        });
        count
    }

    /// Adds the band's cells to the count for each layer.
    pub fn count_layers(&self, solid: &Solid, band: &RangeInclusive<f64>, counts: &mut BTreeMap<i32, u64>) {
        self.search(solid.bounds(), &|at| solid.distance(at), band, |low, high| {
            let layers = self.slab.layer(low)..self.slab.layer(high) + 1;
            let each = (high - low + 1).as_u64vec3().element_product() / layers.len() as u64;
            layers.for_each(|layer| *counts.entry(layer).or_default() += each);
            true
        });
    }

    /// The band's cells in this process's slab, row by row.
    pub fn cells(&self, solid: &Solid, band: &RangeInclusive<f64>) -> Vec<IVec3> {
        self.cells_of(solid.bounds(), &|at| solid.distance(at), band)
    }

    /// The same, for a solid that is given by its bounds and its distance.
    pub fn cells_of(
        &self,
        bounds: Bounds,
        distance: &dyn Fn(DVec3) -> f64,
        band: &RangeInclusive<f64>,
    ) -> Vec<IVec3> {
        let mut cells = Vec::new();
        self.search(bounds, distance, band, |low, high| {
            let (low, high) = self.slab.clip(low, high);
            for z in low.z..=high.z {
                for y in low.y..=high.y {
                    cells.extend((low.x..=high.x).map(|x| IVec3::new(x, y, z)));
                }
            }
            true
        });
        cells.par_sort_unstable_by_key(row_order);
        cells
    }

    /// Whether this process seeds the cell that a point is in.
    pub fn owns(&self, point: DVec3) -> bool {
        self.slab.holds(self.cell(point))
    }
}
