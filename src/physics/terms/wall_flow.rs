//! What each wall particle finds of the velocity beside it, before the first sweep.

use super::walls::{LEAST_MIRRORED, Wall, facing, per_variance, weight_of};
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;

parameters! {}

/// A fit of a (y + l) + b y^2, by least squares, to the fluid's velocity relative to a wall whose slip length is l.
pub struct WallFlow<R, const D: usize> {
    /// Weighted sums of the powers of y from 0 to 4, and of v times those from 0 to 2. Only slip needs the lowest.
    heights: [R; 5],
    velocities: [Vector<R, D>; 3],
}

impl<R: Real, const D: usize> WallFlow<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        Self { heights: [like.constant(0.0); 5], velocities: [Vector::zero(like); 3] }
    }

    /// `separation` points to the fluid particle, and `seen` is the share of the wall particle that it sees.
    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        wall: &Wall<R, D>,
        velocity: Vector<R, D>,
        separation: Vector<R, D>,
        seen: R,
    ) {
        let (height, mut relative) = (wall.height(separation), velocity - wall.velocity);
        if constants.facts.walls_turn {
            relative = relative - wall.turning(separation);
        }
        let weight = weight_of(constants, separation, seen) * facing(constants, height);
        let above = height.at_least(LEAST_MIRRORED * constants.facts.spacing);
        let (first, [none, once, square, cube, fourth]) = (weight * above, &mut self.heights);
        let second = first * above;
        (*square, *cube, *fourth) =
            (*square + second, second.times_plus(above, *cube), second.times_plus(above * above, *fourth));
        self.velocities[1] = self.velocities[1].plus_scaled(relative, first);
        self.velocities[2] = self.velocities[2].plus_scaled(relative, second);
        if constants.facts.partial_slip {
            (*none, *once) = (*none + weight, *once + first);
            self.velocities[0] = self.velocities[0].plus_scaled(relative, weight);
        }
    }

    /// The fluid's mean speed along the wall, and its mean height, from which the slip length follows.
    #[inline(always)]
    pub fn sliding(&self, wall: &Wall<R, D>) -> [R; 2] {
        let inverse = self.heights[0].at_least(1e-12).inverse();
        [(self.velocities[0] - wall.across(self.velocities[0])).length() * inverse, self.heights[1] * inverse]
    }

    /// It fades out where there is next to no fluid.
    #[inline(always)]
    pub fn quadratic(&self, constants: &Constants, wall: &Wall<R, D>) -> Vector<R, D> {
        let ([none, once, mut square, mut cube, fourth], mut linear) = (self.heights, self.velocities[1]);
        if constants.facts.partial_slip {
            // y + l is scaled to be one at y = 1, so that the fit is as well posed for any l.
            let slope = (wall.slip_length + 1.0).inverse();
            let level = wall.slip_length * slope;
            cube = cube * slope + square * level;
            square = (square * slope + once * level * 2.0) * slope + none * level * level;
            linear = (linear * slope).plus_scaled(self.velocities[0], level);
        }
        let mean = cube / square.at_least(1e-12);
        let per_square = (square + 1e-4).inverse();
        let scale = per_variance(constants, (fourth - mean * cube) * per_square) * per_square;
        let fitted = self.velocities[2].plus_scaled(linear, -mean);
        (fitted - wall.across(fitted)) * (scale * f64::from(constants.options.second_order_walls))
    }
}
