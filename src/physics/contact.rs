//! Contact between a free body and another wall. Each particle near the body's surface stands for the point above it,
//! which a spring and a damper push out of the nearest face that opposes it. They are as stiff as the step allows.

use super::algebra::{Real, Vector};
use super::constants::Constants;
use super::declare::parameters;
use super::guard::{OPPOSED, PATCH_RADIUS, SURFACE_DEPTH};
use super::terms::walls::Wall;

parameters! {
    /// In spacings, the deepest that a point is still pushed from.
    pub const DEEPEST_CONTACT: f64 = 2.0;
    /// In spacings. Points are kept this far from the middle of a thin wall, or an impact would take them past it.
    pub const THIN_MARGIN: f64 = 0.4;
    /// The stiffness of all of a body's contacts of one kind together, over its mass and the step. They are critically damped.
    pub const CONTACT_STIFFNESS: f64 = 0.2;
    /// The damper's force is at most this many times the spring's, so that it does not start with a jump.
    pub const DAMPER_LIMIT: f64 = 8.0;
    /// In spacings, the gap over which a point comes to count among its body's contacts.
    pub const COUNTED_GAP: f64 = 0.02;
}

/// Whether a wall's particle is in its first layer. Those of a thin wall have a thickness.
pub fn is_outermost(depth: f64, thickness: f64, share: f64, spacing: f64) -> bool {
    if thickness != 0.0 { share == 0.0 } else { depth < SURFACE_DEPTH * spacing }
}

pub fn is_surface<const D: usize>(constants: &Constants, wall: &Wall<f64, D>) -> bool {
    is_outermost(wall.depth, wall.thickness, wall.share, constants.facts.spacing)
        && wall.normal.dot(wall.normal) > 0.5
}

/// The face of another wall that is nearest to a point of a body's surface.
#[derive(Clone, Copy)]
pub struct Touch<const D: usize> {
    pub body: usize,
    distance: f64,
    /// Negative if there is a gap.
    overlap: f64,
    normal: Vector<f64, D>,
    /// The point's, relative to the face.
    velocity: Vector<f64, D>,
}

impl<const D: usize> Touch<D> {
    /// With one particle of another wall. `separation` points from it to the body's own.
    pub fn of(
        constants: &Constants,
        own: &Wall<f64, D>,
        body: usize,
        other: &Wall<f64, D>,
        separation: Vector<f64, D>,
    ) -> Option<Self> {
        let (spacing, lift) = (constants.facts.spacing, own.normal * own.depth);
        let point = separation + lift;
        let (height, aside) = (other.height(point), point.rejected_from(other.normal).length());
        let (mut margin, mut deepest) = (0.0, DEEPEST_CONTACT * spacing);
        if other.thickness > 0.0 {
            (margin, deepest) =
                ((THIN_MARGIN * spacing - other.thickness / 2.0).max(0.0), other.thickness / 2.0);
        }
        let faces = is_surface(constants, other) && own.normal.dot(other.normal) < OPPOSED;
        (faces && aside < PATCH_RADIUS * spacing && (-deepest..spacing).contains(&height)).then(|| Self {
            body,
            distance: height.hypot(aside),
            overlap: margin - height,
            normal: other.normal,
            velocity: own.velocity + own.turning(lift) - other.velocity - other.turning(point),
        })
    }

    pub fn nearer(self, other: Self) -> Self {
        if other.distance < self.distance { other } else { self }
    }

    /// The force on the point, and how far it counts as a contact in the next step. `give` is the sum of the two bodies'
    /// `FreeState::gives`, and `step` the longest that the run may take.
    pub fn force(&self, constants: &Constants, give: f64, friction: f64, step: f64) -> (Vector<f64, D>, f64) {
        let (closing, mass) = (-self.velocity.dot(self.normal), give.max(1e-20).recip());
        let (spring, damper) = (
            mass * CONTACT_STIFFNESS / (step * step) * self.overlap.max(0.0),
            mass * 2.0 * CONTACT_STIFFNESS.sqrt() / step,
        );
        let push = (spring + (damper * closing).min(DAMPER_LIMIT * spring)).max(0.0);
        let sliding = self.velocity.rejected_from(self.normal);
        let no_slip = damper.min(friction * push / sliding.length().max(1e-12));
        let count =
            (self.overlap + 2.0 * closing.max(0.0) * step).ramp(-COUNTED_GAP * constants.facts.spacing, 0.0);
        (self.normal * push - sliding * no_slip, count)
    }
}
