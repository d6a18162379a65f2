// Walls that are thinner than the support; src/physics/screen.rs explains them.

struct Screen {
    // Zero if there is none.
    normal: Vec,
    // Above the middle of the wall.
    height: f32,
}

struct Screening {
    screen: Screen,
    nearest_square: f32,
}

fn add_skin(before: Screening, wall: Wall, separation: Vec) -> Screening {
    let square = dot(separation, separation);
    let height = dot(separation, wall.normal) + 0.5 * wall.thickness;
    if square < before.nearest_square && height > 0.0 {
        return Screening(Screen(wall.normal, height), square);
    }
    return before;
}

// Whether a wall lies between the two.
fn hides(i: Screen, j: Screen, separation: Vec) -> bool {
    let behind = max(dot(separation, i.normal) - i.height, -dot(separation, j.normal) - j.height);
    return min(behind, 0.4 * dot(i.normal, i.normal) * dot(j.normal, j.normal) - dot(i.normal, j.normal)) > 0.0;
}

// The separation from a fluid neighbour, or one beyond the support if that is hidden.
fn parted(i: Screen, j: Screen, separation: Vec) -> Vec {
    if !THIN_WALLS {
        return separation;
    }
    return select(separation, Vec(3.0 * SUPPORT), hides(i, j, separation));
}

// A wall particle as this one finds it: facing this way, and with no volume if it is an unseen shadow.
fn view(screen: Screen, wall: Wall, separation: Vec) -> Wall {
    if !THIN_WALLS {
        return wall;
    }
    let own = Screen(wall.normal, 0.5 * wall.thickness - wall.depth);
    let is_behind = wall.thickness > 0.0 && -dot(separation, wall.normal) > own.height;
    var seen = wall;
    seen.share = select(0.0, wall.share, wall.depth >= 0.0 || hides(screen, own, separation));
    // In Metal a struct's vec3 is packed, and cannot be one arm of a choice.
    seen.normal = wall.normal * select(1.0, -1.0, is_behind);
    seen.depth = max(select(wall.depth, wall.thickness - wall.depth, is_behind), 0.0);
    return seen;
}

// A wall particle's stress, for a particle whose own is `stress`.
fn felt(screen: Screen, wall: Wall, wall_stress: WallStress, stress: Mat, separation: Vec) -> Mat {
    if THIN_WALLS && any(screen.normal != Vec()) {
        return extrapolated(wall_stress, wall, stress, separation);
    }
    return wall_stress.stress;
}
