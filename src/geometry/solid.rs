//! A scene's shapes with their files loaded and their transforms resolved.

use super::mesh::Mesh;
use super::terrain::Terrain;
use super::{Bounds, distance_to_segment};
use crate::error::Result;
use crate::input::Findings;
use crate::scene::{Point, Shape};
use glam::{DAffine3, DVec2, DVec3};
use std::cell::RefCell;

/// Stands for "without end" along z in a 2D scene.
pub const FAR: f64 = 1e100;

pub enum Solid {
    Box(Bounds),
    Ball {
        center: DVec3,
        radius: f64,
    },
    Cylinder {
        from: DVec3,
        to: DVec3,
        radius: f64,
    },
    Prism {
        corners: Vec<DVec3>,
        low: f64,
        high: f64,
    },
    Mesh {
        mesh: Box<Mesh>,
        thickness: Option<f64>,
    },
    Terrain(Terrain),
    /// A layer around a solid.
    Shell {
        around: Box<Solid>,
        thickness: f64,
    },
    Union(Vec<Solid>),
    Intersection(Vec<Solid>),
    Difference(Box<Solid>, Box<Solid>),
    /// `to_local` is a rigid motion and a uniform scaling by `1 / scale`.
    Moved {
        solid: Box<Solid>,
        to_local: DAffine3,
        scale: f64,
    },
    Opened {
        wall: Box<Solid>,
        by: Box<dyn Opener>,
    },
    /// The part at x > 0, with its image. What lies within `seam` of the axis is taken from there, so that a face on the axis leaves no crack.
    Mirrored {
        solid: Box<Solid>,
        seam: f64,
    },
}

/// Something that reshapes a wall within its own bounds.
pub trait Opener: Send + Sync {
    fn distance(&self, wall: &Solid, at: DVec3) -> f64;
    fn bounds(&self) -> Bounds;
}

/// The distance to an intersection of slabs at right angles, from the distance to each.
fn across_slabs(distances: DVec3) -> f64 {
    distances.max(DVec3::ZERO).length() + distances.max_element().min(0.0)
}

impl Solid {
    /// Negative inside. It is never larger in size than the true distance.
    pub fn distance(&self, at: DVec3) -> f64 {
        match self {
            Self::Box(bounds) => across_slabs((bounds.min - at).max(at - bounds.max)),
            Self::Ball { center, radius } => at.distance(*center) - radius,
            Self::Cylinder { from, to, radius } => {
                let (axis, length) = (*to - *from).normalize_and_length();
                let along = (at - *from).dot(axis);
                across_slabs(DVec3::new(
                    at.distance(*from + axis * along) - radius,
                    f64::max(-along, along - length),
                    -FAR,
                ))
            }
            Self::Prism { corners, low, high } => across_slabs(DVec3::new(
                polygon_distance(corners, at.with_z(0.0)),
                f64::max(low - at.z, at.z - high),
                -FAR,
            )),
            Self::Mesh { mesh, thickness } => mesh.distance(at) - thickness.unwrap_or(0.0) / 2.0,
            Self::Terrain(terrain) => terrain.distance(at),
            Self::Shell { around, thickness } => {
                (around.distance(at) - thickness / 2.0).abs() - thickness / 2.0
            }
            Self::Union(parts) => parts.iter().map(|part| part.distance(at)).fold(FAR, f64::min),
            Self::Intersection(parts) => parts.iter().map(|part| part.distance(at)).fold(-FAR, f64::max),
            Self::Difference(solid, minus) => solid.distance(at).max(-minus.distance(at)),
            Self::Moved { solid, to_local, scale } => solid.distance(to_local.transform_point3(at)) * scale,
            Self::Opened { wall, by } => by.distance(wall, at),
            Self::Mirrored { solid, seam } => solid.distance(at.with_x(at.x.abs().max(*seam))),
        }
    }

    /// For a `Tank` or a `Container`, the distance from the space that it holds. It is negative in there.
    pub fn distance_from_interior(&self, at: DVec3) -> f64 {
        match self {
            Self::Shell { around: interior, .. } | Self::Difference(_, interior) => interior.distance(at),
            Self::Moved { solid, to_local, scale } => {
                solid.distance_from_interior(to_local.transform_point3(at)) * scale
            }
            Self::Opened { wall, .. } => wall.distance_from_interior(at),
            Self::Mirrored { solid, seam } => solid.distance_from_interior(at.with_x(at.x.abs().max(*seam))),
            _ => -FAR,
        }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Box(bounds) => *bounds,
            Self::Ball { center, radius } => Bounds::of([*center]).grown(*radius),
            Self::Cylinder { from, to, radius } => {
                let axis = (*to - *from).normalize();
                let rim = (1.0 - axis * axis).max(DVec3::ZERO).map(f64::sqrt) * *radius;
                Bounds { min: from.min(*to) - rim, max: from.max(*to) + rim }
            }
            Self::Prism { corners, low, high } => {
                Bounds::of(corners.iter().flat_map(|corner| [corner.with_z(*low), corner.with_z(*high)]))
            }
            Self::Mesh { mesh, thickness } => mesh.bounds.grown(thickness.unwrap_or(0.0) / 2.0),
            Self::Terrain(terrain) => terrain.bounds(),
            Self::Shell { around, thickness } => around.bounds().grown(*thickness),
            Self::Union(parts) => parts.iter().map(Self::bounds).fold(Bounds::of([]), Bounds::joined),
            Self::Intersection(parts) => {
                parts.iter().map(Self::bounds).fold(Bounds::of([DVec3::ZERO]).grown(FAR), |a, b| Bounds {
                    min: a.min.max(b.min),
                    max: a.max.min(b.max),
                })
            }
            Self::Difference(solid, _) => solid.bounds(),
            Self::Opened { wall, by } => wall.bounds().joined(by.bounds()),
            Self::Mirrored { solid, .. } => {
                let Bounds { min, max } = solid.bounds();
                Bounds { min: min.with_x(-max.x.max(0.0)), max: max.with_x(max.x.max(0.0)) }
            }
            Self::Moved { solid, to_local, .. } => {
                Bounds::of(solid.bounds().corners().map(|corner| to_local.inverse().transform_point3(corner)))
            }
        }
    }
}

/// Inside is by the even-odd rule.
fn polygon_distance(corners: &[DVec3], at: DVec3) -> f64 {
    let (mut distance, mut sign) = (FAR, 1.0);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        distance = distance.min(distance_to_segment(at, *from, *to));
        if (from.y > at.y) != (to.y > at.y)
            && at.x < from.x + (to.x - from.x) * (at.y - from.y) / (to.y - from.y)
        {
            sign = -sign;
        }
    }
    distance * sign
}

/// What a shape needs to know of its scene.
#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub dimensions: usize,
    pub spacing: f64,
    /// The thickness of the walls of tanks and containers.
    pub thickness: f64,
    pub up: DVec3,
    pub periods: [Option<(f64, f64)>; 3],
    pub axisymmetric: bool,
    /// The product of the `Scale`s around the shape.
    pub scale: f64,
    /// See `Definition::first_release_walls`.
    pub first_release_walls: bool,
    pub findings: &'a RefCell<Findings>,
}

impl Builder<'_> {
    pub fn build(&self, shape: &Shape) -> Result<Solid> {
        let all = |shapes: &[Shape]| shapes.iter().map(|shape| self.build(shape)).collect::<Result<Vec<_>>>();
        let thickness = self.thickness / self.scale;
        Ok(match shape {
            Shape::Box { min, max } => Solid::Box(self.block(min, max)),
            Shape::Disc { center, radius } | Shape::Sphere { center, radius } => {
                Solid::Ball { center: center.vector(), radius: *radius }
            }
            Shape::Cylinder { from, to, radius } => {
                Solid::Cylinder { from: from.vector(), to: to.vector(), radius: *radius }
            }
            Shape::Polygon { points, z } => {
                let range = z.as_ref().map_or(DVec2::new(-FAR, FAR), |range| range.vector().truncate());
                Solid::Prism {
                    corners: points.iter().map(Point::vector).collect(),
                    low: range.x,
                    high: range.y,
                }
            }
            Shape::Tank { min, max } => {
                let mut inside = self.block(min, max);
                let mut outside = inside.grown(thickness);
                let axis = self.up.abs().max_position();
                if self.up[axis] > 0.0 {
                    (outside.max[axis], inside.max[axis]) = (inside.max[axis], FAR);
                } else {
                    (outside.min[axis], inside.min[axis]) = (inside.min[axis], -FAR);
                }
                Solid::Difference(Solid::Box(outside).into(), Solid::Box(inside).into())
            }
            Shape::Container(shape) => Solid::Shell { around: self.build(shape)?.into(), thickness },
            Shape::Union(shapes) => Solid::Union(all(shapes)?),
            Shape::Intersection(shapes) => Solid::Intersection(all(shapes)?),
            Shape::Difference { shape, minus } => {
                Solid::Difference(self.build(shape)?.into(), self.build(minus)?.into())
            }
            Shape::Translate { shape, by } => {
                self.moved(shape, DAffine3::from_translation(-by.vector()), 1.0)?
            }
            Shape::Rotate { shape, degrees, center, axis } => {
                let axis = axis.as_ref().map_or(DVec3::Z, |axis| axis.vector().normalize());
                let to_center = DAffine3::from_translation(center.vector());
                self.moved(
                    shape,
                    to_center * DAffine3::from_axis_angle(axis, -degrees.to_radians()) * to_center.inverse(),
                    1.0,
                )?
            }
            Shape::Scale { shape, by } => {
                self.moved(shape, DAffine3::from_scale(DVec3::splat(1.0 / by)), *by)?
            }
            Shape::Mesh { file, scale, thickness } => self.mesh(file, *scale, *thickness)?,
            Shape::Terrain { file, scale, height_scale } => self.terrain(file, *scale, *height_scale)?,
            // Set-up takes these particles as they are; they enclose no lattice point.
            Shape::Particles { .. } => Solid::Union(Vec::new()),
        })
    }

    /// A box has no ends along z in 2D, nor along a periodic axis that it spans, nor on the axis of symmetry.
    fn block(&self, min: &Point, max: &Point) -> Bounds {
        let mut bounds = Bounds { min: min.vector(), max: max.vector() };
        if self.axisymmetric && bounds.min.x <= 0.0 && bounds.max.x > 0.0 {
            bounds.min.x = -bounds.max.x;
        }
        for axis in 0..3 {
            let slack = 1e-6 * self.spacing;
            let spans =
                |(low, high): (f64, f64)| bounds.min[axis] <= low + slack && bounds.max[axis] >= high - slack;
            if axis >= self.dimensions || self.periods[axis].is_some_and(spans) {
                (bounds.min[axis], bounds.max[axis]) = (-FAR, FAR);
            }
        }
        bounds
    }

    fn moved(&self, shape: &Shape, to_local: DAffine3, scale: f64) -> Result<Solid> {
        let inner = Self { periods: [None; 3], axisymmetric: false, scale: self.scale * scale, ..*self };
        Ok(Solid::Moved { solid: inner.build(shape)?.into(), to_local, scale })
    }
}
