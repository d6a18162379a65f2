//! A flat face as the back ends see it: a grid over its rectangle, with a number in each cell.

use super::Space;
use crate::geometry::Section;
use crate::solver::units::Units;
use glam::{DMat3, DVec2, DVec3, UVec2};

/// The number of a cell outside the face.
pub const OUTSIDE: u32 = u32::MAX;
/// The grid has this many cells beyond each side of the rectangle.
const MARGIN: u32 = 2;

#[derive(Clone)]
pub struct Outline {
    pub centre: [i32; 3],
    /// As in `Section`.
    pub axes: DMat3,
    /// The size of the grid's cells.
    pub pitch: DVec2,
    pub cells: UVec2,
    pub table: Vec<u32>,
}

impl Outline {
    /// With about two cells to a spacing, and no more than `most` along a side. `entry` takes a point in metres.
    pub fn new(
        section: &Section,
        units: &Units,
        space: &Space,
        spacing: f64,
        most: u32,
        entry: impl Fn(DVec3) -> u32,
    ) -> Self {
        let within =
            2 * (section.size / spacing).round().as_uvec2().clamp(UVec2::ONE, UVec2::splat(most / 2));
        let (mut pitch, mut cells) = (section.size / within.as_dvec2(), within + 2 * MARGIN);
        if space.dimensions == 2 {
            (pitch.y, cells.y) = (spacing, 1);
        }
        let place = |cell: u32| {
            (UVec2::new(cell % cells.x, cell / cells.x).as_dvec2() + 0.5 - cells.as_dvec2() / 2.0) * pitch
        };
        Self {
            centre: space.quantise(space.wrap_point(units.to_solver(section.centre))).0,
            axes: section.axes,
            pitch: pitch / units.length,
            cells,
            table: (0..cells.element_product()).map(|cell| entry(section.point(place(cell)))).collect(),
        }
    }

    /// How far a point lies behind the face, and the number at its foot.
    #[inline]
    pub fn locate(&self, space: &Space, point: DVec3) -> (f64, u32) {
        let local = self.axes.transpose() * space.shortest(point - space.point(self.centre, [0.0; 3]));
        let cell = (local.truncate() / self.pitch + self.cells.as_dvec2() / 2.0).floor();
        let is_within = cell.cmpge(DVec2::ZERO).all() && cell.cmplt(self.cells.as_dvec2()).all();
        (
            -local.z,
            if is_within {
                self.table[(cell.x as u32 + self.cells.x * cell.y as u32) as usize]
            } else {
                OUTSIDE
            },
        )
    }
}
