// The fluid's force on a wall particle, and the wall to which it belongs; src/physics/reaction.rs explains it.

struct Reacting {
    force: Vec,
    by_pressure: Vec,
    couple: vec3f,
    weight: f32,
    // The weighted sum of the fluid's offsets.
    offset: Vec,
    nearest: f32,
    handed: Vec,
    other: u32,
}

// -V W'/r, for a wall particle's volume V.
fn load_weight(i: Stressed, wall: Wall, separation: Vec) -> f32 {
    let distance = distance_of(separation);
    return tapered(slope_over_distance(own_kernel(i.knot), distance), distance.r) * wall.share * -VOLUME;
}

// `separation` points to the fluid particle, whose fluid has been taken up.
fn reacting_add_fluid(sums: ptr<function, Reacting>, tuning: Tuning, i: Stressed, wall: Wall, stress: Mat, separation: Vec) {
    var pair = Momentum();
    momentum_add_walls(&pair, tuning, i, wall, stress, separation);
    let mass = select(1.0, i.radius * i.area, AXISYMMETRIC) * properties().relative_density;
    var force = pair.wall_force * (-VOLUME * mass);
    let weight = load_weight(i, wall, separation) * mass;
    if AXISYMMETRIC {
        force.y += weight * load_correction(i, stress, separation);
    }
    if feels_image(separation, i.radius) {
        let image = image_separation(separation, i.radius);
        force.y += load_weight(i, wall, image) * mass * load_correction(i, stress, image);
    }
    (*sums).force += force;
    (*sums).by_pressure += separation * (weight * trace(i.stress + stress) / f32(D));
    (*sums).couple += 0.5 * cross(widen(separation), widen(force));
    (*sums).weight += weight;
    (*sums).offset += separation * weight;
}

fn faces(wall: Wall, to_fluid: Vec) -> bool {
    return dot(to_fluid, wall.normal) > wall.depth;
}

// Takes a particle of another wall. `separation` points from it to this one.
fn reacting_add_wall(sums: ptr<function, Reacting>, own: Wall, body: u32, other: Wall, separation: Vec) {
    let fluid = (*sums).offset / (*sums).weight;
    let cosine = select(0.0, dot(own.normal, other.normal), faces(own, fluid));
    let is_corner = other.thickness >= 0.0 && faces(other, fluid + separation) && abs(cosine) < PARALLEL;
    if is_corner && length(separation) < (*sums).nearest {
        let part = dot((*sums).by_pressure, other.normal - own.normal * cosine) / (1.0 - cosine * cosine);
        (*sums).nearest = length(separation);
        (*sums).handed = other.normal * (0.5 * part);
        (*sums).other = body;
    }
}
