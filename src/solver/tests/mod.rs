//! The back ends, started on small scenes with every particle disturbed.

mod agreement;
mod conservation;
pub mod neighbours;
mod sharing;

use super::Solver;
use super::cpu::{Cpu, tests::levels};
use super::gpu::{self, Allowance, Choices, Gpu, Medium};
use super::measure::instruments::Instruments;
use super::model::Model;
use super::state::clock::Clock;
use super::state::fields::State;
pub use super::test_scenes::{CHANNEL, CUBE, PATCH, SLAB, scene, variants, with_tension};
use crate::error::Result;
use crate::scene::Scene;
use fearless_simd::Level;
use std::sync::Arc;

/// The scene's start with every particle disturbed, so that no term vanishes by symmetry.
pub fn jittered(scene: &Scene) -> (Arc<Model>, State) {
    let (setup, mut state) = crate::setup::prepare(scene).unwrap();
    crate::selftest::agreement::jitter(&setup.model, &mut state, crate::selftest::agreement::FIRST_SEED);
    (setup.model, state)
}

/// On WebGPU's default limits. With no adapter this fails: a GPU test never passes by skipping.
pub fn on_gpu(model: &Arc<Model>, state: &State) -> Gpu {
    gpu_within(model, state, Allowance::default(), Choices::default())
        .unwrap_or_else(|error| panic!("{error}"))
}

pub fn gpu_within(model: &Arc<Model>, state: &State, allowance: Allowance, choices: Choices) -> Result<Gpu> {
    Gpu::new(
        &gpu::tests::adapter(),
        allowance,
        choices,
        model.clone(),
        &Instruments::default(),
        state,
        &Clock::default(),
    )
}

pub fn on_cpu(model: &Arc<Model>, state: &State, clock: &Clock, level: Level) -> Box<dyn Solver> {
    match model.dimensions() {
        2 => Box::new(Cpu::<2>::new(model.clone(), state, clock, 2).unwrap().with_level(level)),
        _ => Box::new(Cpu::<3>::new(model.clone(), state, clock, 2).unwrap().with_level(level)),
    }
}

/// The CPU at each width and a GPU, and if asked, a GPU with textures too.
fn contenders(model: &Arc<Model>, state: &State, with_textures: bool) -> Vec<(String, Box<dyn Solver>)> {
    let cpus = levels()
        .into_iter()
        .map(|level| (format!("cpu with {level:?}"), on_cpu(model, state, &Clock::default(), level)));
    let gpus =
        [Medium::Buffers, Medium::Textures].into_iter().take(1 + usize::from(with_textures)).map(|medium| {
            let gpu = gpu_within(model, state, Allowance::default(), Choices::of_medium(medium));
            (format!("gpu with {medium:?}"), Box::new(gpu.unwrap()) as _)
        });
    cpus.chain(gpus).collect()
}

/// The reference first.
fn back_ends(model: &Arc<Model>, state: &State) -> impl Iterator<Item = (String, Box<dyn Solver>)> {
    let reference = super::reference::start(model, state, &Clock::default());
    [("reference".into(), reference)].into_iter().chain(contenders(model, state, false))
}
