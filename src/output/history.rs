//! `history.csv`: totals over the fluid, and probes.

use super::sampler::Sampler;
use crate::geometry::Bounds;
use crate::scene::{Definition, Measure, Problem};
use crate::snapshot::Snapshot;
use glam::DVec3;

pub const VECTOR: [&str; 3] = ["_x", "_y", "_z"];
pub const TENSOR: [&str; 6] = ["_xx", "_yy", "_zz", "_xy", "_yz", "_xz"];

/// The columns that come before the probes.
pub const COLUMNS: [&str; 15] = [
    "time",
    "step",
    "dt",
    "kinetic_energy",
    "total_energy",
    "momentum_x",
    "momentum_y",
    "momentum_z",
    "angular_momentum_x",
    "angular_momentum_y",
    "angular_momentum_z",
    "width",
    "height",
    "max_speed",
    "max_density_error",
];

/// The share by which density may stray before the fluid no longer passes for incompressible.
pub const DENSITY_TOLERANCE: f64 = 0.03;

#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub kinetic_energy: f64,
    /// With gravity's potential and the work of stresses, less the body force's work.
    pub total_energy: f64,
    pub momentum: DVec3,
    /// About the origin.
    pub angular_momentum: DVec3,
    pub width: f64,
    pub height: f64,
    pub max_speed: f64,
    pub max_density_error: f64,
    /// Particles beyond `DENSITY_TOLERANCE`.
    pub strays: usize,
}

impl Totals {
    pub fn of(scene: &Definition, snapshot: &Snapshot) -> Self {
        let (mut totals, mut bounds) = (Self::default(), Bounds::of([]));
        let (gravity, speed) = (scene.gravity(), snapshot.model.units.speed);
        let mass = snapshot.model.particle_mass();
        for (id, material) in snapshot.state.material.iter().enumerate() {
            let particle = snapshot.particle(id);
            let (kinetic, error) =
                (particle.velocity.length_squared() / 2.0, f64::from(material.excess.abs()));
            totals.kinetic_energy += mass * kinetic;
            totals.total_energy +=
                mass * (kinetic - gravity.dot(particle.position) + f64::from(material.work) * speed * speed);
            totals.momentum += mass * particle.velocity;
            totals.angular_momentum += mass * particle.position.cross(particle.velocity);
            totals.max_speed = totals.max_speed.max(particle.velocity.length());
            totals.max_density_error = totals.max_density_error.max(error);
            totals.strays += usize::from(error > DENSITY_TOLERANCE);
            bounds = bounds.joined(Bounds { min: particle.position, max: particle.position });
        }
        let (size, up) = (bounds.size() + scene.spacing, scene.up().abs().max_position());
        Self { width: size[usize::from(up == 0)], height: size[up], ..totals }
    }
}

pub fn unit(measure: &Measure) -> &'static str {
    match measure {
        Measure::Pressure { .. } | Measure::Stress { .. } | Measure::PolymerStress { .. } => "Pa",
        Measure::Velocity { .. } => "m/s",
        Measure::Depth { .. } => "m",
        Measure::Force { .. } => "N",
    }
}

pub fn suffixes(measure: &Measure) -> &'static [&'static str] {
    match measure {
        Measure::Pressure { .. } | Measure::Depth { .. } => &[""],
        Measure::Velocity { .. } | Measure::Force { .. } => &VECTOR,
        Measure::Stress { .. } | Measure::PolymerStress { .. } => &TENSOR,
    }
}

/// Every column's name. No two may be the same.
pub fn columns(scene: &Definition) -> Result<Vec<String>, Problem> {
    let mut names = COLUMNS.map(String::from).to_vec();
    for (index, probe) in scene.probes.iter().enumerate() {
        for name in suffixes(&probe.measure).iter().map(|suffix| probe.name.clone() + suffix) {
            if names.contains(&name) {
                return Err(Problem::new(
                    format!("probes.{index}.name"),
                    format!("history.csv already has a column {name:?}; rename the probe"),
                ));
            }
            names.push(name);
        }
    }
    Ok(names)
}

/// The first line of the file.
pub fn header(columns: &[String]) -> Vec<u8> {
    // A spreadsheet would run a cell that begins like a formula.
    let inert = |name: &String| {
        if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name.clone() }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(columns.iter().map(inert));
    writer.into_inner().unwrap_or_default()
}

/// The shortest text that reads back as the same number; nothing for no value.
pub fn cell(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{:?}", value + 0.0))
}

/// The components of a probe's value, or `None` if it is outside the fluid.
pub fn measure(
    scene: &Definition,
    measure: &Measure,
    sampler: &Sampler,
    wall_forces: &[DVec3],
) -> Option<Vec<f64>> {
    Some(match measure {
        Measure::Pressure { at } => vec![sampler.read(at.vector())?.pressure],
        Measure::Velocity { at } => sampler.read(at.vector())?.velocity.to_array().into(),
        Measure::Stress { at } => sampler.read(at.vector())?.stress.into(),
        Measure::PolymerStress { at } => sampler.read(at.vector())?.polymer_stress.into(),
        Measure::Depth { at } => vec![sampler.depth(at.vector(), scene.up())],
        Measure::Force { wall } => wall_forces
            .get(scene.walls.iter().position(|known| known.name.as_ref() == Some(wall))?)?
            .to_array()
            .into(),
    })
}

pub fn row(scene: &Definition, snapshot: &Snapshot, totals: &Totals, wall_forces: &[DVec3]) -> String {
    let Totals {
        kinetic_energy,
        total_energy,
        momentum: p,
        angular_momentum: l,
        width,
        height,
        max_speed,
        max_density_error,
        ..
    } = *totals;
    let dt = snapshot.clock.dt * snapshot.model.units.time();
    let mut cells = vec![cell(Some(snapshot.time)), snapshot.clock.step.to_string()];
    cells.extend(
        [
            dt,
            kinetic_energy,
            total_energy,
            p.x,
            p.y,
            p.z,
            l.x,
            l.y,
            l.z,
            width,
            height,
            max_speed,
            max_density_error,
        ]
        .map(Some)
        .map(cell),
    );
    let sampler = std::cell::LazyCell::new(|| Sampler::new(snapshot));
    for probe in &scene.probes {
        let values = measure(scene, &probe.measure, &sampler, wall_forces);
        cells.extend(
            (0..suffixes(&probe.measure).len()).map(|part| cell(values.as_ref().map(|values| values[part]))),
        );
    }
    cells.join(",") + "\n"
}
