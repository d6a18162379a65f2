//! The native back end: f32, the widest SIMD that the processor has, and threads.

mod block;
pub mod grid;
mod lanes;
mod scatter;
mod sorted;
mod sweeps;

use super::Solver;
use super::model::{Model, PlacedWall};
use super::space::{FARTHEST, Space};
use super::state::{Clock, Motion, State};
use super::step::{self, Extremes, Fault, Quantity, Tick};
use crate::error::{Error, Result};
use crate::physics::algebra::Vector;
use crate::physics::constants::SUPPORT;
use crate::physics::guard::{Contact, GUARD_REACH, guard};
use crate::physics::momentum::Momentum;
use fearless_simd::{Level, dispatch};
use glam::DVec3;
use grid::Grid;
use rayon::prelude::*;
use sorted::{SortedFluid, SortedStress, SortedWall, widen_matrix};
use std::sync::Arc;
use std::time::Instant;
use sweeps::{Scenery, Task, Updates};

const STAGES: [&str; 5] = ["drift", "sort", "kinematics", "wall_stress", "momentum"];
/// Particles that a thread takes at a time in the stages that have no pair loop.
const BATCH: usize = 2048;

pub struct Cpu<const D: usize> {
    model: Arc<Model>,
    threads: Arc<rayon::ThreadPool>,
    level: Level,
    state: State,
    grid: Grid,
    fluid: Vec<SortedFluid<D>>,
    stresses: Vec<SortedStress<D>>,
    tasks: Vec<Task>,
    /// By id: whether a wall may have been in the support at the last step, and so needs guarding.
    near_wall: Vec<bool>,
    /// By id.
    placed: Vec<PlacedWall<D>>,
    wall_grid: Grid,
    walls: Vec<SortedWall<D>>,
    wall_stresses: Vec<[[f32; D]; D]>,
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

#[inline]
fn displace<const D: usize>(space: &Space, motion: &mut Motion, displacement: Vector<f64, D>) {
    for a in 0..D {
        let moved = f64::from(motion.carry[a]) + displacement.0[a] / space.quantum[a];
        // Truncation needs no call to a library on any processor, and the carry keeps the rest.
        let whole = moved as i32;
        motion.carry[a] = (moved - f64::from(whole)) as f32;
        motion.position[a] = space.wrap(motion.position[a].saturating_add(whole), a);
    }
}

impl<const D: usize> Cpu<D> {
    pub fn new(model: Arc<Model>, state: State, time: f64, threads: usize) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let count = model.fluid_count;
        let mut solver = Self {
            threads: pool
                .map_err(|cause| {
                    Error::failed(format!(
                        "cannot start {threads} threads: {cause}. Ask for fewer with --threads"
                    ))
                })?
                .into(),
            level: Level::new(),
            grid: Grid::new(&model.space, count),
            fluid: state
                .motion
                .iter()
                .zip(&state.material)
                .map(|(motion, material)| SortedFluid::new(motion, material))
                .collect(),
            stresses: vec![SortedStress::BLANK; count],
            tasks: Task::covering(count),
            near_wall: vec![true; count],
            placed: Vec::new(),
            wall_grid: Grid::new(&model.space, model.walls.len()),
            walls: Vec::new(),
            wall_stresses: vec![[[0.0; D]; D]; model.walls.len()],
            stage_seconds: Default::default(),
            state,
            model,
        };
        solver.threads.clone().install(|| solver.sort_walls(time));
        Ok(solver)
    }

    fn step(&mut self, tick: Tick) -> Extremes {
        let mut times = vec![Instant::now()];
        let drifted = self.drift(tick);
        times.push(Instant::now());
        self.sort(tick);
        times.push(Instant::now());

        let scenery = Scenery {
            model: &self.model,
            tick,
            grid: &self.grid,
            fluid: &self.fluid,
            wall_grid: &self.wall_grid,
            walls: &self.walls,
        };
        let (level, updates) = (self.level, Updates::new(&mut self.state, &mut self.near_wall));
        // Short jobs keep every thread busy to the end of a sweep.
        let tasks = self.tasks.par_iter_mut().zip(self.stresses.par_chunks_mut(Task::SIZE)).with_max_len(4);
        let deformed = tasks
            .map(|(task, output)| dispatch!(level, simd => task.kinematics(simd, &scenery, &updates, output)))
            .reduce(Extremes::default, Extremes::merged);
        times.push(Instant::now());
        self.wall_stresses.par_chunks_mut(Task::SIZE).enumerate().for_each(|(index, output)| {
            dispatch!(level, simd => sweeps::wall_stress(simd, &scenery, &self.stresses, &self.placed, index * Task::SIZE, output));
        });
        times.push(Instant::now());
        let tasks = self.tasks.par_iter().with_max_len(4);
        let forced = tasks.map(|task| dispatch!(level, simd => task.momentum(simd, &scenery, &self.stresses, &self.wall_stresses, &updates))).reduce(Extremes::default, Extremes::merged);
        times.push(Instant::now());

        self.stage_seconds
            .iter_mut()
            .zip(times.windows(2))
            .for_each(|(total, span)| *total += (span[1] - span[0]).as_secs_f64());
        drifted.merged(deformed).merged(forced)
    }

    /// Kicks, drifts and guards each particle, and finds its cell.
    fn drift(&mut self, tick: Tick) -> Extremes {
        let Model { space, constants, .. } = &*self.model;
        let batches = self.state.motion.par_chunks_mut(BATCH).zip(self.grid.cells.par_chunks_mut(BATCH));
        let drift = |(batch, (motions, cells)): (usize, (&mut [Motion], &mut [u32]))| {
            let (mut extremes, mut contacts) = (Extremes::default(), Vec::new());
            for (id, (motion, cell)) in (batch * BATCH..).zip(motions.iter_mut().zip(cells)) {
                let push = &self.state.push[id];
                let mut velocity = Vector::<f64, D>::widen(&motion.velocity)
                    .plus_scaled(Vector::widen(&push.acceleration), tick.kick);
                displace(space, motion, (velocity + Vector::widen(&push.shift)) * tick.dt);
                if self.near_wall[id] {
                    let reach = SUPPORT.min(GUARD_REACH * constants.spacing);
                    contacts.clear();
                    for slot in self.wall_grid.candidates(&space.around_point(motion.position, reach)) {
                        let separation = space.separation::<D>(&motion.position, &self.walls[slot].position);
                        if separation.dot(separation) < reach * reach {
                            let wall = &self.walls[slot];
                            contacts.push(Contact {
                                separation,
                                wall: wall.widen(),
                                radius: wall.guard_radius.into(),
                            });
                        }
                    }
                    displace(space, motion, guard(constants, &contacts, &mut velocity, tick.dt));
                }
                motion.velocity = velocity.narrow();
                *cell = space.cell(motion.position);
                extremes.require(
                    motion.position.iter().all(|quanta| (-FARTHEST..FARTHEST).contains(quanta)),
                    id,
                    Quantity::Position,
                );
            }
            extremes
        };
        batches.enumerate().map(drift).reduce(Extremes::default, Extremes::merged)
    }

    fn sort(&mut self, tick: Tick) {
        self.grid.sort();
        self.fluid.par_iter_mut().zip(self.grid.order()).with_min_len(BATCH).for_each(|(sorted, id)| {
            *sorted = SortedFluid::new(&self.state.motion[*id as usize], &self.state.material[*id as usize]);
        });
        if self.model.walls_move() {
            self.sort_walls(tick.time);
        }
    }

    fn sort_walls(&mut self, time: f64) {
        let (model, poses) = (&*self.model, self.model.poses(time));
        let position = |placed: &PlacedWall<D>| model.space.quantise(placed.position).0;
        model
            .walls
            .par_iter()
            .with_min_len(BATCH)
            .map(|particle| model.place(particle, &poses))
            .collect_into_vec(&mut self.placed);
        self.placed
            .par_iter()
            .with_min_len(BATCH)
            .map(|placed| model.space.cell(position(placed)))
            .collect_into_vec(&mut self.wall_grid.cells);
        self.wall_grid.sort();
        let in_order =
            self.wall_grid.order().par_iter().with_min_len(BATCH).map(|id| &self.placed[*id as usize]);
        in_order.map(|placed| SortedWall::new(position(placed), placed)).collect_into_vec(&mut self.walls);
    }

    /// The reaction to all that one wall particle did to the fluid.
    fn wall_acceleration(&self, slot: usize) -> DVec3 {
        let Model { space, constants, .. } = &*self.model;
        let (wall, stress, mut sums) =
            (&self.walls[slot], widen_matrix(&self.wall_stresses[slot]), Momentum::new(0.0));
        let position = std::array::from_fn(|a| wall.position.get(a).copied().unwrap_or(0));
        for other in self.grid.candidates(&space.around_point(position, SUPPORT)) {
            let SortedFluid { position, velocity, .. } = &self.fluid[other];
            sums.add_wall(
                constants,
                &self.stresses[other].widen(velocity),
                &wall.widen(),
                stress,
                space.separation(position, &wall.position),
            );
        }
        -sums.acceleration(constants).to_3d()
    }

    /// For each particle, the ids that its sweeps visited.
    #[cfg(test)]
    pub fn visited(&self) -> Vec<Vec<u32>> {
        let (order, mut visited) = (self.grid.order(), vec![Vec::new(); self.fluid.len()]);
        for (slots, neighbours) in self.tasks.iter().flat_map(Task::lists) {
            slots.for_each(|slot| {
                visited[order[slot] as usize] =
                    neighbours.iter().map(|other| order[*other as usize]).collect()
            });
        }
        visited
    }
}

impl<const D: usize> Solver for Cpu<D> {
    fn prime(&mut self, clock: &mut Clock) -> Result<Option<Fault>> {
        Ok(self.threads.clone().install(|| step::prime(clock, |tick| self.step(tick))))
    }

    fn advance(&mut self, clock: &mut Clock, steps: u32) -> Result<Option<Fault>> {
        let model = self.model.clone();
        Ok(self
            .threads
            .clone()
            .install(|| step::advance(&model.constants, clock, steps, |tick| self.step(tick))))
    }

    fn state(&mut self) -> Result<State> {
        Ok(self.state.clone())
    }

    fn wall_forces(&mut self) -> Result<Vec<DVec3>> {
        let by_slot: Vec<_> = self.threads.install(|| {
            (0..self.walls.len()).into_par_iter().map(|slot| self.wall_acceleration(slot)).collect()
        });
        let mut by_id = vec![DVec3::ZERO; by_slot.len()];
        self.wall_grid
            .order()
            .iter()
            .zip(by_slot)
            .for_each(|(id, acceleration)| by_id[*id as usize] = acceleration);
        Ok(self.model.total_wall_forces(by_id))
    }

    fn profile(&mut self, clock: &mut Clock, steps: u32) -> Result<Vec<(&'static str, f64)>> {
        self.stage_seconds = Default::default();
        self.advance(clock, steps)?;
        Ok(STAGES.into_iter().zip(self.stage_seconds).collect())
    }
}
