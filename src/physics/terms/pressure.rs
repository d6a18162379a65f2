//! The pressure, from Tait's equation of state. It acts as a part of the stress: sigma = -p I + the rest.

use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::declare::parameters;
use crate::physics::material::equation_of_state::pressure;

parameters! {}

#[inline(always)]
pub fn evaluate<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let stiffness = response.tuning.sound * response.tuning.sound;
    response.pressure = pressure(response.memory.excess) * stiffness;
    response.half_rise = (response.pressure - pressure(response.old_excess) * stiffness) * 0.5;
}

/// Makes one stress of the pressure and the extra stress.
#[inline(always)]
pub fn join_stress<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.stress.tensor = response.extra.tensor.plus_diagonal(-response.pressure);
    response.stress.hoop = response.extra.hoop - response.pressure;
}
