//! The second sweep: the forces on a particle.

use super::algebra::{Matrix, Real, Vector};
use super::constants::Constants;
use super::kernel::{Kernel, Pair};
use super::shifting::normal_weight;
use super::wall::Wall;

/// What the second sweep needs of each fluid particle.
#[derive(Clone, Copy)]
pub struct Stressed<R, const D: usize> {
    pub velocity: Vector<R, D>,
    /// sigma M / rho^2.
    pub stress: Matrix<R, D>,
    pub density: R,
    /// Half the speed of sound, so that a sum gives a pair's mean.
    pub half_sound_speed: R,
    pub knot: R,
    /// The coefficient of artificial viscosity.
    pub viscosity: R,
    /// Points into the fluid at a free surface; zero elsewhere.
    pub inward: Vector<R, D>,
}

/// Sums over neighbours.
pub struct Momentum<R, const D: usize> {
    force: Vector<R, D>,
    dissipation: R,
    /// Along the normal of any free surface nearby, into the fluid.
    pub inward: Vector<R, D>,
}

/// Monaghan's Pi_ij with equal linear and quadratic coefficients. `closing` is -v_ij . x_ij, and
/// at least zero.
#[inline(always)]
fn artificial_viscosity<R: Real, const D: usize>([i, j]: [&Stressed<R, D>; 2], closing: R, r_square: R) -> R {
    let softened = r_square + 0.01;
    (i.half_sound_speed + j.half_sound_speed).times_plus(softened, closing)
        * (closing * (i.viscosity + j.viscosity))
        / (softened * softened * (i.density + j.density))
}

impl<R: Real, const D: usize> Momentum<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        Self { force: Vector::zero(like), dissipation: like.constant(0.0), inward: Vector::zero(like) }
    }

    /// `approach` is v_j - v_i.
    #[inline(always)]
    fn add(
        &mut self,
        constants: &Constants,
        [i, j]: [&Stressed<R, D>; 2],
        Pair { separation, r, r_square, factor }: Pair<R, D>,
        approach: Vector<R, D>,
    ) {
        let closing = approach.dot(separation).at_least(0.0);
        let viscous = artificial_viscosity([i, j], closing, r_square) * factor;
        self.dissipation = (-viscous).times_plus(closing, self.dissipation);
        if constants.isotropic {
            let tension = i.stress.0[0][0] + j.stress.0[0][0];
            self.force = self.force.plus_scaled(separation, tension.times_plus(factor, -viscous));
            return;
        }
        let mut traction = (i.stress + j.stress).apply(separation);
        if constants.hourglass_viscosity > 0.0 {
            let drag = r.constant(-2.0 * constants.hourglass_viscosity);
            traction = traction.plus_scaled(approach, drag);
            self.dissipation = approach.dot(approach).times_plus(drag * factor, self.dissipation);
        }
        self.force = self.force.plus_scaled(traction, factor).plus_scaled(separation, -viscous);
    }

    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        i: &Stressed<R, D>,
        j: &Stressed<R, D>,
        separation: Vector<R, D>,
    ) {
        let pair = Kernel::of_pair(constants, i.knot, j.knot).pair(separation);
        self.add(constants, [i, j], pair, j.velocity - i.velocity);
        if constants.shifts() {
            self.inward = self.inward.plus_scaled(j.inward, normal_weight(pair.r_square));
        }
    }

    /// A wall particle acts as the fluid particle's image, with the wall's stress and mirrored velocity.
    #[inline(always)]
    pub fn add_wall(
        &mut self,
        constants: &Constants,
        i: &Stressed<R, D>,
        wall: &Wall<R, D>,
        stress: Matrix<R, D>,
        separation: Vector<R, D>,
    ) {
        let approach = wall.mirrored_velocity(constants, separation, wall.velocity - i.velocity);
        self.add(
            constants,
            [i, &Stressed { stress, ..*i }],
            Kernel::own(constants, i.knot).pair(separation),
            approach,
        );
    }

    /// The acceleration that the neighbours cause.
    #[inline(always)]
    pub fn acceleration(&self, constants: &Constants) -> Vector<R, D> {
        self.force * self.dissipation.constant(constants.volume)
    }

    /// The particle's share of what the numerical viscosities dissipate, per unit mass and time.
    #[inline(always)]
    pub fn heating(&self, constants: &Constants) -> R {
        self.dissipation * (0.5 * constants.volume)
    }
}
