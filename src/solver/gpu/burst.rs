//! Work for the device between two looks at its clock.

use super::Gpu;
use super::device::dropped;
use super::layout::{Buffer, DeviceClock, NO_FAULT, Tick};
use super::stages::{REGROUP, Sorting, Stage};
use crate::error::Result;
use crate::physics::tuning::{TALLY_INTERVAL, TALLY_SCALE, Tuning, tune};
use crate::solver::host::step::{Fault, Quantity};
use crate::solver::state::clock::Clock;
use bytemuck::{Zeroable, cast, cast_slice};

/// The device starts on these steps while the host encodes the next. The particles regroup as often.
pub const STEPS_PER_SUBMISSION: u32 = 32;

pub struct Burst<'a> {
    pub gpu: &'a mut Gpu,
    /// Dispatches share a pass, since one costs as much as a small dispatch.
    pass: Option<wgpu::ComputePass<'static>>,
    encoder: wgpu::CommandEncoder,
    sorting: Sorting,
    signatures: u32,
    /// The times at which rows are to be measured.
    stops: &'a [f64],
}

impl<'a> Burst<'a> {
    /// The clock's target is the first of any `stops`. Until a step is chosen, the tick has no kick.
    pub fn begin(gpu: &'a mut Gpu, clock: &Clock, sorting: Sorting, stops: &'a [f64]) -> Self {
        let [remaining, dt, rate, top_speed] =
            [clock.remaining, clock.dt, clock.rate, clock.top_speed].map(|value| value as f32);
        // With no time to change in, the speed of sound is the last step's.
        let Tuning { sound, retention, surplus, .. } =
            tune(&gpu.model.constants, clock.survey(), clock.sound(), 0.0);
        let tick = Tick {
            tuning: [sound, clock.top_speed, retention, surplus].map(|value| value as f32),
            dt,
            lag: -remaining,
            running: 1,
            sorted_particles: sorting.particles as u32,
            sorted_cells: sorting.cells as u32,
            row_is_due: u32::from(!stops.is_empty() && remaining == 0.0),
            ..Tick::zeroed()
        };
        let on_device = DeviceClock {
            step: clock.step as u32,
            remaining,
            dt,
            rate,
            top_speed,
            top_excess: clock.top_excess as f32,
            excess_sum: cast((clock.mean_excess * TALLY_SCALE * gpu.count.max(1) as f64).round() as i64),
            mean_excess: clock.mean_excess as f32,
            sound: sound as f32,
            legs: stops.len() as u32,
            faults: [NO_FAULT; 5],
            count: gpu.count as u32,
            homes: gpu.used_homes as u32,
            traffic: clock.traffic,
            ..DeviceClock::zeroed()
        };
        let mut words = cast_slice(&[on_device]).to_vec();
        words.resize(gpu.layout().clock_words(stops.len()), 0u32);
        gpu.write(Buffer::Clock, 0, &words);

        let program = &gpu.blueprint.formulas.program;
        gpu.write(
            Buffer::Tick,
            0,
            &[cast_slice(&[tick]), cast_slice(&program.anchors(clock.target))].concat(),
        );
        let mut legs = vec![0.0; 4 * (1 + program.anchor_groups())];
        for pair in stops.windows(2) {
            legs.extend([(pair[1] - pair[0]) as f32; 4].into_iter().chain(program.anchors(pair[1])));
        }
        gpu.write(Buffer::Legs, 0, cast_slice(&legs));
        Self { pass: None, encoder: gpu.device.encoder(), gpu, sorting, signatures: 0, stops }
    }

    pub fn run(&mut self, stages: &[&Stage]) {
        for stage in stages {
            self.dispatch(stage, stage.threads(self.gpu.layout(), self.sorting));
        }
    }

    pub fn dispatch(&mut self, stage: &Stage, threads: usize) {
        let pass = self
            .pass
            .get_or_insert_with(|| self.encoder.begin_compute_pass(&Default::default()).forget_lifetime());
        let (pipeline, bound) = (&self.gpu.pipelines[stage.name], &self.gpu.bind_groups[stage.name]);
        let rows = pipeline.dispatch(pass, bound, threads, stage.workgroup(self.gpu.layout()));
        self.signatures = self.signatures.wrapping_add(rows);
    }

    /// Ends the pass, for commands that cannot be in one.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.pass = None;
        &mut self.encoder
    }

    /// What follows goes in a pass of its own, whose start and end the device times.
    pub fn time_pass(&mut self, writes: wgpu::ComputePassTimestampWrites) {
        let descriptor = wgpu::ComputePassDescriptor { label: None, timestamp_writes: Some(writes) };
        self.pass = Some(self.encoder().begin_compute_pass(&descriptor).forget_lifetime());
    }

    pub fn submit(&mut self) -> Result<()> {
        let next = self.gpu.device.encoder();
        let encoder = std::mem::replace(self.encoder(), next);
        self.gpu.device.submit(encoder).map(drop)
    }

    pub fn submit_and_wait(&mut self) -> Result<()> {
        self.submit().and_then(|()| self.gpu.device.wait())
    }

    /// shaders/stages/regroup.wgsl explains this.
    pub fn regroup(&mut self) {
        for (stage, buffer) in REGROUP {
            self.run(&[stage]);
            self.pass = None;
            let (gpu, layout) = (&*self.gpu, self.gpu.layout());
            let start = if buffer == Buffer::Index { layout.first_id() } else { 0 };
            let mut done = 0;
            for (source, from) in gpu.pieces(Buffer::Scratch, 0..layout.fluid * layout.stride(buffer)) {
                let (first, words) = (start + done as usize / 4, (from.end - from.start) as usize / 4);
                let before = done;
                for (target, to) in gpu.pieces(buffer, first..first + words) {
                    self.encoder.copy_buffer_to_buffer(
                        source,
                        done - before,
                        target,
                        to.start,
                        to.end - to.start,
                    );
                    done += to.end - to.start;
                }
            }
        }
        self.gpu.steps_since_regroup = 0;
    }

    pub fn steps(&mut self, count: u32) -> Result<()> {
        let stages = self.gpu.blueprint.plan.step.clone();
        if self.gpu.used_homes + self.gpu.layout().columns > self.gpu.layout().fluid {
            (self.gpu.steps_since_regroup, self.gpu.used_homes) = (STEPS_PER_SUBMISSION, self.gpu.count);
        }
        for _ in 0..count {
            if self.gpu.steps_since_regroup == STEPS_PER_SUBMISSION {
                self.regroup();
                self.submit()?;
            }
            self.run(&stages);
            self.gpu.steps_since_regroup += 1;
        }
        Ok(())
    }

    /// Waits for the device, and brings the clock up to date. Returns the log's rows too.
    pub fn end(self, clock: &mut Clock) -> Result<(Vec<u32>, Option<Fault>)> {
        self.end_with(clock, |found| found)
    }

    /// The same, with what `merge` makes of this device's clock.
    pub fn end_with(
        mut self,
        clock: &mut Clock,
        merge: impl FnOnce(DeviceClock) -> DeviceClock,
    ) -> Result<(Vec<u32>, Option<Fault>)> {
        self.submit()?;
        let layout = self.gpu.layout();
        let mut words = self.gpu.read(Buffer::Clock, 0..layout.clock_words(self.stops.len()))?;
        let mut log = words.split_off(layout.clock_words(0));
        let found: DeviceClock = cast_slice(&words)[0];
        // On Metal, work that the watchdog cut short can seem to have succeeded.
        if found.signatures != self.signatures || found.rows as usize > self.stops.len() {
            return Err(dropped());
        }
        (self.gpu.count, self.gpu.used_homes) = (found.count as usize, found.homes as usize);
        let found = merge(found);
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
        log.truncate(found.rows as usize * self.gpu.layout().row_words());
        let [remaining, dt, rate, top_speed] =
            [found.remaining, found.dt, found.rate, found.top_speed].map(f64::from);
        let step = clock.step + u64::from(found.step.wrapping_sub(clock.step as u32));
        let target = self.stops.get(found.leg as usize).copied().unwrap_or(clock.target);
        *clock = Clock {
            step,
            target,
            remaining,
            dt,
            rate,
            top_speed,
            top_excess: found.top_excess.into(),
            mean_excess: if step.is_multiple_of(TALLY_INTERVAL) {
                cast::<_, i64>(found.excess_sum) as f64 / (TALLY_SCALE * f64::from(found.count.max(1)))
            } else {
                found.mean_excess.into()
            },
            stiffening: f64::from(found.sound) - 1.0,
            traffic: found.traffic,
            ..*clock
        };
        Ok((log, fault))
    }
}
