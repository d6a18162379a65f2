//! One entry of `fill` or `walls`, with its file read.

use super::packing;
use crate::geometry::cut::{Surface, TOUCHING};
use crate::geometry::{Bounds, Builder, PointTree, Solid, nearest_distance, point_tree};
use crate::input::particles::{self, Particles, Request, is_bookkeeping};
use crate::input::{Findings, short_name};
use crate::limits;
use crate::scene::{Definition, Fill, Problem, Shape};
use glam::{DMat3, DVec3};
use std::cell::Cell;
use std::path::Path;
use thread_local::ThreadLocal;

pub struct Part {
    pub path: String,
    pub solid: Solid,
    /// From a file.
    pub particles: Particles,
    pub tree: PointTree,
    /// The last point whose distance each thread found, and that distance. It answers for the ball around it.
    last_query: ThreadLocal<Cell<(DVec3, f64)>>,
}

impl Part {
    /// `fill` is absent for a wall.
    pub fn load(
        path: String,
        shape: &Shape,
        fill: Option<&Fill>,
        scene: &Definition,
        builder: &Builder,
    ) -> Result<Self, Problem> {
        let solid = builder.build(shape).map_err(|error| Problem::new(&path, error))?;
        let mut part = Self {
            path,
            solid,
            particles: Particles::default(),
            tree: PointTree::new(),
            last_query: ThreadLocal::new(),
        };
        if let Shape::Particles { file, scale } = shape {
            let request = Request {
                dimensions: builder.dimensions,
                scale: *scale,
                velocity: fill.is_some_and(|fill| fill.velocity.is_none()),
                pressure: fill.is_some_and(|fill| fill.pressure.is_none()),
                polymer_stress: fill.is_some_and(|fill| {
                    fill.polymer_stress.is_none() && scene.fluid_named(&fill.fluid).model.has_polymer()
                }),
            };
            part.particles =
                particles::read(file, &request).map_err(|error| Problem::new(&part.path, error))?;
            let findings = &mut builder.findings.borrow_mut();
            part.examine(file, scene, fill.is_some(), findings)
                .map_err(|cause| Problem::new(&part.path, format!("{}: {cause}", file.display())))?;
            part.name_unused(file, &request, fill.is_some(), findings);
        }
        Ok(part)
    }

    fn examine(
        &mut self,
        file: &Path,
        scene: &Definition,
        is_fill: bool,
        findings: &mut Findings,
    ) -> Result<(), String> {
        let Particles { positions, velocities, pressures, polymer_stresses, doubts, unused } =
            &self.particles;
        let most = limits::particles_in_memory(scene.resumed_bytes);
        if positions.len() as u64 > most {
            return Err(format!("it has {} particles, and {most} fit in memory; use fewer", positions.len()));
        }
        let vectors = positions.iter().chain(velocities).flat_map(|vector| vector.to_array());
        findings
            .record(file, vectors.chain(pressures.iter().chain(polymer_stresses.as_flattened()).copied()));

        let is_flat = is_fill && scene.dimensions() == 3 && positions.len() > 3;
        let flat = self.particles.plane().filter(|_| is_flat).map(|plane| {
            let swap = if plane == "xy" { "" } else { "put them in the xy plane and " };
            format!("its particles all lie in the {plane} plane, but the scene is 3D. For a 2D scene, {swap}set `dimensions: 2`")
        });
        // Beside other fills, one layer may be meant.
        if let (Some(flat), 1) = (&flat, scene.fill.len()) {
            return Err(flat.clone());
        }
        self.tree = point_tree(positions.iter().copied());
        let is_frame = unused.iter().any(|name| name == "knot_a");
        let packing = packing::check(&self.tree, positions, is_frame, scene.spacing, scene.dimensions())?;
        let doubts = [flat, packing].into_iter().flatten().chain(doubts.clone());
        findings.warnings.extend(doubts.map(|doubt| format!("{}: {doubt}.", short_name(file))));
        Ok(())
    }

    /// A name that gpusph does not know may hide a quantity that the user wants, so that is a warning.
    fn name_unused(&self, file: &Path, request: &Request, is_fill: bool, findings: &mut Findings) {
        let (name, unused) = (short_name(file), &self.particles.unused);
        let list = |names: &[&String]| {
            names.iter().map(|name| format!("`{}`", name.escape_debug())).collect::<Vec<_>>().join(", ")
        };
        let stated = Request {
            velocity: !request.velocity,
            pressure: !request.pressure,
            polymer_stress: false,
            ..*request
        };
        let (harmless, unknown): (Vec<_>, Vec<_>) =
            unused.iter().partition(|name| !is_fill || is_bookkeeping(name) || stated.wants(name));
        if !harmless.is_empty() {
            findings.notes.push(format!(
                "{name}: not used, since the scene decides or does not need them: {}.",
                list(&harmless)
            ));
        }
        if !unknown.is_empty() {
            findings.warnings.push(format!(
                "{name}: not used: {}. gpusph takes one `velocity` (or `vx`, `vy`, `vz`), `pressure` and, for a viscoelastic fluid, `polymer_stress`; rename any that is one of those, or leave it out.",
                list(&unknown)
            ));
        }
    }

    /// Makes it the whole section of a body of revolution.
    pub fn mirror(&mut self, spacing: f64) -> Result<(), Problem> {
        if self.bounds(spacing).max.x <= 0.0 {
            return Err(Problem::new(
                &self.path,
                "x is the radius in an axisymmetric scene, and all of this shape has x < 0; move it to x > 0",
            ));
        }
        let solid = std::mem::replace(&mut self.solid, Solid::Union(Vec::new()));
        self.solid = if self.particles.positions.is_empty() {
            Solid::Mirrored { solid: solid.into(), seam: 0.05 * spacing }
        } else {
            solid
        };
        Ok(())
    }

    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.particles.positions.iter().copied()
    }

    pub fn bounds(&self, spacing: f64) -> Bounds {
        self.solid.bounds().joined(Bounds::of(self.positions()).grown(spacing / 2.0))
    }

    /// With plates under `thin` told apart.
    pub fn surface(&self, scene: &Definition, thin: f64) -> Surface<impl Fn(DVec3) -> f64> {
        Surface {
            distance: |at| self.solid.distance(at),
            dimensions: scene.dimensions(),
            spacing: scene.spacing,
            thin,
        }
    }

    /// Whether a point is in the solid, or on its surface.
    pub fn holds(&self, at: DVec3, scene: &Definition) -> bool {
        let last_query = self.last_query.get_or_default();
        let (touching, (last, distance)) = (TOUCHING * scene.spacing, last_query.get());
        if at.distance(last) + 2.0 * touching < distance.abs() {
            return distance < 0.0;
        }
        let distance = self.solid.distance(at);
        last_query.set((at, distance));
        if scene.first_release_walls {
            distance <= touching
        } else {
            self.surface(scene, 0.0).holds(at, distance)
        }
    }

    /// The same, or where one of its file's particles is.
    pub fn covers(&self, at: DVec3, scene: &Definition) -> bool {
        self.holds(at, scene) || nearest_distance(&self.tree, at) < 0.87 * scene.spacing
    }

    /// The gradient of the file's velocity, by least squares over a particle's neighbours. Column `a` is the slope along axis `a`.
    pub fn velocity_gradient(&self, index: usize, spacing: f64) -> DMat3 {
        let Particles { positions, velocities, .. } = &self.particles;
        let outer = |a: DVec3, b: DVec3| DMat3::from_cols(a * b.x, a * b.y, a * b.z);
        // The small diagonal leaves no slope along an axis that has no neighbours.
        let (mut spread, mut change) = (DMat3::IDENTITY * 1e-4, DMat3::ZERO);
        for other in self.tree.locate_within_distance(positions[index].to_array(), (1.8 * spacing).powi(2)) {
            let offset = (positions[other.data] - positions[index]) / spacing;
            spread += outer(offset, offset);
            change += outer(velocities[other.data] - velocities[index], offset);
        }
        change * spread.inverse() / spacing
    }
}
