// Axisymmetry; src/physics/terms/axisymmetry.rs explains it.

fn radius_at(position: IVec) -> f32 {
    return select(1.0, f32(position.x) * QUANTUM.x, AXISYMMETRIC);
}

// At rest, over a cell's.
fn volume_of(record: Material) -> f32 {
    return select(1.0, ring_volume_of(record), AXISYMMETRIC);
}

// Over `Model::particle_mass`.
fn mass_of(record: Material) -> f32 {
    return volume_of(record) * relative_density_of(fluid_of(record));
}

// From a neighbour's image to a particle of this radius. An image is never the nearer, so what is hidden stays so.
fn image_separation(separation: Vec, radius: f32) -> Vec {
    var across = separation;
    across.x = max(2.0 * radius - separation.x, separation.x);
    return across;
}

fn feels_image(separation: Vec, radius: f32) -> bool {
    return AXISYMMETRIC && length(image_separation(separation, radius)) < SUPPORT;
}

fn image_vector(vector: Vec) -> Vec {
    return vector * narrow(vec3f(-1.0, 1.0, 1.0));
}

fn image_tensor(tensor: Mat) -> Mat {
    var image = tensor;
    image[0].y = -tensor[0].y;
    image[1].x = -tensor[1].x;
    return image;
}

// Of a field that is odd across the axis. On the axis that is its slope.
fn over_radius(radius: f32, value: f32, slope: f32) -> f32 {
    return mix(slope, value / radius, ramp(radius, 0.0, OFF_AXIS[1]));
}

// The share of its compression that a ring feels.
fn firmness(radius: f32, mean_moment: f32) -> f32 {
    let thinness = ramp(mean_moment, THREAD_MOMENT[0], THREAD_MOMENT[1]) * ramp(radius, THREAD_RADIUS[0], THREAD_RADIUS[1]);
    return 1.0 - thinness * THREAD_SOFTENING;
}

// What being rings adds to a pair's traction, from the neighbour's part in that and its stress around the axis.
fn curving(radius: f32, separation: Vec, theirs: Vec, hoop: f32) -> Vec {
    let nearness = min(radius, 1.0);
    var added = theirs;
    added.x = (theirs.x - separation.x * hoop) * nearness * nearness;
    return added * (-separation.x / radius);
}

fn hoop_correction(m: Mat) -> f32 {
    return m[0].x - m[0].y * m[1].x / m[1].y;
}

// A neighbour's part in `Hoops`: its weight, and that times its radius and its radial velocity, plain and mirrored,
// each less the particle's own.
fn hoops_of(separation: Vec, factor: f32, plain: f32, reflected: f32) -> vec4f {
    return vec4f(1.0, -separation.x, plain, reflected) * (-separation.x * separation.x * factor);
}

// How fast a ring stretches.
struct Stretch {
    divergence: f32,
    rate: f32,
    leverage: f32,
}

fn ring_stretch(hoops: vec4f, radius: f32, speed: f32, slope: f32) -> Stretch {
    let means = hoops.yzw / (hoops.x + OWN_WEIGHT);
    let trusted = means.x * ramp(radius, OFF_AXIS[0], OFF_AXIS[1]);
    let own = speed - slope * (means.x - trusted);
    let per_radius = 1.0 / max(radius + trusted, 0.05);
    return Stretch((means.y + own) * per_radius, (means.z + own) * per_radius, radius * per_radius);
}

fn off_axis(ring: Motion) -> Motion {
    let lack = LEAST_RADIUS * SPACING - radius_at(ring.position);
    if lack < 0.0 {
        return ring;
    }
    var kept = displaced(ring, narrow(vec3f(lack, 0.0, 0.0)));
    kept.velocity.x = max(ring.velocity.x, 0.0);
    return kept;
}
