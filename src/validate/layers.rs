//! Two fluids: at rest, along a channel, and as a rising bubble.

use super::curves::{Curve, between, l2_error, mean, worst};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::output::surface;
use crate::scene::Scene;
use crate::snapshot::{Particle, Snapshot};
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::DVec3;
use std::f64::consts::PI;

pub fn resting(trial: &mut Trial) -> Result<()> {
    const DEPTH: f64 = 0.2;
    let mut chart = Chart::new("Top speed (% of sqrt(g H))", "t (s)");
    for (ratio, quick_end) in [(2.0, 1.0), (1000.0, 0.2)] {
        let (mut scene, label) = (trial.scene(0.025)?, format!("ratio {ratio}"));
        scene.definition.fluids[0].density = 1000.0 / ratio;
        scene.definition.end_time = trial.or_quick(if ratio > 2.0 { 1.0 } else { 5.0 }, quick_end);
        let (mut speeds, mut depth, end) = (Curve::new(), f64::NAN, scene.end_time());
        trial.variant(&label);
        let last = trial.watch(&scene, 50, |trial, moment| {
            speeds.push((moment.time, 100.0 * moment.totals().max_speed / (9.81 * DEPTH).sqrt()));
            depth = moment.probe("water", 0);
            trial.picture_at(moment, end, Colouring::Speed, &label)
        })?;
        let late = worst(between(&speeds, end / 2.0, end).map(|point| point.1));
        trial.check_at_most("top speed (% of √(gH))", late, marks::REST.quick(2.0));
        trial.check_percent("depth of the water (m)", depth, DEPTH, marks::VOLUME);
        let astray = last.particles().filter(|one| (one.position.y > DEPTH) != (one.fluid == 1)).count();
        trial.check_at_most("particles in the wrong layer", astray as f64, marks::STRAYS);
        chart = chart.line(&label, speeds);
    }
    trial.plot(chart);
    Ok(())
}

pub fn channel(trial: &mut Trial) -> Result<()> {
    // The shipped scene's. Speed and shear stress are continuous at y = 0.
    let (half_width, weights, viscosities) = (0.5, [4.0, 2.0], [1.0, 0.2]);
    let middle_stress = half_width / 2.0 * (weights[1] / viscosities[1] - weights[0] / viscosities[0])
        / (1.0 / viscosities[0] + 1.0 / viscosities[1]);
    let rise = |y: f64| {
        (middle_stress - weights[usize::from(y > 0.0)] * y / 2.0) * y / viscosities[usize::from(y > 0.0)]
    };
    let speed = |y: f64| rise(y) - rise(-half_width);
    let stress = |y: f64| {
        let rate = (middle_stress - weights[0] * y) / viscosities[0] * f64::from(y < 0.0);
        [2.0 * 0.5 * 0.7 * rate * rate, 0.7 * rate]
    };
    let mut scene = trial.scene(0.5 / 15.0)?;
    scene.definition.end_time = trial.or_quick(8.0, 4.0);
    let end = trial.watch(&scene, 10, |_, _| Ok(()))?;
    let errors = end.particles().map(|one| one.velocity.distance(DVec3::X * speed(one.position.y)));
    let fastest = end.particles().map(|one| speed(one.position.y)).fold(0.0, f64::max);
    trial.check_at_most(
        "velocity, worst error (% of the peak)",
        100.0 * worst(errors) / fastest,
        marks::RHEOLOGY,
    );
    for (name, part, exact) in [("xx", 0, 0), ("xy", 3, 1)] {
        let error =
            l2_error(&end, |one| [one.polymer_stress[part], stress(one.position.y)[exact]].map(DVec3::splat));
        trial.check_at_most(&format!("polymer stress {name}, L2 error (%)"), error, marks::RHEOLOGY);
    }
    let heights = (-50..=50).map(|step| half_width * f64::from(step) / 50.0);
    let some = || end.particles().step_by(1 + end.particles().len() / 200);
    trial.plot(
        Chart::new("Velocity (m/s)", "y (m)")
            .dots("gpusph", some().map(|one| (one.position.y, one.velocity.x)))
            .line("exact", heights.clone().map(|y| (y, speed(y)))),
    );
    trial.plot(
        Chart::new("Polymer's shear stress (Pa)", "y (m)")
            .dots("gpusph", some().map(|one| (one.position.y, one.polymer_stress[3])))
            .line("exact", heights.map(|y| (y, stress(y)[1]))),
    );
    Ok(())
}

/// The perimeter of the disc with the bubble's area, over the bubble's.
fn circularity(snapshot: &Snapshot) -> f64 {
    let (vertices, corners) = surface::of_fluid(snapshot, 1);
    let edges = || corners.chunks(2).map(|ends| (vertices[ends[0]].0, vertices[ends[1]].0));
    let area: f64 = edges().map(|(from, to)| from.cross(to).z / 2.0).sum();
    (4.0 * PI * area.abs()).sqrt() / edges().map(|(from, to)| from.distance(to)).sum::<f64>()
}

/// The bubble's peak speed, final height and least circularity.
fn rise(trial: &mut Trial, scene: &Scene) -> Result<[(&'static str, f64); 3]> {
    let (mut speeds, mut shapes, mut height) = (Curve::new(), Curve::new(), f64::NAN);
    trial.watch(scene, 150, |trial, moment| {
        let over_gas = |value: fn(Particle) -> f64| {
            mean(moment.snapshot.particles().filter(|one| one.fluid == 1).map(value))
        };
        speeds.push((moment.time, over_gas(|one| one.velocity.y)));
        shapes.push((moment.time, circularity(moment.snapshot)));
        height = over_gas(|one| one.position.y);
        trial.picture_at(moment, 3.0, Colouring::Fluid, "")
    })?;
    let (peak, least) = (
        worst(speeds.iter().map(|point| point.1)),
        shapes.iter().map(|point| point.1).fold(f64::NAN, f64::min),
    );
    trial.plot(Chart::new("Speed of rise (m/s)", "t (s)").line("gpusph", speeds));
    trial.plot(Chart::new("Circularity", "t (s)").line("gpusph", shapes));
    Ok([("peak speed (m/s)", peak), ("final height (m)", height), ("least circularity", least)])
}

/// Case 1 of Hysing et al., Int. J. Numer. Meth. Fluids 60, 2009, against MooNMD's finest run.
pub fn bubble(trial: &mut Trial) -> Result<()> {
    let found = rise(trial, &trial.scene(1.0 / 28.0)?)?;
    for ((figure, measured), published) in found.into_iter().zip([0.2417, 1.0817, 0.9013]) {
        trial.check_percent(figure, measured, published, marks::MOTION.quick(6.0));
    }
    Ok(())
}

/// Their case 2. Its skirts are thinner than a coarse twin's particles.
pub fn skirted(trial: &mut Trial) -> Result<()> {
    let mut scene = trial.shipped("rising_bubble", 0.05)?;
    scene.set_all([
        ("spacing", trial.or_quick("0.02", "0.05")),
        ("fluids.0.density", "1"),
        ("fluids.0.model.viscosity", "0.1"),
        ("interfaces.0.tension", "1.96"),
    ])?;
    let published =
        [(0.2502, marks::MOTION.quick(6.0)), (1.138, marks::MOTION.quick(6.0)), (0.514, marks::SKIRTS)];
    for ((figure, measured), (reference, mark)) in rise(trial, &scene)?.into_iter().zip(published) {
        trial.check_percent(figure, measured, reference, mark);
    }
    Ok(())
}
