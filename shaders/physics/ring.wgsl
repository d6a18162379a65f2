// The geometry of an axisymmetric scene; src/physics/ring.rs explains it.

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

// A field that is odd across the axis, over the radius. On the axis that is its slope.
fn over_radius(radius: f32, value: f32, slope: f32) -> f32 {
    return mix(slope, value / radius, ramp(radius, 0.0, OFF_AXIS[1]));
}

fn off_axis(ring: Motion) -> Motion {
    let lack = FINEST_GAP * SPACING - radius_at(ring.position);
    if lack < 0.0 {
        return ring;
    }
    var kept = displaced(ring, narrow(vec3f(lack, 0.0, 0.0)));
    kept.velocity.x = max(ring.velocity.x, 0.0);
    return kept;
}
