use super::seas;
use super::solitary::Solitary;
use super::statistics::{Statistics, harmonic};
use super::theory::{Grid, Paddle, Theory};
use super::train::Train;
use super::water::Water;
use crate::formula::Spline;
use glam::DVec2;
use std::f64::consts::TAU;

const WATER: Water = Water { depth: 0.5, gravity: 9.81 };

fn timed(theory: &dyn Theory, values: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
    let interval = theory.interval();
    values.into_iter().enumerate().map(|(frame, value)| (frame as f64 * interval, value)).collect()
}

fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found} for {expected}");
}

#[test]
fn a_regular_wave_has_the_second_harmonics_of_stokes() {
    for kd in [0.6f64, 1.0, 3.0] {
        let (k, a) = (kd / WATER.depth, 0.02);
        let period = TAU / WATER.frequency(k);
        assert_near(WATER.wavenumber(TAU / period), k, 1e-10);
        let train = Train::new(WATER, TAU / period, &[0.0.into(), a.into()], 2.0 * a);
        let level = harmonic(&timed(&train, train.levels(0.3)), period / 2.0).norm();
        assert_near(level, k * a * a / 4.0 * kd.cosh() * (2.0 + (2.0 * kd).cosh()) / kd.sinh().powi(3), 1e-9);
        let grid = Grid { first: DVec2::new(0.3, 0.2), pitch: DVec2::splat(0.01), columns: 1, rows: 1 };
        let along = timed(&train, train.velocities(grid, None).iter().map(|both| both[0].into()));
        let speed = a * TAU / period;
        assert_near(harmonic(&along, period).norm(), speed * (k * 0.2).cosh() / kd.sinh(), 1e-6);
        assert_near(
            harmonic(&along, period / 2.0).norm(),
            0.75 * speed * k * a * (k * 0.4).cosh() / kd.sinh().powi(4),
            1e-3,
        );
    }
}

#[test]
fn paddles_have_the_strokes_of_biesel() {
    for (kd, ratios) in [(0.5, [0.499, 0.255]), (1.0, [0.982, 0.528]), (2.0, [1.682, 1.041])] {
        let period = TAU / WATER.frequency(kd / WATER.depth);
        let train = seas::regular(WATER, 0.01, period);
        for (paddle, ratio) in [Paddle::Piston, Paddle::Flap].into_iter().zip(ratios) {
            let strokes = timed(&train, train.strokes(paddle, 5 * train.frames()));
            assert_near(0.005 / harmonic(&strokes[4 * train.frames()..], period).norm(), ratio, 2e-3);
        }
    }
}

fn sea(seed: u64) -> (Train, f64) {
    let amplitudes =
        seas::random_amplitudes(|frequency| 2e-4 * seas::jonswap(3.3, 1.4 * frequency), 2.0, 140.0, seed);
    let height = seas::significant_height(&amplitudes);
    (Train::new(WATER, TAU / 140.0, &amplitudes, height), height)
}

#[test]
fn a_sea_has_its_height_and_its_peak_and_follows_its_seed() {
    let (train, height) = sea(7);
    let found = Statistics::of(&timed(&train, train.levels(1.0))).unwrap();
    assert_near(found.significant_height, height, 0.02);
    assert_near(found.peak_period, 1.4, 0.04);
    let variance = found.spectrum.iter().map(|point| point.1).sum::<f64>() * found.spectrum[1].0;
    assert_near(4.0 * variance.sqrt(), height, 0.05);
    assert!(sea(7).0.levels(1.0) == train.levels(1.0) && sea(8).0.levels(1.0) != train.levels(1.0));
}

#[test]
fn a_record_gives_back_the_level_at_its_gauge_and_elsewhere() {
    let (train, height) = sea(3);
    let (times, levels): (Vec<_>, Vec<_>) =
        timed(&train, train.levels(4.0)).into_iter().map(|(t, level)| (t, level + 0.5)).unzip();
    let (found, _) = seas::measured(WATER, &Spline::smooth(&times, &levels), 4.0, 4.0).unwrap();
    for x in [4.0, 1.0] {
        let (at, made): (Vec<_>, Vec<_>) = timed(&found, found.levels(x)).into_iter().unzip();
        let made = Spline::smooth(&at, &made);
        let misses = timed(&train, train.levels(x)).into_iter().filter(|row| (10.0..120.0).contains(&row.0));
        let worst = misses.map(|(time, level)| (made.at(time, 0) - level).abs()).fold(0.0, f64::max);
        assert!(worst < 0.04 * height, "at {x}: {worst} in {height}");
    }
}

#[test]
fn a_paddle_sweeps_the_volume_of_a_solitary_wave() {
    let (height, depth) = (0.15, WATER.depth);
    let volume = 4.0 * depth * (height * (depth + height) / 3.0).sqrt();
    assert_near(Solitary::new(WATER, height).strokes(Paddle::Piston, 600)[599] * depth, volume, 1e-3);
}
