//! The scene file's format, version 1. docs/scenes.md describes every field. Units are SI.

use super::fluid::yes;
use super::values::{Components, Formula, Point};
use super::waves::{Absorber, WaveMaker};
use super::{Face, Fluid, FreeBody, Inlet, Numerics, Outlet, Shape};
use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
pub struct Definition {
    pub version: u32,
    #[serde(default)]
    pub dimensions: Option<usize>,
    /// A 2D scene is the section of a round one: x is the radius, and y runs along the axis.
    #[serde(default)]
    pub axisymmetric: bool,
    pub spacing: f64,
    pub end_time: f64,
    #[serde(default)]
    pub gravity: Option<Point>,
    /// Per unit mass.
    #[serde(default)]
    pub body_force: Option<Components<Formula>>,
    #[serde(default)]
    pub periodic: Ranges,
    /// Particles that leave it are taken out. With no range in it, none ever is.
    #[serde(default)]
    pub domain: Option<Ranges>,
    pub fluid: Fluid,
    /// Others, which a fill or an inlet may name.
    #[serde(default)]
    pub fluids: Vec<Fluid>,
    #[serde(default)]
    pub interfaces: Vec<Interface>,
    #[serde(default)]
    pub fill: Vec<Fill>,
    #[serde(default)]
    pub inlets: Vec<Inlet>,
    #[serde(default)]
    pub outlets: Vec<Outlet>,
    #[serde(default)]
    pub waves: Vec<WaveMaker>,
    #[serde(default)]
    pub absorbers: Vec<Absorber>,
    /// A run stops once it has more. Without it, memory sets the limit.
    #[serde(default)]
    pub max_particles: Option<u64>,
    /// A run stops once the audit finds that it has made more energy than its flow could hold.
    #[serde(default = "yes")]
    pub stop_on_runaway: bool,
    #[serde(default)]
    pub walls: Vec<Wall>,
    /// Without it, free surfaces are insulated.
    #[serde(default)]
    pub air: Option<Air>,
    #[serde(default)]
    pub probes: Vec<Probe>,
    #[serde(default)]
    pub samples: Vec<Sample>,
    #[serde(default)]
    pub output: Output,
    #[serde(default)]
    pub numerics: Numerics,
    /// Seeds as 0.1.0 did, to resume a run that it began: every particle is a whole cell of the lattice, a
    /// 2D scene measures a mesh in 3D, and a cut that is flush with a face leaves a sheet.
    #[serde(skip)]
    pub first_release_walls: bool,
    /// The memory that a checkpoint being resumed has taken already.
    #[serde(skip)]
    pub resumed_bytes: u64,
    /// What that run's set-up found, if it is known.
    #[serde(skip)]
    pub resumed_pressure: Option<StartingPressure>,
    /// The gravity that a stand-in has dropped, since a pressure would only balance it.
    #[serde(skip)]
    pub balanced_gravity: DVec3,
}

/// What free surfaces pass heat to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Air {
    /// In K.
    pub temperature: f64,
    /// In W/(m^2 K).
    pub heat_transfer: f64,
}

/// What the scheme's constants take from the starting pressure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct StartingPressure {
    /// In Pa: its greatest size, and its sum over the particles.
    pub greatest: f64,
    pub sum: f64,
    /// Whether the fluid has no free surface.
    pub is_full: bool,
}

/// A range along each of some axes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename = "Periodic", default, deny_unknown_fields)]
pub struct Ranges {
    pub x: Option<Point>,
    pub y: Option<Point>,
    pub z: Option<Point>,
}

impl Ranges {
    pub fn axes(&self) -> [&Option<Point>; 3] {
        [&self.x, &self.y, &self.z]
    }

    pub fn ranges(&self) -> [Option<(f64, f64)>; 3] {
        self.axes().map(|range| range.as_ref().map(|ends| (ends.vector().x, ends.vector().y)))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interface {
    /// The names of two fluids.
    pub between: [String; 2],
    /// In N/m.
    pub tension: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fill {
    pub shape: Shape,
    /// Without one, it is the scene's `fluid`.
    #[serde(default)]
    pub fluid: Option<String>,
    #[serde(default)]
    pub velocity: Option<Components<Formula>>,
    /// Without one, the pressure is made consistent with the velocity and the body forces.
    #[serde(default)]
    pub pressure: Option<Formula>,
    /// As xx, yy, zz, xy, yz, xz. Without one, the polymer starts relaxed.
    #[serde(default)]
    pub polymer_stress: Option<Components<Formula>>,
    #[serde(default)]
    pub tracer: Option<Formula>,
    /// In rad/s, about the axis of an axisymmetric scene.
    #[serde(default)]
    pub spin: Option<Formula>,
    /// In K. In a scene that has heat, it is otherwise its fluid's reference temperature.
    #[serde(default)]
    pub temperature: Option<Formula>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wall {
    #[serde(default)]
    pub name: Option<String>,
    pub shape: Shape,
    #[serde(default)]
    pub condition: Condition,
    /// In degrees, through the fluid. Without one it is 90.
    #[serde(default)]
    pub contact_angle: Option<f64>,
    /// In place of that, the angles between which a contact line stays where it is.
    #[serde(default)]
    pub advancing_angle: Option<f64>,
    #[serde(default)]
    pub receding_angle: Option<f64>,
    /// In K. Without one, the wall is insulated.
    #[serde(default)]
    pub temperature: Option<f64>,
    /// In W/(m^2 K). Without one, fluid that touches the wall has its temperature.
    #[serde(default)]
    pub heat_transfer: Option<f64>,
    /// The velocity of a surface that stays in place, like a belt's.
    #[serde(default)]
    pub slide: Option<Components<Formula>>,
    /// The displacement.
    #[serde(default)]
    pub translation: Option<Components<Formula>>,
    #[serde(default)]
    pub rotation: Option<Rotation>,
    /// In rad/s, about the axis of an axisymmetric scene.
    #[serde(default)]
    pub spin: Option<Formula>,
    /// With one, the fluid moves it.
    #[serde(default)]
    pub body: Option<FreeBody>,
}

impl Wall {
    pub fn changes_place(&self) -> bool {
        self.translation.is_some() || self.rotation.is_some() || self.body.is_some()
    }

    pub fn only_translates(&self) -> bool {
        self.translation.is_some() && self.rotation.is_none()
    }

    /// The advancing angle and the receding one, if it has any.
    pub fn angles(&self) -> Option<[f64; 2]> {
        Some([self.advancing_angle.or(self.contact_angle)?, self.receding_angle.or(self.contact_angle)?])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Condition {
    #[default]
    NoSlip,
    FreeSlip,
    /// The slip speed is the length times the shear rate.
    NavierSlip {
        length: f64,
    },
    /// The slip speed in m/s is the coefficient times a power of the shear stress in Pa.
    PowerLawSlip {
        coefficient: f64,
        exponent: f64,
    },
    /// The law of the wall gives its friction. The roughness is Nikuradse's, in m, and zero for a smooth wall.
    WallLaw {
        #[serde(default)]
        roughness: f64,
    },
}

impl Condition {
    /// Whether the velocity falls towards the wall's own in a layer that particles can show.
    pub fn grips(self) -> bool {
        !matches!(self, Self::FreeSlip | Self::WallLaw { .. })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rotation {
    pub center: Point,
    #[serde(default)]
    pub axis: Option<Point>,
    #[serde(default)]
    pub radians: Option<Formula>,
    /// In place of those two, the turns about x, y and z, which are made in that order.
    #[serde(default)]
    pub roll: Option<Formula>,
    #[serde(default)]
    pub pitch: Option<Formula>,
    #[serde(default)]
    pub yaw: Option<Formula>,
}

impl Rotation {
    pub fn about(center: Point, axis: Option<Point>, radians: Formula) -> Self {
        Self { center, axis, radians: Some(radians), roll: None, pitch: None, yaw: None }
    }

    pub fn angles(&self) -> [(&'static str, &Option<Formula>); 4] {
        [("radians", &self.radians), ("yaw", &self.yaw), ("pitch", &self.pitch), ("roll", &self.roll)]
    }

    pub fn angles_mut(&mut self) -> [(&'static str, &mut Option<Formula>); 4] {
        [
            ("radians", &mut self.radians),
            ("yaw", &mut self.yaw),
            ("pitch", &mut self.pitch),
            ("roll", &mut self.roll),
        ]
    }

    /// Each axis with its angle. An axis is as the wall has it at the start, and is carried by the turns before it.
    pub fn turns(&self) -> Vec<(DVec3, &Formula)> {
        if let Some(radians) = &self.radians {
            return vec![(self.axis.as_ref().map_or(DVec3::Z, |axis| axis.vector().normalize()), radians)];
        }
        let stated = [(DVec3::Z, &self.yaw), (DVec3::Y, &self.pitch), (DVec3::X, &self.roll)];
        let mut start = DQuat::IDENTITY;
        let carried = stated.into_iter().filter_map(|(axis, angle)| {
            start *= DQuat::from_axis_angle(axis, angle.as_ref()?.expression.at_time(0.0));
            Some((start * axis, angle.as_ref()?))
        });
        carried.collect()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Probe {
    pub name: String,
    pub measure: Measure,
    /// The name of a wall or a body on which it rides.
    #[serde(default)]
    pub wall: Option<String>,
    /// For a probe that reads many points, each of them with its weight. Set-up finds them.
    #[serde(skip)]
    pub sites: Vec<(DVec3, f64)>,
}

impl Probe {
    pub fn new(name: String, measure: Measure) -> Self {
        Self { name, measure, wall: None, sites: Vec::new() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Measure {
    Pressure {
        at: Point,
    },
    Velocity {
        at: Point,
    },
    Stress {
        at: Point,
    },
    PolymerStress {
        at: Point,
    },
    /// The depth of one fluid, or of all.
    Depth {
        at: Point,
        #[serde(default)]
        fluid: Option<String>,
    },
    Flux {
        face: Face,
        direction: Point,
    },
    /// The mean over a sensor's face. Its dry parts count as zero.
    FacePressure {
        face: Face,
        direction: Point,
    },
    /// The height of the water's edge, on the ground between two points.
    RunUp {
        from: Point,
        to: Point,
    },
    Force {
        wall: String,
    },
    Torque {
        wall: String,
        about: Point,
    },
    Temperature {
        at: Point,
    },
    /// The mean temperature of what flows through a face.
    BulkTemperature {
        face: Face,
        direction: Point,
    },
    /// From the fluid into a wall.
    HeatFlow {
        wall: String,
    },
}

impl Measure {
    /// Whether it is taken on a wall.
    pub fn is_load(&self) -> bool {
        matches!(self, Self::Force { .. } | Self::Torque { .. })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sample {
    pub name: String,
    pub over: Region,
}

impl Sample {
    pub fn stem(&self) -> String {
        format!("sample_{}", self.name)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Region {
    Line { from: Point, to: Point, points: u32 },
    Grid { min: Point, max: Point, points: Components<u32> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    /// Intervals between frames.
    pub frames: u32,
    /// Intervals between rows of the history, rounded up to a multiple of `frames`.
    pub history_rows: Option<u32>,
    /// Wall time.
    pub checkpoint_seconds: f64,
    /// Whether each frame comes with a mesh of the free surface.
    pub surface: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self { frames: 50, history_rows: None, checkpoint_seconds: 300.0, surface: false }
    }
}

impl Definition {
    /// As stated, or else as the first vector in the scene implies.
    pub fn dimensions(&self) -> usize {
        let shapes =
            self.fill.iter().map(|fill| &fill.shape).chain(self.walls.iter().map(|wall| &wall.shape));
        let vectors = self.gravity.iter().chain(self.inlets.iter().map(|inlet| &inlet.direction));
        let implied = shapes.filter_map(Shape::dimensions).chain(vectors.map(|vector| vector.0.len()));
        self.dimensions.into_iter().chain(implied).next().unwrap_or(if self.axisymmetric { 2 } else { 3 })
    }

    /// Whether masses, energies and forces are per metre of depth.
    pub fn is_planar(&self) -> bool {
        self.dimensions() == 2 && !self.axisymmetric
    }

    pub fn measures_load(&self) -> bool {
        self.probes.iter().any(|probe| probe.measure.is_load())
    }

    pub fn measures_heat(&self) -> bool {
        self.probes.iter().any(|probe| matches!(probe.measure, Measure::HeatFlow { .. }))
    }

    /// For a name that has passed the check.
    pub fn wall_number(&self, name: &str) -> usize {
        self.walls.iter().position(|wall| wall.name.as_deref() == Some(name)).unwrap_or(0)
    }

    /// The number of the wall on which a probe rides.
    pub fn carrier_of(&self, probe: &Probe) -> Option<usize> {
        probe.wall.as_deref().map(|name| self.wall_number(name))
    }

    /// Whether it states one.
    pub fn has_wall_law(&self) -> bool {
        self.walls.iter().any(|wall| matches!(wall.condition, Condition::WallLaw { .. }))
    }

    pub fn has_swirl(&self) -> bool {
        self.fill.iter().any(|fill| fill.spin.is_some())
            || self.inlets.iter().any(|inlet| inlet.spin.is_some())
            || self.walls.iter().any(|wall| wall.spin.is_some())
    }

    pub fn has_tracer(&self) -> bool {
        self.fill.iter().any(|fill| fill.tracer.is_some())
            || self.inlets.iter().any(|inlet| inlet.tracer.is_some())
    }

    pub fn has_openings(&self) -> bool {
        !self.inlets.is_empty() || !self.outlets.is_empty()
    }

    pub fn has_domain(&self) -> bool {
        self.domain.iter().flat_map(Ranges::axes).any(Option::is_some)
    }

    pub fn gravity(&self) -> DVec3 {
        self.gravity.as_ref().map_or(DVec3::ZERO, Point::vector)
    }

    /// With any that is balanced.
    pub fn whole_gravity(&self) -> DVec3 {
        self.gravity() + self.balanced_gravity
    }

    /// Against gravity, or along the last axis without it.
    pub fn up(&self) -> DVec3 {
        (-self.whole_gravity()).normalize_or(DVec3::AXES[self.dimensions() - 1])
    }
}
