//! The time that each stage takes.

use super::Gpu;
use super::stages::Stage;
use crate::error::Result;
use std::time::Instant;
use wgpu::BufferUsages as Usage;

impl Gpu {
    /// Takes a step, and returns each stage's seconds by the device's own clock. Apple's GPUs take
    /// timestamps only between passes, so here each stage has its own.
    pub(super) fn step_with_timestamps(&self) -> Result<Vec<f64>> {
        let count = 2 * self.plan.step.len() as u32;
        let query_set = self.device.device.create_query_set(&wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count,
        });
        let resolved =
            self.device.buffer("timestamps", 8 * u64::from(count), Usage::QUERY_RESOLVE | Usage::COPY_SRC);
        let mut encoder = self.device.encoder();
        for (index, stage) in (0..).zip(&self.plan.step) {
            let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                query_set: &query_set,
                beginning_of_pass_write_index: Some(2 * index),
                end_of_pass_write_index: Some(2 * index + 1),
            });
            let mut pass =
                encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
            self.dispatch(&mut pass, stage, self.sorting);
        }
        encoder.resolve_query_set(&query_set, 0..count, &resolved, 0);
        self.device.submit(encoder)?;
        let words = self.device.read(&resolved, 0..resolved.size(), &self.staging)?;
        let seconds = |stamps: &[u32; 4]| {
            let [start, end]: [u64; 2] = bytemuck::cast(*stamps);
            end.saturating_sub(start) as f64 * f64::from(self.device.queue.get_timestamp_period()) * 1e-9
        };
        Ok(words.as_chunks().0.iter().map(seconds).collect())
    }

    /// The same by the host's clock, which adds a round trip to each stage.
    pub(super) fn step_with_waits(&self) -> Result<Vec<f64>> {
        let seconds = |stage: &&Stage| {
            let started = Instant::now();
            self.submit(&[stage], self.sorting, 1)?;
            self.device.wait().map(|()| started.elapsed().as_secs_f64())
        };
        self.plan.step.iter().map(seconds).collect()
    }
}
