//! Creeping flows, to which the solver adds inertia: a melt in a die and between plates, a squeezed film and a slumping heap.

use super::curves::{Curve, between, mean, worst};
use super::marks;
use super::trial::{Moment, Trial};
use crate::error::Result;
use crate::scene::Scene;
use crate::setup::uniform_flow::{Sample, shear};
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use std::f64::consts::PI;

const INTERVALS: usize = 100;

/// Each of the figures against time, the steps that the run took, and its factor on inertia.
fn record<const N: usize>(
    trial: &mut Trial,
    scene: &Scene,
    figures: &dyn Fn(&Moment) -> [f64; N],
) -> Result<([Curve; N], f64, f64)> {
    let mut curves = [const { Curve::new() }; N];
    let end = trial.watch(scene, INTERVALS, |trial, moment| {
        curves.iter_mut().zip(figures(moment)).for_each(|(curve, value)| curve.push((moment.time, value)));
        trial.picture_at(moment, scene.end_time(), Colouring::Speed, "")
    })?;
    Ok((curves, end.clock.step as f64, end.model.units.inertia))
}

/// The mean over the last two fifths of a run.
fn late(curve: &Curve) -> f64 {
    mean(curve[INTERVALS * 3 / 5..].iter().map(|point| point.1))
}

/// The same as `record`, less the factor. It runs the scene again with half of that, which must not move the figures.
fn record_twice<const N: usize>(
    trial: &mut Trial,
    scene: &Scene,
    figures: &dyn Fn(&Moment) -> [f64; N],
) -> Result<([Curve; N], f64)> {
    let (curves, steps, factor) = record(trial, scene, figures)?;
    trial.note("factor on inertia", factor);
    let mut lighter = scene.clone();
    lighter.definition.numerics.inertia_factor = Some((factor / 2.0).max(1.0));
    let again = record(trial, &lighter, figures)?.0;
    let change =
        worst(curves.iter().zip(&again).map(|(first, second)| 100.0 * (late(second) / late(first) - 1.0)));
    trial.check("change with half that inertia (%)", change, 0.0, marks::ADDED_INERTIA.quick(2.0));
    Ok((curves, steps))
}

/// The stress on the wall of a pipe at a mean speed, from a flow curve (Weissenberg and Rabinowitsch).
fn wall_stress(sample: &Sample, radius: f64, speed: f64) -> f64 {
    let rates = (-300..300).map(|power| speed / radius * 1.02f64.powi(power));
    let (mut last, mut integral) = ((0.0, 0.0, 0.0), 0.0);
    for rate in rates {
        let stress = sample.shear_stress(rate);
        integral += f64::midpoint(rate, last.0) * (stress.powi(3) - f64::powi(last.1, 3)) / 3.0;
        let reached = radius * integral / stress.powi(3);
        if reached > speed {
            return last.1 + (stress - last.1) * (speed - last.2) / (reached - last.2);
        }
        last = (rate, stress, reached);
    }
    f64::NAN
}

pub fn melt_die(trial: &mut Trial) -> Result<()> {
    let (scene, radius, length) = (trial.scene(0.0001)?, 0.0005, 0.002);
    let ([force], steps) = record_twice(trial, &scene, &|moment| [moment.probe("force", 1)])?;
    let exact =
        wall_stress(&Sample::new(&scene.definition.fluid.model), radius, 0.01) * 2.0 * PI * radius * length;
    trial.check_percent("force on the die (N)", late(&force), exact, marks::SHORT_DIE.quick(12.0));
    trial.check_at_most("steps", steps, marks::CREEPING_STEPS);
    let developed = [(0.0, exact), (scene.end_time(), exact)];
    trial.plot(
        Chart::new("Force on the die (N)", "t (s)").line("gpusph", force).line("developed flow", developed),
    );
    Ok(())
}

pub fn melt_in_shear(trial: &mut Trial) -> Result<()> {
    let scene = trial.scene(0.001 / 13.0)?;
    let stresses = |moment: &Moment| {
        [moment.probe("force", 0) / 0.001, moment.probe("stress", 0) - moment.probe("stress", 1)]
    };
    let (curves, steps) = record_twice(trial, &scene, &stresses)?;
    let times: Vec<f64> = between(&curves[0], 0.1, 2.0).map(|point| point.0).collect();
    let exact = Sample::new(&scene.definition.fluid.model).start_up(shear(10.0), &times);
    let [shear, normal] = [[0.0, 1.0, 0.0], [1.0, 0.0, -1.0]].map(|[xx, xy, yy]| {
        let values =
            exact.iter().map(|stress| xx * stress.0[0][0] + xy * stress.0[0][1] + yy * stress.0[1][1]);
        Curve::from_iter(times.iter().copied().zip(values))
    });
    for ((name, wanted), found) in [("shear stress", shear), ("N1", normal)].into_iter().zip(curves) {
        trial.check_curve(name, &found, wanted.iter().copied(), marks::SPEED);
        trial.plot(
            Chart::new(format!("{name} (Pa)"), "t (s)")
                .line("gpusph", found)
                .line("the model's own curve", wanted),
        );
    }
    trial.check_at_most("steps", steps, marks::CREEPING_STEPS);
    Ok(())
}

pub fn squeeze_flow(trial: &mut Trial) -> Result<()> {
    let (mut scene, mut chart) = (trial.scene(0.0004)?, Chart::new("Force over Stefan's", "t (s)"));
    for viscosity in trial.or_quick(&[10.0, 1e3, 1e6][..], &[1e6]) {
        let label = format!("{viscosity:e} Pa s");
        trial.variant(&label);
        scene.set("fluid.model.viscosity", &viscosity.to_string())?;
        let volume = PI * 0.012f64.powi(2) * 0.002;
        let stefan = |time: f64| {
            3.0 * viscosity * volume * volume * 0.001 / (2.0 * PI * (0.002 - 0.001 * time).powi(5))
        };
        let ([ratio], steps) =
            record_twice(trial, &scene, &|moment| [moment.probe("force", 1) / stefan(moment.time)])?;
        let error = worst(between(&ratio, 0.005, 0.05).map(|point| 100.0 * (point.1 - 1.0)));
        trial.check("force, worst error (%)", error, 0.0, marks::THICK_FILM);
        trial.check_at_most("steps", steps, marks::CREEPING_STEPS);
        chart = chart.line(&label, ratio);
    }
    trial.plot(chart);
    Ok(())
}

pub fn viscous_spreading(trial: &mut Trial) -> Result<()> {
    let scene = trial.scene(0.00125)?;
    let ([front], steps) = record_twice(trial, &scene, &|moment| [moment.totals().width])?;
    let huppert = |time: f64| 1.411 * (9.81 * 3e-4f64.powi(3) * time / (3.0 * 100.0 / 1400.0)).powf(0.2);
    let (time, reached) = front[INTERVALS];
    trial.check_percent("front at the end (m)", reached, huppert(time), marks::SPREADING.quick(4.0));
    trial.note("steps", steps);
    let exact: Curve = front.iter().map(|point| (point.0, huppert(point.0))).collect();
    trial.plot(Chart::new("Front (m)", "t (s)").line("gpusph", front).line("Huppert", exact));
    Ok(())
}
