//! Finds which triangles share corners and edges.

use super::Triangle;
use crate::geometry::Bounds;
use glam::{DVec3, IVec3};
use std::collections::{HashMap, HashSet};

/// A triangle's corners, as indices.
pub type Face = [u32; 3];

/// Gives corners that nearly meet one index.
pub struct Welder {
    tolerance: f64,
    origin: DVec3,
    pub corners: Vec<DVec3>,
    by_cell: HashMap<IVec3, u32>,
}

impl Welder {
    pub fn new(origin: DVec3, tolerance: f64) -> Self {
        Self { tolerance, origin, corners: Vec::new(), by_cell: HashMap::new() }
    }

    pub fn index(&mut self, corner: DVec3) -> u32 {
        let scaled = (corner - self.origin) / self.tolerance;
        let nearby = Bounds { min: scaled, max: scaled }.grown(0.5).corners();
        let known = [scaled]
            .iter()
            .chain(&nearby)
            .find_map(|point| self.by_cell.get(&point.floor().as_ivec3()).copied());
        known.unwrap_or_else(|| {
            self.by_cell.insert(scaled.floor().as_ivec3(), self.corners.len() as u32);
            self.corners.push(corner);
            self.corners.len() as u32 - 1
        })
    }
}

/// Sets of indices that can be merged.
pub struct Groups(Vec<usize>);

impl Groups {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn root(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    pub fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// One face's use of an edge. Sorted, the uses of an edge come together, in the file's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    /// The lower index first.
    pub ends: [u32; 2],
    pub face: u32,
    /// Whether the face runs from the first end to the second.
    pub is_forward: bool,
}

impl Side {
    pub fn new(from: u32, to: u32, face: u32) -> Self {
        Self { ends: [from.min(to), from.max(to)], face, is_forward: from < to }
    }

    pub fn directed(self) -> [u32; 2] {
        if self.is_forward { self.ends } else { [self.ends[1], self.ends[0]] }
    }
}

pub fn sides(faces: &[Face]) -> Vec<Side> {
    let three = |(&[a, b, c], face): (&Face, u32)| {
        [(a, b), (b, c), (c, a)].map(|(from, to)| Side::new(from, to, face))
    };
    let mut sides: Vec<_> = faces.iter().zip(0..).flat_map(three).collect();
    sides.sort_unstable();
    sides
}

/// The uses of each edge, from sorted sides.
pub fn edges(sides: &[Side]) -> impl Iterator<Item = &[Side]> {
    sides.chunk_by(|a, b| a.ends == b.ends)
}

pub struct Surface {
    pub corners: Vec<DVec3>,
    pub faces: Vec<Face>,
}

impl Surface {
    /// Drops collapsed triangles, and repeated ones unless they are where two solids touch.
    pub fn weld(triangles: Vec<Triangle>, bounds: Bounds) -> Self {
        let mut welder = Welder::new(bounds.min, 1e-6 * bounds.size().length().max(1e-30));
        let faces = triangles.into_iter().map(|triangle| triangle.map(|corner| welder.index(corner)));
        let mut faces: Vec<Face> = faces.filter(|[a, b, c]| a != b && b != c && a != c).collect();
        let corners = welder.corners;
        let mut seen = HashSet::with_capacity(faces.len());
        let mut is_first = |face: &Face| {
            let mut sorted = *face;
            sorted.sort_unstable();
            seen.insert(sorted)
        };
        let firsts: Vec<bool> = faces.iter().map(&mut is_first).collect();
        if firsts.contains(&false) {
            let distinct: Vec<_> =
                faces.iter().zip(&firsts).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
            let mut bodies = Groups::new(corners.len());
            distinct.iter().for_each(|face| {
                face[1..].iter().for_each(|to| bodies.merge(face[0] as usize, *to as usize))
            });
            let sides = sides(&distinct);
            let branching: HashSet<_> = edges(&sides)
                .filter(|uses| uses.len() > 2)
                .map(|uses| bodies.root(uses[0].ends[0] as usize))
                .collect();
            let mut firsts = firsts.into_iter();
            faces.retain(|face| {
                firsts.next() == Some(true) || branching.contains(&bodies.root(face[0] as usize))
            });
        }
        Self { corners, faces }
    }

    pub fn triangle(&self, face: usize) -> Triangle {
        self.faces[face].map(|corner| self.corners[corner as usize])
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        (0..self.faces.len()).map(|face| self.triangle(face))
    }
}
