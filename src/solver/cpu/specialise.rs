//! Compiles a pair loop once for each common set of options. Every copy computes the same.
//!
//! A copy has no branch in it, and is a function of its own. Inlined into a sweep, it would lose
//! registers to the code around it and run at half the speed.

use super::block::{Neighbour, Reader};
use super::lanes::Lanes;
use super::pack::MotionPack;
use super::search::Points;
use crate::physics::algebra::Vector;
use crate::physics::constants::Constants;
use crate::physics::screen::Screen;
use crate::scene::Knots;
use crate::solver::space::Space;
use fearless_simd::Simd;

#[inline(never)]
fn apart<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}

const ALL: [bool; 6] = [true; 6];
const NONE: [bool; 6] = [false; 6];

/// Whether each ingredient that the default recipe adds to the paper's is on.
#[inline(always)]
fn extras(constants: &Constants) -> [bool; 6] {
    [
        constants.average_knots,
        constants.gradient_correction,
        constants.shifts(),
        constants.density_diffusion > 0.0,
        constants.hourglass_damping > 0.0,
        constants.targeted_viscosity,
    ]
}

/// The same constants, in a form from which the compiler can tell that the extras are all `on` or all off.
#[inline(always)]
fn known(constants: &Constants, on: bool, isotropic: bool) -> Constants {
    // All kernels that are not cut are alike to a pair loop.
    let known = Constants {
        knots: Knots::AAdaptive,
        isotropic,
        thin_walls: false,
        axisymmetric: false,
        mixed: false,
        surface_tension: 0.0,
        ..*constants
    };
    for extra in extras(&known) {
        assert!(extra == on);
    }
    known
}

/// A block's positions, in the quickest form that serves.
#[derive(Clone, Copy)]
pub enum BlockPositions<S: Simd, const D: usize> {
    Paged(Vector<Lanes<S>, D>),
    Fixed(Points<S, D>),
}

impl<S: Simd, const D: usize> BlockPositions<S, D> {
    /// From a neighbour to each particle of the block.
    #[inline(always)]
    pub fn separation(&self, other: &MotionPack<D>, from: Neighbour<S>) -> Vector<Lanes<S>, D> {
        match self {
            Self::Paged(points) => *points - from.vector(&other.paged),
            Self::Fixed(points) => points.separation(other, from.lane),
        }
    }
}

/// Runs `pair_loop`, which must be marked `#[inline(always)]`. Unless some particle of the block has a
/// screen, it is told that there are no thin walls, and unless the block is `mixed`, that there is one fluid.
#[inline(always)]
pub fn specialised<S: Simd, const D: usize, T>(
    simd: S,
    (constants, space, mixed): (&Constants, &Space, bool),
    (points, screen): (&Points<S, D>, &Screen<Lanes<S>, D>),
    pair_loop: impl Fn(&Constants, BlockPositions<S, D>) -> T,
) -> T {
    macro_rules! copy {
        ($constants:expr, $positions:expr) => {
            apart(
                simd,
                #[inline(always)]
                || pair_loop(&$constants, $positions),
            )
        };
    }
    use BlockPositions::{Fixed, Paged};
    let thin_walls = constants.thin_walls && screen.height.largest() > 0.0;
    let plain = constants.knots != Knots::AbAdaptive && !thin_walls && !mixed;
    let Constants { axisymmetric, surface_tension, .. } = *constants;
    if plain && extras(constants) == ALL && (axisymmetric || constants.is_capillary()) {
        return copy!(
            Constants { axisymmetric, surface_tension, ..known(constants, true, false) },
            Fixed(*points)
        );
    }
    let plain = plain && !axisymmetric && !constants.is_capillary();
    match (points.in_one_page(space), plain, extras(constants), constants.isotropic) {
        (Some(paged), true, ALL, false) => copy!(known(constants, true, false), Paged(paged)),
        (None, true, ALL, false) => copy!(known(constants, true, false), Fixed(*points)),
        (Some(paged), true, NONE, false) => copy!(known(constants, false, false), Paged(paged)),
        (Some(paged), true, NONE, true) => copy!(known(constants, false, true), Paged(paged)),
        _ => copy!(Constants { thin_walls, mixed, ..*constants }, Fixed(*points)),
    }
}
