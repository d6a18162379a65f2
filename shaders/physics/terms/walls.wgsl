// A wall particle, and the velocity that it shows to the fluid.

struct Wall {
    velocity: Vec,
    // Out of the solid. Zero in a sheet one particle thick.
    normal: Vec,
    depth: f32,
    // Its volume over a fluid particle's.
    share: f32,
    // The thickness of the wall here, if it is thin, and otherwise zero. It is negative for a shadow.
    thickness: f32,
    screen: Vec,
    // The surface's mean curvature, positive where the solid is convex.
    curvature: f32,
    // The b of a velocity a y + b y^2 at a height y over the surface.
    quadratic: Vec,
    // The depth at which that velocity's tangent comes to zero.
    slip_length: f32,
    // 1 for no slip, 0 for free slip.
    no_slip: f32,
    spin: vec3f,
}

fn image_wall(wall: Wall) -> Wall {
    var image = wall;
    image.velocity = image_vector(wall.velocity);
    image.normal = image_vector(wall.normal);
    image.quadratic = image_vector(wall.quadratic);
    return image;
}

// Reflected in a free-slip wall, a stress cancels the fluid's shear traction.
fn reflected(wall: Wall, stress: Mat) -> Mat {
    if !WALLS_SLIP {
        return stress;
    }
    let reflection = IDENTITY + outer(wall.normal, wall.normal * (2.0 * (wall.no_slip - 1.0)));
    return reflection * stress * reflection;
}

// The part of a velocity that is normal to the wall; all of it for a sheet.
fn across(wall: Wall, velocity: Vec) -> Vec {
    return wall.normal * dot(velocity, wall.normal) + velocity * (1.0 - dot(wall.normal, wall.normal));
}

// The height of a point over the surface.
fn height_over(wall: Wall, separation: Vec) -> f32 {
    let above = dot(separation, wall.normal);
    if !WALLS_CURVE {
        return above - wall.depth;
    }
    return above - wall.depth + 0.5 * wall.curvature * (dot(separation, separation) - above * above);
}

// How much faster than this particle the wall would move at a point.
fn turning(wall: Wall, separation: Vec) -> Vec {
    if !WALLS_TURN {
        return Vec();
    }
    return narrow(cross(wall.spin, widen(separation)));
}

// The acceleration along the normal that keeps fluid on a free-slip wall which curves or turns, beyond
// the wall's own. `relative` is the fluid's velocity less the wall's.
fn centripetal(wall: Wall, relative: Vec) -> f32 {
    let sliding = relative - across(wall, relative);
    return (wall.curvature * dot(sliding, sliding) - 2.0 * dot(turning(wall, sliding), wall.normal)) * (wall.no_slip - 1.0);
}

// What the quadratic term adds to the wall particle's velocity along the wall, as a fluid particle sees it.
fn bend(wall: Wall, separation: Vec) -> Vec {
    let height = max(height_over(wall, separation), LEAST_MIRRORED * SPACING);
    var depth = wall.depth;
    if PARTIAL_SLIP {
        depth -= height * looseness(wall, height);
    }
    return wall.quadratic * (depth * (wall.depth + height));
}

// The slip speed over that at a height, on a straight profile.
fn looseness(wall: Wall, height: f32) -> f32 {
    return wall.slip_length / (wall.slip_length + max(height, LEAST_MIRRORED * SPACING));
}

// It is 1 at a height in front of a wall particle's face. Fluid behind that is on another side of the solid, and has 0.
fn facing(height: f32) -> f32 {
    return ramp(height, -FINEST_GAP * SPACING, 0.0);
}

// Its depth over the height of a fluid particle that it faces, and otherwise 1.
fn lever_at(wall: Wall, height: f32) -> f32 {
    return mix(1.0, wall.depth / max(height, LEAST_MIRRORED * SPACING), facing(height));
}

// What a fluid particle's lag along the wall is multiplied by, on a straight profile from it to this particle.
fn grip(wall: Wall, separation: Vec) -> f32 {
    let height = height_over(wall, separation);
    return (1.0 + lever_at(wall, height)) * select(1.0, 1.0 - looseness(wall, height), PARTIAL_SLIP);
}

// v_j - v_i for a profile that runs through the wall's own velocity at the surface. It is straight
// (Morris, Fox and Zhu 1997), but for the quadratic term.
fn mirrored_velocity(wall: Wall, separation: Vec, approach: Vec) -> Vec {
    let height = height_over(wall, separation);
    let lever = lever_at(wall, height);
    let slipped = across(wall, approach) * ((1.0 + lever) * facing(height));
    if !WALLS_STICK {
        return slipped;
    }
    let relative = approach + turning(wall, separation);
    var beyond = relative * lever;
    if PARTIAL_SLIP {
        beyond += (across(wall, relative) - relative) * ((1.0 + lever) * looseness(wall, height));
    }
    if SECOND_ORDER_WALLS {
        // With no slip, the motion across the wall goes as y^2, so it does not change sign there.
        beyond += bend(wall, separation) - across(wall, beyond);
    }
    if !WALLS_SLIP {
        return approach + beyond;
    }
    return mix(slipped, approach + beyond, wall.no_slip);
}

// One over the variance of the fluid's heights. It falls to zero in a film, where a fit would magnify noise.
fn per_variance(variance: f32) -> f32 {
    let trusted = max(variance, LEAST_VARIANCE * SPACING * SPACING);
    return max(variance, 0.0) / (trusted * trusted);
}
