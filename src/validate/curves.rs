//! Sums over measured curves and fields.

use crate::snapshot::{Particle, Snapshot};
use glam::DVec3;

pub type Curve = Vec<(f64, f64)>;

/// Linear interpolation in a curve whose first coordinate ascends.
pub fn interpolate(curve: &[(f64, f64)], x: f64) -> f64 {
    let after = curve.partition_point(|point| point.0 < x).clamp(1, curve.len() - 1);
    let ((x0, y0), (x1, y1)) = (curve[after - 1], curve[after]);
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

pub fn between(curve: &[(f64, f64)], from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    curve.iter().copied().filter(move |point| (from - 1e-9..=to + 1e-9).contains(&point.0))
}

pub fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

/// The slope of the line that fits the points best.
pub fn slope(points: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let centre = mean(points.clone().map(|point| point.0));
    mean(points.clone().map(|(x, y)| (x - centre) * y)) / mean(points.map(|(x, _)| (x - centre).powi(2)))
}

/// The value largest in size. A value that is missing, as NaN, wins.
pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::NAN)
}

/// In percent of the exact field's norm. `field` gives a particle's value and the exact one.
pub fn l2_error(snapshot: &Snapshot, field: impl Fn(&Particle) -> [DVec3; 2]) -> f64 {
    let (errors, sizes): (Vec<f64>, Vec<f64>) = snapshot
        .particles()
        .map(|particle| field(&particle))
        .map(|[found, exact]| (found.distance_squared(exact), exact.length_squared()))
        .unzip();
    100.0 * (errors.iter().sum::<f64>() / sizes.iter().sum::<f64>()).sqrt()
}

/// The first two columns of a CSV text with a header.
pub fn curve(csv: &str) -> Curve {
    let point = |line: &str| {
        let mut cells = line.split(',').map(|cell| cell.trim().parse().ok());
        Some((cells.next()??, cells.next()??))
    };
    csv.lines().filter_map(point).collect()
}
