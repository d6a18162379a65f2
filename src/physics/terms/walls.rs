//! Walls. Their particles take part in both sweeps, with mirrored velocities and extrapolated stresses.
//!
//! This is a wall particle, and the velocity that it shows. `wall_flow.rs` fits the curve of that, and `wall_stress.rs` has the stress.

use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::kernel::cubic;
use crate::physics::nearness::FINEST_GAP;
use crate::physics::ring::Side;

parameters! {
    /// In spacings squared, the least variance of the fluid's heights that a fit across them trusts. Two layers have 0.25.
    pub const LEAST_VARIANCE: f64 = 0.1;
    /// In spacings. Nearer fluid is mirrored as if it were this high over a wall, or the viscous step could not bear it.
    pub const LEAST_MIRRORED: f64 = 0.4;
}

/// One over the variance of the fluid's heights. It falls to zero in a film, where a fit would magnify noise.
#[inline(always)]
pub(super) fn per_variance<R: Real>(constants: &Constants, variance: R) -> R {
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
pub(super) fn weight_of<R: Real, const D: usize>(
    constants: &Constants,
    separation: Vector<R, D>,
    seen: R,
) -> R {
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
    /// The screen of its place, or that which a skin gives.
    pub screen: Vector<R, D>,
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
            screen: nothing,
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
        let (height, mut depth) =
            (self.height(separation).at_least(LEAST_MIRRORED * constants.facts.spacing), self.depth);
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

    /// Its depth over the height of a fluid particle that it faces, and otherwise 1.
    #[inline(always)]
    fn lever(&self, constants: &Constants, height: R) -> R {
        let lever = self.depth / height.at_least(LEAST_MIRRORED * constants.facts.spacing);
        (lever - 1.0) * facing(constants, height) + 1.0
    }

    /// What a fluid particle's lag along the wall is multiplied by, on a straight profile from it to this particle.
    #[inline(always)]
    pub fn grip(&self, constants: &Constants, separation: Vector<R, D>) -> R {
        let height = self.height(separation);
        let grip = self.lever(constants, height) + 1.0;
        if constants.facts.partial_slip { grip - grip * self.looseness(constants, height) } else { grip }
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
        let (lever, facing) = (self.lever(constants, height), facing(constants, height));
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
