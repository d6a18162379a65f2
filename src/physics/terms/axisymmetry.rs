//! Axisymmetry. A particle is a ring about the line x = 0, and its section lies in the plane.
//!
//! A ring keeps its mass, so its section grows as it nears the axis. One within a support of the axis also
//! feels its neighbours' images, whose radii are negative.

use crate::physics::algebra::{Matrix, Real, Vector};

/// In spacings. No ring is smaller.
pub const LEAST_RADIUS: f64 = 0.25;
/// The radii over which a ring comes to take its hoop stress to act at its neighbours' mean radius.
pub const OFF_AXIS: [f64; 2] = [0.5, 1.5];
/// A ring's own weight in the means over its neighbours, which matters only if it has none.
pub const OWN_WEIGHT: f64 = 1e-2;
/// The mean moment, and the radius, over which a ring comes to count as part of a thread too thin to resolve.
pub const THREAD_MOMENT: [f64; 2] = [0.5, 0.35];
pub const THREAD_RADIUS: [f64; 2] = [1.0, 0.5];
/// The share of its stiffness that it then loses.
pub const THREAD_SOFTENING: f64 = 0.9;

#[derive(Clone, Copy)]
pub struct Ring<R> {
    pub radius: R,
    /// Of its section at rest, over a lattice cell's.
    pub area: R,
}

impl<R: Real> Ring<R> {
    /// For a scene that is not axisymmetric, where nothing reads it.
    #[inline(always)]
    pub fn none(like: R) -> Self {
        Self { radius: like.constant(1.0), area: like.constant(1.0) }
    }

    /// Of a field that is odd across the axis. On the axis that is its slope.
    #[inline(always)]
    pub fn over_radius(self, value: R, slope: R) -> R {
        slope + (value / self.radius - slope) * self.radius.ramp(0.0, OFF_AXIS[1])
    }

    /// The share of its compression that a ring feels. With few neighbours, as where a thread pinches off, one by the
    /// axis would ring faster than the step can follow.
    #[inline(always)]
    pub fn firmness(self, mean_moment: R) -> R {
        let thinness = mean_moment.ramp(THREAD_MOMENT[0], THREAD_MOMENT[1])
            * self.radius.ramp(THREAD_RADIUS[0], THREAD_RADIUS[1]);
        thinness * -THREAD_SOFTENING + 1.0
    }

    /// What being rings adds to a pair's traction, from the neighbour's part in that and its stress around the axis.
    /// The radial part vanishes on the axis, though its mean over a support does not, so it fades within h of it.
    #[inline(always)]
    pub fn curving<const D: usize>(
        self,
        separation: Vector<R, D>,
        traction: Vector<R, D>,
        hoop: R,
    ) -> Vector<R, D> {
        let (widening, nearness) = (-separation.0[0] / self.radius, self.radius.at_most(1.0));
        let mut added = traction * widening;
        added.0[0] = (traction.0[0] - separation.0[0] * hoop) * (widening * nearness * nearness);
        added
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

    #[inline(always)]
    pub fn vector<R: Real, const D: usize>(self, mut vector: Vector<R, D>) -> Vector<R, D> {
        if self == Self::Far {
            vector.0[0] = -vector.0[0];
        }
        vector
    }

    #[inline(always)]
    pub fn tensor<R: Real, const D: usize>(self, mut tensor: Matrix<R, D>) -> Matrix<R, D> {
        if self == Self::Far {
            (tensor.0[0][1], tensor.0[1][0]) = (-tensor.0[0][1], -tensor.0[1][0]);
        }
        tensor
    }
}

/// One over the sum of the weights in `Hoops`, from the correction M.
#[inline(always)]
pub fn hoop_correction<R: Real, const D: usize>(Matrix(m): Matrix<R, D>) -> R {
    m[0][0] - m[0][1] * m[1][0] / m[1][1]
}

/// Weighted sums over neighbours of their radius and radial velocity, each less the particle's own. The weights are
/// those of the radial gradient, so that a pressure's hoop terms cancel.
#[derive(Clone, Copy)]
pub struct Hoops<R> {
    weight: R,
    offset: R,
    /// With a wall's own velocity, and with its mirrored one.
    approaches: [R; 2],
}

/// How fast a ring stretches.
pub struct Stretch<R> {
    /// As continuity sees it.
    pub divergence: R,
    /// As the material does.
    pub rate: R,
    /// Its radius over that at which they are taken.
    pub leverage: R,
}

impl<R: Real> Hoops<R> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        let zero = like.constant(0.0);
        Self { weight: like.constant(OWN_WEIGHT), offset: zero, approaches: [zero; 2] }
    }

    #[inline(always)]
    pub fn add<const D: usize>(&mut self, separation: Vector<R, D>, factor: R, [plain, mirrored]: [R; 2]) {
        let weight = -(separation.0[0] * separation.0[0]) * factor;
        self.weight = self.weight + weight;
        self.offset = self.offset - separation.0[0] * weight;
        self.approaches =
            [plain.times_plus(weight, self.approaches[0]), mirrored.times_plus(weight, self.approaches[1])];
    }

    /// The mean speed over the mean radius, which is exact where the speed goes as the radius. Near the axis that
    /// radius is too uncertain to divide by, so the speed is brought to the ring's own along its `slope`.
    #[inline(always)]
    pub fn stretch(&self, radius: R, speed: R, slope: R) -> Stretch<R> {
        let inverse = self.weight.inverse();
        let offset = self.offset * inverse;
        let trusted = offset * radius.ramp(OFF_AXIS[0], OFF_AXIS[1]);
        let (own, per_radius) =
            (speed - slope * (offset - trusted), (radius + trusted).at_least(0.05).inverse());
        Stretch {
            divergence: self.approaches[0].times_plus(inverse, own) * per_radius,
            rate: self.approaches[1].times_plus(inverse, own) * per_radius,
            leverage: radius * per_radius,
        }
    }
}

/// The push that keeps a ring off the axis, and its radial speed after it.
#[inline(always)]
pub fn off_axis<R: Real>(spacing: f64, radius: R, speed: R) -> (R, R) {
    let short = -radius + LEAST_RADIUS * spacing;
    (short.at_least(0.0), short.if_below(short.constant(0.0), speed, speed.at_least(0.0)))
}
