//! Tests of what only the GPU back end has. `solver/tests` holds its physics to the reference.

mod failures;
mod formulas;
mod large;
mod rings;
mod rows;
mod shaders;
mod sorting;

use super::device::Device;
use super::*;
use crate::options::{Backend, Options};
use crate::run::{Console, Request, Run};
use crate::scene::Scene;
use std::cell::{Cell, RefCell};
use std::path::Path;

/// In bytes. A word for each particle of `framed_patch` is more, and a clock with a frame's rows is less.
const LEAST_OF_PARTICLES: u64 = 4096;
/// The homes, the ids and the state's buffers.
const READS_OF_A_STATE: usize = 2 + Buffer::STATE.len();

thread_local! {
    /// The bytes of each read that this thread has begun.
    static READS: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
    /// The device is lost once so many of them have been of particles, and so many more have followed.
    static LIFETIME: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

pub(super) fn note_read(device: &Device, bytes: u64) {
    READS.with_borrow_mut(|reads| {
        reads.push(bytes);
        let mut of_particles = (1..).zip(reads.iter()).filter(|(_, bytes)| **bytes >= LEAST_OF_PARTICLES);
        let end = |(large, more): (usize, usize)| Some(of_particles.nth(large - 1)?.0 + more);
        if LIFETIME.get().and_then(end) == Some(reads.len()) {
            device.device.destroy();
        }
    });
}

/// With no adapter this fails: a GPU test never passes by skipping.
pub fn adapter() -> wgpu::Adapter {
    choose_adapter("0").expect("these tests need an adapter; tests/run installs one")
}

/// Since the last call, on this thread.
fn reads_of_particles() -> usize {
    READS.take().into_iter().filter(|bytes| *bytes >= LEAST_OF_PARTICLES).count()
}

fn framed_patch(output: &str) -> Scene {
    let mut scene = crate::solver::tests::scene(crate::solver::tests::PATCH, "Inviscid", "");
    scene.set_all([("spacing", "0.025"), ("end_time", "0.3"), ("output", output)]).unwrap();
    scene
}

fn open_run(scene: &Scene, folder: &Path) -> Run {
    let options = Options { backend: Backend::Gpu, ..Options::default() };
    let (scene, folder) = (scene.clone(), folder.into());
    Run::open(&Request { scene, folder, options, steps: None, resume: true, overwrite: false, watch: None })
        .unwrap()
}

fn complete(run: Run) -> Result<u64> {
    run.complete(&Console::new(true, false), &Default::default()).map(|summary| summary.steps)
}

/// Primed, with a long way to go.
fn primed(gpu: &mut Gpu) -> Clock {
    let mut clock = Clock::default();
    assert_eq!(gpu.prime(&mut clock).unwrap(), None);
    Clock { target: 50.0, remaining: 50.0, ..clock }
}
