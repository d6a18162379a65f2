//! Particle shifting (after Sun, Colagrossi, Marrone and Zhang 2017), with smooth ramps in place of thresholds so that
//! rounding cannot set back ends apart. A particle moves at -2 h U g_i, at most U/2, for g_i from `crowding.rs`.

use super::response::Response;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::tuning::{FASTEST_SHIFTING, Tuning};

parameters! {
    /// How far a surface particle's normal is felt, in smoothing lengths.
    pub const NORMAL_REACH: f64 = 1.75;
    /// The fullness over which shifting fades in. The top layer of a flat surface has about 0.67.
    pub const SPRAY_FULLNESS: [f64; 2] = [0.5, 0.65];
    /// With surface tension: the fullness over which a particle comes to count as standing out of the surface, that over
    /// which it comes to be drawn back, and how strongly. The kernel hides so small a bump from surface tension itself.
    pub const PROUD_FULLNESS: [f64; 2] = [0.66, 0.62];
    pub const STRAY_FULLNESS: [f64; 2] = [0.64, 0.5];
    pub const RECALL: f64 = 0.3;
}

/// Finds g_i as it drives shifting. That fades to zero in tips and spray, which shifting would only scatter.
#[inline(always)]
pub fn drive<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (constants, fullness, gradient) = (response.constants, response.fullness, response.crowding);
    if !constants.shifts() {
        return;
    }
    if constants.carries_velocity() {
        let speed = local_speed(constants, response.tuning, response.stressed.stress.trace());
        response.carried =
            response.velocity_gradient.apply(shift_velocity(gradient, Vector::zero(speed), speed));
    }
    if constants.facts.sealed {
        response.drive = gradient;
        return;
    }
    response.drive = gradient * fullness.ramp(SPRAY_FULLNESS[0], SPRAY_FULLNESS[1]);
    // Surface tension leaves no tips, so with it they are drawn back in along the normal.
    if constants.has_tense_free_surface() {
        let outward =
            if constants.has_joint_surface() { response.next.joint_outward } else { response.next.outward };
        let across = gradient.dot(outward) / outward.dot(outward).at_least(0.1);
        let recall = fullness.ramp(STRAY_FULLNESS[0], STRAY_FULLNESS[1]) * RECALL + 1.0;
        let smoothing = gradient.plus_scaled(outward, -across * recall);
        response.drive = response
            .drive
            .plus_scaled(smoothing - response.drive, fullness.ramp(PROUD_FULLNESS[0], PROUD_FULLNESS[1]));
    }
}

/// The weight of a neighbour's `inward` vector in a particle's surface normal.
#[inline(always)]
pub fn normal_weight<R: Real>(r_square: R) -> R {
    r_square.times_plus(r_square.constant(-NORMAL_REACH.powi(-2)), r_square.constant(1.0)).at_least(0.0)
}

/// The speed that scales a particle's shifting. Tension, the trace of its stress, tears fluid at the
/// pace of sqrt(tension/rho), and a stretched polymer's can far outrun the flow.
#[inline(always)]
pub fn local_speed<R: Real>(constants: &Constants, tuning: &Tuning, tension: R) -> R {
    let tearing = tension.at_least(0.0).sqrt().at_most(FASTEST_SHIFTING * tuning.sound);
    (tearing * constants.options.shifting).at_least(tuning.shifting_speed)
}

/// The velocity that moves a particle away from crowding, but never out through the surface.
#[inline(always)]
pub fn shift_velocity<R: Real, const D: usize>(
    gradient: Vector<R, D>,
    inward: Vector<R, D>,
    speed: R,
) -> Vector<R, D> {
    let outward = gradient.dot(inward).at_least(0.0) / (inward.dot(inward) + 1e-5);
    let allowed = gradient.plus_scaled(inward, -outward);
    allowed * (speed * -2.0 / (allowed.length() * 4.0).at_least(1.0))
}
