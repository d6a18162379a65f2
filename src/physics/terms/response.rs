//! What the first sweep makes of one particle. The terms fill it in, in the order that `mod.rs` lists.

use super::{Moving, Stressed, Term};
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::material::equation_of_state::sound_speed;
use crate::physics::opening::Buffered;
use crate::physics::time_step::stress_rate;
use crate::physics::tuning::Tuning;

/// What a particle remembers of its past.
#[derive(Clone, Copy)]
pub struct Memory<R, const D: usize> {
    /// rho/rho0 - 1.
    pub excess: R,
    pub knot: R,
    /// Work done on the particle by stresses, less that of walls and the body force, per unit mass.
    pub work: R,
    pub strain: Matrix<R, D>,
}

/// A stress in the plane or in space, and around the axis if the particle is a ring.
#[derive(Clone, Copy)]
pub struct Stress<R, const D: usize> {
    pub tensor: Matrix<R, D>,
    pub hoop: R,
    /// The shear around the axis, as zx and zy.
    pub twist: Vector<R, D>,
}

#[derive(Clone, Copy)]
pub struct Response<'a, R, const D: usize> {
    pub constants: &'a Constants,
    pub tuning: &'a Tuning,
    pub dt: R,
    /// The particle as its neighbours have read it.
    pub own: Moving<R, D>,
    pub buffered: Buffered<R, D>,
    /// rho/rho0 - 1 before the step.
    pub old_excess: R,

    // Where its neighbours lie.
    /// The share of its support that is filled, and g_i, which points to where that is fuller.
    pub fullness: R,
    pub crowding: Vector<R, D>,
    /// It rises from 0 to 1 as a free surface comes within the support.
    pub near_surface: R,
    /// sum x_ij grad W over all fluid with no weights, and over its own fluid.
    pub all_fluid: Matrix<R, D>,
    pub own_fluid: Matrix<R, D>,
    /// M, as pressure and continuity take it. The whole of M - I is (1 + `restraint`) times theirs.
    pub correction: Matrix<R, D>,
    pub restraint: R,
    /// How many times stiffer than the step allows for the whole of M makes a stress.
    pub stiffening: R,
    /// The same for the grip of no-slip walls, which matters where they are most of what a particle has around it.
    pub grip: R,
    /// What the weights of other fluids add to M. A uniform pressure must go without it, but shear needs it.
    pub lopsided: Matrix<R, D>,

    // How it deforms.
    /// The divergence that continuity sees.
    pub divergence: R,
    /// k, as it is fitted to all the neighbours, and as it is within the particle's own fluid.
    pub velocity_gradient: Matrix<R, D>,
    pub own_gradient: Matrix<R, D>,
    /// The mean square of v_ij - k x_ij, over h^2.
    pub roughness: R,
    /// How many times greater the shear of the second is.
    pub kink: R,
    pub shear_rate: R,
    /// How fast a ring stretches, as continuity sees it and as the material does.
    pub hoop_divergence: R,
    pub hoop_rate: R,
    /// A ring's radius, over the radius at which those rates are taken.
    pub leverage: R,
    /// The gradient of a ring's velocity around the axis, and the part of that which shears it.
    pub swirl_slope: Vector<R, D>,
    pub swirl_shear: Vector<R, D>,

    // How it resists.
    pub pressure: R,
    /// Half the rise of the pressure in this step.
    pub half_rise: R,
    /// The solvent's viscosity, and the artificial one of a splash.
    pub viscosity: R,
    pub splash_viscosity: R,
    /// How many times as slow temperature makes the fluid, and the part of the solvent's viscosity that a mode then bears.
    pub slowing: R,
    pub stored_viscosity: R,
    /// What diffusion adds to the polymer's stretch in this step.
    pub stretch_gain: R,
    /// The steps per unit time that the polymer asks for.
    pub elastic_rate: R,
    /// The stress of the solvent, the polymer and surface tension.
    pub extra: Stress<R, D>,
    /// The whole stress, with the pressure and the artificial viscosities.
    pub stress: Stress<R, D>,

    // What is kept of it.
    pub memory: Memory<R, D>,
    /// The new values of the stored fields that neighbours read.
    pub next: Moving<R, D>,
    /// What its neighbours will read in the second sweep. `finish` completes it.
    pub stressed: Stressed<R, D>,
    /// The velocity of shifting before a free surface limits it, and the acceleration that gives a shifted particle the velocity of its new place.
    pub drive: Vector<R, D>,
    pub carried: Vector<R, D>,
    /// The room that it has among its neighbours, over its volume at rest. It is zero near a surface.
    pub occupancy: R,
    /// Its part in the energy of surfaces, per unit mass.
    pub surface_energy: R,
}

/// Watches a response take shape.
pub trait Observer<R, const D: usize> {
    /// It is called after each step, with the term that the step belongs to.
    fn note(&mut self, term: Option<Term>, response: &Response<R, D>);
}

impl<R, const D: usize> Observer<R, D> for () {
    #[inline(always)]
    fn note(&mut self, _term: Option<Term>, _response: &Response<R, D>) {}
}

impl<'a, R: Real, const D: usize> Response<'a, R, D> {
    /// With no term having acted yet.
    #[inline(always)]
    pub fn new(
        constants: &'a Constants,
        tuning: &'a Tuning,
        own: Moving<R, D>,
        buffered: Buffered<R, D>,
        memory: Memory<R, D>,
        dt: R,
    ) -> Self {
        let (zero, one, nothing, none) =
            (dt.constant(0.0), dt.constant(1.0), Vector::zero(dt), Matrix::zero(dt));
        let unstressed = Stress { tensor: none, hoop: zero, twist: nothing };
        Self {
            constants,
            tuning,
            dt,
            own,
            buffered,
            old_excess: memory.excess,
            fullness: zero,
            crowding: nothing,
            near_surface: zero,
            all_fluid: none,
            own_fluid: none,
            correction: Matrix::identity(dt),
            restraint: zero,
            stiffening: one,
            grip: zero,
            lopsided: none,
            divergence: zero,
            velocity_gradient: none,
            own_gradient: none,
            roughness: zero,
            kink: one,
            shear_rate: zero,
            hoop_divergence: zero,
            hoop_rate: zero,
            leverage: one,
            swirl_slope: nothing,
            swirl_shear: nothing,
            pressure: zero,
            half_rise: zero,
            viscosity: zero,
            splash_viscosity: zero,
            slowing: one,
            stored_viscosity: zero,
            stretch_gain: zero,
            elastic_rate: zero,
            extra: unstressed,
            stress: unstressed,
            memory,
            next: own,
            stressed: Stressed::blank(own.velocity, own.ring),
            drive: nothing,
            carried: nothing,
            occupancy: zero,
            surface_energy: zero,
        }
    }

    /// The particle's volume before the step.
    #[inline(always)]
    pub fn volume(&self) -> R {
        (self.own.dilation + 1.0) * self.constants.facts.volume
    }

    #[inline(always)]
    pub fn density(&self) -> R {
        self.memory.excess + 1.0
    }

    /// The mean of a moment's diagonal, which is one for a full support.
    #[inline(always)]
    pub fn mean_of(&self, moment: Matrix<R, D>) -> R {
        moment.trace() * self.volume() * (-1.0 / D as f64)
    }

    /// It is 0 in a buffer, and otherwise 1.
    #[inline(always)]
    pub fn freedom(&self) -> R {
        if self.constants.facts.has_openings { -self.buffered.share() + 1.0 } else { self.dt.constant(1.0) }
    }

    /// M / rho^2, which takes a stress to the form that pairs use.
    #[inline(always)]
    pub fn stress_weight(&self) -> Matrix<R, D> {
        self.correction * (self.density() * self.density()).inverse()
    }

    /// Completes `stressed`, given the particle's coefficient of Monaghan's viscosity. Returns its stability limit, in
    /// steps per unit time.
    #[inline(always)]
    pub fn finish(&mut self, monaghan: R) -> R {
        let (sound, relative) = (self.tuning.sound, sound_speed(self.density()));
        (self.stressed.excess, self.stressed.knot) = (self.memory.excess, self.memory.knot);
        (self.stressed.viscosity, self.stressed.half_sound_speed) = (monaghan, relative * (0.5 * sound));
        let stiffened = (self.stiffening / (self.restraint + 1.0)).at_least(1.0);
        let wave_speed = relative * stiffened * sound + self.own.velocity.length();
        stress_rate(
            self.constants,
            wave_speed,
            self.viscosity * self.kink.max(self.stiffening).max(self.grip),
            self.elastic_rate,
        )
    }
}
