//! The native back end: f32, the widest SIMD that the processor has, and threads.

mod arrange;
mod block;
mod buffers;
mod dispatch;
mod drift;
mod extras;
mod ghosts;
pub mod grid;
mod kinematics;
mod lanes;
mod momentum;
mod optional;
mod pack;
mod pairs;
mod reactions;
mod resort;
mod scratch;
mod screens;
mod search;
mod shares;
mod sharing;
mod specialise;
mod store;
mod sweeps;
mod task;
mod walls;
pub mod workers;

pub use workers::thread_pool;

#[cfg(test)]
pub mod tests;

use super::Solver;
use super::boundaries::openings::Feed;
use super::boundaries::zones::Targets;
use super::host::bodies::FreeBodies;
use super::host::buffers::Exchange;
use super::host::step;
use super::host::step::{Extremes, Fault, Tick};
use super::model::Model;
use super::phases::{Phase, phases};
use super::state::clock::Clock;
use super::state::fields::State;
use crate::error::Result;
use crate::physics::reaction::Reaction;
use crate::physics::rigid::FreeState;
use extras::Extras;
use fearless_simd::Level;
use ghosts::Border;
use grid::{Cells, Grid};
use lanes::{Column, PACK};
use pack::{PushPack, StressPack};
use resort::Crossing;
use screens::ScreenPack;
use std::sync::Arc;
use std::time::Instant;
use store::{Packs, Places};
use task::Task;
use walls::{WallStresses, Walls};
use workers::Workers;

const STAGES: [&str; 5] = ["drift", "sort", "kinematics", "wall_stress", "momentum"];

/// The one of `STAGES` under which a phase is timed.
fn stage_of(phase: Phase) -> usize {
    match phase {
        Phase::HoldBuffers | Phase::Relax | Phase::Drift | Phase::Admit => 0,
        Phase::MoveWalls | Phase::Sort => 1,
        Phase::FitWallFlow | Phase::FindScreens | Phase::Reinitialise | Phase::FirstSweep => 2,
        Phase::WallStress => 3,
        Phase::SecondSweep | Phase::LoadBodies => 4,
    }
}

/// The state is kept in order of cell, and of id within a cell.
pub struct Cpu<const D: usize> {
    model: Arc<Model>,
    workers: Arc<Workers>,
    level: Level,
    cells: Cells,
    places: Places,
    count: usize,
    fluid: Packs<D>,
    /// As it was before the last sort.
    spare: Packs<D>,
    feeds: Vec<Feed>,
    targets: Targets,
    bodies: FreeBodies,
    pushes: Vec<PushPack<D>>,
    stresses: Vec<StressPack<D>>,
    /// The optional members of `Stressed`.
    stress_extras: Vec<Column>,
    /// The quirks of each pack of `stresses`, with the default recipe.
    quirks: Vec<u8>,
    extras: Extras<D>,
    tasks: Vec<Task>,
    /// The crossings of each task.
    crossings: Vec<Vec<Crossing>>,
    walls: Walls<D>,
    wall_stresses: WallStresses<D>,
    screens: Vec<ScreenPack<D>>,
    border: Border,
    stage_seconds: [f64; STAGES.len()],
}

pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The processor, its SIMD instructions and the number of threads.
pub fn device_name(threads: usize) -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info
        .lines()
        .find_map(|line| line.strip_prefix("model name"))
        .map_or(std::env::consts::ARCH, |rest| rest.trim_start_matches(['\t', ' ', ':']));
    let level = format!("{:?}", Level::new());
    format!(
        "{name}, {}, {threads} thread{}",
        level.split('(').next().unwrap_or(&level),
        if threads == 1 { "" } else { "s" }
    )
}

impl<const D: usize> Cpu<D> {
    pub fn new(model: Arc<Model>, state: &State, clock: &Clock, threads: usize) -> Result<Self> {
        let workers = Workers::new(threads)?;
        let poses = model.poses(clock.time(), clock.dt, &state.bodies);
        let walls = workers.run(|| Walls::at(&model, &poses, clock.dt));
        let mut solver = Self {
            workers: workers.into(),
            level: Level::new(),
            cells: Cells::default(),
            places: Places::new(&model.constants, D),
            count: 0,
            fluid: Packs::default(),
            spare: Packs::default(),
            feeds: Vec::new(),
            targets: Targets::default(),
            bodies: FreeBodies::new(&state.bodies),
            pushes: Vec::new(),
            stresses: Vec::new(),
            stress_extras: Vec::new(),
            quirks: Vec::new(),
            extras: Extras::default(),
            tasks: Vec::new(),
            crossings: Vec::new(),
            wall_stresses: WallStresses::new(&model, walls.packs.len()),
            screens: Vec::new(),
            border: Border::default(),
            stage_seconds: Default::default(),
            walls,
            model,
        };
        solver.replace(state, clock).map(|()| solver)
    }

    /// Gives every array of the fluid's room for exactly this many particles.
    fn resize(&mut self, count: usize) {
        let packs = count.div_ceil(PACK);
        self.count = count;
        self.fluid.resize(&self.places, packs);
        self.pushes.resize(packs, PushPack::BLANK);
        self.stresses.resize(packs, StressPack::blank());
        self.screens.resize(if self.model.constants.facts.thin_walls { packs } else { 0 }, ScreenPack::BLANK);
        self.stress_extras.resize(packs * self.places.stress_extras.width, Column::ZERO);
        Task::cover(&mut self.tasks, packs);
        self.crossings.resize(self.tasks.len(), Vec::new());
    }

    fn step(&mut self, tick: Tick) -> Extremes {
        let (model, mut started) = (self.model.clone(), Instant::now());
        let strangers = self.refresh_ghosts();
        let (mut found, mut exchange, mut arrivals, mut shuffle) =
            (Extremes::default(), Exchange::default(), Vec::new(), None);
        for phase in phases(&model) {
            match phase {
                Phase::HoldBuffers => {
                    let Self { places, cells, fluid, pushes, walls, .. } = &*self;
                    let findings = buffers::read_columns(&model, places, &tick, cells, fluid, pushes, walls);
                    exchange = Exchange::new(&model, &tick, findings, &mut self.feeds);
                }
                // The drift does the rest, while it has each pack at hand.
                Phase::Relax => self.targets = Targets::at(&model.zones, tick.time),
                Phase::Drift => {
                    found = self.drift(tick, &exchange);
                    let (new_ghosts, drifted) = self.drift_strangers(&strangers, tick, &exchange);
                    (arrivals, found) = (new_ghosts, found.merged(drifted));
                }
                Phase::Admit => {
                    let newcomers = self.admit(&tick, &exchange);
                    found.traffic.admitted = newcomers.len() as u32;
                    arrivals.extend(newcomers);
                }
                Phase::MoveWalls => {
                    self.bodies.advance(&model, &tick);
                    self.walls.advance(&model, &self.bodies.poses(&model, tick.time, tick.dt), tick.dt);
                }
                Phase::Sort => {
                    shuffle = Some(self.sort(std::mem::take(&mut arrivals)));
                    self.find_walls();
                }
                Phase::FitWallFlow => self.walls.fit_quadratics(
                    self.level,
                    &model,
                    &self.cells,
                    &self.fluid.motion,
                    &self.screens,
                ),
                Phase::FindScreens => self.find_screens(),
                // The first sweep does this, while it has each block's neighbours at hand.
                Phase::Reinitialise => {}
                Phase::FirstSweep => {
                    found = shuffle
                        .iter()
                        .fold(found, |found, shuffle| found.merged(self.first_sweep(tick, shuffle)))
                }
                Phase::WallStress => self.extrapolate(tick),
                Phase::SecondSweep => found = found.merged(self.second_sweep(tick)),
                Phase::LoadBodies => {
                    self.wetted().load(&self.bodies, &tick);
                    self.bodies.accelerate(&model, &tick, &mut found);
                }
            }
            let now = Instant::now();
            self.stage_seconds[stage_of(phase)] += (now - std::mem::replace(&mut started, now)).as_secs_f64();
        }
        found.count = self.count - self.border.ghosts;
        found
    }
}

impl<const D: usize> Solver for Cpu<D> {
    fn prime(&mut self, clock: &mut Clock) -> Result<Option<Fault>> {
        let model = self.model.clone();
        Ok(self.workers.clone().run(|| step::prime(&model, clock, |tick| self.step(tick))))
    }

    fn advance(&mut self, clock: &mut Clock, steps: u32) -> Result<Option<Fault>> {
        let model = self.model.clone();
        Ok(self.workers.clone().run(|| step::advance(&model, clock, steps, |tick| self.step(tick))))
    }

    fn replace(&mut self, state: &State, _clock: &Clock) -> Result<()> {
        let Grid { cells, order } = Grid::of(&self.model.space, state.position.iter().copied());
        self.fluid.resize(&self.places, 0);
        self.fluid.append(&self.places, state, &order);
        (self.cells, self.feeds, self.pushes) = (cells, state.feeds.clone(), store::pushes(state, &order));
        // Their lists of neighbours are of other slots.
        self.tasks.clear();
        self.border = Border::default();
        self.resize(state.len());
        Ok(())
    }

    fn state(&mut self) -> Result<State> {
        let state = self
            .workers
            .run(|| self.fluid.state(&self.model.constants, &self.places, &self.pushes, 0..self.count));
        Ok(State { feeds: self.feeds.clone(), bodies: self.bodies.states.clone(), ..state })
    }

    fn bodies(&mut self) -> Result<Vec<FreeState>> {
        Ok(self.bodies.states.clone())
    }

    fn reactions(&mut self) -> Result<Vec<Reaction>> {
        Ok(self.workers.run(|| self.wetted().reactions()))
    }

    fn profile(&mut self, clock: &mut Clock, steps: u32) -> Result<Vec<(&'static str, f64)>> {
        self.stage_seconds = Default::default();
        self.advance(clock, steps)?;
        Ok(STAGES.into_iter().zip(self.stage_seconds).collect())
    }
}
