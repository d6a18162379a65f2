//! Flows around an axis: a liquid that climbs a rod, and one in a rheometer's cone.

use super::curves::{Curve, mean};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::setup::uniform_flow::Sample;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use std::f64::consts::PI;

/// The mean over the last quarter of a run.
fn settled(curve: &Curve) -> f64 {
    mean(curve[curve.len() * 3 / 4..].iter().map(|point| point.1))
}

/// Against the second-order fluid (Joseph and Fosdick, Arch. Ration. Mech. Anal. 49, 1973), on Couette's flow between cylinders.
pub fn rod_climbing(trial: &mut Trial) -> Result<()> {
    let (scene, [rod, cup], spin) = (trial.scene(0.0005)?, [0.01_f64, 0.04], 6.0);
    // The angular velocity is a + b / r^2, and the first normal stress coefficient is 0.12 Pa s^2.
    let b = spin / (rod.powi(-2) - cup.powi(-2));
    let a = -b / (cup * cup);
    let level = |r: f64| {
        let flung = a * a * r * r / 2.0 + 2.0 * a * b * r.ln() - b * b / (2.0 * r * r);
        (0.12 * b * b / r.powi(4) / 1000.0 + flung) / 9.81
    };
    let (mut climb, mut torque) = (Curve::new(), Curve::new());
    trial.watch(&scene, 100, |trial, moment| {
        climb.push((moment.time, moment.probe("near", 0) - moment.probe("far", 0)));
        torque.push((moment.time, -moment.probe("torque", 1)));
        trial.picture_at(moment, scene.end_time(), Colouring::Speed, "")
    })?;
    let exact = level(0.012) - level(0.03);
    trial.check_percent("climb at 1.2 radii (m)", settled(&climb), exact, marks::CLIMB.quick(25.0));
    trial.note("torque over Couette's for the level pool", settled(&torque) / (4.0 * PI * 5.0 * b * 0.01));
    let theory = [(0.0, exact), (scene.end_time(), exact)];
    trial.plot(Chart::new("Climb (m)", "t (s)").line("gpusph", climb).line("second order", theory));
    Ok(())
}

/// Against the fluid's own curves, read as a rheometer reads them.
pub fn cone_and_plate(trial: &mut Trial) -> Result<()> {
    let (scene, radius, spin) = (trial.scene(0.00008)?, 0.0125_f64, 2.0);
    let (mut torque, mut thrust) = (Curve::new(), Curve::new());
    trial.watch(&scene, 100, |trial, moment| {
        torque.push((moment.time, moment.probe("torque", 1)));
        thrust.push((moment.time, -moment.probe("thrust", 1)));
        trial.picture_at(moment, scene.end_time(), Colouring::Speed, "")
    })?;
    let (sample, rate) = (Sample::new(&scene.definition.fluid.model), spin / 0.1);
    let stress = sample.steady_shear(rate).0;
    // Walters's correction for inertia (Rheometry, 1975).
    let flung = 3.0 * PI * 1000.0 * spin * spin * radius.powi(4) / 40.0;
    let exact = [
        2.0 * PI * radius.powi(3) * sample.shear_stress(rate) / 3.0,
        PI * radius * radius * (stress[0][0] - stress[1][1]) / 2.0 - flung,
    ];
    for ((name, curve), exact) in [("torque (N m)", torque), ("thrust (N)", thrust)].into_iter().zip(exact) {
        trial.check_percent(name, settled(&curve), exact, marks::RHEOMETER.quick(5.0));
        let steady = [(0.0, exact), (scene.end_time(), exact)];
        trial.plot(Chart::new(name, "t (s)").line("gpusph", curve).line("steady shear", steady));
    }
    Ok(())
}
