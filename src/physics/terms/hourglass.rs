//! Hourglass damping: a viscosity nu on v_ij - k x_ij, the part of the relative velocity that is not linear. A stress that is
//! computed from k cannot see such motion.
//!
//! The second sweep damps all relative motion, and the first puts -nu k into the stress, which gives the linear part back.

use super::Stressed;
use super::response::Response;
use super::shifting::RIPPLE_SHARE;
use super::walls::Wall;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::kernel::TINY_SQUARE;

parameters! {
    /// Over h c, for the c that the flow needs, the viscosity where all the motion is noise. Pressure rattles particles, and this holds them at rest.
    pub const RATTLE_DAMPING: f64 = 0.015;
    /// The roughness, over k : k, at which half of the motion counts as noise.
    pub const NOISY_ROUGHNESS: f64 = 0.2;
    /// Over h^2 |k|, the viscosity that takes out the disorder which a smooth flow makes as it strains the particles.
    pub const STRAIN_DAMPING: f64 = 0.3;
}

/// The greatest of what the fluid, its tension and the particle's own noise ask for. Nothing far away has a part in it.
#[inline(always)]
pub fn choose_viscosity<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let Constants { options, material, .. } = response.constants;
    if options.hourglass_damping == 0.0 {
        return;
    }
    // Fluid at rest counts as all noise.
    let (gradient, roughness) = (response.velocity_gradient, response.roughness + TINY_SQUARE);
    let (smooth, greatest) =
        (gradient.contract(gradient), RATTLE_DAMPING * options.needed_sound * response.tuning.sound);
    let noise = roughness / (smooth * NOISY_ROUGHNESS + roughness);
    let rattling = (noise * greatest + smooth.sqrt() * STRAIN_DAMPING).at_most(greatest);
    let least = material.hourglass_viscosity.max(RIPPLE_SHARE * response.constants.ripple_speed());
    response.stressed.damping = rattling.at_least(least) * options.hourglass_damping;
}

#[inline(always)]
pub fn spare_linear_motion<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.stressed.stress =
        response.stressed.stress - response.velocity_gradient * response.stressed.damping;
}

/// Reflection in a free-slip wall cancels the part of the stress that spares rotation from damping. So it is spared in the
/// `approach` to that wall.
#[inline(always)]
pub fn spare_rotation<R: Real, const D: usize>(
    i: &Stressed<R, D>,
    wall: &Wall<R, D>,
    separation: Vector<R, D>,
    approach: Vector<R, D>,
) -> Vector<R, D> {
    approach.plus_scaled(
        (i.stress - i.stress.transposed()).apply(separation),
        (wall.no_slip - 1.0) / (i.damping * 2.0),
    )
}
