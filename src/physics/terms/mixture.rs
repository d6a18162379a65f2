//! Several fluids. All particles have one volume and one stiffness, so `excess` is continuous across an interface, and
//! a light fluid's sound is the faster. Each fluid keeps its stresses over its own density.
//!
//! A particle weighs a neighbour of another fluid by 2 rho_j/(rho_i + rho_j) in both sweeps (after Hu and Adams 2007).
//! So a heavy fluid takes a light one for a free surface, and is a wall to it.

use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::kernel::{Pair, cubic};

pub const MOST_FLUIDS: usize = 8;
/// How fast hourglass damping falls beside a less viscous fluid. It would straighten the kink that the velocity has there.
pub const KINK_RELIEF: f64 = 6.0;
/// The most that a particle's own shear exceeds the mean around it.
pub const SHARPEST_KINK: f64 = 4.0;
/// How much harder shifting keeps a particle from other fluids than from its own, so that they do not mingle.
pub const SEGREGATION: f64 = 0.05;
/// The mean moment of its own fluid over which a particle comes to count as a stray.
pub const STRAY_MOMENT: [f64; 2] = [0.3, 0.15];
/// What a support lacks of this fullness is empty. The rest is left to disorder.
pub const FILLED: f64 = 0.97;

/// What a particle makes of a neighbour of some fluid.
#[derive(Clone, Copy, Debug)]
pub struct Coupling {
    pub is_foreign: bool,
    pub weight: f64,
    /// The weight, times how much more than the particle the neighbour shears under one stress.
    pub softness: f64,
    /// The particle's part of the tension between them, over `Constants::surface_tension`.
    pub tension: f64,
}

impl Coupling {
    pub const ALIKE: Self = Self { is_foreign: false, weight: 1.0, softness: 0.0, tension: 0.0 };
}

/// Sums over the neighbours of other fluids.
#[derive(Clone, Copy)]
pub struct Foreign<R, const D: usize> {
    /// sum x_ij grad W, and what the weights took from it.
    pub moment: Matrix<R, D>,
    pub lacking: Matrix<R, D>,
    /// The share of the support that they fill, and its gradient.
    share: R,
    slope: Vector<R, D>,
    /// Sums of that share times `Coupling`'s values, and times dilation_j - dilation_i.
    softness: R,
    tension: R,
    dilation: R,
}

impl<R: Real, const D: usize> Foreign<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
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

    /// Returns the neighbour's part in the slope.
    #[inline(always)]
    pub fn add(&mut self, coupling: &Coupling, pair: Pair<R, D>, volume: R, dilation: R) -> Vector<R, D> {
        let ((value, slope), grad) = (cubic::<R, D>(pair.r), pair.separation * pair.factor);
        let (share, slope) = (value * volume, pair.separation * (slope * volume / pair.r));
        self.moment = self.moment.plus_outer(pair.separation, grad);
        self.lacking =
            self.lacking.plus_outer(pair.separation, grad * volume.constant(1.0 - coupling.weight));
        (self.share, self.slope) = (self.share + share, self.slope + slope);
        self.softness = self.softness + share * coupling.softness;
        self.tension = self.tension + share * coupling.tension;
        self.dilation = share.times_plus(dilation, self.dilation);
        slope
    }

    /// The velocity's gradient in the particle's own fluid, from the fit across the interface, and how much greater its
    /// shear is. Layers share their shear stress, and every other part of the gradient. `moment` is the fit's.
    #[inline(always)]
    pub fn own_gradient(&self, fitted: Matrix<R, D>, moment: Matrix<R, D>) -> (Matrix<R, D>, R) {
        // It fades where other fluids lie all around.
        let normal = self.slope * self.slope.length().max(self.share * 0.5).at_least(1e-6).inverse();
        let across = moment.apply(normal).dot(normal).at_least(0.1);
        let kink = (self.softness / across + 1.0).at_least(1.0 / SHARPEST_KINK).inverse();
        let shear = fitted.plus_transpose().apply(normal).rejected_from(normal);
        (fitted.plus_outer(shear * (kink - 1.0), normal), kink)
    }

    /// The share of its fluid's hourglass viscosity that the particle keeps.
    #[inline(always)]
    pub fn kept_damping(&self) -> R {
        (self.softness.at_least(0.0) * KINK_RELIEF + 1.0).inverse()
    }

    /// How far the particle's `excess` is above theirs.
    #[inline(always)]
    pub fn surplus(&self) -> R {
        self.dilation / self.share.at_least(0.1)
    }

    /// The tension of the surface beside the particle, and the share of that surface which is free.
    #[inline(always)]
    pub fn border(&self, constants: &Constants, fullness: R) -> [R; 2] {
        let (empty, free_tension) = (
            ((-fullness + FILLED).at_least(0.0) + 1e-3) * f64::from(!constants.sealed),
            constants.free_tension,
        );
        let inverse = (self.share + empty).at_least(1e-6).inverse();
        [(self.tension + empty * free_tension) * inverse, empty * inverse * f64::from(free_tension > 0.0)]
    }
}
