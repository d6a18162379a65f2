//! Walls as 0.1.0 seeded them, in whole cells of the lattice. A run that it began resumes with these.

use super::part::Part;
use super::seeder::Seeder;
use super::walls::{Kind, WallSeed, Walls};
use crate::geometry::cut::TOUCHING;
use glam::DVec3;
use std::collections::HashSet;

impl Seeder<'_> {
    pub fn seed_whole_cells(&self, parts: &[Part]) -> Walls {
        let (mut walls, mut taken_for_good) = (Walls::default(), HashSet::new());
        for (body, (part, definition)) in parts.iter().zip(&self.scene.walls).enumerate() {
            for cell in self.lattice.cells(&part.solid, &self.wall_band()) {
                let Some(seed) = self.whole_cell(part, self.lattice.point(cell), body) else { continue };
                if definition.changes_place() || taken_for_good.insert(cell) {
                    let key = self.wall_key(body, Kind::Cell, self.lattice.slab.layer(cell));
                    walls.seeds.push(WallSeed { cell: Some(cell), key, ..seed });
                }
            }
            self.add_file(&mut walls, part, body);
        }
        walls
    }

    /// A point outside the solid gets a particle only where the solid slips between lattice points.
    fn whole_cell(&self, part: &Part, position: DVec3, body: usize) -> Option<WallSeed> {
        let (spacing, solid) = (self.scene.spacing, &part.solid);
        let is_inside = |at: DVec3| solid.distance(at) <= TOUCHING * spacing;
        let (distance, normal) = (solid.distance(position), part.surface(self.scene, 0.0).normal(position));
        if is_inside(position) {
            let mut seed = WallSeed::whole(position, normal, (-distance).max(0.0), body);
            seed.guard(spacing, || self.farthest_solid(part, position));
            return Some(seed);
        }
        let surface = position - normal * distance;
        let crosses_cell = distance <= (0.5 + TOUCHING) * spacing * normal.abs().element_sum();
        let is_thin =
            solid.distance(surface) < 1e-3 * spacing && !is_inside(surface - normal * 0.99 * spacing);
        let mut seed = WallSeed::whole(position, DVec3::ZERO, spacing / 2.0, body);
        seed.guard(spacing, || 0.0);
        (crosses_cell && is_thin).then_some(seed)
    }
}
