//! Walls that are thinner than the support, across which fluid must not feel fluid.
//!
//! Each face of such a wall has a skin of particles with no volume, from which a fluid particle in front
//! of it takes its screen. Fluid behind the screen is hidden, and wall particles that stand in the same
//! space, its shadows, are shown instead. Just beyond the wall's free edges the skin has particles with no
//! normal, so that fluid there has no screen, and sees no shadow.

use super::algebra::{Matrix, Real, Vector};
use super::constants::SUPPORT;
use super::terms::walls::{Wall, WallStress};

/// The nearest thin face in front of which a particle lies.
#[derive(Clone, Copy)]
pub struct Screen<R, const D: usize> {
    /// Zero if there is none.
    pub normal: Vector<R, D>,
    /// Above the middle of the wall.
    pub height: R,
}

/// The search for a screen.
pub struct Screening<R, const D: usize> {
    pub screen: Screen<R, D>,
    nearest_square: R,
}

impl<R: Real, const D: usize> Screening<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        Self { screen: Screen::none(like), nearest_square: like.constant(SUPPORT * SUPPORT) }
    }

    /// Takes a particle of a skin.
    #[inline(always)]
    pub fn add_skin(&mut self, wall: &Wall<R, D>, separation: Vector<R, D>) {
        let (square, height) =
            (separation.dot(separation), separation.dot(wall.normal) + wall.thickness * 0.5);
        let margin = (self.nearest_square - square).min(height);
        let zero = square.constant(0.0);
        self.nearest_square = zero.if_below(margin, square, self.nearest_square);
        self.screen.height = zero.if_below(margin, height, self.screen.height);
        for a in 0..D {
            self.screen.normal.0[a] = zero.if_below(margin, wall.normal.0[a], self.screen.normal.0[a]);
        }
    }
}

impl<R: Real, const D: usize> Screen<R, D> {
    #[inline(always)]
    pub fn none(like: R) -> Self {
        Self { normal: Vector::zero(like), height: like.constant(0.0) }
    }

    /// 1 if a wall lies between the two, and otherwise 0. Those whose screens face much the same way
    /// are on one side, even if the wall curves away between them.
    #[inline(always)]
    pub fn hides(&self, other: &Self, separation: Vector<R, D>) -> R {
        let behind =
            (separation.dot(self.normal) - self.height).max(-separation.dot(other.normal) - other.height);
        let both = self.normal.dot(self.normal) * other.normal.dot(other.normal);
        let zero = both.constant(0.0);
        zero.if_below(behind.min(both * 0.4 - self.normal.dot(other.normal)), both.constant(1.0), zero)
    }

    /// The separation from a fluid neighbour, or one beyond the support if that is hidden.
    #[inline(always)]
    pub fn parted(&self, other: &Self, mut separation: Vector<R, D>) -> Vector<R, D> {
        let hidden = self.hides(other, separation);
        separation.0[0] = hidden.if_below(hidden.constant(0.5), separation.0[0], hidden * (3.0 * SUPPORT));
        separation
    }

    /// A wall particle as this one finds it: facing this way, and with no volume if it is an unseen shadow.
    #[inline(always)]
    pub fn view(&self, wall: Wall<R, D>, separation: Vector<R, D>) -> Wall<R, D> {
        let (zero, one) = (wall.depth.constant(0.0), wall.depth.constant(1.0));
        let own = Self { normal: wall.normal, height: wall.thickness * 0.5 - wall.depth };
        let behind = (-separation.dot(wall.normal) - own.height).min(wall.thickness);
        Wall {
            share: wall.share * wall.depth.if_below(zero, self.hides(&own, separation), one),
            normal: wall.normal * zero.if_below(behind, -one, one),
            depth: zero.if_below(behind, wall.thickness - wall.depth, wall.depth).max(zero),
            ..wall
        }
    }

    /// A wall particle's stress, for a particle whose own is `stress`. An average would mix the two sides
    /// of a thin wall, so beside one each particle extrapolates its own.
    #[inline(always)]
    pub fn felt(
        &self,
        wall: &Wall<R, D>,
        wall_stress: &WallStress<R, D>,
        stress: Matrix<R, D>,
        separation: Vector<R, D>,
    ) -> Matrix<R, D> {
        let own = wall_stress.extrapolated(wall, stress, separation);
        wall_stress.stress + (own - wall_stress.stress) * self.normal.dot(self.normal)
    }
}
