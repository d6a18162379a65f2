//! Seeds the fluid, with its starting velocity, pressure and polymer stress. Units are SI.

use super::part::Part;
use super::seeding::{FluidSeed, Seeder};
use crate::error::point;
use crate::geometry::Bounds;
use crate::scene::{Fill, Problem, Shape, expressions};
use glam::{DMat3, DVec3, IVec3};
use std::collections::HashSet;

/// Walls that take more of a fill than this are a mistake: even packed spheres take only 74%.
const MOSTLY: f64 = 0.75;

/// Particles that met some fate, and where.
struct Tally {
    count: usize,
    bounds: Bounds,
}

impl Tally {
    fn of(positions: impl IntoIterator<Item = DVec3>) -> Self {
        let mut tally = Self { count: 0, bounds: Bounds::of([]) };
        positions.into_iter().for_each(|position| tally.add(position));
        tally
    }

    fn add(&mut self, position: DVec3) {
        (self.count, self.bounds) = (self.count + 1, self.bounds.joined(Bounds::of([position])));
    }

    fn place(&self, dimensions: usize) -> String {
        format!("between {} and {}", point(self.bounds.min, dimensions), point(self.bounds.max, dimensions))
    }
}

impl Seeder<'_> {
    pub fn seed_fluid(
        &mut self,
        fills: &[Part],
        walls: &[Part],
        solid_cells: &HashSet<IVec3>,
    ) -> Result<Vec<FluidSeed>, Problem> {
        let (spacing, mut seeds) = (self.scene.spacing, Vec::new());
        let covers = |parts: &[Part], at: DVec3| parts.iter().any(|part| part.covers(at, spacing));
        for (index, (part, fill)) in fills.iter().zip(&self.scene.fill).enumerate() {
            let cells = self.lattice.cells(&part.solid, &self.fill_band());
            let (first, count, mut cut) =
                (seeds.len(), cells.len() + part.particles.positions.len(), Tally::of([]));
            if count == 0 {
                return Err(Problem::new(
                    &part.path,
                    "this shape holds no particle. Use a smaller spacing, or check the shape's size and place",
                ));
            }
            seeds.reserve(count);
            let (on_lattice, start) = (!cells.is_empty(), starter(part, fill, spacing));
            for (row, position) in
                cells.iter().map(|cell| self.lattice.point(*cell)).chain(part.positions()).enumerate()
            {
                if covers(&fills[..index], position) {
                    continue;
                }
                if covers(walls, position) || on_lattice && solid_cells.contains(&self.lattice.cell(position))
                {
                    cut.add(position);
                    continue;
                }
                let seed = start(row, position);
                for (field, value) in [
                    ("velocity", seed.velocity.length() + seed.strain_source),
                    ("pressure", seed.pressure.unwrap_or(0.0)),
                ] {
                    if !value.is_finite() {
                        let place = point(position, self.lattice.dimensions);
                        let message = format!("the formula is not finite at {place}; correct it");
                        return Err(Problem::new(format!("fill.{index}.{field}"), message));
                    }
                }
                if let Some(stress) = part.particles.polymer_stresses.get(row) {
                    self.polymer_stresses.resize(seeds.len(), [0.0; 6]);
                    self.polymer_stresses.push(*stress);
                }
                seeds.push(seed);
            }
            self.report_cut(index, &cut, &seeds[first..], on_lattice, walls);
        }
        if seeds.is_empty() {
            return Err(Problem::new(
                "fill",
                "the scene has no fluid, because all of it lies inside walls. For walls around a shape, use Tank or Container, or give a Mesh a `thickness`",
            ));
        }
        Ok(seeds)
    }

    /// To fill a box and let walls carve it is ordinary, and gets a note. The rest get a warning.
    fn report_cut(&mut self, fill: usize, cut: &Tally, kept: &[FluidSeed], on_lattice: bool, walls: &[Part]) {
        if cut.count == 0 {
            return;
        }
        let (share, dimensions) =
            (cut.count as f64 / (cut.count + kept.len()) as f64, self.lattice.dimensions);
        let text = format!(
            "fill.{fill}: {} fluid particles ({:.1}% of the fill) lay inside walls, {}, and were left out.",
            cut.count,
            100.0 * share,
            cut.place(dimensions)
        );
        if !on_lattice {
            self.findings
                .warnings
                .push(text + " Move the walls off the file's particles, or check its `scale`.");
        } else if share > MOSTLY {
            self.findings
                .warnings
                .push(text + " Shrink the fill or, for walls around it, use Tank or Container.");
        } else {
            self.findings.notes.push(text);
        }
        for (wall, definition) in walls.iter().zip(&self.scene.walls) {
            if matches!(definition.shape, Shape::Tank { .. } | Shape::Container(_)) {
                let outside =
                    Tally::of(kept.iter().map(|seed| seed.position).filter(|at| wall.solid.shuts_out(*at)));
                if (1..kept.len()).contains(&outside.count) {
                    self.findings.warnings.push(format!(
                        "fill.{fill} passes through {}, and leaves {} particles outside it, {}. Shrink the fill or, if that is meant, make them a fill of their own.",
                        wall.path,
                        outside.count,
                        outside.place(dimensions)
                    ));
                }
            }
        }
    }
}

/// Gives the seed of a part's particle, from its row in the file, if any, and its position.
fn starter(part: &Part, fill: &Fill, spacing: f64) -> impl Fn(usize, DVec3) -> FluidSeed {
    let (formulas, file) = (expressions(&fill.velocity), &part.particles);
    move |row, position| {
        let velocity_at = |at: DVec3| DVec3::from_array([0, 1, 2].map(|a| formulas[a].evaluate(at, 0.0)));
        let stated = fill.pressure.as_ref().map(|formula| formula.expression.evaluate(position, 0.0));
        let pressure = stated.or(file.pressures.get(row).copied());
        let (velocity, gradient) = match file.velocities.get(row) {
            Some(velocity) if pressure.is_some() => (*velocity, DMat3::ZERO),
            Some(velocity) => (*velocity, part.velocity_gradient(row, spacing)),
            None => {
                let [x, y, z] = DVec3::AXES.map(|axis| {
                    let step = axis * spacing / 4.0;
                    (velocity_at(position + step) - velocity_at(position - step)) * 2.0 / spacing
                });
                (velocity_at(position), DMat3::from_cols(x, y, z))
            }
        };
        let DMat3 { x_axis: dx, y_axis: dy, z_axis: dz } = gradient;
        let strain_source =
            dx.x * dx.x + dy.y * dy.y + dz.z * dz.z + 2.0 * (dx.y * dy.x + dx.z * dz.x + dy.z * dz.y);
        FluidSeed { position, velocity, pressure, strain_source, on_lattice: file.positions.is_empty() }
    }
}
