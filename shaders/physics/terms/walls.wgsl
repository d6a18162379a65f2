// What wall particles show to the fluid: a velocity and a stress, each extrapolated through the surface.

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

// What a wall particle shows to the second sweep.
struct WallStress {
    stress: Mat,
    // The body force less the wall's acceleration.
    load: Vec,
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

// What a wall particle's stress would be if it followed one fluid particle's.
fn extrapolated(wall_stress: WallStress, wall: Wall, stress: Mat, separation: Vec) -> Mat {
    return reflected(wall, stress + IDENTITY * dot(wall_stress.load, separation));
}

// For a particle of one of several fluids. `relative_density` is the mean around the wall particle.
fn for_fluid(wall_stress: WallStress, relative_density: f32, wall: Wall, stress: Mat, separation: Vec) -> Mat {
    let ratio = relative_density / properties().relative_density;
    let own = 1.0 - min(ratio, 1.0 / max(ratio, 1e-6));
    return wall_stress.stress * (ratio * (1.0 - own)) + extrapolated(wall_stress, wall, stress, separation) * own;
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
    let height = max(height_over(wall, separation), 0.0);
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

// v_j - v_i for a profile that runs through the wall's own velocity at the surface. It is straight
// (Morris, Fox and Zhu 1997), but for the quadratic term.
fn mirrored_velocity(wall: Wall, separation: Vec, approach: Vec) -> Vec {
    let height = height_over(wall, separation);
    let lever = mix(1.0, wall.depth / max(height, LEAST_MIRRORED * SPACING), facing(height));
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

// A fit of a (y + l) + b y^2, by least squares, to the fluid's velocity relative to a wall whose slip length is l.
struct WallFlow {
    // Weighted sums of y^2, y^3 and y^4, then of y v, and of y^2 v.
    heights: vec3f,
    first: Vec,
    second: Vec,
    // Those of 1 and y, and of v, which only slip needs.
    lowest: vec2f,
    velocity: Vec,
}

// `separation` points to the fluid particle, and `seen` is the share of the wall particle that it sees.
fn wall_flow_add_fluid(sums: ptr<function, WallFlow>, wall: Wall, velocity: Vec, separation: Vec, seen: f32) {
    let height = height_over(wall, separation);
    let above = max(height, 0.0);
    let relative = velocity - wall.velocity - turning(wall, separation);
    let weight = cubic(length(separation)) * seen;
    let first = weight * above;
    (*sums).heights += vec3f(1.0, above, above * above) * (first * above);
    (*sums).first += relative * first;
    (*sums).second += relative * (first * above);
    if PARTIAL_SLIP {
        (*sums).lowest += vec2f(weight * facing(height), first);
        (*sums).velocity += relative * (weight * facing(height));
    }
}

// The fluid's mean speed along the wall, and its mean height.
fn sliding(sums: WallFlow, wall: Wall) -> vec2f {
    return vec2f(length(sums.velocity - across(wall, sums.velocity)), sums.lowest.y) / max(sums.lowest.x, 1e-12);
}

fn quadratic(sums: WallFlow, wall: Wall) -> Vec {
    var square = sums.heights.x;
    var cube = sums.heights.y;
    var first = sums.first;
    if PARTIAL_SLIP {
        // y + l is scaled to be one at y = 1, so that the fit is as well posed for any l.
        let slope = 1.0 / (wall.slip_length + 1.0);
        let level = wall.slip_length * slope;
        cube = cube * slope + square * level;
        square = (square * slope + 2.0 * sums.lowest.y * level) * slope + sums.lowest.x * level * level;
        first = first * slope + sums.velocity * level;
    }
    let mean = cube / max(square, 1e-12);
    let per_square = 1.0 / (square + 1e-4);
    let scale = per_variance((sums.heights.z - mean * cube) * per_square) * per_square;
    let fitted = sums.second - first * mean;
    return (fitted - across(wall, fitted)) * scale;
}

// A Shepard average of the fluid's stress around a wall particle, and the slope of its shear.
struct WallStressSums {
    // With several fluids, each particle counts by its density. `plain` is the weight without that.
    weight: f32,
    plain: f32,
    stress: Mat,
    separation: Vec,
    // Weighted sums of y and y^2, and of y times the traction.
    heights: vec2f,
    traction: Vec,
    // The weighted sum of |inward|, which shows a free surface.
    exposure: f32,
    // The weight and the weighted pressure of the fluid that does not see it.
    hidden: vec2f,
    velocity: Vec,
}

// `separation` points to the wall particle.
fn wall_stress_add_fluid(sums: ptr<function, WallStressSums>, wall: Wall, j: Stressed, separation: Vec, seen: f32) {
    let whole = cubic(length(separation));
    if THIN_WALLS {
        let hydrostatic = pressure_of(j.stress) + dot(GRAVITY, separation);
        (*sums).hidden += vec2f(1.0, hydrostatic * relative_density_of(j.fluid)) * (whole * (1.0 - seen));
    }
    (*sums).plain += whole * seen;
    let weight = whole * seen * relative_density_of(j.fluid);
    (*sums).weight += weight;
    (*sums).stress = (*sums).stress + j.stress * weight;
    (*sums).separation += separation * weight;
    if SECOND_ORDER_WALLS {
        let height = height_over(wall, -separation);
        (*sums).heights += vec2f(1.0, height) * (weight * height);
        (*sums).traction += j.stress * wall.normal * (weight * height);
        if SHIFTS && !SEALED {
            (*sums).exposure += length(j.inward) * weight;
        }
    }
    if WALLS_SLIP {
        (*sums).velocity += (j.velocity - wall.velocity) * weight;
    }
}

// The load sets the pressure gradient (Adami, Hu and Adams 2012).
fn extrapolate(sums: WallStressSums, wall: Wall, applied: Vec) -> WallStress {
    let inverse = 1.0 / max(sums.weight, 1e-20);
    var load = applied;
    if WALLS_SLIP {
        load -= wall.normal * centripetal(wall, (sums.velocity + turning(wall, sums.separation)) * inverse);
    }
    var tensor = (sums.stress - IDENTITY * dot(load, sums.separation)) * inverse;
    if SECOND_ORDER_WALLS {
        let mean = sums.heights.x * inverse;
        // In a film, the slope is mostly that of the surface's correction.
        let scale = per_variance(sums.heights.y * inverse - mean * mean) * (1.0 - nearness(sums.exposure * inverse));
        let slope = (sums.traction - sums.stress * wall.normal * mean) * (inverse * scale);
        let reach = (-wall.depth - mean) * wall.no_slip;
        tensor = tensor + outer((slope - across(wall, slope)) * reach, wall.normal);
    }
    return WallStress(reflected(wall, tensor), load);
}
