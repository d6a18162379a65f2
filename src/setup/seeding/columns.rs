//! Shares the open part of a face among columns, and finds its developed flow. Units are SI.

use crate::geometry::{Bounds, Section, point_tree};
use crate::setup::lattice::poisson;
use crate::setup::lattice::poisson::{Cells, Row};
use crate::setup::lattice::row_order;
use crate::setup::lattice::slab::Slab;
use glam::{DVec2, DVec3, IVec2, IVec3};
use std::collections::HashMap;

/// What lies at a point of a face's plane.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Open,
    NoSlip,
    FreeSlip,
    Nothing,
    /// Across the axis of symmetry.
    Image,
}

/// A grid over the open part of a face, several times finer than the particles.
pub struct Mosaic {
    corner: DVec2,
    pitch: DVec2,
    /// Tiles to a column, along each side.
    fineness: IVec2,
    /// The open ones, row by row.
    tiles: Vec<IVec2>,
}

impl Mosaic {
    /// `None` if nothing is open.
    pub fn of(section: &Section, spacing: f64, place: impl Fn(DVec3) -> Place) -> Option<Self> {
        let over = |corner: DVec2, size: DVec2| {
            let counts = (size / spacing).round().as_ivec2().max(IVec2::ONE);
            let fineness = match (size.y == 0.0, counts.element_product() > 4096) {
                (true, _) => IVec2::new(8, 1),
                (_, is_large) => IVec2::splat(if is_large { 2 } else { 4 }),
            };
            let sides = counts * fineness;
            let mut mosaic = Self { corner, pitch: size / sides.as_dvec2(), fineness, tiles: Vec::new() };
            let all = (0..sides.y).flat_map(|y| (0..sides.x).map(move |x| IVec2::new(x, y)));
            mosaic.tiles =
                all.filter(|tile| place(section.point(mosaic.centre(*tile))) == Place::Open).collect();
            Some(mosaic).filter(|mosaic| !mosaic.tiles.is_empty())
        };
        // Walls may cover the rim, so the grid is laid again over what they leave.
        let rough = over(section.size / -2.0, section.size)?;
        let open = rough.bounds();
        over(open.min.truncate(), open.size().truncate())
    }

    fn centre(&self, tile: IVec2) -> DVec2 {
        self.corner + (tile.as_dvec2() + 0.5) * self.pitch
    }

    fn bounds(&self) -> Bounds {
        let centres = Bounds::of(self.tiles.iter().map(|tile| self.centre(*tile).extend(0.0)));
        let half = self.pitch.extend(0.0) / 2.0;
        Bounds { min: centres.min - half, max: centres.max + half }
    }

    fn sides(&self) -> usize {
        if self.pitch.y == 0.0 { 1 } else { 2 }
    }

    /// In 2D, a length.
    pub fn area(&self) -> f64 {
        self.tiles.len() as f64 * self.pitch.to_array()[..self.sides()].iter().product::<f64>()
    }

    /// The lesser of its extents.
    pub fn width(&self) -> f64 {
        self.bounds().size().to_array()[..self.sides()].iter().copied().fold(f64::MAX, f64::min)
    }

    /// Points with equal shares of the face: a lattice, relaxed by Lloyd's method where the rim cuts it.
    pub fn columns(&self) -> Vec<DVec2> {
        let mut cells: HashMap<IVec2, (DVec2, usize)> = HashMap::new();
        for tile in &self.tiles {
            let cell = cells.entry(*tile / self.fineness).or_default();
            *cell = (cell.0 + self.centre(*tile), cell.1 + 1);
        }
        let whole = self.fineness.element_product() as usize;
        let mut cells: Vec<_> = cells.into_iter().collect();
        cells.sort_by_key(|(cell, (_, count))| (whole - count, cell.y, cell.x));
        let is_cut = cells.iter().any(|(_, (_, count))| *count < whole);
        cells.truncate(((self.tiles.len() + whole / 2) / whole).max(1));
        cells.sort_by_key(|(cell, _)| (cell.y, cell.x));
        let mut points: Vec<DVec2> = cells.iter().map(|(_, (sum, count))| *sum / *count as f64).collect();
        for _ in 0..if is_cut { 20 } else { 0 } {
            let tree = point_tree(points.iter().map(|point| point.extend(0.0)));
            let mut sums: Vec<DVec3> = points.iter().map(|point| point.extend(1.0) * 1e-6).collect();
            for centre in self.tiles.iter().map(|tile| self.centre(*tile)) {
                // The nudge settles ties, which rounding would otherwise decide.
                let nudged = centre + self.pitch * DVec2::new(1.3e-5, 0.7e-5);
                tree.nearest_neighbor(&nudged.extend(0.0).to_array())
                    .into_iter()
                    .for_each(|nearest| sums[nearest.data] += centre.extend(1.0));
            }
            points = sums.iter().map(|sum| sum.truncate() / sum.z).collect();
        }
        points
    }

    /// The speed of developed flow at each of `points`, and its gradient, for a mean speed of one.
    /// `viscosity` takes the size of that gradient, and `sweep` weights each point. A rim with no wall is a free
    /// surface, unless the face touches no wall at all: then it is the end of a pipe.
    pub fn developed(
        &self,
        points: &[DVec2],
        place: impl Fn(DVec2) -> Place,
        viscosity: impl Fn(f64) -> f64,
        sweep: impl Fn(DVec2) -> f64,
    ) -> Vec<(f64, DVec2)> {
        let cells: Vec<IVec3> = self.tiles.iter().map(|tile| tile.extend(0)).collect();
        let across = |tile: &IVec2| -> Vec<Result<usize, Place>> {
            let steps = (0..2 * self.sides()).map(|face| *tile + IVec2::AXES[face / 2] * [1, -1][face % 2]);
            let find = |other: IVec2| cells.binary_search_by_key(&row_order(&other.extend(0)), row_order);
            steps.map(|other| find(other).map_err(|_| place(self.centre(other)))).collect()
        };
        let neighbours: Vec<_> = self.tiles.iter().map(across).collect();
        let borders = |kind: &Place| neighbours.iter().flatten().any(|other| *other == Err(*kind));
        let holding = match [Place::NoSlip, Place::FreeSlip, Place::Nothing].into_iter().find(borders) {
            None | Some(Place::FreeSlip) => return vec![(1.0, DVec2::ZERO); points.len()],
            Some(kind) => kind,
        };
        let gradient = |speeds: &[f64], tile: usize| {
            let side = |face: usize| match neighbours[tile][face] {
                Ok(other) => speeds[other],
                Err(kind) => speeds[tile] * if kind == holding { -1.0 } else { 1.0 },
            };
            let slope = |a: usize| {
                if a < self.sides() { (side(2 * a) - side(2 * a + 1)) / (2.0 * self.pitch[a]) } else { 0.0 }
            };
            DVec2::new(slope(0), slope(1))
        };
        let (mut speeds, mut viscosities) = (Vec::new(), vec![1.0; cells.len()]);
        let sweeps: Vec<f64> = self.tiles.iter().map(|tile| sweep(self.centre(*tile))).collect();
        let whole = Cells::around(cells.clone(), Slab::whole(2), IVec3::ZERO);
        for _ in 0..40 {
            let row = |tile: usize| {
                let mut row = Row::default();
                for (face, other) in neighbours[tile].iter().enumerate() {
                    let edge = self.centre(self.tiles[tile])
                        + self.pitch * DVec2::AXES[face / 2] * [0.5, -0.5][face % 2];
                    let shape = (self.pitch.x / self.pitch[face / 2]).powi(2) * sweep(edge);
                    if let Ok(other) = *other {
                        row.links[face] = (
                            other as u32,
                            (shape * 2.0 / (1.0 / viscosities[tile] + 1.0 / viscosities[other])) as f32,
                        );
                    }
                    row.diagonal += f64::from(row.links[face].1)
                        + f64::from(*other == Err(holding)) * 2.0 * shape * viscosities[tile];
                }
                // A part that nothing holds must still have a solution.
                Row { diagonal: row.diagonal + 1e-12, ..row }
            };
            speeds = poisson::solve((0..cells.len()).map(row).collect(), &whole, sweeps.clone());
            let flow: f64 = speeds.iter().zip(&sweeps).map(|(speed, sweep)| speed * sweep).sum();
            let mean = flow / sweeps.iter().sum::<f64>();
            speeds.iter_mut().for_each(|speed| *speed /= mean);
            let relative = |tile| {
                viscosity(gradient(&speeds, tile).length().max(1e-3 / self.width()))
                    / viscosity(1.0 / self.width())
            };
            let next: Vec<f64> = (0..cells.len()).map(relative).collect();
            if next.iter().zip(&viscosities).all(|(new, old)| (new / old - 1.0).abs() < 1e-3) {
                break;
            }
            viscosities = next;
        }
        let tree = point_tree(self.tiles.iter().map(|tile| self.centre(*tile).extend(0.0)));
        let at = |point: &DVec2| {
            let tile = tree.nearest_neighbor(&point.extend(0.0).to_array()).map_or(0, |nearest| nearest.data);
            let slope = gradient(&speeds, tile);
            (speeds[tile] + slope.dot(*point - self.centre(self.tiles[tile])), slope)
        };
        points.iter().map(at).collect()
    }
}
