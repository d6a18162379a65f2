//! Small scenes that between them use every option, and the back ends to run them on.

mod agreement;
mod conservation;
pub mod neighbours;

use super::Solver;
use super::cpu::{Cpu, tests::levels};
use super::gpu::{self, Gpu, Medium};
use super::model::Model;
use super::reference::Reference;
use super::state::State;
use crate::scene::Scene;
use fearless_simd::Level;
use glam::DVec3;
use std::sync::Arc;

const PATCH: &str = r#"fill: [(shape: Box(min: (-0.45, -0.45), max: (0.45, 0.45)), velocity: ("y", "-x"))]"#;
const CUBE: &str = r#"fill: [(shape: Box(min: (-0.2, -0.2, -0.2), max: (0.2, 0.2, 0.2)), velocity: ("y + z", "-x", "x / 2"))]"#;
const TANK: &str = r#"gravity: (0, -1), fill: [(shape: Box(min: (0, 0), max: (0.6, 0.6)), velocity: (0.3, -0.5))],
    walls: [
        (shape: Tank(min: (0, 0), max: (1, 0.8)), translation: ("0.1 * t^2", "0.01 * sin(9 * t)"), rotation: (center: (0.5, 0), radians: "0.2 * t^2")),
        (shape: Disc(center: (0.75, 0.1), radius: 0.14), condition: FreeSlip),
    ]"#;
const FLOOR: &str = r#"gravity: (0, 0, -1), fill: [(shape: Sphere(center: (0, 0, 0.22), radius: 0.22), velocity: (0.2, 0, -0.6))],
    walls: [(shape: Box(min: (-0.35, -0.35, -0.15), max: (0.35, 0.35, 0)), slide: (0.2, "0.3 * t", 0),
        rotation: (center: (0, 0, 0), axis: (1, 2, 3), radians: "0.3 * t"))]"#;
const CHANNEL: &str = r#"periodic: (x: (0, 0.63)), body_force: ("1 + 0.5 * cos(2 * pi * x / 0.63) * y", "-0.2 * t"),
    fill: [(shape: Box(min: (0, 0), max: (0.63, 0.8)), velocity: ("y", 0))], walls: [(shape: Container(Box(min: (0, 0), max: (0.63, 0.8))))]"#;
const SLAB: &str = r#"periodic: (x: (0, 0.45), y: (0, 0.45)), gravity: (0.5, 0, -1),
    fill: [(shape: Box(min: (0, 0, 0), max: (0.45, 0.45, 0.25)), velocity: (0.6, "-2 * z", 0))],
    walls: [(shape: Box(min: (0, 0, -0.15), max: (0.45, 0.45, 0)), condition: FreeSlip)]"#;

const POLYMER: &str = "solvent_viscosity: 0.01, polymer_viscosity: 0.04, relaxation_time: 0.2";
const PAPER: &str = "compression_knot: None, hourglass_damping: 0, density_diffusion: 0, shifting: 0";

pub fn scene(geometry: &str, model: &str, numerics: &str) -> Scene {
    let text = format!(
        "Scene(version: 1, spacing: 0.05, end_time: 1, fluid: (density: 1, model: {model}), {geometry}, numerics: ({numerics}))"
    );
    Scene::parse(&text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn variants() -> Vec<(&'static str, Scene)> {
    let polymer = |name: &str, rest: &str| format!("{name}({POLYMER}, {rest})");
    let paper = |rest: &str| format!("{PAPER}, {rest}");
    let graded = "artificial_viscosity: PressureGraded(min: 0.1, max: 0.8), mls_interval: 2";
    let carreau = "CarreauYasuda(zero_shear_viscosity: 0.05, infinite_shear_viscosity: 0.01, time_constant: 2, flow_index: 0.5)";
    let bingham =
        "HerschelBulkley(yield_stress: 0.02, consistency: 0.02, flow_index: 0.7, critical_shear_rate: 0.5)";
    vec![
        ("default patch", scene(PATCH, "Inviscid", "")),
        (
            "paper patch",
            scene(
                PATCH,
                "Inviscid",
                &paper(&format!(
                    "neighbor_distance: PaperRectangle, average_knots: false, gradient_correction: false, {graded}"
                )),
            ),
        ),
        (
            "cut kernels",
            scene(
                PATCH,
                &polymer("OldroydB", ""),
                &paper("knots: AbAdaptive, neighbor_distance: PaperRhombus, knot_margin: 1.3"),
            ),
        ),
        ("moving tank", scene(TANK, &polymer("Giesekus", "mobility: 0.3"), "")),
        ("fixed knots in a tank", scene(TANK, carreau, "knots: Fixed, time_step: 0.002")),
        ("channel", scene(CHANNEL, &polymer("FeneP", "extensibility: 6"), "")),
        ("hyperbolic channel", scene(CHANNEL, "Newtonian(viscosity: 0.02)", "knots: Hyperbolic")),
        (
            "3D cut kernels",
            scene(
                CUBE,
                "Newtonian(viscosity: 0.01)",
                &format!("knots: AbAdaptive, neighbor_distance: Diagonal, {graded}"),
            ),
        ),
        ("3D drop", scene(FLOOR, &polymer("LinearPtt", "epsilon: 0.3"), "")),
        ("3D slab", scene(SLAB, bingham, "")),
    ]
}

/// The scene's start with every particle disturbed, so that no term vanishes by symmetry.
pub fn jittered(scene: &Scene) -> (Arc<Model>, State) {
    let (setup, mut state) = crate::setup::prepare(scene).unwrap();
    let (model, mut random) = (setup.model, fastrand::Rng::with_seed(7));
    let d = model.dimensions();
    let mut noise = |size: f64| {
        DVec3::from_array([0, 1, 2].map(|a| if a < d { size * (2.0 * random.f64() - 1.0) } else { 0.0 }))
    };
    for (id, motion) in state.motion.iter_mut().enumerate() {
        let position =
            model.space.point(motion.position, motion.carry) + noise(0.15 * model.constants.spacing);
        (motion.position, motion.carry) = model.space.quantise(position);
        motion.velocity = (glam::Vec3::from(motion.velocity) + noise(0.003).as_vec3()).into();
        state.material[id].excess += noise(3e-4).x as f32;
        for row in &mut state.strain[id][..d] {
            *row = (glam::Vec3::from(*row) + noise(0.1).as_vec3()).into();
        }
    }
    (model, state)
}

/// On WebGPU's default limits. With no adapter this fails: a GPU test never passes by skipping.
pub fn on_gpu(model: &Arc<Model>, state: &State, media: &[Medium]) -> Gpu {
    let adapter = gpu::choose_adapter(None).expect("these tests need an adapter; tests/run installs one");
    Gpu::new(&adapter, wgpu::Limits::default(), media, model.clone(), state, 0.0)
        .unwrap_or_else(|error| panic!("{error}"))
}

pub fn on_cpu(model: &Arc<Model>, state: &State, time: f64, level: Level) -> Box<dyn Solver> {
    match model.dimensions() {
        2 => Box::new(Cpu::<2>::new(model.clone(), state, time, 2).unwrap().with_level(level)),
        _ => Box::new(Cpu::<3>::new(model.clone(), state, time, 2).unwrap().with_level(level)),
    }
}

/// The reference first, and then the others in each form that they take on some device.
fn back_ends(model: &Arc<Model>, state: &State) -> impl Iterator<Item = (String, Box<dyn Solver>)> {
    let reference: Box<dyn Solver> = match model.dimensions() {
        2 => Box::new(Reference::<2>::new(model.clone(), state, 0.0)),
        _ => Box::new(Reference::<3>::new(model.clone(), state, 0.0)),
    };
    let cpus =
        levels().into_iter().map(|level| (format!("cpu with {level:?}"), on_cpu(model, state, 0.0, level)));
    let gpus = [Medium::Buffers, Medium::Textures]
        .map(|medium| (format!("gpu with {medium:?}"), Box::new(on_gpu(model, state, &[medium])) as _));
    [("reference".into(), reference)].into_iter().chain(cpus).chain(gpus)
}
