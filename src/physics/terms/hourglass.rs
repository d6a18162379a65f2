//! Hourglass damping: a viscosity nu on v_ij - k x_ij, the part of the relative velocity that is not linear. A stress that is
//! computed from k cannot see such motion.
//!
//! The second sweep damps all relative motion, and the first puts -nu k into the stress, which gives the linear part back.

use super::Stressed;
use super::mixture::Foreign;
use super::response::Response;
use super::walls::Wall;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;

parameters! {
    /// How fast the damping falls beside a less viscous fluid. It would straighten the kink that the velocity has there.
    pub const KINK_RELIEF: f64 = 6.0;
}

/// With several fluids, each particle raises the flow's floor to what its own fluid asks for.
#[inline(always)]
pub fn choose_viscosity<R: Real, const D: usize>(response: &mut Response<R, D>, foreign: &Foreign<R, D>) {
    let Constants { options, material, facts } = response.constants;
    response.stressed.damping = response.dt.constant(response.tuning.hourglass_viscosity);
    if facts.mixed {
        let kept = (foreign.softness.at_least(0.0) * KINK_RELIEF + 1.0).inverse();
        response.stressed.damping =
            response.stressed.damping.max(kept * (options.hourglass_damping * material.hourglass_viscosity));
    }
}

#[inline(always)]
pub fn spare_linear_motion<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.stressed.stress =
        response.stressed.stress - response.velocity_gradient * response.stressed.damping;
}

/// Reflection in a free-slip wall cancels the part of the stress that spares rotation from damping. So it is spared in the
/// `approach` to that wall. `drag` is -2 nu.
#[inline(always)]
pub fn spare_rotation<R: Real, const D: usize>(
    i: &Stressed<R, D>,
    wall: &Wall<R, D>,
    separation: Vector<R, D>,
    approach: Vector<R, D>,
    drag: R,
) -> Vector<R, D> {
    approach.plus_scaled((i.stress - i.stress.transposed()).apply(separation), (-wall.no_slip + 1.0) / drag)
}
