//! A mesh's section at z = 0, for a 2D scene, in which distance is measured within the plane.

use super::tree::Tree;
use super::{Mesh, Triangle};
use glam::DVec3;

pub struct Section {
    /// Line segments.
    pub outline: Tree,
    /// The faces that lie in the plane, which count as solid.
    in_plane: Tree,
    rounding: f64,
}

impl Section {
    /// `None` if the mesh does not reach the plane.
    pub fn new(mesh: &Mesh, spacing: f64) -> Option<Self> {
        // Single precision leaves a face that was drawn in the plane a little off it.
        let flatness = 1e-6 * mesh.bounds.size().length();
        let snap = |corner: DVec3| if corner.z.abs() <= flatness { corner.with_z(0.0) } else { corner };
        let (mut segments, mut in_plane) = (Vec::new(), Vec::new());
        for triangle in mesh.skin.triangles().map(|triangle| triangle.map(snap)) {
            if triangle.iter().all(|corner| corner.z == 0.0) {
                in_plane.push(triangle);
            } else {
                segments.extend(slice(&triangle));
            }
        }
        if mesh.bounds.size().z <= flatness {
            segments.extend(in_plane.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]));
        }
        let has_flats = !in_plane.is_empty();
        let mut section =
            Self { outline: Tree::new([]), in_plane: Tree::new(in_plane), rounding: 1e-9 * spacing };
        if has_flats {
            segments = segments.into_iter().flat_map(|ends| section.exposed(mesh, ends, spacing)).collect();
        }
        section.outline = Tree::new(segments.iter().map(|&[from, to]| [from, to, to]));
        (!segments.is_empty()).then_some(section)
    }

    /// The stretches of a segment that do not have solid on both sides, as the foot of a step does.
    fn exposed(&self, mesh: &Mesh, [from, to]: [DVec3; 2], spacing: f64) -> Vec<[DVec3; 2]> {
        let count = (8.0 * from.distance(to) / spacing).ceil().clamp(1.0, 1e5);
        let (at, aside) = (
            |step: f64| from.lerp(to, step / count),
            DVec3::Z.cross(to - from).normalize_or_zero() * mesh.seam,
        );
        let mut stretches: Vec<[DVec3; 2]> = Vec::new();
        for step in (0..count as u32).map(f64::from) {
            if [aside, -aside].iter().all(|side| self.contains(mesh, at(step + 0.5) + *side, 0.0)) {
                continue;
            }
            match stretches.last_mut() {
                Some([_, end]) if *end == at(step) => *end = at(step + 1.0),
                _ => stretches.push([at(step), at(step + 1.0)]),
            }
        }
        stretches
    }

    /// `clearance` is the point's distance from the outline.
    pub fn contains(&self, mesh: &Mesh, point: DVec3, clearance: f64) -> bool {
        let is_flat = mesh.bounds.size().z <= 1e-6 * mesh.bounds.size().length();
        // Cracks between the faces in the plane are bridged, as buried ones are.
        let reach = (clearance / 2.0).min(mesh.seam).max(self.rounding);
        (mesh.is_solid || is_flat) && self.in_plane.distance(point, reach) < reach
            || mesh.contains(point, clearance)
    }
}

/// Where a triangle passes through the plane, or has an edge in it.
fn slice(triangle: &Triangle) -> Option<[DVec3; 2]> {
    let mut couplings = (0..3).filter_map(|side| {
        let (from, to) = (triangle[side], triangle[(side + 1) % 3]);
        let crossing = || from.lerp(to, from.z / (from.z - to.z)).with_z(0.0);
        if from.z == 0.0 { Some(from) } else { (from.z * to.z < 0.0).then(crossing) }
    });
    Some([couplings.next()?, couplings.next()?])
}
