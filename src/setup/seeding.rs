//! Turns a scene's shapes into fluid and wall particles, in SI units.

use super::lattice::Lattice;
use super::walls::WallSeed;
use crate::error::{point, rounded};
use crate::geometry::{Bounds, Builder, PointTree, Solid, nearest_distance, point_tree};
use crate::input::particles::{self, Record};
use crate::limits;
use crate::scene::{Definition, Problem, Shape, expressions};
use glam::{DVec3, IVec3};
use std::collections::HashSet;
use std::ops::RangeInclusive;

/// How far a scene may reach from its origin, in smoothing lengths: half of what positions hold.
const REACH: f64 = 32_000.0;
/// In spacings. A lattice point that rounding leaves this near a surface counts as on it.
pub const TOUCHING: f64 = 1e-6;

pub struct FluidSeed {
    pub position: DVec3,
    pub velocity: DVec3,
    /// Unless it is to be solved for.
    pub pressure: Option<f64>,
    /// k : k^T of the starting velocity, the source of the starting pressure.
    pub strain_source: f64,
    pub on_lattice: bool,
}

pub struct Seeds {
    pub lattice: Lattice,
    pub fluid: Vec<FluidSeed>,
    pub walls: Vec<WallSeed>,
    pub wall_solids: Vec<Solid>,
    pub warnings: Vec<String>,
}

/// One entry of `fill` or `walls`.
pub struct Part {
    pub path: String,
    pub solid: Solid,
    /// Particles from a file.
    records: Vec<Record>,
}

impl Part {
    fn load(path: String, shape: &Shape, builder: &Builder) -> Result<Self, Problem> {
        let solid = builder.build(shape).map_err(|error| Problem::new(&path, error))?;
        let mut records = Vec::new();
        if let Shape::Particles { file, scale } = shape {
            records =
                particles::read(file, builder.dimensions).map_err(|error| Problem::new(&path, error))?;
            let plane = DVec3::new(1.0, 1.0, f64::from(builder.dimensions == 3));
            for record in &mut records {
                record.position *= plane * scale.unwrap_or(1.0);
                record.velocity = record.velocity.map(|velocity| velocity * plane);
            }
        }
        let part = Self { path, solid, records };
        part.check_spacing(builder.spacing)?;
        Ok(part)
    }

    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.records.iter().map(|record| record.position)
    }

    fn bounds(&self, spacing: f64) -> Bounds {
        self.solid.bounds().joined(Bounds::of(self.positions()).grown(spacing / 2.0))
    }

    /// Every particle has the volume of a lattice cell, so a file's must be about a spacing apart.
    fn check_spacing(&self, spacing: f64) -> Result<(), Problem> {
        let tree = point_tree(self.positions());
        let gap = |position: DVec3| {
            tree.nearest_neighbor_iter_with_distance_2(&position.to_array())
                .nth(1)
                .map(|found| found.1.sqrt())
        };
        let mut gaps: Vec<f64> =
            self.positions().step_by(1 + self.records.len() / 1000).filter_map(gap).collect();
        gaps.sort_by(f64::total_cmp);
        match gaps.get(gaps.len() / 2) {
            Some(median) if !(0.6..1.25).contains(&(median / spacing)) => Err(Problem::new(
                &self.path,
                format!(
                    "these particles are about {} m apart, but `spacing` is {}. Match it, or if the file is in millimetres add `scale: 0.001`",
                    rounded(*median),
                    rounded(spacing)
                ),
            )),
            _ => Ok(()),
        }
    }
}

pub struct Seeder<'a> {
    pub scene: &'a Definition,
    pub lattice: Lattice,
    /// The kernel's radius, in metres.
    pub support: f64,
    pub warnings: Vec<String>,
}

pub fn seed(scene: &Definition, smoothing_length: f64) -> Result<Seeds, Problem> {
    let (spacing, support) = (scene.spacing, 2.0 * smoothing_length);
    // At twice the depth that fluid can feel, every layer that it feels faces inwards.
    let thickness = 2.0 * (support / spacing - 1.0 - TOUCHING).ceil() * spacing;
    let builder = Builder {
        dimensions: scene.dimensions(),
        spacing,
        thickness,
        up: scene.up(),
        periods: scene.periodic.ranges(),
        scale: 1.0,
    };
    let load = |list: &str, shapes: Vec<&Shape>| -> Result<Vec<Part>, Problem> {
        shapes
            .iter()
            .enumerate()
            .map(|(index, shape)| Part::load(format!("{list}.{index}.shape"), shape, &builder))
            .collect()
    };
    let fills = load("fill", scene.fill.iter().map(|fill| &fill.shape).collect())?;
    let walls = load("walls", scene.walls.iter().map(|wall| &wall.shape).collect())?;

    let lattice = fit_lattice(
        scene,
        fills[0].bounds(spacing),
        walls.first().map(|wall| wall.bounds(spacing)),
        support,
    )?;
    let mut seeder = Seeder { scene, lattice, support, warnings: Vec::new() };
    seeder.check_size(&fills, &walls)?;
    let (wall_seeds, solid_cells) = seeder.seed_walls(&walls)?;
    let fluid = seeder.seed_fluid(&fills, &walls, &solid_cells)?;
    let wall_solids = walls.into_iter().map(|wall| wall.solid).collect();
    Ok(Seeds { lattice: seeder.lattice, fluid, walls: wall_seeds, wall_solids, warnings: seeder.warnings })
}

/// Puts cell faces on the faces of the first wall nearest the fluid, or else on the first fill's.
fn fit_lattice(
    scene: &Definition,
    fill: Bounds,
    wall: Option<Bounds>,
    support: f64,
) -> Result<Lattice, Problem> {
    let dimensions = scene.dimensions();
    let mut lattice =
        Lattice { dimensions, origin: DVec3::ZERO, pitch: DVec3::splat(scene.spacing), period: IVec3::ZERO };
    for (axis, range) in scene.periodic.ranges().into_iter().enumerate().take(dimensions) {
        let (low, middle) = (fill.min[axis], fill.center()[axis]);
        let face =
            wall.map_or(low, |wall| if wall.max[axis] < middle { wall.max[axis] } else { wall.min[axis] });
        // The same lattice, with its origin beside the fluid.
        lattice.origin[axis] = low + (face - low) % scene.spacing;
        if let Some((start, end)) = range {
            let cells = ((end - start) / scene.spacing).round();
            if !(3.0 * support * (1.0 - 1e-9)..REACH * support / 2.0).contains(&(end - start)) {
                let message = format!(
                    "a period must be from {} to {} m at this spacing; change it or the spacing",
                    rounded(3.0 * support),
                    rounded(REACH * support / 2.0)
                );
                return Err(Problem::new(format!("periodic.{}", ["x", "y", "z"][axis]), message));
            }
            (lattice.origin[axis], lattice.pitch[axis], lattice.period[axis]) =
                (start, (end - start) / cells, cells as i32);
        }
    }
    Ok(lattice)
}

impl Seeder<'_> {
    fn fill_band(&self) -> RangeInclusive<f64> {
        f64::NEG_INFINITY..=TOUCHING * self.scene.spacing
    }

    /// As deep as fluid can feel, and far enough out to catch a wall that slips between points.
    pub fn wall_band(&self) -> RangeInclusive<f64> {
        -self.support..=0.87 * self.scene.spacing
    }

    /// Refuses a scene that is too large, before any particle is made.
    fn check_size(&self, fills: &[Part], walls: &[Part]) -> Result<(), Problem> {
        let spacing = self.scene.spacing;
        for part in fills.iter().chain(walls) {
            let bounds = self.lattice.clip(part.bounds(spacing));
            let reach =
                (bounds.max - self.lattice.origin).max(self.lattice.origin - bounds.min).max_element();
            if reach.is_nan() || reach > REACH * self.support / 2.0 {
                let message = format!(
                    "{} reaches {} spacings from the fluid's corner, and the limit is {:.0}. Use a larger spacing or a smaller shape",
                    part.path,
                    rounded(reach / spacing),
                    REACH * self.support / 2.0 / spacing
                );
                return Err(Problem::new("spacing", message));
            }
        }
        let (limit, mut count) = (limits::particles_in_memory(), 0);
        let fills = fills.iter().map(|part| (part, self.fill_band()));
        for (part, band) in fills.chain(walls.iter().map(|part| (part, self.wall_band()))) {
            count += part.records.len() as u64 + self.lattice.count(&part.solid, &band, limit);
            if count > limit {
                return Err(Problem::new(
                    "spacing",
                    format!(
                        "it makes more than the {limit} particles that fit in this machine's memory. Use a larger spacing"
                    ),
                ));
            }
        }
        Ok(())
    }

    fn seed_fluid(
        &mut self,
        fills: &[Part],
        walls: &[Part],
        solid_cells: &HashSet<IVec3>,
    ) -> Result<Vec<FluidSeed>, Problem> {
        let spacing = self.scene.spacing;
        let covers = |parts: &[Part], loose: &PointTree, at: DVec3| {
            parts.iter().any(|part| part.solid.distance(at) <= TOUCHING * spacing)
                || nearest_distance(loose, at) < 0.87 * spacing
        };
        let loose_walls = point_tree(walls.iter().flat_map(Part::positions));
        let (mut seeds, mut cut) = (Vec::new(), 0);
        for (index, (part, fill)) in fills.iter().zip(&self.scene.fill).enumerate() {
            let on_lattice = part.records.is_empty();
            let cells = self.lattice.cells(&part.solid, &self.fill_band());
            if cells.is_empty() && on_lattice {
                return Err(Problem::new(
                    &part.path,
                    "this shape holds no particle. Use a smaller spacing, or check the shape's size and place",
                ));
            }
            let loose_fluid = point_tree(fills[..index].iter().flat_map(Part::positions));
            let formulas = expressions(&fill.velocity);
            let velocity_at = |at: DVec3| DVec3::from_array([0, 1, 2].map(|a| formulas[a].evaluate(at, 0.0)));
            let blank =
                |cell: &IVec3| Record { position: self.lattice.point(*cell), velocity: None, pressure: None };
            for Record { position, velocity, pressure } in
                cells.iter().map(blank).chain(part.records.iter().copied())
            {
                if covers(&fills[..index], &loose_fluid, position) {
                    continue;
                }
                if covers(walls, &loose_walls, position)
                    || on_lattice && solid_cells.contains(&self.lattice.cell(position))
                {
                    cut += 1;
                    continue;
                }
                let [dx, dy, dz] = DVec3::AXES.map(|axis| {
                    (velocity_at(position + axis * spacing / 4.0)
                        - velocity_at(position - axis * spacing / 4.0))
                        * 2.0
                        / spacing
                });
                let seed = FluidSeed {
                    position,
                    velocity: velocity
                        .filter(|_| fill.velocity.is_none())
                        .unwrap_or_else(|| velocity_at(position)),
                    pressure: fill
                        .pressure
                        .as_ref()
                        .map(|formula| formula.expression.evaluate(position, 0.0))
                        .or(pressure),
                    strain_source: dx.x * dx.x
                        + dy.y * dy.y
                        + dz.z * dz.z
                        + 2.0 * (dx.y * dy.x + dx.z * dz.x + dy.z * dz.y),
                    on_lattice,
                };
                for (field, value) in [
                    ("velocity", seed.velocity.length() + seed.strain_source),
                    ("pressure", seed.pressure.unwrap_or(0.0)),
                ] {
                    if !value.is_finite() {
                        let message = format!(
                            "the formula is not finite at {}; correct it",
                            point(position, self.lattice.dimensions)
                        );
                        return Err(Problem::new(format!("fill.{index}.{field}"), message));
                    }
                }
                seeds.push(seed);
            }
        }
        if seeds.is_empty() {
            return Err(Problem::new(
                "fill",
                "the scene has no fluid, because all of it lies inside walls. For walls around a shape, use Tank or Container",
            ));
        }
        if cut > 0 {
            let share = 100.0 * cut as f64 / (cut + seeds.len()) as f64;
            self.warnings.push(format!(
                "{cut} fluid particles ({share:.1}% of the fill) lay inside walls and were cut away."
            ));
        }
        Ok(seeds)
    }
}
