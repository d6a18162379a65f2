//! The CPU and GPU back ends against the f64 reference.

use super::{back_ends, jittered, jittered_from, on_cpu, on_gpu, scene, variants};
use crate::physics::rigid::{FreeState, Padded};
use crate::scene::Scene;
use crate::solver::Solver;
use crate::solver::clock::Clock;
use crate::solver::fields::State;
use crate::solver::gpu::{MEDIA, Medium};
use crate::solver::model::Model;
use bytemuck::cast_slice;

/// In spacings. A particle that only one back end has lost, or lost a step sooner, counts as so far apart.
const GRAZED: f64 = 0.01;

/// Textures change only how a table is read and written. These variants have every part of both tables.
const WITH_TEXTURES: [&str; 5] = ["paper patch", "3D drop", "gate", "nozzle", "layers"];

/// What each stage leaves behind.
fn stages(model: &Model, solver: &mut dyn Solver, clock: &Clock) -> Vec<(&'static str, Vec<f32>)> {
    let state = solver.state().unwrap();
    let polymer = state.polymers().concat();
    let poses = model.poses(clock.time(), clock.dt, &state.bodies);
    let of_bodies = |part: fn(&FreeState) -> Padded| {
        state.bodies.iter().flat_map(|body| part(body).get().as_vec3().to_array()).collect()
    };
    // A disc's torque is a sum that nearly cancels, so its force at a short lever sets the least scale.
    let (mut torques, lever): (Vec<f32>, _) =
        (of_bodies(|body| body.torque), 0.1 * model.constants.spacing as f32);
    torques.extend(of_bodies(|body| body.fluid_force).iter().map(|force| force * lever));
    let bodies = [
        ("bodies: acceleration", of_bodies(|body| body.acceleration)),
        ("bodies: torque", torques),
        ("bodies: spin", of_bodies(|body| body.spin)),
    ];
    let State { velocity, acceleration, shift, excess, knot, work, strain, tracer, outward, .. } = state;
    let reactions = solver.reactions().unwrap();
    let loads = |kind: usize| {
        let load = |body| model.load_on(body, glam::DVec3::ONE, &reactions, &poses)[kind];
        (0..model.bodies.len()).flat_map(|body| load(body).as_vec3().to_array()).collect()
    };
    let particles = [
        ("drift: velocity", velocity.concat()),
        ("kinematics: density", excess),
        ("kinematics: knot", knot),
        ("kinematics: strain", cast_slice(&strain).into()),
        ("kinematics: polymer", cast_slice(&polymer).into()),
        ("kinematics: outward", outward.concat()),
        ("momentum: acceleration", acceleration.concat()),
        ("momentum: shift", shift.concat()),
        ("momentum: work", work),
        ("sort: tracer", tracer),
        ("wall force", loads(0)),
        ("wall torque", loads(1)),
        ("clock: rate", vec![clock.rate as f32]),
        ("clock: top excess", vec![clock.top_excess as f32]),
        ("clock: sound", vec![clock.sound() as f32]),
        ("clock: top speed", vec![clock.top_speed as f32]),
    ];
    particles.into_iter().chain(bodies).collect()
}

/// In spacings, over the particles that both have.
fn largest_distance(model: &Model, a: &State, b: &State) -> f64 {
    let point = |state: &State, index: usize| model.space.point(state.position[index], state.carry[index]);
    let pairs = (0..a.len()).filter_map(|index| Some((index, b.index_of(a.id[index])?)));
    let distances = pairs.map(|(i, j)| model.space.shortest(point(a, i) - point(b, j)).length());
    let bodies = a
        .bodies
        .iter()
        .zip(&b.bodies)
        .map(|(a, b)| model.space.shortest(a.moved(&model.space) - b.moved(&model.space)).length());
    distances.chain(bodies).fold(0.0, f64::max) / model.constants.spacing
}

fn take_steps(solver: &mut dyn Solver, clock: &mut Clock, steps: u32, span: f64) {
    let first = clock.step;
    (clock.target, clock.remaining) = (clock.time() + span, span);
    while clock.remaining > 0.0 && clock.step < first + u64::from(steps) {
        assert_eq!(solver.advance(clock, steps - (clock.step - first) as u32).unwrap(), None);
    }
}

/// The stages that differ from the reference's after two steps, and how far each back end strays in 200.
fn compare(variant: &str, scene: &Scene, seed: u64) -> (Vec<String>, Vec<(String, f64)>) {
    let (model, start) = jittered_from(scene, seed);
    let mut span = None;
    let results =
        back_ends(&model, &start, if WITH_TEXTURES.contains(&variant) { &MEDIA } else { &MEDIA[..1] }).map(
            |(name, mut solver)| {
                let mut clock = Clock::default();
                assert_eq!(solver.prime(&mut clock).unwrap(), None);
                // The reference's first step sets the time that all of them run for.
                let dt = *span.get_or_insert(model.constants.fixed_step.unwrap_or(1.0 / clock.rate));
                take_steps(&mut *solver, &mut clock, 2, 1.5 * dt);
                let early = stages(&model, &mut *solver, &clock);
                take_steps(&mut *solver, &mut clock, 1000, 200.5 * dt);
                assert!(clock.step >= 190 && clock.remaining == 0.0, "{variant} on {name}: {clock:?}");
                (name, early, solver.state().unwrap(), clock.traffic)
            },
        );
    let results: Vec<_> = results.collect();
    let ((_, expected, end, traffic), others) = results.split_first().unwrap();
    assert!(largest_distance(&model, &start, end) > 1.0, "{variant} hardly moves");
    let (mut misses, mut distances) = (Vec::new(), Vec::new());
    for (name, found, state, its_traffic) in others {
        let energy = its_traffic.parted_energy() - traffic.parted_energy();
        let passed = [traffic, its_traffic].map(|traffic| (traffic.entered, traffic.left));
        let differs = state.id != end.id
            || passed[0] != passed[1]
            || energy.abs() > 1e-3 * traffic.parted_energy().abs();
        for ((stage, expected), (_, found)) in expected.iter().zip(found) {
            let scale = expected.iter().fold(1e-12, |most, value| value.abs().max(most));
            let errors = expected.iter().zip(found).map(|(a, b)| (a - b).abs() / scale);
            let error = errors.max_by(f32::total_cmp).unwrap_or(0.0);
            // With surface tension, a steep ramp in the shift magnifies the rounding of positions.
            let limit =
                if *stage == "momentum: shift" && model.constants.is_capillary() { 5e-3 } else { 1e-3 };
            if error.is_nan() || error > limit || expected.len() != found.len() {
                misses.push(format!("{variant} on {name}, {stage}: {error:e} of the largest value"));
            }
        }
        distances.push((
            name.clone(),
            largest_distance(&model, end, state).max(if differs { GRAZED } else { 0.0 }),
        ));
    }
    (misses, distances)
}

#[test]
fn back_ends_agree_stage_by_stage_and_over_200_steps_in_2d() {
    agree(2);
}

#[test]
fn back_ends_agree_stage_by_stage_and_over_200_steps_in_3d() {
    agree(3);
}

#[test]
fn back_ends_agree_on_walls_whose_weissenberg_number_runs_from_2_to_6() {
    let channel = r#"periodic: (x: (0, 0.6)), walls: [(shape: Container(Box(min: (0, 0), max: (0.6, 0.6))))],
        fill: [(shape: Box(min: (0, 0), max: (0.6, 0.6)), velocity: ("y * (0.6 - y) * (2 + sin(2 * pi * x / 0.6))", 0))]"#;
    let polymer = "OldroydB(solvent_viscosity: 0.01, polymer_viscosity: 0.04, relaxation_time: 3.5)";
    let (misses, distances) = compare("stretched channel", &scene(channel, polymer, ""), 7);
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert!(distances.iter().all(|(_, distance)| *distance < 1e-3), "{distances:?}");
}

fn agree(dimensions: usize) {
    let mut misses = Vec::new();
    // tests/drivers asks for these alone, on a driver that is slow.
    let is_wanted = |name| std::env::var_os("FEW_VARIANTS").is_none() || WITH_TEXTURES.contains(&name);
    for (variant, scene) in variants()
        .into_iter()
        .filter(|(name, scene)| scene.definition.dimensions() == dimensions && is_wanted(*name))
    {
        let (early, mut distances) = compare(variant, &scene, 7);
        misses.extend(early);
        // A contact is stiff enough to magnify the rounding of positions, and rounding decides in which step it begins.
        let limit = if scene.definition.walls.iter().filter(|wall| wall.body.is_some()).count() > 1 {
            2e-2
        } else {
            1e-3
        };
        // Rounding can decide whether a particle grazes the guard, or when a thin wall's edge hides a pair.
        // That is chance, whereas a fault would show from every start.
        for seed in 8..11 {
            let farthest = distances.iter().map(|(_, distance)| *distance).fold(0.0, f64::max);
            if scene.definition.walls.is_empty() || !(limit..5e-2).contains(&farthest) {
                break;
            }
            for (first, second) in distances.iter_mut().zip(compare(variant, &scene, seed).1) {
                first.1 = first.1.min(second.1);
            }
        }
        let apart = distances.into_iter().filter(|(_, distance)| *distance > limit);
        misses.extend(
            apart.map(|(name, distance)| format!("{variant} on {name}: {distance:e} spacings apart")),
        );
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

/// Past WebGPU's 65,535 workgroups along a dimension, and close to its 128 MiB binding.
#[test]
#[ignore = "takes a minute or two and 4 GB on a software adapter"]
fn five_million_particles_step_within_default_limits() {
    let mut scene = scene(super::PATCH, "Inviscid", "");
    scene.set("spacing", &(0.9 / 2237.0).to_string()).unwrap();
    let (model, start) = jittered(&scene);
    assert!(model.fluid_count > 5_000_000);
    // As on hardware: the buffers do not fit, so it must fall back on textures.
    let gpu = on_gpu(&model, &start, &[Medium::Buffers, Medium::Textures]);
    let [cpu, gpu] = [on_cpu(&model, &start, &Clock::default(), fearless_simd::Level::new()), Box::new(gpu)]
        .map(|mut solver| {
            let mut clock = Clock::default();
            assert_eq!(solver.prime(&mut clock).unwrap(), None);
            take_steps(&mut *solver, &mut clock, 3, 1.2);
            solver.state().unwrap()
        });
    assert!(largest_distance(&model, &start, &gpu) > 0.1 && largest_distance(&model, &cpu, &gpu) < 1e-3);
    assert!(cpu.excess.iter().zip(&gpu.excess).all(|(a, b)| (a - b).abs() < 1e-5));
}
