//! A wall that the fluid moves, as a scene states it. In a planar scene, masses and stiffnesses are per metre of depth.

use super::field::{FieldPath, Verdict};
use super::values::Point;
use crate::physics::rigid::MOST_SPRINGS;
use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "Body", default, deny_unknown_fields)]
pub struct FreeBody {
    /// One of these two is given.
    pub density: Option<f64>,
    pub mass: Option<f64>,
    /// About the centre of mass. Without these two, the mass is spread evenly through the shape.
    pub inertia: Option<Numbers>,
    pub center_of_mass: Option<Point>,
    pub velocity: Option<Point>,
    pub angular_velocity: Option<Numbers>,
    pub locked: Vec<Freedom>,
    pub hinge: Option<Hinge>,
    pub springs: Vec<Spring>,
    pub moorings: Vec<Mooring>,
    /// Coulomb's coefficient, against other walls.
    pub friction: f64,
}

impl Default for FreeBody {
    fn default() -> Self {
        Self {
            density: None,
            mass: None,
            inertia: None,
            center_of_mass: None,
            velocity: None,
            angular_velocity: None,
            locked: Vec::new(),
            hinge: None,
            springs: Vec::new(),
            moorings: Vec::new(),
            friction: 0.5,
        }
    }
}

/// What is one number in 2D, and several in 3D.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, or a vector such as (0, 0, 1)")]
pub enum Numbers {
    One(f64),
    Many(Point),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Freedom {
    X,
    Y,
    Z,
    RotationX,
    RotationY,
    RotationZ,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hinge {
    pub center: Point,
    #[serde(default)]
    pub axis: Option<Point>,
    /// Torque over the angle turned, and over the angular velocity.
    #[serde(default)]
    pub stiffness: f64,
    #[serde(default)]
    pub damping: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Spring {
    pub stiffness: f64,
    pub damping: f64,
    /// Its end on the body, at the start. Without one it is the centre of mass.
    pub at: Option<Point>,
    /// Its other end. Without one it is where the first starts.
    pub anchor: Option<Point>,
    /// At rest. Without one it starts at rest.
    pub length: Option<f64>,
}

/// A line that hangs under its own weight, over a level bed through its anchor.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mooring {
    /// Its end on the body, at the start. Without one it is the centre of mass.
    #[serde(default)]
    pub at: Option<Point>,
    pub anchor: Point,
    /// With no tension.
    pub length: f64,
    /// In N/m, less its buoyancy.
    pub weight: f64,
    /// EA, in N.
    #[serde(default)]
    pub stiffness: Option<f64>,
}

impl Numbers {
    fn all(&self) -> &[f64] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(values) => &values.0,
        }
    }

    /// One number is about z.
    pub fn vector(&self) -> DVec3 {
        match self {
            Self::One(value) => DVec3::Z * *value,
            Self::Many(values) => values.vector(),
        }
    }

    /// From one number, a diagonal, or xx, yy, zz, xy, yz, xz.
    pub fn tensor(&self) -> DMat3 {
        match *self.all() {
            [xx, yy, zz, xy, yz, xz] => DMat3::from_cols_array(&[xx, xy, xz, xy, yy, yz, xz, yz, zz]),
            [value] => DMat3::IDENTITY * value,
            _ => DMat3::from_diagonal(self.vector()),
        }
    }
}

impl FreeBody {
    /// 1 for each axis along which it may move, and the projection onto those about which it may turn.
    pub fn freedoms(&self, dimensions: usize, axisymmetric: bool) -> (DVec3, DMat3) {
        use Freedom::*;
        if let Some(hinge) = &self.hinge {
            let axis = hinge.axis.as_ref().map_or(DVec3::Z, |axis| axis.vector().normalize());
            return (DVec3::ZERO, DMat3::from_cols(axis * axis.x, axis * axis.y, axis * axis.z));
        }
        let possible: &[Freedom] = match (dimensions, axisymmetric) {
            (2, true) => &[Y],
            (2, false) => &[X, Y, RotationZ],
            _ => &[X, Y, Z, RotationX, RotationY, RotationZ],
        };
        let free = |three: [Freedom; 3]| {
            DVec3::from(three.map(|one| f64::from(possible.contains(&one) && !self.locked.contains(&one))))
        };
        (free([X, Y, Z]), DMat3::from_diagonal(free([RotationX, RotationY, RotationZ])))
    }

    pub(super) fn check(&self, field: &FieldPath, axisymmetric: bool) -> Verdict {
        field.require(
            self.density.is_some() || self.mass.is_some(),
            "the body has no mass; give it a `density` or a `mass`",
        )?;
        field.require(
            self.density.is_none() || self.mass.is_none(),
            "give a `density` or a `mass`, not both",
        )?;
        field.at("density").positive(self.density.unwrap_or(1.0))?;
        field.at("mass").positive(self.mass.unwrap_or(1.0))?;
        field.at("friction").within(self.friction, 0.0, 10.0)?;
        for (name, point) in [("center_of_mass", &self.center_of_mass), ("velocity", &self.velocity)] {
            point.iter().try_for_each(|point| field.at(name).point(point))?;
        }
        let is_flat = field.dimensions == 2;
        for (name, numbers, lengths, form) in [
            ("inertia", &self.inertia, &[3, 6][..], "(xx, yy, zz) or (xx, yy, zz, xy, yz, xz)"),
            ("angular_velocity", &self.angular_velocity, &[3], "a vector"),
        ] {
            let Some(numbers) = numbers else { continue };
            let fits = if is_flat {
                matches!(numbers, Numbers::One(_))
            } else {
                lengths.contains(&numbers.all().len())
            };
            field.at(name).require(fits, format_args!("must be one number in 2D, and {form} in 3D"))?;
            numbers.all().iter().try_for_each(|value| field.at(name).finite(*value))?;
        }
        if let Some(tensor) = self.inertia.as_ref().map(Numbers::tensor) {
            let minors =
                [tensor.x_axis.x, glam::DMat2::from_mat3(tensor).determinant(), tensor.determinant()];
            field
                .at("inertia")
                .require(minors.iter().all(|minor| *minor > 0.0), "must be above zero about every axis")?;
        }
        if let Some(hinge) = &self.hinge {
            let own = field.at("hinge");
            own.require(!axisymmetric, "nothing can turn in an axisymmetric scene; remove it, or run in 3D")?;
            own.require(self.locked.is_empty(), "a hinge locks all but the turn about it; remove `locked`")?;
            own.pivot(&hinge.center, &hinge.axis)?;
            own.at("stiffness")
                .not_negative(hinge.stiffness)
                .and(own.at("damping").not_negative(hinge.damping))?;
        }
        let (sliding, turning) = self.freedoms(field.dimensions, axisymmetric);
        let velocity = self.velocity.as_ref().map_or(DVec3::ZERO, Point::vector);
        let spin = self.angular_velocity.as_ref().map_or(DVec3::ZERO, Numbers::vector);
        let mend = "the body is not free to move that way; correct it, or free the body";
        field.at("velocity").require(velocity * sliding == velocity, mend)?;
        field.at("angular_velocity").require(spin.distance(turning * spin) <= 0.01 * spin.length(), mend)?;
        field.at("springs").require(
            self.springs.len() + self.moorings.len() <= MOST_SPRINGS,
            format_args!("a body may have {MOST_SPRINGS}, with its moorings; join some"),
        )?;
        for (index, mooring) in self.moorings.iter().enumerate() {
            let field = field.at("moorings").at(index);
            field.require(
                !axisymmetric,
                "a line is not the same all round the axis; use a spring, or run in 3D",
            )?;
            mooring.at.iter().try_for_each(|at| field.at("at").point(at))?;
            field.at("anchor").point(&mooring.anchor)?;
            field.at("length").positive(mooring.length).and(field.at("weight").positive(mooring.weight))?;
            field.at("stiffness").positive(mooring.stiffness.unwrap_or(1.0))?;
        }
        self.springs
            .iter()
            .enumerate()
            .try_for_each(|(index, spring)| spring.check(&field.at("springs").at(index)))
    }
}

impl Spring {
    fn check(&self, field: &FieldPath) -> Verdict {
        for (name, value) in
            [("stiffness", self.stiffness), ("damping", self.damping), ("length", self.length.unwrap_or(0.0))]
        {
            field.at(name).not_negative(value)?;
        }
        field.require(
            self.stiffness + self.damping > 0.0,
            "it does nothing; give it a `stiffness` or a `damping`",
        )?;
        field.at("length").require(
            self.length.is_none() || self.anchor.is_some(),
            "it needs an `anchor` to be measured from",
        )?;
        [("at", &self.at), ("anchor", &self.anchor)]
            .iter()
            .try_for_each(|(name, point)| point.iter().try_for_each(|point| field.at(name).point(point)))
    }
}
