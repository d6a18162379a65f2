//! The wgpu back end. The host encodes many steps at a time, and reads back only the clock and its log.

mod absence;
mod adapter;
mod blueprint;
mod bodies;
mod burst;
mod capacity;
mod ceilings;
mod constants;
mod device;
mod export;
mod form;
mod formulas;
mod layout;
mod logbook;
mod openings;
mod parcel;
mod pieces;
mod pipeline;
mod profile;
mod readback;
mod records;
mod resource;
mod rheology;
mod rings;
mod series;
mod shader;
mod sharing;
mod sizes;
mod stages;
mod syntax;
mod table;
mod terms;
mod translate;

#[cfg(test)]
pub mod tests;

pub use absence::why_no_gpu;
pub use adapter::{
    adapter_name, adapters, allowance, best_adapters, choose_adapter, dealt_adapter, is_hardware,
};
pub use capacity::{Capacity, capacity};
pub use ceilings::{copy_ceiling, multiply_add_ceiling};
pub use export::{export_shaders, export_shared_shaders, export_split_shaders};
pub use form::{Allowance, Choices, Medium, other_workgroups};
pub use layout::LOG_ROWS;

use super::host::step::Fault;
use super::measure::instruments::{Instruments, Logger};
use super::model::Model;
use super::state::clock::Clock;
use super::state::fields::State;
use super::{DeviceCosts, PendingState, Solver, regrading};
use crate::error::{Result, contain_panic};
use crate::parallel;
use crate::physics::reaction::Reaction;
use crate::physics::rigid::FreeState;
use blueprint::{Blueprint, least_room, room_for};
use burst::Burst;
use bytemuck::cast_slice;
use device::{Device, Reading, lost};
use layout::{Buffer, Layout, REACTION_WORDS, VACANT};
use pipeline::Pipeline;
use resource::{Binding, Resource};
use sharing::Arrivals;
use stages::{Sorting, Stage};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

pub struct Gpu {
    model: Arc<Model>,
    instruments: Instruments,
    choices: Choices,
    allowance: Allowance,
    blueprint: Blueprint,
    /// Lavapipe offers them, but takes some a whole stage late.
    trusts_timestamps: bool,
    /// In the order of `Buffer::ALL`.
    resources: Vec<Resource>,
    /// These two are by the stage's name.
    pipelines: HashMap<&'static str, Pipeline>,
    bind_groups: HashMap<&'static str, wgpu::BindGroup>,
    /// The count of fluid particles when the clock was last read.
    count: usize,
    used_homes: usize,
    steps_since_regroup: u32,
    /// The ghosts that came at the end of the last step.
    arrivals: Arrivals,
    /// For each stage that packs ghosts, the records in each of its lists in the last step.
    packed: HashMap<&'static str, Vec<usize>>,
    costs: DeviceCosts,
    /// It comes last, so that it is dropped after all that was made on it.
    device: Arc<Device>,
}

/// The bytes that a scene takes on a device.
pub fn device_bytes(model: &Model) -> u64 {
    Blueprint::usual(model).layout.total_bytes()
}

pub fn dispatches_per_step(model: &Model) -> usize {
    Blueprint::usual(model).plan.step.len()
}

/// The homes that a state needs, if each ghost that is sent were a new one.
fn with_arrivals(state: &State) -> usize {
    2 * state.len() - state.own_indices().count()
}

impl Gpu {
    /// Takes the best form that the choices and the allowance leave.
    pub fn new(
        adapter: &wgpu::Adapter,
        allowance: Allowance,
        choices: Choices,
        model: Arc<Model>,
        instruments: &Instruments,
        state: &State,
        clock: &Clock,
    ) -> Result<Self> {
        let room = room_for(&model, with_arrivals(state));
        let mut gpu = Self {
            blueprint: Blueprint::within(&model, instruments, choices, &allowance, room)?,
            device: Device::open(adapter, allowance.limits.clone())?.into(),
            resources: Vec::new(),
            pipelines: HashMap::new(),
            bind_groups: HashMap::new(),
            trusts_timestamps: is_hardware(adapter)
                && adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY),
            count: 0,
            used_homes: 0,
            instruments: instruments.clone(),
            steps_since_regroup: 0,
            arrivals: Arrivals::default(),
            packed: HashMap::new(),
            costs: DeviceCosts::default(),
            choices,
            allowance,
            model,
        };
        gpu.build(state, clock)?;
        gpu.costs.pipelines_compiled_again = 0;
        Ok(gpu)
    }

    /// Makes the buffers that the blueprint describes, in place of any others.
    fn build(&mut self, state: &State, clock: &Clock) -> Result<()> {
        self.bind_groups.clear();
        self.resources.clear();
        self.device.wait()?;
        self.resources = Buffer::ALL.map(|buffer| Resource::new(&self.device, self.layout(), buffer)).into();
        self.device.check()?;
        self.link()?;
        let outlines: Vec<u32> = openings::outlines(&self.model, &self.instruments)
            .flat_map(|outline| &outline.table)
            .copied()
            .collect();
        self.upload(Buffer::Sizes, 0, &self.blueprint.sizes.words())?;
        self.upload(
            Buffer::Series,
            0,
            &series::words(&self.model.zones, self.blueprint.formulas.program.series()),
        )?;
        self.upload(Buffer::Outlines, 0, &outlines)?;
        self.upload(Buffer::WallParticles, 0, cast_slice(&self.model.walls))?;
        self.upload(Buffer::Gauges, 0, cast_slice(&self.instruments.gauges()))?;
        self.load(state, clock)
    }

    fn layout(&self) -> &Layout {
        &self.blueprint.layout
    }

    /// Binds the buffers to every stage of the plan.
    fn link(&mut self) -> Result<()> {
        self.link_stages(self.blueprint.plan.stages())
    }

    /// Compiles those whose source is new, side by side, and binds the buffers to all.
    fn link_stages(&mut self, stages: Vec<&Stage>) -> Result<()> {
        let (started, device) = (Instant::now(), &self.device.device);
        let compile = |stage: &&Stage| {
            let source = self.blueprint.source(stage);
            let is_new = self.pipelines.get(stage.name).is_none_or(|known| known.source != source);
            let pipeline = || (stage.name, Pipeline::new(device, stage.name, source, &self.bindings(stage)));
            is_new.then(|| contain_panic(pipeline).map_err(|_| lost("its compiler failed")))
        };
        let compiled: Vec<_> =
            parallel::map(&stages, 1, compile).into_iter().flatten().collect::<Result<_>>()?;
        if !compiled.is_empty() {
            self.costs.compiling_seconds += started.elapsed().as_secs_f64();
            self.costs.pipelines_compiled_again += compiled.len();
        }
        self.pipelines.extend(compiled);
        for stage in stages {
            self.bind_groups
                .insert(stage.name, self.pipelines[stage.name].bind(device, self.bindings(stage)));
        }
        self.device.check()
    }

    fn bindings(&self, stage: &Stage) -> Vec<Binding<'_>> {
        stage
            .bindings()
            .flat_map(|(buffer, written)| self.resources[buffer as usize].bindings(written))
            .collect()
    }

    fn grow(&mut self, clock: &Clock) -> Result<()> {
        let count = self.count + self.arrivals.count;
        if least_room(&self.model, count) <= self.layout().fluid {
            return Ok(());
        }
        let state = self.state()?;
        self.reload(&state, clock, count)
    }

    /// Loads a state, into larger buffers if these have no room for `count` particles.
    fn reload(&mut self, state: &State, clock: &Clock, count: usize) -> Result<()> {
        if least_room(&self.model, count) <= self.layout().fluid {
            return self.load(state, clock);
        }
        self.rebuild(state, clock, count)
    }

    /// Loads a state into new buffers, with room for `count` particles and any to spare.
    fn rebuild(&mut self, state: &State, clock: &Clock, count: usize) -> Result<()> {
        let least = least_room(&self.model, count);
        let within =
            |room| Blueprint::within(&self.model, &self.instruments, self.choices, &self.allowance, room);
        self.blueprint = within(room_for(&self.model, count)).or_else(|_| within(least + least / 32))?;
        self.costs.rebuilds += 1;
        self.build(state, clock)
    }

    /// Uploads a state and sorts it.
    fn load(&mut self, state: &State, clock: &Clock) -> Result<()> {
        (self.count, self.used_homes) = (state.len(), state.len());
        let layout = self.layout();
        for (buffer, shape) in Buffer::STATE.into_iter().zip(&layout.shapes) {
            let mut words = vec![0; layout.fluid * shape.stride];
            words[state.len() * shape.stride..].fill(VACANT as u32);
            shape.pack(state, &mut words, shape.stride, 0);
            self.upload(buffer, 0, &words)?;
        }
        self.upload(Buffer::Columns, 0, cast_slice(&openings::columns(&self.model, &state.feeds)))?;
        self.upload(Buffer::Bodies, 0, cast_slice(&state.bodies))?;
        let mut ids: Vec<u32> = (0..layout.particles() as u32).collect();
        ids[..state.len()].copy_from_slice(&state.id);
        self.upload(Buffer::Index, layout.first_id(), &ids)?;
        self.sort_anew(clock, |_| Ok(()))
    }

    /// Counts and sorts all the particles, once `change` has done what it will to them.
    fn sort_anew(&mut self, clock: &Clock, change: impl FnOnce(&mut Burst) -> Result<()>) -> Result<()> {
        let (start, everything) = (self.blueprint.plan.start.clone(), Sorting::new(self.layout(), true));
        let counts = self.buffers(Buffer::Counts).to_vec();
        // Walls are placed by the same sums as in the last step, and so to the same bits.
        let mut clock =
            Clock { target: clock.target, remaining: clock.remaining, dt: clock.dt, ..Clock::default() };
        let mut burst = Burst::begin(self, &clock, everything, &[]);
        change(&mut burst)?;
        counts.iter().for_each(|piece| burst.encoder().clear_buffer(piece, 0, None));
        burst.run(&start);
        burst.regroup();
        burst.end(&mut clock).map(drop)
    }

    fn buffers(&self, buffer: Buffer) -> &[wgpu::Buffer] {
        let Resource::Buffers(pieces) = &self.resources[buffer as usize] else {
            unreachable!("the host never reads or writes a table")
        };
        pieces
    }

    /// Each piece that holds some of these words, with their bytes in it.
    fn pieces(
        &self,
        buffer: Buffer,
        words: Range<usize>,
    ) -> impl Iterator<Item = (&wgpu::Buffer, Range<u64>)> {
        let places = self.layout().array(buffer).locate(4 * words.start as u64..4 * words.end as u64);
        places.map(move |(piece, bytes)| (&self.buffers(buffer)[piece], bytes))
    }

    /// Each piece that is to take some of these words, with the byte at which they begin in it, and their bytes.
    fn parts<'a>(
        &'a self,
        buffer: Buffer,
        first: usize,
        words: &'a [u32],
    ) -> impl Iterator<Item = (&'a wgpu::Buffer, u64, &'a [u8])> {
        let mut rest: &[u8] = cast_slice(words);
        self.pieces(buffer, first..first + words.len()).map(move |(piece, bytes)| {
            let own;
            (own, rest) = rest.split_at((bytes.end - bytes.start) as usize);
            (piece, bytes.start, own)
        })
    }

    /// From the word `first` on. It reaches the device at the start of the next submission.
    fn write(&self, buffer: Buffer, first: usize, words: &[u32]) {
        self.parts(buffer, first, words)
            .for_each(|(piece, start, bytes)| self.device.queue.write_buffer(piece, start, bytes));
    }

    /// The same for data of any length. It waits until they have arrived.
    fn upload(&self, buffer: Buffer, first: usize, words: &[u32]) -> Result<()> {
        self.parts(buffer, first, words)
            .try_for_each(|(piece, start, bytes)| self.device.upload(piece, start, bytes))
    }

    fn begin_reading(&self, buffer: Buffer, words: Range<usize>) -> Result<Vec<Reading>> {
        self.device.begin_readings(self.pieces(buffer, words))
    }

    fn read(&self, buffer: Buffer, records: Range<usize>) -> Result<Vec<u32>> {
        let stride = self.layout().stride(buffer);
        let readings = self.begin_reading(buffer, records.start * stride..records.end * stride)?;
        self.device.finish_readings(readings, |pieces| pieces.concat())
    }
}

impl Solver for Gpu {
    fn prime(&mut self, clock: &mut Clock) -> Result<Option<Fault>> {
        if let Some(share) = &self.model.clone().share {
            return self.shared_step(share, clock, false);
        }
        let (stages, sorting) = (self.blueprint.plan.step[1..].to_vec(), self.blueprint.plan.sorting);
        let mut burst = Burst::begin(self, &Clock { dt: 0.0, ..*clock }, sorting, &[]);
        burst.run(&stages);
        Ok(burst.end(clock)?.1)
    }

    fn advance(&mut self, clock: &mut Clock, steps: u32) -> Result<Option<Fault>> {
        if let Some(share) = &self.model.clone().share {
            let mut faults = (0..steps)
                .map_while(|_| (clock.remaining > 0.0).then(|| self.shared_step(share, clock, true)));
            return faults.find_map(Result::transpose).transpose();
        }
        let (rate, sorting) = (self.model.constants.step_rate(clock.rate), self.blueprint.plan.sorting);
        let mut burst = Burst::begin(self, clock, sorting, &[]);
        burst.steps(steps.min((clock.remaining * rate).ceil() as u32).max(1))?;
        Ok(burst.end(clock)?.1)
    }

    fn make_room(&mut self, clock: &Clock) -> Result<()> {
        self.grow(clock)
    }

    fn replace(&mut self, state: &State, clock: &Clock) -> Result<()> {
        self.arrivals = Arrivals::default();
        self.reload(state, clock, with_arrivals(state))
    }

    fn adopt(&mut self, model: &Arc<Model>, state: &State, clock: &Clock) -> Option<Result<()>> {
        (self.model, self.arrivals) = (model.clone(), Arrivals::default());
        self.packed.clear();
        Some(self.rebuild(state, clock, with_arrivals(state)))
    }

    fn regrade(&mut self, model: &Model, clock: &mut Clock) -> Result<()> {
        if self.layout().divided {
            regrading::on_host(self, model, clock)
        } else {
            self.regrade_in_place(clock)
        }
    }

    fn state(&mut self) -> Result<State> {
        self.begin_readback()?.finish()
    }

    fn begin_state(&mut self) -> Result<PendingState> {
        let readback = self.begin_readback()?;
        Ok(Box::new(move || readback.finish()))
    }

    fn costs(&self) -> Option<DeviceCosts> {
        let (layout, bytes_read) = (self.layout(), self.device.bytes_read());
        Some(DeviceCosts {
            form: layout.describe(),
            memory_bytes: layout.total_bytes(),
            bytes_read,
            ..self.costs.clone()
        })
    }

    fn bodies(&mut self) -> Result<Vec<FreeState>> {
        Ok(cast_slice(&self.read(Buffer::Bodies, 0..self.layout().free_states)?).into())
    }

    fn reactions(&mut self) -> Result<Vec<Reaction>> {
        let (stages, sorting) = (self.blueprint.plan.wall_forces.clone(), self.blueprint.plan.sorting);
        // At a stop that it has reached, a row is due.
        let mut burst = Burst::begin(self, &Clock::default(), sorting, &[0.0]);
        burst.run(&stages);
        burst.end(&mut Clock::default())?;
        Ok(cast_slice(&self.read(Buffer::Scratch, 0..self.layout().walls * REACTION_WORDS)?).into())
    }

    fn profile(&mut self, clock: &mut Clock, steps: u32) -> Result<Vec<(&'static str, f64)>> {
        let mut totals: Vec<_> = self.blueprint.plan.step.iter().map(|stage| (stage.name, 0.0)).collect();
        for _ in 0..steps {
            let times = if self.trusts_timestamps {
                self.step_with_timestamps(clock)
            } else {
                self.step_with_waits(clock)
            };
            totals.iter_mut().zip(times?).for_each(|((_, total), seconds)| *total += seconds);
        }
        Ok(totals)
    }

    fn logger(&mut self) -> Option<&mut dyn Logger> {
        if self.model.share.is_none() { Some(self) } else { None }
    }
}
