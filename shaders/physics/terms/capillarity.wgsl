// Surface tension, as a stress throughout the fluid; src/physics/terms/capillarity.rs explains it.

// The share of a support that something fills, and its gradient.
struct Filling {
    share: f32,
    slope: Vec,
}

struct Capillary {
    fluid: Filling,
    // sum (n_j - n_i) grad W, sum (n_j - n_i) W'/r and sum grad W, over fluid.
    gradient: Mat,
    unevenness: Vec,
    lean: Vec,
    walls: Filling,
    // Sums over walls of V W times their normal, and times in turn: that normal, cos(theta), and the particle's height.
    facing: Mat,
    wetting: Vec,
    height: Vec,
}

// The free surface nearest to a particle.
struct Interface {
    outward: Vec,
    depth: f32,
    exposure: f32,
    slackness: f32,
    strength: f32,
    // Of surface in a unit volume, less that of wetted wall times cos(theta).
    area: f32,
}

// One neighbour's part. `volume` is over that at rest.
fn filling_of(separation: Vec, volume: f32) -> Filling {
    let distance = distance_of(separation);
    let w = unscaled_cubic(distance.r);
    let scale = volume * (CUBIC_SCALE * VOLUME);
    return Filling(w.value * scale, separation * (3.0 * w.slope * scale * distance.inverse));
}

// `change` is n_j - n_i.
fn capillary_add_fluid(before: Capillary, separation: Vec, factor: f32, volume: f32, change: Vec) -> Capillary {
    var sums = before;
    let part = filling_of(separation, volume);
    sums.fluid = Filling(sums.fluid.share + part.share, sums.fluid.slope + part.slope);
    sums.gradient = sums.gradient + outer(change, separation * factor);
    sums.unevenness += change * factor;
    sums.lean += separation * factor;
    return sums;
}

fn capillary_add_wall(before: Capillary, separation: Vec, wall: Wall, wetting: f32) -> Capillary {
    var sums = before;
    let part = filling_of(separation, wall.share);
    let normal = wall.normal * part.share;
    sums.walls = Filling(sums.walls.share + part.share, sums.walls.slope + part.slope);
    sums.facing = sums.facing + outer(normal, wall.normal);
    sums.wetting += normal * wetting;
    sums.height += normal * max(height_over(wall, separation), 0.0);
    return sums;
}

// The stress over sigma, from the gradient of n and, for a ring, its radial part over the radius.
fn capillary_stress(gradient: Mat, hoop: f32) -> Mat {
    return IDENTITY * (trace(gradient) + hoop) - transpose(gradient);
}

fn unit_of(vector: Vec) -> Vec {
    return vector / max(length(vector), 1e-6);
}

fn unsheared(surface: Interface, stress: Mat) -> Mat {
    let shear = rejected_from(stress * surface.outward, surface.outward) * surface.slackness;
    return stress - outer(shear, surface.outward) - outer(surface.outward, shear);
}

// `hidden` is the normal of any buffer, whose back is no surface. `bordering` is from `border`.
fn interface_of(sums: Capillary, hidden: Vec, bordering: vec2f) -> Interface {
    let walls = sums.walls;
    let per_room = 1.0 / max(1.0 - walls.share, 0.1);
    let fullness = sums.fluid.share * per_room;
    let slope = rejected_from((sums.fluid.slope + walls.slope * fullness) * -per_room, hidden);
    let normal = -unit_of(walls.slope);
    let outward = unit_of(slope);
    let wetting = clamp(dot(sums.wetting, normal) / max(walls.share * bordering.x, 1e-6), -1.0, 1.0);
    let met = normal * wetting + unit_of(rejected_from(outward, normal)) * sqrt(max(1.0 - wetting * wetting, 0.0));
    // This cubic inverts the fullness under a flat surface.
    let over = clamp(fullness - 0.5, 0.1, 0.45);
    let is_sloping = ramp(length(slope), EXPOSED_SLOPE[0], EXPOSED_SLOPE[1]);
    return Interface(
        unit_of(mix(outward, met, ramp(walls.share, 0.0, CONTACT_SHARE))),
        over * (over * over * 2.46 + 1.45),
        ramp(fullness, EXPOSED_FULLNESS[0], EXPOSED_FULLNESS[1]) * is_sloping,
        ramp(fullness, UNSHEARED_FULLNESS[0], UNSHEARED_FULLNESS[1]) * ramp(walls.share, SHEARING_WALLS, 0.0) * is_sloping * bordering.y,
        bordering.x,
        2.0 * (length(slope) * is_sloping * bordering.x + dot(sums.wetting, walls.slope) / max(walls.share, 1e-6)),
    );
}

// Takes n one step towards a smooth field that has the right values on surfaces and walls. `moved` is the
// velocity's gradient times the step.
fn relax_outward(sums: Capillary, surface: Interface, field: Vec, gradient: Mat, moved: Mat, volume: f32) -> Vec {
    let outward = surface.outward;
    let aim = (outward - rejected_from((moved + transpose(moved)) * outward, outward) * (0.5 * LEAD)) * surface.strength;
    let at_surface = field + gradient * outward * surface.depth;
    let at_wall = field - gradient * sums.height / max(sums.walls.share, 1e-6);
    var relaxed = field + sums.wetting - sums.facing * at_wall
        + (sums.unevenness + gradient * sums.lean) * (volume * (-2.0 * SPREADING))
        + (aim - at_surface) * (surface.exposure * FOLLOWING);
    relaxed /= max(length(relaxed) / LONGEST_OUTWARD, 1.0);
    // It turns with the fluid, or its lag would spin a drop up.
    return relaxed + (moved - transpose(moved)) * relaxed * 0.5;
}

// A particle's stress, and that around its ring, once a field n has acted. With them is the next n.
struct Tensioned {
    stress: Mat,
    hoop: f32,
    field: Vec,
}

// `before` has the field as it was, and `weight` is M for the fluid that carries it.
fn capillary_act(sums: Capillary, before: Tensioned, tension: f32, surface: Interface, weight: Mat, volume: f32, radius: f32, moved: Mat) -> Tensioned {
    let gradient = sums.gradient * weight * volume;
    let around = select(0.0, over_radius(radius, before.field.x, gradient[0].x), AXISYMMETRIC);
    return Tensioned(
        unsheared(surface, before.stress + capillary_stress(gradient, around) * tension),
        before.hoop + trace(gradient) * tension,
        relax_outward(sums, surface, before.field, gradient, moved, volume),
    );
}
