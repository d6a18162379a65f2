// The fluid's force on a wall particle, and the wall to which it belongs; src/physics/reaction.rs explains it.

struct Reacting {
    force: Vec,
    by_pressure: Vec,
    couple: vec3f,
    weight: f32,
    // The weighted sum of the fluid's offsets.
    offset: Vec,
    // The weight over the fluid's mass, and with the first weight, the sums of a pair's pressure and of the knot.
    plain: f32,
    pressure: f32,
    knot: f32,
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
    let pair_pressure = weight * pressure_of(i.stress + stress);
    (*sums).by_pressure -= separation * pair_pressure;
    (*sums).plain += weight / (select(1.0, i.radius, AXISYMMETRIC) * properties().relative_density);
    (*sums).pressure += pair_pressure;
    (*sums).knot += weight * i.knot;
    (*sums).couple += 0.5 * cross(widen(separation), widen(force));
    (*sums).couple.y += pair.wall_torque * VOLUME * mass;
    (*sums).weight += weight;
    (*sums).offset += separation * weight;
}

fn faces(wall: Wall, to_fluid: Vec) -> bool {
    return dot(to_fluid, wall.normal) > wall.depth;
}

// The push on this particle from one of another wall, across a wet gap. `separation` points from that to this one.
fn across_gap(sums: Reacting, own: Wall, other: Wall, separation: Vec) -> Vec {
    if sums.weight <= 0.0 || min(own.thickness, other.thickness) < 0.0 {
        return Vec();
    }
    // Faces that touch have no fluid between them.
    let gap = height_over(other, separation + own.normal * own.depth);
    let wet = ramp(gap, 0.0, FINEST_GAP * SPACING) * ramp(dot(own.normal, other.normal), 0.0, OPPOSED);
    let distance = distance_of(separation);
    let factor = tapered(slope_over_distance(own_kernel(sums.knot / sums.weight), distance), distance.r);
    return separation * (-factor * wet * own.share * other.share * VOLUME * sums.pressure / sums.plain);
}

// Takes a particle of another wall. `separation` points from it to this one.
fn reacting_add_wall(sums: ptr<function, Reacting>, own: Wall, body: u32, other: Wall, separation: Vec) {
    (*sums).force += across_gap(*sums, own, other, separation);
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
