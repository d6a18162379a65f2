//! The ground under a grid of heights. Each cell of the grid is two triangles.

use super::Bounds;
use super::mesh::distance_to_triangle;
use crate::input::terrain::Heights;
use glam::{DVec2, DVec3, Vec3Swizzles};

pub struct Terrain {
    xs: Vec<f64>,
    ys: Vec<f64>,
    heights: Vec<f64>,
    /// It is a profile in a 2D scene, whose y is up. It is held as a ridge along y with z up.
    is_profile: bool,
    /// Of the surface.
    surface: Bounds,
    /// Beyond this, a distance is only a lower bound.
    reach: f64,
}

/// The places of nodes that are `pitch` or more apart, with both ends.
fn thinned(nodes: &[f64], pitch: f64) -> Vec<usize> {
    let mut kept = vec![0];
    for place in 1..nodes.len() {
        if nodes[place] - nodes[kept[kept.len() - 1]] >= pitch || place + 1 == nodes.len() {
            kept.push(place);
        }
    }
    kept
}

/// The cell along an axis that holds a coordinate, or the nearest.
fn cell(nodes: &[f64], at: f64) -> usize {
    nodes.partition_point(|node| *node <= at).clamp(1, nodes.len() - 1) - 1
}

impl Terrain {
    /// Nodes under `pitch` apart are passed over, which bounds the cost of a distance. A profile keeps all of its corners.
    pub fn new(Heights { xs, ys, values, .. }: Heights, pitch: f64, reach: f64) -> Self {
        let is_profile = ys.len() == 1;
        let (columns, rows) = (thinned(&xs, pitch * f64::from(!is_profile)), thinned(&ys, pitch));
        let picked =
            |nodes: &[f64], places: &[usize]| Vec::from_iter(places.iter().map(|place| nodes[*place]));
        let mut heights: Vec<f64> =
            rows.iter().flat_map(|row| picked(&values[row * xs.len()..], &columns)).collect();
        let (xs, mut ys) = (picked(&xs, &columns), picked(&ys, &rows));
        if is_profile {
            (ys, heights) = (vec![-2.0 * reach, 2.0 * reach], heights.repeat(2));
        }
        let levels = Bounds::of(heights.iter().map(|height| DVec3::splat(*height)));
        let surface = Bounds {
            min: levels.min.with_xy(DVec2::new(xs[0], ys[0])),
            max: levels.max.with_xy(DVec2::new(xs[xs.len() - 1], ys[ys.len() - 1])),
        };
        Self { xs, ys, heights, is_profile, surface, reach }
    }

    /// It has no underside. These bounds end where fluid could no longer feel it.
    pub fn bounds(&self) -> Bounds {
        let (min, max) = (self.surface.min - DVec3::Z * self.reach, self.surface.max);
        if self.is_profile { Bounds { min: min.xzy(), max: max.xzy() } } else { Bounds { min, max } }
    }

    fn corners(&self, column: usize, row: usize) -> [DVec3; 4] {
        [(column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)].map(|(column, row)| {
            DVec3::new(self.xs[column], self.ys[row], self.heights[column + self.xs.len() * row])
        })
    }

    fn height(&self, at: DVec2) -> f64 {
        let [a, b, c, d] = self.corners(cell(&self.xs, at.x), cell(&self.ys, at.y));
        let DVec2 { x, y } = ((at - a.xy()) / (c.xy() - a.xy())).clamp(DVec2::ZERO, DVec2::ONE);
        if x >= y { a.z + (b.z - a.z) * x + (c.z - b.z) * y } else { a.z + (d.z - a.z) * y + (c.z - d.z) * x }
    }

    /// Negative in the ground.
    pub fn distance(&self, at: DVec3) -> f64 {
        let at = if self.is_profile { at.xzy().with_y(0.0) } else { at };
        let beyond = (self.surface.min - at).max(at - self.surface.max);
        let (beside, over) = (beyond.xy().max_element(), at.z - self.height(at.xy()));
        let mut least = over.hypot(beyond.xy().max(DVec2::ZERO).length()).min(self.reach);
        if beyond.max_element() > self.reach {
            least = beyond.max(DVec3::ZERO).length();
        } else {
            let span =
                |nodes: &[f64], at: f64, within: f64| cell(nodes, at - within)..=cell(nodes, at + within);
            let columns = span(&self.xs, at.x, least);
            for row in span(&self.ys, at.y, least) {
                for [a, b, c, d] in columns.clone().map(|column| self.corners(column, row)) {
                    if at.distance_squared(at.clamp(a.min(b).min(c).min(d), a.max(b).max(c).max(d)))
                        < least * least
                    {
                        least = least
                            .min(distance_to_triangle(at, &[a, b, c]))
                            .min(distance_to_triangle(at, &[a, c, d]));
                    }
                }
            }
        }
        // Its sides are upright.
        if over > 0.0 { least } else { beside.max(-least) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_from_a_valley_are_exact() {
        let (xs, slope) = (vec![-4.0, -3.5, -1.0, 0.0, 0.3, 2.0, 4.0], 0.75);
        let section = Vec::from_iter(xs.iter().map(|x: &f64| slope * x.abs()));
        for ys in [vec![0.0], vec![-5.0, -0.2, 1.0, 5.0]] {
            let place =
                |x: f64, up: f64| if ys.len() == 1 { DVec3::new(x, up, 0.0) } else { DVec3::new(x, 0.4, up) };
            let values = section.repeat(ys.len());
            let terrain = Terrain::new(
                Heights { xs: xs.clone(), ys: ys.clone(), values, has_units: false, doubt: None },
                0.1,
                3.0,
            );
            for (x, up, exact) in
                [(0.1, 1.0, 0.74), (0.0, -0.5, -0.5), (2.0, 0.5, -0.8), (4.5, 1.0, 0.5), (3.9, 1.0, -0.1)]
            {
                assert!((terrain.distance(place(x, up)) - exact).abs() < 1e-12, "{x}, {up}");
            }
        }
    }
}
