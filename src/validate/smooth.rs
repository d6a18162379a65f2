//! Smooth flows with exact solutions, which show any needless damping.

use super::curves::{Curve, between, mean, worst};
use super::marks;
use super::trial::{Moment, Trial};
use crate::error::Result;
use crate::snapshot::Particle;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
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
    trial.variant(&format!("Re {reynolds}, {side} a side"));
    trial.watch(&scene, 25, |trial, moment| {
        errors.extend((moment.time > 0.9).then(|| vortex_errors_at(moment, reynolds)));
        trial.picture_at(moment, 1.0, Colouring::Pressure, "")
    })?;
    let velocity = errors[2][0];
    errors.sort_by(|a, b| a[1].total_cmp(&b[1]));
    Ok([velocity, errors[1][1]])
}

pub fn taylor_green(trial: &mut Trial) -> Result<()> {
    let (sides, judged): (&[f64], f64) =
        trial.or_quick((&[25.0, 50.0, 100.0, 200.0], 100.0), (&[25.0, 50.0], 50.0));
    let mut chart = Chart::new("log2 of the velocity's error (%)", "log2 of the particles a side");
    for reynolds in [100.0, 1000.0] {
        let mut errors = Vec::new();
        for (halvings, &side) in sides.iter().enumerate() {
            let [velocity, pressure] = vortex_errors(trial, reynolds, side)?;
            errors.push(velocity);
            if side < judged {
                trial.note("velocity, L2 error (%)", velocity);
            } else {
                trial.check_at_most("velocity, L2 error (%)", velocity, marks::MEAN_SPEED.quick(1.5));
                trial.check_at_most("pressure, L2 error (%)", pressure, marks::STRESS.quick(8.0));
            }
            if halvings > 0 {
                trial.check_at_least(
                    "order from 25",
                    (errors[0] / velocity).log2() / halvings as f64,
                    marks::ORDER,
                );
            }
        }
        let points = sides.iter().zip(&errors).map(|(side, error)| (side.log2(), error.log2()));
        chart = chart.line(if reynolds == 100.0 { "Re 100" } else { "Re 1000" }, points);
    }
    trial.plot(chart);
    Ok(())
}

pub fn standing_wave(trial: &mut Trial) -> Result<()> {
    let (period, periods, mut energy) = (1.134, trial.or_quick(50, 10), Curve::new());
    let mut scene = trial.scene(0.04)?;
    scene.definition.end_time = (f64::from(periods) + 0.25) * period;
    trial.watch(&scene, 100 * periods as usize, |_, moment| {
        energy.push((moment.time, moment.totals().kinetic_energy));
        Ok(())
    })?;
    let peak = |swing: u32| {
        let middle = f64::from(swing) * period;
        100.0 * worst(between(&energy, middle - period / 4.0, middle + period / 4.0).map(|point| point.1))
            / energy[0].1
    };
    trial.check("kinetic energy after ten periods (%)", peak(10), 100.0, marks::WAVE_10.quick(15.0));
    if periods == 50 {
        trial.check("kinetic energy after fifty periods (%)", peak(50), 100.0, marks::WAVE_50);
    }
    trial.check_at_most(
        "its greatest at any period's end (%)",
        worst((1..=periods).map(peak)),
        marks::NO_GAIN,
    );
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
    trial.check_percent("speed at the centre", speeds[50].1, 1.0, marks::MOTION.quick(2.0));
    trial.plot(Chart::new("Speed at the centre", "t").line("gpusph", speeds));
    Ok(())
}
