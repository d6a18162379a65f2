//! Diffusion of density, which smooths the pressure and leaves a linear field alone (Antuono, Colagrossi, Marrone and Molteni 2010).
//!
//! ```text
//! d rho_i/dt = delta h c V sum (2 (rho_i - rho_j) - (grad rho_i + grad rho_j) . x_ij) W'/r
//! ```
//!
//! The first sweep finds the gradient, and the second takes the sum. Both run over the particle's own fluid alone, or
//! Laplace's pressure would leak.

use super::gradient::correction_matrix;
use super::pairs::{FluidPair, Loop, Sum};
use super::response::Response;
use super::{Stressed, Term};
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::tuning::Tuning;

parameters! {
    /// The mean of its fluid's moments over which a particle comes to count as alone. A sheet one
    /// particle thick has about 0.2.
    pub const LONE_MOMENT: [f64; 2] = [0.2, 0.1];
}

/// sum (dilation_j - dilation_i) grad W.
#[derive(Clone, Copy)]
pub struct DensityChanges<R, const D: usize>(Vector<R, D>);

impl<R: Real, const D: usize> Sum<R, D> for DensityChanges<R, D> {
    const FLUID: Loop = Loop::Second;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self(Vector::zero(like))
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.options.density_diffusion > 0.0
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        if !pair.is_foreign() {
            self.0 =
                self.0.plus_scaled(pair.span.separation * pair.factor, pair.j.dilation - pair.i.dilation);
        }
    }
}

/// A particle with next to none of its fluid around it has no neighbours to pass an error of density to. This is the share
/// of that error which it drops in a step, for that fluid's `moment`. Sound crosses the particle in the time that it takes.
#[inline(always)]
pub fn lone_share<R: Real, const D: usize>(response: &Response<R, D>, moment: Matrix<R, D>) -> R {
    (response.mean_of(moment).ramp(LONE_MOMENT[0], LONE_MOMENT[1]) * response.dt * response.tuning.sound)
        .at_most(1.0)
}

/// A lone drop holds no pressure.
#[inline(always)]
pub fn relax_lone_drop<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if response.constants.options.density_diffusion > 0.0 {
        let excess = response.memory.excess;
        response.memory.excess = excess - excess * lone_share(response, response.all_fluid);
    }
}

/// Finds the gradient of density. It is exact for a linear field beside a wall or an interface too.
#[inline(always)]
pub fn fit_slope<R: Real, const D: usize>(response: &mut Response<R, D>, changes: &DensityChanges<R, D>) {
    if response.constants.options.density_diffusion > 0.0 {
        let (volume, density) = (response.volume(), response.density());
        response.stressed.slope =
            correction_matrix(response.own_fluid, volume).apply(changes.0) * (-volume * density * density);
    }
}

/// A pair's part in the sum, over W'/r.
#[inline(always)]
pub fn jump<R: Real, const D: usize>(i: &Stressed<R, D>, j: &Stressed<R, D>, separation: Vector<R, D>) -> R {
    let linear = (i.slope + j.slope).dot(separation);
    (i.excess - j.excess).times_plus(linear.constant(2.0), -linear)
}

/// The rate of change of density, from the whole sum.
#[inline(always)]
pub fn rate<R: Real>(constants: &Constants, tuning: &Tuning, sum: R) -> R {
    let delta = constants.options.density_diffusion * f64::from(Term::DensityDiffusion.acts(constants));
    sum * (delta * constants.facts.volume * tuning.sound)
}
