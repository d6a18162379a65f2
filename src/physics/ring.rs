//! The geometry of an axisymmetric scene. A particle is a ring about the line x = 0, and its section lies in the plane.
//!
//! A ring keeps its mass, so its section grows as it nears the axis. One within a support of the axis also
//! feels its neighbours' images, whose radii are negative.

use super::algebra::{Matrix, Real, Vector};
use super::declare::parameters;
use super::nearness::FINEST_GAP;

parameters! {
    /// The radii over which a ring comes to take its hoop stress to act at its neighbours' mean radius.
    pub const OFF_AXIS: [f64; 2] = [0.5, 1.5];
}

#[derive(Clone, Copy)]
pub struct Ring<R> {
    pub radius: R,
    /// The area of its section at rest, over a lattice cell's.
    pub area: R,
}

impl<R: Real> Ring<R> {
    /// For a scene that is not axisymmetric, where nothing reads it.
    #[inline(always)]
    pub fn none(like: R) -> Self {
        Self { radius: like.constant(1.0), area: like.constant(1.0) }
    }

    /// A field that is odd across the axis, over the radius. On the axis that is its slope.
    #[inline(always)]
    pub fn over_radius(self, value: R, slope: R) -> R {
        slope + (value / self.radius - slope) * self.radius.ramp(0.0, OFF_AXIS[1])
    }
}

/// A neighbour itself, or its image across the axis.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Near,
    Far,
}

impl Side {
    #[inline(always)]
    pub fn all(is_near_axis: bool) -> &'static [Self] {
        if is_near_axis { &[Self::Near, Self::Far] } else { &[Self::Near] }
    }

    /// To a particle of this radius. An image is never the nearer, so what is hidden stays so.
    #[inline(always)]
    pub fn separation<R: Real, const D: usize>(
        self,
        mut separation: Vector<R, D>,
        radius: R,
    ) -> Vector<R, D> {
        if self == Self::Far {
            separation.0[0] = (radius * 2.0 - separation.0[0]).max(separation.0[0]);
        }
        separation
    }

    /// An image is half a turn away, so z changes sign as x does.
    #[inline(always)]
    pub fn vector<R: Real, const D: usize>(self, mut vector: Vector<R, D>) -> Vector<R, D> {
        if self == Self::Far {
            for a in (0..D).step_by(2) {
                vector.0[a] = -vector.0[a];
            }
        }
        vector
    }

    #[inline(always)]
    pub fn tensor<R: Real, const D: usize>(self, mut tensor: Matrix<R, D>) -> Matrix<R, D> {
        if self == Self::Far {
            for a in (0..D).step_by(2) {
                (tensor.0[a][1], tensor.0[1][a]) = (-tensor.0[a][1], -tensor.0[1][a]);
            }
        }
        tensor
    }
}

/// The push that keeps a ring off the axis, and its radial speed after it.
#[inline(always)]
pub fn off_axis<R: Real>(spacing: f64, radius: R, speed: R) -> (R, R) {
    let short = -radius + FINEST_GAP * spacing;
    (short.at_least(0.0), short.if_below(short.constant(0.0), speed, speed.at_least(0.0)))
}
