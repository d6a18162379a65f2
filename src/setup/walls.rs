//! Seeds wall particles, each with its normal, its depth and the ball that it guards. Units are SI.

use super::part::{Part, TOUCHING};
use super::seeding::Seeder;
use crate::error::{point, rounded};
use crate::geometry::Solid;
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
            self.report_thin(wall, &seeds[before..]);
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
        let surface = position - normal * distance;
        if distance > -TOUCHING * spacing && self.is_phantom(solid, surface, normal) {
            return None;
        }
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
        let crosses_cell = distance <= (0.5 + TOUCHING) * spacing * normal.abs().element_sum();
        let is_thin =
            solid.distance(surface) < 1e-3 * spacing && !is_inside(surface - normal * 0.99 * spacing);
        (crosses_cell && is_thin).then(|| self.loose_wall(position, DVec3::ZERO, spacing / 2.0, body))
    }

    /// Where a shape is cut flush with its own face, as at the mouth of a cup, the distance is zero on
    /// a sheet that has nothing behind it.
    fn is_phantom(&self, solid: &Solid, surface: DVec3, normal: DVec3) -> bool {
        let step = 0.01 * self.scene.spacing;
        let is_clear = |side: f64| solid.distance(surface + normal * side * step) > 0.999 * step;
        !self.scene.first_release_walls && solid.has_cuts() && is_clear(-1.0) && is_clear(1.0)
    }

    /// Particles outside the solid stand for a thin plate, but also for the edge or tip of a thick body.
    fn report_thin(&mut self, wall: &Part, seeds: &[WallSeed]) {
        let (spacing, dimensions) = (self.scene.spacing, self.lattice.dimensions);
        let outside = seeds.iter().filter(|seed| seed.normal == DVec3::ZERO);
        let plates: Vec<_> = outside
            .filter_map(|seed| Some((seed.position, self.plate_thickness(&wall.solid, seed.position)?)))
            .collect();
        if let Some((place, thickness)) = plates.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
            let shown: f64 = format!("{thickness:.1e}").parse().unwrap_or(*thickness);
            self.findings.warnings.push(format!(
                "{} is thinner than a spacing of {} m, down to {} m near {}, and was thickened to one with {} particles. Make it {} m thick for full accuracy, or use a smaller spacing.",
                wall.path,
                rounded(spacing),
                rounded(shown),
                point(*place, dimensions),
                plates.len(),
                rounded(self.support)
            ));
        }
    }

    /// Across the solid from the nearest point of its surface, if that is under a spacing and the
    /// solid grows no thicker than one within the next few, as a wedge or a cone does.
    fn plate_thickness(&self, solid: &Solid, position: DVec3) -> Option<f64> {
        /// In spacings. A wedge of ten degrees is a spacing thick this far from its edge.
        const TAPER: u32 = 6;
        let (spacing, dimensions) = (self.scene.spacing, self.lattice.dimensions);
        let normal_at = |at: DVec3| solid.normal(at, 1e-6 * spacing, dimensions);
        let normal = normal_at(position);
        let surface = position - normal * solid.distance(position);
        // Measured from beyond the far face, which must face the other way.
        let behind = surface - normal * spacing;
        let (gap, far_normal) = (solid.distance(behind), normal_at(behind));
        if gap < 0.02 * spacing || far_normal.dot(normal) > -0.9 {
            return None;
        }
        let thickness = (spacing - gap).max(0.0);
        let middle = surface - normal * thickness / 2.0;
        let (thickening, taper) = (-(normal + far_normal)).normalize_and_length();
        let across = (normal - far_normal).normalize() * 0.45 * spacing;
        let is_thick =
            |at: DVec3| solid.distance(at + across).max(solid.distance(at - across)) < 1e-3 * spacing;
        let is_tip = taper > 0.05
            && (1..=TAPER).any(|steps| is_thick(middle + thickening * spacing * f64::from(steps)));
        // Beside an edge the ray may merely graze the solid.
        let grazes = solid.distance(middle) > -0.4 * thickness + 1e-3 * spacing;
        (!is_tip && !grazes).then_some(thickness)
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
        let (tree, spacing) = (&wall.tree, self.scene.spacing);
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
