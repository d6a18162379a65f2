//! The wgpu back end. The host encodes many steps at a time and reads back only the clock.

mod adapter;
mod device;
mod export;
mod layout;
mod pipeline;
mod profile;
mod resource;
mod shader;
mod stages;
mod table;
mod translate;

#[cfg(test)]
mod tests;

pub use adapter::{adapter_name, adapters, choose_adapter, hardware_adapter, is_hardware};
pub use export::export_shaders;
pub use table::{MEDIA, Medium};

use super::Solver;
use super::model::Model;
use super::state::{Clock, State};
use super::step::{Fault, Quantity};
use crate::error::Result;
use bytemuck::Zeroable;
use device::{Device, lost};
use glam::{DVec3, Vec3};
use layout::{Buffer, DeviceClock, Layout, NO_FAULT, Tick, WORKGROUP};
use resource::Resource;
use stages::{Plan, Sorting, Stage};
use std::collections::HashMap;
use std::sync::Arc;
use wgpu::BufferUsages as Usage;

/// The device starts on these steps while the host encodes the next.
const STEPS_PER_SUBMISSION: u32 = 32;
/// WebGPU's least limit on the workgroups along one dimension.
const GROUPS_PER_ROW: usize = 65_535;

pub struct Gpu {
    model: Arc<Model>,
    layout: Layout,
    medium: Medium,
    plan: Plan,
    sorting: Sorting,
    device: Device,
    /// Lavapipe offers them, but takes some a whole stage late.
    trusts_timestamps: bool,
    /// In the order of `Buffer::ALL`.
    resources: Vec<Resource>,
    staging: wgpu::Buffer,
    pipelines: HashMap<&'static str, (wgpu::ComputePipeline, wgpu::BindGroup)>,
}

/// The bytes that a scene takes on a device.
pub fn device_bytes(model: &Model) -> u64 {
    Layout::of(model).total_bytes()
}

pub fn dispatches_per_step(model: &Model) -> usize {
    Plan::new(model).step.len()
}

impl Gpu {
    /// Takes the first of `media` that the limits allow.
    pub fn new(
        adapter: &wgpu::Adapter,
        limits: wgpu::Limits,
        media: &[Medium],
        model: Arc<Model>,
        state: &State,
        time: f64,
    ) -> Result<Self> {
        let layout = Layout::of(&model);
        let medium = resource::first_that_fits(media, adapter, &limits, &model)?;
        let device = Device::open(adapter, limits)?;
        let mut gpu = Self {
            plan: Plan::new(&model),
            sorting: Sorting::new(&layout, model.walls_move()),
            resources: Buffer::ALL.map(|buffer| Resource::new(&device, &model, medium, buffer)).into(),
            medium,
            staging: device.buffer("staging", layout.staging_bytes(), Usage::MAP_READ | Usage::COPY_DST),
            pipelines: HashMap::new(),
            trusts_timestamps: is_hardware(adapter)
                && adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY),
            model,
            layout,
            device,
        };
        gpu.device.check()?;
        gpu.pipelines = gpu.plan.stages().into_iter().map(|stage| (stage.name, gpu.compile(stage))).collect();
        for buffer in Buffer::STATE {
            gpu.upload(buffer, bytemuck::cast_slice(&layout.pack(buffer, state)))?;
        }
        gpu.upload(Buffer::WallParticles, bytemuck::cast_slice(&gpu.model.walls))?;
        let everything = Sorting::new(&layout, true);
        gpu.write_clock(&Clock { target: time, ..Clock::default() }, everything);
        gpu.submit(&gpu.plan.start, everything, 1)?;
        gpu.device.wait()?;
        Ok(gpu)
    }

    fn buffer(&self, buffer: Buffer) -> &wgpu::Buffer {
        let Resource::Buffer(buffer) = &self.resources[buffer as usize] else {
            unreachable!("the host never reads or writes a table")
        };
        buffer
    }

    /// In pieces, so that no second copy of a large buffer is ever on the device.
    fn upload(&self, buffer: Buffer, bytes: &[u8]) -> Result<()> {
        let piece = self.staging.size() as usize;
        for (index, bytes) in bytes.chunks(piece).enumerate() {
            self.device.queue.write_buffer(self.buffer(buffer), (index * piece) as u64, bytes);
            self.device.submit(self.device.encoder())?;
            self.device.wait()?;
        }
        Ok(())
    }

    fn compile(&self, stage: &Stage) -> (wgpu::ComputePipeline, wgpu::BindGroup) {
        let (device, label) = (&self.device.device, Some(stage.name));
        let source = wgpu::ShaderSource::Wgsl(shader::source(&self.model, self.medium, stage).into());
        let checks =
            wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
        // SAFETY: only loop bounding is off, and every loop ends: each counts to a bound
        // that was set before it began, or clears a bit of a mask. Users' formulas hold no loops.
        let module = unsafe {
            device.create_shader_module_trusted(wgpu::ShaderModuleDescriptor { label, source }, checks)
        };

        let bind = |(binding, (buffer, written)): (u32, (Buffer, bool))| {
            self.resources[buffer as usize].bind(binding, written)
        };
        let (slots, entries): (Vec<_>, Vec<_>) = (0..).zip(stage.bindings()).map(bind).unzip();
        let bindings =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &slots });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&bindings)],
            immediate_size: 0,
        });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &module,
            entry_point: label,
            compilation_options: Default::default(),
            cache: None,
        });
        (
            pipeline,
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label,
                layout: &bindings,
                entries: &entries,
            }),
        )
    }

    fn dispatch(&self, pass: &mut wgpu::ComputePass, stage: &Stage, sorting: Sorting) {
        let (pipeline, bindings) = &self.pipelines[stage.name];
        let groups = stage.threads(&self.layout, sorting).div_ceil(WORKGROUP);
        let rows = groups.div_ceil(GROUPS_PER_ROW);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, bindings, &[]);
        pass.dispatch_workgroups(groups.div_ceil(rows) as u32, rows as u32, 1);
    }

    /// All in one pass, since a pass costs as much as a small dispatch.
    fn submit(&self, stages: &[&Stage], sorting: Sorting, repeats: u32) -> Result<()> {
        let mut encoder = self.device.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        (0..repeats).flat_map(|_| stages).for_each(|stage| self.dispatch(&mut pass, stage, sorting));
        drop(pass);
        self.device.submit(encoder)
    }

    /// Its tick is that of a step of no length.
    fn write_clock(&self, clock: &Clock, sorting: Sorting) {
        let tick = Tick {
            time: clock.time() as f32,
            running: 1,
            sorted_particles: sorting.particles as u32,
            sorted_cells: sorting.cells as u32,
            ..Tick::zeroed()
        };
        let [goal, remaining, dt, rate, top_speed] =
            [clock.target, clock.remaining, clock.dt, clock.rate, clock.top_speed].map(|value| value as f32);
        let on_device = DeviceClock {
            tick,
            step: clock.step as u32,
            goal,
            remaining,
            dt,
            rate,
            top_speed,
            faults: [NO_FAULT; 5],
        };
        self.device.queue.write_buffer(self.buffer(Buffer::Clock), 0, bytemuck::bytes_of(&on_device));
    }

    fn read(&self, buffer: Buffer, records: std::ops::Range<usize>) -> Result<Vec<u32>> {
        let offset = |record: usize| 4 * (record * self.layout.stride(buffer)) as u64;
        self.device.read(self.buffer(buffer), offset(records.start)..offset(records.end), &self.staging)
    }

    /// `steps` is how many were submitted.
    fn read_clock(&self, clock: &mut Clock, steps: u32) -> Result<Option<Fault>> {
        let found: DeviceClock = bytemuck::cast_slice(&self.read(Buffer::Clock, 0..1)?)[0];
        let quantities = [
            Quantity::Position,
            Quantity::Speed,
            Quantity::Density,
            Quantity::Stress,
            Quantity::Acceleration,
        ];
        let fault = quantities
            .into_iter()
            .zip(found.faults)
            .find(|(_, id)| *id != NO_FAULT)
            .map(|(quantity, id)| Fault { quantity, id });
        let taken = found.step.wrapping_sub(clock.step as u32);
        // On Metal, work that the watchdog cut short can seem to have succeeded.
        if fault.is_none() && (found.rate == 0.0 || taken < steps && found.remaining > 0.0) {
            return Err(lost("it timed out before finishing its steps"));
        }
        let [remaining, dt, rate, top_speed] =
            [found.remaining, found.dt, found.rate, found.top_speed].map(f64::from);
        *clock = Clock {
            step: clock.step + u64::from(taken),
            target: clock.target,
            remaining,
            dt,
            rate,
            top_speed,
        };
        Ok(fault)
    }
}

impl Solver for Gpu {
    fn prime(&mut self, clock: &mut Clock) -> Result<Option<Fault>> {
        self.write_clock(clock, self.sorting);
        self.submit(&self.plan.step[1..], self.sorting, 1)?;
        self.read_clock(clock, 0)
    }

    fn advance(&mut self, clock: &mut Clock, steps: u32) -> Result<Option<Fault>> {
        let rate = self.model.constants.step_rate(clock.rate);
        let steps = steps.min((clock.remaining * rate).ceil() as u32).max(1);
        self.write_clock(clock, self.sorting);
        for done in (0..steps).step_by(STEPS_PER_SUBMISSION as usize) {
            self.submit(&self.plan.step, self.sorting, STEPS_PER_SUBMISSION.min(steps - done))?;
        }
        self.read_clock(clock, steps)
    }

    fn state(&mut self) -> Result<State> {
        let mut state = State::default();
        for buffer in Buffer::STATE {
            self.layout.unpack(buffer, &self.read(buffer, 0..self.layout.fluid)?, &mut state);
        }
        Ok(state)
    }

    fn wall_forces(&mut self) -> Result<Vec<DVec3>> {
        self.submit(&self.plan.wall_forces, self.sorting, 1)?;
        let words = self.read(Buffer::Push, self.layout.fluid..self.layout.particles())?;
        let mut walls = State::default();
        self.layout.unpack(Buffer::Push, &words, &mut walls);
        Ok(self.model.total_wall_forces(walls.push.iter().map(|push| Vec3::from(push.acceleration).into())))
    }

    fn profile(&mut self, clock: &mut Clock, steps: u32) -> Result<Vec<(&'static str, f64)>> {
        let mut totals: Vec<_> = self.plan.step.iter().map(|stage| (stage.name, 0.0)).collect();
        self.write_clock(clock, self.sorting);
        for _ in 0..steps {
            let times =
                if self.trusts_timestamps { self.step_with_timestamps() } else { self.step_with_waits() };
            totals.iter_mut().zip(times?).for_each(|((_, total), seconds)| *total += seconds);
        }
        self.read_clock(clock, steps)?;
        Ok(totals)
    }
}
