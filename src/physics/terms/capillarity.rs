//! Surface tension, as a stress throughout the fluid.
//!
//! For any field n, the stress sigma (div n I - grad n^T) has no divergence. If n is the outward normal on a free
//! surface, its traction there is Laplace's. So each particle carries n, which diffuses inwards from the surface.
//! The stress conserves momentum as any other does, and in a drop at rest it cancels the pressure at every
//! particle. Where a surface meets a wall, the part of n that points out of the wall is cos(theta), which is Young's law.
//! With hysteresis, that cosine follows how far the fluid there has given, as dry friction does, up to either limit.
//!
//! With several fluids, each has its own n, whose length on a surface is its part of the tension there. A change of
//! that length would drive a current. So where two meet on a free surface, they also share a second n, as if they were
//! one fluid, and it bears what lets each keep one length all round.

use super::gradient::correction_matrix;
use super::mixture::Foreign;
use super::pairs::{FluidPair, Loop, Sum, WallPair};
use super::response::Response;
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::kernel::{Span, cubic};
use crate::physics::nearness::{BEYOND, LOPSIDED, nearness};

parameters! {
    /// In h^2, how far n diffuses in a step.
    pub const SPREADING: f64 = 0.2;
    /// The share of its error at the surface that n makes up in a step.
    pub const FOLLOWING: f64 = 0.4;
    /// In steps. n follows about this late, which would feed ripples, so it aims at where the normal will be.
    pub const LEAD: f64 = 3.0;
    /// n is no longer than this. Among crammed or scattered particles its diffusion could run away.
    pub const LONGEST_OUTWARD: f64 = 1.5;
    /// In spacings, how far fluid at a contact line gives before it has the advancing or the receding angle.
    pub const PINNING_PLAY: f64 = 0.1;
}

/// The share of a support that something fills, and its gradient.
#[derive(Clone, Copy)]
struct Filling<R, const D: usize> {
    share: R,
    slope: Vector<R, D>,
}

impl<R: Real, const D: usize> Filling<R, D> {
    /// Returns V W.
    #[inline(always)]
    fn add(&mut self, span: Span<R, D>, volume: R) -> R {
        let (value, slope) = cubic::<R, D>(span.r);
        self.share = value.times_plus(volume, self.share);
        self.slope = self.slope.plus_scaled(span.separation, slope * volume / span.r);
        value * volume
    }
}

/// Sums over neighbours.
#[derive(Clone, Copy)]
pub struct Capillary<R, const D: usize> {
    fluid: Filling<R, D>,
    /// sum (n_j - n_i) grad W, sum (n_j - n_i) W'/r and sum grad W, over fluid.
    gradient: Matrix<R, D>,
    unevenness: Vector<R, D>,
    lean: Vector<R, D>,
    walls: Filling<R, D>,
    /// The share that free-slip walls fill.
    slipping: R,
    /// Sums over walls of V W times their normal, and times in turn: that normal, cos(theta), and the particle's height.
    facing: Matrix<R, D>,
    wetting: Vector<R, D>,
    height: Vector<R, D>,
    /// The same times the hysteresis, and the sum of V W times the wall's velocity less the particle's.
    hysteresis: Vector<R, D>,
    passing: Vector<R, D>,
    /// Sums over fluid of V W times `Moving::line_share`, and times `Moving::recession`.
    line: [R; 2],
}

/// The same for the n that several fluids share.
#[derive(Clone, Copy)]
pub struct JointCapillary<R, const D: usize>(Capillary<R, D>);

/// The free surface nearest to a particle.
#[derive(Clone, Copy)]
struct Interface<R, const D: usize> {
    outward: Vector<R, D>,
    depth: R,
    /// How far the particle takes its n from it, and how far it bears no shear along it.
    exposure: R,
    slackness: R,
    /// How far the walls around the particle hold n to their contact angle.
    contact: R,
    /// The sum of V W times the walls' normals and the cosine that they hold now.
    wetting: Vector<R, D>,
    /// The next values of those in `Moving`.
    line_share: R,
    recession: R,
    /// The length of n on it.
    strength: R,
    /// The area of surface in a unit volume, less that of wetted wall times cos(theta). The tension makes it an energy.
    area: R,
}

/// The stress over sigma, from the gradient of n. In an axisymmetric scene, `hoop` is n's radial part over the
/// radius, and the stress around the ring is the gradient's trace.
#[inline(always)]
fn capillary_stress<R: Real, const D: usize>(gradient: Matrix<R, D>, hoop: R) -> Matrix<R, D> {
    (gradient.transposed() * hoop.constant(-1.0)).plus_diagonal(gradient.trace() + hoop)
}

#[inline(always)]
fn unit<R: Real, const D: usize>(vector: Vector<R, D>) -> Vector<R, D> {
    vector * vector.length().at_least(1e-6).inverse()
}

impl<R: Real, const D: usize> Interface<R, D> {
    /// A free surface bears no shear. The sweeps see that too late on a short ripple, which tension would deepen.
    #[inline(always)]
    fn unsheared(&self, stress: Matrix<R, D>) -> Matrix<R, D> {
        let shear = stress.apply(self.outward).rejected_from(self.outward) * -self.slackness;
        stress.plus_outer(shear, self.outward).plus_outer(self.outward, shear)
    }
}

impl<R: Real, const D: usize> Sum<R, D> for Capillary<R, D> {
    const FLUID: Loop = Loop::First;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        let (nothing, zero) = (Vector::zero(like), Matrix::zero(like));
        let empty = Filling { share: like.constant(0.0), slope: nothing };
        Self {
            fluid: empty,
            gradient: zero,
            unevenness: nothing,
            lean: nothing,
            walls: empty,
            slipping: like.constant(0.0),
            facing: zero,
            wetting: nothing,
            height: nothing,
            hysteresis: nothing,
            passing: nothing,
            line: [like.constant(0.0); 2],
        }
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.is_capillary()
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        if !pair.is_foreign() {
            self.add_change(pair, pair.j.outward - pair.i.outward);
        }
    }

    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        self.add_contact(pair, pair.constants.material.adhesion);
    }
}

impl<R: Real, const D: usize> Sum<R, D> for JointCapillary<R, D> {
    const FLUID: Loop = Loop::First;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self(Capillary::new(like))
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.has_joint_surface()
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        self.0.add_change(pair, pair.j.joint_outward - pair.i.joint_outward);
    }

    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        self.0.add_contact(pair, 1.0);
    }
}

/// Adds the stress of the fluid's own n, and advances that.
#[inline(always)]
pub fn act<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    sums: &Capillary<R, D>,
    foreign: &Foreign<R, D>,
) {
    let Constants { material, facts, .. } = response.constants;
    response.next.laplace_pressure = response.dt.constant(0.0);
    if !response.constants.is_capillary() {
        return;
    }
    let [mut strength, mut freedom] = [response.dt.constant(1.0); 2];
    if facts.mixed {
        let empty =
            ((-response.fullness + (1.0 - BEYOND[0])).at_least(0.0) + 1e-3) * f64::from(!facts.sealed);
        let inverse = (foreign.share + empty).at_least(1e-6).inverse();
        strength = (foreign.tension + empty * material.free_tension) * inverse;
        freedom = empty * inverse * f64::from(material.free_tension > 0.0);
    }
    let interface = sums.interface(response, strength, freedom);
    response.next.outward =
        sums.pull(response, &interface, response.own.outward, material.surface_tension, response.own_fluid);
}

/// The same for the n that several fluids share.
#[inline(always)]
pub fn act_jointly<R: Real, const D: usize>(
    response: &mut Response<R, D>,
    JointCapillary(sums): &JointCapillary<R, D>,
) {
    if response.constants.has_joint_surface() {
        let (whole, tension) = (response.dt.constant(1.0), response.constants.material.joint_tension);
        let interface = sums.interface(response, whole, whole);
        response.next.joint_outward =
            sums.pull(response, &interface, response.own.joint_outward, tension, response.all_fluid);
    }
}

impl<R: Real, const D: usize> Capillary<R, D> {
    /// `change` is n_j - n_i.
    #[inline(always)]
    fn add_change(&mut self, pair: &FluidPair<R, D>, change: Vector<R, D>) {
        let grad = pair.span.separation * pair.factor;
        let share = self.fluid.add(pair.span, pair.volume());
        if pair.constants.facts.pins_contact_lines {
            self.line = [
                pair.j.line_share.times_plus(share, self.line[0]),
                pair.j.recession.times_plus(share, self.line[1]),
            ];
        }
        self.gradient = self.gradient.plus_outer(change, grad);
        self.unevenness = self.unevenness.plus_scaled(change, pair.factor);
        self.lean = self.lean + grad;
    }

    /// `adhesion` times the cosine of the contact angle is the part of n that should point out of the wall.
    #[inline(always)]
    fn add_contact(&mut self, pair: &WallPair<R, D>, adhesion: f64) {
        let share = self.walls.add(pair.span, pair.volume());
        let normal = pair.wall.normal * share;
        self.slipping = self.slipping + share * (-pair.wall.no_slip + 1.0);
        self.facing = self.facing.plus_outer(normal, pair.wall.normal);
        self.wetting =
            self.wetting.plus_scaled(normal, pair.factor.constant(pair.surface.wetting.cosine * adhesion));
        if pair.constants.facts.pins_contact_lines {
            self.hysteresis = self
                .hysteresis
                .plus_scaled(normal, share.constant(pair.surface.wetting.hysteresis * adhesion.abs()));
            self.passing = self.passing.plus_scaled(pair.approach, share);
        }
        self.height = self.height.plus_scaled(normal, pair.wall.height(pair.span.separation).at_least(0.0));
    }

    /// Adds the stress and the energy of a field n, and returns the next n. `moment` is over the fluid that carries n.
    #[inline(always)]
    fn pull(
        &self,
        response: &mut Response<R, D>,
        interface: &Interface<R, D>,
        field: Vector<R, D>,
        tension: f64,
        moment: Matrix<R, D>,
    ) -> Vector<R, D> {
        let (volume, tension, extra) =
            (response.volume(), response.dt.constant(tension), &mut response.extra);
        let gradient = self.gradient.times(correction_matrix(moment, volume) * volume);
        let mut around = volume.constant(0.0);
        if response.constants.has_rings::<D>() {
            around = response.own.ring.over_radius(field.0[0], gradient.0[0][0]);
        }
        extra.tensor = interface.unsheared(extra.tensor + capillary_stress(gradient, around) * tension);
        extra.hoop = extra.hoop + gradient.trace() * tension;
        response.surface_energy = response.surface_energy + interface.area * tension;
        let Response { constants, buffered, own, dt, .. } = *response;
        if constants.facts.has_openings {
            // A jet or a drop bears no stress across the way that it leaves, so its pressure is this stress's mean that way.
            let (whole, along) =
                (gradient.trace() + around, buffered.normal.dot(gradient.apply(buffered.normal)));
            let across = (whole - along) * if D == 3 || constants.facts.axisymmetric { 0.5 } else { 1.0 };
            let pressure =
                (whole - across) * tension * buffered.share() * constants.material.relative_density;
            response.next.laplace_pressure = response.next.laplace_pressure + pressure;
        }
        (response.next.line_share, response.next.recession) = (interface.line_share, interface.recession);
        let relaxed = self.relax(interface, field, gradient, response.velocity_gradient * dt, volume);
        if !constants.facts.has_openings {
            return relaxed;
        }
        // What has left keeps its n, since a buffer shows too little of the surface.
        let leaves = own.velocity.dot(buffered.normal).if_below(
            dt.constant(0.0),
            buffered.holds_pressure,
            dt.constant(0.0),
        );
        relaxed.plus_scaled(field - relaxed, leaves)
    }

    /// `strength` is the length of n on the surface beside the particle, and `freedom` the share of that surface which is free.
    #[inline(always)]
    fn interface(&self, response: &Response<R, D>, strength: R, freedom: R) -> Interface<R, D> {
        let Self { fluid, walls, mut wetting, .. } = *self;
        // Particles pass through a contact line, so they share what they remember of it.
        let recession = self.line[1] / (self.line[0] + 1e-12);
        if response.constants.facts.pins_contact_lines {
            wetting = wetting.plus_scaled(self.hysteresis, recession);
        }
        // The back of a buffer is no surface.
        let hidden = response.buffered.normal;
        let per_room = (-walls.share + 1.0).at_least(0.1).inverse();
        let fullness = fluid.share * per_room;
        let slope = (fluid.slope.plus_scaled(walls.slope, fullness) * -per_room).rejected_from(hidden);
        let (normal, outward) = (unit(walls.slope) * fullness.constant(-1.0), unit(slope));
        let cosine =
            (wetting.dot(normal) / (walls.share * strength).at_least(1e-6)).at_least(-1.0).at_most(1.0);
        let ahead = unit(outward.rejected_from(normal));
        let met = (normal * cosine).plus_scaled(ahead, (-cosine * cosine + 1.0).at_least(0.0).sqrt());
        // This cubic inverts the fullness under a flat surface.
        let over = (fullness - 0.5).at_least(0.1).at_most(0.45);
        // A support that is loose all round has no surface in it.
        let exposure = nearness(-fullness + 1.0) * nearness(slope.length() - LOPSIDED);
        let (near_wall, play) = (nearness(walls.share), PINNING_PLAY * response.constants.facts.spacing);
        let line_share = exposure * walls.share;
        let given = self.passing.dot(ahead) * response.dt / (walls.share.at_least(1e-6) * play);
        Interface {
            outward: unit(outward.plus_scaled(met - outward, near_wall)),
            depth: over * (over * over * 2.46 + 1.45),
            exposure,
            slackness: exposure * (-near_wall + 1.0) * freedom,
            // A free-slip wall needs one value all along it, since it could not bear the shear that a change would make.
            contact: exposure.max(self.slipping / walls.share.at_least(1e-6)),
            wetting,
            line_share,
            recession: (recession + given).at_least(-1.0).at_most(1.0) * line_share,
            strength,
            // A share's slope adds up to one across a surface, and half of that lies in the fluid.
            area: (slope.length() * nearness(slope.length()) * strength
                + self.wetting.dot(walls.slope) / walls.share.at_least(1e-6))
                * 2.0,
        }
    }

    /// Takes n one step towards a smooth field that has the right values on surfaces and walls. `moved` is the
    /// velocity's gradient times the step.
    #[inline(always)]
    fn relax(
        &self,
        &Interface { outward, depth, exposure, contact, wetting, strength, .. }: &Interface<R, D>,
        field: Vector<R, D>,
        gradient: Matrix<R, D>,
        moved: Matrix<R, D>,
        volume: R,
    ) -> Vector<R, D> {
        let tilt = moved.plus_transpose().apply(outward).rejected_from(outward);
        let aim = outward.plus_scaled(tilt, volume.constant(-0.5 * LEAD)) * strength;
        let at_surface = field.plus_scaled(gradient.apply(outward), depth);
        let at_wall =
            field.plus_scaled(gradient.apply(self.height), -self.walls.share.at_least(1e-6).inverse());
        let relaxed = field
            .plus_scaled(wetting - self.facing.apply(at_wall), contact)
            .plus_scaled(self.unevenness + gradient.apply(self.lean), volume * (-2.0 * SPREADING))
            .plus_scaled(aim - at_surface, exposure * FOLLOWING);
        let relaxed = relaxed * (relaxed.length() * (1.0 / LONGEST_OUTWARD)).at_least(1.0).inverse();
        // It turns with the fluid, or its lag would spin a drop up.
        relaxed.plus_scaled((moved - moved.transposed()).apply(relaxed), volume.constant(0.5))
    }
}
