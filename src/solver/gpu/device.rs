//! A wgpu device whose failures come back as errors instead of panics.

use super::adapter::driver_lock;
use crate::error::{Error, Result, contain_panic};
use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use wgpu::BufferUsages as Usage;

/// A submission is sized for a tenth of a second; one step of the largest run on a software
/// adapter takes minutes.
const TIMEOUT: Duration = Duration::from_secs(1800);
/// Data goes to the device in parts, so that no large buffer is ever copied whole.
const UPLOAD_BYTES: usize = 32 << 20;
const LEAST_STAGING: u64 = 1 << 16;

/// Whatever was made on it must be dropped first, so that it is this that closes the driver's device, under the lock.
pub struct Device(Option<Open>);

pub struct Open {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The first thing that went wrong.
    failure: Arc<OnceLock<String>>,
    /// The count of reads, which ends each one, so that a dropped copy cannot pass for data.
    seal: wgpu::Buffer,
    reads: AtomicU32,
    bytes_read: AtomicU64,
    /// Staging buffers that no reading holds. A driver takes longer to make one than to fill it.
    spare: Mutex<Vec<wgpu::Buffer>>,
}

impl std::ops::Deref for Device {
    type Target = Open;

    fn deref(&self) -> &Open {
        self.0.as_ref().expect("it is open until it is dropped")
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        let _alone = driver_lock();
        self.0 = None;
    }
}

/// A copy on its way to the host. Any thread may finish it.
pub struct Reading {
    staging: wgpu::Buffer,
    bytes: u64,
    submission: Option<wgpu::SubmissionIndex>,
    is_mapped: Receiver<()>,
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
        let alone = driver_lock();
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(lost)?;
        drop(alone);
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
        let (reads, bytes_read, spare) = Default::default();
        Ok(Self(Some(Open { device, queue, failure, seal, reads, bytes_read, spare })))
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

    pub fn upload(&self, target: &wgpu::Buffer, start: u64, bytes: &[u8]) -> Result<()> {
        for (index, bytes) in bytes.chunks(UPLOAD_BYTES).enumerate() {
            self.queue.write_buffer(target, start + (index * UPLOAD_BYTES) as u64, bytes);
            self.submit(self.encoder())?;
            self.wait()?;
        }
        Ok(())
    }

    /// Waits for all work, and reads a range of bytes as words.
    pub fn read(&self, source: &wgpu::Buffer, bytes: Range<u64>) -> Result<Vec<u32>> {
        self.finish_readings(self.begin_readings([(source, bytes)])?, |parts| parts.concat())
    }

    /// All that has been copied to the host.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }

    fn spare(&self) -> MutexGuard<'_, Vec<wgpu::Buffer>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A spare buffer that is not much too large, or else a new one in place of any that is a little too small.
    fn staging(&self, bytes: u64) -> wgpu::Buffer {
        let (bytes, mut spare) = (bytes.max(LEAST_STAGING), self.spare());
        spare.sort_by_key(wgpu::Buffer::size);
        let first = spare.partition_point(|buffer| buffer.size() < bytes);
        if spare.get(first).is_some_and(|buffer| buffer.size() <= 2 * bytes) {
            return spare.remove(first);
        }
        if first > 0 && 2 * spare[first - 1].size() > bytes {
            spare.remove(first - 1);
        }
        let size = (bytes + bytes / 16).next_multiple_of(8).min(self.device.limits().max_buffer_size);
        self.buffer("staging", size, Usage::MAP_READ | Usage::COPY_DST)
    }

    /// They see the work that has been submitted so far, and do not wait for any that follows. They share one submission,
    /// since a driver may hold a second until the first has run.
    pub fn begin_readings<'a>(
        &self,
        sources: impl IntoIterator<Item = (&'a wgpu::Buffer, Range<u64>)>,
    ) -> Result<Vec<Reading>> {
        let (mut encoder, seal) = (self.encoder(), self.reads.fetch_add(1, Relaxed).wrapping_add(1));
        self.queue.write_buffer(&self.seal, 0, &seal.to_le_bytes());
        let copy = |(source, range): (_, Range<u64>)| {
            let bytes = range.end - range.start;
            let staging = self.staging(bytes + 4);
            encoder.copy_buffer_to_buffer(source, range.start, &staging, 0, bytes);
            encoder.copy_buffer_to_buffer(&self.seal, 0, &staging, bytes, 4);
            (staging, bytes)
        };
        let copies: Vec<_> = sources.into_iter().map(copy).collect();
        let submission = self.submit(encoder)?;
        let map = |(staging, bytes): (wgpu::Buffer, u64)| {
            let (sender, is_mapped) = channel();
            // A failed mapping shows when the range is asked for.
            staging.map_async(wgpu::MapMode::Read, ..bytes + 4, move |_| sender.send(()).unwrap_or_default());
            self.bytes_read.fetch_add(bytes + 4, Relaxed);
            #[cfg(test)]
            super::tests::note_read(self, bytes + 4);
            Reading { staging, bytes, submission: submission.clone(), is_mapped, seal }
        };
        Ok(copies.into_iter().map(map).collect())
    }

    /// Waits for them, and gives `look` the words of each where the driver has them.
    pub fn finish_readings<T>(&self, readings: Vec<Reading>, look: impl FnOnce(&[&[u32]]) -> T) -> Result<T> {
        let view = |reading: &Reading| {
            self.wait_for(reading.submission.clone())?;
            // Another thread that waits for the device may be the one that maps it.
            reading.is_mapped.recv_timeout(TIMEOUT).map_err(|_| lost("it stopped answering"))?;
            reading.staging.get_mapped_range(..reading.bytes + 4).map_err(lost)
        };
        let views = readings.iter().map(view).collect::<Result<Vec<_>>>()?;
        let sealed = views.iter().zip(&readings).map(|(view, reading)| {
            let (seal, words) = bytemuck::cast_slice::<u8, u32>(view).split_last()?;
            (*seal == reading.seal).then_some(words)
        });
        let found = look(&sealed.collect::<Option<Vec<_>>>().ok_or_else(dropped)?);
        drop(views);
        for Reading { staging, .. } in readings {
            staging.unmap();
            self.spare().push(staging);
        }
        Ok(found)
    }
}
