//! Near a free surface, pressure and continuity take only a part of the correction M.
//!
//! ```text
//! M_p = I + E / (1 + a |E|^2)        E = M - I
//! ```
//!
//! With the whole of M, density is no function of the particles' positions. A particle can then sink from the surface into a
//! tighter packing at no cost, and gravity pays for a current. With none of M, the surface resists every strain and damps
//! waves. M_p keeps small corrections, and about halves that of the top layer. Shear keeps the whole of M, as k does.

use super::response::Response;
use crate::physics::algebra::{Matrix, Real};
use crate::physics::declare::parameters;

parameters! {
    /// The factor a in a fluid whose viscosity stills such currents, where that of water is 1. It bounds M_p, which
    /// would otherwise make spray and thin folds too stiff for the step.
    pub const LEAST_RESTRAINT: f64 = 0.05;
    /// The |E| that the limits of the step allow for. A flat surface has about that, and the crease of a fold more.
    pub const BORNE_CORRECTION: f64 = 1.5;
}

/// Turns the response's M into M_p. The paper's scheme, which has neither shifting nor the targeted viscosity, keeps M.
#[inline(always)]
pub fn restrain<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let constants = response.constants;
    if constants.shifts() || constants.options.targeted_viscosity {
        let one = response.dt.constant(1.0);
        let error = response.correction.plus_diagonal(-one);
        let square = error.contract(error);
        response.stiffening = (square * BORNE_CORRECTION.powi(-2)).at_least(1.0).sqrt();
        response.restraint =
            square * response.near_surface * constants.material.inertial.max(LEAST_RESTRAINT);
        response.correction = response.correction - error * (response.restraint / (response.restraint + 1.0));
    }
}

/// M - M_p.
#[inline(always)]
pub fn withheld<R: Real, const D: usize>(response: &Response<R, D>) -> Matrix<R, D> {
    response.correction.plus_diagonal(response.dt.constant(-1.0)) * response.restraint
}

/// What M multiplies a sum along the radius by.
#[inline(always)]
pub fn radial_part<R: Real, const D: usize>(Matrix(m): Matrix<R, D>) -> R {
    m[0][0] - m[0][1] * m[1][0] / m[1][1]
}

/// The share of a ring's stretching that continuity sees. It is restrained as the radial gradient is.
#[inline(always)]
pub fn hoop_share<R: Real, const D: usize>(response: &Response<R, D>) -> R {
    radial_part(response.correction) / radial_part(response.correction + withheld(response))
}

/// Gives the rest of M back to the traceless part of the extra stress. Its mean stays with the pressure, which it cancels
/// in a drop at rest.
#[inline(always)]
pub fn release_shear<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (extra, density) = (response.extra, response.density());
    let mean = extra.tensor.trace() * (1.0 / D as f64);
    let shear = extra.tensor.plus_diagonal(-mean) * (density * density).inverse();
    response.stressed.stress = response.stressed.stress + shear.times(withheld(response));
    if response.constants.has_rings::<D>() {
        let restrained = response.stress.hoop - (extra.hoop - mean);
        response.stress.hoop = response.stress.hoop + restrained * (hoop_share(response) - 1.0);
    }
}
