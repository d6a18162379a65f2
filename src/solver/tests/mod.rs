//! The back ends, started on small scenes with every particle disturbed.

mod agreement;
mod conservation;
pub mod neighbours;
mod sharing;

use super::Solver;
use super::clock::Clock;
use super::cpu::{Cpu, tests::levels};
use super::fields::State;
use super::gpu::{self, Gpu, Medium};
use super::instruments::Instruments;
use super::model::Model;
use super::reference::Reference;
pub use super::variants::{CHANNEL, CUBE, PATCH, SLAB, scene, variants, with_tension};
use crate::scene::Scene;
use fearless_simd::Level;
use glam::DVec3;
use std::sync::Arc;

/// The scene's start with every particle disturbed, so that no term vanishes by symmetry.
pub fn jittered(scene: &Scene) -> (Arc<Model>, State) {
    jittered_from(scene, 7)
}

fn jittered_from(scene: &Scene, seed: u64) -> (Arc<Model>, State) {
    let (setup, mut state) = crate::setup::prepare(scene).unwrap();
    let (model, mut random) = (setup.model, fastrand::Rng::with_seed(seed));
    let d = model.dimensions();
    let mut noise = |size: f64| {
        DVec3::from_array([0, 1, 2].map(|a| if a < d { size * (2.0 * random.f64() - 1.0) } else { 0.0 }))
    };
    for id in 0..state.len() {
        let position =
            model.space.point(state.position[id], state.carry[id]) + noise(0.15 * model.constants.spacing);
        (state.position[id], state.carry[id]) = model.space.quantise(position);
        state.velocity[id] = (glam::Vec3::from(state.velocity[id]) + noise(0.003).as_vec3()).into();
        state.excess[id] += noise(3e-4).x as f32;
        for row in &mut state.strain[id][..d] {
            *row = (glam::Vec3::from(*row) + noise(0.1).as_vec3()).into();
        }
    }
    (model, state)
}

/// On WebGPU's default limits. With no adapter this fails: a GPU test never passes by skipping.
pub fn on_gpu(model: &Arc<Model>, state: &State, media: &[Medium]) -> Gpu {
    let adapter = gpu::tests::adapter();
    Gpu::new(
        &adapter,
        wgpu::Limits::default(),
        media,
        (model.clone(), &Instruments::default()),
        state,
        &Clock::default(),
    )
    .unwrap_or_else(|error| panic!("{error}"))
}

pub fn on_cpu(model: &Arc<Model>, state: &State, clock: &Clock, level: Level) -> Box<dyn Solver> {
    match model.dimensions() {
        2 => Box::new(Cpu::<2>::new(model.clone(), state, clock, 2).unwrap().with_level(level)),
        _ => Box::new(Cpu::<3>::new(model.clone(), state, clock, 2).unwrap().with_level(level)),
    }
}

/// The reference first, and then the others in each form that they take on some device, with these media on a GPU.
fn back_ends(
    model: &Arc<Model>,
    state: &State,
    media: &[Medium],
) -> impl Iterator<Item = (String, Box<dyn Solver>)> {
    let reference: Box<dyn Solver> = match model.dimensions() {
        2 => Box::new(Reference::<2>::new(model.clone(), state, &Clock::default())),
        _ => Box::new(Reference::<3>::new(model.clone(), state, &Clock::default())),
    };
    let cpus = levels()
        .into_iter()
        .map(|level| (format!("cpu with {level:?}"), on_cpu(model, state, &Clock::default(), level)));
    let gpus = media
        .iter()
        .map(|&medium| (format!("gpu with {medium:?}"), Box::new(on_gpu(model, state, &[medium])) as _));
    [("reference".into(), reference)].into_iter().chain(cpus).chain(gpus)
}
