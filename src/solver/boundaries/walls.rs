//! The motion of walls: prescribed, or that of a free body.

use crate::formula::{Expression, TIME};
use crate::physics::rigid::{FreeState, Rigid};
use crate::physics::slip::SlipLaw;
use crate::physics::terms::pairs::{Surface, Thermal, Wetting};
use crate::physics::wall_law::WallLaw;
use crate::scene::{Wall, expressions};
use crate::solver::space::Space;
use crate::solver::units::Units;
use glam::{DAffine3, DMat3, DVec3};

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
    /// With one, it counts as free-slip in all else.
    pub wall_law: Option<WallLaw>,
    pub surface: Surface,
    pub pivot: DVec3,
    /// Along x, y and z.
    pub tracks: [Track; 3],
    /// The angle about each of its axes; see `Rotation::turns`. An axis that it lacks is zero.
    pub turns: [Track; 3],
    pub axes: [DVec3; 3],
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
        let offsets = expressions(&wall.translation).map(|formula| units.convert(&formula, units.length));
        let turns = rotation.map_or(Vec::new(), |rotation| rotation.turns());
        let angle = |turn: usize| {
            turns.get(turn).map_or(Expression::number(0.0), |own| units.convert(&own.1.expression, 1.0))
        };
        let slide = expressions(&wall.slide).map(|formula| units.convert(&formula, units.speed));
        let is_uneven = slide.iter().any(|formula| (0..TIME).any(|axis| formula.uses(axis)));
        let [advancing, receding] =
            wall.angles().unwrap_or([90.0; 2]).map(|degrees| (90.0 - degrees).to_radians().sin());
        Self {
            no_slip: f64::from(wall.condition.grips()),
            slip: None,
            wall_law: None,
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
            tracks: offsets.map(Track::new),
            turns: [0, 1, 2].map(angle).map(Track::new),
            axes: [0, 1, 2].map(|turn| turns.get(turn).map_or(DVec3::ZERO, |own| own.0)),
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
        self.rigid.is_some()
            || self.tracks.iter().chain(&self.turns).any(|track| track.derivatives[0].uses(TIME))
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

    /// The friction of its law of the wall, over the speed of fluid at a height.
    pub fn drag(&self, speed: f64, height: f64) -> f64 {
        self.wall_law.map_or(0.0, |law| law.drag(speed, height))
    }

    /// Takes each of its points from where it starts to where it is in a pose.
    pub fn carriage(&self, pose: &Pose) -> DAffine3 {
        DAffine3::from_mat3_translation(pose.rotation, self.pivot + pose.offset - pose.rotation * self.pivot)
    }

    /// The velocity of a point that it carries, without any sliding.
    pub fn velocity_at(&self, pose: &Pose, at: DVec3) -> DVec3 {
        pose.velocity - self.sliding(pose.time) + pose.spin.cross(at - self.pivot - pose.offset)
    }

    fn sliding(&self, time: f64) -> DVec3 {
        DVec3::from_array(self.slide.each_ref().map(|formula| formula.at_time(time)))
    }

    /// The offset, the velocity and the acceleration of its translation alone.
    pub fn translation(&self, time: f64) -> [DVec3; 3] {
        let [x, y, z] = [0, 1, 2].map(|axis| self.tracks[axis].at(time));
        [0, 1, 2].map(|order| DVec3::new(x[order], y[order], z[order]))
    }

    /// By its formulas, so a free body stays where it starts.
    pub fn pose(&self, time: f64) -> Pose {
        let [offset, velocity, acceleration] = self.translation(time);
        let (mut rotation, mut spin, mut spin_rate) = (DMat3::IDENTITY, DVec3::ZERO, DVec3::ZERO);
        for (own, turn) in self.axes.into_iter().zip(&self.turns).filter(|(axis, _)| *axis != DVec3::ZERO) {
            let ([angle, rate, second_rate], axis) = (turn.at(time), rotation * own);
            spin_rate += axis * second_rate + spin.cross(axis) * rate;
            spin += axis * rate;
            rotation *= DMat3::from_axis_angle(own, angle);
        }
        let (velocity, swirl) = (velocity + self.sliding(time), self.swirl.at_time(time));
        Pose { time, offset, rotation, velocity, spin, swirl, acceleration, spin_rate }
    }
}
