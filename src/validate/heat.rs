//! Heat: natural convection, viscous heating, and the balance of a cooled pipe.

use super::curves::{Curve, mean};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::output::sampler::Sampler;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::DVec3;

/// Ra, the time in which the flow settles, the Nusselt number, and the top speeds across the vertical and the horizontal
/// centre line (de Vahl Davis, Int. J. Numer. Meth. Fluids 3, 1983).
const DE_VAHL_DAVIS: [[f64; 5]; 3] =
    [[1e3, 0.6, 1.118, 3.649, 3.697], [1e4, 0.4, 2.243, 16.178, 19.617], [1e5, 0.25, 4.519, 34.73, 68.59]];

pub fn cavity(trial: &mut Trial) -> Result<()> {
    let mut scene = trial.scene(0.025)?;
    let (mut chart, finest) = (Chart::new("Nusselt number", "t"), scene.definition.spacing);
    for &[rayleigh, end_time, nusselt, across, upward] in
        trial.or_quick(&DE_VAHL_DAVIS[..], &DE_VAHL_DAVIS[1..2])
    {
        let label = format!("Ra {rayleigh:e}");
        trial.variant(&label);
        // The lower Rayleigh numbers have thicker boundary layers.
        scene.definition.spacing = if rayleigh < 1e5 { finest.max(0.0125) } else { finest };
        scene.set_all([
            ("gravity", format!("(0, {})", -0.71 * rayleigh).as_str()),
            ("end_time", &end_time.to_string()),
        ])?;
        let (mut flows, mut speeds) = (Curve::new(), Vec::new());
        trial.watch(&scene, 50, |trial, moment| {
            flows.push((moment.time, moment.probe("nusselt", 0)));
            let sampler = Sampler::new(moment.snapshot);
            let top = |axis: usize| {
                let line = (0..=200)
                    .map(|step| DVec3::AXES[axis] * 0.5 + DVec3::AXES[1 - axis] * f64::from(step) / 200.0);
                line.filter_map(|at| sampler.read(at))
                    .map(|reading| reading.velocity[axis])
                    .fold(0.0, f64::max)
            };
            speeds.push([top(0), top(1)]);
            trial.picture_at(moment, end_time, Colouring::Temperature, &label)
        })?;
        let mark = marks::CONVECTION.quick(10.0);
        trial.check_percent("Nusselt number", mean(flows[40..].iter().map(|point| point.1)), nusselt, mark);
        for (axis, name, wanted) in [(0, "top horizontal speed", across), (1, "top vertical speed", upward)] {
            trial.check_percent(name, mean(speeds[40..].iter().map(|top| top[axis])), wanted, mark);
        }
        chart = chart.line(&label, flows);
    }
    trial.plot(chart);
    Ok(())
}

/// Against the exact solution for a viscosity that falls exponentially.
pub fn viscous_heating(trial: &mut Trial) -> Result<()> {
    let (mut scene, mut chart) = (trial.scene(1.0 / 30.0)?, Chart::new("Rise of temperature, times b", "y"));
    for &nahme in trial.or_quick(&[1.0, 4.0, 16.0][..], &[16.0]) {
        let label = format!("Na {nahme}");
        trial.variant(&label);
        scene.set("fluid.temperature_shift.coefficient", &nahme.to_string())?;
        let mut found = [0.0; 2];
        let end = trial.watch(&scene, 1, |_, moment| {
            found = [moment.probe("force", 0) / 0.4, nahme * (moment.probe("middle", 0) - 300.0)];
            Ok(())
        })?;
        let a = f64::sqrt(nahme / 8.0);
        let rise = |y: f64| ((1.0 + a * a) / (2.0 * a.asinh() * y).cosh().powi(2)).ln();
        let mark = marks::HEAT.quick(3.0);
        trial.check_percent("shear stress", found[0], a.asinh() / (a * a.hypot(1.0)), mark);
        trial.check_percent("rise in the middle, times b", found[1], rise(0.0), mark);
        let exact = (0..=50).map(|step| f64::from(step) / 50.0 - 0.5).map(|y| (y, rise(y)));
        let particles =
            end.particles().step_by(16).map(|one| (one.position.y, nahme * (one.temperature - 300.0)));
        chart = chart.line(&format!("{label}, exact"), exact).dots(&label, particles);
    }
    trial.plot(chart);
    Ok(())
}

pub fn cooled_pipe(trial: &mut Trial) -> Result<()> {
    let (scene, mut taken, mut lost) = (trial.scene(0.000125)?, Curve::new(), Curve::new());
    trial.watch(&scene, 50, |trial, moment| {
        taken.push((moment.time, moment.probe("heat", 0)));
        lost.push((moment.time, 900.0 * 2000.0 * 6.283e-9 * (350.0 - moment.probe("leaving", 0))));
        trial.picture_at(moment, scene.end_time(), Colouring::Temperature, "")
    })?;
    let [into_wall, from_oil] = [&taken, &lost].map(|curve| mean(curve[40..].iter().map(|point| point.1)));
    trial.check_percent(
        "heat into the wall, against what the oil has lost (W)",
        into_wall,
        from_oil,
        marks::HEAT.quick(3.0),
    );
    trial.plot(
        Chart::new("Heat (W)", "t (s)").line("into the wall", taken).line("lost between the ends", lost),
    );
    Ok(())
}
