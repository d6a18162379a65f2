//! The motion of walls: prescribed, or that of a free body.

use crate::formula::{Expression, TIME};
use crate::physics::rigid::{FreeState, Rigid};
use crate::physics::slip::SlipLaw;
use crate::physics::terms::pairs::{Surface, Thermal, Wetting};
use crate::scene::{Condition, Wall, expressions};
use crate::solver::space::Space;
use crate::solver::units::Units;
use glam::{DMat3, DVec3};

/// One coordinate of a motion, with its first two derivatives in time.
#[derive(Clone)]
pub struct Track {
    pub derivatives: [Expression; 3],
    /// The value at t = 0, when the wall is where its shape says.
    pub start: f64,
}

impl Track {
    fn new(value: Expression) -> Self {
        let rate = value.rate();
        let second = rate.rate();
        Self { start: value.at_time(0.0), derivatives: [value, rate, second] }
    }

    fn at(&self, time: f64) -> [f64; 3] {
        let [value, rate, second] = self.derivatives.each_ref().map(|formula| formula.at_time(time));
        [value - self.start, rate, second]
    }
}

/// A rigid wall.
#[derive(Clone)]
pub struct Body {
    /// 1 for no slip, 0 for free slip.
    pub no_slip: f64,
    /// With one, it counts as no-slip in all else.
    pub slip: Option<SlipLaw>,
    pub surface: Surface,
    pub pivot: DVec3,
    pub axis: DVec3,
    /// Along x, y and z, then the angle.
    pub tracks: [Track; 4],
    /// The velocity of a surface that slides as a whole, or else zero.
    pub slide: [Expression; 3],
    /// The velocity of one that slides otherwise in each place.
    pub uneven_slide: Option<[Expression; 3]>,
    /// The angular velocity of a wall that turns in place about the axis of symmetry.
    pub swirl: Expression,
    /// If the fluid moves it.
    pub rigid: Option<Rigid>,
}

impl FreeState {
    /// How far the pivot has moved.
    pub fn moved(&self, space: &Space) -> DVec3 {
        space.point(self.offset, self.carry.get().as_vec3().to_array())
    }

    /// After a step of `dt`.
    pub fn pose(&self, space: &Space, time: f64, dt: f64) -> Pose {
        let (acceleration, spin_rate) = (self.felt_acceleration.get(), self.felt_spin_rate.get());
        Pose {
            time,
            offset: self.moved(space),
            rotation: DMat3::from_quat(self.rotation()),
            velocity: self.velocity.get() + acceleration * (dt / 2.0),
            spin: self.spin.get() + spin_rate * (dt / 2.0),
            swirl: 0.0,
            acceleration,
            spin_rate,
        }
    }
}

pub struct Pose {
    pub time: f64,
    pub offset: DVec3,
    pub rotation: DMat3,
    /// The velocity of the surface, sliding included.
    pub velocity: DVec3,
    pub spin: DVec3,
    /// See `Body`. It moves no particle.
    pub swirl: f64,
    pub acceleration: DVec3,
    pub spin_rate: DVec3,
}

impl Body {
    pub fn new(number: usize, wall: &Wall, units: &Units) -> Self {
        let rotation = wall.rotation.as_ref();
        let [x, y, z] = expressions(&wall.translation).map(|formula| units.convert(&formula, units.length));
        let angle = rotation
            .map_or(Expression::number(0.0), |rotation| units.convert(&rotation.radians.expression, 1.0));
        let slide = expressions(&wall.slide).map(|formula| units.convert(&formula, units.speed));
        let is_uneven = slide.iter().any(|formula| (0..TIME).any(|axis| formula.uses(axis)));
        let [advancing, receding] =
            wall.angles().unwrap_or([90.0; 2]).map(|degrees| (90.0 - degrees).to_radians().sin());
        Self {
            no_slip: f64::from(wall.condition != Condition::FreeSlip),
            slip: None,
            surface: Surface {
                wetting: Wetting {
                    cosine: advancing.midpoint(receding),
                    hysteresis: (receding - advancing) / 2.0,
                },
                thermal: wall.temperature.map(|temperature| Thermal {
                    temperature: temperature - units.temperature,
                    resistance: wall
                        .heat_transfer
                        .map_or(0.0, |coefficient| units.heat_transfer() / coefficient),
                    wall: number as f64,
                }),
            },
            pivot: rotation.map_or(DVec3::ZERO, |rotation| units.to_solver(rotation.center.vector())),
            axis: rotation
                .and_then(|rotation| rotation.axis.as_ref())
                .map_or(DVec3::Z, |axis| axis.vector().normalize()),
            tracks: [x, y, z, angle].map(Track::new),
            swirl: wall.spin.as_ref().map_or(Expression::number(0.0), |spin| {
                units.convert(&spin.expression, units.time().recip())
            }),
            rigid: None,
            uneven_slide: is_uneven.then(|| slide.clone()),
            slide: if is_uneven { expressions(&None) } else { slide },
        }
    }

    /// Whether its particles' positions or velocities change.
    pub fn moves(&self) -> bool {
        let mut slides = self.slide.iter().chain(self.uneven_slide.iter().flatten()).chain([&self.swirl]);
        self.changes_place() || slides.any(|formula| formula.uses(TIME))
    }

    /// Whether formulas move its surface, so that it can do work without end.
    pub fn drives(&self) -> bool {
        let slides =
            self.uneven_slide.is_some() || !self.slide.iter().chain([&self.swirl]).all(Expression::is_zero);
        self.rigid.is_none() && (slides || self.changes_place())
    }

    pub fn changes_place(&self) -> bool {
        self.rigid.is_some() || self.tracks.iter().any(|track| track.derivatives[0].uses(TIME))
    }

    /// What `Pose::velocity` lacks at a point of the surface.
    #[inline]
    pub fn local_slide(&self, at: DVec3, time: f64) -> DVec3 {
        self.uneven_slide.as_ref().map_or(DVec3::ZERO, |formulas| {
            DVec3::from_array(formulas.each_ref().map(|formula| formula.evaluate(at, time)))
        })
    }

    /// The most velocity that a unit impulse gives the point at which it acts.
    pub fn mobility(&self) -> f64 {
        self.rigid.as_ref().map_or(0.0, |rigid| rigid.mobility)
    }

    /// The slip length under fluid that has this speed at a height.
    pub fn slip_length(&self, speed: f64, height: f64) -> f64 {
        self.slip.as_ref().map_or(0.0, |law| law.length(speed, height))
    }

    /// The offset, the velocity and the acceleration of its translation alone.
    pub fn translation(&self, time: f64) -> [DVec3; 3] {
        let [x, y, z] = [0, 1, 2].map(|axis| self.tracks[axis].at(time));
        [0, 1, 2].map(|order| DVec3::new(x[order], y[order], z[order]))
    }

    /// By its formulas, so a free body stays where it starts.
    pub fn pose(&self, time: f64) -> Pose {
        let [x, y, z, angle] = self.tracks.each_ref().map(|track| track.at(time));
        let linear = |order: usize| DVec3::new(x[order], y[order], z[order]);
        Pose {
            time,
            offset: linear(0),
            rotation: DMat3::from_axis_angle(self.axis, angle[0]),
            velocity: linear(1)
                + DVec3::from_array(self.slide.each_ref().map(|formula| formula.at_time(time))),
            spin: self.axis * angle[1],
            swirl: self.swirl.at_time(time),
            acceleration: linear(2),
            spin_rate: self.axis * angle[2],
        }
    }
}
