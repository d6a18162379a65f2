//! Devices that are too small, drop work, or are lost.

use super::super::stages::REGROUP;
use super::*;
use crate::solver::tests::{gpu_within, jittered, on_gpu, variants};

#[test]
fn a_lost_device_or_a_small_one_is_an_error() {
    let (model, state) = jittered(&variants()[0].1);
    let mut gpu = on_gpu(&model, &state);
    let mut clock = primed(&mut gpu);
    gpu.device.device.destroy();
    assert!(gpu.advance(&mut clock, 3).unwrap_err().to_string().contains("the GPU failed"));
    assert!(gpu.state().is_err());

    let limits = wgpu::Limits { max_storage_buffer_binding_size: 1024, ..Default::default() };
    let error = gpu_within(&model, &state, Allowance { limits, ..Allowance::default() }, Choices::default())
        .err()
        .unwrap();
    assert!(error.to_string().contains("larger spacing"));
}

#[test]
fn any_dropped_dispatch_is_noticed() {
    let (model, state) =
        jittered(&variants().into_iter().find(|(name, _)| *name == "moving tank").unwrap().1);
    let mut gpu = on_gpu(&model, &state);
    let plan = &gpu.blueprint.plan;
    for stage in [&plan.step[..], &plan.row, &REGROUP.map(|(stage, _)| stage)].concat() {
        gpu.load(&state, &Clock::default()).unwrap();
        let mut clock = Clock { target: 0.1, remaining: 0.1, ..primed(&mut gpu) };
        gpu.steps_since_regroup = burst::STEPS_PER_SUBMISSION;
        let idle = format!("@compute @workgroup_size(1) fn {}() {{}}", stage.name);
        let idle = Pipeline::new(&gpu.device.device, stage.name, idle, &gpu.bindings(stage));
        let working = gpu.pipelines.insert(stage.name, idle).unwrap();
        let outcome = gpu.advance_through(&mut clock, 1, &[0.1]);
        assert!(outcome.is_err_and(|error| error.to_string().contains("dropped")), "{}", stage.name);
        gpu.pipelines.insert(stage.name, working);
    }
}

#[test]
fn a_device_lost_in_mid_run_leaves_a_checkpoint_that_resumes_to_the_same_bytes() {
    let scene = framed_patch("(frames: 4, history_rows: 20)");
    let folders = tempfile::tempdir().unwrap();
    let results = |name: &str| {
        ["history.csv", "frame_00004.vtu"]
            .map(|file| std::fs::read(folders.path().join(name).join(file)).unwrap())
    };
    let calm = open_run(&scene, &folders.path().join("calm"));
    READS.take();
    let steps = complete(calm).unwrap();
    assert_eq!(reads_of_particles(), 6 * READS_OF_A_STATE);
    // It is lost within the second frame, at its end, and in the steps after the third. Only then must the writer have
    // finished the second.
    for (lifetime, more) in [(READS_OF_A_STATE + 3, 0), (2 * READS_OF_A_STATE, 0), (3 * READS_OF_A_STATE, 1)]
    {
        let folder = folders.path().join(lifetime.to_string());
        let run = open_run(&scene, &folder);
        READS.take();
        LIFETIME.set(Some((lifetime, more)));
        assert!(complete(run).unwrap_err().to_string().contains("the GPU failed"));
        LIFETIME.set(None);
        let run = open_run(&scene, &folder);
        assert!(run.simulation.steps() < steps && (more == 0 || run.simulation.steps() > 0));
        complete(run).unwrap();
        assert!(results("calm") == results(&lifetime.to_string()));
    }
}
