//! The native back end: f32, the widest SIMD that the processor has, and threads.

mod block;
mod buffers;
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
mod sharing;
mod specialise;
mod store;
mod task;
mod walls;
pub mod workers;

pub use workers::thread_pool;

#[cfg(test)]
pub mod tests;

use super::Solver;
use super::boundaries::openings::Feed;
use super::decomposition::transfer::pool;
use super::host::bodies::FreeBodies;
use super::host::buffers::Exchange;
use super::host::step;
use super::host::step::{Extremes, Fault, Tick};
use super::model::Model;
use super::phases::{Phase, phases};
use super::space::subdomain::STALE;
use super::state::clock::Clock;
use super::state::fields::State;
use crate::error::Result;
use crate::physics::reaction::Reaction;
use crate::physics::rigid::FreeState;
use block::Block;
use bytemuck::cast_slice;
use drift::Drift;
use extras::Extras;
use fearless_simd::{Level, dispatch};
use ghosts::Border;
use grid::{Cells, Grid};
use lanes::{Column, PACK};
use momentum::Stresses;
use pack::{PushPack, StressPack};
use rayon::prelude::*;
use reactions::Wetted;
use resort::{Crossing, NOWHERE, Shuffle};
use screens::ScreenPack;
use std::sync::Arc;
use std::time::Instant;
use store::{Packs, Places};
use task::{Pass, Sweep, Task};
use walls::{WallStresses, Walls};
use workers::Workers;

const STAGES: [&str; 5] = ["drift", "sort", "kinematics", "wall_stress", "momentum"];

/// The one of `STAGES` under which a phase is timed.
fn stage_of(phase: Phase) -> usize {
    match phase {
        Phase::HoldBuffers | Phase::Drift | Phase::Admit => 0,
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
    /// The hourglass viscosity of the last step.
    hourglass_viscosity: f64,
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
            hourglass_viscosity: 0.0,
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
        self.hourglass_viscosity = tick.tuning.hourglass_viscosity;
        let strangers = self.refresh_ghosts();
        let (mut found, mut exchange, mut arrivals, mut shuffle) =
            (Extremes::default(), Exchange::default(), Vec::new(), None);
        for phase in phases(&model) {
            match phase {
                Phase::HoldBuffers => {
                    let fluid = (&self.cells, &self.fluid, &self.pushes[..]);
                    let findings = buffers::read_columns(&model, &self.places, &tick, fluid);
                    exchange = Exchange::new(&model, &tick, findings, &mut self.feeds);
                }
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
                Phase::FitWallFlow => {
                    self.walls.fit_quadratics(self.level, &model, (&self.cells, &self.fluid.motion))
                }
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
                    self.wetted().load(&self.bodies, tick.tuning.sound);
                    self.bodies.accelerate(&model, &tick, &mut found);
                }
            }
            let now = Instant::now();
            self.stage_seconds[stage_of(phase)] += (now - std::mem::replace(&mut started, now)).as_secs_f64();
        }
        found.count = self.count - self.border.ghosts;
        found
    }

    /// If several processes share the run, the packs at the edge go first, so that their results travel during the rest.
    fn first_sweep(&mut self, tick: Tick, shuffle: &Shuffle) -> Extremes {
        let model = self.model.clone();
        let Some(share) = &model.share else { return self.first_pass(tick, shuffle, Pass::Rest) };
        self.border.survey(&model.space, share, &self.places, &self.fluid, self.count, &mut self.tasks);
        let edge = self.first_pass(tick, shuffle, Pass::Edge);
        self.post_stresses(share);
        let rest = self.first_pass(tick, shuffle, Pass::Rest);
        self.collect_stresses(share);
        edge.merged(rest)
    }

    fn second_sweep(&mut self, tick: Tick) -> Extremes {
        let model = self.model.clone();
        if specialise::has_default_recipe(&model.constants) {
            self.stresses
                .par_iter()
                .with_min_len(256)
                .map(momentum::quirks)
                .collect_into_vec(&mut self.quirks);
        }
        let Some(share) = &model.share else { return self.second_pass(tick, Pass::Rest) };
        let edge = self.second_pass(tick, Pass::Edge);
        self.post_particles(share);
        let rest = self.second_pass(tick, Pass::Rest);
        self.collect_particles(share);
        edge.merged(rest)
    }

    /// A task finds its fluid neighbours in its first pass, so that they are still in the cache.
    fn first_pass(&mut self, tick: Tick, shuffle: &Shuffle, pass: Pass) -> Extremes {
        let (model, cells, motion, walls) = (&self.model, &self.cells, &self.fluid.motion, &self.walls);
        let (level, places, count, extras) = (self.level, &self.places, self.count, &self.extras);
        let screens = &self.screens;
        let sweep = &Sweep { model, places, count, tick, pass, cells, motion, walls, screens, extras };
        let memories = memory_shares(places, &mut self.fluid.memory);
        let stress_extras =
            optional_shares(&mut self.stress_extras, places.stress_extras.width, self.tasks.len());
        let outputs = (shares(&mut self.pushes), shares(&mut self.stresses), stress_extras);
        let unsorted = (shuffle, if model.share.is_some() { &[] } else { &self.spare.memory[..] });
        extremes_of((&mut self.tasks, memories, outputs), |(task, memories, outputs)| {
            model.comm.progress();
            if (pass == Pass::Edge) == (task.edge != 0) {
                dispatch!(level, simd => task.find_fluid(simd, sweep));
            }
            dispatch!(level, simd => task.kinematics(simd, sweep, unsorted, memories, outputs))
        })
    }

    fn extrapolate(&mut self, tick: Tick) {
        let (level, walls, model) = (self.level, &self.walls, (&*self.model, tick.time));
        let fluid = (&self.cells, &self.fluid.motion[..], &self.stresses[..]);
        let relative_densities = optional_shares(
            &mut self.wall_stresses.relative_densities,
            1,
            walls.packs.len().div_ceil(Task::PACKS),
        );
        (shares(&mut self.wall_stresses.packs), relative_densities).into_par_iter().enumerate().for_each(|(index, output)| {
            dispatch!(level, simd => walls.extrapolate(simd, model, fluid, &self.extras, index * Task::PACKS, output));
        });
    }

    fn second_pass(&mut self, tick: Tick, pass: Pass) -> Extremes {
        let Self { model, places, cells, walls, screens, extras, level, count, .. } = self;
        let (motion, count) = (&self.fluid.motion, *count);
        let sweep = &Sweep { model, places, count, tick, pass, cells, motion, walls, screens, extras };
        let stresses = &Stresses {
            packs: &self.stresses,
            extras: &self.stress_extras,
            offsets: places.stress_extras,
            quirks: &self.quirks,
            wall_stresses: &self.wall_stresses,
        };
        let own = (memory_shares(places, &mut self.fluid.memory), shares(&mut self.pushes));
        extremes_of((&self.tasks, own), |(task, own)| {
            model.comm.progress();
            dispatch!(*level, simd => task.momentum(simd, sweep, stresses, own))
        })
    }

    fn wetted(&self) -> Wetted<'_, D> {
        let Self { model, walls, wall_stresses, cells, extras, screens, quirks, .. } = self;
        let (motion, hourglass_viscosity) = (&self.fluid.motion, self.hourglass_viscosity);
        let stresses = Stresses {
            packs: &self.stresses,
            extras: &self.stress_extras,
            offsets: self.places.stress_extras,
            quirks,
            wall_stresses,
        };
        Wetted { model, walls, cells, motion, stresses, extras, screens, hourglass_viscosity }
    }

    fn drift(&mut self, tick: Tick, exchange: &Exchange) -> Extremes {
        let (level, model, walls) = (self.level, &*self.model, &self.walls);
        let (places, count, Packs { motion, memory }) = (&self.places, self.count, &mut self.fluid);
        let packs = (
            &self.tasks,
            &mut self.crossings,
            shares(motion),
            memory_shares(places, memory),
            shares(&mut self.pushes),
        );
        extremes_of(packs, |(task, crossings, motion, memory, pushes)| {
            crossings.clear();
            let drift = Drift {
                model,
                places,
                count,
                tick,
                exchange,
                walls,
                bodies: &self.bodies,
                task,
                crossings,
                extremes: Extremes::default(),
            };
            drift.all(level, motion, memory, pushes)
        })
    }

    /// Puts new particles in packs after the last, from which the sort will take them.
    fn admit(&mut self, tick: &Tick, exchange: &Exchange) -> Vec<Crossing> {
        let (model, places, first) = (&*self.model, &self.places, self.fluid.motion.len());
        let stored = |slot| self.fluid.state(&model.constants, places, &self.pushes, slot..slot + 1).get(0);
        let mut state = State::of(&model.constants, exchange.newcomers(model, tick, stored).into_iter());
        if model.share.is_some() && exchange.has_births() {
            state = pool(&model.comm, &model.constants, &state, 0..state.len());
            state.ghost = state.position.iter().map(|at| if model.owns(*at) { 0.0 } else { STALE }).collect();
        }
        self.fluid.append(places, &state, &Vec::from_iter(0..state.len() as u32));
        let Packs { motion, memory } = &mut self.fluid;
        for (motion, memory) in
            motion[first..].iter_mut().zip(memory[first * places.width..].chunks(places.width))
        {
            dispatch!(self.level, simd => for block in Block::all(simd) {
                drift::show(&model.space, places, block, motion, memory);
            });
        }
        let arrival = |index: usize| Crossing {
            slot: (first * PACK + index) as u32,
            id: state.id[index],
            left: NOWHERE,
            entered: model.space.cell(state.position[index]),
        };
        (0..state.len()).map(arrival).collect()
    }

    /// Lists each block's wall particles.
    fn find_walls(&mut self) {
        self.walls.dry();
        let (level, space, motion, walls) =
            (self.level, &self.model.space, &self.fluid.motion[..], &self.walls);
        self.tasks
            .par_iter_mut()
            .for_each(|task| dispatch!(level, simd => task.find_walls(simd, space, motion, walls)));
    }

    fn find_screens(&mut self) {
        let (level, space, motion, walls) =
            (self.level, &self.model.space, &self.fluid.motion[..], &self.walls);
        (&self.tasks, shares(&mut self.screens)).into_par_iter().for_each(|(task, screens)| {
            dispatch!(level, simd => task.screen(simd, space, motion, walls, screens));
        });
    }

    /// Sorts the motion packs. Unless there are ghosts, it leaves the memory packs in the spare for the first sweep to sort.
    fn sort(&mut self, arrivals: Vec<Crossing>) -> Shuffle {
        let id_at = |slot| self.fluid.id(&self.places, slot);
        let mut crossings = self.crossings.concat();
        crossings.extend(arrivals);
        let shuffle = Shuffle::new(crossings, &mut self.cells, id_at, self.count as u32);
        std::mem::swap(&mut self.fluid, &mut self.spare);
        self.resize(shuffle.count());
        let reorder = |(new, width): ghosts::Table, old: &[Column]| {
            (&self.tasks, new.par_chunks_mut(Task::PACKS * width)).into_par_iter().for_each(|(task, columns)| {
                let mut stretch = shuffle.stretch_at(task.first);
                dispatch!(self.level, simd => for (number, pack) in (task.first..).zip(columns.chunks_mut(width)) {
                    shuffle.sources(number, &mut stretch).copy(simd, old, pack);
                });
            });
        };
        reorder(ghosts::table(&mut self.fluid.motion), cast_slice(&self.spare.motion));
        if self.model.share.is_some() {
            reorder((&mut self.fluid.memory, self.places.width), &self.spare.memory);
        }
        self.extras.gather(&self.model, &self.places, &shuffle, [&self.fluid, &self.spare]);
        shuffle
    }
}

/// Each task's packs.
fn shares<T: Send>(packs: &mut [T]) -> rayon::slice::ChunksMut<'_, T> {
    packs.par_chunks_mut(Task::PACKS)
}

/// The same for packs of `width` columns, or nothing for each task if there are no columns.
fn optional_shares(columns: &mut [Column], width: usize, tasks: usize) -> Vec<&mut [Column]> {
    let mut shares: Vec<_> = columns.chunks_mut(Task::PACKS * width.max(1)).collect();
    shares.resize_with(tasks, Default::default);
    shares
}

fn memory_shares<'a>(places: &Places, columns: &'a mut [Column]) -> rayon::slice::ChunksMut<'a, Column> {
    columns.par_chunks_mut(Task::PACKS * places.width)
}

/// Runs a stage. Short jobs keep every thread busy to the end of it.
fn extremes_of<T: IntoParallelIterator<Iter: IndexedParallelIterator>>(
    tasks: T,
    work: impl Fn(T::Item) -> Extremes + Send + Sync,
) -> Extremes {
    tasks.into_par_iter().with_max_len(1).map(work).reduce(Extremes::default, Extremes::merged)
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
