//! A wgpu device whose failures come back as errors instead of panics.

use crate::error::{Error, Result, contain_panic};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// A submission is sized for a tenth of a second; one step of the largest run on a software
/// adapter takes minutes.
const TIMEOUT: Duration = Duration::from_secs(1800);

pub struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The first thing that went wrong.
    failure: Arc<OnceLock<String>>,
}

pub fn lost(cause: impl std::fmt::Display) -> Error {
    Error::failed(format!(
        "the GPU failed: {cause}. Close other programs that use it, update its driver, or use --backend cpu"
    ))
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
        Ok(Self { device, queue, failure })
    }

    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(lost(cause)))
    }

    pub fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// wgpu panics on some failures of a device, even with handlers in place.
    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> Result<()> {
        let outcome = contain_panic(|| self.queue.submit([encoder.finish()]));
        self.check().and(outcome.map(drop).map_err(|_| lost("it refused a submission")))
    }

    pub fn wait(&self) -> Result<()> {
        let outcome = contain_panic(|| {
            self.device.poll(wgpu::PollType::Wait { submission_index: None, timeout: Some(TIMEOUT) })
        });
        self.check()?;
        outcome.map_err(|_| lost("it stopped answering"))?.map(drop).map_err(lost)
    }

    /// Waits for all work, and reads a range of bytes as words through `staging`.
    pub fn read(
        &self,
        source: &wgpu::Buffer,
        bytes: std::ops::Range<u64>,
        staging: &wgpu::Buffer,
    ) -> Result<Vec<u32>> {
        let mut words = Vec::with_capacity((bytes.end - bytes.start) as usize / 4);
        for offset in bytes.clone().step_by(staging.size() as usize) {
            let size = staging.size().min(bytes.end - offset);
            let mut encoder = self.encoder();
            encoder.copy_buffer_to_buffer(source, offset, staging, 0, size);
            self.submit(encoder)?;
            // A failed mapping shows when the range is asked for.
            staging.map_async(wgpu::MapMode::Read, ..size, |_| ());
            self.wait()?;
            words.extend_from_slice(bytemuck::cast_slice(&staging.get_mapped_range(..size).map_err(lost)?));
            staging.unmap();
        }
        Ok(words)
    }
}
