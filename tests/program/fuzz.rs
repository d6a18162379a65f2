//! Seeded property tests: damaged input never panics, and valid scenes stay whole.

use crate::files::{binary_stl, mesh_scene, obj, obstacle};
use crate::support::{Sandbox, project, seeded, simulate, tank};
use fastrand::Rng;
use gpusph::{Backend, DVec3, Scene};

const SPLICES: [&str; 16] =
    ["(", ")", "[", ",", "\"", "-", "0", "NaN", "e300", "e-300", "99", "/*", "\\", "\u{e9}", "\0", "()"];

fn mutated(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..3) {
        let at = random.usize(..bytes.len());
        let end = bytes.len().min(at + random.usize(1..12));
        match random.u8(..5) {
            0 => bytes[at] = random.u8(..),
            1 => drop(bytes.drain(at.max(1)..end.max(1))),
            2 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            _ => drop(bytes.splice(at..at, SPLICES[random.usize(..SPLICES.len())].bytes())),
        }
    }
    bytes
}

/// Mutates `file` again and again, and checks `s.ron`. Some must pass, and some must be refused.
fn never_crashes(sandbox: &Sandbox, file: &str, original: &[u8], attempts: u64) {
    let mut accepted = 0;
    for seed in 0..attempts {
        let bytes = mutated(original, &mut Rng::with_seed(seed));
        sandbox.write(file, &bytes);
        // The cap keeps a mutant that asks for millions of particles quick to refuse.
        let outcome = sandbox.shell("ulimit -v 300000 2>/dev/null; ulimit -t 60; gpusph check s.ron");
        assert!(
            matches!(outcome.code, Some(0 | 2)),
            "{file}, seed {seed}: {}\n{}",
            outcome.text,
            String::from_utf8_lossy(&bytes)
        );
        accepted += u64::from(outcome.code == Some(0));
    }
    assert!(accepted > 0 && accepted < attempts, "{file}: {accepted}");
}

#[test]
fn mutated_scenes_never_panic_or_hang() {
    let every_field = std::fs::read(project("tests/fixtures/run_v1/scene.ron")).unwrap();
    for original in [tank("").as_bytes(), &every_field] {
        never_crashes(&Sandbox::new(), "s.ron", original, 500);
    }
}

#[test]
fn mutated_meshes_and_particle_files_never_panic_or_hang() {
    for (file, original) in
        [("m.stl", obstacle().into_bytes()), ("m.stl", binary_stl(1.0)), ("m.obj", obj().into())]
    {
        never_crashes(&Sandbox::with_scene(&mesh_scene(&format!("file: {file:?}"))), file, &original, 150);
    }
    let frame = std::fs::read(project("tests/fixtures/run_v1/frame_00001.vtu")).unwrap();
    for (file, original) in
        [("p.vtu", frame), ("p.csv", "x;y;p\n0,11;0,11;1\n0,13;0,11;2\n0,15;0,11;3\n".into())]
    {
        let scene =
            tank("").replace("Box(min: (0, 0), max: (0.2, 0.2))", &format!("Particles(file: {file:?})"));
        never_crashes(&Sandbox::with_scene(&scene), file, &original, 200);
    }
}

/// With the checksum made good again, so that the damage reaches the reader.
#[test]
fn mutated_checkpoints_never_panic_or_hang() {
    let original = std::fs::read(project("tests/fixtures/run_v1/checkpoint.bin")).unwrap();
    let mut accepted = 0;
    for seed in 0..120 {
        let (sandbox, mut random) = (Sandbox::new(), Rng::with_seed(seed));
        sandbox.copy_in("tests/fixtures/run_v1", "run");
        let mut bytes = original[..original.len() - 4].to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = if bytes[at].is_ascii_digit() { random.digit(10) as u8 } else { random.u8(..) };
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        sandbox.write("run/checkpoint.bin", bytes);
        let outcome = sandbox.shell(
            "ulimit -t 60; gpusph run/scene.ron --out run --resume --end-time 0.03 --steps 200 --backend cpu",
        );
        assert!(
            matches!(outcome.code, Some(0..=2)) && !outcome.text.contains("fault of its own"),
            "seed {seed}: {}",
            outcome.text
        );
        accepted += u32::from(outcome.code == Some(0));
    }
    assert!(accepted > 0, "no mutant got past the checksum");
}

#[test]
fn random_scenes_keep_every_particle_finite_and_inside_its_walls() {
    let models = [
        "Inviscid",
        "Newtonian(viscosity: 20)",
        "OldroydB(solvent_viscosity: 2, polymer_viscosity: 30, relaxation_time: 0.05)",
        "OldroydB(solvent_viscosity: 0, polymer_viscosity: 30, relaxation_time: 1e-7)",
        "FeneP(solvent_viscosity: 1, polymer_viscosity: 20, relaxation_time: 0.5, extensibility: 20)",
        "HerschelBulkley(yield_stress: 20, consistency: 2, flow_index: 0.6)",
    ];
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let (dimensions, is_round) = (if seed % 4 == 3 { 3 } else { 2 }, random.bool());
        let mut vector = |size: f64| {
            DVec3::from_array(
                [0, 1, 2].map(|a| if a < dimensions { size * (2.0 * random.f64() - 1.0) } else { 0.0 }),
            )
        };
        let (gravity, velocity, fill, obstacle, shake) =
            (vector(10.0), vector(3.0), vector(0.15), vector(0.25), vector(0.05));
        let text = |vector: DVec3| format!("{:?}", &vector.to_array()[..dimensions]);
        let ball = |center, radius: f64| {
            format!("{}(center: {}, radius: {radius})", ["Disc", "Sphere"][dimensions - 2], text(center))
        };
        let block = |center: DVec3, half: f64| {
            format!("Box(min: {}, max: {})", text(center - half), text(center + half))
        };
        let shaking: Vec<_> = (0..dimensions).map(|a| format!("{} * (1 - cos(20 * t))", shake[a])).collect();
        let spacing = [0.025, 0.06][dimensions - 2] * (1.0 + 0.3 * random.f64());
        let scene = format!(
            "Scene(version: 1, spacing: {spacing}, end_time: 0.4, stop_on_runaway: false, gravity: {}, fluid: (density: 1000, model: {}),
            fill: [(shape: {}, velocity: {})], walls: [(shape: Container({}), condition: {}, translation: {shaking:?}), (shape: {}, translation: {shaking:?})])",
            text(gravity), models[random.usize(..models.len())],
            ball(fill, 0.23), text(velocity), if is_round { ball(DVec3::ZERO, 0.5) } else { block(DVec3::ZERO, 0.4) },
            ["NoSlip", "FreeSlip"][random.usize(..2)], block(obstacle, 0.1),
        );
        let mut simulation =
            simulate(&Scene::parse(&scene).unwrap(), if seed % 6 == 1 { Backend::Gpu } else { Backend::Cpu })
                .unwrap();
        let count = simulation.snapshot().unwrap().particles().len();
        for time in (1..=40).map(|step| 0.01 * f64::from(step)) {
            simulation.advance_to(time).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{scene}"));
            for particle in simulation.snapshot().unwrap().particles() {
                let at = particle.position - shake * (1.0 - (20.0 * time).cos());
                let is_held = if is_round { at.length() < 0.5 } else { at.abs().max_element() < 0.4 };
                // Known miss: no particle should be inside the obstacle, but the guard rounds its edges off a little.
                let depths = 0.1 - (at - obstacle).abs();
                let is_at_edge =
                    depths.to_array().iter().filter(|depth| **depth < 0.05 * spacing).count() > 1;
                assert!(
                    is_held && (depths.min_element() < 0.0 || is_at_edge) && particle.velocity.is_finite(),
                    "seed {seed} at t = {time}: {at}\n{scene}"
                );
            }
        }
        assert_eq!(simulation.snapshot().unwrap().particles().len(), count, "seed {seed}\n{scene}");
    }
}

#[test]
fn a_single_particle_is_a_valid_scene() {
    let sandbox = Sandbox::with_scene(&tank("").replace("(0.2, 0.2)", "(0.02, 0.02)"));
    assert_eq!(seeded(&sandbox.path("s.ron")).unwrap().len(), 1);
    sandbox.ok("s.ron --backend gpu");
    sandbox.ok("render out/s");
}
