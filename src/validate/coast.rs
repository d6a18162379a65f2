//! Waves that meet a beach, a bar and the wall of a moving tank, against measurements.

use super::curves::{Curve, interpolate, mean, worst};
use super::gauges;
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::Scene;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use std::f64::consts::TAU;

/// Synolakis, J. Fluid Mech. 185, 1987, measured run-ups of 0.542 and 0.551 depths for heights of 0.294 and 0.298.
pub fn solitary(trial: &mut Trial) -> Result<()> {
    let (scene, depth, mut edges, mut levels) = (trial.scene(0.0125)?, 0.15, Curve::new(), Curve::new());
    trial.watch(&scene, 180, |trial, moment| {
        edges.push((moment.time, moment.probe("run_up", 0) / depth - 1.0));
        levels.push((moment.time, moment.probe("toe", 0) / depth - 1.0));
        trial.picture_at(moment, 5.0, Colouring::Speed, "")
    })?;
    let highest = |curve: &Curve| curve.iter().map(|point| point.1).fold(f64::MIN, f64::max);
    trial.check_percent(
        "height at the toe, over the depth",
        highest(&levels),
        0.3,
        marks::SEA_HEIGHT.quick(6.0),
    );
    trial.check_percent("run-up, over the depth", highest(&edges), 0.55, marks::RUN_UP.quick(40.0));
    trial.plot(
        Chart::new("Over the depth", "t (s)").line("water's edge", edges).line("level at the toe", levels),
    );
    Ok(())
}

pub fn bar(trial: &mut Trial) -> Result<()> {
    // Beji and Battjes, Coastal Eng. 19, 1993, and Luth et al. 1994: x in m, and the trough and the crest in mm.
    let published = [
        (10.5, [-12.1, 14.3]),
        (12.5, [-12.1, 21.8]),
        (13.5, [-10.0, 25.8]),
        (14.5, [-8.7, 23.0]),
        (15.7, [-12.5, 13.2]),
        (17.3, [-13.1, 20.4]),
        (19.0, [-9.6, 12.9]),
        (21.0, [-12.5, 16.8]),
    ];
    let (mut scene, period) = (trial.scene(0.04)?, 2.02);
    // The twin stops once the waves have reached the first gauge.
    let published = &published[..trial.or_quick(8, 1)];
    scene.definition.end_time = trial.or_quick(15.0, 7.0) * period;
    let places = Vec::from_iter(published.iter().map(|gauge| gauge.0));
    let (found, _) = gauges::record(trial, &scene, period, trial.or_quick(2.0, 1.0), &places)?;
    let mut chart = Chart::new("Troughs and crests (mm)", "x (m)");
    for (side, name) in ["trough", "crest"].into_iter().enumerate() {
        let own =
            Curve::from_iter(found.iter().map(|gauge| (gauge.x, 1000.0 * gauge.extremes(period)[side])));
        let measured = published.iter().map(|(x, extremes)| (*x, extremes[side]));
        let error = worst(
            own.iter().zip(measured.clone()).map(|(own, measured)| 100.0 * (own.1 - measured.1) / 20.0),
        );
        trial.check(
            &format!("{name}s, worst error (% of the incident height)"),
            error,
            0.0,
            marks::BAR.quick(30.0),
        );
        chart = chart.line(&format!("gpusph's {name}s"), own).dots(&format!("measured {name}s"), measured);
    }
    trial.plot(chart);
    Ok(())
}

/// The rise of the gauge's level, and the load along x.
fn surge(trial: &mut Trial, scene: &Scene) -> Result<[Curve; 2]> {
    let (mut levels, mut loads, mut still) = (Curve::new(), Curve::new(), None);
    trial.watch(scene, (50.0 * scene.end_time()) as usize, |_, moment| {
        let depth = moment.probe("gauge", 0);
        levels.push((moment.time, depth - *still.get_or_insert(depth)));
        loads.push((moment.time, moment.probe("load", 0)));
        Ok(())
    })?;
    Ok([levels, loads])
}

/// In percent of the reference's.
fn rms_error(found: &Curve, reference: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let error = mean(reference.clone().map(|(time, value)| (interpolate(found, time) - value).powi(2)));
    100.0 * (error / mean(reference.map(|point| point.1 * point.1))).sqrt()
}

pub fn surged(trial: &mut Trial) -> Result<()> {
    // Every fifth point of figure 7 of Faltinsen, Rognebakke, Lukovsky and Timokha, J. Fluid Mech. 407, 2000, in s and m.
    let published = [
        (0.498, -0.0312),
        (0.873, 0.0308),
        (1.278, 0.0677),
        (1.481, -0.0032),
        (1.684, -0.0681),
        (2.105, -0.0558),
        (2.230, 0.0036),
        (2.355, 0.0851),
        (2.683, 0.1241),
        (2.841, 0.0588),
        (2.948, 0.0028),
        (3.104, -0.0690),
        (3.479, -0.0511),
        (3.697, 0.0206),
        (3.869, 0.0753),
        (4.181, 0.0791),
        (4.368, 0.0079),
        (4.852, -0.0337),
        (5.462, 0.0102),
        (6.131, 0.0343),
        (6.615, -0.0045),
        (7.005, -0.0668),
        (7.317, -0.0103),
        (7.489, 0.0562),
        (7.785, 0.1131),
        (7.973, 0.0500),
        (8.098, -0.0100),
        (8.300, -0.0825),
        (8.706, -0.0163),
        (8.847, 0.0452),
        (9.018, 0.1165),
        (9.315, 0.1080),
        (9.408, 0.0370),
        (9.580, -0.0558),
    ];
    let mut scene = trial.scene(1.73 / 46.0)?;
    let [levels, loads] = surge(trial, &scene)?;
    trial.check_at_most(
        "level at the gauge, rms error (%)",
        rms_error(&levels, published.into_iter()),
        marks::SLOSHING.quick(35.0),
    );
    // A log of the same motion, in millimetres, whose rows are 0.02 s apart on the whole.
    let rows = (0..=500).map(|row| 20.0 * f64::from(row) + 6.0 * f64::from(row).sin().abs());
    let rows: String =
        rows.map(|time| format!("{time},{:.5}\n", 32.0 * ((TAU * time / 1300.0).cos() - 1.0))).collect();
    trial.write("surged_tank.csv", &format!("Time [ms],Surge [mm]\n{rows}"))?;
    scene.set("walls.0.translation.0", "Table(file: \"surged_tank.csv\", column: \"Surge\")")?;
    trial.variant("by a table");
    let [_, logged] = surge(trial, &scene)?;
    trial.check_at_most(
        "load, rms departure from the formula's (%)",
        rms_error(&logged, loads.iter().copied()),
        marks::RECORD,
    );
    trial.plot(
        Chart::new("Level at the gauge (m)", "t (s)")
            .line("gpusph", levels)
            .dots("Faltinsen et al.", published),
    );
    trial.plot(Chart::new("Load (N/m)", "t (s)").line("formula", loads).line("table", logged));
    Ok(())
}
