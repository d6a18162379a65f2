//! The solvent's viscous stress: eta (k + k^T), where eta may depend on the shear rate. `material/rheology.rs` has its laws.

use super::response::Response;
use crate::physics::algebra::{Matrix, Real};
use crate::physics::declare::parameters;
use crate::physics::material::rheology::shear_rate;
use crate::physics::material::shift::slowing;

parameters! {}

/// The velocity's gradient in a ring, which also stretches and shears around the axis.
#[inline(always)]
pub fn ring_gradient<R: Real, const D: usize>(response: &Response<R, D>) -> Matrix<R, 3> {
    let mut whole: Matrix<R, 3> = response.own_gradient.resized();
    whole.0[2] = [response.swirl_shear.0[0], response.swirl_shear.0[1], response.hoop_rate];
    whole
}

/// Finds the shear rate, and the viscosity at that rate and temperature.
#[inline(always)]
pub fn measure<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.shear_rate = if response.constants.has_rings::<D>() {
        shear_rate(ring_gradient(response).plus_transpose())
    } else {
        shear_rate(response.own_gradient.plus_transpose())
    };
    let material = &response.constants.material;
    if response.constants.facts.shifts_viscosity {
        response.slowing = slowing(material.shift_slope, material.shift_bend, response.own.temperature);
        [response.viscosity, response.stored_viscosity] =
            material.shifted_viscosity(response.shear_rate, response.slowing);
    } else {
        response.viscosity = material.rheology.solvent.viscosity(response.shear_rate);
    }
}

#[inline(always)]
pub fn resist<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.extra.tensor = response.own_gradient.plus_transpose() * response.viscosity;
    response.extra.hoop = (response.hoop_rate + response.hoop_rate) * response.viscosity;
    response.extra.twist = response.swirl_shear * response.viscosity;
}
