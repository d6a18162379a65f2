//! The water that a wave runs along, as the seeded particles show it. Units are SI.

use crate::error::rounded;
use crate::scene::{Definition, Point, heading};
use crate::setup::seeding::Seeds;
use crate::waves::water::Water;
use glam::DVec3;

pub struct Flume<'a> {
    pub scene: &'a Definition,
    pub seeds: &'a Seeds,
    /// Level, and of unit length. Places are measured along it.
    pub direction: DVec3,
}

impl<'a> Flume<'a> {
    pub fn new(scene: &'a Definition, seeds: &'a Seeds, direction: &Option<Point>) -> Self {
        Self { scene, seeds, direction: heading(direction).reject_from_normalized(scene.up()).normalize() }
    }

    /// The least and the greatest coordinate along an axis that the fluid between two places reaches, if there is any.
    fn extent(&self, axis: DVec3, [from, to]: [f64; 2]) -> Option<[f64; 2]> {
        let within =
            self.seeds.fluid.iter().filter(|seed| (from..to).contains(&seed.position.dot(self.direction)));
        let bounds = self.seeds.bounds_of(within.map(|seed| DVec3::splat(seed.position.dot(axis))));
        let bounds = bounds.grown(self.scene.spacing / 2.0);
        (bounds.min.x < bounds.max.x).then_some([bounds.min.x, bounds.max.x])
    }

    /// Where the fluid begins and ends.
    pub fn ends(&self) -> Option<[f64; 2]> {
        self.extent(self.direction, [f64::MIN, f64::MAX])
    }

    /// The height of the bed between two places, and the water over it.
    pub fn water(&self, between: [f64; 2]) -> Option<(f64, Water)> {
        let [bed, level] = self.extent(self.scene.up(), between)?;
        Some((bed, Water { depth: level - bed, gravity: self.scene.gravity().length() }))
    }

    /// The same just beyond one place.
    pub fn water_at(&self, place: f64) -> Option<(f64, Water)> {
        self.water([place, place + 3.0 * self.scene.spacing])
    }

    /// A point of a wall's foremost face, midway across it.
    pub fn face(&self, wall: usize) -> Option<DVec3> {
        let facing = self
            .seeds
            .walls
            .iter()
            .filter(|seed| seed.body == wall && seed.normal.dot(self.direction) > 0.99);
        let points = facing.map(|seed| seed.position + seed.normal * seed.depth);
        let front = self
            .seeds
            .comm()
            .greatest(points.clone().map(|at| at.dot(self.direction)).fold(f64::MIN, f64::max));
        let middle = self.seeds.bounds_of(points).center();
        middle.is_finite().then(|| middle + self.direction * (front - middle.dot(self.direction)))
    }

    pub fn point(&self, place: f64, height: f64) -> DVec3 {
        self.direction * place + self.scene.up() * height
    }

    /// For a message, as `x = 3`.
    pub fn name(&self, place: f64) -> String {
        // Rounding may have left a zero a little off.
        let (axis, place) =
            (self.direction.abs().max_position(), place * f64::from(place.abs() > 1e-9 * self.scene.spacing));
        if self.direction[axis].abs() > 0.9999 {
            format!("{} = {}", ["x", "y", "z"][axis], rounded(place * self.direction[axis]))
        } else {
            format!("{} m along its direction", rounded(place))
        }
    }
}
