//! The first sweep: how the fluid deforms around a particle, and the stress that results.

use super::algebra::{Matrix, Real, Vector};
use super::constants::Constants;
use super::kernel::{Kernel, Pair, Span};
use super::material::rheology;
use super::material::rheology::{PolymerStates, Resistance};
use super::opening::{Buffered, CUT_LEAN};
use super::terms::axisymmetry::{Hoops, Ring, Side, hoop_correction};
use super::terms::capillarity::Capillary;
use super::terms::knots;
use super::terms::mixture::{Coupling, Foreign, SEGREGATION, STRAY_MOMENT};
use super::terms::shifting::{Crowding, local_speed, shift_velocity};
use super::terms::walls::Wall;
use super::time_step;
use super::tuning::Tuning;

/// Determinants of the moment matrix between which its inverse comes to be trusted. A full support
/// has 1, and a flat free surface about 0.3.
pub const TRUSTED_MOMENT: [f64; 2] = [0.02, 0.06];
/// The trace of the walls' moment, and the fullness, over which forces come to go without a share of it.
pub const WALLED_MOMENT: f64 = 0.1;
pub const WALLED_FULLNESS: [f64; 2] = [0.9, 0.98];
/// That share beside a no-slip wall. More would unsettle a lattice at rest.
pub const NO_SLIP_SHARE: f64 = 0.5;
/// Beside a free-slip wall, whose reflection cancels most of the error. More would damp waves and drag on bodies.
pub const FREE_SLIP_SHARE: f64 = 0.15;
/// The viscosity of compression, over rho c h. It damps sound and leaves shear alone (Sun, Pilloton,
/// Antuono and Colagrossi 2023).
pub const BULK_VISCOSITY: f64 = 0.3;
/// The mean of M's diagonal beyond which that is reduced. M would otherwise make a clump of spray too stiff for the step.
pub const STIFFEST: f64 = 1.5;
/// The shear viscosity at a free surface, over h/c times the mean square of the velocity that a
/// linear fit leaves. In smooth flow that falls as h^5.
pub const SPLASH_VISCOSITY: f64 = 2.0;
/// Its limit, over c h.
pub const LARGEST_SPLASH_VISCOSITY: f64 = 0.05;
/// The fullness over which it fades in.
pub const SPLASH_FULLNESS: [f64; 2] = [0.99, 0.9];

/// The mean of the fluid's moments over which a particle comes to count as a lone drop. A sheet one
/// particle thick has about 0.2.
pub const LONE_MOMENT: [f64; 2] = [0.15, 0.08];
/// In c/h, the rate at which its density returns to rest.
pub const LONE_RATE: f64 = 3.0;

/// What the first sweep needs of each fluid particle.
#[derive(Clone, Copy)]
pub struct Moving<R, const D: usize> {
    pub velocity: Vector<R, D>,
    /// rho0/rho - 1, which spares the pair loop a division.
    pub dilation: R,
    pub knot: R,
    pub ring: Ring<R>,
    /// Its own fluid's n, and the one that fluids share; see `capillary.rs`.
    pub outward: Vector<R, D>,
    pub joint_outward: Vector<R, D>,
}

impl<R: Real, const D: usize> Moving<R, D> {
    #[inline(always)]
    pub fn on(self, side: Side) -> Self {
        Self {
            velocity: side.vector(self.velocity),
            outward: side.vector(self.outward),
            joint_outward: side.vector(self.joint_outward),
            ..self
        }
    }
}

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

pub struct Response<R, const D: usize> {
    /// sigma M / rho^2.
    pub stress: Matrix<R, D>,
    /// The stress around a ring, with its own correction.
    pub hoop: R,
    /// The new values of those in `Moving`.
    pub outward: Vector<R, D>,
    pub joint_outward: Vector<R, D>,
    /// Per unit mass.
    pub surface_energy: R,
    /// The gradient of density.
    pub slope: Vector<R, D>,
    /// The acceleration that gives a shifted particle the velocity of its new place.
    pub carried: Vector<R, D>,
    /// The particle's hourglass viscosity.
    pub damping: R,
    /// The particle's stability limit, in steps per unit time.
    pub rate: R,
}

impl<R: Real, const D: usize> Response<R, D> {
    /// The n that is the normal on a free surface.
    #[inline(always)]
    pub fn free_outward(&self, constants: &Constants) -> Vector<R, D> {
        if constants.has_joint_surface() { self.joint_outward } else { self.outward }
    }
}

/// Sums over one kind of neighbour, each still to be multiplied by the particle's volume.
#[derive(Clone, Copy)]
pub struct Moments<R, const D: usize> {
    /// sum x_ij grad W.
    moment: Matrix<R, D>,
    /// sum (v_j - v_i) grad W.
    gradient: Matrix<R, D>,
    /// sum |v_j - v_i|^2 W'/r.
    spread: R,
}

impl<R: Real, const D: usize> Moments<R, D> {
    /// Returns grad W.
    #[inline(always)]
    fn add(&mut self, constants: &Constants, pair: Pair<R, D>, approach: Vector<R, D>) -> Vector<R, D> {
        let grad = pair.separation * pair.factor;
        if constants.gradient_correction || constants.density_diffusion > 0.0 {
            self.moment = self.moment.plus_outer(pair.separation, grad);
        }
        self.gradient = self.gradient.plus_outer(approach, grad);
        if constants.hourglass_damping > 0.0 || constants.targeted_viscosity {
            self.spread = approach.dot(approach).times_plus(pair.factor, self.spread);
        }
        grad
    }
}

/// What makes a particle's sums exact for linear fields.
struct Corrections<R, const D: usize> {
    /// The moment over all fluid, with no weights, and over the particle's own.
    all_fluid: Matrix<R, D>,
    own_fluid: Matrix<R, D>,
    /// M for the velocity's gradient, and for forces and continuity.
    fitting: Matrix<R, D>,
    correction: Matrix<R, D>,
    /// What the weights of other fluids add to the second. A uniform pressure must go without it, but shear needs it.
    lopsided: Matrix<R, D>,
}

/// Sums over neighbours.
#[derive(Clone, Copy)]
pub struct Kinematics<R, const D: usize> {
    pub fluid: Moments<R, D>,
    /// With the velocity mirrored. A free-slip wall says nothing of the velocity's gradient, and is left out.
    walls: Moments<R, D>,
    /// `moment` over free-slip walls.
    slipping: Matrix<R, D>,
    /// `walls.gradient` for the motion across them alone.
    across: Matrix<R, D>,
    /// sum (dilation_j - dilation_i) grad W over fluid.
    pub thinning: Vector<R, D>,
    pub crowding: Crowding<R, D>,
    capillary: Capillary<R, D>,
    joint: Capillary<R, D>,
    hoops: Hoops<R>,
    foreign: Foreign<R, D>,
}

impl<R: Real, const D: usize> Kinematics<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        let zero = Matrix::zero(like);
        let none = Moments { moment: zero, gradient: zero, spread: like.constant(0.0) };
        Self {
            fluid: none,
            walls: none,
            slipping: zero,
            across: zero,
            thinning: Vector::zero(like),
            crowding: Crowding::new(like),
            capillary: Capillary::new(like),
            joint: Capillary::new(like),
            hoops: Hoops::new(like),
            foreign: Foreign::new(like),
        }
    }

    /// The first half of a fluid neighbour's part, for a span from `Span::midway`. It returns the weight for the second.
    #[inline(always)]
    pub fn weigh_fluid(
        &mut self,
        constants: &Constants,
        i: &Moving<R, D>,
        (j, coupling): (&Moving<R, D>, &Coupling),
        span: Span<R, D>,
        half_dt: R,
    ) -> R {
        let (approach, mut volume) = (j.velocity - i.velocity, half_dt.constant(constants.volume));
        let mut pair = Kernel::of_pair(constants, i.knot, j.knot).pair_midway(span, approach, half_dt);
        if constants.has_rings::<D>() {
            (pair.factor, volume) = (pair.factor * j.ring.area, volume * j.ring.area);
        }
        if constants.has_joint_surface() {
            self.joint.add_fluid(
                pair,
                j.dilation.times_plus(volume, volume),
                j.joint_outward - i.joint_outward,
            );
        }
        let is_foreign = constants.mixed && coupling.is_foreign;
        if is_foreign {
            let slope = self.foreign.add(
                coupling,
                pair,
                j.dilation.times_plus(volume, volume),
                j.dilation - i.dilation,
            );
            self.crowding.gradient = self.crowding.gradient.plus_scaled(slope, volume.constant(SEGREGATION));
            pair.factor = pair.factor * coupling.weight;
        }
        if constants.has_rings::<D>() {
            self.hoops.add(pair.separation, pair.factor, [approach.0[0]; 2]);
        }
        if constants.is_capillary() && !is_foreign {
            self.capillary.add_fluid(pair, j.dilation.times_plus(volume, volume), j.outward - i.outward);
        }
        if constants.shifts() {
            self.crowding.add(constants, span, volume, j.dilation);
        }
        pair.factor
    }

    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        i: &Moving<R, D>,
        (j, coupling): (&Moving<R, D>, &Coupling),
        Span { separation, r }: Span<R, D>,
        factor: R,
    ) {
        let grad = self.fluid.add(constants, Pair { separation, r, factor }, j.velocity - i.velocity);
        if constants.density_diffusion > 0.0 && !(constants.mixed && coupling.is_foreign) {
            self.thinning = self.thinning.plus_scaled(grad, j.dilation - i.dilation);
        }
    }

    /// Only the motion across a wall compresses the fluid: sliding over its particles must not. `wetting` is the
    /// cosine of its contact angle.
    #[inline(always)]
    pub fn add_wall(
        &mut self,
        constants: &Constants,
        i: &Moving<R, D>,
        (wall, wetting): (&Wall<R, D>, f64),
        separation: Vector<R, D>,
        half_dt: R,
    ) {
        let mut approach = wall.velocity - i.velocity;
        if constants.walls_slip {
            // The normal is half a step ahead of the velocities.
            let centripetal = wall.centripetal(i.velocity - wall.velocity);
            approach = approach.plus_scaled(wall.normal, -centripetal * half_dt);
        }
        let across = wall.across(approach);
        let span = Span::midway(separation, across, half_dt);
        let mut pair = Kernel::own(constants, i.knot).pair_midway(span, across, half_dt);
        pair.factor = pair.factor * wall.share;
        let grad = pair.separation * pair.factor;
        self.across = self.across.plus_outer(across, grad);
        let mirrored = wall.mirrored_velocity(constants, separation, approach);
        if constants.has_rings::<D>() {
            self.hoops.add(pair.separation, pair.factor, [approach.0[0], mirrored.0[0]]);
        }
        if constants.is_capillary() {
            self.capillary.add_wall(pair, wall.share * constants.volume, wall, wetting * constants.adhesion);
        }
        if constants.has_joint_surface() {
            self.joint.add_wall(pair, wall.share * constants.volume, wall, wetting);
        }
        if constants.walls_slip {
            self.slipping = self.slipping.plus_outer(pair.separation, grad * (-wall.no_slip + 1.0));
            pair.factor = pair.factor * wall.no_slip;
        }
        if constants.walls_stick {
            self.walls.add(constants, pair, mirrored);
        }
        if constants.shifts() {
            self.crowding.add(constants, span, wall.share * constants.volume, half_dt.constant(0.0));
        }
    }

    #[inline(always)]
    fn corrections(&self, constants: &Constants, buffered: &Buffered<R, D>, volume: R) -> Corrections<R, D> {
        let Self { fluid, walls, .. } = self;
        let (mut all_fluid, mut own_fluid) = (fluid.moment, fluid.moment);
        if constants.mixed {
            all_fluid = all_fluid + self.foreign.lacking;
            own_fluid = all_fluid - self.foreign.moment;
        }
        let mut lopsided = Matrix::zero(volume);
        let (mut fitting, mut correction) = (Matrix::identity(volume), Matrix::identity(volume));
        if constants.gradient_correction {
            fitting = correction_matrix((fluid.moment + walls.moment).mirrored() * -volume);
            correction = fitting;
            if constants.walls_slip || constants.mixed {
                correction =
                    correction_matrix((all_fluid + walls.moment + self.slipping).mirrored() * -volume);
            }
            if constants.mixed {
                lopsided =
                    correction_matrix((fluid.moment + walls.moment + self.slipping).mirrored() * -volume)
                        - correction;
            }
            // A wall fills the support, but not as fluid would. Correcting wholly for that would stir still water.
            let gripped = (walls.moment.trace() * -volume).ramp(0.0, WALLED_MOMENT) * NO_SLIP_SHARE;
            let slipped = (self.slipping.trace() * -volume).ramp(0.0, WALLED_MOMENT) * FREE_SLIP_SHARE;
            let plain =
                gripped.max(slipped) * self.crowding.fullness.ramp(WALLED_FULLNESS[0], WALLED_FULLNESS[1]);
            correction = correction + (Matrix::identity(volume) - correction) * plain;
        }
        // A buffer stands for fluid that goes on unchanged, and is not to be corrected for its missing back.
        if constants.has_openings {
            let lean = self.crowding.gradient.dot(buffered.normal);
            let cut = if constants.shifts() { lean.ramp(0.0, CUT_LEAN) } else { buffered.share() };
            correction = correction + (Matrix::identity(volume) - correction) * cut;
        }
        Corrections { all_fluid, own_fluid, fitting, correction, lopsided }
    }

    /// Advances density, polymer stress, strain and knots by `dt`.
    #[inline(always)]
    pub fn respond(
        &self,
        constants: &Constants,
        tuning: &Tuning,
        (i, buffered): (&Moving<R, D>, &Buffered<R, D>),
        (memory, polymers): (&mut Memory<R, D>, &mut impl PolymerStates<R>),
        dt: R,
    ) -> Response<R, D> {
        let (Self { fluid, walls, .. }, sound) = (self, tuning.sound);
        let volume = (i.dilation + 1.0) * constants.volume;
        let Corrections { all_fluid, own_fluid, fitting, correction, lopsided } =
            self.corrections(constants, buffered, volume);
        let free = if constants.has_openings { -buffered.share() + 1.0 } else { dt.constant(1.0) };
        let mut divergence = (fluid.gradient + self.across).contract(correction) * volume;
        let mut velocity_gradient = (fluid.gradient + walls.gradient).times(fitting) * volume;
        let radius = i.ring.radius - i.velocity.0[0] * (dt * 0.5);
        let stretch = self.hoops.stretch(radius, i.velocity.0[0], velocity_gradient.0[0][0]);
        if constants.has_rings::<D>() {
            let mean_moment = (all_fluid + walls.moment + self.slipping).trace() * volume * -0.5;
            divergence = (divergence + stretch.divergence) * i.ring.firmness(mean_moment);
        }
        if constants.has_openings {
            divergence = divergence - divergence * buffered.holds_pressure;
            velocity_gradient = velocity_gradient
                .plus_outer(velocity_gradient.apply(buffered.normal), buffered.normal * dt.constant(-1.0));
        }

        let old_pressure = rheology::pressure(memory.excess) * (sound * sound);
        memory.excess =
            memory.excess * tuning.retention - (memory.excess + 1.0) * divergence * dt - tuning.surplus;
        if constants.shifts() {
            let pace = dt * (constants.compaction_rate * sound) * free;
            let relief = memory.excess.at_least(0.0) * (self.crowding.looseness() * pace).at_most(1.0);
            memory.excess = memory.excess - relief + self.crowding.swelling() * pace;
        }
        if constants.density_diffusion > 0.0 {
            // A lone drop holds no pressure, and has no neighbours to pass an error of density to.
            let lone = (all_fluid.trace() * volume * (-1.0 / D as f64)).ramp(LONE_MOMENT[0], LONE_MOMENT[1]);
            memory.excess = memory.excess - memory.excess * (lone * dt * (LONE_RATE * sound)).at_most(1.0);
        }
        let (mut own_gradient, mut kink, mut damping) =
            (velocity_gradient, dt.constant(1.0), dt.constant(tuning.hourglass_viscosity));
        if constants.mixed {
            // Density diffuses within a fluid alone, so a stray takes its pressure from the others.
            let stray =
                (own_fluid.trace() * volume * (-1.0 / D as f64)).ramp(STRAY_MOMENT[0], STRAY_MOMENT[1]);
            memory.excess = memory.excess - self.foreign.surplus() * (stray * dt * sound).at_most(1.0);
            (own_gradient, kink) = self
                .foreign
                .own_gradient(velocity_gradient, (fluid.moment + walls.moment).mirrored() * -volume);
            damping = damping.max(
                self.foreign.kept_damping() * (constants.hourglass_damping * constants.hourglass_viscosity),
            );
        }
        let (density, pressure) = (memory.excess + 1.0, rheology::pressure(memory.excess) * (sound * sound));

        let stretching = velocity_gradient.plus_transpose();
        let (Resistance { stress: mut extra, shear_rate, viscosity, elastic_rate }, mut hoop) = if constants
            .has_rings::<D>()
        {
            constants.rheology.resist_as_ring(polymers, (own_gradient, stretch.rate), dt, constants.courant)
        } else {
            (constants.rheology.resist(polymers, own_gradient, dt, constants.courant), dt.constant(0.0))
        };
        let (mut outward, mut joint_outward, mut surface_energy) =
            (i.outward, i.joint_outward, dt.constant(0.0));
        let (ring, moved, whole) =
            (constants.has_rings::<D>().then_some(i.ring), velocity_gradient * dt, [dt.constant(1.0); 2]);
        if constants.is_capillary() {
            let border =
                if constants.mixed { self.foreign.border(constants, self.crowding.fullness) } else { whole };
            let (field, interface) = (
                (outward, dt.constant(constants.surface_tension)),
                self.capillary.interface(buffered.normal, border),
            );
            let support = (correction_matrix(own_fluid.mirrored() * -volume), volume, ring);
            outward = self.capillary.act(field, &interface, support, moved, (&mut extra, &mut hoop));
            surface_energy = interface.area * constants.surface_tension;
        }
        if constants.has_joint_surface() {
            let (field, interface) = (
                (joint_outward, dt.constant(constants.joint_tension)),
                self.joint.interface(buffered.normal, whole),
            );
            let support = (correction_matrix(all_fluid.mirrored() * -volume), volume, ring);
            joint_outward = self.joint.act(field, &interface, support, moved, (&mut extra, &mut hoop));
            surface_energy = surface_energy + interface.area * constants.joint_tension;
        }
        hoop = hoop - pressure;
        memory.strain = knots::advance_strain(constants, memory.strain, velocity_gradient, shear_rate, dt);
        memory.knot =
            knots::adapt_knot(constants, tuning, (memory.knot, memory.strain), (pressure, extra), dt);

        let mut stress = extra.plus_diagonal(-pressure);
        if constants.targeted_viscosity {
            let splash = self.splash_viscosity(constants, velocity_gradient, volume, sound) * free;
            let stiffness = (correction.trace() * (1.0 / (STIFFEST * D as f64))).at_least(1.0);
            let bulk = divergence * (BULK_VISCOSITY * sound) / (stiffness * stiffness);
            stress = (stress + stretching * splash).plus_diagonal(bulk);
            hoop = hoop + stretch.rate * splash * 2.0 + bulk;
        }
        let weight = correction * (density * density).inverse();
        // The second sweep damps all relative motion; this gives back the linear part of it.
        let mut stress = stress.times(weight) - velocity_gradient * damping;
        if constants.mixed {
            stress = stress + extra.plus_diagonal(extra.trace() * (-1.0 / D as f64)).times(lopsided);
        }
        // What the forces between fluid particles take from their motion, with the step's mean pressure.
        let midway = stress + weight * ((pressure - old_pressure) * 0.5);
        let power = midway.contract(fluid.gradient) - fluid.spread * damping;
        memory.work = memory.work + power * constants.volume * dt;

        if constants.has_rings::<D>() {
            memory.work =
                memory.work + (hoop + (pressure - old_pressure) * 0.5) * stretch.divergence * dt / density;
        }

        let mut carried = Vector::zero(dt);
        if constants.carries_velocity() {
            let speed = local_speed(constants, tuning, stress.trace());
            carried = velocity_gradient.apply(shift_velocity(self.crowding.gradient, carried, speed));
        }
        let wave_speed = rheology::sound_speed(density) * sound + i.velocity.length();
        Response {
            stress,
            hoop: hoop * stretch.leverage * hoop_correction(weight),
            outward,
            joint_outward,
            surface_energy,
            slope: self.density_slope(constants, own_fluid, density, volume),
            carried,
            damping,
            rate: time_step::stress_rate(constants, wave_speed, viscosity * kink.at_least(1.0), elastic_rate),
        }
    }

    /// Stands for the eddies that a thin, fast sheet or a splash has no particles to show.
    #[inline(always)]
    fn splash_viscosity(
        &self,
        constants: &Constants,
        velocity_gradient: Matrix<R, D>,
        volume: R,
        sound: f64,
    ) -> R {
        if constants.sealed {
            return volume.constant(0.0);
        }
        let linear = velocity_gradient.contract(self.fluid.gradient + self.walls.gradient);
        let roughness = (-(self.fluid.spread + self.walls.spread + linear) * volume).at_least(0.0);
        // Without shifting nothing has measured the fullness, and it acts everywhere.
        let exposure = self.crowding.fullness.ramp(SPLASH_FULLNESS[0], SPLASH_FULLNESS[1]);
        (roughness * exposure * (SPLASH_VISCOSITY / sound)).at_most(LARGEST_SPLASH_VISCOSITY * sound)
    }

    /// From its own fluid alone, so that it is exact for a linear field beside a wall or an interface too.
    #[inline(always)]
    fn density_slope(
        &self,
        constants: &Constants,
        moment: Matrix<R, D>,
        density: R,
        volume: R,
    ) -> Vector<R, D> {
        if constants.density_diffusion == 0.0 {
            return Vector::zero(density);
        }
        let correction = correction_matrix(moment.mirrored() * -volume);
        correction.apply(self.thinning) * (-volume * density * density)
    }
}

/// M, the inverse of the moment matrix, fading to the identity where that is near singular.
#[inline(always)]
fn correction_matrix<R: Real, const D: usize>(moment: Matrix<R, D>) -> Matrix<R, D> {
    let (adjugate, determinant) = moment.adjugate();
    let trust = determinant.ramp(TRUSTED_MOMENT[0], TRUSTED_MOMENT[1]);
    (adjugate * (trust / determinant.at_least(TRUSTED_MOMENT[0]))).plus_diagonal(-trust + 1.0)
}
