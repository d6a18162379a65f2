//! The time to seed a million particles against a mesh of a million triangles: `cargo bench --bench setup`.

use cpu_time::ProcessTime;
use gpusph::{Backend, DVec3, Options, Scene, Simulation};
use std::f64::consts::PI;

/// A binary STL file of a ball of unit radius, in four times `rings` squared triangles.
fn ball(rings: u32) -> Vec<u8> {
    let point = |ring: u32, step: u32| {
        let [polar, azimuth] =
            [ring, step % (2 * rings)].map(|count| PI * f64::from(count) / f64::from(rings));
        DVec3::new(polar.sin() * azimuth.cos(), polar.sin() * azimuth.sin(), polar.cos())
    };
    let mut bytes = [&[0; 80][..], &(4 * rings * rings).to_le_bytes()].concat();
    for (ring, step) in (0..rings).flat_map(|ring| (0..2 * rings).map(move |step| (ring, step))) {
        let [a, b, c, d] =
            [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(down, round)| point(ring + down, step + round));
        for corners in [[DVec3::ZERO, a, b, c], [DVec3::ZERO, a, c, d]] {
            bytes.extend(
                corners.iter().flat_map(|corner| corner.as_vec3().to_array()).flat_map(f32::to_le_bytes),
            );
            bytes.extend([0, 0]);
        }
    }
    bytes
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    for (rings, spacing) in [(158, 0.0548), (500, 0.0254)] {
        std::fs::write(folder.path().join("ball.stl"), ball(rings))?;
        let text = format!(
            r#"Scene(version: 1, spacing: {spacing}, end_time: 1, gravity: (0, 0, -9.81), fluid: (density: 1000),
            fill: [(shape: Box(min: (-1.4, -1.4, -1.3), max: (1.4, 1.4, 1.35)))], walls: [(shape: Mesh(file: "ball.stl"))])"#
        );
        std::fs::write(folder.path().join("scene.ron"), text)?;
        let (mut options, started) = (Options::default(), ProcessTime::now());
        options.backend = Backend::Cpu;
        let mut simulation = Simulation::new(&Scene::load(folder.path().join("scene.ron"))?, &options)?;
        let (seconds, particles) =
            (started.elapsed().as_secs_f64(), simulation.snapshot()?.particles().len());
        println!(
            "{particles} particles, {} triangles: {seconds:.1} CPU-seconds on {}",
            4 * rings * rings,
            simulation.device()
        );
    }
    Ok(())
}
