//! The velocity's gradient, and the correction that makes it exact for a linear field.
//!
//! ```text
//! M_i^-1 = -V sum x_ij (x) grad W        k_i = V sum (v_j - v_i) (x) M_i grad W
//! ```

use super::pairs::{FluidPair, Loop, Sum, WallPair};
use super::response::Response;
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::nearness::nearness;

parameters! {
    /// Determinants of the moment matrix between which its inverse comes to be trusted. A full support
    /// has 1, and a flat free surface about 0.3.
    pub const TRUSTED_MOMENT: [f64; 2] = [0.02, 0.06];
    /// The share of M - I that forces go without beside a no-slip wall. More would unsettle a lattice at rest.
    pub const NO_SLIP_SHARE: f64 = 0.5;
    /// That share beside a free-slip wall, whose reflection cancels much of the error. More would drag on bodies, and with
    /// half as much, still water stirs now and then.
    pub const FREE_SLIP_SHARE: f64 = 0.3;
}

/// Sums over one kind of neighbour, each still to be multiplied by the particle's volume.
#[derive(Clone, Copy)]
pub struct Moments<R, const D: usize> {
    /// sum x_ij grad W.
    pub moment: Matrix<R, D>,
    /// sum (v_j - v_i) grad W.
    pub gradient: Matrix<R, D>,
    /// sum |v_j - v_i|^2 W'/r.
    pub spread: R,
}

impl<R: Real, const D: usize> Moments<R, D> {
    #[inline(always)]
    fn add(&mut self, constants: &Constants, separation: Vector<R, D>, factor: R, approach: Vector<R, D>) {
        let (options, grad) = (&constants.options, separation * factor);
        if options.gradient_correction || options.density_diffusion > 0.0 {
            self.moment = self.moment.plus_outer(separation, grad);
        }
        self.gradient = self.gradient.plus_outer(approach, grad);
        if options.hourglass_damping > 0.0 || options.targeted_viscosity {
            self.spread = approach.dot(approach).times_plus(factor, self.spread);
        }
    }
}

impl<R: Real, const D: usize> Sum<R, D> for Moments<R, D> {
    const FLUID: Loop = Loop::Second;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self { moment: Matrix::zero(like), gradient: Matrix::zero(like), spread: like.constant(0.0) }
    }

    #[inline(always)]
    fn is_on(_: &Constants) -> bool {
        true
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        self.add(pair.constants, pair.span.separation, pair.weighted(), pair.approach());
    }
}

#[derive(Clone, Copy)]
pub struct WallMoments<R, const D: usize> {
    /// The sums over no-slip walls, with the velocity mirrored.
    pub no_slip: Moments<R, D>,
    /// sum x_ij grad W over free-slip walls, which say nothing of the velocity's gradient.
    pub free_slip: Matrix<R, D>,
    /// sum (v_j - v_i) grad W over all walls, for the motion across them alone.
    pub across: Matrix<R, D>,
}

impl<R: Real, const D: usize> Sum<R, D> for WallMoments<R, D> {
    const FLUID: Loop = Loop::Never;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self { no_slip: Moments::new(like), free_slip: Matrix::zero(like), across: Matrix::zero(like) }
    }

    #[inline(always)]
    fn is_on(_: &Constants) -> bool {
        true
    }

    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        let (facts, separation, mut factor) = (&pair.constants.facts, pair.span.separation, pair.factor);
        let grad = separation * factor;
        self.across = self.across.plus_outer(pair.across, grad);
        if facts.walls_slip {
            self.free_slip = self.free_slip.plus_outer(separation, grad * (-pair.wall.no_slip + 1.0));
            factor = factor * pair.wall.no_slip;
        }
        if facts.walls_stick {
            self.no_slip.add(pair.constants, separation, factor, pair.mirrored);
            if pair.constants.options.second_order_walls {
                // The bend is fitted to other particles. In a rate of stretching along the wall, it would feed a wave in a taut polymer.
                let (wall, grad) = (pair.wall, separation * factor);
                self.no_slip.gradient = self
                    .no_slip
                    .gradient
                    .plus_outer(wall.bend(pair.constants, separation), wall.across(grad) - grad);
            }
        }
    }
}

/// M for a sum of x_ij grad W. It fades to the identity where the moment matrix is near singular.
#[inline(always)]
pub fn correction_matrix<R: Real, const D: usize>(moment: Matrix<R, D>, volume: R) -> Matrix<R, D> {
    let (adjugate, determinant) = (moment.mirrored() * -volume).adjugate();
    let trust = determinant.ramp(TRUSTED_MOMENT[0], TRUSTED_MOMENT[1]);
    (adjugate * (trust / determinant.at_least(TRUSTED_MOMENT[0]))).plus_diagonal(-trust + 1.0)
}

/// Finds M and k.
#[inline(always)]
pub fn correct<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    fluid: &Moments<R, D>,
    walls: &WallMoments<R, D>,
) {
    let (Constants { options, facts, .. }, volume) = (response.constants, response.volume());
    let mut fitting = Matrix::identity(volume);
    if options.gradient_correction {
        fitting = correction_matrix(fluid.moment + walls.no_slip.moment, volume);
        response.correction = fitting;
        if facts.walls_slip || facts.mixed {
            response.correction =
                correction_matrix(response.all_fluid + walls.no_slip.moment + walls.free_slip, volume);
        }
        if facts.mixed {
            response.lopsided =
                correction_matrix(fluid.moment + walls.no_slip.moment + walls.free_slip, volume)
                    - response.correction;
        }
    }
    if facts.walls_stick {
        // A mirrored velocity doubles the difference that a neighbour makes, so this is twice the walls' share of the fit.
        response.grip = fitting.contract(walls.no_slip.moment) * volume * (-2.0 / D as f64);
    }
    response.velocity_gradient = (fluid.gradient + walls.no_slip.gradient).times(fitting) * volume;
}

/// A wall fills the support, but not as fluid would. Correcting wholly for that would stir still water.
#[inline(always)]
pub fn fade_at_walls<R: Real, const D: usize>(response: &mut Response<R, D>, walls: &WallMoments<R, D>) {
    if response.constants.options.gradient_correction {
        let (volume, correction) = (response.volume(), response.correction);
        let no_slip = nearness(walls.no_slip.moment.trace() * -volume) * NO_SLIP_SHARE;
        let free_slip = nearness(walls.free_slip.trace() * -volume) * FREE_SLIP_SHARE;
        let plain = no_slip.max(free_slip) * (-response.near_surface + 1.0);
        response.correction = correction + (Matrix::identity(volume) - correction) * plain;
    }
}

/// Finds how much of the neighbours' relative motion the fit leaves.
#[inline(always)]
pub fn measure_roughness<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    fluid: &Moments<R, D>,
    walls: &WallMoments<R, D>,
) {
    let linear = response.velocity_gradient.contract(fluid.gradient + walls.no_slip.gradient);
    response.roughness = (-(fluid.spread + walls.no_slip.spread + linear) * response.volume()).at_least(0.0);
}

/// Forces take the same M as continuity, which makes the one the adjoint of the other.
#[inline(always)]
pub fn correct_stress<R: Real, const D: usize>(response: &mut Response<R, D>) {
    response.stressed.stress = response.stress.tensor.times(response.stress_weight());
}
