//! The stored stress of a polymer or a plastic. Each mode follows the upper-convected derivative, and their stresses add.
//! `material/mode.rs` has their laws.

use super::response::Response;
use super::stretch_diffusion;
use super::viscosity::ring_gradient;
use crate::physics::algebra::{Matrix, Real};
use crate::physics::declare::parameters;
use crate::physics::material::mode::PolymerLaw;
use crate::physics::material::rheology::PolymerStates;

parameters! {
    /// The rate at which a frozen fluid's stress relaxes, over that at which its particles change places. The stress gives no
    /// stiffness against such motion, so one that stayed would feed it.
    pub const REARRANGEMENT: f64 = 10.0;
}

/// Advances each mode's state through the step, and adds its stress.
#[inline(always)]
pub fn advance<R: Real, const D: usize>(response: &mut Response<R, D>, states: &mut impl PolymerStates<R>) {
    if response.constants.has_rings::<D>() {
        let mut stress: Matrix<R, 3> = response.extra.tensor.resized();
        stress.0[2] = [response.extra.twist.0[0], response.extra.twist.0[1], response.extra.hoop];
        stress = add_modes(response, states, ring_gradient(response), stress);
        (response.extra.tensor, response.extra.hoop) = (stress.resized(), stress.0[2][2]);
        (response.extra.twist.0[0], response.extra.twist.0[1]) = (stress.0[2][0], stress.0[2][1]);
    } else {
        response.extra.tensor = add_modes(response, states, response.own_gradient, response.extra.tensor);
    }
}

#[inline(always)]
fn add_modes<R: Real, const D: usize, const E: usize>(
    response: &mut Response<R, D>,
    states: &mut impl PolymerStates<R>,
    gradient: Matrix<R, E>,
    mut stress: Matrix<R, E>,
) -> Matrix<R, E> {
    let (constants, stretching) = (response.constants, gradient.plus_transpose());
    response.next.stretch = response.dt.constant(0.0);
    for (mode, polymer) in constants.material.rheology.modes().iter().enumerate() {
        let (mut state, diffuses) =
            (states.get(mode), constants.facts.stretch_diffuses && !polymer.is_auxiliary());
        if diffuses {
            state = stretch_diffusion::apply(response, state, polymer.modulus);
        }
        let slowing = if let PolymerLaw::Viscous = polymer.law {
            let loosening = response.roughness.sqrt() * (REARRANGEMENT / polymer.modulus);
            (response.stored_viscosity.at_least(1e-12).inverse() + loosening).inverse()
        } else {
            response.slowing
        };
        let aged = if constants.facts.shifts_viscosity { response.dt / slowing } else { response.dt };
        state = polymer.advance_slowed(state, gradient, response.dt, aged);
        states.set(mode, state);
        if diffuses {
            response.next.stretch = response.next.stretch + stretch_diffusion::stretch(state);
        }
        let own = polymer.acting_stress(state, stretching);
        stress = stress + own;
        response.elastic_rate = response.elastic_rate
            + polymer.step_rate(own.contract(own).sqrt(), slowing, constants.options.courant);
    }
    stress
}
