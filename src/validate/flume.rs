//! Waves that a maker sends down a level flume.

use super::curves::{Curve, between, mean};
use super::gauges::{self, Gauge, mean_height, separated};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::Scene;
use crate::snapshot::Snapshot;
use crate::view::chart::Chart;
use crate::waves::statistics::Statistics;
use glam::DVec2;
use std::f64::consts::TAU;

/// The shipped wave, with its length by Airy's theory.
const HEIGHT: f64 = 0.12;
const PERIOD: f64 = 1.4;
const DEPTH: f64 = 0.48;
const LENGTH: f64 = 2.539;
/// The first gauge, which is just beyond the maker's zone.
const NEAR: f64 = 4.0;

/// Nine places that span a wavelength.
fn station(from: f64) -> [f64; 9] {
    std::array::from_fn(|gauge| from + LENGTH * gauge as f64 / 8.0)
}

fn flume(trial: &Trial, length: f64, periods: f64) -> Result<Scene> {
    let mut scene = trial.shipped("regular_wave", 0.04)?;
    let (length, end_time) = (length.to_string(), (periods * PERIOD).to_string());
    scene.set_all([
        ("fill.0.shape.max.0", &*length),
        ("walls.0.shape.max.0", &length),
        ("end_time", &end_time),
        ("probes", "[]"),
    ])?;
    Ok(scene)
}

/// In percent, the error of the particles' velocities under a station, at the end. Stokes's wave of the second order has the
/// station's height and phase, and the current that takes back what it carries.
fn velocity_error(station: &[Gauge], end: &Snapshot) -> f64 {
    let (k, omega) = (gauges::wavenumber(station, PERIOD), TAU / PERIOD);
    let [wave, _] = separated(&station[..8], PERIOD, [k, -k]);
    let (a, sinh) = (wave.norm(), (k * DEPTH).sinh());
    let under =
        end.particles().filter(|particle| (station[0].x..station[8].x).contains(&particle.position.x));
    let (errors, sizes): (Vec<_>, Vec<_>) = under
        .map(|particle| {
            let (phase, kz) =
                (k * particle.position.x - omega * end.time() + wave.arg(), k * particle.position.y);
            let mode =
                |n: f64| DVec2::new((n * kz).cosh() * (n * phase).cos(), (n * kz).sinh() * (n * phase).sin());
            let current = DVec2::X * (a / (2.0 * DEPTH * (k * DEPTH).tanh()));
            let exact =
                (mode(1.0) / sinh + mode(2.0) * (0.75 * k * a / sinh.powi(4)) - current) * (a * omega);
            (exact.distance_squared(particle.velocity.truncate()), exact.length_squared())
        })
        .unzip();
    100.0 * (errors.iter().sum::<f64>() / sizes.iter().sum::<f64>()).sqrt()
}

fn reflection(station: &[Gauge]) -> f64 {
    let k = gauges::wavenumber(station, PERIOD);
    let [on, back] = separated(&station[..8], PERIOD, [k, -k]);
    100.0 * back.norm() / on.norm()
}

pub fn regular(trial: &mut Trial) -> Result<()> {
    let (wavelengths, length, periods) = trial.or_quick((20.0, 62.0, 55.0), (0.5, 12.0, 13.0));
    let places = [station(NEAR), station(NEAR + wavelengths * LENGTH)].concat();
    let (all, end) =
        gauges::record(trial, &flume(trial, length, periods)?, PERIOD, trial.or_quick(5.0, 2.0), &places)?;
    let (near, far) = all.split_at(9);
    let [made, arrived] = [near, far].map(|station| mean_height(&station[..8], PERIOD));
    trial.check_percent("height as it is made (m)", made, HEIGHT, marks::WAVE_HEIGHT.quick(5.0));
    trial.check_at_most(
        "loss of height down the flume (%)",
        100.0 * (1.0 - arrived / made),
        marks::WAVE_LOSS,
    );
    trial.check_at_most("reflection by the absorber (%)", reflection(far), marks::REFLECTION);
    for (name, station) in [("near the maker", near), ("at the far end", far)] {
        let figure = format!("velocities {name}, rms error (%)");
        trial.check_at_most(&figure, velocity_error(station, &end), marks::ORBITS.quick(12.0));
    }
    trial.plot(
        Chart::new("Level (m)", "t (s)")
            .line("near", near[0].levels.clone())
            .line("far", far[0].levels.clone()),
    );
    Ok(())
}

/// Each maker faces a wall that sends its waves back. What it then sends on must still be the wave that was asked for.
pub fn makers(trial: &mut Trial) -> Result<()> {
    let mut chart = Chart::new("Level at the first gauge (m)", "t (s)");
    let makers =
        [("piston", "Piston(wall: \"paddle\")"), ("flap", "Flap(wall: \"paddle\")"), ("zone", "Zone")];
    for (name, maker) in &makers[trial.or_quick(0, 1)..] {
        let mut scene = flume(trial, 8.0, trial.or_quick(20.0, 13.0))?;
        scene.set_all([
            ("waves.0.maker", *maker),
            ("waves.0.wave.height", "0.08"),
            ("waves.0.length", "3.8"),
            ("absorbers", "[]"),
        ])?;
        trial.variant(name);
        let (near, _) = gauges::record(trial, &scene, PERIOD, 2.0, &station(NEAR)[..8])?;
        let [on, back] = separated(&near, PERIOD, [TAU / LENGTH, -TAU / LENGTH]);
        // The third harmonic makes up 1.1% of this wave's height.
        trial.check_percent(
            "height of the wave that leaves (m)",
            2.022 * on.norm(),
            0.08,
            marks::REMADE.quick(6.0),
        );
        trial.note("height of the wave that comes back (m)", 2.022 * back.norm());
        chart = chart.line(name, near[0].levels.clone());
    }
    trial.plot(chart);
    Ok(())
}

pub fn irregular(trial: &mut Trial) -> Result<()> {
    let (mut scene, repeat, mut levels) =
        (trial.shipped("wave_flume", 0.04)?, trial.or_quick(56.0, 11.2), Curve::new());
    scene.definition.walls.truncate(1);
    scene.set_all([
        ("waves.0.wave.repeat", &*repeat.to_string()),
        ("end_time", &(repeat + 9.0).to_string()),
    ])?;
    trial.watch(&scene, (16.0 * scene.end_time()) as usize, |_, moment| {
        levels.push((moment.time, moment.probe("first", 0) - DEPTH));
        Ok(())
    })?;
    // Over the time in which it repeats, a sea has its exact variance.
    let round = Curve::from_iter(between(&levels, 9.01, f64::MAX));
    let middle = mean(round.iter().map(|point| point.1));
    let height = 4.0 * mean(round.iter().map(|point| (point.1 - middle).powi(2))).sqrt();
    trial.check_percent("significant height (m)", height, 0.1, marks::SEA_HEIGHT.quick(8.0));
    if let Some(found) = Statistics::of(&round) {
        trial.note("peak period, for 1.4 s", found.peak_period);
        trial.plot(
            Chart::new("Spectrum (m^2/Hz)", "f (Hz)").line("gpusph", between(&found.spectrum, 0.0, 2.5)),
        );
    }
    trial.plot(Chart::new("Level (m)", "t (s)").line("gpusph", levels));
    Ok(())
}
