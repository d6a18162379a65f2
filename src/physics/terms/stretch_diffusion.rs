//! Diffusion of a polymer's stretch T, the trace of all its modes' states, where that differs sharply between neighbours.
//!
//! ```text
//! dT_i/dt = 2 kappa V sum s^2 (T_i - T_j) W'/r        s = (T_i - T_j) / (T_i + T_j + 6 G)
//! ```
//!
//! A stretched layer grows thinner than a spacing, but its particles keep their volume. Fresh ones come to lie between them,
//! and the stress turns to noise. With s^2, and a kappa that follows the roughness of the motion, a smooth field is left
//! alone. Each mode takes its share along its own stretch. To mix directions would stiffen a flow whose streamlines curve.

use super::pairs::{FluidPair, Loop, Sum};
use super::response::Response;
use crate::physics::algebra::{Matrix, Real};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::kernel::TINY_SQUARE;
use crate::physics::material::mode::VISCOUS_LIMIT;

parameters! {
    /// kappa, over h^2 times the root of the roughness.
    pub const STRETCH_DIFFUSIVITY: f64 = 1.5;
}

/// sum s^2 (T_i - T_j) W'/r over the particle's own fluid.
#[derive(Clone, Copy)]
pub struct StretchFlux<R, const D: usize>(R);

impl<R: Real, const D: usize> Sum<R, D> for StretchFlux<R, D> {
    const FLUID: Loop = Loop::Polymer;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self(like.constant(0.0))
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.facts.stretch_diffuses
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        if !pair.is_foreign() {
            let relaxed = 6.0 * pair.constants.material.least_modulus + TINY_SQUARE;
            let jump = pair.i.stretch - pair.j.stretch;
            let contrast = jump / (pair.i.stretch + pair.j.stretch + relaxed);
            self.0 = (contrast * contrast * jump).times_plus(pair.factor, self.0);
        }
    }
}

/// Finds what T gains in the step.
#[inline(always)]
pub fn measure<R: Real, const D: usize>(response: &mut Response<R, D>, flux: &StretchFlux<R, D>) {
    if response.constants.facts.stretch_diffuses {
        let spread = (response.roughness.sqrt() * response.dt * STRETCH_DIFFUSIVITY).at_most(VISCOUS_LIMIT);
        response.stretch_gain = flux.0 * spread * response.volume() * response.freedom() * 2.0;
    }
}

/// A mode's part in T.
#[inline(always)]
pub fn stretch<R: Real>(state: Matrix<R, 3>) -> R {
    state.trace().at_least(0.0)
}

/// A mode's state with its share of the gain. One that is hardly stretched has no direction to take it in.
#[inline(always)]
pub fn apply<R: Real, const D: usize>(
    response: &Response<R, D>,
    state: Matrix<R, 3>,
    modulus: f64,
) -> Matrix<R, 3> {
    let share = (stretch(state) / (response.own.stretch + TINY_SQUARE)).at_most(1.0);
    // This is G^2 (A - I) A. It vanishes where A does, so that a loss leaves A positive.
    let square = state.times(state) + state * share.constant(modulus);
    state + square * (response.stretch_gain * share / (square.trace() + modulus * modulus))
}
