//! The time that each stage takes.

use super::Gpu;
use super::burst::Burst;
use crate::error::Result;
use crate::solver::state::clock::Clock;
use std::time::Instant;
use wgpu::BufferUsages as Usage;

impl Gpu {
    /// Takes a step, and returns each stage's seconds by the device's own clock. Apple's GPUs take
    /// timestamps only between passes, so here each stage has its own.
    pub(super) fn step_with_timestamps(&mut self, clock: &mut Clock) -> Result<Vec<f64>> {
        let (stages, sorting) = (self.blueprint.plan.step.clone(), self.blueprint.plan.sorting);
        let count = 2 * stages.len() as u32;
        let query_set = self.device.device.create_query_set(&wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count,
        });
        let resolved =
            self.device.buffer("timestamps", 8 * u64::from(count), Usage::QUERY_RESOLVE | Usage::COPY_SRC);
        let mut burst = Burst::begin(self, clock, sorting, &[]);
        for (index, stage) in (0..).zip(stages) {
            burst.time_pass(wgpu::ComputePassTimestampWrites {
                query_set: &query_set,
                beginning_of_pass_write_index: Some(2 * index),
                end_of_pass_write_index: Some(2 * index + 1),
            });
            burst.run(&[stage]);
        }
        burst.regroup();
        burst.end(clock)?;
        // On Metal they can read zero if they are resolved in the submission that takes them.
        let mut encoder = self.device.encoder();
        encoder.resolve_query_set(&query_set, 0..count, &resolved, 0);
        self.device.submit(encoder)?;
        let words = self.device.read(&resolved, 0..resolved.size())?;
        let seconds = |stamps: &[u32; 4]| {
            let [start, end]: [u64; 2] = bytemuck::cast(*stamps);
            end.saturating_sub(start) as f64 * f64::from(self.device.queue.get_timestamp_period()) * 1e-9
        };
        Ok(words.as_chunks().0.iter().map(seconds).collect())
    }

    /// The same by the host's clock, which adds a round trip to each stage.
    pub(super) fn step_with_waits(&mut self, clock: &mut Clock) -> Result<Vec<f64>> {
        let (stages, sorting) = (self.blueprint.plan.step.clone(), self.blueprint.plan.sorting);
        let (mut burst, mut seconds) = (Burst::begin(self, clock, sorting, &[]), Vec::new());
        for stage in stages {
            let started = Instant::now();
            burst.run(&[stage]);
            burst.submit_and_wait()?;
            seconds.push(started.elapsed().as_secs_f64());
        }
        burst.regroup();
        burst.end(clock).map(|_| seconds)
    }
}
