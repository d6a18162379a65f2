//! The sort, the search, and the forms that limits force on them.

use super::super::form::WORKGROUP;
use super::super::stages::{Threads, View};
use super::*;
use crate::solver::tests::neighbours::{brute_force, clouds};
use crate::solver::tests::{CUBE, PATCH, gpu_within, jittered, on_cpu, on_gpu, scene};

/// Leaves each particle's count of neighbours, and a hash of their ids, in `scratch`.
const CENSUS: Stage = Stage {
    name: "census",
    sources: &[
        include_str!("../../../../shaders/neighbours.wgsl"),
        include_str!("../../../../shaders/hits/tested.wgsl"),
        "@compute @workgroup_size(WORKGROUP) fn census(@builtin(global_invocation_id) thread: vec3u) {
            let own = enter(thread);
            if own >= FLUID { return; }
            var hash = 0u;
            let position = load_sorted(own).position;
            var fluid = search_around(position, SUPPORT, 0u);
            while next_batch(&fluid) {
                while has_more(fluid) {
                    let slot = next_slot(&fluid);
                    let id = id_at(home_of(slot));
                    let distance = length(separation_of(position, load_sorted(slot).position));
                    hash += select(0u, 1u + (id * id * 7919u + id) * 1024u, distance < SUPPORT);
                }
            }
            scratch[id_at(home_of(own))] = hash;
        }",
    ],
    reads: &[Buffer::Sorted, Buffer::Index],
    writes: &[Buffer::Scratch],
    view: View::Usual,
    threads: Threads::Fluid,
};

#[test]
fn the_device_grid_finds_each_neighbour_once() {
    for (model, clouds) in clouds() {
        let mut gpu = on_gpu(&model, &clouds[0]);
        gpu.link_stages(vec![&CENSUS]).unwrap();
        for state in &clouds {
            gpu.load(state, &Clock::default()).unwrap();
            let (mut clock, sorting) = (Clock::default(), gpu.blueprint.plan.sorting);
            let mut burst = Burst::begin(&mut gpu, &clock, sorting, &[]);
            burst.run(&[&CENSUS]);
            burst.end(&mut clock).unwrap();
            for (id, found) in
                gpu.read(Buffer::Scratch, 0..model.fluid_count).unwrap().into_iter().enumerate()
            {
                let hash = |sum: u32, j: u32| sum.wrapping_add(1 + (j * j * 7919 + j).wrapping_mul(1024));
                assert!(
                    brute_force(&model, state, id)
                        .is_none_or(|expected| found == expected.into_iter().fold(0, hash))
                );
            }
        }
    }
}

/// The widest kernel crowds its rows, so that they take further batches.
#[test]
fn no_result_depends_on_the_form_or_on_when_particles_regroup() {
    let (model, start) = jittered(&scene(CUBE, "Inviscid", "smoothing_ratio: 2.5"));
    let run = |choices, steps_since_regroup| {
        let mut gpu = gpu_within(&model, &start, Allowance::default(), choices).unwrap();
        let mut clock = primed(&mut gpu);
        gpu.steps_since_regroup = steps_since_regroup;
        gpu.advance(&mut clock, 8).unwrap();
        let first = gpu.layout().first_id();
        (gpu.read(Buffer::Index, first..first + start.len()).unwrap(), gpu.state().unwrap())
    };
    let textures = Choices::of_medium(Medium::Textures);
    let (ids, expected) = run(textures, 0);
    let (later_ids, regrouped) = run(textures, burst::STEPS_PER_SUBMISSION - 6);
    assert!(ids != later_ids && regrouped == expected);
    // Another form is another shader, which a compiler may round differently.
    for choices in [
        Choices { keeps_hits: Some(false), ..textures },
        Choices::default(),
        Choices { workgroup: Some(128), ..textures },
    ] {
        assert!(run(choices, 0).1.excess.iter().zip(&expected.excess).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn a_run_that_outgrows_its_buffers_goes_on_as_one_with_room_would() {
    let (model, start) = jittered(&scene(
        r#"inlets: [(face: Line(from: (0, 0), to: (0, 0.2)), direction: (1, 0), flow_rate: 0.2)]"#,
        "Inviscid",
        "",
    ));
    let run = |room: usize| {
        let mut gpu = on_gpu(&model, &start);
        gpu.blueprint = Blueprint::new(&model, &gpu.instruments, gpu.layout().form, room);
        gpu.build(&start, &Clock::default()).unwrap();
        let mut clock = Clock { target: 150.0, remaining: 150.0, ..primed(&mut gpu) };
        while clock.remaining > 0.0 {
            gpu.make_room(&clock).unwrap();
            gpu.advance(&mut clock, 1000).unwrap();
        }
        assert_eq!((gpu.costs.rebuilds > 0, gpu.costs.pipelines_compiled_again), (room < 1000, 0));
        (gpu.layout().fluid, clock, gpu.state().unwrap())
    };
    let (tight, roomy) = (run(least_room(&model, start.len())), run(1000));
    assert!(tight.2.len() > 2 * least_room(&model, start.len()) && tight.0 < 1000 && roomy.0 == 1000);
    assert!(tight.1 == roomy.1 && tight.2 == roomy.2);
}

#[test]
fn dispatches_of_several_rows_and_blocks_of_several_tiles_agree_with_the_cpu() {
    let mut scene = scene(PATCH, "Inviscid", "");
    scene.set("spacing", "0.0023").unwrap();
    let (model, start) = jittered(&scene);
    let mut gpu = on_gpu(&model, &start);
    assert!(gpu.layout().scan_block() > 4 * WORKGROUP);
    let mut cpu = on_cpu(&model, &start, &Clock::default(), fearless_simd::Level::new());
    let mut clocks = [primed(&mut gpu); 2];
    cpu.prime(&mut Clock::default()).unwrap();
    gpu.advance(&mut clocks[0], 2).unwrap();
    cpu.advance(&mut clocks[1], 2).unwrap();
    let (found, expected) = (gpu.state().unwrap(), cpu.state().unwrap());
    assert!(found.excess.iter().zip(&expected.excess).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn memory_and_dispatches_stay_within_budget() {
    let model =
        |name| crate::setup::prepare(&crate::builtin::load(name, "".as_ref()).unwrap()).unwrap().0.model;
    for (name, bytes) in [("patch", 205), ("paper/patch", 200), ("drop_3d", 320)] {
        let model = model(name);
        assert!(device_bytes(&model) <= bytes * (model.fluid_count + model.walls.len()) as u64, "{name}");
        assert!(dispatches_per_step(&model) <= if model.walls.is_empty() { 8 } else { 9 }, "{name}");
    }
}

#[test]
fn profiling_by_either_clock_takes_ordinary_steps() {
    let (model, start) = jittered(&scene(PATCH, "Inviscid", ""));
    let run = |trusts_timestamps: Option<bool>| {
        let mut gpu = on_gpu(&model, &start);
        let mut clock = primed(&mut gpu);
        if let Some(trusts) = trusts_timestamps {
            gpu.trusts_timestamps =
                trusts && gpu.device.device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
            let stages = gpu.profile(&mut clock, 3).unwrap();
            assert_eq!(stages.len(), dispatches_per_step(&model));
            assert!(stages.iter().any(|(_, seconds)| *seconds > 0.0), "{stages:?}");
        } else {
            gpu.advance(&mut clock, 3).unwrap();
        }
        (clock, gpu.state().unwrap())
    };
    let expected = run(None);
    assert!(expected.0.step == 3 && run(Some(true)) == expected && run(Some(false)) == expected);
}
