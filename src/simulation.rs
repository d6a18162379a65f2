//! A scene on a back end, advanced through time.

use crate::error::{Error, ErrorKind, Result, point, rounded};
use crate::limits;
use crate::options::Options;
use crate::placement::{self, Placement, Started};
use crate::scene::{Measure, Scene};
use crate::setup::{self, Setup};
use crate::snapshot::Snapshot;
use crate::solver::clock::Clock;
use crate::solver::fields::State;
use crate::solver::instruments::Logged;
use crate::solver::regrading::regrade;
use crate::solver::step::{Fault, Quantity};
use crate::solver::{STEPS_AHEAD, Solver};
use glam::DVec3;
use std::cell::LazyCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long one call into a back end should last: well inside a desktop's GPU watchdog, and short
/// enough to answer Ctrl-C at once.
const BURST: Duration = Duration::from_millis(100);

/// A running simulation.
pub struct Simulation {
    pub(crate) setup: Arc<Setup>,
    pub(crate) placement: Placement,
    solver: Box<dyn Solver>,
    pub(crate) clock: Clock,
    /// Steps in the next call into the back end.
    burst: u32,
    failure: Option<Error>,
    warnings: Vec<String>,
}

impl Simulation {
    /// Seeds the scene's particles and starts a back end.
    pub fn new(scene: &Scene, options: &Options) -> Result<Self> {
        let (setup, state) = setup::prepare(scene)?;
        Self::start(setup.into(), &state, None, options)
    }

    /// With a clock, continues from a state that a solver gave.
    pub(crate) fn start(
        setup: Arc<Setup>,
        state: &State,
        clock: Option<Clock>,
        options: &Options,
    ) -> Result<Self> {
        let (Started { solver, clock, fault }, placement) = placement::start(&setup, state, clock, options)?;
        let warnings = [&setup.warnings[..], &placement.passed_over].concat();
        let mut simulation = Self { setup, placement, solver, clock, burst: 1, failure: None, warnings };
        simulation.judge(Ok(fault)).map(|()| simulation)
    }

    /// In seconds.
    pub fn time(&self) -> f64 {
        self.clock.time() * self.setup.model.units.time()
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.clock.step
    }

    /// The name of the GPU or processor in use.
    pub fn device(&self) -> &str {
        &self.placement.device
    }

    /// What set-up found doubtful about the scene, and why any GPU was passed over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Steps to exactly `time`, in seconds. A time already passed takes no step. After an error,
    /// the simulation cannot go on.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        if !time.is_finite() {
            return Err(Error::input(format!("cannot advance to t = {time}; give a finite time")));
        }
        while !self.has_reached(time) {
            self.advance_towards(time, u64::MAX)?;
        }
        Ok(())
    }

    pub(crate) fn has_reached(&self, time: f64) -> bool {
        self.time() >= time * (1.0 - 1e-14)
    }

    /// Takes a burst of at most `steps` steps. How bursts fall does not change the result.
    pub(crate) fn advance_towards(&mut self, time: f64, steps: u64) -> Result<()> {
        self.aim(time);
        self.take_burst(steps, |solver, clock, steps| solver.advance(clock, steps))
    }

    /// The same, towards the first of `times`. A back end that measures rows adds one to `rows` at each of
    /// them that it reaches, and goes on to the next.
    pub(crate) fn advance_through(
        &mut self,
        times: &[f64],
        steps: u64,
        rows: &mut Vec<Logged>,
    ) -> Result<()> {
        self.aim(times[0]);
        let stops: Vec<f64> = times.iter().map(|time| time / self.setup.model.units.time()).collect();
        self.take_burst(steps, |solver, clock, steps| match solver.logger() {
            Some(logger) if clock.target == stops[0] => {
                let (logged, fault) = logger.advance_through(clock, steps, &stops)?;
                rows.extend(logged);
                Ok(fault)
            }
            _ => solver.advance(clock, steps),
        })
    }

    /// Fails if the particles have passed a limit. The state can still be read after that.
    pub(crate) fn make_room(&mut self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let (Setup { scene, model, most_particles, .. }, traffic) = (&*self.setup, self.clock.traffic);
        let count = traffic.present(model.fluid_count);
        let cause = if count as u64 > *most_particles {
            match scene.max_particles.filter(|limit| limit == most_particles) {
                Some(limit) => {
                    format!("more than the {limit} of `max_particles`. Raise that, or add an outlet")
                }
                None => format!(
                    "and {most_particles} fit in the memory that this process may use. Give it more, or start again with an outlet or a larger spacing"
                ),
            }
        } else if traffic.admitted > limits::ADMITTED {
            format!(
                "but its inlets have used up the {} ids that a run has. Start another run from the last frame",
                limits::ADMITTED
            )
        } else {
            return self.solver.make_room(&self.clock);
        };
        Err(Error::failed(format!(
            "at t = {} s the run has {count} particles, {cause}.",
            rounded(self.time())
        )))
    }

    fn take_burst(
        &mut self,
        steps: u64,
        advance: impl FnOnce(&mut dyn Solver, &mut Clock, u32) -> Result<Option<Fault>>,
    ) -> Result<()> {
        self.make_room()?;
        let steps = steps.min(self.regrade()?);
        let (steps, started, first) = (steps.min(self.burst.into()) as u32, Instant::now(), self.clock.step);
        let outcome = match self.failure.clone() {
            Some(failure) => Err(failure),
            None => advance(&mut *self.solver, &mut self.clock, steps),
        };
        self.judge(outcome)?;
        let pace = (self.clock.step - first) as f64 / started.elapsed().as_secs_f64();
        self.burst = ((pace * BURST.as_secs_f64()) as u32).clamp(1, (4 * self.burst).min(1024));
        Ok(())
    }

    /// Splits and merges rings if that is due. Returns the steps until it is due again.
    fn regrade(&mut self) -> Result<u64> {
        if !self.setup.model.constants.axisymmetric {
            return Ok(u64::MAX);
        }
        if self.clock.step >= self.clock.next_regrading {
            let mut clock = self.clock;
            if let Some(state) = regrade(&self.setup.model, &self.solver.state()?, &mut clock) {
                self.solver.replace(&state, &clock)?;
            }
            self.clock = clock;
        }
        Ok(self.clock.next_regrading - self.clock.step)
    }

    pub(crate) fn measures_rows(&mut self) -> bool {
        self.solver.logger().is_some()
    }

    /// A row for the present state, from a back end that measures them.
    pub(crate) fn measure(&mut self) -> Result<Option<Logged>> {
        self.solver.logger().map(|logger| logger.measure(&self.clock)).transpose()
    }

    fn aim(&mut self, time: f64) {
        let (model, now) = (&self.setup.model, self.clock.time());
        let goal = time / model.units.time();
        if self.clock.remaining == 0.0 || self.clock.target > goal * (1.0 + 1e-14) {
            let rate = model.constants.step_rate(self.clock.rate);
            let legs = ((goal - now) * rate / STEPS_AHEAD).ceil();
            self.clock.target = if legs > 1.0 { now + (goal - now) / legs } else { goal };
            self.clock.remaining = self.clock.target - now;
        }
    }

    /// Takes about `steps` steps, and returns the seconds that each stage took in one.
    /// For this crate's benchmarks; it is no part of the library's interface.
    #[doc(hidden)]
    pub fn profile(&mut self, steps: u32) -> Result<Vec<(&'static str, f64)>> {
        self.aim(self.time() + 1e3 * self.setup.expected_step);
        self.make_room()?;
        let first = self.clock.step;
        let stages = self.solver.profile(&mut self.clock, steps)?;
        Ok(stages
            .into_iter()
            .map(|(name, seconds)| (name, seconds / (self.clock.step - first) as f64))
            .collect())
    }

    /// Copies the particles from the back end.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.failure.clone().map_or(Ok(()), Err)?;
        Ok(Snapshot::new(self.setup.model.clone(), self.solver.state()?, self.clock))
    }

    /// For each probe, the force in N or the torque in N m that it measures, if any. In a plane, per metre of depth.
    pub(crate) fn wall_loads(&mut self) -> Result<Vec<DVec3>> {
        let Setup { scene, model, .. } = &*self.setup;
        let reactions = if scene.measures_load() { self.solver.reactions()? } else { Vec::new() };
        let free = if model.has_free_bodies() && scene.measures_load() {
            self.solver.state()?.bodies
        } else {
            Vec::new()
        };
        let poses = LazyCell::new(|| model.poses(self.clock.time(), self.clock.dt, &free));
        let unit = model.particle_mass() * model.units.acceleration();
        let load = |wall, about| model.load_on(scene.wall_number(wall), about, &reactions, &poses);
        let loads = scene.probes.iter().map(|probe| match &probe.measure {
            Measure::Force { wall } => load(wall, DVec3::ZERO)[0] * unit,
            Measure::Torque { wall, about } => {
                load(wall, model.units.to_solver(about.vector()))[1] * unit * model.units.length
            }
            _ => DVec3::ZERO,
        });
        Ok(loads.collect())
    }

    fn judge(&mut self, outcome: Result<Option<Fault>>) -> Result<()> {
        self.failure = outcome.map_or_else(Some, |fault| fault.map(|fault| self.describe(fault)));
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn describe(&mut self, fault: Fault) -> Error {
        let (model, numerics) = (&self.setup.model, &self.setup.scene.numerics);
        let position =
            self.solver.state().ok().and_then(|state| Some(state.position[state.index_of(fault.id)?]));
        let place = position.map_or("an unknown place".into(), |position| {
            point(model.units.to_metres(model.space.point(position, [0.0; 3])), model.dimensions())
        });
        let stiffen = format!(
            "raise numerics.sound_speed from {} m/s, and check that no wall crushes the fluid",
            rounded(model.units.speed)
        );
        let (what, mend) = match fault.quantity {
            Quantity::Position => {
                ("left the range of positions", "add a wall that catches the fluid, or a `domain`".into())
            }
            Quantity::Speed => ("reached three times the speed of sound", stiffen),
            Quantity::Density => ("has a density far from that at rest", stiffen),
            Quantity::Stress => (
                "has a stress that grows without bound",
                "use a fluid model with finite stretch, such as FeneP, or halve numerics.courant".into(),
            ),
            Quantity::Acceleration => (
                "has an acceleration that grows without bound",
                "halve numerics.courant, and check the scene's formulas".into(),
            ),
        };
        let mend = match fault.quantity {
            Quantity::Position => mend,
            _ if numerics.time_step.is_some() => {
                "remove numerics.time_step, so that the step follows the flow".into()
            }
            _ if numerics.courant > 0.6 => "lower numerics.courant to 0.6".into(),
            _ => mend,
        };
        let message = format!(
            "the run blew up at t = {} s (step {}): particle {} at {place} {what}. Likely mend: {mend}.",
            rounded(self.time()),
            self.clock.step,
            fault.id
        );
        Error::new(ErrorKind::BlowUp, message)
    }
}
