//! Swirl: rings that spin about their axis. With w for a ring's velocity along z, and t for the shear stress (T_zx, T_zy),
//!
//! ```text
//! k_zx = dw/dx - w/x      k_zy = dw/dy      rho dw/dt = div(x t)/x + t_x/x - rho w v_x/x      dv_x/dt gains w^2/x
//! ```
//!
//! The gradient is that in axes which turn with the ring, so a polymer needs nothing more. The force is its adjoint, and so
//! keeps angular momentum. A ring stores its angular velocity, which is the same in its image and is smooth on the axis.

use super::Stressed;
use super::gradient::{Moments, WallMoments, correction_matrix};
use super::pairs::{FluidPair, Loop, Sum, WallPair};
use super::response::Response;
use super::restraint::withheld;
use super::walls::Wall;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::ring::OFF_AXIS;

parameters! {}

/// w_j - w_i, for a ring at this radius and a neighbour. A turn about the y axis takes x towards -z.
#[inline(always)]
fn approach<R: Real, const D: usize>(radius: R, [own, other]: [R; 2], separation: Vector<R, D>) -> R {
    (own - other) * radius + other * separation.0[0]
}

/// The same for a wall particle, with the velocity mirrored. Free slip has none.
#[inline(always)]
fn mirrored<R: Real, const D: usize>(
    constants: &Constants,
    radius: R,
    spin: R,
    wall: &Wall<R, D>,
    separation: Vector<R, D>,
) -> R {
    let turning = wall.spin.0[1];
    ((spin - turning) * radius * wall.grip(constants, separation) + turning * separation.0[0]) * wall.no_slip
}

/// sum (w_j - w_i) grad W.
#[derive(Clone, Copy)]
pub struct SwirlSlope<R, const D: usize>(Vector<R, D>);

impl<R: Real, const D: usize> Sum<R, D> for SwirlSlope<R, D> {
    const FLUID: Loop = Loop::Second;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self(Vector::zero(like))
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.swirls::<D>()
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        let (i, separation) = (pair.i, pair.span.separation);
        self.0 = self.0.plus_scaled(
            separation,
            approach(i.ring.radius, [i.spin, pair.j.spin], separation) * pair.weighted(),
        );
    }

    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        let (i, separation) = (pair.i, pair.span.separation);
        self.0 = self.0.plus_scaled(
            separation,
            mirrored(pair.constants, i.ring.radius, i.spin, pair.wall, separation) * pair.factor,
        );
    }
}

/// Finds the shear around the axis, and slows a ring as it widens.
#[inline(always)]
pub fn measure<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    sum: &SwirlSlope<R, D>,
    fluid: &Moments<R, D>,
    walls: &WallMoments<R, D>,
) {
    let (constants, own, volume) = (response.constants, response.own, response.volume());
    if !constants.swirls::<D>() {
        return;
    }
    let mut slope = sum.0 * volume;
    if constants.options.gradient_correction {
        slope = correction_matrix(fluid.moment + walls.no_slip.moment, volume).apply(slope);
    }
    (response.swirl_slope, response.swirl_shear) = (slope, slope);
    response.swirl_shear.0[0] = (slope.0[0] + own.spin) * own.ring.radius.ramp(0.0, OFF_AXIS[1]);
    let widening = response.hoop_rate * response.dt + 1.0;
    response.next.spin = own.spin / (widening * widening);
}

/// Readies x t for the second sweep, less the linear part of hourglass damping. The part t_x/x acts at once.
#[inline(always)]
pub fn correct_stress<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if !response.constants.swirls::<D>() {
        return;
    }
    let (radius, per_density, mut stress) =
        (response.own.ring.radius, response.density().inverse(), response.extra.twist);
    stress.0[0] = stress.0[0] * radius.ramp(0.0, OFF_AXIS[1]);
    let whole = response.correction + withheld(response) + response.lopsided;
    let corrected = whole.apply(stress) * (per_density * per_density);
    response.stressed.twist =
        corrected.plus_scaled(response.swirl_slope, -response.stressed.damping) * radius;
    let (before, slowed) = (
        response.next.spin,
        response.next.spin - stress.0[0] * per_density * response.dt / (radius * radius),
    );
    response.memory.work = response.memory.work + energy(radius, before) - energy(radius, slowed);
    (response.next.spin, response.stressed.spin) = (slowed, slowed);
    response.stressed.flinging.0[0] = slowed * slowed * radius;
}

/// Of a unit mass.
#[inline(always)]
pub fn energy<R: Real>(radius: R, spin: R) -> R {
    (radius * spin) * (radius * spin) * 0.5
}

/// A pair's force along z, times the radius and over W'/r.
#[inline(always)]
pub fn traction<R: Real, const D: usize>(
    i: &Stressed<R, D>,
    j: &Stressed<R, D>,
    separation: Vector<R, D>,
) -> R {
    let radius = i.ring.radius;
    let damping = i.damping * radius + j.damping * (radius - separation.0[0]);
    (i.twist + j.twist).dot(separation) - damping * approach(radius, [i.spin, j.spin], separation)
}

/// The same for a wall particle, which has the fluid particle's own stress.
#[inline(always)]
pub fn wall_traction<R: Real, const D: usize>(
    constants: &Constants,
    i: &Stressed<R, D>,
    wall: &Wall<R, D>,
    separation: Vector<R, D>,
) -> R {
    let approach = mirrored(constants, i.ring.radius, i.spin, wall, separation);
    (i.twist.dot(separation) * wall.no_slip - i.damping * i.ring.radius * approach) * 2.0
}
