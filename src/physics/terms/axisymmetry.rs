//! The hoop terms of axisymmetry. Continuity and k gain the rate v_x/x, and momentum the stress around the axis. Both are
//! averaged over neighbours with the weights of the radial gradient, so that a uniform pressure exerts no force.
//! `ring.rs` has the geometry.

use super::Stressed;
use super::pairs::{FluidPair, Loop, Sum, WallPair};
use super::response::Response;
use super::restraint::{hoop_share, radial_part, withheld};
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::ring::OFF_AXIS;

parameters! {
    /// A ring's own weight in the means over its neighbours, which matters only if it has none.
    pub const OWN_WEIGHT: f64 = 1e-2;
}

/// Weighted sums over neighbours of their radius and radial velocity, each less the particle's own.
#[derive(Clone, Copy)]
pub struct Hoops<R, const D: usize> {
    weight: R,
    offset: R,
    /// The velocity's sum with a wall's own velocity, and with its mirrored one.
    plain: R,
    mirrored: R,
}

impl<R: Real, const D: usize> Hoops<R, D> {
    #[inline(always)]
    fn add(&mut self, separation: Vector<R, D>, factor: R, plain: R, mirrored: R) {
        let weight = -(separation.0[0] * separation.0[0]) * factor;
        self.weight = self.weight + weight;
        self.offset = self.offset - separation.0[0] * weight;
        self.plain = plain.times_plus(weight, self.plain);
        self.mirrored = mirrored.times_plus(weight, self.mirrored);
    }
}

impl<R: Real, const D: usize> Sum<R, D> for Hoops<R, D> {
    const FLUID: Loop = Loop::First;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        let zero = like.constant(0.0);
        Self { weight: like.constant(OWN_WEIGHT), offset: zero, plain: zero, mirrored: zero }
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.has_rings::<D>()
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        self.add(pair.span.separation, pair.weighted(), pair.approach().0[0], pair.approach().0[0]);
    }

    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        self.add(pair.span.separation, pair.factor, pair.approach.0[0], pair.mirrored.0[0]);
    }
}

/// Finds how fast the ring stretches: the mean speed over the mean radius, which is exact where the speed goes as the radius.
/// Near the axis that radius is too uncertain to divide by, so the speed is brought to the ring's own along its slope.
#[inline(always)]
pub fn stretch<R: Real, const D: usize>(response: &mut Response<R, D>, hoops: &Hoops<R, D>) {
    if !response.constants.has_rings::<D>() {
        return;
    }
    let (speed, slope, inverse) =
        (response.own.velocity.0[0], response.velocity_gradient.0[0][0], hoops.weight.inverse());
    let (radius, offset) = (response.own.ring.radius - speed * (response.dt * 0.5), hoops.offset * inverse);
    let trusted = offset * radius.ramp(OFF_AXIS[0], OFF_AXIS[1]);
    let (own, per_radius) = (speed - slope * (offset - trusted), (radius + trusted).at_least(0.05).inverse());
    response.hoop_divergence = hoops.plain.times_plus(inverse, own) * per_radius;
    response.hoop_rate = hoops.mirrored.times_plus(inverse, own) * per_radius;
    response.leverage = radius * per_radius;
    response.divergence = response.divergence + response.hoop_divergence * hoop_share(response);
}

/// Divides the stress around the ring by the sum of the weights in `Hoops`, which follows from M.
#[inline(always)]
pub fn correct_hoop_stress<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if response.constants.has_rings::<D>() {
        let (whole, density) = (response.correction + withheld(response), response.density());
        response.stressed.hoop =
            response.stress.hoop * response.leverage * radial_part(whole) / (density * density);
    }
}

/// What being rings adds to a pair's traction, from the neighbour's part in that and its stress around the axis.
/// The radial part vanishes on the axis, though its mean over a support does not, so it fades within h of it.
#[inline(always)]
pub fn hoop_traction<R: Real, const D: usize>(
    radius: R,
    separation: Vector<R, D>,
    traction: Vector<R, D>,
    hoop: R,
) -> Vector<R, D> {
    let (widening, nearness) = (-separation.0[0] / radius, radius.at_most(1.0));
    let mut added = traction * widening;
    added.0[0] = (traction.0[0] - separation.0[0] * hoop) * (widening * nearness * nearness);
    added
}

/// What a pair adds to the axial load on a wall, over -W'/r. In `hoop_traction` each pressure counts by its own ring's radius.
/// Under an axial gradient, that passes a flux of momentum outwards from the axis, which does not move the fluid. A wall must
/// not take it for a load, so this makes both count by the mean radius.
pub fn load_correction<const D: usize>(
    i: &Stressed<f64, D>,
    wall_stress: Matrix<f64, D>,
    separation: Vector<f64, D>,
) -> f64 {
    let widening = -separation.0[0] / i.ring.radius;
    0.5 * widening * (i.stress - wall_stress).trace() / D as f64 * separation.0[1]
}
