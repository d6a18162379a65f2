//! Particle shifting (after Sun, Colagrossi, Marrone and Zhang 2017), with smooth ramps in place of thresholds so that
//! rounding cannot set back ends apart. A particle moves at -2 h U g_i, for g_i from `crowding.rs` and a speed U of its own.

use super::response::Response;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::physics::declare::parameters;
use crate::physics::tuning::Tuning;

parameters! {
    /// The viscosity that is stored as a stress, over that which the step bears, at which shifting is halved.
    pub const FROZEN: f64 = 100.0;
    /// In a thin fluid, U over h |k|, which is how fast the flow upsets the particles' order. It is never over
    /// the flow's top speed, which is U in a viscous fluid or a sealed space.
    pub const SHEAR_SHIFTING: f64 = 6.0;
    /// The greatest U over c. It is the top speed that the speed of sound was chosen for.
    pub const FASTEST_SHIFTING: f64 = 0.1;
    /// The least U, and the least hourglass viscosity over h, as a share of the speed of the shortest ripples. Uneven packing
    /// tilts a surface's normal, which would stir a drop at rest.
    pub const RIPPLE_SHARE: f64 = 0.4;
    /// The fullness over which shifting fades in. The top layer of a flat surface has about 0.67.
    pub const SPRAY_FULLNESS: [f64; 2] = [0.5, 0.65];
    /// How strongly a particle that stands out of a tense surface is drawn back. The kernel hides so small a bump from
    /// surface tension itself.
    pub const RECALL: f64 = 2.0;
}

/// The U that a particle's flow asks for. Tension, the trace of its stress, tears fluid at the pace of sqrt(tension/rho),
/// and a stretched polymer's can far outrun the flow.
#[inline(always)]
pub fn holding_speed<R: Real, const D: usize>(response: &Response<R, D>, tension: R) -> R {
    let Response { constants, tuning, velocity_gradient: gradient, .. } = *response;
    // In a viscous flow, pressure is far above rho U^2 for so low a U, and the knots would take over everywhere.
    let needless = (gradient.contract(gradient).sqrt() * -SHEAR_SHIFTING + tuning.top_speed).at_least(0.0);
    let shearing = needless * -constants.material.inertial + tuning.top_speed;
    let wanted = shearing.max(tension.at_least(0.0).sqrt()).at_least(RIPPLE_SHARE * constants.ripple_speed());
    wanted.at_most(FASTEST_SHIFTING * tuning.sound) * constants.options.shifting
}

/// Finds -2 h U g_i. That fades to zero in tips and spray, which shifting would only scatter.
#[inline(always)]
pub fn drive<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (constants, gradient, tension) =
        (response.constants, response.crowding, response.stressed.stress.trace());
    if !constants.shifts() {
        return;
    }
    // Pressure keeps the particles of a thin fluid in an order of its own. To shift them against it would cost a wave its energy.
    // It does not keep rings from crowding onto the axis, where they would sink and drive an eddy.
    let ordering = if constants.has_rings::<D>() { 0.0 } else { constants.material.inertial };
    let holding = holding_speed(response, tension);
    let mut speed = holding.times_plus(holding, tension.at_most(0.0) * ordering).at_least(0.0).sqrt();
    if constants.facts.shifts_viscosity {
        // To shift a solid's particles back would undo their motion, and leave the stress that it made.
        speed =
            speed / (response.stored_viscosity * (FROZEN * constants.material.most_viscosity).recip() + 1.0);
    }
    let (spray, mut drive) = (response.fullness.ramp(SPRAY_FULLNESS[1], SPRAY_FULLNESS[0]), gradient);
    if constants.has_tense_free_surface() {
        // Surface tension leaves no tips, so with it they are drawn back in along the normal.
        let outward =
            if constants.has_joint_surface() { response.next.joint_outward } else { response.next.outward };
        let across = gradient.dot(outward) / outward.dot(outward).at_least(0.1);
        drive = gradient.plus_scaled(outward, -across * spray * (1.0 + RECALL));
    } else if !constants.facts.sealed {
        drive = gradient * (-spray + 1.0);
    }
    response.drive = drive * (speed * -2.0);
    if constants.carries_velocity() {
        let shift = shift_velocity(response.tuning, response.drive, Vector::zero(speed));
        response.carried = response.velocity_gradient.apply(shift);
    }
}

/// The weight of a neighbour's `inward` vector in a particle's surface normal.
#[inline(always)]
pub fn normal_weight<R: Real>(r_square: R) -> R {
    let within =
        r_square.times_plus(r_square.constant(-SUPPORT.powi(-2)), r_square.constant(1.0)).at_least(0.0);
    within * within
}

/// The `drive`, but never out through the surface, nor faster than half the greatest U.
#[inline(always)]
pub fn shift_velocity<R: Real, const D: usize>(
    tuning: &Tuning,
    drive: Vector<R, D>,
    inward: Vector<R, D>,
) -> Vector<R, D> {
    let outward = drive.dot(inward).at_most(0.0) / (inward.dot(inward) + 1e-5);
    let allowed = drive.plus_scaled(inward, -outward);
    allowed * (allowed.length() * (2.0 / (FASTEST_SHIFTING * tuning.sound))).at_least(1.0).inverse()
}
