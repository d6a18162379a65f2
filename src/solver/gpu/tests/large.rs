//! The paths that only very large runs take, reached at small sizes by planted limits.

use super::super::layout::DeviceClock;
use super::*;
use crate::limits;
use crate::physics::tuning::{TALLY_INTERVAL, TALLY_SCALE, TOLERATED_EXCESS};
use crate::selftest::agreement::{judge, largest_distance};
use crate::solver::tests::{CUBE, PATCH, gpu_within, jittered, on_cpu, on_gpu, scene, variants};

fn limited(max_storage_buffer_binding_size: u64, bindings: u32, max_texture_dimension_2d: u32) -> Allowance {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size,
        max_storage_buffers_per_shader_stage: bindings,
        max_buffers_and_acceleration_structures_per_shader_stage: bindings + 3,
        max_texture_dimension_2d,
        ..Default::default()
    };
    Allowance { limits, ..Allowance::default() }
}

#[test]
fn what_outgrows_a_binding_is_split_or_else_moves_to_textures() {
    let (model, _) = jittered(&scene(CUBE, "Inviscid", "smoothing_ratio: 1.5"));
    let usual = Blueprint::usual(&model).layout;
    let chosen = |allowance: Allowance| {
        let found =
            Blueprint::within(&model, &Instruments::default(), Choices::default(), &allowance, usual.fluid);
        found.map_or_else(|error| error.to_string(), |found| found.layout.describe())
    };
    let (largest, motion) = (usual.bytes(Buffer::Stressed), usual.bytes(Buffer::Motion));
    assert_eq!(chosen(limited(largest, 8, 8192)), "buffers, kept hits, workgroups of 64");
    assert_eq!(chosen(limited(motion / 2, 32, 8192)), "buffers, kept hits, workgroups of 64, split arrays");
    assert_eq!(chosen(limited(largest - 1, 8, 8192)), "textures, kept hits, workgroups of 64");
    let as_directx = Allowance { needs_whole_arrays: true, ..limited(largest - 1, 32, 8192) };
    assert_eq!(chosen(as_directx), "textures, kept hits, workgroups of 64");
    assert!(chosen(limited(largest - 1, 8, 8)).contains("a texture"));
    assert!(chosen(limited(motion / 8, 8, 8192)).contains("buffers of up to"));
    let short = |bytes: u64| chosen(Allowance { memory: Some(bytes), ..Allowance::default() });
    assert_eq!(short(usual.total_bytes() - 1), "buffers, a second search, workgroups of 64");
    assert!(short(usual.total_bytes() / 2).contains("of memory"));
}

#[test]
fn split_arrays_agree_with_the_reference() {
    for (name, scene) in variants().into_iter().filter(|(name, _)| ["3D drop", "layers"].contains(name)) {
        let verdict = judge(name, &scene, &|setup, state| {
            let choices = Choices::splitting(&setup.model, &adapter()).unwrap();
            let gpu = gpu_within(&setup.model, state, allowance(&adapter()), choices)?;
            assert!(gpu.buffers(Buffer::Motion).len() > 1 && gpu.buffers(Buffer::Scratch).len() > 1);
            Ok(vec![("split".into(), Box::new(gpu))])
        });
        assert_eq!(verdict.unwrap().misses, [""; 0]);
    }
}

/// Even a plane of a table is then in pieces, as it is beyond 134 million particles.
#[test]
fn a_state_in_many_pieces_steps_and_comes_back_whole() {
    let (model, start) = jittered(&scene(PATCH, "Inviscid", ""));
    let choices = Choices { largest_binding: Some(11 * start.len() as u64), ..Choices::default() };
    let split = gpu_within(&model, &start, allowance(&adapter()), choices).unwrap();
    assert!(split.layout().arrays(Buffer::Sorted)[0].is_split());
    let [whole, split] = [on_gpu(&model, &start), split].map(|mut gpu| {
        assert!(gpu.state().unwrap() == start);
        let mut clock = primed(&mut gpu);
        gpu.advance(&mut clock, 50).unwrap();
        gpu.state().unwrap()
    });
    assert!(
        largest_distance(&model, &start, &whole) > 0.5 && largest_distance(&model, &whole, &split) < 1e-4
    );
}

#[test]
fn memory_is_the_limit_on_a_card_with_enough_bindings() {
    let (model, _) = jittered(&scene(CUBE, "Inviscid", ""));
    let most = |bindings, memory| {
        let allowance = Allowance { memory, ..limited((2 << 30) - 4, bindings, 32_768) };
        let limits = wgpu::Limits { max_buffer_size: 4 << 30, ..allowance.limits };
        capacity(&model, 0.0, Choices::default(), &Allowance { limits, ..allowance })
    };
    let (roomy, cramped) = (most(1000, Some(80_000_000_000)), most(8, Some(80_000_000_000)));
    assert!(
        (230_000_000..300_000_000).contains(&roomy.particles) && roomy.refusal.unwrap().contains("of memory")
    );
    assert!(cramped.particles < 100_000_000 && cramped.refusal.unwrap().contains("buffers of up to"));
    assert!(most(1000, None).refusal.unwrap().contains("16 GiB"));
}

/// The unit is the same at every size. The sum starts where that of all the other particles of the largest run would leave it.
#[test]
fn the_tally_of_the_largest_run_loses_nothing() {
    let (model, start) = jittered(&scene(PATCH, "Inviscid", ""));
    let mut cpu = on_cpu(&model, &start, &Clock::default(), fearless_simd::Level::new());
    let mut on_host = Clock::default();
    cpu.prime(&mut on_host).unwrap();
    let mean = cpu.state().unwrap().excess.iter().map(|excess| f64::from(excess.abs())).sum::<f64>()
        / start.len() as f64;
    assert!((on_host.mean_excess / mean - 1.0).abs() < 0.02 && on_host.step.is_multiple_of(TALLY_INTERVAL));

    let mut gpu = on_gpu(&model, &start);
    let own = primed(&mut gpu).mean_excess * TALLY_SCALE * start.len() as f64;
    assert!((own / (on_host.mean_excess * TALLY_SCALE * start.len() as f64) - 1.0).abs() < 1e-3);
    // Each is a few units short of a carry into the high word.
    let fullest = (limits::PARTICLES as f64 * TOLERATED_EXCESS[1] * TALLY_SCALE) as i64;
    for others in [(fullest | 0xffff_ffff) - 9, (-fullest | 0xffff_ffff) - 9] {
        gpu.load(&start, &Clock::default()).unwrap();
        let mut clock =
            Clock { mean_excess: others as f64 / (TALLY_SCALE * start.len() as f64), ..Clock::default() };
        gpu.prime(&mut clock).unwrap();
        let found: DeviceClock =
            cast_slice(&gpu.read(Buffer::Clock, 0..gpu.layout().clock_words(0)).unwrap())[0];
        assert_eq!(bytemuck::cast::<_, i64>(found.excess_sum) - others, own.round() as i64);
    }
}
