//! Measures tearing in two dimensions.

use delaunator::{EMPTY, Point, next_halfedge, triangulate};
use glam::DVec3;

/// A gap this many spacings wide is open. One sparse triangle at a surface then stays under 1.5.
const OPENING: f64 = 2.5;

/// The radius, in spacings, of the largest empty circle that the points enclose. A square lattice
/// has 0.71. A crack that is open to the outside is not a hole.
pub fn largest_hole(points: impl IntoIterator<Item = DVec3>, spacing: f64) -> f64 {
    let points: Vec<_> = points.into_iter().map(|point| point / spacing).collect();
    let mesh = triangulate(&points.iter().map(|point| Point { x: point.x, y: point.y }).collect::<Vec<_>>());
    let length =
        |edge: usize| points[mesh.triangles[edge]].distance(points[mesh.triangles[next_halfedge(edge)]]);

    // Flood the Delaunay triangles from the hull, through every opening.
    let mut outside = vec![false; mesh.len()];
    let mut entries: Vec<usize> =
        (0..mesh.halfedges.len()).filter(|edge| mesh.halfedges[*edge] == EMPTY).collect();
    while let Some(edge) = entries.pop() {
        if edge != EMPTY && length(edge) > OPENING && !std::mem::replace(&mut outside[edge / 3], true) {
            entries.extend(&mesh.halfedges[edge / 3 * 3..][..3]);
        }
    }
    // The distance to the nearest point peaks at the centres of triangles that are not obtuse.
    let radius = |triangle: usize| {
        let [a, b, c] = [0, 1, 2].map(|side| length(3 * triangle + side));
        let holds_centre = 2.0 * a.max(b).max(c).powi(2) <= (a * a + b * b + c * c) * (1.0 + 1e-6);
        holds_centre.then(|| a * b * c / ((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c)).sqrt())
    };
    (0..mesh.len()).filter(|triangle| !outside[*triangle]).filter_map(radius).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enclosed_gaps_count_and_bays_do_not() {
        let hole_without = |removed: fn(DVec3) -> bool| {
            let lattice =
                (-20..=20).flat_map(|x| (-20..=20).map(move |y| DVec3::new(x.into(), y.into(), 0.0)));
            largest_hole(lattice.filter(|point| !removed(*point)).map(|point| point * 0.1), 0.1)
        };
        assert!((hole_without(|_| false) - 0.707).abs() < 1e-3);
        assert!((hole_without(|point| point.length() < 4.9) - 5.0).abs() < 1e-3);
        assert!(hole_without(|point| point.x > 0.0 && point.y.abs() < 5.0) < 0.8);
    }
}
