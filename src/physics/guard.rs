//! The last line of defence at a wall: geometry that no particle's centre can enter.
//!
//! Each wall particle near the surface guards the part of a ball around it that lies behind its
//! tangent plane. The balls overlap along a face, and round off edges. A thin wall's balls reach through
//! it, so they stop only what comes from in front.

use super::algebra::Vector;
use super::constants::Constants;
use super::declare::parameters;
use super::terms::walls::Wall;

parameters! {
    /// Centres are kept this many spacings off the surface.
    pub const GUARD_CLEARANCE: f64 = 0.1;
    /// In spacings: the largest ball, and how far its wall can have moved since it was sorted.
    pub const GUARD_REACH: f64 = 2.2;
    /// In spacings. Wall particles no deeper than this stand for the surface.
    pub const SURFACE_DEPTH: f64 = 1.3;
    /// In spacings, the radius of the patch of surface that each stands for. It is over sqrt(1/2), so patches overlap.
    pub const PATCH_RADIUS: f64 = 0.75;
    /// Faces whose normals have a lesser cosine than this can pinch a particle, or touch.
    pub const OPPOSED: f64 = -0.6;
    /// In c0, the least speed at which they must be closing.
    pub const CLOSING: f64 = 1e-6;
}
/// Enough pushes to leave a corner where three faces meet.
pub const PUSHES: usize = 4;

/// A wall particle near a fluid one.
pub struct Contact<const D: usize> {
    /// Before the wall moved in this step.
    pub separation: Vector<f64, D>,
    pub wall: Wall<f64, D>,
    pub radius: f64,
    pub body: usize,
    /// The velocity that the wall gains, at most, for each unit that it takes from the particle. It is zero unless the wall is free.
    pub recoil: f64,
}

/// The radius of a wall particle's ball. `farthest` reaches the last bit of solid that no other
/// particle stands for, as at an edge that falls between lattice points. All are in spacings.
pub fn guard_radius(depth: f64, farthest: impl FnOnce() -> f64) -> f64 {
    if depth > SURFACE_DEPTH {
        0.0
    } else {
        (depth + GUARD_CLEARANCE).hypot(PATCH_RADIUS).max(farthest() + GUARD_CLEARANCE / 2.0)
    }
}

/// Moves a particle that has just drifted out of any wall, and stops its motion into that wall. `kicked` is told of each wall, and of
/// the velocity that it gave. Returns the move, and the work per unit mass that moving walls did.
pub fn guard<const D: usize>(
    constants: &Constants,
    contacts: &[Contact<D>],
    velocity: &mut Vector<f64, D>,
    dt: f64,
    mut kicked: impl FnMut(usize, Vector<f64, D>),
) -> (Vector<f64, D>, f64) {
    let (mut pushed, mut supplied, drift) = (Vector::zero(0.0), 0.0, *velocity * dt);
    let mut yielded = Vector::zero(0.0);
    for _ in 0..PUSHES {
        let mut deepest = (0.0, pushed, pushed, 0, 0.0);
        for Contact { separation, wall, radius, body, recoil } in contacts {
            let separation = (*separation + pushed).plus_scaled(wall.velocity, -dt);
            let (depth, way_out) = if wall.thickness > 0.0 {
                crossing(
                    constants,
                    separation,
                    wall,
                    *radius,
                    (drift + pushed).plus_scaled(wall.velocity, -dt),
                )
            } else {
                intrusion(constants, separation, wall, *radius, *velocity, dt)
            };
            if depth > deepest.0 {
                deepest = (depth, way_out, wall.velocity, *body, *recoil);
            }
        }
        let (depth, way_out, wall_velocity, body, recoil) = deepest;
        if depth == 0.0 {
            break;
        }
        pushed = pushed.plus_scaled(way_out, depth);
        // A light body gives way, and the whole of the kick would throw it off. A later push finds it yielding already.
        let closing = (wall_velocity - *velocity).plus_scaled(yielded, f64::from(recoil > 0.0));
        let kick = way_out * (closing.dot(way_out).max(0.0) / (1.0 + recoil));
        yielded = yielded.plus_scaled(kick, -recoil);
        *velocity = *velocity + kick;
        supplied += kick.dot(wall_velocity);
        kicked(body, kick);
    }
    (pushed, supplied)
}

/// Whether a particle touches two faces that are closing on it, with no room left for it between them.
pub fn is_pinched<const D: usize>(constants: &Constants, contacts: &[Contact<D>], dt: f64) -> bool {
    let height = |contact: &Contact<D>| touching(contact.separation, &contact.wall, contact.radius, dt);
    let touched = contacts.iter().filter_map(|contact| Some((height(contact)?, &contact.wall)));
    let nearest = touched.clone().min_by(|a, b| a.0.total_cmp(&b.0));
    nearest.is_some_and(|(below, first)| {
        touched
            .into_iter()
            .any(|(above, second)| below + above < constants.facts.pinching_gap && are_closing(first, second))
    })
}

/// A particle's height over a face, if it is in front of it and within the ball.
fn touching<const D: usize>(
    separation: Vector<f64, D>,
    wall: &Wall<f64, D>,
    radius: f64,
    dt: f64,
) -> Option<f64> {
    let separation = separation.plus_scaled(wall.velocity, -dt);
    let height = separation.dot(wall.normal) - wall.depth;
    (separation.length() < radius && height > 0.0).then_some(height)
}

/// Neither a roller's turning nor the motion that the two share counts.
fn are_closing<const D: usize>(a: &Wall<f64, D>, b: &Wall<f64, D>) -> bool {
    let each = a.velocity.dot(a.normal) + b.velocity.dot(b.normal);
    a.normal.dot(b.normal) < OPPOSED && each.min((a.velocity - b.velocity).dot(a.normal - b.normal)) > CLOSING
}

/// The force per unit mass that would have changed a particle's velocity as the guard did, in a kick of this length.
pub fn guard_force<const D: usize>([before, after]: [Vector<f64, D>; 2], kick: f64) -> Vector<f64, D> {
    (after - before) * if kick > 0.0 { kick.recip() } else { 0.0 }
}

/// The energy that the guard took from a particle, per unit mass, in stopping and lifting it.
pub fn guard_work<const D: usize>(
    constants: &Constants,
    [before, after]: [Vector<f64, D>; 2],
    pushed: Vector<f64, D>,
) -> f64 {
    (before - after).dot(before + after) / 2.0
        + Vector::constant(0.0, constants.facts.potential_gravity).dot(pushed)
}

/// How far a particle is inside one wall particle's guard (negative if outside), and the way out.
fn intrusion<const D: usize>(
    constants: &Constants,
    separation: Vector<f64, D>,
    wall: &Wall<f64, D>,
    radius: f64,
    velocity: Vector<f64, D>,
    dt: f64,
) -> (f64, Vector<f64, D>) {
    let spacing = constants.facts.spacing;
    let plane = wall.depth + GUARD_CLEARANCE * spacing;
    let behind_plane = plane - separation.dot(wall.normal);
    let distance = separation.length().max(1e-6);
    let inside_ball = radius - distance;
    if inside_ball <= 0.0 {
        return (-1.0, wall.normal);
    }
    // It leaves by the plane if that is nearer, or if it came in that way.
    let travelled = (wall.velocity - velocity).dot(wall.normal).max(0.0) * dt + GUARD_CLEARANCE * spacing;
    if wall.normal.dot(wall.normal) > 0.5 && behind_plane <= inside_ball.max(travelled) {
        (behind_plane, wall.normal)
    } else {
        (inside_ball, separation * distance.recip())
    }
}

/// The same for a particle of a thin wall's skin. `travel` is the way that the fluid has come in this step.
fn crossing<const D: usize>(
    constants: &Constants,
    separation: Vector<f64, D>,
    wall: &Wall<f64, D>,
    radius: f64,
    travel: Vector<f64, D>,
) -> (f64, Vector<f64, D>) {
    let was_in_front = (separation - travel).dot(wall.normal) > -wall.thickness / 2.0;
    let depth = GUARD_CLEARANCE * constants.facts.spacing - separation.dot(wall.normal);
    (if was_in_front && separation.length() < radius { depth } else { -1.0 }, wall.normal)
}
