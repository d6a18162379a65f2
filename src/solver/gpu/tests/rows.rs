//! Rows of the history that the device measures.

use super::*;
use crate::physics::constants::Constants;
use crate::solver::measure::stock::Stock;
use crate::solver::test_scenes::variants;
use crate::solver::tests::{PATCH, jittered, on_gpu, scene};

#[test]
fn rows_come_back_in_one_read_and_do_not_depend_on_how_bursts_fall() {
    let (model, start) = jittered(&scene(PATCH, "Inviscid", ""));
    let stops: Vec<f64> = (1..=20).map(|row| 1.7 * f64::from(row)).collect();
    let mut gpu = on_gpu(&model, &start);
    // With too low a rate on the clock, the host encodes too few steps for each leg.
    let mut run = |burst: u32, first_rate: f64| {
        gpu.load(&start, &Clock::default()).unwrap();
        let (mut clock, mut rows) = (Clock { rate: first_rate, ..primed(&mut gpu) }, Vec::new());
        (clock.target, clock.remaining) = (0.0, 0.0);
        READS.take();
        while rows.len() < stops.len() {
            if clock.remaining == 0.0 {
                (clock.target, clock.remaining) = (stops[rows.len()], stops[rows.len()] - clock.target);
            }
            rows.extend(gpu.advance_through(&mut clock, burst, &stops[rows.len()..]).unwrap().0);
        }
        (READS.take(), rows, gpu.state().unwrap())
    };
    let (reads, ..) = run(1000, 2.5);
    assert!(reads.len() == 1 && reads[0] < 260 * stops.len() as u64, "{reads:?}");
    let (reads, rows, end) = run(1000, 1.0);
    assert!(reads.len() == 2 && rows.windows(2).all(|pair| pair[0].step < pair[1].step), "{reads:?}");
    for burst in [1, 7] {
        let (_, other_rows, other_end) = run(burst, 1.0);
        assert!(other_rows == rows && other_end == end);
    }
}

#[test]
fn a_run_reads_the_state_only_for_frames() {
    let scene = framed_patch("(frames: 2, history_rows: 30)");
    let folder = tempfile::tempdir().unwrap();
    let run = open_run(&scene, folder.path());
    READS.take();
    complete(run).unwrap();
    // There are three frames and the last checkpoint.
    assert_eq!(reads_of_particles(), 4 * READS_OF_A_STATE);
    assert_eq!(std::fs::read_to_string(folder.path().join("history.csv")).unwrap().lines().count(), 32);
}

#[test]
fn a_state_that_is_unpacked_later_and_elsewhere_is_that_of_its_own_step() {
    let (model, start) = jittered(&scene(PATCH, "Inviscid", ""));
    let mut gpu = on_gpu(&model, &start);
    let mut clock = primed(&mut gpu);
    let (then, pending) = (gpu.state().unwrap(), gpu.begin_state().unwrap());
    gpu.advance(&mut clock, 40).unwrap();
    assert!(gpu.state().unwrap() != then);
    drop(gpu);
    assert!(std::thread::spawn(pending).join().unwrap().unwrap() == then);
}

#[test]
fn the_device_takes_the_same_stock_as_the_host() {
    let mut seen = [false; 5];
    for (name, scene) in variants() {
        let Constants { facts, material, .. } = jittered(&scene).0.constants;
        if facts.stored_modes == 0 && material.surface_tension == 0.0 && !facts.has_openings {
            continue;
        }
        let (model, start) = jittered(&scene);
        let mut gpu = on_gpu(&model, &start);
        let mut clock = primed(&mut gpu);
        gpu.advance(&mut clock, 20).unwrap();
        let (found, expected) =
            (gpu.measure(&clock).unwrap().stock, Stock::of(&model, &gpu.state().unwrap(), &clock));
        let sums =
            |stock: Stock| [stock.elastic, stock.compression, stock.surface, stock.supplied, stock.swelling];
        for (part, (found, expected)) in sums(found).into_iter().zip(sums(expected)).enumerate() {
            // The energy of a mode that bears no stress is all rounding.
            assert!(
                (found - expected).abs() <= 1e-3 * expected.abs() + 1e-15,
                "{name}, {part}: {found} for {expected}"
            );
            seen[part] |= expected != 0.0;
        }
        let peaks = |stock: Stock| [stock.speed, stock.density_error, stock.unevenness];
        for (found, expected) in peaks(found).into_iter().zip(peaks(expected)) {
            assert!(
                (found.value - expected.value).abs() <= 1e-5 * expected.value,
                "{name}: {found:?} for {expected:?}"
            );
            // Particles in a buffer aside, no two are alike after a jitter.
            assert!(found.place.distance(expected.place) < 1e-3, "{name}: {found:?} for {expected:?}");
        }
    }
    assert_eq!(seen, [true; 5]);
}
