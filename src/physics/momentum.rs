//! The second sweep: the forces on a particle, and the diffusion of its density.
//!
//! ```text
//! dv_i/dt = V sum (sigma_i M_i/rho_i^2 + sigma_j M_j/rho_j^2 - Pi_ij I) grad W + hourglass damping + g
//! ```

use super::algebra::{Matrix, Real, Vector};
use super::constants::{Constants, Coupling};
use super::kernel::{Kernel, Pair, Span, squared};
use super::opening::Buffered;
use super::terms::wall_stress::{pressure_of, shared_pressure};
use super::terms::walls::Wall;
use super::terms::{
    Stressed, artificial_viscosity, axisymmetry, density_diffusion, hourglass, mixture, shifting, swirl,
};
use super::tuning::Tuning;

/// Sums over neighbours.
#[derive(Clone, Copy)]
pub struct Momentum<R, const D: usize> {
    force: Vector<R, D>,
    wall_force: Vector<R, D>,
    /// The sum of each wall particle's force times its velocity.
    wall_power: R,
    /// The sums of `swirl::traction`, over fluid and over walls.
    twist: R,
    wall_twist: R,
    /// The second, with each force acting midway between the two.
    pub wall_torque: R,
    /// What Monaghan's viscosity dissipates between fluid particles.
    pub dissipation: R,
    /// The sum by which density diffuses.
    unevenness: R,
    /// It lies along the normal of any free surface nearby, into the fluid.
    inward: Vector<R, D>,
}

/// What the second sweep does to a particle.
pub struct Outcome<R, const D: usize> {
    pub acceleration: Vector<R, D>,
    pub shift: Vector<R, D>,
    /// The new rho/rho0 - 1.
    pub excess: R,
    /// A ring's new angular velocity.
    pub spin: R,
    /// To be added to `Memory::work`.
    pub work: R,
    /// The work per unit mass that moving walls, forces and any buffer did in the step.
    pub supplied: R,
}

/// What acts on a particle beside its neighbours.
#[derive(Clone, Copy)]
pub struct Applied<R, const D: usize> {
    /// The body force per unit mass.
    pub forcing: Vector<R, D>,
    /// These two are from the first sweep; see `Response`.
    pub carried: Vector<R, D>,
    pub drive: Vector<R, D>,
}

impl<R: Real, const D: usize> Momentum<R, D> {
    /// `like` is any number of the type.
    #[inline(always)]
    pub fn new(like: R) -> Self {
        let (zero, nothing) = (like.constant(0.0), Vector::zero(like));
        Self {
            force: nothing,
            wall_force: nothing,
            wall_power: zero,
            twist: zero,
            wall_twist: zero,
            wall_torque: zero,
            dissipation: zero,
            unevenness: zero,
            inward: nothing,
        }
    }

    /// A pair's force over W'/r, and likewise what Monaghan's viscosity dissipates, negated.
    /// `approach` is v_j - v_i, and `drag` is the sum of the two hourglass viscosities, negated.
    #[inline(always)]
    fn traction(
        constants: &Constants,
        drag: R,
        i: &Stressed<R, D>,
        j: &Stressed<R, D>,
        Pair { separation, r, .. }: Pair<R, D>,
        approach: Vector<R, D>,
    ) -> (Vector<R, D>, R) {
        let (mut stress, mut loss) = (i.stress + j.stress, r.constant(0.0));
        let mut viscous = loss;
        if !constants.options.targeted_viscosity {
            let closing = approach.dot(separation).at_least(0.0);
            viscous = -artificial_viscosity::monaghan(i, j, closing, squared(separation));
            (stress, loss) = (stress.plus_diagonal(viscous), viscous * closing);
        }
        if constants.options.isotropic {
            return (separation * stress.0[0][0], loss);
        }
        let mut traction = stress.apply(separation);
        if constants.options.hourglass_damping > 0.0 {
            traction = traction.plus_scaled(approach, drag);
        }
        if constants.has_rings::<D>() {
            // Each stress counts by its ring's radius, and what the pair shares by their mean.
            let theirs =
                j.stress.plus_diagonal(viscous * 0.5).apply(separation).plus_scaled(approach, drag * 0.5);
            traction = traction + axisymmetry::hoop_traction(i.ring.radius, separation, theirs, j.hoop);
        }
        (traction, loss)
    }

    /// `seen` is the share of the neighbour that no thin wall hides.
    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        i: &Stressed<R, D>,
        j: &Stressed<R, D>,
        coupling: &Coupling,
        span: Span<R, D>,
        seen: R,
    ) {
        let mut pair = Kernel::of_pair(constants, i.knot, j.knot).pair(span);
        let (mut other, mut drag, is_foreign) =
            (*j, -(i.damping + j.damping), constants.facts.mixed && coupling.is_foreign);
        if is_foreign {
            drag = drag * coupling.weight;
            other = mixture::weighted(i, j, drag.constant(coupling.weight));
        }
        let (traction, loss) = Self::traction(constants, drag, i, &other, pair, j.velocity - i.velocity);
        if constants.has_rings::<D>() {
            pair.factor = pair.factor * j.ring.area;
        }
        if constants.facts.thin_walls {
            let density = if is_foreign { coupling.weight / (2.0 - coupling.weight) } else { 1.0 };
            let shared = shared_pressure(i.stress, pressure_of(j.stress) * density);
            self.force = self.force.plus_scaled(span.separation, shared * (seen - 1.0) * pair.factor * 2.0);
            pair.factor = pair.factor * seen;
        }
        self.force = self.force.plus_scaled(traction, pair.factor);
        if constants.swirls::<D>() {
            let factor = pair.factor * if is_foreign { coupling.weight } else { 1.0 };
            self.twist = swirl::traction(i, j, span.separation).times_plus(factor, self.twist);
        }
        if !constants.options.targeted_viscosity {
            self.dissipation = loss.times_plus(pair.factor, self.dissipation);
        }
        if constants.options.density_diffusion > 0.0 && !is_foreign {
            self.unevenness =
                density_diffusion::jump(i, j, span.separation).times_plus(pair.factor, self.unevenness);
        }
    }

    /// Takes the `inward` of a fluid neighbour. Those away from a free surface may be left out.
    #[inline(always)]
    pub fn add_surface(&mut self, inward: Vector<R, D>, separation: Vector<R, D>) {
        self.inward = self.inward.plus_scaled(inward, shifting::normal_weight(squared(separation)));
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
        let mut approach = wall.velocity - i.velocity;
        if constants.facts.walls_slip && constants.options.hourglass_damping > 0.0 {
            approach = hourglass::spare_rotation(i, wall, separation, approach);
        }
        let approach = wall.mirrored_velocity(constants, separation, approach);
        let pair = Kernel::own(constants, i.knot).pair(Span::new(separation));
        let image = Stressed { stress, hoop: i.hoop + stress.0[0][0] - i.stress.0[0][0], ..*i };
        let (traction, _) = Self::traction(constants, i.damping * -2.0, i, &image, pair, approach);
        self.wall_force = self.wall_force.plus_scaled(traction, pair.factor * wall.share);
        if constants.facts.is_driven {
            self.wall_power =
                traction.dot(wall.velocity).times_plus(pair.factor * wall.share, self.wall_power);
        }
        if constants.swirls::<D>() {
            let part = swirl::wall_traction(constants, i, wall, separation) * pair.factor * wall.share;
            let torque = part * (separation.0[0] / i.ring.radius * -0.5 + 1.0);
            (self.wall_twist, self.wall_torque) = (self.wall_twist + part, self.wall_torque + torque);
            self.wall_power = self.wall_power - torque * wall.spin.0[1];
        }
    }

    /// The acceleration that walls cause.
    #[inline(always)]
    pub fn wall_acceleration(&self, constants: &Constants) -> Vector<R, D> {
        self.wall_force * self.wall_power.constant(constants.facts.volume)
    }

    #[inline(always)]
    pub fn conclude(
        &self,
        constants: &Constants,
        tuning: &Tuning,
        i: &Stressed<R, D>,
        buffered: &Buffered<R, D>,
        Applied { forcing, carried, drive }: Applied<R, D>,
        dt: R,
    ) -> Outcome<R, D> {
        let (volume, gravity) =
            (dt.constant(constants.facts.volume), Vector::constant(dt, constants.facts.potential_gravity));
        let along_period = Vector::constant(dt, constants.facts.gravity) - gravity;
        let forcing = match constants.facts.is_buoyant {
            true => forcing.plus_scaled(Vector::constant(dt, constants.facts.buoyancy), i.lightness),
            false => forcing,
        };
        let mut applied = self.wall_acceleration(constants) + (forcing + carried) + along_period;
        let mut outside = forcing + along_period;
        let mut acceleration = (applied + gravity).plus_scaled(self.force, volume);
        let (radius, mut spin, mut unwound) = (i.ring.radius, i.spin, dt.constant(0.0));
        if constants.swirls::<D>() {
            acceleration = acceleration + i.flinging;
            spin = spin - (self.twist + self.wall_twist) * volume * dt / (radius * radius);
            unwound = swirl::energy(radius, i.spin) - swirl::energy(radius, spin);
        }
        if constants.facts.has_openings {
            // A buffer applies whatever keeps its particles' velocity.
            let holding = acceleration
                * buffered.share().if_below(dt.constant(0.5), dt.constant(0.0), dt.constant(-1.0));
            (applied, outside, acceleration) = (applied + holding, outside + holding, acceleration + holding);
        }
        let shift = buffered.along_face(constants, shifting::shift_velocity(tuning, drive, self.inward));
        let velocity = i.velocity.plus_scaled(acceleration, dt * 0.5);
        // Shifting changes a particle's height at no cost.
        let gained = applied.dot(velocity) - gravity.dot(shift);
        Outcome {
            acceleration,
            shift,
            excess: density_diffusion::rate(constants, tuning, self.unevenness).times_plus(dt, i.excess),
            spin,
            work: (self.dissipation * volume * 0.5 - gained).times_plus(dt, unwound),
            supplied: self.wall_power.times_plus(volume, outside.dot(velocity)) * dt,
        }
    }
}
