//! A scene on a back end, advanced through time.

pub mod blow_up;
pub mod capacity;
pub mod placement;

use crate::audit::{Audit, Reading, Verdict};
use crate::communicator::Communicator;
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::limits;
use crate::options::Options;
use crate::physics::constants::SUPPORT;
use crate::scene::{Measure, Scene};
use crate::setup::Setup;
use crate::snapshot::{Pending, Snapshot};
use crate::solver::decomposition::bisection::divide;
use crate::solver::decomposition::costs::Meter;
use crate::solver::decomposition::transfer;
use crate::solver::host::step::Fault;
use crate::solver::measure::budget::Budget;
use crate::solver::measure::instruments::Logged;
use crate::solver::model::Model;
use crate::solver::reference::budgets::TermBudget;
use crate::solver::space::SUPPORT_QUANTA;
use crate::solver::space::subdomain::{BALANCE_INTERVAL, Division, Load, Share};
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::State;
use crate::solver::{DeviceCosts, STEPS_AHEAD, Solver};
use placement::{Placement, Started};

use glam::DVec3;
use std::borrow::Cow;
use std::cell::LazyCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long one call into a back end should last: well inside a desktop's GPU watchdog, and short
/// enough to answer Ctrl-C at once.
const BURST: Duration = Duration::from_millis(100);

/// In spacings, how far from a process's region the free surface depends on the fluid.
const SURFACE_REACH: f64 = 5.0;

/// A running simulation.
pub struct Simulation {
    pub(crate) setup: Arc<Setup>,
    /// The model of set-up, or this process's part of it.
    model: Arc<Model>,
    options: Options,
    pub(crate) placement: Placement,
    /// It is let go while space is divided again, so that memory never holds two.
    solver: Option<Box<dyn Solver>>,
    pub(crate) clock: Clock,
    /// Steps in the next call into the back end.
    burst: u32,
    failure: Option<Error>,
    warnings: Vec<String>,
    pub(crate) meter: Meter,
    pub(crate) audit: Audit,
}

impl Simulation {
    /// Seeds the scene's particles and starts a back end.
    pub fn new(scene: &Scene, options: &Options) -> Result<Self> {
        let (setup, state) = capacity::prepare(scene, options)?;
        Self::start(setup.into(), Cow::Owned(state), None, options)
    }

    /// With a clock, continues from a state that a solver gave, and from any division that it had.
    pub(crate) fn start(
        setup: Arc<Setup>,
        state: Cow<State>,
        past: Option<(Clock, Option<Division>)>,
        options: &Options,
    ) -> Result<Self> {
        let audit =
            past.as_ref().map_or(Audit::new(setup.premises.calm), |(clock, _)| Audit::after(clock.step));
        let (mut clock, division) = past.unzip();
        let division = division.flatten().filter(|division| division.regions.len() == options.comm.size());
        if let (Some(clock), None) = (&mut clock, &division) {
            clock.load = Load::default();
        }
        let (model, state) = shared_out(&setup, state, division);
        let (Started { solver, clock, fault }, placement) =
            placement::start(&setup.scene, &model, &state, clock, options)?;
        let mut simulation = Self {
            warnings: [&setup.warnings[..], &placement.passed_over].concat(),
            options: placement.repeated(options),
            solver: Some(solver),
            burst: 1,
            failure: None,
            meter: Meter::default(),
            audit,
            setup,
            model,
            placement,
            clock,
        };
        simulation.judge(Ok(fault)).map(|()| simulation)
    }

    pub(crate) fn comm(&self) -> &Communicator {
        &self.model.comm
    }

    /// Other processes are told at once if this one's back end fails.
    fn on_solver<T>(&mut self, work: impl FnOnce(&mut dyn Solver, &mut Clock) -> Result<T>) -> Result<T> {
        let solver =
            self.solver.as_deref_mut().ok_or_else(|| Error::failed("the back end did not start again"));
        solver
            .and_then(|solver| work(solver, &mut self.clock))
            .inspect_err(|error| self.model.comm.fail(error))
    }

    fn state(&mut self) -> Result<State> {
        self.on_solver(|solver, _| solver.state())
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

    /// Whether the flow has kept the laws of physics, from its start to the present.
    pub fn verdict(&mut self) -> Result<Verdict> {
        Ok(Verdict::given(&self.reasons()?))
    }

    /// Why the flow is suspect: for each law that it has broken, how much, where, since when, and what to try.
    pub fn reasons(&mut self) -> Result<Vec<String>> {
        match &self.failure {
            None => Ok(self.audit_now()?.reasons()),
            Some(_) if self.audit.runaway().is_some() => Ok(self.audit.reasons()),
            Some(error) if error.kind() == ErrorKind::BlowUp => {
                Ok([self.audit.reasons(), vec![error.to_string()]].concat())
            }
            Some(error) => Err(error.clone()),
        }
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
            return self.on_solver(|solver, clock| solver.make_room(clock));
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
        let steps = steps.min(self.take_reading()?).min(self.rebalance()?).min(self.regrade()?);
        let sent = self.comm().sent();
        let (steps, started, first) = (steps.min(self.burst.into()) as u32, Instant::now(), self.clock.step);
        let outcome = match self.failure.clone() {
            Some(failure) => Err(failure),
            None => self.on_solver(|solver, clock| advance(solver, clock, steps)),
        };
        self.judge(outcome)?;
        self.meter.note(self.clock.step - first, [sent, self.comm().sent()], self.clock.load);
        let pace = self.comm().least((self.clock.step - first) as f64 / started.elapsed().as_secs_f64());
        self.burst = ((pace * BURST.as_secs_f64()) as u32).clamp(1, (4 * self.burst).min(1024));
        Ok(())
    }

    /// Audits the flow if that is due, and fails if it has run away. Returns the steps until it is due again.
    fn take_reading(&mut self) -> Result<u64> {
        if self.audit.steps_left(self.clock.step) == 0 {
            self.audit = self.audit_now()?;
            self.failure = self.audit.runaway().filter(|_| self.setup.scene.stop_on_runaway);
            self.failure.clone().map_or(Ok(()), Err)?;
        }
        Ok(self.audit.steps_left(self.clock.step))
    }

    /// The audit as it would be after a reading of the present.
    pub(crate) fn audit_now(&mut self) -> Result<Audit> {
        let (model, clock, mut audit) = (self.model.clone(), self.clock, self.audit.clone());
        let budget = match self.measure()? {
            Some(logged) => logged.budget(&model),
            None => Budget::of(&model, &self.state()?, &clock),
        };
        audit.note(&Reading { setup: &self.setup, clock: &clock, budget });
        Ok(audit)
    }

    /// What each term has done since the start, in J and m^3. Only the reference back end knows.
    pub(crate) fn term_budgets(&self) -> Vec<TermBudget> {
        let (energy, volume) =
            (self.model.energy_unit(), self.model.particle_mass() / self.model.units.density);
        let all =
            self.solver.iter().filter_map(|solver| solver.term_budgets()).flat_map(|budgets| &budgets.0);
        all.map(|own| TermBudget { energy: own.energy * energy, volume: own.volume * volume, ..*own })
            .collect()
    }

    /// Divides space again if the work has grown uneven. Returns the steps until that is next judged.
    fn rebalance(&mut self) -> Result<u64> {
        let Some(share) = &self.model.share else { return Ok(u64::MAX) };
        if self.clock.step.is_multiple_of(BALANCE_INTERVAL) && share.division.is_outgrown(self.clock.load) {
            let state = self.state()?;
            self.clock.load = Load::default();
            let (model, state) = shared_out(&self.setup, Cow::Owned(state), None);
            if !self
                .on_solver(|solver, clock| Ok(solver.adopt(&model, &state, clock).transpose()?.is_some()))?
            {
                self.solver = None;
                let started =
                    placement::start(&self.setup.scene, &model, &state, Some(self.clock), &self.options);
                self.solver = Some(started.inspect_err(|error| model.comm.fail(error))?.0.solver);
            }
            (self.model, self.meter.redivisions) = (model, self.meter.redivisions + 1);
        }
        Ok(BALANCE_INTERVAL - self.clock.step % BALANCE_INTERVAL)
    }

    /// Splits and merges rings if that is due. Returns the steps until it is due again.
    fn regrade(&mut self) -> Result<u64> {
        if !self.setup.model.constants.facts.axisymmetric {
            return Ok(u64::MAX);
        }
        if self.clock.step >= self.clock.next_regrading {
            let model = self.model.clone();
            self.on_solver(|solver, clock| solver.regrade(&model, clock))?;
        }
        Ok(self.clock.next_regrading - self.clock.step)
    }

    pub(crate) fn measures_rows(&mut self) -> bool {
        self.solver.as_mut().is_some_and(|solver| solver.logger().is_some())
    }

    /// A row for the present state, from a back end that measures them.
    pub(crate) fn measure(&mut self) -> Result<Option<Logged>> {
        self.on_solver(|solver, clock| solver.logger().map(|logger| logger.measure(clock)).transpose())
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
        let stages = self.on_solver(|solver, clock| solver.profile(clock, steps))?;
        Ok(stages
            .into_iter()
            .map(|(name, seconds)| (name, seconds / (self.clock.step - first) as f64))
            .collect())
    }

    /// Copies the particles from the back end.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let (mut state, model) = (self.state()?, &self.model);
        if let Some(share) = &model.share {
            let surface = SURFACE_REACH * model.constants.facts.spacing / SUPPORT * f64::from(SUPPORT_QUANTA);
            state = transfer::spread(model, share, state, share.reach.max(surface as i32));
        }
        Ok(Snapshot::new(model.clone(), state, self.clock))
    }

    /// The same, dated `time`. A GPU's particles go on arriving while it takes further steps.
    pub(crate) fn begin_snapshot(&mut self, time: f64) -> Result<Pending> {
        if self.model.share.is_some() {
            let snapshot = Snapshot { time, ..self.snapshot()? };
            return Ok(Pending::new(move || Ok(snapshot)));
        }
        self.failure.clone().map_or(Ok(()), Err)?;
        let (state, model, clock) =
            (self.on_solver(|solver, _| solver.begin_state())?, self.model.clone(), self.clock);
        Ok(Pending::new(move || Ok(Snapshot { time, ..Snapshot::new(model, state()?, clock) })))
    }

    pub(crate) fn device_costs(&self) -> Option<DeviceCosts> {
        self.solver.as_ref()?.costs()
    }

    /// The same as `snapshot`, with every process's particles and walls.
    pub(crate) fn whole_snapshot(&mut self) -> Result<Snapshot> {
        let own = self.snapshot()?;
        if self.comm().is_alone() {
            return Ok(own);
        }
        let model = transfer::whole_model(&self.setup.model);
        let state = transfer::pool(self.comm(), &model.constants, &own.state, own.state.own_indices());
        Ok(Snapshot::new(model.into(), state, self.clock))
    }

    /// For each probe, the force in N or the torque in N m that it measures, if any. In a plane, per metre of depth.
    pub(crate) fn wall_loads(&mut self) -> Result<Vec<DVec3>> {
        let (setup, model) = (self.setup.clone(), self.model.clone());
        let (scene, mut reactions, mut free) = (&setup.scene, Vec::new(), Vec::new());
        if scene.measures_load() {
            (reactions, free) = self.on_solver(|solver, _| Ok((solver.reactions()?, solver.bodies()?)))?;
        }
        let poses = LazyCell::new(|| model.poses(self.clock.time(), self.clock.dt, &free));
        let unit = model.particle_mass() * model.units.acceleration();
        let load = |wall, about| model.load_on(scene.wall_number(wall), about, &reactions, &poses);
        let loads = scene.probes.iter().map(|probe| match &probe.measure {
            Measure::Force { wall } => load(wall, DVec3::ZERO)[0] * unit,
            Measure::Torque { wall, about } => {
                let about = model.units.to_solver(about.vector());
                let carried = |wall: usize| model.bodies[wall].carriage(&poses[wall]).transform_point3(about);
                load(wall, scene.carrier_of(probe).map_or(about, carried))[1] * unit * model.units.length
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
        let own = self.state().ok().and_then(|state| {
            Some(state.position[state.index_of(fault.id).filter(|index| !state.is_ghost(*index))?])
        });
        blow_up::explain(&self.setup, &self.clock, fault, self.comm().reduce(own, Option::or))
    }
}

/// This process's model and particles, under a division or a new one. For one that is alone, they stay as they are.
fn shared_out<'a>(
    setup: &Setup,
    state: Cow<'a, State>,
    division: Option<Division>,
) -> (Arc<Model>, Cow<'a, State>) {
    if setup.model.comm.is_alone() {
        return (setup.model.clone(), state);
    }
    let division = division.unwrap_or_else(|| divide(&setup.model, &state));
    let share = Share::new(division, &setup.model.comm, &setup.model.space, !setup.model.bodies.is_empty());
    let model = transfer::local_model(&setup.model, &share);
    let state = transfer::spread(&model, &share, state, share.reach);
    (model.into(), Cow::Owned(state))
}
