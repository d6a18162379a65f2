//! The solid that a triangle mesh bounds, although its parts may touch, overlap or be cracked.

mod holes;
mod section;
mod shells;
mod skin;
mod tree;
mod weld;

use super::Bounds;
use crate::input::mesh::Triangle;
use glam::DVec3;
use section::Section;
use std::sync::Mutex;
pub use tree::distance_to_triangle;
use tree::{Nearest, Tree};
use weld::{Surface, edges, sides};

/// In spacings: the widest gap between parts that is closed, and the widest crack that gets no lid.
const SEAM: f64 = 0.02;
const CRACK: f64 = 0.1;

fn area([a, b, c]: &Triangle) -> DVec3 {
    (*b - *a).cross(*c - *a) / 2.0
}

fn centroid([a, b, c]: &Triangle) -> DVec3 {
    (*a + *b + *c) / 3.0
}

pub struct Mesh {
    pub bounds: Bounds,
    /// Or else a sheet.
    is_solid: bool,
    /// The faces from which distance is measured.
    skin: Tree,
    /// If faces lie buried in the solid: all the faces, and those.
    seams: Option<[Tree; 2]>,
    seam: f64,
    section: Option<Section>,
    /// Beyond this, `distance` may be up to a fifth too small.
    pub exact_within: f64,
    /// The last full query. Most lie close together, so it spares much of the next.
    last: Mutex<Option<Query>>,
}

#[derive(Clone, Copy)]
struct Query {
    point: DVec3,
    nearest: Nearest,
    is_inside: bool,
}

/// What had to be decided to make a solid of a mesh.
#[derive(Default)]
pub struct Repairs {
    /// The centre and area of each hole that was closed.
    pub holes: Vec<(DVec3, f64)>,
    /// The centres of parts that lie within others, and were taken as solid.
    pub inner_parts: Vec<DVec3>,
}

impl Mesh {
    /// The surface as it is, with no inside.
    pub fn sheet(triangles: Vec<Triangle>, spacing: f64) -> Self {
        let bounds = Bounds::of(triangles.iter().flatten().copied());
        let skin = Tree::new(Surface::weld(triangles, bounds).triangles());
        Self {
            bounds,
            is_solid: false,
            skin,
            seams: None,
            seam: SEAM * spacing,
            section: None,
            exact_within: f64::INFINITY,
            last: Mutex::default(),
        }
    }

    /// `None` if the surface has no inside.
    pub fn solid(triangles: Vec<Triangle>, spacing: f64) -> Option<(Self, Repairs)> {
        let bounds = Bounds::of(triangles.iter().flatten().copied());
        let spacing = spacing.min(bounds.size().length() / 10.0).max(1e-30);
        let (mut surface, seam) = (Surface::weld(triangles, bounds), SEAM * spacing);
        let shells = shells::orient(&mut surface, seam);
        let (rims, mut tree) = (holes::rims(&surface), Tree::new(surface.triangles()));
        if !shells.has_volume && !holes::has_inside(&tree) {
            return None;
        }
        let lids = holes::lids(&rims, CRACK * spacing, seam);
        let measure = |lid: &Vec<Triangle>| {
            (
                Bounds::of(lid.iter().flatten().copied()).center(),
                lid.iter().map(|triangle| area(triangle).length()).sum(),
            )
        };
        let repairs = Repairs { holes: lids.iter().map(measure).collect(), inner_parts: shells.inner };
        let lids = lids.concat();
        if !lids.is_empty() {
            drop(tree);
            tree = Tree::new(surface.triangles().chain(lids.iter().copied()));
        }
        let is_simple =
            shells.count == 1 && rims.is_empty() && edges(&sides(&surface.faces)).all(|uses| uses.len() == 2);
        let parts = (!is_simple).then(|| skin::skin(&surface, &shells.labels, &lids, &tree, seam));
        let (skin, seams) = match parts {
            Some(parts) if !parts.buried.is_empty() || !lids.is_empty() => {
                (Tree::new(parts.exposed), Some([tree, Tree::new(parts.buried)]))
            }
            _ => (tree, None),
        };
        Some((
            Self {
                bounds,
                is_solid: true,
                skin,
                seams,
                seam,
                section: None,
                exact_within: f64::INFINITY,
                last: Mutex::default(),
            },
            repairs,
        ))
    }

    /// From here on, measures within the plane z = 0. Returns false if the mesh does not reach it.
    pub fn take_section(&mut self, spacing: f64) -> bool {
        self.section = Section::new(self, spacing);
        self.last = Mutex::default();
        self.section.is_some()
    }

    /// Negative inside.
    pub fn distance(&self, point: DVec3) -> f64 {
        let faces = self.section.as_ref().map_or(&self.skin, |section| &section.outline);
        let last = self.last.lock().ok().and_then(|last| *last);
        let triangle = last.map_or(0, |last| last.nearest.triangle);
        let mut nearest = Nearest {
            distance: faces.distance_to(triangle, point),
            triangle,
            exact_within: self.exact_within,
        };
        let signed = |is_inside: bool, distance: f64| if is_inside { -distance } else { distance };
        // The steps that find a normal are too short to reach another face.
        if let Some(last) =
            last.filter(|last| point.distance(last.point) < last.nearest.floor().min(2e-4 * self.seam))
        {
            return signed(last.is_inside, nearest.floor());
        }
        faces.approach(point, &mut nearest);
        let distance = nearest.floor();
        if distance < 1e-6 * self.seam {
            return distance;
        }
        let is_inside = match (last, &self.section) {
            // No face lies between two points whose clear balls overlap well.
            (Some(last), _)
                if point.distance(last.point) < 0.9 * (distance + last.nearest.floor()) - self.seam =>
            {
                last.is_inside
            }
            (_, Some(section)) => section.contains(self, point, distance),
            (_, None) => self.contains(point, distance),
        };
        if let Ok(mut last) = self.last.lock() {
            *last = Some(Query { point, nearest, is_inside });
        }
        signed(is_inside, distance)
    }

    /// `clearance` is the point's distance from the skin.
    fn contains(&self, point: DVec3, clearance: f64) -> bool {
        let Some([all, buried]) = &self.seams else {
            return self.is_solid && self.skin.encloses(point);
        };
        // In a seam the winding number may be anything.
        let reach = (clearance / 2.0).min(self.seam);
        buried.distance(point, reach) < reach || all.encloses(point)
    }
}
