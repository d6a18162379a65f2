//! Turbulent streams: a jump, and the depth at which a rough bed bears a stream's weight.

use super::curves::{Curve, between, mean, slope};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;

const GRAVITY: f64 = 9.81;

/// With no friction, a jump drifts until its tailwater has the conjugate depth. So that depth lies where the drift is zero,
/// between two tailwaters.
pub fn jump(trial: &mut Trial) -> Result<()> {
    let (depth, flow): (f64, f64) = (0.06, 0.1381);
    let conjugate = depth / 2.0 * ((1.0 + 8.0 * flow * flow / (GRAVITY * depth.powi(3))).sqrt() - 1.0);
    let (mut chart, mut drifts) = (Chart::new("The toe's place (m)", "t (s)"), Curve::new());
    for share in [0.95, 1.02] {
        let (mut scene, level, label) =
            (trial.scene(0.02)?, (share * conjugate).to_string(), format!("tailwater {share}"));
        scene.set_all([("outlets.0.level", &*level), ("end_time", trial.or_quick("8", "5"))])?;
        let (mut toes, mut depths) = (Curve::new(), Curve::new());
        trial.variant(&label);
        let end = trial.watch(&scene, 80, |trial, moment| {
            toes.push((
                moment.time,
                moment.positions().filter(|at| at.y > 2.0 * depth).map(|at| at.x).fold(f64::MAX, f64::min),
            ));
            depths.push((moment.time, moment.probe("after", 0)));
            trial.picture_at(moment, scene.end_time(), Colouring::Speed, &label)
        })?;
        let speeds =
            end.particles().filter(|particle| particle.position.x > 3.3).map(|particle| particle.velocity.x);
        trial.note(
            "mean square of the speed downstream, over its mean's",
            mean(speeds.clone().map(|u| u * u)) / mean(speeds).powi(2),
        );
        drifts.push((
            slope(between(&toes, 3.0, f64::MAX)),
            mean(between(&depths, 3.0, f64::MAX).map(|point| point.1)),
        ));
        trial.note("the toe's drift (m/s)", drifts[drifts.len() - 1].0);
        chart = chart.line(&label, toes);
    }
    trial.variant("");
    let standing = drifts[0].1 - drifts[0].0 * slope(drifts.iter().copied());
    trial.check_percent(
        "tailwater at which it stands (m)",
        standing,
        conjugate,
        marks::STREAM_DEPTH.quick(8.0),
    );
    trial.plot(chart);
    Ok(())
}

/// The log law gives a stream of depth d the mean speed (u*/0.41) ln(11.04 d/k_s), with u*^2 = g d S (Keulegan 1938).
pub fn rough_channel(trial: &mut Trial) -> Result<()> {
    let (depth, fall, mut chart) = (0.2, 0.005, Chart::new("Speed (m/s)", "y (m)"));
    let runs = [(0.04, 16), (0.01, 16), (0.002, 16), (0.01, 10), (0.01, 32)];
    for &(roughness, particles) in &runs[..trial.or_quick(5, 1)] {
        let speed = |depth: f64| (GRAVITY * depth * fall).sqrt() / 0.41 * (11.04 * depth / roughness).ln();
        let (mut scene, label) = (trial.scene(0.02)?, format!("roughness {roughness} m, {particles} deep"));
        let spacing = depth / f64::from(trial.or_quick(particles, 10));
        let width = (16.0 * spacing).to_string();
        scene.set_all([
            ("spacing", &*spacing.to_string()),
            ("periodic.x.1", &width),
            ("walls.0.condition.roughness", &roughness.to_string()),
            ("end_time", trial.or_quick("100", "40")),
        ])?;
        trial.variant(trial.or_quick(&label, ""));
        let end = trial.watch(&scene, 10, |_, _| Ok(()))?;
        let flow = depth * mean(end.particles().map(|particle| particle.velocity.x));
        let normal = (0..100).fold(depth, |normal, _| normal * (flow / (normal * speed(normal))).sqrt());
        trial.check_percent(
            "depth, against the normal depth of its flow (m)",
            depth,
            normal,
            marks::STREAM_DEPTH,
        );
        let points = end.particles().step_by(7).map(|particle| (particle.position.y, particle.velocity.x));
        chart = chart.dots(&label, points);
    }
    trial.plot(chart);
    Ok(())
}
