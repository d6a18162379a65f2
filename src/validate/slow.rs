//! Slow flows under large stresses: a yielding film, a piston, and a towed disc.

use super::curves::{Curve, between, mean, worst};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::Scene;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;

/// The first component of a probe against time.
fn record(trial: &mut Trial, scene: &Scene, probe: &str, intervals: usize) -> Result<Curve> {
    let mut values = Curve::new();
    trial.watch(scene, intervals, |_, moment| {
        values.push((moment.time, moment.probe(probe, 0)));
        Ok(())
    })?;
    Ok(values)
}

pub fn yield_film(trial: &mut Trial) -> Result<()> {
    // The plug moves at (floor's stress - yield stress)^2 / (2 K rho g sin(slope)).
    let (mut scene, exact) = (trial.scene(0.001)?, (98.1f64 - 70.0).powi(2) / (2.0 * 2.0 * 4905.0));
    let flowing = record(trial, &scene, "plug", 100)?;
    scene.set("fluid.model.yield_stress", "110")?;
    trial.variant("below yield");
    let stuck = record(trial, &scene, "plug", 100)?;
    trial.variant("");
    trial.check_percent("plug's speed (m/s)", flowing[100].1, exact, marks::YIELD_SPEED);
    let creep = worst(between(&stuck, 0.8, 1.0).map(|point| point.1));
    trial.check("speed below the yield stress (% of that)", 100.0 * creep / exact, 0.0, marks::CREEP);
    trial.plot(Chart::new("Plug's speed (m/s)", "t (s)").line("70 Pa", flowing).line("110 Pa", stuck));
    Ok(())
}

pub fn syringe(trial: &mut Trial) -> Result<()> {
    let (scene, mut passed) = (trial.scene(0.005)?, Curve::new());
    trial.watch(&scene, 40, |trial, moment| {
        let count = moment.positions().filter(|position| position.x > 0.2).count();
        passed.push((moment.time, count as f64 * scene.definition.spacing.powi(2)));
        trial.picture_at(moment, 0.8, Colouring::Pressure, "")
    })?;
    trial.check_percent("area that has entered the slit (m²)", passed[40].1, 0.008, marks::DELIVERY);
    let swept = [(0.0, 0.0), (0.8, 0.008)];
    trial.plot(Chart::new("Area (m^2)", "t (s)").line("gpusph", passed).line("swept by the piston", swept));
    Ok(())
}

pub fn slow_tow(trial: &mut Trial) -> Result<()> {
    let drag = record(trial, &trial.scene(0.02)?, "drag", 300)?;
    let late = between(&drag, 1.5, 3.0).map(|point| point.1);
    trial.check("mean drag after 1.5 s (N/m)", mean(late.clone()), 0.0, marks::IDLE_LOAD);
    trial.note("its root mean square (N/m)", mean(late.map(|force| force * force)).sqrt());
    trial.plot(Chart::new("Force along the tow (N/m)", "t (s)").line("gpusph", drag));
    Ok(())
}
