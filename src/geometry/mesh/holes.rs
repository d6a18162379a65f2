//! Tells holes from cracks, and puts a lid on each hole, so that the solid ends at a surface there too.

use super::tree::{Tree, distance_to_triangle};
use super::weld::{Surface, Welder, edges, sides};
use super::{Triangle, area, centroid};
use crate::geometry::Bounds;
use crate::input::mesh::triangulate;
use glam::DVec3;
use std::collections::BTreeMap;

/// Behind a face, the winding number is 1 in a closed mesh, about 5/6 in a box with no lid, and 1/2
/// for a flat sheet. A mesh has an inside if its mean is above this.
const ENCLOSED: f64 = 2.0 / 3.0;

/// The edges at which the surface ends, each running the way that its lid's edge must.
pub fn rims(surface: &Surface) -> Vec<[DVec3; 2]> {
    let (sides, mut rims) = (sides(&surface.faces), Vec::new());
    for uses in edges(&sides) {
        let forward = uses.iter().filter(|side| side.is_forward).count();
        let [low, high] = uses[0].ends.map(|end| surface.corners[end as usize]);
        let rim = if 2 * forward > uses.len() { [high, low] } else { [low, high] };
        rims.extend(std::iter::repeat_n(rim, (2 * forward).abs_diff(uses.len())));
    }
    rims
}

pub fn has_inside(tree: &Tree) -> bool {
    let total: f64 = tree.triangles().map(|triangle| area(&triangle).length()).sum();
    // Samples are spread evenly over the area.
    let (samples, mut passed, mut sum) = (256.0, 0.0, 0.0);
    for triangle in tree.triangles() {
        let (normal, size) = area(&triangle).normalize_and_length();
        let weight = (samples * (passed + size) / total).round() - (samples * passed / total).round();
        passed += size;
        if weight > 0.0 {
            let beside = |side: f64| tree.winding(centroid(&triangle) + normal * side * size.sqrt()).abs();
            sum += weight * beside(1e-6).max(beside(-1e-6));
        }
    }
    sum > ENCLOSED * samples
}

/// The triangles of each hole's lid. A rim with another within `crack` of it needs none.
pub fn lids(rims: &[[DVec3; 2]], crack: f64, hairline: f64) -> Vec<Vec<Triangle>> {
    let tree = Tree::new(rims.iter().map(|&[from, to]| [from, to, to]));
    let mut welder = Welder::new(rims.first().map_or(DVec3::ZERO, |rim| rim[0]), hairline);
    let mut onward: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for &[from, to] in rims {
        let (middle, mut is_crack) = (from.midpoint(to), false);
        tree.near(Bounds::of([middle]).grown(crack), |other, _| {
            let runs_back = (other[1] - other[0]).dot(to - from) < 0.0;
            is_crack |= runs_back && distance_to_triangle(middle, other) < crack;
        });
        let [from, to] = [from, to].map(|end| welder.index(end));
        if !is_crack && from != to {
            onward.entry(from).or_default().push(to);
        }
    }
    let (starts, mut lids): (Vec<u32>, _) = (onward.keys().copied().collect(), Vec::new());
    for start in starts {
        while let Some(second) = onward.get_mut(&start).and_then(Vec::pop) {
            let (mut outline, mut next) = (vec![welder.corners[start as usize]], Some(second));
            while let Some(corner) = next.filter(|corner| *corner != start) {
                outline.push(welder.corners[corner as usize]);
                next = onward.get_mut(&corner).and_then(Vec::pop);
            }
            lids.push(
                triangulate(&outline).into_iter().map(|three| three.map(|index| outline[index])).collect(),
            );
        }
    }
    lids
}
