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
    // The share that free-slip walls fill.
    slipping: f32,
    // Sums over walls of V W times their normal, and times in turn: that normal, cos(theta), and the particle's height.
    facing: Mat,
    wetting: Vec,
    height: Vec,
    // The same times the hysteresis, and the sum of V W times the wall's velocity less the particle's.
    hysteresis: Vec,
    passing: Vec,
    // Sums over fluid of V W times `line_share`, and times `recession`.
    line: vec2f,
}

// The same for the n that several fluids share.
struct JointCapillary {
    sums: Capillary,
}

// The free surface nearest to a particle.
struct Interface {
    outward: Vec,
    depth: f32,
    exposure: f32,
    slackness: f32,
    contact: f32,
    // The sum of V W times the walls' normals and the cosine that they hold now.
    wetting: Vec,
    // The next values of those in `Moving`.
    line_share: f32,
    recession: f32,
    strength: f32,
    // The area of surface in a unit volume, less that of wetted wall times cos(theta).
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
fn add_change(before: Capillary, pair: FluidPair, change: Vec) -> Capillary {
    var sums = before;
    let part = filling_of(pair.separation, pair.volume);
    sums.fluid = Filling(sums.fluid.share + part.share, sums.fluid.slope + part.slope);
    if PINS_CONTACT_LINES {
        sums.line += vec2f(pair.j.line_share, pair.j.recession) * part.share;
    }
    sums.gradient = sums.gradient + outer(change, pair.separation * pair.factor);
    sums.unevenness += change * pair.factor;
    sums.lean += pair.separation * pair.factor;
    return sums;
}

// `adhesion` times the cosine of the contact angle is the part of n that should point out of the wall.
fn add_contact(before: Capillary, pair: WallPair, adhesion: f32) -> Capillary {
    var sums = before;
    let wall = pair.wall;
    let part = filling_of(pair.separation, wall.share);
    let normal = wall.normal * part.share;
    sums.walls = Filling(sums.walls.share + part.share, sums.walls.slope + part.slope);
    sums.slipping += part.share * (1.0 - wall.no_slip);
    sums.facing = sums.facing + outer(normal, wall.normal);
    sums.wetting += normal * (pair.surface.wetting.cosine * adhesion);
    if PINS_CONTACT_LINES {
        sums.hysteresis += normal * (pair.surface.wetting.hysteresis * abs(adhesion));
        sums.passing += pair.approach * part.share;
    }
    sums.height += normal * max(height_over(wall, pair.separation), 0.0);
    return sums;
}

fn capillary_add_fluid(sums: Capillary, pair: FluidPair) -> Capillary {
    if !CAPILLARY || pair.is_foreign {
        return sums;
    }
    return add_change(sums, pair, pair.j.outward - pair.i.outward);
}

fn capillary_add_wall(sums: Capillary, pair: WallPair) -> Capillary {
    if !CAPILLARY {
        return sums;
    }
    return add_contact(sums, pair, properties().adhesion);
}

fn joint_capillary_add_fluid(joint: JointCapillary, pair: FluidPair) -> JointCapillary {
    if !JOINT_SURFACE {
        return joint;
    }
    return JointCapillary(add_change(joint.sums, pair, pair.j.joint_outward - pair.i.joint_outward));
}

fn joint_capillary_add_wall(joint: JointCapillary, pair: WallPair) -> JointCapillary {
    if !JOINT_SURFACE {
        return joint;
    }
    return JointCapillary(add_contact(joint.sums, pair, 1.0));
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

// `strength` is the length of n on the surface beside the particle, and `freedom` the share of that surface which is free.
fn interface_of(sums: Capillary, response: ptr<function, Response>, strength: f32, freedom: f32) -> Interface {
    let walls = sums.walls;
    var wetting = sums.wetting;
    // Particles pass through a contact line, so they share what they remember of it.
    let recession = sums.line.y / (sums.line.x + 1e-12);
    if PINS_CONTACT_LINES {
        wetting += sums.hysteresis * recession;
    }
    // The back of a buffer is no surface.
    let hidden = (*response).buffered.normal;
    let per_room = 1.0 / max(1.0 - walls.share, 0.1);
    let fullness = sums.fluid.share * per_room;
    let slope = rejected_from((sums.fluid.slope + walls.slope * fullness) * -per_room, hidden);
    let normal = -unit_of(walls.slope);
    let outward = unit_of(slope);
    let held = clamp(dot(wetting, normal) / max(walls.share * strength, 1e-6), -1.0, 1.0);
    let ahead = unit_of(rejected_from(outward, normal));
    let met = normal * held + ahead * sqrt(max(1.0 - held * held, 0.0));
    // This cubic inverts the fullness under a flat surface.
    let over = clamp(fullness - 0.5, 0.1, 0.45);
    // A support that is loose all round has no surface in it.
    let exposure = nearness(1.0 - fullness) * nearness(length(slope) - LOPSIDED);
    let near_wall = nearness(walls.share);
    let line_share = exposure * walls.share;
    let given = dot(sums.passing, ahead) * (*response).dt / (max(walls.share, 1e-6) * (PINNING_PLAY * SPACING));
    return Interface(
        unit_of(mix(outward, met, near_wall)),
        over * (over * over * 2.46 + 1.45),
        exposure,
        exposure * (1.0 - near_wall) * freedom,
        // A free-slip wall needs one value all along it, since it could not bear the shear that a change would make.
        max(exposure, sums.slipping / max(walls.share, 1e-6)),
        wetting,
        line_share,
        clamp(recession + given, -1.0, 1.0) * line_share,
        strength,
        2.0 * (length(slope) * nearness(length(slope)) * strength + dot(sums.wetting, walls.slope) / max(walls.share, 1e-6)),
    );
}

// Takes n one step towards a smooth field that has the right values on surfaces and walls. `moved` is the
// velocity's gradient times the step.
fn relax_outward(sums: Capillary, surface: Interface, field: Vec, gradient: Mat, moved: Mat, volume: f32) -> Vec {
    let outward = surface.outward;
    let aim = (outward - rejected_from((moved + transpose(moved)) * outward, outward) * (0.5 * LEAD)) * surface.strength;
    let at_surface = field + gradient * outward * surface.depth;
    let at_wall = field - gradient * sums.height / max(sums.walls.share, 1e-6);
    var relaxed = field + (surface.wetting - sums.facing * at_wall) * surface.contact
        + (sums.unevenness + gradient * sums.lean) * (volume * (-2.0 * SPREADING))
        + (aim - at_surface) * (surface.exposure * FOLLOWING);
    relaxed /= max(length(relaxed) / LONGEST_OUTWARD, 1.0);
    // It turns with the fluid, or its lag would spin a drop up.
    return relaxed + (moved - transpose(moved)) * relaxed * 0.5;
}

// Adds the stress and the energy of a field n, and returns the next n. `moment` is over the fluid that carries n.
fn pull(response: ptr<function, Response>, sums: Capillary, surface: Interface, field: Vec, tension: f32, moment: Mat) -> Vec {
    let volume = (*response).volume;
    let gradient = sums.gradient * correction_matrix(moment, volume) * volume;
    let around = select(0.0, over_radius((*response).own.radius, field.x, gradient[0].x), AXISYMMETRIC);
    (*response).extra.tensor = unsheared(surface, (*response).extra.tensor + capillary_stress(gradient, around) * tension);
    (*response).extra.hoop += trace(gradient) * tension;
    (*response).surface_energy += surface.area * tension;
    if HAS_OPENINGS {
        // A jet or a drop bears no stress across the way that it leaves, so its pressure is this stress's mean that way.
        let normal = (*response).buffered.normal;
        let whole = trace(gradient) + around;
        let sideways = (whole - dot(normal, gradient * normal)) * select(1.0, 0.5, D == 3 || AXISYMMETRIC);
        (*response).next.laplace_pressure += (whole - sideways) * tension * dot(normal, normal) * properties().relative_density;
    }
    (*response).next.line_share = surface.line_share;
    (*response).next.recession = surface.recession;
    let relaxed = relax_outward(sums, surface, field, gradient, (*response).velocity_gradient * (*response).dt, volume);
    // What has left keeps its n, since a buffer shows too little of the surface.
    let buffered = (*response).buffered;
    return select(relaxed, field, HAS_OPENINGS && buffered.holds_pressure > 0.0 && dot((*response).own.velocity, buffered.normal) < 0.0);
}

// Adds the stress of the fluid's own n, and advances that.
fn capillarity_act(response: ptr<function, Response>, sums: Capillary, foreign: Foreign) {
    (*response).next.laplace_pressure = 0.0;
    if CAPILLARY && properties().surface_tension > 0.0 {
        var strength = 1.0;
        var freedom = 1.0;
        if MIXED {
            let empty = select(max(1.0 - BEYOND[0] - (*response).fullness, 0.0) + 1e-3, 0.0, SEALED);
            let inverse = 1.0 / max(foreign.share + empty, 1e-6);
            strength = (foreign.tension + empty * properties().free_tension) * inverse;
            freedom = select(0.0, empty * inverse, properties().free_tension > 0.0);
        }
        let surface = interface_of(sums, response, strength, freedom);
        let next = pull(response, sums, surface, (*response).own.outward, properties().surface_tension, (*response).own_fluid);
        (*response).next.outward = next;
    }
}

// The same for the n that several fluids share.
fn capillarity_act_jointly(response: ptr<function, Response>, joint: JointCapillary) {
    if JOINT_SURFACE {
        let surface = interface_of(joint.sums, response, 1.0, 1.0);
        let next = pull(response, joint.sums, surface, (*response).own.joint_outward, properties().joint_tension, (*response).all_fluid);
        (*response).next.joint_outward = next;
    }
}
