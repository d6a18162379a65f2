//! Walls that are thinner than the support, across which fluid must not feel fluid.
//!
//! Such a wall acts as two thick ones, each of which is seen from one side. Its faces have a skin of particles with no volume,
//! from which every point near it takes a screen. The screens of two points say how far the wall hides them from each other.
//! What is hidden of the fluid is made up by shadows: wall particles that stand in the same space, and have the screens of
//! their places. So every particle's support is filled exactly once. Screens fade towards a free edge, and nothing jumps.

use super::algebra::{Real, Vector};
use super::constants::{Constants, SUPPORT};
use super::declare::parameters;
use super::nearness::FINEST_GAP;
use super::terms::walls::Wall;
use std::f64::consts::FRAC_1_SQRT_2;

parameters! {
    /// The cosine between two screens below which they are on different sides of a wall, in full at zero.
    pub const PARTING_COSINE: f64 = 0.5;
}

/// It points away from the thin wall in front of which a point lies. Its length is one, but falls to zero around a free edge.
#[derive(Clone, Copy)]
pub struct Screen<R, const D: usize>(pub Vector<R, D>);

/// A mean over the skin that faces a point, weighted by the inverse distance.
pub struct Screening<R, const D: usize> {
    weight: R,
    screen: Vector<R, D>,
    /// Above the middle of the wall.
    height: R,
}

impl<R: Real, const D: usize> Screening<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        Self { weight: like.constant(1e-6), screen: Vector::zero(like), height: like.constant(0.0) }
    }

    /// Takes a particle of a skin.
    #[inline(always)]
    pub fn add_skin(&mut self, wall: &Wall<R, D>, separation: Vector<R, D>) {
        let height = separation.dot(wall.normal) + wall.thickness * 0.5;
        let near = ((separation.dot(separation) + 0.01).inverse() - SUPPORT.powi(-2)).at_least(0.0);
        let zero = near.constant(0.0);
        let weight = zero.if_below(height, near * near, zero);
        self.weight = self.weight + weight;
        self.screen = self.screen.plus_scaled(wall.screen, weight);
        self.height = height.times_plus(weight, self.height);
    }

    /// The mean is lengthened, so that it is still whole in a square corner.
    #[inline(always)]
    pub fn screen(&self) -> Screen<R, D> {
        Screen(self.screen * self.screen.length().max(self.weight * FRAC_1_SQRT_2).inverse())
    }
}

impl<const D: usize> Screening<f64, D> {
    /// Whether the point at this separation lies across the wall. A probe goes by that, since it has no neighbour's screen.
    pub fn is_beyond(&self, separation: Vector<f64, D>) -> bool {
        separation.dot(self.screen().0) * self.weight > self.height.max(1e-9)
    }
}

impl<R: Real, const D: usize> Screen<R, D> {
    #[inline(always)]
    pub fn none(like: R) -> Self {
        Self(Vector::zero(like))
    }

    /// How far a wall lies between the two, from 0 to 1. Those whose screens face each other are in one passage.
    #[inline(always)]
    pub fn hides(&self, constants: &Constants, other: &Self, separation: Vector<R, D>) -> R {
        let (own, other) = (self.0, other.0);
        let both = own.dot(own) * other.dot(other);
        let opposed = (both - own.dot(other) * PARTING_COSINE.recip()).at_least(0.0).min(both);
        opposed * separation.dot(own - other).ramp(0.0, FINEST_GAP * constants.facts.spacing)
    }

    /// The share of a fluid neighbour that is seen.
    #[inline(always)]
    pub fn sees(&self, constants: &Constants, other: &Self, separation: Vector<R, D>) -> R {
        -self.hides(constants, other, separation) + 1.0
    }

    /// The share of a wall particle that is seen. Inside a thin wall there are two in each place, with opposite screens.
    #[inline(always)]
    pub fn sees_wall(&self, constants: &Constants, wall: &Wall<R, D>, separation: Vector<R, D>) -> R {
        let side = wall.screen;
        let inside = (self.0.dot(side).ramp(-PARTING_COSINE, PARTING_COSINE) - 1.0) * side.dot(side) + 1.0;
        // A screen may be a hair too long, and no weight may be negative.
        let inside = inside.at_least(0.0);
        wall.thickness.if_below(
            inside.constant(0.0),
            self.hides(constants, &Self(wall.screen), separation),
            inside,
        )
    }

    /// A wall particle with the volume that is seen of it.
    #[inline(always)]
    pub fn view(&self, constants: &Constants, wall: Wall<R, D>, separation: Vector<R, D>) -> Wall<R, D> {
        if !constants.facts.thin_walls {
            return wall;
        }
        Wall { share: wall.share * self.sees_wall(constants, &wall, separation), ..wall }
    }
}
