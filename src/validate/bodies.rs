//! Bodies that the fluid moves: floating, settling and turning.

use super::curves::{Curve, between, mean, worst};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::{FluidModel, Scene};
use crate::snapshot::Body;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use std::f64::consts::PI;

/// The mean over the last fifth of a run.
fn settled(curve: &Curve) -> f64 {
    mean(between(curve, 0.8 * curve[curve.len() - 1].0, f64::MAX).map(|point| point.1))
}

/// Something of the first body against time.
fn record(
    trial: &mut Trial,
    scene: &Scene,
    field: Colouring,
    label: &str,
    value: impl Fn(&Body) -> f64,
) -> Result<Curve> {
    let mut curve = Curve::new();
    trial.variant(label);
    trial.watch(scene, 100, |trial, moment| {
        curve.push((moment.time, value(&moment.snapshot.bodies()[0])));
        trial.picture_at(moment, scene.end_time(), field, label)
    })?;
    Ok(curve)
}

pub fn floating(trial: &mut Trial) -> Result<()> {
    const HEIGHT: f64 = 0.2;
    let mut chart = Chart::new("Draught over the box's height", "t (s)");
    for density in [0.1, 0.5, 0.9] {
        let (mut scene, mut draughts, label) =
            (trial.scene(0.025)?, Curve::new(), format!("density {density}"));
        trial.variant(&label);
        let bottom = 0.43 - density * HEIGHT;
        scene.set_all([
            ("walls.1.shape", &*format!("Box(min: (0.35, {bottom}), max: (0.85, {}))", bottom + HEIGHT)),
            ("walls.1.body.density", &(1000.0 * density).to_string()),
            ("end_time", trial.or_quick("6", "3")),
        ])?;
        trial.watch(&scene, 100, |trial, moment| {
            let level = moment.probe("left", 0).midpoint(moment.probe("right", 0));
            draughts.push((moment.time, (level - moment.snapshot.bodies()[0].position.y) / HEIGHT + 0.5));
            trial.picture_at(moment, scene.end_time(), Colouring::Pressure, &label)
        })?;
        let error = (settled(&draughts) - density) * HEIGHT / scene.definition.spacing;
        trial.check("draught, less Archimedes' (spacings)", error, 0.0, marks::DRAUGHT);
        chart = chart.line(&label, draughts);
    }
    trial.plot(chart);
    Ok(())
}

pub fn square(trial: &mut Trial) -> Result<()> {
    let mut scene = trial.shipped("floating_box", 0.025)?;
    scene.set_all([
        (
            "walls.1.shape",
            "Rotate(shape: Box(min: (0.45, 0.25), max: (0.75, 0.55)), degrees: 3, center: (0.6, 0.4))",
        ),
        // The last few degrees wait for a film to drain off the face that comes up.
        ("end_time", trial.or_quick("16", "8")),
    ])?;
    let tilts = record(trial, &scene, Colouring::Pressure, "", |body| 3.0 + body.rotation.z.to_degrees())?;
    trial.check("tilt (degrees)", settled(&tilts), 45.0, marks::TILT.quick(4.0));
    trial.plot(Chart::new("Tilt (degrees)", "t (s)").line("gpusph", tilts));
    Ok(())
}

pub fn settling(trial: &mut Trial) -> Result<()> {
    // Faxen 1946: the drag over eta V is 4 pi over this series in the diameter over the gap.
    let k: f64 = 0.25;
    let series =
        -k.ln() - 0.9157 + 1.7244 * k.powi(2) - 1.7302 * k.powi(4) + 2.4056 * k.powi(6) - 4.5913 * k.powi(8);
    let exact = (10.0 - 1.0) * PI * k * k / 4.0 * series / (4.0 * PI * 0.1875);
    let speeds = record(trial, &trial.scene(0.03125)?, Colouring::Speed, "", |body| -body.velocity.y)?;
    trial.check_percent("speed (m/s)", settled(&speeds), exact, marks::MOTION.quick(8.0));
    let faxen = [speeds[0].0, speeds[100].0].map(|time| (time, exact));
    trial.plot(Chart::new("Speed (m/s)", "t (s)").line("gpusph", speeds).line("Faxen", faxen));
    Ok(())
}

pub fn sheared(trial: &mut Trial) -> Result<()> {
    let mut scene = trial.scene(0.04)?;
    scene.definition.end_time = trial.or_quick(4.0, 2.5);
    let spin = |body: &Body| -body.angular_velocity.z;
    let viscous = record(trial, &scene, Colouring::Pressure, "Newtonian", spin)?;
    trial.check_percent("spin over the shear rate", settled(&viscous), 0.5, marks::MOTION);
    scene.definition.fluid.model =
        FluidModel::OldroydB { solvent_viscosity: 0.1, polymer_viscosity: 0.1, relaxation_time: 1.0 };
    let elastic = record(trial, &scene, Colouring::PolymerStress, "Wi 1", spin)?;
    trial.check_at_least(
        "slower than that by (%)",
        100.0 * (1.0 - settled(&elastic) / settled(&viscous)),
        marks::SLOWING,
    );
    trial.plot(
        Chart::new("Spin over the shear rate", "t (s)").line("Newtonian", viscous).line("Wi 1", elastic),
    );
    Ok(())
}

/// A spinning brick strikes a drop, with no walls or gravity.
pub fn momentum(trial: &mut Trial) -> Result<()> {
    let mut chart = Chart::new("Share of the momentum that the body has", "t (s)");
    for (label, spacing, drop, brick, motion) in [
        (
            "2D",
            0.04,
            "Disc(center: (0, 0), radius: 0.6)",
            "Box(min: (-1, -0.1), max: (-0.65, 0.35))",
            "velocity: (1, 0.1), angular_velocity: 2",
        ),
        (
            "3D",
            0.08,
            "Sphere(center: (0, 0, 0), radius: 0.6)",
            "Box(min: (-1.1, -0.1, -0.3), max: (-0.65, 0.45, 0.2))",
            "velocity: (1, 0.1, 0), angular_velocity: (1, 0, 2)",
        ),
    ] {
        let scene = Scene::parse(&format!(
            "Scene(version: 1, spacing: {}, end_time: 0.6, fluid: (density: 1, model: Newtonian(viscosity: 0.01)),
            fill: [(shape: {drop})], walls: [(shape: {brick}, body: (density: 0.8, {motion}))])",
            spacing * trial.or_quick(0.5, 1.0)
        ))?;
        let (mut totals, mut shares) = (Vec::new(), Curve::new());
        trial.variant(label);
        trial.watch(&scene, 30, |_, moment| {
            let body = moment.snapshot.bodies()[0];
            totals.push(moment.totals().momentum + body.velocity * body.mass);
            shares.push((moment.time, body.velocity.x * body.mass / totals[0].x));
            Ok(())
        })?;
        let drift = worst(totals.iter().map(|total| total.distance(totals[0]) / totals[0].length()));
        trial.check_at_least("share that the body hands over", 1.0 - shares[30].1, marks::HANDOVER);
        trial.check_at_most("drift of the total, as a share", drift, marks::ROUNDING);
        chart = chart.line(label, shares);
    }
    trial.plot(chart);
    Ok(())
}

/// A chain of weight w and length L, whose end is z over the bed, hangs over s = sqrt(z^2 + 2 z a) under a pull of w a. Its
/// span is then L - s + a asinh(s/a), and its tension is w (a + z).
pub fn moored(trial: &mut Trial) -> Result<()> {
    let (weight, length, pull, start) = (50.0, 1.3, 50.0, 1.0);
    let (mut offsets, mut heights, mut tensions) = (Curve::new(), Curve::new(), Curve::new());
    let scene = trial.scene(0.04)?;
    trial.watch(&scene, 150, |trial, moment| {
        let body = moment.snapshot.bodies()[0];
        offsets.push((moment.time, body.position.x - start));
        heights.push((moment.time, body.position.y));
        tensions.push((moment.time, body.tensions[0]));
        trial.picture_at(moment, scene.end_time(), Colouring::Pressure, "")
    })?;
    let (a, z): (f64, _) = (pull / weight, settled(&heights));
    let hanging = (z * z + 2.0 * z * a).sqrt();
    let offset = length - hanging + a * (hanging / a).asinh() - 0.9;
    trial.check_percent("offset (m)", settled(&offsets), offset, marks::MOORING);
    trial.check_percent("tension (N/m)", settled(&tensions), weight * (a + z), marks::LOAD);
    trial.plot(
        Chart::new("Offset (m)", "t (s)")
            .line("gpusph", offsets)
            .line("catenary", [0.0, scene.end_time()].map(|t| (t, offset))),
    );
    Ok(())
}
