//! Several fluids. All particles have one volume and one stiffness, so `excess` is continuous across an interface, and
//! a light fluid's sound is the faster. Each fluid keeps its stresses over its own density.
//!
//! A particle weighs a neighbour of another fluid by 2 rho_j/(rho_i + rho_j) in both sweeps (after Hu and Adams 2007).
//! So a heavy fluid takes a light one for a free surface, and is a wall to it.

use super::Stressed;
use super::density_diffusion::lone_share;
use super::gradient::{Moments, WallMoments};
use super::pairs::{FluidPair, Loop, Sum};
use super::response::Response;
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::kernel::cubic;

parameters! {
    pub const MOST_FLUIDS: usize = 8;
    /// The most that a particle's own shear exceeds the mean around it.
    pub const SHARPEST_KINK: f64 = 4.0;
}

/// Sums over the neighbours of other fluids.
#[derive(Clone, Copy)]
pub struct Foreign<R, const D: usize> {
    /// sum x_ij grad W, and what the weights took from it.
    moment: Matrix<R, D>,
    lacking: Matrix<R, D>,
    /// The share of the support that they fill, and its gradient.
    pub share: R,
    slope: Vector<R, D>,
    /// Sums of that share times `Coupling`'s values, and times dilation_j - dilation_i.
    pub softness: R,
    pub tension: R,
    dilation: R,
}

/// The share of the support that a neighbour fills, and its gradient.
#[inline(always)]
pub fn filling<R: Real, const D: usize>(pair: &FluidPair<R, D>) -> (R, Vector<R, D>) {
    let (value, slope) = cubic::<R, D>(pair.span.r);
    (value * pair.volume(), pair.span.separation * (slope * pair.volume() / pair.span.r))
}

impl<R: Real, const D: usize> Sum<R, D> for Foreign<R, D> {
    const FLUID: Loop = Loop::First;

    #[inline(always)]
    fn new(like: R) -> Self {
        let (zero, none) = (like.constant(0.0), Matrix::zero(like));
        Self {
            moment: none,
            lacking: none,
            share: zero,
            slope: Vector::zero(like),
            softness: zero,
            tension: zero,
            dilation: zero,
        }
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.facts.mixed
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        if !pair.is_foreign() {
            return;
        }
        let ((share, slope), separation, coupling) = (filling(pair), pair.span.separation, pair.coupling);
        let grad = separation * pair.factor;
        self.moment = self.moment.plus_outer(separation, grad);
        self.lacking = self.lacking.plus_outer(separation, grad * share.constant(1.0 - coupling.weight));
        (self.share, self.slope) = (self.share + share, self.slope + slope);
        self.softness = self.softness + share * coupling.softness;
        self.tension = self.tension + share * coupling.tension;
        self.dilation = share.times_plus(pair.j.dilation - pair.i.dilation, self.dilation);
    }
}

/// Finds the moment over all fluid without its weights, and over the particle's own.
#[inline(always)]
pub fn separate<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    foreign: &Foreign<R, D>,
    fluid: &Moments<R, D>,
) {
    (response.all_fluid, response.own_fluid) = (fluid.moment, fluid.moment);
    if response.constants.facts.mixed {
        response.all_fluid = fluid.moment + foreign.lacking;
        response.own_fluid = response.all_fluid - foreign.moment;
    }
}

/// Density diffuses within a fluid alone, so a stray takes its pressure from the others.
#[inline(always)]
pub fn relax_stray<R: Real, const D: usize>(response: &mut Response<R, D>, foreign: &Foreign<R, D>) {
    if response.constants.facts.mixed {
        let surplus = foreign.dilation / foreign.share.at_least(0.1);
        response.memory.excess = response.memory.excess - surplus * lone_share(response, response.own_fluid);
    }
}

/// Finds the velocity's gradient in the particle's own fluid, from the fit across the interface. Layers share their shear
/// stress, and every other part of the gradient.
#[inline(always)]
pub fn share_shear<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    foreign: &Foreign<R, D>,
    fluid: &Moments<R, D>,
    walls: &WallMoments<R, D>,
) {
    if !response.constants.facts.mixed {
        return;
    }
    let (fitted, moment) =
        (response.velocity_gradient, (fluid.moment + walls.no_slip.moment).mirrored() * -response.volume());
    // The normal fades where other fluids lie all around.
    let normal = foreign.slope * foreign.slope.length().max(foreign.share * 0.5).at_least(1e-6).inverse();
    let across = moment.apply(normal).dot(normal).at_least(0.1);
    response.kink = (foreign.softness / across + 1.0).at_least(1.0 / SHARPEST_KINK).inverse();
    let shear = fitted.plus_transpose().apply(normal).rejected_from(normal);
    response.own_gradient = fitted.plus_outer(shear * (response.kink - 1.0), normal);
}

/// Shear is corrected by the M that has the weights.
#[inline(always)]
pub fn correct_shear<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if response.constants.facts.mixed {
        let extra = response.extra.tensor;
        let deviator = extra.plus_diagonal(extra.trace() * (-1.0 / D as f64));
        response.stressed.stress = response.stressed.stress + deviator.times(response.lopsided);
    }
}

/// A neighbour of another fluid, as the second sweep takes it. The weight acts on the pair's sum. With it all on the
/// neighbour, a ring's terms still cancel.
#[inline(always)]
pub fn weighted<R: Real, const D: usize>(
    i: &Stressed<R, D>,
    j: &Stressed<R, D>,
    weight: R,
) -> Stressed<R, D> {
    Stressed {
        stress: j.stress * weight + i.stress * (weight - 1.0),
        hoop: j.hoop * weight + i.hoop * (weight - 1.0),
        ..*j
    }
}
