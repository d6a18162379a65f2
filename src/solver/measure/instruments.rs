//! A scene's probes, for a back end that measures the history's rows where the particles are.

use super::budget::Budget;
use super::stock::Stock;
use crate::error::Result;
use crate::geometry::Section;
use crate::physics::algebra::Real;
use crate::physics::rigid::FreeState;
use crate::scene::{Definition, Measure, Probe};
use crate::solver::host::step::Fault;
use crate::solver::model::Model;
use crate::solver::space::FARTHEST;
use crate::solver::space::outline::{OUTSIDE, Outline};
use crate::solver::state::clock::Clock;
use crate::solver::state::traffic::Traffic;
use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use std::ops::Range;

/// In spacings. A point on a wall, or this far inside one, reads the fluid beside it.
pub const DEEPEST_READING: f64 = 0.55;
/// A point is in the fluid above this wetness. A flat free surface has 0.5, and a corner half that.
pub const LEAST_WETNESS: f64 = 0.35;
/// In spacings, between the points of a line that measures depth.
pub const DEPTH_STEP: f64 = 0.25;
/// The wetness over which such a point comes to count. It is centred on a flat surface's, and ignores the
/// unevenness of the bulk.
pub const WET_RAMP: [f64; 2] = [0.25, 0.75];

/// In spacings. A particle counts towards a flux by a weight that falls to zero this far from the face.
pub const FLUX_REACH: f64 = 2.0;
/// The most cells in the outline of a probe of flux.
const OUTLINE_CELLS: f64 = 1e6;

/// What can be fitted at a point: velocity (3), pressure, polymer stress (6), the number of the fluid, and temperature.
pub const FIELDS: usize = 12;

/// A gauge at a point may take its wetness in place of a field.
pub const WETNESS_FIELD: usize = FIELDS;
/// The wetness over which a point of the ground comes to count as under water. A sheet 0.4 spacings thick has the middle.
const SHORE_RAMP: [f64; 2] = [0.15, 0.35];

/// The value of a probe that has sites, from the pressure or the wetness at each.
pub fn sum_over_sites(scene: &Definition, probe: &Probe, readings: impl Iterator<Item = f64>) -> f64 {
    let each = probe.sites.iter().zip(readings);
    if matches!(probe.measure, Measure::RunUp { .. }) {
        let foot = probe.sites.first().map_or(0.0, |(at, _)| at.dot(scene.up()));
        each.fold(foot, |height, ((_, rise), wetness)| {
            height + rise * wetness.ramp(SHORE_RAMP[0], SHORE_RAMP[1])
        })
    } else {
        each.map(|((_, share), pressure)| share * pressure).sum()
    }
}

/// The fields that a probe at a point needs.
pub fn fields_of(model: &Model, measure: &Measure) -> Range<usize> {
    let facts = &model.constants.facts;
    let end = 10 + usize::from(facts.mixed);
    match measure {
        Measure::Velocity { .. } => 0..3,
        Measure::Pressure { .. } | Measure::FacePressure { .. } => 3..4,
        Measure::RunUp { .. } => WETNESS_FIELD..WETNESS_FIELD + 1,
        Measure::PolymerStress { .. } => 4..end,
        Measure::Stress { .. } if facts.shifts_viscosity => 0..FIELDS,
        Measure::Stress { .. } => 0..end,
        Measure::Temperature { .. } => FIELDS - 1..FIELDS,
        _ => 0..0,
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Gauge {
    pub position: [i32; 3],
    /// Four times a wall's number, plus one for its torque or two for its heat; a line's first point; or a field.
    pub choice: i32,
    /// One more than the number of the wall on which it rides, and of the one fluid that a line counts. Each is otherwise zero.
    pub carrier: u32,
    pub fluid: u32,
    spare: [u32; 2],
}

/// Each kind of gauge is in the order of the scene's probes.
#[derive(Clone, Default)]
pub struct Instruments {
    pub walls: Vec<Gauge>,
    pub lines: Vec<Gauge>,
    /// One for each field of each probe, or for each of its sites.
    pub points: Vec<Gauge>,
    /// One for each probe of flux.
    pub faces: Vec<Outline>,
    /// For each of those, as in `Gauge`.
    pub face_carriers: Vec<u32>,
    /// Whether any probe rides on a wall.
    pub rides: bool,
    pub up: DVec3,
}

impl Instruments {
    pub fn of(scene: &Definition, model: &Model) -> Self {
        let (space, up) = (&model.space, scene.up());
        // No particle comes within a support of this.
        let reach = f64::from(FARTHEST) + f64::from(1 << 20);
        let quanta =
            |point: DVec3| (point / space.quantum).round().clamp(DVec3::splat(-reach), DVec3::splat(reach));
        let mut found =
            Self { up, rides: scene.probes.iter().any(|probe| probe.wall.is_some()), ..Self::default() };
        for probe in &scene.probes {
            let carrier = scene.carrier_of(probe).map_or(0, |wall| wall as u32 + 1);
            let gauge = |point: DVec3, choice: i32| Gauge {
                position: quanta(point).as_ivec3().to_array(),
                choice,
                carrier,
                fluid: 0,
                spare: [0; 2],
            };
            let fields = |at: DVec3| {
                fields_of(model, &probe.measure)
                    .map(move |field| gauge(space.wrap_point(model.to_section(at)), field as i32))
            };
            let on_wall =
                |wall: &str, kind: i32, about: DVec3| gauge(about, 4 * scene.wall_number(wall) as i32 + kind);
            match &probe.measure {
                Measure::Force { wall } => found.walls.push(on_wall(wall, 0, DVec3::ZERO)),
                Measure::HeatFlow { wall } => found.walls.push(on_wall(wall, 2, DVec3::ZERO)),
                Measure::Torque { wall, about } => {
                    found.walls.push(on_wall(
                        wall,
                        1,
                        space.wrap_point(model.units.to_solver(about.vector())),
                    ));
                }
                Measure::FacePressure { .. } | Measure::RunUp { .. } => {
                    found.points.extend(probe.sites.iter().flat_map(|(at, _)| fields(*at)));
                }
                Measure::Flux { face, direction } | Measure::BulkTemperature { face, direction } => {
                    let section = Section::new(scene, face, direction.vector());
                    let most = OUTLINE_CELLS.powf(1.0 / (space.dimensions - 1) as f64) as u32;
                    let entry = |at| if section.beside(at) < 0.0 { 0 } else { OUTSIDE };
                    found.faces.push(Outline::new(&section, &model.units, space, scene.spacing, most, entry));
                    found.face_carriers.push(carrier);
                }
                Measure::Depth { at, fluid } => {
                    // Points are counted from the one nearest the origin, where an f32 can place them.
                    let (from, step) =
                        (model.to_section(at.vector()), DEPTH_STEP * model.constants.facts.spacing);
                    let first = (from.dot(up) / step).round();
                    let mut nearest = from - up * step * first;
                    nearest = DVec3::select(up.cmpeq(DVec3::ZERO), space.wrap_point(nearest), nearest);
                    let fluid = fluid.as_ref().map_or(0, |_| scene.fluid_number(fluid) as u32 + 1);
                    found.lines.push(Gauge { fluid, ..gauge(nearest, first.clamp(-1e9, 1e9) as i32) });
                }
                Measure::Pressure { at }
                | Measure::Velocity { at }
                | Measure::Stress { at }
                | Measure::Temperature { at }
                | Measure::PolymerStress { at } => found.points.extend(fields(at.vector())),
            }
        }
        found
    }

    pub fn gauges(&self) -> Vec<Gauge> {
        [&self.walls[..], &self.lines, &self.points].concat()
    }
}

/// A row as the back end measured it, in solver units. Masses are over `Model::particle_mass`.
#[derive(Clone, Debug, PartialEq)]
pub struct Logged {
    pub step: u64,
    pub dt: f64,
    pub stock: Stock,
    pub momentum: DVec3,
    pub angular_momentum: DVec3,
    /// The least coordinates, and the greatest.
    pub bounds: [DVec3; 2],
    pub traffic: Traffic,
    /// The force, the torque, or in x the heat, for each of `Instruments::walls`.
    pub loads: Vec<DVec3>,
    /// As in `State`.
    pub bodies: Vec<FreeState>,
    pub depths: Vec<f64>,
    /// The volume that passes in unit time, and that times its temperature.
    pub fluxes: Vec<[f64; 2]>,
    /// The value and the gradient, or nothing outside the fluid.
    pub points: Vec<Option<(f64, DVec3)>>,
}

impl Logged {
    pub fn budget(&self, model: &Model) -> Budget {
        Budget::new(model, self.stock, &self.bodies, &self.traffic, self.dt)
    }
}

/// A back end that measures rows itself, because copying its state for each would leave it idle.
pub trait Logger {
    /// Like `Solver::advance`, for a clock whose target is the first of `stops`. It measures a row at each
    /// stop that it reaches, and goes on to the next. The rows before a fault are returned with it.
    fn advance_through(
        &mut self,
        clock: &mut Clock,
        steps: u32,
        stops: &[f64],
    ) -> Result<(Vec<Logged>, Option<Fault>)>;

    /// A row for the present state.
    fn measure(&mut self, clock: &Clock) -> Result<Logged>;
}
