//! The loops over neighbours, for one task's range of slots.

use super::block::Block;
use super::grid::Grid;
use super::lanes::{Lanes, MOST_LANES, lane_of, lane_of_matrix};
use super::scatter::ById;
use super::sorted::{SortedFluid, SortedStress, SortedWall, head};
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::kernel::Pair;
use crate::physics::kinematics::{Kinematics, Memory, Moving};
use crate::physics::mls::Fit;
use crate::physics::momentum::{Momentum, Stressed};
use crate::physics::shifting::shift_velocity;
use crate::physics::time_step::force_rate;
use crate::physics::wall::{Wall, WallStress};
use crate::scene::Knots;
use crate::solver::model::{Model, PlacedWall};
use crate::solver::state::{Material, Motion, Push, State};
use crate::solver::step::{Extremes, Quantity, Tick};
use fearless_simd::Simd;
use std::ops::Range;

/// Neighbours whose `Pair`s are found at a time: few enough to stay in the fastest cache.
const CHUNK: usize = 64;

/// Repeats a pair loop under tests for the common sets of options, so that the compiler can make a
/// copy for each with no branch in it. Every copy computes the same.
macro_rules! with_known_options {
    ($constants:ident, $block:ident, $work:expr) => {{
        let is_plain = $constants.knots != Knots::AbAdaptive && !$block.is_periodic();
        let extras = [
            $constants.average_knots,
            $constants.gradient_correction,
            $constants.shifts(),
            $constants.density_diffusion > 0.0,
            $constants.hourglass_viscosity > 0.0,
        ];
        match (is_plain, extras) {
            (true, [true, true, true, true, true]) => $work,
            (true, [false, false, false, false, false]) => $work,
            _ => $work,
        }
    }};
}

/// What every sweep reads.
pub struct Scenery<'a, const D: usize> {
    pub model: &'a Model,
    pub tick: Tick,
    pub grid: &'a Grid,
    pub fluid: &'a [SortedFluid<D>],
    pub wall_grid: &'a Grid,
    pub walls: &'a [SortedWall<D>],
}

/// The state that sweeps update.
pub struct Updates<'a> {
    motion: &'a [Motion],
    push: ById<'a, Push>,
    material: ById<'a, Material>,
    strain: ById<'a, [[f32; 3]; 3]>,
    polymer: ById<'a, [f32; 6]>,
    near_wall: ById<'a, bool>,
}

impl<'a> Updates<'a> {
    pub fn new(
        State { motion, push, material, strain, polymer }: &'a mut State,
        near_wall: &'a mut [bool],
    ) -> Self {
        Self {
            motion,
            push: ById::new(push),
            material: ById::new(material),
            strain: ById::new(strain),
            polymer: ById::new(polymer),
            near_wall: ById::new(near_wall),
        }
    }
}

/// A range of fluid slots that one thread sweeps. Tasks do not overlap and the grid's order is a
/// permutation, so the ids in a task's slots are its alone: that makes each use of `ById` sound.
pub struct Task {
    slots: Range<usize>,
    /// Each block's slots, and where its fluid and its wall neighbours are in `neighbours`.
    blocks: Vec<[Range<usize>; 3]>,
    neighbours: Vec<u32>,
}

#[inline(always)]
fn ids<S: Simd, const D: usize>(grid: &Grid, block: &Block<S, D>) -> [usize; MOST_LANES] {
    let mut ids = [0; MOST_LANES];
    for lane in 0..Lanes::<S>::COUNT {
        ids[lane] = grid.order()[block.slot(lane)] as usize;
    }
    ids
}

impl Task {
    /// Slots in a task. It is fixed, so that results do not depend on the number of threads.
    pub const SIZE: usize = 256;

    pub fn covering(particles: usize) -> Vec<Self> {
        let task = |start: usize| Self {
            slots: start..particles.min(start + Self::SIZE),
            blocks: Vec::new(),
            neighbours: Vec::new(),
        };
        (0..particles).step_by(Self::SIZE).map(task).collect()
    }

    /// The slots of each block, and of its fluid neighbours.
    #[cfg(test)]
    pub fn lists(&self) -> impl Iterator<Item = (Range<usize>, &[u32])> {
        self.blocks.iter().map(|[slots, fluid, _]| (slots.clone(), &self.neighbours[fluid.clone()]))
    }

    /// Finds the neighbours, which the second sweep uses again, and runs the first sweep.
    #[inline(always)]
    pub fn kinematics<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        scenery: &Scenery<D>,
        updates: &Updates,
        output: &mut [SortedStress<D>],
    ) -> Extremes {
        let Scenery { model, tick, grid, fluid, wall_grid, walls } = *scenery;
        // A local copy lets the compiler keep the options in registers.
        let constants = &model.constants.clone();
        let dt = Lanes::splat(simd, tick.dt as f32);
        let mut pairs = [Pair { separation: Vector::zero(dt), r: dt, factor: dt }; CHUNK];
        let (mut next, mut extremes) = (self.slots.start, Extremes::default());
        self.blocks.clear();
        self.neighbours.clear();
        while next < self.slots.end {
            let (slots, runs) = grid.block(&model.space, next..self.slots.end, Lanes::<S>::COUNT);
            next = slots.end;
            let block = Block::load(simd, &model.space, slots.clone(), fluid);
            let near_fluid = block.find_neighbours(&runs, grid, fluid, &mut self.neighbours);
            let near_walls = if walls.is_empty() {
                0..0
            } else {
                block.find_neighbours(&runs, wall_grid, walls, &mut self.neighbours)
            };
            self.blocks.push([slots.clone(), near_fluid.clone(), near_walls.clone()]);

            let [dilation, knot] =
                Lanes::gather(simd, |lane| [fluid[block.slot(lane)].dilation, fluid[block.slot(lane)].knot]);
            let own = Moving {
                velocity: Vector(Lanes::gather(simd, |lane| fluid[block.slot(lane)].velocity)),
                dilation,
                knot,
            };
            let mut sums = Kinematics::new(dt);
            with_known_options!(
                constants,
                block,
                for chunk in self.neighbours[near_fluid.clone()].chunks(CHUNK) {
                    for (pair, &slot) in pairs.iter_mut().zip(chunk) {
                        let other = &fluid[slot as usize];
                        *pair = own.pair(
                            constants,
                            &other.splat(simd),
                            block.separation(&other.position),
                            dt * 0.5,
                        );
                    }
                    for (pair, &slot) in pairs.iter().zip(chunk) {
                        sums.add_fluid(constants, &own, &fluid[slot as usize].splat(simd), *pair);
                    }
                }
            );
            for &slot in &self.neighbours[near_walls.clone()] {
                let wall = &walls[slot as usize];
                sums.add_wall(constants, &own, &wall.splat(simd), block.separation(&wall.position), dt * 0.5);
            }

            let ids = ids(grid, &block);
            // SAFETY: the ids are this task's.
            let (mut memory, viscosity) = unsafe { updates.recall(simd, &ids, model.has_polymer()) };
            if tick.reinitialises {
                memory.excess = reinitialised(simd, &block, fluid, &self.neighbours[near_fluid]);
            }
            let response = sums.respond(constants, &own, &mut memory, dt);
            let (inward, speed, polymer) =
                (sums.crowding.inward(constants), own.velocity.length(), memory.polymer.to_symmetric());
            let drive = sums.crowding.drive(constants);
            for (lane, slot) in slots.enumerate() {
                let (id, excess, knot, viscosity) =
                    (ids[lane], memory.excess.lane(lane), memory.knot.lane(lane), viscosity.lane(lane));
                // SAFETY: the id is this task's.
                unsafe {
                    updates
                        .material
                        .set(id, Material { excess, knot, viscosity, work: memory.work.lane(lane) });
                    updates.near_wall.set(id, !near_walls.is_empty());
                    updates.strain.set(id, lane_of_matrix(&memory.strain, lane));
                    if model.has_polymer() {
                        updates.polymer.set(id, lane_of(&polymer, lane));
                    }
                }
                output[slot - self.slots.start] = SortedStress {
                    stress: lane_of_matrix(&response.stress, lane),
                    density: 1.0 + excess,
                    knot,
                    viscosity,
                    inward: lane_of(&inward.0, lane),
                    crowding: lane_of(&drive.0, lane),
                };
                extremes.note_kinematics(
                    constants,
                    id,
                    speed.lane(lane).into(),
                    excess.into(),
                    response.rate.lane(lane).into(),
                );
            }
        }
        extremes
    }

    #[inline(always)]
    pub fn momentum<S: Simd, const D: usize>(
        &self,
        simd: S,
        scenery: &Scenery<D>,
        stresses: &[SortedStress<D>],
        wall_stresses: &[[[f32; D]; D]],
        updates: &Updates,
    ) -> Extremes {
        let Scenery { model, tick, grid, fluid, walls, .. } = *scenery;
        let constants = &model.constants.clone();
        let dt = Lanes::splat(simd, tick.dt as f32);
        let mut pairs = [Pair { separation: Vector::zero(dt), r: dt, factor: dt }; CHUNK];
        let mut extremes = Extremes::default();
        for [slots, near_fluid, near_walls] in &self.blocks {
            let block = Block::load(simd, &model.space, slots.clone(), fluid);
            let record = |lane| &stresses[block.slot(lane)];
            let [density, knot, viscosity] =
                Lanes::gather(simd, |lane| [record(lane).density, record(lane).knot, record(lane).viscosity]);
            let own = Stressed {
                velocity: Vector(Lanes::gather(simd, |lane| fluid[block.slot(lane)].velocity)),
                stress: Lanes::gather_matrix(simd, |lane, row| record(lane).stress[row]),
                density,
                knot,
                viscosity,
                inward: Vector::zero(dt),
            };
            let mut sums = Momentum::new(dt);
            with_known_options!(
                constants,
                block,
                for chunk in self.neighbours[near_fluid.clone()].chunks(CHUNK) {
                    for (pair, &slot) in pairs.iter_mut().zip(chunk) {
                        let SortedFluid { position, velocity, .. } = &fluid[slot as usize];
                        *pair = own.pair(
                            constants,
                            &stresses[slot as usize].splat(simd, velocity),
                            block.separation(position),
                        );
                    }
                    for (pair, &slot) in pairs.iter().zip(chunk) {
                        let other = stresses[slot as usize].splat(simd, &fluid[slot as usize].velocity);
                        sums.add_fluid(constants, &own, &other, *pair);
                    }
                }
            );
            for &slot in &self.neighbours[near_walls.clone()] {
                let (wall, stress) =
                    (&walls[slot as usize], Lanes::splat_matrix(simd, &wall_stresses[slot as usize]));
                sums.add_wall(constants, &own, &wall.splat(simd), stress, block.separation(&wall.position));
            }

            let (ids, mut force) = (ids(grid, &block), Vector::zero(dt));
            if model.body_force.is_some() {
                let position = |lane: usize| model.space.point(updates.motion[ids[lane]].position, [0.0; 3]);
                force.0 = Lanes::gather(simd, |lane| {
                    head(&model.body_force(position(lane), tick.time).as_vec3().to_array())
                });
            }
            let acceleration = sums.acceleration(constants) + force + Vector::constant(dt, constants.gravity);
            let crowding = Vector(Lanes::gather(simd, |lane| record(lane).crowding));
            let shift = shift_velocity(crowding, sums.inward, dt.constant(tick.shifting_speed));
            let work = (sums.heating(constants) - force.dot(own.velocity)) * dt;
            let rate = force_rate(acceleration.length());
            for (lane, &id) in ids[..slots.len()].iter().enumerate() {
                // SAFETY: the id is this task's.
                unsafe {
                    let material = updates.material.get(id);
                    updates.material.set(id, Material { work: material.work + work.lane(lane), ..material });
                    updates.push.set(
                        id,
                        Push { acceleration: lane_of(&acceleration.0, lane), shift: lane_of(&shift.0, lane) },
                    );
                }
                extremes.note_rate(constants, id, rate.lane(lane).into(), Quantity::Acceleration);
            }
        }
        extremes
    }
}

impl Updates<'_> {
    /// The memory and the coefficient of artificial viscosity of one particle in each lane.
    ///
    /// # Safety
    /// No other thread may use these ids.
    #[inline(always)]
    unsafe fn recall<S: Simd, const D: usize>(
        &self,
        simd: S,
        ids: &[usize; MOST_LANES],
        has_polymer: bool,
    ) -> (Memory<Lanes<S>, D>, Lanes<S>) {
        // SAFETY: the caller's promise.
        unsafe {
            let [excess, knot, viscosity, work] =
                Lanes::gather(simd, |lane| bytemuck::cast(self.material.get(ids[lane])));
            let strain = Lanes::gather_matrix(simd, |lane, row| head(&self.strain.get(ids[lane])[row]));
            let mut polymer = Matrix::zero(excess);
            if has_polymer {
                polymer = Matrix::from_symmetric(Lanes::gather(simd, |lane| self.polymer.get(ids[lane])));
            }
            (Memory { excess, knot, work, strain, polymer }, viscosity)
        }
    }
}

#[inline(always)]
fn reinitialised<S: Simd, const D: usize>(
    simd: S,
    block: &Block<S, D>,
    fluid: &[SortedFluid<D>],
    neighbours: &[u32],
) -> Lanes<S> {
    let mut fit = Fit::new(Lanes::splat(simd, 0.0));
    for &slot in neighbours {
        let SortedFluid { position, dilation, .. } = &fluid[slot as usize];
        fit.add(
            block.separation(position),
            Lanes::splat(simd, 1.0 + dilation),
            Lanes::splat(simd, -dilation / (1.0 + dilation)),
        );
    }
    fit.solve().0
}

/// Fills `output` with the stress of the wall particles from slot `first` on that touch fluid.
#[inline(always)]
pub fn wall_stress<S: Simd, const D: usize>(
    simd: S,
    scenery: &Scenery<D>,
    stresses: &[SortedStress<D>],
    placed: &[PlacedWall<D>],
    first: usize,
    output: &mut [[[f32; D]; D]],
) {
    let Scenery { model, tick, grid, fluid, wall_grid, walls } = *scenery;
    let (mut next, mut neighbours) = (first, Vec::new());
    while next < first + output.len() {
        let (slots, runs) = wall_grid.block(&model.space, next..first + output.len(), Lanes::<S>::COUNT);
        next = slots.end;
        if grid.candidates(&runs).next().is_none() {
            continue;
        }
        let block = Block::load(simd, &model.space, slots.clone(), walls);
        neighbours.clear();
        block.find_neighbours(&runs, grid, fluid, &mut neighbours);
        let [depth, grip] =
            Lanes::gather(simd, |lane| [walls[block.slot(lane)].depth, walls[block.slot(lane)].grip]);
        let mut sums = WallStress::new(grip);
        for &slot in &neighbours {
            sums.add_fluid(
                Lanes::splat_matrix(simd, &stresses[slot as usize].stress),
                block.separation(&fluid[slot as usize].position),
            );
        }
        let ids = ids(wall_grid, &block);
        let load = Vector(Lanes::gather(simd, |lane| {
            head(&model.wall_load(&placed[ids[lane]], tick.time).narrow())
        }));
        let normal = Vector(Lanes::gather(simd, |lane| walls[block.slot(lane)].normal));
        let stress = sums.extrapolate(
            &Wall { velocity: Vector::zero(grip), normal, depth, grip, spin: Vector::zero(grip) },
            load,
        );
        for (lane, slot) in slots.enumerate() {
            output[slot - first] = lane_of_matrix(&stress, lane);
        }
    }
}
