//! Viscosities that the fluid does not have. The default scheme damps only sound and splashes. The paper's uses
//! Monaghan's viscosity, which damps every pair that is closing.

use super::Stressed;
use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::declare::parameters;

parameters! {
    /// The viscosity of compression, over rho c h. It damps sound and leaves shear alone (Sun, Pilloton,
    /// Antuono and Colagrossi 2023).
    pub const BULK_VISCOSITY: f64 = 0.3;
    /// The shear viscosity at a free surface, over h/c times the mean square of the velocity that a
    /// linear fit leaves. In smooth flow that falls as h^5.
    pub const SPLASH_VISCOSITY: f64 = 2.0;
    /// The limit of that viscosity, over c h.
    pub const LARGEST_SPLASH_VISCOSITY: f64 = 0.05;
}

/// Finds the viscosity that stands for the eddies which a thin, fast sheet or a splash has no particles to show.
#[inline(always)]
pub fn measure_splash<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if !response.constants.options.targeted_viscosity || response.constants.facts.sealed {
        return;
    }
    let sound = response.tuning.sound;
    response.splash_viscosity = (response.roughness * response.near_surface * (SPLASH_VISCOSITY / sound))
        .at_most(LARGEST_SPLASH_VISCOSITY * sound)
        * response.freedom();
}

#[inline(always)]
pub fn damp_splash<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if response.constants.options.targeted_viscosity {
        let (stress, viscosity) = (&mut response.stress, response.splash_viscosity);
        stress.tensor = stress.tensor + response.velocity_gradient.plus_transpose() * viscosity;
        stress.hoop = stress.hoop + response.hoop_rate * viscosity * 2.0;
    }
}

/// The solvent damps sound with twice its viscosity, so this adds only the rest. The step could not bear both in full.
#[inline(always)]
pub fn damp_sound<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if response.constants.options.targeted_viscosity {
        let lacking = (response.viscosity * -2.0 + BULK_VISCOSITY * response.tuning.sound).at_least(0.0);
        let bulk = response.divergence * lacking;
        response.stress.tensor = response.stress.tensor.plus_diagonal(bulk);
        response.stress.hoop = response.stress.hoop + bulk;
    }
}

/// Monaghan's Pi_ij with equal linear and quadratic coefficients. `closing` is -v_ij . x_ij, and at least zero.
#[inline(always)]
pub fn monaghan<R: Real, const D: usize>(
    i: &Stressed<R, D>,
    j: &Stressed<R, D>,
    closing: R,
    r_square: R,
) -> R {
    let softened = r_square + 0.01;
    (i.half_sound_speed + j.half_sound_speed).times_plus(softened, closing)
        * (closing * (i.viscosity + j.viscosity))
        / (softened * softened * (i.excess + 2.0 + j.excess))
}
