//! Inlets, outlets, and the flat faces that they and probes of flux lie on.

use super::field::{FieldPath, Variables, Verdict};
use super::values::{Components, Formula, Point};
use glam::DVec3;
use serde::{Deserialize, Serialize};

/// The sine of the angle by which a direction may miss its face's normal, as when it is typed to three digits.
const SKEW: f64 = 0.01;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Face {
    /// The only face of a 2D scene.
    Line {
        from: Point,
        to: Point,
    },
    Disc {
        center: Point,
        radius: f64,
    },
    /// Flat along one axis.
    Rectangle {
        min: Point,
        max: Point,
    },
    Polygon {
        points: Vec<Point>,
    },
    Difference {
        face: Box<Face>,
        minus: Box<Face>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inlet {
    pub face: Face,
    /// The way in.
    pub direction: Point,
    /// The name of a moving wall on which it rides.
    #[serde(default)]
    pub wall: Option<String>,
    /// Without one, it is the scene's `fluid`.
    #[serde(default)]
    pub fluid: Option<String>,
    /// One of the next four drives it.
    #[serde(default)]
    pub velocity: Option<Components<Formula>>,
    #[serde(default)]
    pub flow_rate: Option<Formula>,
    #[serde(default)]
    pub pressure: Option<Formula>,
    /// The pressure of a reservoir at rest.
    #[serde(default)]
    pub total_pressure: Option<Formula>,
    /// Whether `flow_rate` enters only under the level of the fluid in front, as a river does.
    #[serde(default)]
    pub follows_level: bool,
    /// How `flow_rate` is spread over the face.
    #[serde(default)]
    pub profile: Profile,
    #[serde(default)]
    pub polymer_stress: EnteringStress,
    #[serde(default)]
    pub tracer: Option<Formula>,
    #[serde(default)]
    pub temperature: Option<Formula>,
    #[serde(default)]
    pub spin: Option<Formula>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Profile {
    #[default]
    Developed,
    Uniform,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum EnteringStress {
    #[default]
    Developed,
    Relaxed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outlet {
    pub face: Face,
    /// The way out.
    pub direction: Point,
    /// The name of a moving wall on which it rides.
    #[serde(default)]
    pub wall: Option<String>,
    /// Without one the outlet is free: its pressure is zero, and it gives no fluid back.
    #[serde(default)]
    pub pressure: Option<Formula>,
    /// In place of that, the height of the still water beyond it.
    #[serde(default)]
    pub level: Option<Formula>,
    /// Sound much shorter than this passes out. To slower changes, the outlet is a duct of this length.
    #[serde(default)]
    pub absorbing_length: Option<f64>,
}

impl Face {
    /// A point in its plane first, and then any others that fix the plane.
    pub fn points(&self) -> Vec<DVec3> {
        match self {
            Self::Line { from, to } => vec![from.vector(), to.vector()],
            Self::Disc { center, .. } => vec![center.vector()],
            Self::Rectangle { min, max } => vec![min.vector(), max.vector()],
            Self::Polygon { points } => points.iter().map(Point::vector).collect(),
            Self::Difference { face, minus } => [face.points(), minus.points()].concat(),
        }
    }

    /// The unit normal that is nearest to `direction`.
    pub fn normal(&self, direction: DVec3) -> DVec3 {
        let own = match self {
            Self::Line { from, to } => DVec3::Z.cross(to.vector() - from.vector()),
            Self::Disc { .. } => direction,
            Self::Rectangle { min, max } => DVec3::AXES[(max.vector() - min.vector()).min_position()],
            Self::Polygon { .. } => {
                let points = self.points();
                points.windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0])).sum()
            }
            Self::Difference { face, .. } => face.normal(direction),
        };
        own.normalize_or_zero() * own.dot(direction).signum()
    }

    fn check_shape(&self, field: &FieldPath) -> Verdict {
        let is_flat_scene = field.dimensions == 2;
        field.require(
            matches!(self, Self::Difference { .. }) || matches!(self, Self::Line { .. }) == is_flat_scene,
            "use Line in a 2D scene, and Disc, Rectangle or Polygon in a 3D one",
        )?;
        match self {
            Self::Line { from, to } => {
                field.at("from").point(from).and(field.at("to").point(to))?;
                field.at("to").require(from.vector().distance(to.vector()) > 0.0, "must differ from `from`")
            }
            Self::Disc { center, radius } => {
                field.at("center").point(center).and(field.at("radius").positive(*radius))
            }
            Self::Rectangle { min, max } => {
                field.at("min").point(min).and(field.at("max").point(max))?;
                let size = (max.vector() - min.vector()).to_array();
                field.at("max").require(
                    size.contains(&0.0) && size.iter().filter(|side| **side > 0.0).count() == 2,
                    "must equal `min` along one axis, and be above it along the others",
                )
            }
            Self::Polygon { points } => {
                field.at("points").require(points.len() >= 3, "needs at least three corners")?;
                points
                    .iter()
                    .enumerate()
                    .try_for_each(|(index, corner)| field.at("points").at(index).point(corner))?;
                field.at("points").require(self.normal(DVec3::ONE) != DVec3::ZERO, "must enclose some area")
            }
            Self::Difference { face, minus } => {
                face.check_shape(&field.at("face")).and(minus.check_shape(&field.at("minus")))
            }
        }
    }

    /// `field` holds both the face and its direction.
    pub(super) fn check(&self, direction: &Point, field: &FieldPath) -> Verdict {
        self.check_shape(&field.at("face"))?;
        field.at("direction").point(direction)?;
        let (direction, points) = (direction.vector().normalize_or_zero(), self.points());
        let normal = self.normal(direction);
        field.at("direction").require(
            direction != DVec3::ZERO && normal.cross(direction).length() < SKEW,
            format_args!(
                "must be at right angles to the face, as {} is. For fluid that enters at a slant, use `velocity`",
                crate::error::point(normal, field.dimensions)
            ),
        )?;
        let size = points.iter().map(|point| point.distance(points[0])).fold(0.0, f64::max);
        let is_flat = points.iter().all(|point| (*point - points[0]).dot(normal).abs() <= SKEW * size);
        field.at("face").require(is_flat, "must lie in one plane; correct its points")
    }
}

impl Inlet {
    pub fn any_pressure(&self) -> Option<&Formula> {
        self.pressure.as_ref().or(self.total_pressure.as_ref())
    }

    pub(super) fn check(&self, field: &FieldPath) -> Verdict {
        self.face.check(&self.direction, field)?;
        let scalars = [
            ("flow_rate", &self.flow_rate),
            ("pressure", &self.pressure),
            ("total_pressure", &self.total_pressure),
            ("tracer", &self.tracer),
        ];
        let drives = scalars[..3].iter().filter(|(_, formula)| formula.is_some()).count();
        field.require(
            drives + usize::from(self.velocity.is_some()) == 1,
            "give exactly one of `velocity`, `flow_rate`, `pressure` and `total_pressure`",
        )?;
        field.at("profile").require(
            self.profile == Profile::Developed || self.flow_rate.is_some(),
            "it shapes a `flow_rate`, and this inlet has none; remove it",
        )?;
        field.at("follows_level").require(
            !self.follows_level || self.flow_rate.is_some(),
            "it spreads a `flow_rate`, and this inlet has none; remove it",
        )?;
        field.at("velocity").formulas(&self.velocity, Variables::Both)?;
        scalars.iter().try_for_each(|(name, formula)| {
            let allowed = if *name == "flow_rate" { Variables::Rate } else { Variables::Both };
            formula.iter().try_for_each(|formula| field.at(name).formula(formula, allowed))
        })
    }
}

impl Outlet {
    pub(super) fn check(&self, field: &FieldPath) -> Verdict {
        self.face.check(&self.direction, field)?;
        self.pressure
            .iter()
            .try_for_each(|formula| field.at("pressure").formula(formula, Variables::Both))?;
        field.require(
            self.pressure.is_none() || self.level.is_none(),
            "give a `pressure` or a `level`, not both",
        )?;
        self.level.iter().try_for_each(|level| field.at("level").formula(level, Variables::Level))?;
        field.at("absorbing_length").not_negative(self.absorbing_length.unwrap_or(0.0))
    }
}
