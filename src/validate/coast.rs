//! Waves that meet a beach and a bar, against measurements.

use super::curves::{Curve, worst};
use super::gauges;
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;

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
