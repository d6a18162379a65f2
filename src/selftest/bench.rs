//! `gpusph bench`: speed, memory and search efficiency on this machine.

use crate::builtin;
use crate::error::Result;
use crate::options::Options;
use crate::physics::constants::SUPPORT;
use crate::scene::Scene;
use crate::simulation::Simulation;
use crate::solver::cpu::grid::Grid;
use crate::solver::gpu;
use crate::solver::model::Model;
use crate::solver::state::fields::State;
use glam::DVec3;
use serde::Serialize;
use std::f64::consts::PI;
use std::time::Instant;

/// 2D inviscid, 2D viscoelastic and 3D viscoelastic, each with its fluid's area or volume.
const SCENES: [(&str, f64); 3] =
    [("patch", 1.0), ("drop_oldroyd_b", PI * 1e-4), ("drop_3d", 4.0 / 3.0 * PI * 1e-6)];

#[derive(Serialize)]
pub struct Measurement {
    scene: String,
    backend: &'static str,
    device: String,
    #[serde(flatten)]
    pace: Pace,
    /// The next three describe the GPU back end, whichever one ran.
    device_bytes_per_particle: f64,
    dispatches_per_step: usize,
    candidates_per_pair: f64,
}

#[derive(Serialize)]
pub struct Pace {
    pub particles: usize,
    wall_particles: usize,
    steps: u64,
    pub particle_steps_per_second: f64,
    /// Counting every thread of this process; a real GPU's own time is not in it.
    particle_steps_per_cpu_second: f64,
    /// Empty for the reference back end.
    stage_milliseconds: serde_json::Map<String, serde_json::Value>,
}

/// The standard scenes, each with about this many particles.
pub fn standard_scenes(particles: u64) -> Result<Vec<Scene>> {
    let resized = |(name, volume): &(&str, f64)| {
        let mut scene = builtin::load(name, "".as_ref())?;
        let spacing = (volume / particles as f64).powf(1.0 / scene.definition.dimensions() as f64);
        // The end is never reached, but its step count must be within the limit.
        scene.set_all([("spacing", spacing.to_string().as_str()), ("end_time", "0.001")]).map(|()| scene)
    };
    SCENES.iter().map(resized).collect()
}

/// Runs to `start_time` unmeasured, and then steps for about `seconds`.
pub fn measure(scene: &Scene, options: &Options, start_time: f64, seconds: f64) -> Result<Measurement> {
    let mut simulation = Simulation::new(scene, options)?;
    simulation.advance_to(start_time)?;
    let (pace, model) = (pace(&mut simulation, seconds)?, simulation.setup.model.clone());
    Ok(Measurement {
        scene: scene.name(),
        backend: simulation.placement.backend,
        device: simulation.device().into(),
        pace,
        device_bytes_per_particle: gpu::device_bytes(&model) as f64
            / (model.expected_count + model.walls.len()) as f64,
        dispatches_per_step: gpu::dispatches_per_step(&model),
        candidates_per_pair: candidates_per_pair(&model, &simulation.snapshot()?.state),
    })
}

/// Steps for about `seconds`.
pub fn pace(simulation: &mut Simulation, seconds: f64) -> Result<Pace> {
    let far = simulation.time() + 1e9 * simulation.setup.expected_step;
    // The first steps compile pipelines and fill caches.
    (0..2).try_for_each(|_| simulation.advance_towards(far, 4))?;
    let (first, started, cpu_started) = (simulation.steps(), Instant::now(), cpu_time::ProcessTime::now());
    while simulation.steps() == first || started.elapsed().as_secs_f64() < seconds {
        simulation.advance_towards(far, u64::MAX)?;
    }
    let (steps, elapsed, cpu_elapsed) =
        (simulation.steps() - first, started.elapsed().as_secs_f64(), cpu_started.elapsed().as_secs_f64());
    let stages = simulation.profile((steps as u32 / 5).clamp(1, 50))?;
    let model = simulation.setup.model.clone();
    let count = simulation.clock.traffic.present(model.fluid_count);
    let work = count as f64 * steps as f64;
    Ok(Pace {
        particles: count,
        wall_particles: model.walls.len(),
        steps,
        particle_steps_per_second: work / elapsed,
        particle_steps_per_cpu_second: work / cpu_elapsed,
        stage_milliseconds: stages
            .into_iter()
            .map(|(name, seconds)| (name.into(), (1e3 * seconds).into()))
            .collect(),
    })
}

/// By the shaders' rule of trimmed rows. Each particle is first moved by up to half a spacing,
/// since a lattice that lines up with the cells would flatter the search.
pub fn candidates_per_pair(model: &Model, state: &State) -> f64 {
    let (space, mut random) = (&model.space, fastrand::Rng::with_seed(0));
    let mut disordered = |index: usize| {
        let jitter =
            DVec3::from_array([0, 1, 2].map(|a| if a < space.dimensions { random.f64() - 0.5 } else { 0.0 }));
        space
            .quantise(
                space.point(state.position[index], state.carry[index])
                    + jitter * model.constants.facts.spacing,
            )
            .0
    };
    let positions: Vec<_> = (0..state.len()).map(&mut disordered).collect();
    let (grid, mut candidates, mut pairs) = (Grid::of(space, positions.iter().copied()), 0u64, 0u64);
    for position in crate::geometry::thinned(positions.len(), 20_000).map(|id| &positions[id]) {
        for other in grid.candidates(&space.around_point(*position, SUPPORT)) {
            candidates += 1;
            pairs += u64::from(space.separation::<3>(position, &positions[other]).length() < SUPPORT);
        }
    }
    candidates as f64 / pairs as f64
}

impl std::fmt::Display for Measurement {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(
            formatter,
            "{}: {} fluid and {} wall particles, on {}",
            self.scene, self.pace.particles, self.pace.wall_particles, self.device
        )?;
        writeln!(
            formatter,
            "  {:.3} million particle-steps a second ({:.3} per CPU-second), over {} steps",
            self.pace.particle_steps_per_second / 1e6,
            self.pace.particle_steps_per_cpu_second / 1e6,
            self.pace.steps
        )?;
        writeln!(
            formatter,
            "  on a GPU: {:.0} bytes a particle, {} dispatches a step, {:.2} candidates a pair",
            self.device_bytes_per_particle, self.dispatches_per_step, self.candidates_per_pair
        )?;
        let stages: Vec<_> = self
            .pace
            .stage_milliseconds
            .iter()
            .map(|(name, time)| format!("{name} {:.3}", time.as_f64().unwrap_or(0.0)))
            .collect();
        write!(
            formatter,
            "  ms a step: {}",
            if stages.is_empty() { "not available on this back end".into() } else { stages.join(", ") }
        )
    }
}
