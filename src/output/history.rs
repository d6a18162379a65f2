//! `history.csv`: totals over the fluid, and probes.

use super::sampler::{Reading, Sampler};
use crate::geometry::{Bounds, Section};
use crate::scene::{Definition, Measure, Point, Problem};
use crate::snapshot::{Body, Snapshot};
use crate::solver::measure::budget::Budget;
use crate::solver::measure::instruments::sum_over_sites;
use crate::solver::measure::stock::Stock;
use crate::solver::model::Model;
use crate::solver::state::traffic::Traffic;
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

/// The vectors that each free body has after the probes, with their units.
pub const BODY_VECTORS: [(&str, &str); 6] = [
    ("position", "m"),
    ("rotation", "rad"),
    ("velocity", "m/s"),
    ("angular_velocity", "rad/s"),
    ("force", "N"),
    ("torque", "N m"),
];

/// The columns of a scene with inlets or outlets.
pub const MASSES: [&str; 3] = ["mass_in", "mass_out", "mass_present"];
/// The column before those, in a scene with a domain.
pub const REMOVED: &str = "particles_removed";
/// The columns after those, which a run that was begun before they existed goes on without.
pub const AUDITED: [&str; 3] = ["mechanical_energy", "supplied_work", "volume"];

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Totals {
    pub kinetic_energy: f64,
    /// With gravity's potential and the work of stresses, less the work of walls and forces.
    pub total_energy: f64,
    pub momentum: DVec3,
    /// About the origin.
    pub angular_momentum: DVec3,
    pub width: f64,
    pub height: f64,
    pub max_speed: f64,
    pub max_density_error: f64,
    /// Particles that have been taken out. Of the sums, only the total energy includes them.
    pub removed: usize,
    /// The count of fluid particles that are present.
    pub present: usize,
    /// In the order of `MASSES`.
    pub masses: [f64; 3],
    /// In the order of `AUDITED`.
    pub audited: [Option<f64>; 3],
}

impl Totals {
    pub fn of(scene: &Definition, snapshot: &Snapshot) -> Self {
        let (Snapshot { model, state, clock, .. }, mut bounds) = (snapshot, Bounds::of([]));
        let mut totals = Self::of_budget(model, &clock.traffic, &Budget::of(model, state, clock));
        for particle in snapshot.particles() {
            totals.momentum += particle.mass * particle.velocity;
            totals.angular_momentum += particle.mass * particle.position.cross(particle.velocity);
            bounds = bounds.joined(Bounds { min: particle.position, max: particle.position });
        }
        model.comm.reduce(totals, Self::joined).spanning(scene, model.comm.reduce(bounds, Bounds::joined))
    }

    /// With what another process found of its particles.
    fn joined(self, other: Self) -> Self {
        Self {
            momentum: self.momentum + other.momentum,
            angular_momentum: self.angular_momentum + other.angular_momentum,
            ..self
        }
    }

    /// With no momentum or extent yet. Back ends measure potential energy from their own origin.
    pub fn of_budget(model: &Model, traffic: &Traffic, budget: &Budget) -> Self {
        let Stock { present, mass, kinetic, speed, density_error, .. } = budget.fluid;
        let masses = [budget.passed[0], budget.passed[1], mass];
        let potential = -model.starting_mass * model.potential_gravity().dot(model.units.origin);
        Self {
            total_energy: model.particle_mass() * potential + budget.total * model.energy_unit(),
            kinetic_energy: kinetic * model.energy_unit() / model.units.inertia,
            max_speed: speed.value * model.units.speed,
            max_density_error: density_error.value,
            audited: budget.in_si(model),
            removed: traffic.removed as usize,
            present,
            masses: masses.map(|mass| mass * model.true_mass()),
            ..Self::default()
        }
    }

    /// With the width and height of a fluid whose centres have these bounds, and with what cancels around any axis gone.
    pub fn spanning(mut self, scene: &Definition, mut bounds: Bounds) -> Self {
        if scene.axisymmetric {
            (self.momentum, self.angular_momentum) =
                (self.momentum * DVec3::Y, self.angular_momentum * DVec3::Y);
            bounds.min.x = -bounds.max.x;
        }
        let (size, up) = ((bounds.size() + scene.spacing).max(DVec3::ZERO), scene.up().abs().max_position());
        Self { width: size[usize::from(up == 0)], height: size[up], ..self }
    }
}

pub fn unit(measure: &Measure) -> &'static str {
    match measure {
        Measure::Pressure { .. }
        | Measure::Stress { .. }
        | Measure::PolymerStress { .. }
        | Measure::FacePressure { .. } => "Pa",
        Measure::Velocity { .. } => "m/s",
        Measure::Depth { .. } | Measure::RunUp { .. } => "m",
        Measure::Flux { .. } => "m^3/s",
        Measure::Force { .. } => "N",
        Measure::Torque { .. } => "N m",
        Measure::Temperature { .. } | Measure::BulkTemperature { .. } => "K",
        Measure::HeatFlow { .. } => "W",
    }
}

pub fn suffixes(measure: &Measure) -> &'static [&'static str] {
    match measure {
        Measure::Velocity { .. } | Measure::Force { .. } | Measure::Torque { .. } => &VECTOR,
        Measure::Stress { .. } | Measure::PolymerStress { .. } => &TENSOR,
        _ => &[""],
    }
}

/// Every column's name. No two may be the same.
pub fn columns(scene: &Definition) -> Result<Vec<String>, Problem> {
    let mut names = COLUMNS.map(String::from).to_vec();
    for (index, probe) in scene.probes.iter().enumerate() {
        for name in suffixes(&probe.measure).iter().map(|suffix| probe.name.clone() + suffix) {
            if names.contains(&name) || scene.has_openings() && MASSES.contains(&name.as_str()) {
                return Err(Problem::new(
                    format!("probes.{index}.name"),
                    format!("history.csv already has a column {name:?}; rename the probe"),
                ));
            }
            names.push(name);
        }
    }
    for (index, body) in body_names(scene) {
        for name in BODY_VECTORS
            .iter()
            .flat_map(|(vector, _)| VECTOR.map(|suffix| format!("{body}_{vector}{suffix}")))
        {
            if names.contains(&name) {
                return Err(Problem::new(
                    format!("walls.{index}.name"),
                    format!("history.csv already has a column {name:?}; rename the wall or the probe"),
                ));
            }
            names.push(name);
        }
    }
    names.extend(counts_removed(scene).then(|| REMOVED.into()));
    names.extend(MASSES.into_iter().filter(|_| scene.has_openings()).map(String::from));
    names.extend(AUDITED.into_iter().filter(|name| is_untaken(scene, name)).map(String::from));
    names.extend(holding_forces(scene).flat_map(|force| VECTOR.map(|suffix| force.name.clone() + suffix)));
    for Tension { name, wall, .. } in tensions(scene) {
        if names.contains(&name) {
            let message = format!("history.csv already has a column {name:?}; rename the wall or the probe");
            return Err(Problem::new(format!("walls.{wall}.name"), message));
        }
        names.push(name);
    }
    Ok(names)
}

/// The column of a mooring's tension at its body.
pub struct Tension {
    pub name: String,
    /// The body's place among the walls and among the free ones, and the line's among its moorings.
    pub wall: usize,
    body: usize,
    line: usize,
}

pub fn tensions(scene: &Definition) -> impl Iterator<Item = Tension> {
    body_names(scene).enumerate().flat_map(|(body, (wall, name))| {
        let lines = scene.walls[wall].body.as_ref().map_or(0, |own| own.moorings.len());
        (0..lines).map(move |line| Tension { name: format!("{name}_tension_{line}"), wall, body, line })
    })
}

/// A force on a free body that is not the fluid's.
pub struct HoldingForce {
    /// What its columns begin with.
    pub name: String,
    /// The body's place among the free ones.
    body: usize,
    value: fn(&Body) -> DVec3,
}

/// Those of contact, and of any hinge, springs and moorings. They come last, and a probe or a body that has one of their names keeps it.
pub fn holding_forces(scene: &Definition) -> impl Iterator<Item = HoldingForce> {
    let each = body_names(scene).enumerate().flat_map(|(body, (wall, name))| {
        let stated = scene.walls[wall].body.as_ref();
        let force =
            move |kind: &str, value| HoldingForce { name: format!("{name}_{kind}_force"), body, value };
        [
            Some(force("contact", |body| body.contact_force)),
            stated.filter(|own| own.hinge.is_some()).map(|_| force("hinge", |body| body.hinge_force)),
            stated.filter(|own| !own.springs.is_empty()).map(|_| force("spring", |body| body.spring_force)),
            stated
                .filter(|own| !own.moorings.is_empty())
                .map(|_| force("mooring", |body| body.mooring_force)),
        ]
    });
    each.flatten().filter(|HoldingForce { name, .. }| {
        ["", "_x", "_y", "_z"].iter().all(|suffix| is_untaken(scene, &(name.clone() + suffix)))
            && body_names(scene).all(|(_, body)| body + "_force" != *name)
    })
}

/// Each free body's number among the walls, and what its columns begin with.
pub fn body_names(scene: &Definition) -> impl Iterator<Item = (usize, String)> {
    let free = scene.walls.iter().enumerate().filter(|(_, wall)| wall.body.is_some());
    free.map(|(index, wall)| (index, wall.name.clone().unwrap_or(format!("wall_{index}"))))
}

/// A probe of the same name keeps its column.
pub fn is_untaken(scene: &Definition, name: &str) -> bool {
    scene.probes.iter().all(|probe| probe.name != name)
}

fn counts_removed(scene: &Definition) -> bool {
    scene.has_domain() && is_untaken(scene, REMOVED)
}

/// A column's name as a file has it. A spreadsheet would run a cell that begins like a formula.
pub fn inert(name: &str) -> String {
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name.into() }
}

/// The first line of the file.
pub fn header(columns: &[String]) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(columns.iter().map(|name| inert(name)));
    writer.into_inner().unwrap_or_default()
}

/// The shortest text that reads back as the same number; nothing for no value.
pub fn cell(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{:?}", value + 0.0))
}

/// The components of a probe's value, or `None` if it is outside the fluid.
pub fn measure(
    scene: &Definition,
    probe: usize,
    sampler: &Sampler,
    wall_loads: &[DVec3],
) -> Option<Vec<f64>> {
    let (own, carrier) = (&scene.probes[probe], scene.carrier_of(&scene.probes[probe]));
    let (measure, carriage) = (&own.measure, sampler.carriage(carrier));
    let place = |at: &Point| carriage.transform_point3(at.vector());
    let over_sites = |read: &dyn Fn(DVec3) -> Option<f64>| {
        let readings = sampler.at_each(own.sites.iter().map(|(at, _)| carriage.transform_point3(*at)), read);
        vec![sum_over_sites(scene, own, readings.into_iter())]
    };
    Some(match measure {
        Measure::FacePressure { .. } => over_sites(&|at| Some(sampler.read_own(at)?.pressure)),
        Measure::RunUp { .. } => over_sites(&|at| Some(sampler.wetness(at))),
        Measure::Pressure { at }
        | Measure::Velocity { at }
        | Measure::Stress { at }
        | Measure::Temperature { at }
        | Measure::PolymerStress { at } => components(measure, &sampler.read(place(at))?),
        Measure::Depth { at, fluid } => {
            vec![sampler.depth(
                place(at),
                carriage.transform_vector3(scene.up()),
                fluid.as_ref().map(|_| scene.fluid_number(fluid)),
            )]
        }
        Measure::Flux { face, direction } => {
            vec![sampler.flux(&Section::new(scene, face, direction.vector()), carrier)[0]]
        }
        Measure::BulkTemperature { face, direction } => bulk_temperature(
            sampler.model(),
            sampler.flux(&Section::new(scene, face, direction.vector()), carrier),
        )?,
        Measure::HeatFlow { wall } => vec![sampler.heat_flow(scene.wall_number(wall))],
        Measure::Force { wall } => (*wall_loads.get(probe)?
            + sampler.guard_load(scene.wall_number(wall), DVec3::ZERO)[0])
            .to_array()
            .into(),
        Measure::Torque { wall, about } => (*wall_loads.get(probe)?
            + sampler.guard_load(scene.wall_number(wall), place(about))[1])
            .to_array()
            .into(),
    })
}

/// In K, from a flux of volume and that times its temperature. There is none if nothing flows.
pub fn bulk_temperature(model: &Model, [volume, warmth]: [f64; 2]) -> Option<Vec<f64>> {
    (volume != 0.0).then(|| vec![warmth / volume + model.units.temperature])
}

/// What a probe at a point takes from the fields there.
pub fn components(measure: &Measure, reading: &Reading) -> Vec<f64> {
    match measure {
        Measure::Pressure { .. } => vec![reading.pressure],
        Measure::Velocity { .. } => reading.velocity.to_array().into(),
        Measure::Stress { .. } => reading.stress.into(),
        Measure::PolymerStress { .. } => reading.polymer_stress.into(),
        Measure::Temperature { .. } => vec![reading.temperature],
        _ => Vec::new(),
    }
}

/// In SI units.
pub struct Row {
    pub time: f64,
    pub step: u64,
    pub dt: f64,
    pub totals: Totals,
    /// Each probe's components, or `None` if it is outside the fluid.
    pub probes: Vec<Option<Vec<f64>>>,
    pub bodies: Vec<Body>,
}

impl Row {
    pub fn of(scene: &Definition, snapshot: &Snapshot, wall_loads: &[DVec3]) -> Self {
        let sampler = std::cell::LazyCell::new(|| Sampler::new(snapshot));
        Self {
            time: snapshot.time,
            step: snapshot.clock.step,
            dt: snapshot.clock.dt * snapshot.model.units.time(),
            totals: Totals::of(scene, snapshot),
            bodies: snapshot.bodies(),
            probes: (0..scene.probes.len())
                .map(|probe| measure(scene, probe, &sampler, wall_loads))
                .collect(),
        }
    }

    /// The flags say whether the file has the columns of the audit, and those of `holding_forces`.
    pub fn line(&self, scene: &Definition, [audited, held]: [bool; 2]) -> String {
        let totals = &self.totals;
        let numbers = [
            &[self.dt, totals.kinetic_energy, totals.total_energy][..],
            &totals.momentum.to_array(),
            &totals.angular_momentum.to_array(),
            &[totals.width, totals.height, totals.max_speed, totals.max_density_error],
        ];
        let mut cells = vec![cell(Some(self.time)), self.step.to_string()];
        cells.extend(numbers.concat().into_iter().map(Some).map(cell));
        for (probe, values) in scene.probes.iter().zip(&self.probes) {
            cells.extend(
                (0..suffixes(&probe.measure).len())
                    .map(|part| cell(values.as_ref().map(|values| values[part]))),
            );
        }
        for body in &self.bodies {
            let vectors =
                [body.position, body.rotation, body.velocity, body.angular_velocity, body.force, body.torque];
            cells.extend(vectors.iter().flat_map(DVec3::to_array).map(Some).map(cell));
        }
        cells.extend(counts_removed(scene).then(|| totals.removed.to_string()));
        cells.extend(totals.masses.into_iter().filter(|_| scene.has_openings()).map(Some).map(cell));
        let last =
            AUDITED.into_iter().zip(totals.audited).filter(|(name, _)| audited && is_untaken(scene, name));
        cells.extend(last.map(|(_, value)| cell(value)));
        for HoldingForce { body, value, .. } in holding_forces(scene).filter(|_| held) {
            cells.extend(value(&self.bodies[body]).to_array().map(Some).map(cell));
        }
        cells.extend(
            tensions(scene).map(|Tension { body, line, .. }| cell(Some(self.bodies[body].tensions[line]))),
        );
        cells.join(",") + "\n"
    }
}
