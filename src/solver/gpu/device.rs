//! A wgpu device whose failures come back as errors instead of panics.

use crate::error::{Error, Result, contain_panic};
use std::cell::Cell;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use wgpu::BufferUsages as Usage;

/// A submission is sized for a tenth of a second; one step of the largest run on a software
/// adapter takes minutes.
const TIMEOUT: Duration = Duration::from_secs(1800);
/// Data goes to and from the device in pieces, so that no large buffer is ever copied whole.
const PIECE_BYTES: usize = 32 << 20;

pub struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The first thing that went wrong.
    failure: Arc<OnceLock<String>>,
    /// The count of reads, which ends each one, so that a dropped copy cannot pass for data.
    seal: wgpu::Buffer,
    reads: Cell<u32>,
}

/// A copy on its way to the host.
pub struct Reading {
    staging: wgpu::Buffer,
    submission: Option<wgpu::SubmissionIndex>,
    seal: u32,
}

pub fn lost(cause: impl std::fmt::Display) -> Error {
    Error::failed(format!(
        "the GPU failed: {cause}. Close other programs that use it, update its driver, or use --backend cpu"
    ))
}

pub fn dropped() -> Error {
    lost("it dropped some of its work, as a watchdog makes it do when a step takes too long")
}

fn described(label: &str, size: u64, usage: Usage) -> wgpu::BufferDescriptor<'_> {
    wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false }
}

impl Device {
    pub fn open(adapter: &wgpu::Adapter, required_limits: wgpu::Limits) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(lost)?;
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| match error {
                wgpu::Error::OutOfMemory { .. } => "it is out of memory (a larger spacing needs less)".into(),
                other => other.to_string(),
            });
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| format!("the device was lost ({message})"));
        });
        let seal = device.create_buffer(&described("seal", 4, Usage::COPY_SRC | Usage::COPY_DST));
        Ok(Self { device, queue, failure, seal, reads: Cell::new(0) })
    }

    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(lost(cause)))
    }

    pub fn buffer(&self, label: &str, size: u64, usage: Usage) -> wgpu::Buffer {
        self.device.create_buffer(&described(label, size, usage))
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// wgpu panics on some failures of a device, even with handlers in place.
    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> Result<Option<wgpu::SubmissionIndex>> {
        let outcome = contain_panic(|| self.queue.submit([encoder.finish()]));
        self.check().and(outcome.map_err(|_| lost("it refused a submission")))
    }

    pub fn wait(&self) -> Result<()> {
        self.wait_for(None)
    }

    fn wait_for(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let outcome = contain_panic(|| {
            self.device.poll(wgpu::PollType::Wait { submission_index, timeout: Some(TIMEOUT) })
        });
        self.check()?;
        outcome.map_err(|_| lost("it stopped answering"))?.map(drop).map_err(lost)
    }

    pub fn upload(&self, target: &wgpu::Buffer, start: usize, bytes: &[u8]) -> Result<()> {
        for (index, bytes) in bytes.chunks(PIECE_BYTES).enumerate() {
            self.queue.write_buffer(target, (start + index * PIECE_BYTES) as u64, bytes);
            self.submit(self.encoder())?;
            self.wait()?;
        }
        Ok(())
    }

    /// Waits for all work, and reads a range of bytes as words.
    pub fn read(&self, source: &wgpu::Buffer, bytes: Range<u64>) -> Result<Vec<u32>> {
        let mut words = Vec::with_capacity((bytes.end - bytes.start) as usize / 4 + 1);
        for offset in bytes.clone().step_by(PIECE_BYTES) {
            let reading = self.begin_reading(source, offset..bytes.end.min(offset + PIECE_BYTES as u64))?;
            self.finish_reading(reading, &mut words)?;
        }
        Ok(words)
    }

    /// It sees the work that has been submitted so far, and does not wait for any that follows.
    pub fn begin_reading(&self, source: &wgpu::Buffer, bytes: Range<u64>) -> Result<Reading> {
        let size = bytes.end - bytes.start;
        let staging = self.buffer("staging", size + 4, Usage::MAP_READ | Usage::COPY_DST);
        self.reads.update(|reads| reads.wrapping_add(1));
        self.queue.write_buffer(&self.seal, 0, &self.reads.get().to_le_bytes());
        let mut encoder = self.encoder();
        encoder.copy_buffer_to_buffer(source, bytes.start, &staging, 0, size);
        encoder.copy_buffer_to_buffer(&self.seal, 0, &staging, size, 4);
        let submission = self.submit(encoder)?;
        // A failed mapping shows when the range is asked for.
        staging.map_async(wgpu::MapMode::Read, .., |_| ());
        Ok(Reading { staging, submission, seal: self.reads.get() })
    }

    pub fn finish_reading(
        &self,
        Reading { staging, submission, seal }: Reading,
        words: &mut Vec<u32>,
    ) -> Result<()> {
        self.wait_for(submission)?;
        words.extend_from_slice(bytemuck::cast_slice(&staging.get_mapped_range(..).map_err(lost)?));
        staging.unmap();
        #[cfg(test)]
        super::tests::note_read(self, staging.size());
        if words.pop() == Some(seal) { Ok(()) } else { Err(dropped()) }
    }
}
