//! Seeds wall particles, each with its normal, its depth and the ball that it guards. Units are SI.

use super::seeding::{Part, Seeder, TOUCHING};
use crate::error::{point, rounded};
use crate::geometry::{Solid, point_tree};
use crate::physics::guard::guard_radius;
use crate::scene::Problem;
use glam::{DVec3, IVec3};
use std::collections::HashSet;

pub struct WallSeed {
    pub position: DVec3,
    pub normal: DVec3,
    pub depth: f64,
    pub guard_radius: f64,
    pub body: usize,
}

impl Seeder<'_> {
    /// Also returns the lattice cells that wall particles took.
    pub fn seed_walls(&mut self, walls: &[Part]) -> Result<(Vec<WallSeed>, HashSet<IVec3>), Problem> {
        let (mut seeds, mut taken, mut taken_for_good) = (Vec::new(), HashSet::new(), HashSet::new());
        for (body, (wall, definition)) in walls.iter().zip(&self.scene.walls).enumerate() {
            let before = seeds.len();
            for cell in self.lattice.cells(&wall.solid, &self.wall_band()) {
                let Some(seed) = self.wall_on_lattice(&wall.solid, self.lattice.point(cell), body) else {
                    continue;
                };
                taken.insert(cell);
                // Fixed walls share cells where they overlap; a moving one must take its own along.
                if definition.changes_place() || taken_for_good.insert(cell) {
                    seeds.push(seed);
                }
            }
            if let Some(thin) = seeds[before..]
                .iter()
                .find(|seed| wall.solid.distance(seed.position) > TOUCHING * self.scene.spacing)
            {
                let place = point(thin.position, self.lattice.dimensions);
                self.warnings.push(format!("{} is thinner than a spacing near {place}, and was thickened to one. Make it {} m thick for full accuracy.", wall.path, rounded(self.support)));
            }
            seeds.extend(self.wall_from_file(wall, body));
            if seeds.len() == before {
                return Err(Problem::new(
                    &wall.path,
                    "this wall has no particles: it is empty, hidden in an earlier wall, or outside the period. Move it or remove it",
                ));
            }
        }
        Ok((seeds, taken))
    }

    /// A point outside the solid gets a particle only where the solid slips between lattice points.
    fn wall_on_lattice(&self, solid: &Solid, position: DVec3, body: usize) -> Option<WallSeed> {
        let (spacing, dimensions) = (self.scene.spacing, self.lattice.dimensions);
        let is_inside = |at: DVec3| solid.distance(at) <= TOUCHING * spacing;
        let (distance, normal) =
            (solid.distance(position), solid.normal(position, 1e-6 * spacing, dimensions));
        if is_inside(position) {
            // The particle stands for its own cell, and for any solid beyond it short of the next point.
            let reach = |direction: DVec3| {
                let holds = |share: &f64| is_inside(position + direction * *share * spacing);
                if holds(&1.0) {
                    0.5
                } else {
                    [0.9, 0.8, 0.7, 0.6, 0.501].into_iter().find(holds).map_or(0.5, |share| share + 0.1)
                }
            };
            let farthest = || {
                DVec3::AXES[..dimensions]
                    .iter()
                    .map(|axis| reach(*axis).max(reach(-*axis)).powi(2))
                    .sum::<f64>()
                    .sqrt()
            };
            let depth = (-distance).max(0.0);
            return Some(WallSeed {
                position,
                normal,
                depth,
                guard_radius: spacing * guard_radius(depth / spacing, farthest),
                body,
            });
        }
        let surface = position - normal * distance;
        let crosses_cell = distance <= (0.5 + TOUCHING) * spacing * normal.abs().element_sum();
        let is_thin =
            solid.distance(surface) < 1e-3 * spacing && !is_inside(surface - normal * 0.99 * spacing);
        (crosses_cell && is_thin).then(|| self.loose_wall(position, DVec3::ZERO, spacing / 2.0, body))
    }

    /// A particle with no exact surface behind it.
    fn loose_wall(&self, position: DVec3, normal: DVec3, depth: f64, body: usize) -> WallSeed {
        let spacing = self.scene.spacing;
        WallSeed {
            position,
            normal,
            depth,
            guard_radius: spacing * guard_radius(depth / spacing, || 0.0),
            body,
        }
    }

    /// The normal points away from a particle's neighbours; the surface is half a spacing past the last.
    fn wall_from_file(&self, wall: &Part, body: usize) -> Vec<WallSeed> {
        let (tree, spacing) = (point_tree(wall.positions()), self.scene.spacing);
        let seed = |position: DVec3| {
            let nearby = tree.locate_within_distance(position.to_array(), (1.01 * self.support).powi(2));
            let offsets: Vec<DVec3> = nearby.map(|other| DVec3::from(*other.geom()) - position).collect();
            let away = -offsets.iter().sum::<DVec3>();
            let normal = if away.length() > 0.5 * spacing { away.normalize() } else { DVec3::ZERO };
            let in_line = offsets
                .iter()
                .filter(|offset| offset.reject_from_normalized(normal).length() < 0.75 * spacing);
            self.loose_wall(
                position,
                normal,
                in_line.map(|offset| offset.dot(normal)).fold(0.0, f64::max) + spacing / 2.0,
                body,
            )
        };
        wall.positions().map(seed).collect()
    }
}
