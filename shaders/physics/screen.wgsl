// Walls that are thinner than the support; src/physics/screen.rs explains them. A screen is a vector.

struct Screening {
    weight: f32,
    screen: Vec,
    // Above the middle of the wall.
    height: f32,
}

fn add_skin(before: Screening, wall: Wall, separation: Vec) -> Screening {
    let height = dot(separation, wall.normal) + 0.5 * wall.thickness;
    let near = max(1.0 / (dot(separation, separation) + 0.01) - 1.0 / (SUPPORT * SUPPORT), 0.0);
    let weight = select(0.0, near * near, height > 0.0);
    return Screening(before.weight + weight, before.screen + wall.screen * weight, before.height + height * weight);
}

// The mean is lengthened, so that it is still whole in a square corner.
fn screen_of(found: Screening) -> Vec {
    return found.screen / max(length(found.screen), found.weight * sqrt(0.5));
}

// Whether the point at this separation lies across the wall.
fn is_beyond(found: Screening, separation: Vec) -> bool {
    return THIN_WALLS && dot(separation, screen_of(found)) * found.weight > max(found.height, 1e-9);
}

// How far a wall lies between the two, from 0 to 1.
fn hides(own: Vec, other: Vec, separation: Vec) -> f32 {
    let both = dot(own, own) * dot(other, other);
    let opposed = clamp(both - dot(own, other) * (1.0 / PARTING_COSINE), 0.0, both);
    return opposed * ramp(dot(separation, own - other), 0.0, FINEST_GAP * SPACING);
}

// The share of a fluid neighbour that is seen.
fn sees(own: Vec, other: Vec, separation: Vec) -> f32 {
    if !THIN_WALLS {
        return 1.0;
    }
    return 1.0 - hides(own, other, separation);
}

// The share of a wall particle that is seen.
fn sees_wall(own: Vec, wall: Wall, separation: Vec) -> f32 {
    if !THIN_WALLS {
        return 1.0;
    }
    let inside = (ramp(dot(own, wall.screen), -PARTING_COSINE, PARTING_COSINE) - 1.0) * dot(wall.screen, wall.screen) + 1.0;
    return select(max(inside, 0.0), hides(own, wall.screen, separation), wall.thickness < 0.0);
}

// A wall particle with the volume that is seen of it.
fn view(own: Vec, wall: Wall, separation: Vec) -> Wall {
    var seen = wall;
    seen.share *= sees_wall(own, wall, separation);
    return seen;
}
