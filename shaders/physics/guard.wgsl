// Geometry that no particle's centre can enter; src/physics/guard.rs explains it.

struct Intrusion {
    // Negative outside the guard.
    depth: f32,
    way_out: Vec,
}

// The force per unit mass that would have changed a particle's velocity as the guard did, in a kick of this length.
fn guard_force(before: Vec, after: Vec, span: f32) -> Vec {
    return (after - before) * select(0.0, 1.0 / max(span, 1e-20), span > 0.0);
}

// The energy that the guard took from a particle, per unit mass, in stopping and lifting it.
fn guard_work(before: Vec, after: Vec, pushed: Vec) -> f32 {
    return 0.5 * dot(before - after, before + after) + dot(POTENTIAL_GRAVITY, pushed);
}

fn intrusion(separation: Vec, wall: Wall, radius: f32, velocity: Vec, dt: f32) -> Intrusion {
    let plane = wall.depth + GUARD_CLEARANCE * SPACING;
    let behind_plane = plane - dot(separation, wall.normal);
    let distance = max(length(separation), 1e-6);
    let inside_ball = radius - distance;
    if inside_ball <= 0.0 {
        return Intrusion(-1.0, wall.normal);
    }
    // It leaves by the plane if that is nearer, or if it came in that way.
    let travelled = max(dot(wall.velocity - velocity, wall.normal), 0.0) * dt + GUARD_CLEARANCE * SPACING;
    if dot(wall.normal, wall.normal) > 0.5 && behind_plane <= max(inside_ball, travelled) {
        return Intrusion(behind_plane, wall.normal);
    }
    return Intrusion(inside_ball, separation / distance);
}

// The same for a particle of a thin wall's skin. `travel` is the way that the fluid has come in this step.
fn crossing(separation: Vec, wall: Wall, radius: f32, travel: Vec) -> Intrusion {
    let was_in_front = dot(separation - travel, wall.normal) > -0.5 * wall.thickness;
    let depth = GUARD_CLEARANCE * SPACING - dot(separation, wall.normal);
    return Intrusion(select(-1.0, depth, was_in_front && length(separation) < radius), wall.normal);
}

// A particle's height over a face, if it is in front of it and within the ball, and otherwise the support.
fn touching(before: Vec, wall: Wall, radius: f32, dt: f32) -> f32 {
    let separation = before - wall.velocity * dt;
    let height = dot(separation, wall.normal) - wall.depth;
    return select(SUPPORT, height, length(separation) < radius && height > 0.0);
}

// Neither a roller's turning nor the motion that the two share counts.
fn are_closing(a: Wall, b: Wall) -> bool {
    let each = dot(a.velocity, a.normal) + dot(b.velocity, b.normal);
    return dot(a.normal, b.normal) < OPPOSED && min(each, dot(a.velocity - b.velocity, a.normal - b.normal)) > CLOSING;
}
