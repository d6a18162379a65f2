//! The wgpu back end. The host encodes many steps at a time, and reads back only the clock and its log.

mod adapter;
mod blueprint;
mod bodies;
mod burst;
mod constants;
mod device;
mod export;
mod formulas;
mod layout;
mod logbook;
mod openings;
mod pipeline;
mod profile;
mod records;
mod resource;
mod rheology;
mod shader;
mod sharing;
mod stages;
mod syntax;
mod table;
mod translate;

#[cfg(test)]
pub mod tests;

pub use adapter::{adapter_name, adapters, best_adapters, choose_adapter, dealt_adapter, is_hardware};
pub use export::{export_shaders, export_shared_shaders};
pub use layout::LOG_ROWS;
pub use table::{MEDIA, Medium};

use super::Solver;
use super::clock::Clock;
use super::fields::State;
use super::instruments::{Instruments, Logger};
use super::model::Model;
use super::schema::order_by_id;
use super::step::Fault;
use crate::error::Result;
use crate::physics::reaction::Reaction;
use crate::physics::rigid::FreeState;
use crate::physics::tuning::tune;
use blueprint::{Blueprint, least_room, room_for};
use burst::Burst;
use bytemuck::cast_slice;
use device::{Device, dropped};
use layout::{Buffer, Layout, REACTION_WORDS, VACANT};
use pipeline::Pipeline;
use resource::Resource;
use stages::{Sorting, Stage};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

pub struct Gpu {
    model: Arc<Model>,
    instruments: Instruments,
    media: Vec<Medium>,
    blueprint: Blueprint,
    device: Device,
    /// Lavapipe offers them, but takes some a whole stage late.
    trusts_timestamps: bool,
    /// In the order of `Buffer::ALL`.
    resources: Vec<Resource>,
    pipelines: HashMap<&'static str, Pipeline>,
    /// Of the fluid, when the clock was last read.
    count: usize,
    used_homes: usize,
    steps_since_regroup: u32,
    /// That of the last step, which the forces on walls need.
    hourglass_viscosity: f64,
    /// The records of ghosts that came at the end of the last step.
    arrived: Vec<u32>,
    /// The particles that other processes waited for in it.
    edges: usize,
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
    /// Takes the first of `media` that the limits allow.
    pub fn new(
        adapter: &wgpu::Adapter,
        limits: wgpu::Limits,
        media: &[Medium],
        (model, instruments): (Arc<Model>, &Instruments),
        state: &State,
        clock: &Clock,
    ) -> Result<Self> {
        let blueprint =
            Blueprint::within(&model, instruments, media, &limits, room_for(&model, with_arrivals(state)))?;
        let device = Device::open(adapter, limits)?;
        let mut gpu = Self {
            resources: Vec::new(),
            pipelines: HashMap::new(),
            trusts_timestamps: is_hardware(adapter)
                && adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY),
            count: 0,
            used_homes: 0,
            instruments: instruments.clone(),
            media: media.into(),
            steps_since_regroup: 0,
            hourglass_viscosity: 0.0,
            arrived: Vec::new(),
            edges: 0,
            model,
            blueprint,
            device,
        };
        gpu.build(state, clock).map(|()| gpu)
    }

    /// Makes the buffers and the pipelines that the blueprint describes, in place of any others.
    fn build(&mut self, state: &State, clock: &Clock) -> Result<()> {
        self.pipelines.clear();
        self.resources.clear();
        self.device.wait()?;
        self.resources = Buffer::ALL.map(|buffer| Resource::new(&self.device, self.layout(), buffer)).into();
        self.device.check()?;
        self.blueprint.plan.stages().into_iter().for_each(|stage| self.compile(stage));
        let outlines: Vec<u32> = openings::outlines(&self.model, &self.instruments)
            .flat_map(|outline| &outline.table)
            .copied()
            .collect();
        self.device.upload(self.buffer(Buffer::Outlines), 0, cast_slice(&outlines))?;
        self.device.upload(self.buffer(Buffer::WallParticles), 0, cast_slice(&self.model.walls))?;
        self.device.upload(self.buffer(Buffer::Gauges), 0, cast_slice(&self.instruments.gauges()))?;
        self.load(state, clock)
    }

    fn layout(&self) -> &Layout {
        &self.blueprint.layout
    }

    fn compile(&mut self, stage: &Stage) {
        let pipeline =
            Pipeline::new(&self.device.device, &self.resources, stage, &self.blueprint.source(stage));
        self.pipelines.insert(stage.name, pipeline);
    }

    fn grow(&mut self, clock: &Clock) -> Result<()> {
        let count = self.count + self.arrived.len() / self.particle_width();
        if least_room(&self.model, count) <= self.layout().fluid {
            return Ok(());
        }
        let state = self.state()?;
        self.reload(&state, clock, count)
    }

    /// Loads a state, into larger buffers if these have no room for `count` particles.
    fn reload(&mut self, state: &State, clock: &Clock, count: usize) -> Result<()> {
        let (limits, least) = (self.device.device.limits(), least_room(&self.model, count));
        if least <= self.layout().fluid {
            return self.load(state, clock);
        }
        let within = |room| Blueprint::within(&self.model, &self.instruments, &self.media, &limits, room);
        self.blueprint = within(room_for(&self.model, count)).or_else(|_| within(least + least / 32))?;
        self.build(state, clock)
    }

    /// Uploads a state and sorts it.
    fn load(&mut self, state: &State, clock: &Clock) -> Result<()> {
        (self.count, self.used_homes) = (state.len(), state.len());
        let layout = self.layout();
        for (buffer, shape) in Buffer::STATE.into_iter().zip(&layout.shapes) {
            let mut words = vec![VACANT as u32; layout.fluid * shape.stride];
            shape.pack(state, &mut words);
            self.device.upload(self.buffer(buffer), 0, cast_slice(&words))?;
        }
        self.device.upload(
            self.buffer(Buffer::Columns),
            0,
            cast_slice(&openings::columns(&self.model, &state.feeds)),
        )?;
        self.device.upload(self.buffer(Buffer::Bodies), 0, cast_slice(&state.bodies))?;
        let mut ids: Vec<u32> = (0..layout.particles() as u32).collect();
        ids[..state.len()].copy_from_slice(&state.id);
        self.device.upload(self.buffer(Buffer::Index), 4 * layout.first_id(), cast_slice(&ids))?;
        let (start, everything) = (self.blueprint.plan.start.clone(), Sorting::new(layout, true));
        let (counts, mut clock) = (
            self.buffer(Buffer::Counts).clone(),
            Clock { target: clock.time(), dt: clock.dt, ..Clock::default() },
        );
        let mut burst = Burst::begin(self, &clock, everything, &[]);
        burst.encoder().clear_buffer(&counts, 0, None);
        burst.run(&start);
        burst.regroup();
        burst.end(&mut clock).map(drop)
    }

    fn buffer(&self, buffer: Buffer) -> &wgpu::Buffer {
        let Resource::Buffer(buffer) = &self.resources[buffer as usize] else {
            unreachable!("the host never reads or writes a table")
        };
        buffer
    }

    /// It reaches the device with the next submission.
    fn write(&self, buffer: Buffer, bytes: &[u8]) {
        self.device.queue.write_buffer(self.buffer(buffer), 0, bytes);
    }

    fn read(&self, buffer: Buffer, records: Range<usize>) -> Result<Vec<u32>> {
        let offset = |record: usize| 4 * (record * self.layout().stride(buffer)) as u64;
        self.device.read(self.buffer(buffer), offset(records.start)..offset(records.end))
    }

    /// The fluid's ids in order, and the home of each.
    fn homes(&self) -> Result<(Vec<u32>, Vec<u32>)> {
        let layout = self.layout();
        let words = self.read(Buffer::Index, layout.all_cells()..layout.first_id() + layout.fluid)?;
        let (homes, ids) = (&words[..self.count], &words[layout.particles()..]);
        let found = order_by_id(homes.iter().filter_map(|home| Some((*ids.get(*home as usize)?, *home))));
        let is_whole = found.0.len() == self.count && found.0.is_sorted_by(|a, b| a < b);
        is_whole.then_some(found).ok_or_else(dropped)
    }
}

impl Solver for Gpu {
    fn prime(&mut self, clock: &mut Clock) -> Result<Option<Fault>> {
        self.hourglass_viscosity = tune(&self.model.constants, clock.survey(), 1.0, 0.0).hourglass_viscosity;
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
        self.arrived.clear();
        self.reload(state, clock, with_arrivals(state))
    }

    fn state(&mut self) -> Result<State> {
        let (ids, homes) = self.homes()?;
        let end = homes.iter().max().map_or(0, |last| *last as usize + 1);
        let mut state = State::fresh(&self.model.constants, ids);
        for (buffer, shape) in Buffer::STATE.into_iter().zip(&self.layout().shapes) {
            shape.unpack(&self.read(buffer, 0..end)?, &homes, &mut state);
        }
        let columns = self.read(Buffer::Columns, 0..self.layout().columns)?;
        state.feeds = cast_slice::<_, openings::Column>(&columns).iter().map(|column| column.feed).collect();
        state.bodies = self.bodies()?;
        Ok(state)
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
