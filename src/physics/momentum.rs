//! The second sweep: the forces on a particle, and the diffusion of its density.

use super::algebra::{Matrix, Real, Vector};
use super::constants::Constants;
use super::kernel::{Kernel, Pair, Span, squared};
use super::opening::Buffered;
use super::terms::axisymmetry::{Ring, Side};
use super::terms::mixture::Coupling;
use super::terms::shifting;
use super::terms::shifting::normal_weight;
use super::terms::walls::Wall;
use super::tuning::Tuning;

/// What the second sweep needs of each fluid particle.
#[derive(Clone, Copy)]
pub struct Stressed<R, const D: usize> {
    pub velocity: Vector<R, D>,
    /// sigma M / rho^2.
    pub stress: Matrix<R, D>,
    /// rho/rho0 - 1.
    pub excess: R,
    /// The gradient of density.
    pub slope: Vector<R, D>,
    pub knot: R,
    /// Points into the fluid at a free surface; zero elsewhere.
    pub inward: Vector<R, D>,
    /// Half the speed of sound, so that a sum gives a pair's mean. For Monaghan's viscosity.
    pub half_sound_speed: R,
    /// The coefficient of Monaghan's viscosity. With several fluids there is none, and this is `Response::damping`.
    pub viscosity: R,
    /// See `Response::hoop`.
    pub hoop: R,
    pub ring: Ring<R>,
}

impl<R: Real, const D: usize> Stressed<R, D> {
    #[inline(always)]
    pub fn on(self, side: Side) -> Self {
        Self {
            velocity: side.vector(self.velocity),
            stress: side.tensor(self.stress),
            slope: side.vector(self.slope),
            inward: side.vector(self.inward),
            ..self
        }
    }
}

/// Sums over neighbours.
#[derive(Clone, Copy)]
pub struct Momentum<R, const D: usize> {
    /// -2 times the hourglass viscosity.
    drag: R,
    force: Vector<R, D>,
    wall_force: Vector<R, D>,
    /// The sum of each wall particle's force times its velocity.
    wall_power: R,
    /// By Monaghan's viscosity, between fluid particles.
    dissipation: R,
    /// sum (2 (rho_i - rho_j) - (slope_i + slope_j) . x_ij) W'/r over fluid.
    unevenness: R,
    /// Along the normal of any free surface nearby, into the fluid.
    inward: Vector<R, D>,
}

/// What the second sweep does to a particle.
pub struct Outcome<R, const D: usize> {
    pub acceleration: Vector<R, D>,
    pub shift: Vector<R, D>,
    /// The new rho/rho0 - 1.
    pub excess: R,
    /// To be added to `Memory::work`.
    pub work: R,
    /// The work per unit mass that moving walls, forces and any buffer did in the step.
    pub supplied: R,
}

/// Monaghan's Pi_ij with equal linear and quadratic coefficients. `closing` is -v_ij . x_ij, and
/// at least zero.
#[inline(always)]
fn artificial_viscosity<R: Real, const D: usize>([i, j]: [&Stressed<R, D>; 2], closing: R, r_square: R) -> R {
    let softened = r_square + 0.01;
    (i.half_sound_speed + j.half_sound_speed).times_plus(softened, closing)
        * (closing * (i.viscosity + j.viscosity))
        / (softened * softened * (i.excess + 2.0 + j.excess))
}

impl<R: Real, const D: usize> Momentum<R, D> {
    #[inline(always)]
    pub fn new(hourglass_viscosity: R) -> Self {
        let (zero, nothing) = (hourglass_viscosity.constant(0.0), Vector::zero(hourglass_viscosity));
        Self {
            drag: hourglass_viscosity * -2.0,
            force: nothing,
            wall_force: nothing,
            wall_power: zero,
            dissipation: zero,
            unevenness: zero,
            inward: nothing,
        }
    }

    /// A pair's force over W'/r, and likewise what Monaghan's viscosity dissipates, negated.
    /// `approach` is v_j - v_i.
    #[inline(always)]
    fn traction(
        constants: &Constants,
        drag: R,
        [i, j]: [&Stressed<R, D>; 2],
        Pair { separation, r, .. }: Pair<R, D>,
        approach: Vector<R, D>,
    ) -> (Vector<R, D>, R) {
        let (mut stress, mut loss) = (i.stress + j.stress, r.constant(0.0));
        let mut viscous = loss;
        if !constants.targeted_viscosity {
            let closing = approach.dot(separation).at_least(0.0);
            viscous = -artificial_viscosity([i, j], closing, squared(separation));
            (stress, loss) = (stress.plus_diagonal(viscous), viscous * closing);
        }
        if constants.isotropic {
            return (separation * stress.0[0][0], loss);
        }
        let mut traction = stress.apply(separation);
        if constants.hourglass_damping > 0.0 {
            traction = traction.plus_scaled(approach, drag);
        }
        if constants.has_rings::<D>() {
            // Each stress counts by its ring's radius, and what the pair shares by their mean.
            let theirs =
                j.stress.plus_diagonal(viscous * 0.5).apply(separation).plus_scaled(approach, drag * 0.5);
            traction = traction + i.ring.curving(separation, theirs, j.hoop);
        }
        (traction, loss)
    }

    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        i: &Stressed<R, D>,
        (j, coupling): (&Stressed<R, D>, &Coupling),
        span: Span<R, D>,
    ) {
        let mut pair = Kernel::of_pair(constants, i.knot, j.knot).pair(span);
        let (mut other, mut drag, is_foreign) = (*j, self.drag, constants.mixed && coupling.is_foreign);
        if constants.mixed {
            drag = (i.viscosity + j.viscosity) * -coupling.weight;
        }
        if is_foreign {
            // The weight acts on the pair's sum. With it all on the neighbour, a ring's terms still cancel.
            let weight = drag.constant(coupling.weight);
            other.stress = j.stress * weight + i.stress * (weight - 1.0);
            other.hoop = j.hoop * weight + i.hoop * (weight - 1.0);
        }
        let (traction, loss) = Self::traction(constants, drag, [i, &other], pair, j.velocity - i.velocity);
        if constants.has_rings::<D>() {
            pair.factor = pair.factor * j.ring.area;
        }
        self.force = self.force.plus_scaled(traction, pair.factor);
        if !constants.targeted_viscosity {
            self.dissipation = loss.times_plus(pair.factor, self.dissipation);
        }
        if constants.density_diffusion > 0.0 && !is_foreign {
            let linear = (i.slope + j.slope).dot(span.separation);
            let jump = (i.excess - j.excess).times_plus(linear.constant(2.0), -linear);
            self.unevenness = jump.times_plus(pair.factor, self.unevenness);
        }
    }

    /// Takes the `inward` of a fluid neighbour. Those away from a free surface may be left out.
    #[inline(always)]
    pub fn add_surface(&mut self, inward: Vector<R, D>, separation: Vector<R, D>) {
        self.inward = self.inward.plus_scaled(inward, normal_weight(squared(separation)));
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
        if constants.walls_slip && constants.hourglass_damping > 0.0 {
            // Reflection cancels the part of the stress that spares rotation from damping, so it is spared here.
            let rotation = (i.stress - i.stress.transposed()).apply(separation);
            approach = approach.plus_scaled(rotation, (-wall.no_slip + 1.0) / self.drag);
        }
        let approach = wall.mirrored_velocity(constants, separation, approach);
        let pair = Kernel::own(constants, i.knot).pair(Span::new(separation));
        let image = Stressed { stress, hoop: i.hoop + stress.0[0][0] - i.stress.0[0][0], ..*i };
        let (traction, _) = Self::traction(constants, self.drag, [i, &image], pair, approach);
        self.wall_force = self.wall_force.plus_scaled(traction, pair.factor * wall.share);
        if constants.is_driven {
            self.wall_power =
                traction.dot(wall.velocity).times_plus(pair.factor * wall.share, self.wall_power);
        }
    }

    /// The acceleration that walls cause.
    #[inline(always)]
    pub fn wall_acceleration(&self, constants: &Constants) -> Vector<R, D> {
        self.wall_force * self.drag.constant(constants.volume)
    }

    /// `forcing` is the body force per unit mass. `carried` and `drive` are from the first sweep.
    #[inline(always)]
    pub fn conclude(
        &self,
        constants: &Constants,
        tuning: &Tuning,
        (i, buffered): (&Stressed<R, D>, &Buffered<R, D>),
        [forcing, carried, drive]: [Vector<R, D>; 3],
        dt: R,
    ) -> Outcome<R, D> {
        let (volume, gravity) =
            (dt.constant(constants.volume), Vector::constant(dt, constants.potential_gravity));
        let along_period = Vector::constant(dt, constants.gravity) - gravity;
        let mut applied = self.wall_acceleration(constants) + (forcing + carried) + along_period;
        let mut outside = forcing + along_period;
        let mut acceleration = (applied + gravity).plus_scaled(self.force, volume);
        if constants.has_openings {
            // A buffer applies whatever keeps its particles' velocity.
            let holding = acceleration
                * buffered.share().if_below(dt.constant(0.5), dt.constant(0.0), dt.constant(-1.0));
            (applied, outside, acceleration) = (applied + holding, outside + holding, acceleration + holding);
        }
        let speed = shifting::local_speed(constants, tuning, i.stress.trace());
        let shift = buffered.along_face(constants, shifting::shift_velocity(drive, self.inward, speed));
        let velocity = i.velocity.plus_scaled(acceleration, dt * 0.5);
        // Shifting changes a particle's height at no cost.
        let gained = applied.dot(velocity) - gravity.dot(shift);
        let diffusion = self.unevenness * (constants.density_diffusion * constants.volume * tuning.sound);
        Outcome {
            acceleration,
            shift,
            excess: diffusion.times_plus(dt, i.excess),
            work: (self.dissipation * volume * 0.5 - gained) * dt,
            supplied: self.wall_power.times_plus(volume, outside.dot(velocity)) * dt,
        }
    }
}
