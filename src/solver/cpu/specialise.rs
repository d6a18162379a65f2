//! Compiles a pair loop once for each common set of options. Every copy computes the same.
//!
//! A copy has no branch in it, and is a function of its own. Inlined into a sweep, it would lose
//! registers to the code around it and run at half the speed.

use super::block::{Neighbour, Reader};
use super::lanes::{Column, Lanes};
use super::pack::MotionPack;
use super::search::Points;
use crate::physics::algebra::Vector;
use crate::physics::constants::{Constants, Facts, Material};
use crate::physics::screen::Screen;
use crate::solver::space::Space;
use BlockPositions::{Fixed, Paged};
use fearless_simd::Simd;

#[inline(never)]
pub fn apart<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(
        #[inline(always)]
        || {
            // This aligns the stack. Registers that spill across two cache lines are slow to come back.
            std::hint::black_box(&mut std::mem::MaybeUninit::<Column>::uninit());
            work()
        },
    )
}

/// An x86 processor without AVX2 is too rare to double the time of a build for. It takes the general copy.
pub const fn has_copies<S: Simd>() -> bool {
    !cfg!(target_arch = "x86_64") || Lanes::<S>::COUNT > 4
}

const ALL: [bool; 6] = [true; 6];
const NONE: [bool; 6] = [false; 6];

/// Whether each ingredient that the default recipe adds to the paper's is on.
#[inline(always)]
fn extras(constants: &Constants) -> [bool; 6] {
    [
        constants.options.average_knots,
        constants.options.gradient_correction,
        constants.shifts(),
        constants.options.density_diffusion > 0.0,
        constants.options.hourglass_damping > 0.0,
        constants.options.targeted_viscosity,
    ]
}

#[inline(always)]
pub fn has_default_recipe(constants: &Constants) -> bool {
    extras(constants) == ALL
}

/// The same constants, in a form from which the compiler can tell that the extras are all `on` or all off.
#[inline(always)]
fn known(constants: &Constants, on: bool, isotropic: bool) -> Constants {
    let mut known = constants.plain();
    known.options.isotropic = isotropic;
    for extra in extras(&known) {
        assert!(extra == on);
    }
    known
}

/// The default recipe, with the scene's rings, surface tension and polymer.
#[inline(always)]
fn tense_or_round(constants: &Constants) -> Constants {
    let (known, Facts { axisymmetric, stretch_diffuses, .. }) =
        (known(constants, true, false), constants.facts);
    Constants {
        material: Material { surface_tension: constants.material.surface_tension, ..known.material },
        facts: Facts { axisymmetric, stretch_diffuses, ..known.facts },
        ..known
    }
}

/// The default recipe, with free-slip walls alone or with no-slip walls alone.
#[inline(always)]
fn with_one_kind_of_wall(constants: &Constants, walls_slip: bool) -> Constants {
    let known = known(constants, true, false);
    Constants { facts: Facts { walls_slip, walls_stick: !walls_slip, ..known.facts }, ..known }
}

/// A block's positions, in the quickest form that serves.
#[derive(Clone, Copy)]
pub enum BlockPositions<S: Simd, const D: usize> {
    Paged(Vector<Lanes<S>, D>),
    Fixed(Points<S, D>),
}

impl<S: Simd, const D: usize> BlockPositions<S, D> {
    #[inline(always)]
    pub fn of(points: &Points<S, D>, space: &Space) -> Self {
        match points.in_one_page(space) {
            Some(paged) => Paged(paged),
            None => Fixed(*points),
        }
    }

    /// From a neighbour to each particle of the block.
    #[inline(always)]
    pub fn separation(&self, other: &MotionPack<D>, from: Neighbour<S>) -> Vector<Lanes<S>, D> {
        match self {
            Self::Paged(points) => *points - from.vector(&other.paged),
            Self::Fixed(points) => points.separation(other, from.lane),
        }
    }
}

/// What sets a block apart from those of a plain scene.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    constants: &'a Constants,
    /// Some of its particles have a screen.
    thin_walls: bool,
    /// Several fluids meet in it.
    mixed: bool,
}

/// Runs a pair loop in a function of its own, where the options are known to be `$constants`.
macro_rules! copy {
    ($simd:expr, $constants:expr, $pair_loop:ident $(, $argument:expr)*) => {
        apart($simd, #[inline(always)] || $pair_loop(&$constants $(, $argument)*))
    };
}

/// Every pair loop given to these must be marked `#[inline(always)]`.
impl<'a> Setting<'a> {
    #[inline(always)]
    pub fn of<S: Simd, const D: usize>(
        constants: &'a Constants,
        screen: &Screen<Lanes<S>, D>,
        mixed: bool,
    ) -> Self {
        Self {
            constants,
            thin_walls: constants.facts.thin_walls && screen.0.dot(screen.0).largest() > 0.0,
            mixed,
        }
    }

    #[inline(always)]
    fn is_plain(self) -> bool {
        self.constants.is_common() && !self.thin_walls && !self.mixed
    }

    #[inline(always)]
    fn is_tense_or_round(self) -> bool {
        self.constants.facts.axisymmetric || self.constants.is_capillary()
    }

    /// Whether it has the default recipe and nothing more.
    #[inline(always)]
    pub fn is_default(self) -> bool {
        self.is_plain() && !self.is_tense_or_round() && has_default_recipe(self.constants)
    }

    /// Only if `is_default`.
    #[inline(always)]
    pub fn as_default<S: Simd, T>(self, simd: S, pair_loop: impl FnOnce(&Constants) -> T) -> T {
        copy!(simd, known(self.constants, true, false), pair_loop)
    }

    /// The same, for a loop that takes separations.
    #[inline(always)]
    pub fn as_default_at<S: Simd, const D: usize, T>(
        self,
        simd: S,
        positions: &BlockPositions<S, D>,
        pair_loop: impl FnOnce(&Constants, BlockPositions<S, D>) -> T,
    ) -> T {
        match positions {
            Paged(paged) => copy!(simd, known(self.constants, true, false), pair_loop, Paged(*paged)),
            Fixed(points) => copy!(simd, known(self.constants, true, false), pair_loop, Fixed(*points)),
        }
    }

    /// For any options. The paper's have copies, and so has the default recipe with rings or surface tension.
    #[inline(always)]
    pub fn as_it_is<S: Simd, const D: usize, T>(
        self,
        simd: S,
        points: &Points<S, D>,
        space: &Space,
        pair_loop: impl FnOnce(&Constants, BlockPositions<S, D>) -> T,
    ) -> T {
        let Self { constants, thin_walls, mixed } = self;
        if const { has_copies::<S>() } && self.is_plain() {
            match (
                self.is_tense_or_round(),
                extras(constants),
                points.in_one_page(space),
                constants.options.isotropic,
            ) {
                (true, ALL, ..) => {
                    return copy!(simd, tense_or_round(constants), pair_loop, Fixed(*points));
                }
                (false, NONE, Some(paged), false) => {
                    return copy!(simd, known(constants, false, false), pair_loop, Paged(paged));
                }
                (false, NONE, Some(paged), true) => {
                    return copy!(simd, known(constants, false, true), pair_loop, Paged(paged));
                }
                _ => {}
            }
        }
        copy!(
            simd,
            Constants { facts: Facts { thin_walls, mixed, ..constants.facts }, ..*constants },
            pair_loop,
            Fixed(*points)
        )
    }
}

#[inline(always)]
fn in_registers<T: Copy>(constants: &Constants, sums: &mut T, pair_loop: impl Fn(&Constants, &mut T)) {
    let mut own = *sums;
    pair_loop(constants, &mut own);
    *sums = own;
}

/// Runs a loop over wall particles, which adds to `sums`. The default recipe has a copy for each kind of wall.
#[inline(always)]
pub fn with_walls<S: Simd, T: Copy>(
    simd: S,
    constants: &Constants,
    sums: &mut T,
    pair_loop: impl Fn(&Constants, &mut T),
) {
    let Facts { thin_walls, mixed, walls_slip, walls_stick, .. } = constants.facts;
    if const { !has_copies::<S>() }
        || !(Setting { constants, thin_walls, mixed }).is_default()
        || walls_slip == walls_stick
    {
        copy!(simd, *constants, in_registers, sums, pair_loop)
    } else if walls_slip {
        copy!(simd, with_one_kind_of_wall(constants, true), in_registers, sums, pair_loop)
    } else {
        copy!(simd, with_one_kind_of_wall(constants, false), in_registers, sums, pair_loop)
    }
}
