//! Smooth flows with exact solutions, which show any needless damping.

use super::trial::{Curve, Moment, Trial, between, mean, worst};
use crate::error::Result;
use crate::snapshot::Particle;
use crate::view::chart::Chart;
use crate::view::scenery::Field;
use glam::DVec3;
use std::f64::consts::PI;

/// The L2 errors of velocity and pressure, as percentages. The pressure's level counts too.
fn vortex_errors_at(moment: &Moment, reynolds: f64) -> [f64; 2] {
    let decay = (-8.0 * PI * PI * moment.time / reynolds).exp();
    let squares = |particle: Particle| {
        let DVec3 { x, y, .. } = 2.0 * PI * particle.position;
        let velocity = DVec3::new(-x.cos() * y.sin(), x.sin() * y.cos(), 0.0);
        let pressure = -((2.0 * x).cos() + (2.0 * y).cos()) / 4.0;
        // Each over the mean square of its field.
        [
            2.0 * (particle.velocity / decay).distance_squared(velocity),
            16.0 * (particle.pressure / (decay * decay) - pressure).powi(2),
        ]
    };
    [0, 1].map(|field| {
        100.0 * mean(moment.snapshot.particles().map(|particle| squares(particle)[field])).sqrt()
    })
}

/// The velocity's is at t = 1. The pressure's has brief bursts that rounding alone moves, so it is the median at
/// t = 0.92, 0.96 and 1.
fn vortex_errors(trial: &mut Trial, reynolds: f64, side: f64) -> Result<[f64; 2]> {
    let (mut scene, mut errors) = (trial.scene(1.0)?, Vec::new());
    scene.definition.spacing = 1.0 / side;
    scene.set("fluid.model.viscosity", &reynolds.recip().to_string())?;
    trial.watch(&scene, 25, |trial, moment| {
        errors.extend((moment.time > 0.9).then(|| vortex_errors_at(moment, reynolds)));
        trial.picture_at(moment, 1.0, Field::Pressure, "")
    })?;
    let velocity = errors[2][0];
    errors.sort_by(|a, b| a[1].total_cmp(&b[1]));
    Ok([velocity, errors[1][1]])
}

pub fn taylor_green(trial: &mut Trial) -> Result<()> {
    let (sides, judged): (&[f64], usize) =
        trial.or_quick((&[25.0, 50.0, 100.0, 200.0], 2), (&[25.0, 50.0], 1));
    let mut chart = Chart::new("log2 of the velocity's error (%)", "log2 of the particles a side");
    for reynolds in [100.0, 1000.0] {
        let errors: Vec<_> =
            sides.iter().map(|side| vortex_errors(trial, reynolds, *side)).collect::<Result<_>>()?;
        let figure = |text: &str, at: usize| format!("Re {reynolds}, {} a side: {text}", sides[at]);
        let order = |at: usize| (errors[0][0] / errors[at][0]).log2() / at as f64;
        for at in (0..sides.len()).filter(|at| *at != judged) {
            trial.note(&figure("velocity error (%)", at), errors[at][0]);
        }
        trial.check(&figure("velocity error (%)", judged), errors[judged][0], 0.0, trial.or_quick(0.5, 1.5));
        trial.check(&figure("pressure error (%)", judged), errors[judged][1], 0.0, trial.or_quick(3.0, 8.0));
        trial.check_at_least(&figure("order from 25", 1), order(1), 1.8);
        // From here on the error levels off, at that of the fluid's compressibility.
        for at in 2..sides.len() {
            trial.note(&figure("order from 25", at), order(at));
        }
        let points = sides.iter().zip(&errors).map(|(side, error)| (side.log2(), error[0].log2()));
        chart = chart.line(if reynolds == 100.0 { "Re 100" } else { "Re 1000" }, points);
    }
    trial.plot(chart);
    Ok(())
}

pub fn standing_wave(trial: &mut Trial) -> Result<()> {
    let (period, mut energy) = (1.134, Curve::new());
    trial.watch(&trial.scene(0.04)?, 1000, |_, moment| {
        energy.push((moment.time, moment.totals().kinetic_energy));
        Ok(())
    })?;
    let peak = |swing: u32| {
        let middle = f64::from(swing) * period;
        100.0 * worst(between(&energy, middle - period / 4.0, middle + period / 4.0).map(|point| point.1))
            / energy[0].1
    };
    trial.check_at_least("kinetic energy after ten periods (%)", peak(10), trial.or_quick(95.0, 85.0));
    trial.check_at_least("least loss at any period's end (%)", 100.0 - worst((1..=10).map(peak)), 0.0);
    trial.plot(Chart::new("Kinetic energy (J/m)", "t (s)").line("gpusph", energy));
    Ok(())
}

pub fn fast_channel(trial: &mut Trial) -> Result<()> {
    let (mut scene, mut speeds) = (trial.scene(0.05)?, Curve::new());
    scene.definition.end_time *= trial.or_quick(1.0, 0.2);
    trial.watch(&scene, 50, |_, moment| {
        speeds.push((moment.time, moment.probe("centre", 0)));
        Ok(())
    })?;
    trial.check_percent("speed at the centre", speeds[50].1, 1.0, trial.or_quick(3.0, 2.0));
    trial.plot(Chart::new("Speed at the centre", "t").line("gpusph", speeds));
    Ok(())
}
