//! The bookkeeping of a step on the host: its length, what it found, and whether it blew up.

use crate::physics::constants::Constants;
use crate::physics::time_step;
use crate::physics::tuning::{self, Tuning};
use crate::solver::model::Model;
use crate::solver::space::subdomain::Load;
use crate::solver::state::clock::Clock;
use crate::solver::state::traffic::Traffic;
use serde::{Deserialize, Serialize};

/// A run has blown up when rho/rho0 - 1 leaves this range.
pub const EXCESS_RANGE: (f64, f64) = (-0.7, 1.0);
/// Or when a particle is faster than this many times the speed of sound.
pub const LARGEST_SPEED: f64 = 3.0;

/// What went out of bounds. The shaders use the same numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Quantity {
    Position,
    Speed,
    Density,
    Stress,
    Acceleration,
}

/// The least fault is the one reported, so that the choice does not depend on threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fault {
    pub quantity: Quantity,
    pub id: u32,
}

/// What every stage needs to know of the current step.
#[derive(Clone, Copy)]
pub struct Tick {
    pub dt: f64,
    /// From the middle of the last step to the middle of this one.
    pub kick: f64,
    /// At the end of the step.
    pub time: f64,
    pub tuning: Tuning,
    pub reinitialises: bool,
    /// As in `Traffic`, before this step.
    pub admitted: u32,
}

/// The extremes and the sums found over particles in a step.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Extremes {
    rate: f64,
    speed: f64,
    excess: f64,
    /// The sum of `tuning::tallied`, in whole numbers.
    pub tally: i64,
    /// The particles that the step ended with.
    pub count: usize,
    pub traffic: Traffic,
    fault: Option<Fault>,
}

impl Extremes {
    #[inline]
    pub fn require(&mut self, holds: bool, id: u32, quantity: Quantity) {
        if !holds {
            *self = self.merged(Self { fault: Some(Fault { quantity, id }), ..Self::default() });
        }
    }

    #[inline]
    pub fn note_kinematics(
        &mut self,
        constants: &Constants,
        id: u32,
        [speed, excess, rate]: [f64; 3],
        sound: f64,
    ) {
        self.require(speed < LARGEST_SPEED * sound, id, Quantity::Speed);
        self.require(excess > EXCESS_RANGE.0 && excess < EXCESS_RANGE.1, id, Quantity::Density);
        self.note_rate(constants, id, rate, Quantity::Stress);
        self.note_peaks(speed, excess.abs(), rate);
    }

    #[inline]
    pub fn note_rate(&mut self, constants: &Constants, id: u32, rate: f64, quantity: Quantity) {
        self.require(rate < constants.facts.collapse_rate, id, quantity);
        self.rate = self.rate.max(rate);
    }

    /// For particles that are known to be within bounds.
    #[inline]
    pub fn note_peaks(&mut self, speed: f64, excess: f64, rate: f64) {
        (self.speed, self.excess) = (self.speed.max(speed), self.excess.max(excess));
        self.rate = self.rate.max(rate);
    }

    pub fn merged(self, other: Self) -> Self {
        Self {
            rate: self.rate.max(other.rate),
            speed: self.speed.max(other.speed),
            excess: self.excess.max(other.excess),
            tally: self.tally + other.tally,
            count: self.count + other.count,
            traffic: self.traffic.merged(&other.traffic),
            fault: self.fault.into_iter().chain(other.fault).min(),
        }
    }

    fn record(mut self, model: &Model, clock: &mut Clock) -> Option<Fault> {
        if model.share.is_some() {
            let (all, admitted) = (model.comm.gather(self), self.traffic.admitted);
            clock.load = Load::of(&all.iter().map(|found| found.count).collect::<Vec<_>>());
            self = all.into_iter().fold(Self::default(), Self::merged);
            // Every process admits every new particle.
            self.traffic.admitted = admitted;
        }
        (clock.rate, clock.top_speed, clock.top_excess) = (self.rate, self.speed, self.excess);
        if clock.step.is_multiple_of(tuning::TALLY_INTERVAL) {
            clock.mean_excess = self.tally as f64 / (tuning::TALLY_SCALE * self.count.max(1) as f64);
        }
        clock.traffic = clock.traffic.merged(&self.traffic);
        self.fault
    }
}

pub fn prime(model: &Model, clock: &mut Clock, step: impl FnOnce(Tick) -> Extremes) -> Option<Fault> {
    let tuning = tuning::tune(&model.constants, clock.survey(), clock.sound(), 0.0);
    step(Tick {
        dt: 0.0,
        kick: 0.0,
        time: clock.time(),
        tuning,
        reinitialises: false,
        admitted: clock.traffic.admitted,
    })
    .record(model, clock)
}

pub fn advance(
    model: &Model,
    clock: &mut Clock,
    steps: u32,
    mut step: impl FnMut(Tick) -> Extremes,
) -> Option<Fault> {
    (0..steps)
        .map_while(|_| {
            (clock.remaining > 0.0).then(|| step(tick(&model.constants, clock)).record(model, clock))
        })
        .flatten()
        .next()
}

fn tick(constants: &Constants, clock: &mut Clock) -> Tick {
    let (dt, remaining) = time_step::next_step(constants, clock.rate, clock.remaining, clock.step);
    let kick = time_step::kick(constants, clock.dt, dt);
    let tuning = tuning::tune(constants, clock.survey(), clock.sound(), dt);
    *clock = Clock { step: clock.step + 1, remaining, dt, stiffening: tuning.sound - 1.0, ..*clock };
    let (reinitialises, admitted) = (constants.reinitialises_at(clock.step), clock.traffic.admitted);
    Tick { dt, kick, time: clock.time(), tuning, reinitialises, admitted }
}
