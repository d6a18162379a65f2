//! Geometry as a scene states it.

use super::field::{FieldPath, Verdict};
use super::values::Point;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Shape {
    Box {
        min: Point,
        max: Point,
    },
    Disc {
        center: Point,
        radius: f64,
    },
    Sphere {
        center: Point,
        radius: f64,
    },
    Cylinder {
        from: Point,
        to: Point,
        radius: f64,
    },
    /// In the xy plane. In 3D it is extruded over the range `z`.
    Polygon {
        points: Vec<Point>,
        #[serde(default)]
        z: Option<Point>,
    },
    /// Walls around the given interior, open at the top.
    Tank {
        min: Point,
        max: Point,
    },
    /// Walls all around a shape.
    Container(Box<Shape>),
    Union(Vec<Shape>),
    Intersection(Vec<Shape>),
    Difference {
        shape: Box<Shape>,
        minus: Box<Shape>,
    },
    Translate {
        shape: Box<Shape>,
        by: Point,
    },
    Rotate {
        shape: Box<Shape>,
        degrees: f64,
        center: Point,
        #[serde(default)]
        axis: Option<Point>,
    },
    /// About the origin.
    Scale {
        shape: Box<Shape>,
        by: f64,
    },
    Mesh {
        file: PathBuf,
        /// Metres per unit of the file.
        #[serde(default)]
        scale: Option<f64>,
        /// Makes a sheet of the surface, which then need not be closed. With zero, fluid wets the
        /// surface itself, from either side.
        #[serde(default)]
        thickness: Option<f64>,
    },
    /// The ground under a grid of heights along z, or in 2D under a profile.
    Terrain {
        file: PathBuf,
        #[serde(default)]
        scale: Option<f64>,
        /// For the heights, in place of `scale`.
        #[serde(default)]
        height_scale: Option<f64>,
    },
    Particles {
        file: PathBuf,
        #[serde(default)]
        scale: Option<f64>,
    },
}

impl Shape {
    /// The number of dimensions, if the shape shows it.
    pub fn dimensions(&self) -> Option<usize> {
        match self {
            Self::Box { min: point, .. }
            | Self::Tank { min: point, .. }
            | Self::Translate { by: point, .. }
            | Self::Rotate { center: point, .. } => Some(point.0.len()),
            Self::Disc { .. } | Self::Polygon { z: None, .. } => Some(2),
            Self::Sphere { .. } | Self::Cylinder { .. } | Self::Polygon { .. } => Some(3),
            Self::Container(shape) | Self::Scale { shape, .. } => shape.dimensions(),
            Self::Difference { shape, minus } => shape.dimensions().or(minus.dimensions()),
            Self::Union(shapes) | Self::Intersection(shapes) => shapes.iter().find_map(Self::dimensions),
            Self::Mesh { .. } | Self::Terrain { .. } | Self::Particles { .. } => None,
        }
    }

    /// The shape within any transforms.
    pub fn unmoved(&self) -> &Self {
        match self {
            Self::Translate { shape, .. } | Self::Rotate { shape, .. } | Self::Scale { shape, .. } => {
                shape.unmoved()
            }
            _ => self,
        }
    }

    pub fn for_each_file(&mut self, visit: &mut impl FnMut(&mut PathBuf)) {
        match self {
            Self::Mesh { file, .. } | Self::Terrain { file, .. } | Self::Particles { file, .. } => {
                visit(file)
            }
            Self::Container(shape)
            | Self::Translate { shape, .. }
            | Self::Rotate { shape, .. }
            | Self::Scale { shape, .. } => shape.for_each_file(visit),
            Self::Difference { shape, minus } => {
                [shape, minus].into_iter().for_each(|part| part.for_each_file(visit))
            }
            Self::Union(shapes) | Self::Intersection(shapes) => {
                shapes.iter_mut().for_each(|part| part.for_each_file(visit))
            }
            _ => {}
        }
    }

    pub(super) fn check(&self, field: &FieldPath) -> Verdict {
        let part = |shape: &Self, field: FieldPath| {
            let combined = matches!(shape, Self::Particles { .. });
            field.require(
                !combined,
                "particles from a file cannot be part of another shape; give them an entry of their own",
            )?;
            shape.check(&field)
        };
        match self {
            Self::Box { min, max } | Self::Tank { min, max } => {
                field.at("min").point(min)?;
                field.at("max").point(max)?;
                let ordered = min.0.iter().zip(&max.0).all(|(low, high)| low < high);
                field.at("max").require(ordered, "must be above `min` along every axis")
            }
            Self::Disc { center, radius } | Self::Sphere { center, radius } => {
                field.require(
                    self.dimensions() == Some(field.dimensions),
                    "use Disc in a 2D scene, and Sphere or Cylinder in a 3D one",
                )?;
                field.at("center").point(center)?;
                field.at("radius").positive(*radius)
            }
            Self::Cylinder { from, to, radius } => {
                field.require(field.dimensions == 3, "a Cylinder needs a 3D scene; use Disc or Box in 2D")?;
                field.at("from").point(from)?;
                field.at("to").point(to)?;
                field
                    .at("to")
                    .require(from.vector().distance(to.vector()) > 0.0, "must differ from `from`")?;
                field.at("radius").positive(*radius)
            }
            Self::Polygon { points, z } => {
                field.require(
                    self.dimensions() == Some(field.dimensions),
                    "a Polygon takes `z: (low, high)` in a 3D scene, and not in a 2D one",
                )?;
                field.at("points").require(points.len() >= 3, "needs at least three corners")?;
                z.iter().try_for_each(|range| field.at("z").range(range))?;
                let flat = FieldPath { dimensions: 2, ..field.at("points") };
                points.iter().enumerate().try_for_each(|(index, corner)| flat.at(index).point(corner))
            }
            Self::Container(shape) => part(shape, field.at(0)),
            Self::Union(shapes) | Self::Intersection(shapes) => {
                field.require(!shapes.is_empty(), "needs at least one shape")?;
                shapes.iter().enumerate().try_for_each(|(index, shape)| part(shape, field.at(index)))
            }
            Self::Difference { shape, minus } => {
                part(shape, field.at("shape")).and(part(minus, field.at("minus")))
            }
            Self::Translate { shape, by } => part(shape, field.at("shape")).and(field.at("by").point(by)),
            Self::Rotate { shape, degrees, center, axis } => {
                field.at("degrees").finite(*degrees)?;
                field.pivot(center, axis)?;
                part(shape, field.at("shape"))
            }
            Self::Scale { shape, by } => part(shape, field.at("shape")).and(field.at("by").positive(*by)),
            Self::Mesh { scale, thickness, .. } => {
                field.at("scale").positive(scale.unwrap_or(1.0))?;
                field.at("thickness").not_negative(thickness.unwrap_or(1.0))
            }
            Self::Terrain { scale, height_scale, .. } => {
                field.at("scale").positive(scale.unwrap_or(1.0))?;
                field.at("height_scale").positive(height_scale.unwrap_or(1.0).abs())
            }
            Self::Particles { scale, .. } => field.at("scale").positive(scale.unwrap_or(1.0)),
        }
    }
}
