//! The CPU and GPU back ends against the f64 reference.

use super::{contenders, jittered, on_cpu, on_gpu, scene, variants};
use crate::selftest::agreement::{
    Comparison, EVERY_TABLE, FIRST_SEED, compare, judge, largest_distance, take_steps,
};
use crate::solver::state::clock::Clock;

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
    let Comparison { misses, distances, .. } =
        compare("stretched channel", &scene(channel, polymer, ""), FIRST_SEED, &|setup, state| {
            Ok(contenders(&setup.model, state, false))
        })
        .unwrap();
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert!(distances.iter().all(|(_, distance)| *distance < 1e-3), "{distances:?}");
}

fn agree(dimensions: usize) {
    let mut misses = Vec::new();
    // tests/drivers asks for these alone, on a driver that is slow.
    let is_wanted = |name| std::env::var_os("FEW_VARIANTS").is_none() || EVERY_TABLE.contains(&name);
    for (variant, scene) in variants()
        .into_iter()
        .filter(|(name, scene)| scene.definition.dimensions() == dimensions && is_wanted(*name))
    {
        let every_form = EVERY_TABLE.contains(&variant);
        let verdict = judge(variant, &scene, &|setup, state| Ok(contenders(&setup.model, state, every_form)));
        misses.extend(verdict.unwrap_or_else(|error| panic!("{variant}: {error}")).misses);
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn a_back_end_with_a_slightly_wrong_term_is_caught() {
    let (name, scene) = &variants()[0];
    let verdict = judge(name, scene, &|setup, state| {
        let mut model = (*setup.model).clone();
        model.fluids[0].options.density_diffusion *= 1.2;
        Ok(vec![(
            "planted".into(),
            on_cpu(&model.into(), state, &Clock::default(), fearless_simd::Level::new()),
        )])
    });
    assert!(verdict.unwrap().misses.iter().any(|miss| miss.contains("kinematics: density")));
}

/// Past WebGPU's 65,535 workgroups along a dimension, and close to its 128 MiB binding.
#[test]
#[ignore = "takes a minute or two and 4 GB on a software adapter"]
fn five_million_particles_step_within_default_limits() {
    let mut scene = scene(super::PATCH, "Inviscid", "");
    scene.set("spacing", &(0.9 / 2237.0).to_string()).unwrap();
    let (model, start) = jittered(&scene);
    assert!(model.fluid_count > 5_000_000);
    // As on hardware: the tables do not fit in a binding, so it must split them or fall back on textures.
    let gpu = on_gpu(&model, &start);
    let [cpu, gpu] = [on_cpu(&model, &start, &Clock::default(), fearless_simd::Level::new()), Box::new(gpu)]
        .map(|mut solver| {
            let mut clock = Clock::default();
            assert_eq!(solver.prime(&mut clock).unwrap(), None);
            take_steps(&mut *solver, &mut clock, 3, 1.2).unwrap();
            solver.state().unwrap()
        });
    assert!(largest_distance(&model, &start, &gpu) > 0.1 && largest_distance(&model, &cpu, &gpu) < 1e-3);
    assert!(cpu.excess.iter().zip(&gpu.excess).all(|(a, b)| (a - b).abs() < 1e-5));
}
