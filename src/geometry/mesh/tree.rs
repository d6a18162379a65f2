//! A hierarchy of boxes over triangles, for distance and for the generalised winding number
//! (Jacobson, Kavan and Sorkine-Hornung 2013), summed as by Barill et al. 2018.

use super::{Triangle, area, centroid};
use crate::geometry::{Bounds, distance_to_segment};
use glam::DVec3;
use std::f64::consts::PI;
use std::ops::Range;

const LEAF: usize = 8;
/// A cluster this many of its radii away counts as one dipole.
const FAR_ENOUGH: f64 = 2.5;

struct Node {
    bounds: Bounds,
    /// The sum of its triangles' vector areas, which acts at their centre of area.
    area: DVec3,
    center: DVec3,
    radius: f64,
    span: Range<usize>,
    /// The first node that is not below this one. Its first child, if any, is the very next node.
    after: usize,
}

/// A triangle whose last two corners coincide serves as a line segment.
pub struct Tree {
    nodes: Vec<Node>,
    /// Each with its place in the list that was given.
    triangles: Vec<(Triangle, usize)>,
}

impl Tree {
    pub fn new(triangles: impl IntoIterator<Item = Triangle>) -> Self {
        let mut tree = Self { nodes: Vec::new(), triangles: triangles.into_iter().zip(0..).collect() };
        if !tree.triangles.is_empty() {
            tree.split(0..tree.triangles.len());
        }
        tree
    }

    fn split(&mut self, span: Range<usize>) {
        let (own, index) = (&mut self.triangles[span.clone()], self.nodes.len());
        let (mut bounds, mut middles) = (Bounds::of([]), Bounds::of([]));
        let (mut total, mut moment, mut weight) = (DVec3::ZERO, DVec3::ZERO, 0.0);
        for (triangle, _) in own.iter() {
            let (area, middle) = (area(triangle), centroid(triangle));
            (bounds, middles) = (bounds.joined(Bounds::of(*triangle)), middles.joined(Bounds::of([middle])));
            (total, moment, weight) = (total + area, moment + middle * area.length(), weight + area.length());
        }
        let center = if weight > 0.0 { moment / weight } else { bounds.center() };
        let radius = (bounds.max - center).max(center - bounds.min).length();
        self.nodes.push(Node { bounds, area: total, center, radius, span: span.clone(), after: 0 });
        if span.len() > LEAF {
            let (axis, half) = (middles.size().max_position(), span.len() / 2);
            let place = |([a, b, c], _): &(Triangle, usize)| a[axis] + b[axis] + c[axis];
            own.select_nth_unstable_by(half, |a, b| place(a).total_cmp(&place(b)));
            self.split(span.start..span.start + half);
            self.split(span.start + half..span.end);
        }
        self.nodes[index].after = self.nodes.len();
    }

    pub fn triangles(&self) -> impl ExactSizeIterator<Item = Triangle> {
        self.triangles.iter().map(|(triangle, _)| *triangle)
    }

    /// Visits the triangles below every node that `enter` accepts.
    fn walk(&self, mut enter: impl FnMut(&Node) -> bool, mut visit: impl FnMut(&Triangle, usize)) {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            index = if enter(node) {
                if node.span.len() <= LEAF {
                    self.triangles[node.span.clone()].iter().for_each(|(triangle, id)| visit(triangle, *id));
                }
                index + 1
            } else {
                node.after
            };
        }
    }

    /// Visits the triangles whose boxes meet `bounds`.
    pub fn near(&self, bounds: Bounds, mut visit: impl FnMut(&Triangle, usize)) {
        self.walk(
            |node| node.bounds.meets(bounds),
            |triangle, id| {
                if Bounds::of(*triangle).meets(bounds) {
                    visit(triangle, id)
                }
            },
        );
    }

    /// 1 inside a closed surface whose faces turn outwards, and 0 outside. It changes smoothly across a hole.
    pub fn winding(&self, point: DVec3) -> f64 {
        let (mut far, mut near) = (0.0, 0.0);
        let is_near = |node: &Node| {
            let (offset, distance) = (node.center - point, node.center.distance(point));
            let is_far = distance > FAR_ENOUGH * node.radius;
            far += if is_far { offset.dot(node.area) / distance.powi(3) } else { 0.0 };
            !is_far
        };
        self.walk(is_near, |triangle, _| near += solid_angle(triangle.map(|corner| corner - point)));
        (far + near) / (4.0 * PI)
    }

    pub fn encloses(&self, point: DVec3) -> bool {
        self.nodes.first().is_some_and(|root| root.bounds.meets(Bounds::of([point])))
            && self.winding(point).abs() > 0.5
    }

    /// To the nearest triangle, or `most` if none is nearer than that.
    pub fn distance(&self, point: DVec3, most: f64) -> f64 {
        let mut nearest = Nearest { distance: most, triangle: 0, exact_within: f64::INFINITY };
        self.approach(point, &mut nearest);
        nearest.distance
    }

    /// To a triangle that `approach` has found.
    pub fn distance_to(&self, triangle: usize, point: DVec3) -> f64 {
        self.triangles.get(triangle).map_or(1e100, |(triangle, _)| distance_to_triangle(point, triangle))
    }

    /// Replaces `nearest` by any triangle that is nearer than its floor.
    pub fn approach(&self, point: DVec3, nearest: &mut Nearest) {
        if !self.nodes.is_empty() {
            self.descend(0, point, nearest);
        }
    }

    fn descend(&self, index: usize, point: DVec3, nearest: &mut Nearest) {
        let gap = |bounds: Bounds| point.distance_squared(point.max(bounds.min).min(bounds.max));
        let span = self.nodes[index].span.clone();
        if span.len() <= LEAF {
            for triangle in span {
                if gap(Bounds::of(self.triangles[triangle].0)) < nearest.floor().powi(2) {
                    let distance = self.distance_to(triangle, point);
                    if distance < nearest.distance {
                        (nearest.distance, nearest.triangle) = (distance, triangle);
                    }
                }
            }
            return;
        }
        let mut children =
            [index + 1, self.nodes[index + 1].after].map(|child| (gap(self.nodes[child].bounds), child));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (gap, child) in children {
            if gap < nearest.floor().powi(2) {
                self.descend(child, point, nearest);
            }
        }
    }
}

/// The nearest triangle found so far.
#[derive(Clone, Copy)]
pub struct Nearest {
    pub distance: f64,
    pub triangle: usize,
    /// From farther than this, thousands of triangles are about as near, and any of them will do.
    pub exact_within: f64,
}

impl Nearest {
    /// After `Tree::approach`, no triangle is nearer than this.
    pub fn floor(&self) -> f64 {
        self.distance.min(self.exact_within).max(0.8 * self.distance)
    }
}

/// The solid angle of a triangle seen from the origin (Van Oosterom and Strackee 1983).
fn solid_angle([a, b, c]: Triangle) -> f64 {
    let [x, y, z] = [a, b, c].map(DVec3::length);
    2.0 * a.dot(b.cross(c)).atan2(x * y * z + a.dot(b) * z + b.dot(c) * x + c.dot(a) * y)
}

pub fn distance_to_triangle(point: DVec3, &[a, b, c]: &Triangle) -> f64 {
    let (normal, mut least) = ((b - a).cross(c - a), f64::INFINITY);
    // The nearest point is on an edge that the point lies beyond, if there is one.
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if (to - from).cross(point - from).dot(normal) <= 0.0 {
            least = least.min(distance_to_segment(point, from, to));
        }
    }
    if least.is_finite() { least } else { (point - a).dot(normal).abs() / normal.length() }
}
