//! Rows of the history that the device measures.

use super::*;
use crate::output::history::Row;
use crate::output::logged;
use crate::simulation::Simulation;
use crate::solver::tests::{PATCH, jittered, on_gpu, scene, variants};

/// Columns that share a scale, such as a vector's.
fn groups(row: &Row) -> Vec<Vec<f64>> {
    let totals = &row.totals;
    let whole = [
        vec![row.time],
        vec![row.step as f64],
        vec![row.dt],
        vec![totals.kinetic_energy, totals.total_energy],
        [totals.momentum.to_array(), totals.angular_momentum.to_array()].concat(),
        vec![totals.width, totals.height],
        vec![totals.max_speed],
        vec![totals.max_density_error],
        vec![totals.strays as f64, totals.removed as f64, totals.present as f64],
        totals.masses.into(),
    ];
    let bodies = row
        .bodies
        .iter()
        .flat_map(|body| [body.position, body.rotation, body.velocity, body.force])
        .map(|vector| vector.to_array().into());
    whole
        .into_iter()
        .chain(bodies)
        .chain(row.probes.iter().map(|probe| probe.clone().unwrap_or_default()))
        .collect()
}

#[test]
fn rows_match_those_of_a_snapshot_in_f64() {
    let (mut wet, mut dry) = (0, 0);
    for name in ["moving tank", "channel", "3D drop", "gate", "duct", "layers"] {
        let (_, mut scene) = variants().into_iter().find(|variant| variant.0 == name).unwrap();
        // So soft that density strays.
        scene.set("numerics.sound_speed", "4").unwrap();
        let options = Options { backend: Backend::Gpu, ..Options::default() };
        let mut simulation = Simulation::new(&scene, &options).unwrap();
        simulation.advance_to(if name == "gate" { 0.4 } else { 0.15 }).unwrap();
        let setup = simulation.setup.clone();
        let found = logged::row(
            &setup.scene,
            &setup.model,
            simulation.time(),
            &simulation.measure().unwrap().unwrap(),
        );
        let expected =
            Row::of(&setup.scene, &simulation.snapshot().unwrap(), &simulation.wall_loads().unwrap());
        for (index, (found, expected)) in groups(&found).iter().zip(groups(&expected)).enumerate() {
            let scale = expected.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            // Probes leave out the part of a position that is under a quantum.
            let tolerance = scale * if index < 10 { 2e-6 } else { 2e-4 };
            assert!(
                found.len() == expected.len()
                    && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= tolerance),
                "{name}, group {index}: {found:?} for {expected:?}"
            );
        }
        assert_eq!(found.totals.removed > 0, name == "gate");
        assert!(found.totals.worst_place.distance(expected.totals.worst_place) < 1e-5, "{name}");
        expected.probes.iter().for_each(|probe| *if probe.is_some() { &mut wet } else { &mut dry } += 1);
    }
    assert_eq!((wet, dry), (21, 2));
}

#[test]
fn rows_come_back_in_one_read_and_do_not_depend_on_how_bursts_fall() {
    let (model, start) = jittered(&scene(PATCH, "Inviscid", ""));
    let stops: Vec<f64> = (1..=20).map(|row| 1.7 * f64::from(row)).collect();
    let mut gpu = on_gpu(&model, &start, &MEDIA);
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
    assert!(reads.len() == 1 && reads[0] < 200 * stops.len() as u64, "{reads:?}");
    let (reads, rows, end) = run(1000, 1.0);
    assert!(reads.len() == 2 && rows.windows(2).all(|pair| pair[0].step < pair[1].step), "{reads:?}");
    for burst in [1, 7] {
        let (_, other_rows, other_end) = run(burst, 1.0);
        assert!(other_rows == rows && other_end == end);
    }
}

#[test]
fn a_run_reads_the_state_only_for_frames() {
    let mut scene = scene(PATCH, "Inviscid", "");
    scene
        .set_all([("spacing", "0.025"), ("end_time", "0.3"), ("output", "(frames: 2, history_rows: 30)")])
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    let run = open_run(&scene, folder.path());
    READS.take();
    complete(run).unwrap();
    let large = READS.take().into_iter().filter(|bytes| *bytes >= 4096).count();
    // Three frames and the last checkpoint, each with the ids and the state's buffers.
    assert_eq!(large, 4 * (1 + Buffer::STATE.len()));
    assert_eq!(std::fs::read_to_string(folder.path().join("history.csv")).unwrap().lines().count(), 32);
}
