//! The work that the forces between fluid particles take from their motion. It does not act on the flow, but closes the
//! budget that the history calls `total_energy`.

use super::gradient::Moments;
use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::declare::parameters;

parameters! {}

/// It takes the step's mean pressure.
#[inline(always)]
pub fn account<R: Real, const D: usize>(response: &mut Response<R, D>, fluid: &Moments<R, D>) {
    let (stressed, dt) = (response.stressed, response.dt);
    let midway = stressed.stress + response.stress_weight() * response.half_rise;
    let power = midway.contract(fluid.gradient) - fluid.spread * stressed.damping;
    response.memory.work = response.memory.work + power * response.constants.facts.volume * dt;
    if response.constants.has_rings::<D>() {
        response.memory.work = response.memory.work
            + (response.stress.hoop + response.half_rise) * response.hoop_divergence * dt
                / response.density();
    }
}
