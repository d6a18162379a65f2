//! The particles in the buffer of an inlet or an outlet, which stand for fluid that goes on unchanged; see `opening.rs`.

use super::response::Response;
use crate::physics::algebra::{Matrix, Real};
use crate::physics::declare::parameters;
use crate::physics::nearness::LOPSIDED;

parameters! {}

/// A buffer is not to be corrected for its missing back.
#[inline(always)]
pub fn uncorrect<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (constants, buffered, correction) = (response.constants, response.buffered, response.correction);
    if constants.facts.has_openings {
        let lean = response.crowding.dot(buffered.normal);
        let cut = if constants.shifts() { lean.ramp(0.0, LOPSIDED) } else { buffered.share() };
        response.correction = correction + (Matrix::identity(cut) - correction) * cut;
    }
}

/// Nothing changes along a buffer, and one that holds a pressure is not compressed. That leaves the gradient that the material feels.
#[inline(always)]
pub fn hold<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (normal, gradient) = (response.buffered.normal, response.velocity_gradient);
    if response.constants.facts.has_openings {
        response.divergence = response.divergence - response.divergence * response.buffered.holds_pressure;
        response.velocity_gradient =
            gradient.plus_outer(gradient.apply(normal), normal * response.dt.constant(-1.0));
    }
    response.own_gradient = response.velocity_gradient;
}
