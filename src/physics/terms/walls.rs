//! Walls. Their particles take part in both sweeps, with mirrored velocities and extrapolated stresses.
//!
//! This is what they show to the fluid: a velocity and a stress, each extrapolated through the surface.

use super::Stressed;
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::kernel::cubic;
use crate::physics::nearness::{FINEST_GAP, nearness};
use crate::physics::ring::Side;
use crate::physics::screen::{Screen, pressure_of, shared_pressure};

parameters! {
    /// In spacings squared, the least variance of the fluid's heights that a fit across them trusts. Two layers have 0.25.
    pub const LEAST_VARIANCE: f64 = 0.1;
    /// In spacings. Nearer fluid is mirrored as if it were this high over a wall, or the viscous step could not bear it.
    pub const LEAST_MIRRORED: f64 = 0.4;
}

/// One over the variance of the fluid's heights. It falls to zero in a film, where a fit would magnify noise.
#[inline(always)]
fn per_variance<R: Real>(constants: &Constants, variance: R) -> R {
    let trusted = variance.at_least(LEAST_VARIANCE * constants.facts.spacing.powi(2));
    variance.at_least(0.0) / (trusted * trusted)
}

/// It is 1 at a height in front of a wall particle's face. Fluid behind that is on another side of the solid, and has 0.
#[inline(always)]
pub fn facing<R: Real>(constants: &Constants, height: R) -> R {
    height.ramp(-FINEST_GAP * constants.facts.spacing, 0.0)
}

/// The weight of a fluid particle in a wall particle's fits. A thin wall's takes only the share that sees it.
#[inline(always)]
fn weight_of<R: Real, const D: usize>(constants: &Constants, separation: Vector<R, D>, seen: R) -> R {
    let (weight, _) = cubic::<R, D>(separation.length());
    if constants.facts.thin_walls { weight * seen } else { weight }
}

#[derive(Clone, Copy)]
pub struct Wall<R, const D: usize> {
    pub velocity: Vector<R, D>,
    /// Out of the solid. Zero in a sheet one particle thick, which has no single outside.
    pub normal: Vector<R, D>,
    /// The distance behind the surface.
    pub depth: R,
    /// Its volume over a fluid particle's. It is less than one where the surface cuts its cell.
    pub share: R,
    /// The thickness of the wall here, if it is thin, and otherwise zero. It is negative for a shadow; see `screen.rs`.
    pub thickness: R,
    pub screen: Screen<R, D>,
    /// The surface's mean curvature, positive where the solid is convex.
    pub curvature: R,
    /// The b of a velocity a y + b y^2 along the wall, at a height y over the surface, from `WallFlow`.
    pub quadratic: Vector<R, D>,
    /// The depth at which that velocity's tangent comes to zero, from `WallFlow` too.
    pub slip_length: R,
    /// 1 for no slip, 0 for free slip.
    pub no_slip: R,
    /// The angular velocity.
    pub spin: Vector<R, 3>,
}

impl<R: Real, const D: usize> Wall<R, D> {
    /// At rest, with no volume and no surface.
    pub fn blank(like: R) -> Self {
        let (zero, nothing) = (like.constant(0.0), Vector::zero(like));
        Self {
            velocity: nothing,
            normal: nothing,
            depth: zero,
            share: zero,
            thickness: zero,
            screen: Screen(nothing),
            curvature: zero,
            quadratic: nothing,
            slip_length: zero,
            no_slip: zero,
            spin: Vector::zero(like),
        }
    }

    #[inline(always)]
    pub fn on(self, side: Side) -> Self {
        Self {
            velocity: side.vector(self.velocity),
            normal: side.vector(self.normal),
            quadratic: side.vector(self.quadratic),
            ..self
        }
    }

    /// Reflected in a free-slip wall, a stress cancels the fluid's shear traction.
    #[inline(always)]
    pub fn reflected(&self, stress: Matrix<R, D>) -> Matrix<R, D> {
        let reflection = Matrix::identity(self.no_slip)
            .plus_outer(self.normal, self.normal * ((self.no_slip - 1.0) * 2.0));
        reflection.times(stress).times(reflection)
    }

    /// The part of a velocity that is normal to the wall; all of it for a sheet.
    #[inline(always)]
    pub fn across(&self, velocity: Vector<R, D>) -> Vector<R, D> {
        (self.normal * velocity.dot(self.normal)).plus_scaled(velocity, -self.normal.dot(self.normal) + 1.0)
    }

    /// The height of a point over the surface.
    #[inline(always)]
    pub fn height(&self, separation: Vector<R, D>) -> R {
        let above = separation.dot(self.normal);
        (self.curvature * 0.5).times_plus(separation.dot(separation) - above * above, above - self.depth)
    }

    /// How much faster than this particle the wall would move at a point.
    #[inline(always)]
    pub fn turning(&self, separation: Vector<R, D>) -> Vector<R, D> {
        let [x, y, z] = self.spin.0;
        Matrix([[x * 0.0, -z, y], [z, x * 0.0, -x], [-y, x, x * 0.0]]).resized().apply(separation)
    }

    /// The acceleration along the normal that keeps fluid on a free-slip wall which curves or turns, beyond
    /// the wall's own. `relative` is the fluid's velocity less the wall's.
    #[inline(always)]
    pub fn centripetal(&self, relative: Vector<R, D>) -> R {
        let sliding = relative - self.across(relative);
        (self.curvature * sliding.dot(sliding) - self.turning(sliding).dot(self.normal) * 2.0)
            * (self.no_slip - 1.0)
    }

    /// What the quadratic term adds to this particle's velocity along the wall, as a fluid particle sees it.
    #[inline(always)]
    pub fn bend(&self, constants: &Constants, separation: Vector<R, D>) -> Vector<R, D> {
        let (height, mut depth) = (self.height(separation).at_least(0.0), self.depth);
        if constants.facts.partial_slip {
            depth = depth - height * self.looseness(constants, height);
        }
        self.quadratic * (depth * (self.depth + height))
    }

    /// The slip speed over that at a height, on a straight profile.
    #[inline(always)]
    fn looseness(&self, constants: &Constants, height: R) -> R {
        self.slip_length / (self.slip_length + height.at_least(LEAST_MIRRORED * constants.facts.spacing))
    }

    /// v_j - v_i for a velocity profile that runs from particle i, through the wall's own velocity at
    /// the surface, to this particle. It is straight (Morris, Fox and Zhu 1997), but for the quadratic term.
    #[inline(always)]
    pub fn mirrored_velocity(
        &self,
        constants: &Constants,
        separation: Vector<R, D>,
        approach: Vector<R, D>,
    ) -> Vector<R, D> {
        let height = self.height(separation);
        let lever = self.depth / height.at_least(LEAST_MIRRORED * constants.facts.spacing);
        let facing = facing(constants, height);
        let lever = (lever - 1.0) * facing + 1.0;
        let slipped = self.across(approach) * ((lever + 1.0) * facing);
        if !constants.facts.walls_stick {
            return slipped;
        }
        let relative =
            if constants.facts.walls_turn { approach + self.turning(separation) } else { approach };
        let mut beyond = relative * lever;
        if constants.facts.partial_slip {
            beyond = beyond.plus_scaled(
                self.across(relative) - relative,
                (lever + 1.0) * self.looseness(constants, height),
            );
        }
        if constants.options.second_order_walls {
            // With no slip, the motion across the wall goes as y^2, so it does not change sign there.
            beyond = beyond - self.across(beyond) + self.bend(constants, separation);
        }
        let gripped = approach + beyond;
        if !constants.facts.walls_slip {
            return gripped;
        }
        slipped.plus_scaled(gripped - slipped, self.no_slip)
    }
}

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
        let (weight, above) = (weight_of(constants, separation, seen), height.at_least(0.0));
        let (first, [none, once, square, cube, fourth]) = (weight * above, &mut self.heights);
        let second = first * above;
        (*square, *cube, *fourth) =
            (*square + second, second.times_plus(above, *cube), second.times_plus(above * above, *fourth));
        self.velocities[1] = self.velocities[1].plus_scaled(relative, first);
        self.velocities[2] = self.velocities[2].plus_scaled(relative, second);
        if constants.facts.partial_slip {
            let weight = weight * facing(constants, height);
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
}

impl<R: Real, const D: usize> WallStress<R, D> {
    /// The stress that a fluid particle feels, whose own is `stress`. The pressure that both sides of a thin wall have passes
    /// from fluid to fluid, so a shadow goes without it.
    #[inline(always)]
    pub fn felt(
        self,
        constants: &Constants,
        wall: &Wall<R, D>,
        stress: Matrix<R, D>,
        separation: Vector<R, D>,
    ) -> Matrix<R, D> {
        let felt = self.for_fluid(constants, wall, stress, separation).stress;
        if !constants.facts.thin_walls {
            return felt;
        }
        felt.plus_diagonal(
            shared_pressure(stress, self.hidden_pressure * constants.material.relative_density.recip()) * 2.0,
        )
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
    /// The weight and the weighted pressure of the fluid that does not see it.
    hidden: [R; 2],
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
            velocity: nothing,
        }
    }

    /// `separation` points to the wall particle.
    #[inline(always)]
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        wall: &Wall<R, D>,
        &Stressed { stress, velocity, inward, .. }: &Stressed<R, D>,
        relative_density: f64,
        separation: Vector<R, D>,
        seen: R,
    ) {
        let mut weight = weight_of(constants, separation, seen);
        if constants.facts.thin_walls {
            let unseen = weight_of(constants, separation, -seen + 1.0);
            let pressure =
                pressure_of(stress) + Vector::constant(seen, constants.facts.gravity).dot(separation);
            self.hidden =
                [self.hidden[0] + unseen, (pressure * relative_density).times_plus(unseen, self.hidden[1])];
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
            if constants.shifts() && !constants.facts.sealed {
                self.exposure = inward.length().times_plus(weight, self.exposure);
            }
        }
        if constants.facts.walls_slip {
            self.velocity = self.velocity.plus_scaled(velocity - wall.velocity, weight);
        }
    }

    /// The load sets the pressure gradient (Adami, Hu and Adams 2012).
    #[inline(always)]
    pub fn extrapolate(
        &self,
        constants: &Constants,
        wall: &Wall<R, D>,
        mut load: Vector<R, D>,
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
        WallStress {
            stress: wall.reflected(stress),
            load,
            relative_density: self.weight / self.plain.at_least(1e-20),
            hidden_pressure: wall.thickness.if_below(
                inverse.constant(0.0),
                self.hidden[1] / (self.hidden[0] + 1e-4),
                inverse.constant(0.0),
            ),
        }
    }
}
