//! Viscosities that the fluid does not have. The default scheme damps only sound and splashes. The paper's uses
//! Monaghan's viscosity, which damps every pair that is closing.

use super::Stressed;
use super::gradient::{Moments, WallMoments};
use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::declare::parameters;

parameters! {
    /// The viscosity of compression, over rho c h. It damps sound and leaves shear alone (Sun, Pilloton,
    /// Antuono and Colagrossi 2023).
    pub const BULK_VISCOSITY: f64 = 0.3;
    /// The mean of M's diagonal beyond which that is reduced. M would otherwise make a clump of spray too stiff for the step.
    pub const STIFFEST: f64 = 1.5;
    /// The shear viscosity at a free surface, over h/c times the mean square of the velocity that a
    /// linear fit leaves. In smooth flow that falls as h^5.
    pub const SPLASH_VISCOSITY: f64 = 2.0;
    /// The limit of that viscosity, over c h.
    pub const LARGEST_SPLASH_VISCOSITY: f64 = 0.05;
    /// The fullness over which it fades in.
    pub const SPLASH_FULLNESS: [f64; 2] = [0.99, 0.9];
}

/// Finds the viscosity that stands for the eddies which a thin, fast sheet or a splash has no particles to show.
#[inline(always)]
pub fn measure_splash<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    fluid: &Moments<R, D>,
    walls: &WallMoments<R, D>,
) {
    if !response.constants.options.targeted_viscosity || response.constants.facts.sealed {
        return;
    }
    let (walls, sound) = (&walls.no_slip, response.tuning.sound);
    let linear = response.velocity_gradient.contract(fluid.gradient + walls.gradient);
    let roughness = (-(fluid.spread + walls.spread + linear) * response.volume()).at_least(0.0);
    // Without shifting nothing has measured the fullness, and it acts everywhere.
    let exposure = response.fullness.ramp(SPLASH_FULLNESS[0], SPLASH_FULLNESS[1]);
    response.splash_viscosity = (roughness * exposure * (SPLASH_VISCOSITY / sound))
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

#[inline(always)]
pub fn damp_sound<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if response.constants.options.targeted_viscosity {
        let stiffness = (response.correction.trace() * (1.0 / (STIFFEST * D as f64))).at_least(1.0);
        let bulk = response.divergence * (BULK_VISCOSITY * response.tuning.sound) / (stiffness * stiffness);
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
