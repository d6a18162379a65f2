//! A particle and one of its neighbours, as the terms' sums see them in the first sweep.
//!
//! Velocities belong to the middle of the step, so separations are taken there too.

use super::Moving;
use super::walls::{Wall, facing};
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::{Constants, Coupling, Material};
use crate::physics::kernel::{Kernel, Pair, Span};

/// The CPU goes over a particle's fluid neighbours in short loops, so that each one's sums fit in its registers.
#[derive(Clone, Copy, PartialEq)]
pub enum Loop {
    /// The loop that evaluates the kernel.
    First,
    Second,
    /// Only a fluid with a polymer takes it.
    Polymer,
    Never,
}

impl Loop {
    pub const ALL: [Self; 3] = [Self::First, Self::Second, Self::Polymer];
}

/// A term's sums over a particle's neighbours. In WGSL these are `<sum>_add_fluid` and `<sum>_add_wall`, which start from zero.
pub trait Sum<R: Real, const D: usize>: Copy {
    /// The loop in which it takes fluid neighbours.
    const FLUID: Loop;
    /// Whether it takes wall particles.
    const WALLS: bool = false;

    /// `like` is any number of the type.
    fn new(like: R) -> Self;

    /// Whether a scene needs it.
    fn is_on(constants: &Constants) -> bool;

    #[inline(always)]
    fn add_fluid(&mut self, _pair: &FluidPair<R, D>) {}

    #[inline(always)]
    fn add_wall(&mut self, _pair: &WallPair<R, D>) {}

    #[inline(always)]
    fn is_in(which: Loop, constants: &Constants) -> bool {
        Self::FLUID == which && Self::is_on(constants)
    }
}

/// A fluid neighbour.
#[derive(Clone, Copy)]
pub struct Neighbour<'a, R, const D: usize> {
    pub record: Moving<R, D>,
    pub coupling: &'a Coupling,
    pub material: &'a Material,
    /// The share of it that no thin wall hides.
    pub seen: R,
}

pub struct FluidPair<'a, R, const D: usize> {
    pub constants: &'a Constants,
    pub i: &'a Moving<R, D>,
    pub j: &'a Moving<R, D>,
    pub coupling: &'a Coupling,
    /// The neighbour's.
    pub material: &'a Material,
    pub span: Span<R, D>,
    /// W'/r, times the section of a neighbour that is a ring, and the share that is seen.
    pub factor: R,
    seen: R,
}

impl<'a, R: Real, const D: usize> FluidPair<'a, R, D> {
    /// The `factor` for a span from `Span::midway`.
    #[inline(always)]
    pub fn factor(
        constants: &Constants,
        i: &Moving<R, D>,
        j: &Moving<R, D>,
        span: Span<R, D>,
        half_dt: R,
    ) -> R {
        let Pair { factor, .. } =
            Kernel::of_pair(constants, i.knot, j.knot).pair_midway(span, j.velocity - i.velocity, half_dt);
        if constants.has_rings::<D>() { factor * j.ring.area } else { factor }
    }

    #[inline(always)]
    pub fn new(
        constants: &'a Constants,
        i: &'a Moving<R, D>,
        Neighbour { record: j, coupling, material, seen }: &'a Neighbour<R, D>,
        span: Span<R, D>,
        factor: R,
    ) -> Self {
        let factor = if constants.facts.thin_walls { factor * *seen } else { factor };
        Self { constants, i, j, coupling, material, span, factor, seen: *seen }
    }

    /// Whether the neighbour is of another fluid.
    #[inline(always)]
    pub fn is_foreign(&self) -> bool {
        self.constants.facts.mixed && self.coupling.is_foreign
    }

    /// v_j - v_i.
    #[inline(always)]
    pub fn approach(&self) -> Vector<R, D> {
        self.j.velocity - self.i.velocity
    }

    /// The factor, with the weight of a neighbour of another fluid.
    #[inline(always)]
    pub fn weighted(&self) -> R {
        if self.is_foreign() { self.factor * self.coupling.weight } else { self.factor }
    }

    /// The neighbour's volume at rest, as far as it is seen. That of a ring is its section.
    #[inline(always)]
    pub fn resting_volume(&self) -> R {
        let volume = self.factor.constant(self.constants.facts.volume);
        let volume = if self.constants.facts.thin_walls { volume * self.seen } else { volume };
        if self.constants.has_rings::<D>() { volume * self.j.ring.area } else { volume }
    }

    /// The neighbour's volume now.
    #[inline(always)]
    pub fn volume(&self) -> R {
        self.j.dilation.times_plus(self.resting_volume(), self.resting_volume())
    }
}

/// The mean of the cosines of a wall's advancing and receding angles, and half of the gap between them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Wetting {
    pub cosine: f64,
    pub hysteresis: f64,
}

/// How a wall passes heat.
#[derive(Clone, Copy, PartialEq)]
pub struct Thermal {
    pub temperature: f64,
    /// One over its coefficient of transfer.
    pub resistance: f64,
    /// Its number.
    pub wall: f64,
}

/// What is the same all over a wall.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Surface {
    pub wetting: Wetting,
    /// Unless it is insulated.
    pub thermal: Option<Thermal>,
}

pub struct WallPair<'a, R, const D: usize> {
    pub constants: &'a Constants,
    pub i: &'a Moving<R, D>,
    pub wall: &'a Wall<R, D>,
    pub surface: Surface,
    pub span: Span<R, D>,
    /// W'/r, times the wall particle's share of a volume.
    pub factor: R,
    /// v_j - v_i with the wall's own velocity, its part across the wall, and the same with the velocity mirrored.
    pub approach: Vector<R, D>,
    pub across: Vector<R, D>,
    pub mirrored: Vector<R, D>,
}

impl<'a, R: Real, const D: usize> WallPair<'a, R, D> {
    #[inline(always)]
    pub fn new(
        constants: &'a Constants,
        i: &'a Moving<R, D>,
        wall: &'a Wall<R, D>,
        surface: Surface,
        separation: Vector<R, D>,
        half_dt: R,
    ) -> Self {
        let mut approach = wall.velocity - i.velocity;
        if constants.facts.walls_slip {
            // The normal is half a step ahead of the velocities.
            let centripetal = wall.centripetal(i.velocity - wall.velocity);
            approach = approach.plus_scaled(wall.normal, -centripetal * half_dt);
        }
        let across = wall.across(approach) * facing(constants, wall.height(separation));
        let span = Span::midway(separation, across, half_dt);
        let factor = Kernel::own(constants, i.knot).pair_midway(span, across, half_dt).factor * wall.share;
        let mirrored = wall.mirrored_velocity(constants, separation, approach);
        Self { constants, i, wall, surface, span, factor, approach, across, mirrored }
    }

    /// The wall particle's volume.
    #[inline(always)]
    pub fn volume(&self) -> R {
        self.wall.share * self.constants.facts.volume
    }
}
