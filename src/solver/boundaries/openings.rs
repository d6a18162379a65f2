//! A run's inlets and outlets. Each face is shared among columns, one particle wide. A column reads the
//! fluid in front of it, and feeds a new particle in at the back whenever it has moved on by one.

use super::walls::Body;
use crate::formula::Expression;
use crate::physics::opening::{Condition, Prescribed};
use crate::solver::space::Space;
use crate::solver::space::outline::{OUTSIDE, Outline};
use bytemuck::{Pod, Zeroable};
use glam::DVec3;

/// A column's phase counts this many to a particle.
pub const WHOLE_PHASE: i32 = 1 << 30;
/// In smoothing lengths. A particle that is no deeper than this behind a face has come through it.
pub const CATCHING_DEPTH: f64 = 1.0;
/// In smoothing lengths, the rounding that a new particle's depth may have.
pub const DEPTH_SLACK: f64 = 1e-3;
/// In spacings. A new particle copies the one nearest to a point this far behind the face: the last of its
/// own column to go in. So the buffer is a duct without end, in which a polymer's stress develops.
pub const PARENT_DEPTH: f64 = 0.2;
/// In spacings. With no particle this near that point, the column is empty.
pub const OCCUPIED: f64 = 0.9;

/// The formulas of an inlet or an outlet.
#[derive(Clone)]
pub struct Supply {
    /// Each column scales it by its profile.
    pub velocity: [Expression; 3],
    pub pressure: Expression,
    pub tracer: Option<Expression>,
    pub temperature: Option<Expression>,
    pub spin: Option<Expression>,
}

impl Supply {
    pub fn at(&self, point: DVec3, time: f64) -> Prescribed {
        let velocity =
            DVec3::from_array(self.velocity.each_ref().map(|formula| formula.evaluate(point, time)));
        let [tracer, temperature, spin] =
            self.carried().map(|formula| formula.map_or(0.0, |own| own.evaluate(point, time)));
        Prescribed { velocity, pressure: self.pressure.evaluate(point, time), tracer, temperature, spin }
    }

    /// What entering fluid is given, in the order of `Prescribed`.
    pub fn carried(&self) -> [Option<&Expression>; 3] {
        [&self.tracer, &self.temperature, &self.spin].map(Option::as_ref)
    }
}

#[derive(Clone)]
pub struct Opening {
    pub condition: Condition,
    pub supply: Supply,
    /// Its numbers are those of the nearest columns.
    pub outline: Outline,
    /// The number of the wall whose translation it follows.
    pub carrier: Option<usize>,
    pub is_inlet: bool,
    pub relaxes_polymer: bool,
    /// That which an inlet gives.
    pub fluid: usize,
    /// From one particle of a column to the next.
    pub pitch: f64,
    /// The depth of the buffer: a whole number of pitches.
    pub depth: f64,
    pub columns: usize,
}

/// How far an opening has moved with its wall at the start of a step and at the end, and its velocity between. Its outline, its
/// feet and its formulas are all in its own frame.
#[derive(Clone, Copy, Default)]
pub struct Ride {
    pub before: DVec3,
    pub after: DVec3,
    pub velocity: DVec3,
}

impl Opening {
    /// For a step of `dt` that ends at `time`.
    #[inline]
    pub fn ride(&self, bodies: &[Body], time: f64, dt: f64) -> Ride {
        self.carrier.map_or(Ride::default(), |wall| {
            let [after, rate, acceleration] = bodies[wall].translation(time);
            let velocity = rate - acceleration * (dt / 2.0);
            Ride { before: after - velocity * dt, after, velocity }
        })
    }
}

/// Where a column meets its face.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Foot {
    pub position: [i32; 3],
    pub opening: u32,
    pub profile_slope: [f32; 3],
    pub profile: f32,
}

/// What a column carries from step to step.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Feed {
    /// How far its last particle has come from the back of the buffer.
    pub phase: i32,
    /// See `Opening::absorb`. All of a face's columns have the same.
    pub settled: f32,
}

#[derive(Clone, Default)]
pub struct Openings {
    /// The inlets, and then the outlets. A particle's `opening` is one more than its index here.
    pub all: Vec<Opening>,
    pub feet: Vec<Foot>,
    /// The particles that the buffers start with.
    pub buffered: usize,
}

/// What has become of a particle in a drift.
#[derive(Clone, Copy, PartialEq)]
pub enum Passage {
    Stayed,
    /// From the fluid into the buffer of this opening.
    Caught(usize),
    Released(usize),
    /// Out of the back of its buffer.
    Drained,
}

impl Openings {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The one in whose buffer a particle with this `opening` is.
    #[inline]
    pub fn holding(&self, opening: f32) -> Option<&Opening> {
        self.all.get((opening as usize).checked_sub(1)?)
    }

    /// Whether a point is in the buffer of an opening whose pressure the scene gives.
    pub fn is_held(&self, space: &Space, bodies: &[Body], time: f64, position: DVec3) -> bool {
        self.all.iter().filter(|opening| opening.condition.holds_pressure && opening.condition.draws).any(
            |opening| {
                let (depth, column) =
                    opening.outline.locate(space, position - opening.ride(bodies, time, 0.0).after);
                (0.0..opening.depth).contains(&depth) && column != OUTSIDE
            },
        )
    }

    pub fn passage(
        &self,
        space: &Space,
        bodies: &[Body],
        time: f64,
        opening: f32,
        position: DVec3,
    ) -> Passage {
        let locate = |opening: &Opening| {
            opening.outline.locate(space, position - opening.ride(bodies, time, 0.0).after)
        };
        if let Some(own) = self.holding(opening) {
            let (depth, column) = locate(own);
            return match (depth > own.depth + DEPTH_SLACK, depth < 0.0 || column == OUTSIDE) {
                (true, _) => Passage::Drained,
                (_, true) => Passage::Released(opening as usize - 1),
                _ => Passage::Stayed,
            };
        }
        let catches = |opening: &Opening| {
            let (depth, column) = locate(opening);
            (0.0..CATCHING_DEPTH).contains(&depth) && column != OUTSIDE
        };
        self.all.iter().position(catches).map_or(Passage::Stayed, Passage::Caught)
    }
}
