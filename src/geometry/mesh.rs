//! Distance to a triangle mesh, and whether a point is inside it.

use super::{Bounds, distance_to_segment};
use crate::input::mesh::Triangle;
use glam::{DVec3, Vec3Swizzles};
use rstar::{AABB, PointDistance, RTree, RTreeObject};
use std::collections::{BTreeMap, HashMap, HashSet};

struct Facet(Triangle);

impl RTreeObject for Facet {
    type Envelope = AABB<[f64; 3]>;
    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0.map(|corner| corner.to_array()))
    }
}

impl PointDistance for Facet {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let (point, [a, b, c]) = (DVec3::from(*point), self.0);
        let edges = [(a, b), (b, c), (c, a)];
        let normal = (b - a).cross(c - a).normalize_or_zero();
        if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
            return (point - a).dot(normal).powi(2);
        }
        edges
            .iter()
            .map(|&(from, to)| distance_to_segment(point, from, to))
            .fold(f64::INFINITY, f64::min)
            .powi(2)
    }
}

pub struct Mesh {
    facets: RTree<Facet>,
    pub bounds: Bounds,
}

impl Mesh {
    /// Welds corners that nearly meet, and drops repeated and collapsed triangles. Also returns
    /// the middle of every edge at which the surface is open.
    pub fn new(triangles: Vec<Triangle>) -> (Self, Vec<DVec3>) {
        let bounds = Bounds::of(triangles.iter().flatten().copied());
        let mut welder = Welder {
            tolerance: 1e-6 * bounds.size().length().max(1e-30),
            origin: bounds.min,
            ..Default::default()
        };
        let (mut seen, mut uses, mut facets) = (HashSet::new(), BTreeMap::new(), Vec::new());
        for triangle in triangles {
            let mut corners = triangle.map(|corner| welder.index(corner));
            corners.sort_unstable();
            let [a, b, c] = corners;
            if a != b && b != c && seen.insert(corners) {
                [(a, b), (b, c), (a, c)].into_iter().for_each(|edge| *uses.entry(edge).or_insert(0) += 1);
                facets.push(Facet(corners.map(|index| welder.corners[index])));
            }
        }
        let open = uses.iter().filter(|(_, count)| **count % 2 == 1);
        let gaps = open.map(|((from, to), _)| welder.corners[*from].midpoint(welder.corners[*to])).collect();
        (Self { facets: RTree::bulk_load(facets), bounds }, gaps)
    }

    pub fn unsigned_distance(&self, point: DVec3) -> f64 {
        let point = point.to_array();
        self.facets.nearest_neighbor(&point).map_or(f64::MAX, |facet| facet.distance_2(&point).sqrt())
    }

    /// By the parity of crossings along +z, so that the triangles' orientation does not matter.
    pub fn contains(&self, point: DVec3) -> bool {
        // An irrational nudge keeps the ray off the edges that lattices and meshes tend to share.
        let point = point
            + DVec3::new(std::f64::consts::SQRT_2, std::f64::consts::E, 0.0)
                * (1e-10 * self.bounds.size().length());
        let ray =
            AABB::from_corners(point.to_array(), point.with_z(self.bounds.max.z.max(point.z)).to_array());
        let crosses = |facet: &&Facet| {
            let [a, b, c] = facet.0.map(|corner| corner - point);
            let areas = DVec3::new(b.xy().perp_dot(c.xy()), c.xy().perp_dot(a.xy()), a.xy().perp_dot(b.xy()));
            let covers = areas.min_element() > 0.0 || areas.max_element() < 0.0;
            covers && areas.dot(DVec3::new(a.z, b.z, c.z)) * areas.x > 0.0
        };
        self.facets.locate_in_envelope_intersecting(&ray).filter(crosses).count() % 2 == 1
    }
}

#[derive(Default)]
struct Welder {
    tolerance: f64,
    origin: DVec3,
    corners: Vec<DVec3>,
    by_cell: HashMap<glam::IVec3, usize>,
}

impl Welder {
    fn index(&mut self, corner: DVec3) -> usize {
        let scaled = (corner - self.origin) / self.tolerance;
        let nearby = Bounds { min: scaled, max: scaled }.grown(0.5).corners();
        let known = [scaled]
            .iter()
            .chain(&nearby)
            .find_map(|point| self.by_cell.get(&point.floor().as_ivec3()).copied());
        known.unwrap_or_else(|| {
            self.by_cell.insert(scaled.floor().as_ivec3(), self.corners.len());
            self.corners.push(corner);
            self.corners.len() - 1
        })
    }
}
