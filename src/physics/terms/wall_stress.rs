//! The stress that a wall particle shows to the fluid. It is extrapolated through the surface, between the sweeps.

use super::Stressed;
use super::walls::{LEAST_MIRRORED, Wall, facing, per_variance, weight_of};
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::nearness::{BEYOND, nearness};

parameters! {}

/// The mean pressure in a stress.
#[inline(always)]
pub fn pressure_of<R: Real, const D: usize>(stress: Matrix<R, D>) -> R {
    stress.trace() * (-1.0 / D as f64)
}

/// The pressure that a particle with this stress has in common with the other side of a thin wall. It is not hidden. Shadows
/// do not pack as fluid does, so under the weight of deep water they would pump fluid off every free edge.
#[inline(always)]
pub fn shared_pressure<R: Real, const D: usize>(stress: Matrix<R, D>, beyond: R) -> R {
    pressure_of(stress).min(beyond).at_least(0.0)
}

/// What a wall particle shows to the second sweep.
#[derive(Clone, Copy)]
pub struct WallStress<R, const D: usize> {
    pub stress: Matrix<R, D>,
    /// The body force less the wall's acceleration.
    pub load: Vector<R, D>,
    /// The mean `Material::relative_density` of the fluid around it, over which the stress is taken.
    pub relative_density: R,
    /// For a shadow, the pressure of the fluid in whose place it stands, over the density of the densest.
    pub hidden_pressure: R,
    /// The slope of the pressure against a fluid particle's screen. A floor under a thin wall has fluid on both sides of that.
    pub sidedness: Vector<R, D>,
    /// From 0 to 1, how far air can come between it and the fluid, as it can at an edge.
    pub venting: R,
}

impl<R: Real, const D: usize> WallStress<R, D> {
    /// The stress that a fluid particle feels, whose own are `stress` and `screen`. The pressure that both sides of a thin
    /// wall have passes from fluid to fluid, so a shadow goes without it.
    #[inline(always)]
    pub fn felt(
        self,
        constants: &Constants,
        wall: &Wall<R, D>,
        stress: Matrix<R, D>,
        screen: Vector<R, D>,
        separation: Vector<R, D>,
    ) -> Matrix<R, D> {
        if !constants.facts.thin_walls {
            return self.for_fluid(constants, wall, stress, separation).stress;
        }
        let sided = Self { stress: self.stress.plus_diagonal(-self.sidedness.dot(screen)), ..self };
        let felt = sided.for_fluid(constants, wall, stress, separation).stress;
        felt.plus_diagonal(
            shared_pressure(stress, self.hidden_pressure * constants.material.relative_density.recip()) * 2.0,
        )
    }

    /// Where air can come in, a face does not pull on the fluid in front of it, and lets go of as much of its shear. Otherwise a
    /// melt would curl round the lip of a die. This takes that from the stress which is `felt`.
    #[inline(always)]
    pub fn parted(
        &self,
        constants: &Constants,
        wall: &Wall<R, D>,
        [felt, stress]: [Matrix<R, D>; 2],
        separation: Vector<R, D>,
    ) -> Matrix<R, D> {
        let traction = (felt + stress).apply(wall.normal);
        let (pull, shear) = (traction.dot(wall.normal).at_least(0.0), traction - wall.across(traction));
        let lost = (wall.normal * pull).plus_scaled(shear, (pull / (shear.length() + 1e-12)).at_most(1.0));
        felt.plus_outer(lost * (-self.venting * facing(constants, wall.height(separation))), wall.normal)
    }

    /// For a particle of one of several fluids, whose own stress is `stress`. Where an interface meets the wall, a light
    /// fluid could not bear the error of a heavy one's stress. So each extrapolates its own, as far as their densities differ.
    #[inline(always)]
    fn for_fluid(
        self,
        constants: &Constants,
        wall: &Wall<R, D>,
        stress: Matrix<R, D>,
        separation: Vector<R, D>,
    ) -> Self {
        if !constants.facts.mixed {
            return self;
        }
        let ratio = self.relative_density * constants.material.relative_density.recip();
        let own = -ratio.min(ratio.at_least(1e-6).inverse()) + 1.0;
        Self {
            stress: self.stress * (ratio * (-own + 1.0)) + self.extrapolated(wall, stress, separation) * own,
            ..self
        }
    }

    /// What the wall particle's stress would be if it followed one fluid particle's.
    #[inline(always)]
    fn extrapolated(
        &self,
        wall: &Wall<R, D>,
        stress: Matrix<R, D>,
        separation: Vector<R, D>,
    ) -> Matrix<R, D> {
        wall.reflected(stress.plus_diagonal(self.load.dot(separation)))
    }
}

/// A Shepard average of the fluid's stress around a wall particle, and the slope of its shear.
pub struct WallStressSums<R, const D: usize> {
    /// With several fluids, each particle counts by its density. `plain` is the weight without that.
    weight: R,
    plain: R,
    stress: Matrix<R, D>,
    separation: Vector<R, D>,
    /// Weighted sums of y and y^2, and of y times the traction.
    heights: [R; 2],
    traction: Vector<R, D>,
    /// The weighted sum of |`Stressed::inward`|, which shows a free surface.
    exposure: R,
    /// The weight and the weighted pressure of the fluid behind its face that does not see it.
    hidden: [R; 2],
    /// Weighted sums of the fluid's screens along the wall and of those times its pressure, and of their squares.
    screens: [Vector<R, D>; 2],
    screen_square: R,
    /// The weight of the fluid that lies behind its face.
    behind: R,
    velocity: Vector<R, D>,
}

impl<R: Real, const D: usize> WallStressSums<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        let (zero, nothing) = (like.constant(0.0), Vector::zero(like));
        Self {
            weight: zero,
            plain: zero,
            stress: Matrix::zero(like),
            separation: nothing,
            heights: [zero; 2],
            traction: nothing,
            exposure: zero,
            hidden: [zero; 2],
            screens: [nothing; 2],
            screen_square: zero,
            behind: zero,
            velocity: nothing,
        }
    }

    /// `separation` points to the wall particle. With the fluid particle's screen goes the share of the wall particle that it sees.
    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        wall: &Wall<R, D>,
        &Stressed { mut stress, velocity, inward, lightness, flinging, .. }: &Stressed<R, D>,
        relative_density: f64,
        separation: Vector<R, D>,
        (screen, seen): (Vector<R, D>, R),
    ) {
        let mut weight = weight_of(constants, separation, seen);
        if constants.swirls::<D>() || constants.facts.is_buoyant {
            // The load on the wall leaves out what differs from one particle to the next.
            let load = flinging.plus_scaled(Vector::constant(seen, constants.facts.buoyancy), lightness);
            stress = stress.plus_diagonal(-load.dot(separation));
        }
        if constants.facts.thin_walls {
            let behind = -facing(constants, wall.height(separation * seen.constant(-1.0))) + 1.0;
            let unseen = weight_of(constants, separation, (-seen + 1.0) * behind);
            let pressure =
                pressure_of(stress) + Vector::constant(seen, constants.facts.gravity).dot(separation);
            self.hidden =
                [self.hidden[0] + unseen, (pressure * relative_density).times_plus(unseen, self.hidden[1])];
            let (weight, screen) = (weight * relative_density, screen - wall.across(screen));
            self.screens = [
                self.screens[0].plus_scaled(screen, weight),
                self.screens[1].plus_scaled(screen, weight * pressure),
            ];
            self.screen_square = screen.dot(screen).times_plus(weight, self.screen_square);
        }
        if constants.facts.mixed {
            (self.plain, weight) = (self.plain + weight, weight * relative_density);
        }
        self.weight = self.weight + weight;
        for a in 0..D {
            self.stress.0[a] = Vector(self.stress.0[a]).plus_scaled(Vector(stress.0[a]), weight).0;
        }
        self.separation = self.separation.plus_scaled(separation, weight);
        if constants.options.second_order_walls {
            let height = wall.height(separation * weight.constant(-1.0));
            let first = weight * height;
            self.heights = [self.heights[0] + first, first.times_plus(height, self.heights[1])];
            self.traction = self.traction.plus_scaled(stress.apply(wall.normal), first);
        }
        let is_vented = constants.options.second_order_walls && constants.shifts() && !constants.facts.sealed;
        if is_vented {
            self.exposure = inward.length().times_plus(weight, self.exposure);
        }
        if is_vented || constants.facts.thin_walls {
            let height = wall.height(separation * weight.constant(-1.0));
            self.behind = self.behind + weight * (-facing(constants, height) + 1.0);
        }
        if constants.facts.walls_slip {
            self.velocity = self.velocity.plus_scaled(velocity - wall.velocity, weight);
        }
    }

    /// The fluid's mean velocity along a wall that slips, and its mean height.
    #[inline(always)]
    pub fn sliding(&self, constants: &Constants, wall: &Wall<R, D>) -> (Vector<R, D>, R) {
        let inverse = self.weight.at_least(1e-20).inverse();
        let relative = (self.velocity + wall.turning(self.separation)) * inverse;
        let height =
            wall.height(self.separation * -inverse).at_least(LEAST_MIRRORED * constants.facts.spacing);
        (relative - wall.across(relative), height)
    }

    /// The load sets the pressure gradient (Adami, Hu and Adams 2012). `drag` is that of any law of the wall.
    #[inline(always)]
    pub fn extrapolate(
        &self,
        constants: &Constants,
        wall: &Wall<R, D>,
        mut load: Vector<R, D>,
        drag: R,
    ) -> WallStress<R, D> {
        let inverse = self.weight.at_least(1e-20).inverse();
        if constants.facts.walls_slip {
            let sliding = (self.velocity + wall.turning(self.separation)) * inverse;
            load = load.plus_scaled(wall.normal, -wall.centripetal(sliding));
        }
        let mut stress = self.stress.plus_diagonal(-load.dot(self.separation)) * inverse;
        if constants.options.second_order_walls {
            let mean = self.heights[0] * inverse;
            // In a film, the slope is mostly that of the surface's correction. To extend it would drag the film along.
            let scale = per_variance(constants, self.heights[1] * inverse - mean * mean)
                * (-nearness(self.exposure * inverse) + 1.0);
            let slope = self.traction.plus_scaled(self.stress.apply(wall.normal), -mean) * (inverse * scale);
            let reach = (-wall.depth - mean) * wall.no_slip;
            stress = stress.plus_outer((slope - wall.across(slope)) * reach, wall.normal);
        }
        let (mut sidedness, at_edge) = (Vector::zero(inverse), nearness(self.behind * inverse));
        if constants.facts.thin_walls {
            let (mean, gravity) =
                (self.screens[0] * inverse, Vector::constant(inverse, constants.facts.gravity));
            let pressure = (pressure_of(self.stress) + gravity.dot(self.separation)) * inverse;
            let variance = self.screen_square * inverse - mean.dot(mean);
            // A thin wall's own particles have a copy for each side. Around an edge, the two sides are one fluid.
            let per_variance = (wall.thickness * wall.thickness).if_below(
                inverse.constant(1e-20),
                (variance + 0.1).inverse() * (-at_edge + 1.0),
                inverse.constant(0.0),
            );
            sidedness = (self.screens[1] * inverse).plus_scaled(mean, -pressure) * per_variance;
            stress = stress.plus_diagonal(sidedness.dot(mean));
        }
        stress = wall.reflected(stress);
        if constants.facts.wall_laws {
            // Reflection has cancelled the shear of each pair, whose force takes the sum of two stresses.
            stress = stress.plus_outer(self.sliding(constants, wall).0 * (drag * 2.0), wall.normal);
        }
        WallStress {
            sidedness,
            stress,
            load,
            relative_density: self.weight / self.plain.at_least(1e-20),
            venting: (self.exposure * inverse).ramp(0.0, BEYOND[0]) * at_edge,
            hidden_pressure: wall.thickness.if_below(
                inverse.constant(0.0),
                // Fluid that is there fills at least a quarter of its support.
                self.hidden[1] / self.hidden[0].at_least(0.25 / constants.facts.volume),
                inverse.constant(0.0),
            ),
        }
    }
}
