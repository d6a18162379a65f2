//! The first sweep: how the fluid deforms around a particle, and the stress that results.

use super::algebra::{Matrix, Real, Vector};
use super::constants::Constants;
use super::kernel::{Kernel, Pair};
use super::shifting::Crowding;
use super::wall::Wall;
use super::{knots, rheology, time_step};

/// Determinants of the moment matrix between which its inverse comes to be trusted. A full support
/// has 1, and a flat free surface about 0.3.
pub const TRUSTED_MOMENT: [f64; 2] = [0.02, 0.06];

/// What the first sweep needs of each fluid particle.
#[derive(Clone, Copy)]
pub struct Moving<R, const D: usize> {
    pub velocity: Vector<R, D>,
    /// rho0/rho - 1, which spares the pair loop a division.
    pub dilation: R,
    pub knot: R,
}

/// What a particle remembers of its past.
#[derive(Clone, Copy)]
pub struct Memory<R, const D: usize> {
    /// rho/rho0 - 1.
    pub excess: R,
    pub knot: R,
    /// Work done on the particle by stresses, less that of the body force, per unit mass.
    pub work: R,
    pub strain: Matrix<R, D>,
    pub polymer: Matrix<R, 3>,
}

pub struct Response<R, const D: usize> {
    /// sigma M / rho^2.
    pub stress: Matrix<R, D>,
    /// The particle's stability limit, in steps per unit time.
    pub rate: R,
}

/// Sums over neighbours, each still to be multiplied by the particle's volume.
pub struct Kinematics<R, const D: usize> {
    /// -sum x_ij grad W.
    moment: Matrix<R, D>,
    /// sum (v_j - v_i) grad W.
    gradient: Matrix<R, D>,
    /// What mirroring the velocity in walls adds to `gradient`.
    mirror: Matrix<R, D>,
    /// sum (dilation_j - dilation_i) W'/r over fluid.
    unevenness: R,
    /// sum grad W over fluid.
    lopsidedness: Vector<R, D>,
    pub crowding: Crowding<R, D>,
}

impl<R: Real, const D: usize> Kinematics<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        Self {
            moment: Matrix::zero(like),
            gradient: Matrix::zero(like),
            mirror: Matrix::zero(like),
            unevenness: like.constant(0.0),
            lopsidedness: Vector::zero(like),
            crowding: Crowding::new(like),
        }
    }

    /// The terms that fluid and wall neighbours share. Returns grad W.
    #[inline(always)]
    fn add(
        &mut self,
        constants: &Constants,
        pair: Pair<R, D>,
        approach: Vector<R, D>,
        volume: R,
    ) -> Vector<R, D> {
        let grad = pair.separation * pair.factor;
        if constants.gradient_correction {
            self.moment = self.moment.plus_outer(pair.separation, grad);
        }
        self.gradient = self.gradient.plus_outer(approach, grad);
        if constants.shifts() {
            self.crowding.add(constants, pair.separation, pair.r, volume);
        }
        grad
    }

    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        i: &Moving<R, D>,
        j: &Moving<R, D>,
        separation: Vector<R, D>,
        half_dt: R,
    ) {
        let (approach, volume) = (j.velocity - i.velocity, half_dt.constant(constants.volume));
        let pair = Kernel::of_pair(constants, i.knot, j.knot).pair_midway(separation, approach, half_dt);
        let grad = self.add(constants, pair, approach, j.dilation.times_plus(volume, volume));
        if constants.density_diffusion > 0.0 {
            self.unevenness = (j.dilation - i.dilation).times_plus(pair.factor, self.unevenness);
            self.lopsidedness = self.lopsidedness + grad;
        }
    }

    /// Only the motion across a wall compresses the fluid: sliding over its particles must not.
    #[inline(always)]
    pub fn add_wall(
        &mut self,
        constants: &Constants,
        i: &Moving<R, D>,
        wall: &Wall<R, D>,
        separation: Vector<R, D>,
        half_dt: R,
    ) {
        let approach = wall.velocity - i.velocity;
        let across = wall.across(approach);
        let pair = Kernel::own(constants, i.knot).pair_midway(separation, across, half_dt);
        let grad = self.add(constants, pair, across, half_dt.constant(constants.volume));
        let mirrored = wall.mirrored_velocity(constants, separation, approach);
        self.mirror = self.mirror.plus_outer(mirrored - across, grad);
    }

    /// Advances density, polymer stress, strain and knots by `dt`.
    #[inline(always)]
    pub fn respond(
        &self,
        constants: &Constants,
        i: &Moving<R, D>,
        memory: &mut Memory<R, D>,
        dt: R,
    ) -> Response<R, D> {
        let volume = (i.dilation + 1.0) * constants.volume;
        let correction = correction_matrix(constants, self.moment.mirrored() * -volume);
        let divergence = self.gradient.contract(correction) * volume;
        let velocity_gradient = (self.gradient + self.mirror).times(correction) * volume;

        let before = memory.excess + 1.0;
        let old_pressure = rheology::pressure(memory.excess);
        memory.excess =
            memory.excess + (self.density_diffusion(constants, before) - before * divergence) * dt;
        if constants.shifts() {
            let relief = (self.crowding.looseness() * dt * constants.compaction_rate).at_most(1.0);
            memory.excess = memory.excess - memory.excess.at_least(0.0) * relief;
        }
        let (density, pressure) = (memory.excess + 1.0, rheology::pressure(memory.excess));

        let stretching = velocity_gradient.plus_transpose();
        let shear_rate = rheology::shear_rate(stretching);
        let viscosity = constants.rheology.solvent.viscosity(shear_rate);
        let mut extra = stretching * viscosity;
        let mut elastic = dt.constant(0.0);
        if let Some(polymer) = constants.rheology.polymer {
            memory.polymer = polymer.advance(memory.polymer, velocity_gradient.resized(), dt);
            let stress = polymer.stress(memory.polymer).resized();
            extra = extra + stress;
            elastic = stress.contract(stress).sqrt();
        }

        let inverse_density = density.inverse();
        let power = extra.contract(velocity_gradient) - (old_pressure + pressure) * divergence * 0.5;
        // The second sweep damps all relative motion; this stress gives back the linear part of it.
        let linear_part = velocity_gradient * dt.constant(constants.hourglass_viscosity);
        let given_back = linear_part.contract(self.gradient + self.mirror) * constants.volume;
        memory.work = memory.work + (power * inverse_density - given_back) * dt;
        memory.strain = knots::advance_strain(constants, memory.strain, velocity_gradient, shear_rate, dt);
        let tension = extra.contract(extra).sqrt() - pressure;
        memory.knot = knots::adapt_knot(constants, memory.knot, memory.strain, tension, dt);

        let wave_speed = rheology::sound_speed(density) + i.velocity.length();
        Response {
            stress: extra.plus_diagonal(-pressure).times(correction) * (inverse_density * inverse_density)
                - linear_part,
            rate: time_step::stress_rate(constants, wave_speed, viscosity, elastic),
        }
    }

    /// Molteni and Colagrossi 2009, less the hydrostatic part (Fourtakas et al. 2019).
    #[inline(always)]
    fn density_diffusion(&self, constants: &Constants, density: R) -> R {
        let speed = rheology::sound_speed(density);
        let hydrostatic =
            self.lopsidedness.dot(Vector::constant(density, constants.gravity)) / (speed * speed);
        (density * self.unevenness - hydrostatic) * (2.0 * constants.density_diffusion * constants.volume)
    }
}

/// M, the inverse of the moment matrix, fading to the identity where that is near singular.
#[inline(always)]
fn correction_matrix<R: Real, const D: usize>(constants: &Constants, moment: Matrix<R, D>) -> Matrix<R, D> {
    if !constants.gradient_correction {
        return Matrix::identity(moment.0[0][0]);
    }
    let (adjugate, determinant) = moment.adjugate();
    let trust = determinant.ramp(TRUSTED_MOMENT[0], TRUSTED_MOMENT[1]);
    (adjugate * (trust / determinant.at_least(TRUSTED_MOMENT[0]))).plus_diagonal(-trust + 1.0)
}
