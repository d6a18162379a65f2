//! The most that a device can do, by two small kernels: shaders/ceilings.wgsl.

use super::device::{Device, dropped};
use super::form::largest_buffer;
use super::layout::ROW_THREADS;
use super::pipeline::Pipeline;
use super::resource::buffer_binding;
use crate::error::Result;
use std::time::{Duration, Instant};
use wgpu::BufferUsages as Usage;

const WORKGROUP: usize = 256;
/// The multiply-adds of one thread.
const MULTIPLY_ADDS: usize = 8192;
/// Several times the largest cache of any GPU.
const COPIED_BYTES: u64 = 512 << 20;

/// Sets every word of the source to this, so that the copy can be checked.
const FILLING: f32 = 1.5;

struct Bench {
    source: wgpu::Buffer,
    target: wgpu::Buffer,
    device: Device,
}

impl Bench {
    fn new(adapter: &wgpu::Adapter, bytes: u64) -> Result<Self> {
        let device = Device::open(adapter, adapter.limits())?;
        let bytes = 1 << bytes.min(largest_buffer(&adapter.limits())).ilog2();
        let [source, target] =
            [(); 2].map(|()| device.buffer("ceiling", bytes, Usage::STORAGE | Usage::COPY_SRC));
        let bench = Self { source, target, device };
        bench.kernel("fill")(bench.threads(), 1)?;
        Ok(bench)
    }

    /// One for each four words of a buffer.
    fn threads(&self) -> usize {
        self.source.size() as usize / 16
    }

    /// It takes the threads and the dispatches, and gives their seconds.
    fn kernel(&self, entry: &str) -> impl Fn(usize, usize) -> Result<f64> {
        let source = format!(
            "const ROW_THREADS = {ROW_THREADS}u;\nconst WORKGROUP = {WORKGROUP}u;\nconst MULTIPLY_ADDS = {MULTIPLY_ADDS}u;\nconst FILLING = {FILLING:?};\n{}",
            include_str!("../../../shaders/ceilings.wgsl")
        );
        let bindings = vec![buffer_binding(&self.source, true), buffer_binding(&self.target, true)];
        let pipeline = Pipeline::new(&self.device.device, entry, source, &bindings);
        let bound = pipeline.bind(&self.device.device, bindings);
        move |threads, dispatches| {
            let mut encoder = self.device.encoder();
            let mut pass = encoder.begin_compute_pass(&Default::default());
            (0..dispatches).for_each(|_| _ = pipeline.dispatch(&mut pass, &bound, threads, WORKGROUP));
            drop(pass);
            let started = Instant::now();
            self.device.submit(encoder)?;
            self.device.wait().map(|()| started.elapsed().as_secs_f64())
        }
    }

    /// The best rate, in threads a second, of several submissions that are each about a tenth of `span` long.
    fn best_rate(&self, entry: &str, mut threads: usize, span: Duration) -> Result<f64> {
        let (kernel, started, mut dispatches, mut best) = (self.kernel(entry), Instant::now(), 1, 0.0f64);
        loop {
            let seconds = kernel(threads, dispatches)?;
            best = best.max((threads * dispatches) as f64 / seconds);
            if started.elapsed() > span {
                break;
            } else if seconds < span.as_secs_f64() / 10.0 {
                *if threads < self.threads() { &mut threads } else { &mut dispatches } *= 2;
            }
        }
        // Both kernels leave the filling in the target.
        let last = self.device.read(&self.target, 16 * threads as u64 - 4..16 * threads as u64)?;
        if (f32::from_bits(last[0]) - FILLING).abs() < 1e-3 { Ok(best) } else { Err(dropped()) }
    }
}

/// The multiply-adds of f32 that the device does each second. Measuring takes about `span`.
pub fn multiply_add_ceiling(adapter: &wgpu::Adapter, span: Duration) -> Result<f64> {
    Ok(Bench::new(adapter, 64 << 20)?.best_rate("multiply_add", ROW_THREADS, span)? * MULTIPLY_ADDS as f64)
}

/// In bytes a second, read and written.
pub fn copy_ceiling(adapter: &wgpu::Adapter, span: Duration) -> Result<f64> {
    let bench = Bench::new(adapter, COPIED_BYTES)?;
    Ok(bench.best_rate("copy_across", bench.threads(), span)? * 32.0)
}
