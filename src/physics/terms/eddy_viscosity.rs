//! The viscosity of the eddies that particles cannot show, by Prandtl's mixing length:
//!
//! ```text
//! nu_t = (kappa b)^2 min(S, W)^2/max(S, W)
//! ```
//!
//! S and W are the rates of shear and of spin, which are equal in a shear layer. So it is zero in a potential flow, and in
//! fluid that turns as one. The clearance b is the distance to the nearest wall, free surface or other fluid.

use super::pairs::{FluidPair, Loop, Sum, WallPair};
use super::response::Response;
use crate::physics::algebra::Real;
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;

parameters! {
    pub const KARMAN: f64 = 0.41;
    /// In smoothing lengths. The velocity's gradient is smoothed over as much, so it cannot follow a logarithm any nearer to a wall.
    pub const LEAST_CLEARANCE: f64 = 1.0;
    /// nu_t over the fluid's own viscosity, between which a flow turns turbulent. A laminar stream reaches the first at a Reynolds number of 500.
    pub const TRANSITION: [f64; 2] = [30.0, 60.0];
}

/// One over the shortest way to a boundary that leads through a neighbour.
#[derive(Clone, Copy)]
pub struct Closeness<R, const D: usize>(R);

impl<R: Real, const D: usize> Closeness<R, D> {
    /// A way through the rim of the support counts as far longer, so that it makes no jump as the neighbour leaves.
    #[inline(always)]
    fn add(&mut self, way: R, r: R, factor: R) {
        let (closeness, zero) =
            ((way.at_least(0.01) + (r - 1.5).at_least(0.0) * 8.0).inverse(), r.constant(0.0));
        // A particle is no neighbour of its own.
        self.0 = self.0.max(factor.if_below(zero, r.if_below(r.constant(0.01), zero, closeness), zero));
    }
}

impl<R: Real, const D: usize> Sum<R, D> for Closeness<R, D> {
    const FLUID: Loop = Loop::Second;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self(like.constant(0.0))
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.has_eddies()
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        let r = pair.span.r;
        self.add(if pair.is_foreign() { r * 0.5 } else { r + pair.j.clearance }, r, pair.factor);
    }

    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        self.add(pair.span.r - pair.wall.depth, pair.span.r, pair.factor);
    }
}

/// The clearance spreads by a neighbour in each step, which is far faster than any boundary moves.
#[inline(always)]
pub fn mix<R: Real, const D: usize>(response: &mut Response<R, D>, sums: &Closeness<R, D>) {
    let Some(greatest) = response.constants.facts.greatest_clearance else { return };
    let surface = response.near_surface
        * response.freedom()
        * (f64::from(!response.constants.facts.sealed) / response.constants.facts.spacing);
    response.next.clearance = sums.0.max(surface).at_least(greatest.recip()).inverse();
    let (gradient, shear) = (response.own_gradient, response.shear_rate);
    let turning = gradient - gradient.transposed();
    let spin = (turning.contract(turning) * 0.5).sqrt();
    let scale = response.next.clearance.at_least(LEAST_CLEARANCE) * spin.min(shear) * KARMAN;
    let eddy = scale * scale / spin.max(shear).at_least(1e-12);
    let eddy = eddy * (eddy / response.viscosity.at_least(1e-20)).ramp(TRANSITION[0], TRANSITION[1]);
    response.viscosity = response.viscosity + eddy;
    response.extra.tensor = response.extra.tensor + gradient.plus_transpose() * eddy;
    response.extra.hoop = response.extra.hoop + response.hoop_rate * eddy * 2.0;
    response.extra.twist = response.extra.twist.plus_scaled(response.swirl_shear, eddy);
}
