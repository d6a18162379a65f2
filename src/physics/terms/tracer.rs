//! Diffusion of the tracer, by Brookshaw's (1985) form of the Laplacian:
//!
//! ```text
//! dc_i/dt = V sum 2 D_ij (c_i - c_j) W'/r
//! ```
//!
//! D_ij is the harmonic mean of the two fluids' diffusivities, so the flux is continuous across an interface. None passes
//! through a wall or a free surface.

use super::pairs::{FluidPair, Loop, Sum};
use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;

parameters! {}

/// sum D_ij (c_i - c_j) W'/r.
#[derive(Clone, Copy)]
pub struct TracerFlux<R, const D: usize>(R);

impl<R: Real, const D: usize> Sum<R, D> for TracerFlux<R, D> {
    const FLUID: Loop = Loop::Second;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self(like.constant(0.0))
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.facts.tracer_diffuses
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        let (own, other) = (pair.constants.material.tracer_diffusivity, pair.material.tracer_diffusivity);
        let diffusivity = if pair.is_foreign() { 2.0 * own * other / (own + other).max(1e-30) } else { own };
        let mut factor = pair.factor * diffusivity;
        if pair.constants.has_rings::<D>() {
            // The flux between two rings passes at their mean radius.
            factor = factor * (pair.span.separation.0[0] / pair.i.ring.radius * -0.5 + 1.0);
        }
        self.0 = (pair.i.tracer - pair.j.tracer).times_plus(factor, self.0);
    }
}

#[inline(always)]
pub fn diffuse<R: Real, const D: usize>(response: &mut Response<R, D>, flux: &TracerFlux<R, D>) {
    response.next.tracer =
        response.own.tracer + flux.0 * (2.0 * response.constants.facts.volume) * response.dt;
}
