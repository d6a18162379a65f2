//! A flat face, with axes of its own.

use super::Bounds;
use super::solid::{FAR, Opener, Solid};
use crate::scene::{Definition, Face};
use glam::{DMat3, DVec2, DVec3};
use std::sync::Arc;

pub struct Section {
    /// The centre of the rectangle that holds it.
    pub centre: DVec3,
    /// Two directions in the face, and then its normal. In 2D the second is z.
    pub axes: DMat3,
    /// The size of that rectangle. In 2D the second is zero.
    pub size: DVec2,
    /// Without end along the normal, in those axes about `origin`.
    outline: Solid,
    origin: DVec3,
}

impl Section {
    pub fn new(scene: &Definition, face: &Face, direction: DVec3) -> Self {
        let (normal, points) = (face.normal(direction), face.points());
        let along = match face {
            _ if scene.dimensions() == 2 => DVec3::Z.cross(normal),
            Face::Polygon { .. } if points[0] != points[1] => points[1] - points[0],
            _ => DVec3::AXES[normal.abs().min_position()],
        };
        let first = along.reject_from_normalized(normal).normalize();
        let (axes, origin) = (DMat3::from_cols(first, normal.cross(first), normal), points[0]);
        let local = |point: DVec3| (axes.transpose() * (point - origin)).with_z(0.0);
        let bounds = outline(face, &local, [false; 2]).bounds();
        let size = bounds.size().truncate();
        // A face that spans a period has no ends there.
        let is_endless = [0, 1].map(|a| {
            let axis = axes.col(a).abs().max_position();
            let spans =
                |(low, high): (f64, f64)| size[a] * axes.col(a)[axis].abs() >= (high - low) * (1.0 - 1e-9);
            axis >= scene.dimensions() || scene.periodic.ranges()[axis].is_some_and(spans)
        });
        let size = DVec2::from_array([0, 1].map(|a| {
            let period = scene.periodic.ranges()[axes.col(a).abs().max_position()];
            period.filter(|_| is_endless[a]).map_or(size[a], |(low, high)| high - low)
        }));
        let centre = origin + axes * bounds.center().with_z(0.0);
        Self { centre, axes, size, outline: outline(face, &local, is_endless), origin }
    }

    pub fn normal(&self) -> DVec3 {
        self.axes.z_axis
    }

    /// How far a point lies behind the plane.
    pub fn depth(&self, at: DVec3) -> f64 {
        (self.centre - at).dot(self.normal())
    }

    /// The distance of a point's foot from the rim. It is negative within the face.
    pub fn beside(&self, at: DVec3) -> f64 {
        self.outline.distance((self.axes.transpose() * (at - self.origin)).with_z(0.0))
    }

    /// The point of the plane that is this far from the centre along the face's axes.
    pub fn point(&self, place: DVec2) -> DVec3 {
        self.centre + self.axes * place.extend(0.0)
    }

    /// The bounds of the rectangle, from its plane to this depth.
    pub fn bounds(&self, depth: f64) -> Bounds {
        let local = Bounds { min: (self.size / -2.0).extend(-depth), max: (self.size / 2.0).extend(0.0) };
        Bounds::of(local.corners().map(|corner| self.centre + self.axes * corner))
    }
}

/// Faces that open a wall. For `depth` behind each, the wall is what it is a spacing in front, out to
/// `thickness` around the rim. So a duct goes on around a buffer, whether it was drawn closed or cut short.
pub struct Throats {
    pub sections: Vec<Arc<Section>>,
    pub spacing: f64,
    pub depth: f64,
    pub thickness: f64,
}

impl Throats {
    /// The wall as it is, if no face comes near it.
    pub fn open(mut self, wall: Solid) -> Solid {
        let (depth, thickness) = (self.depth, self.thickness);
        self.sections.retain(|section| section.bounds(depth).grown(thickness).meets(wall.bounds()));
        if self.sections.is_empty() { wall } else { Solid::Opened { wall: wall.into(), by: Box::new(self) } }
    }
}

impl Opener for Throats {
    fn distance(&self, wall: &Solid, at: DVec3) -> f64 {
        self.sections.iter().fold(wall.distance(at), |before, section| {
            let (behind, beside) = (section.depth(at), section.beside(at));
            // Both reach a little in front, so that neither is flush with a wall that ends at the face.
            let hole = beside.max(-behind - 0.3 * self.spacing).max(behind - self.depth);
            let sleeve = (beside - self.thickness).max(-behind - 0.6 * self.spacing).max(behind - self.depth);
            let pierced = before.max(-hole);
            if sleeve >= pierced {
                return pierced;
            }
            pierced.min(sleeve.max(wall.distance(at + section.normal() * (behind + self.spacing))))
        })
    }

    fn bounds(&self) -> Bounds {
        let each = self.sections.iter().map(|section| section.bounds(self.depth).grown(self.thickness));
        each.fold(Bounds::of([]), Bounds::joined)
    }
}

fn outline(face: &Face, local: &impl Fn(DVec3) -> DVec3, is_endless: [bool; 2]) -> Solid {
    let corners: Vec<_> = face.points().into_iter().map(local).collect();
    match face {
        Face::Line { .. } | Face::Rectangle { .. } => {
            let (Bounds { min, max }, endless) =
                (Bounds::of(corners), glam::BVec3::new(is_endless[0], is_endless[1], true));
            Solid::Box(Bounds {
                min: DVec3::select(endless, DVec3::splat(-FAR), min),
                max: DVec3::select(endless, DVec3::splat(FAR), max),
            })
        }
        Face::Disc { radius, .. } => Solid::Ball { center: corners[0], radius: *radius },
        Face::Polygon { .. } => Solid::Prism { corners, low: -FAR, high: FAR },
        Face::Difference { face, minus } => Solid::Difference(
            outline(face, local, is_endless).into(),
            outline(minus, local, is_endless).into(),
        ),
    }
}
