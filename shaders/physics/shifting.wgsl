// Particle shifting (after Sun, Colagrossi, Marrone and Zhang 2017).

struct Crowding {
    // sum V_j W_ij.
    fullness: f32,
    // g_i.
    gradient: Vec,
}

fn crowding_add(sums: Crowding, separation: Vec, r: f32, inverse_r: f32, volume: f32) -> Crowding {
    let w = cubic(r);
    let closeness = w.value * (1.0 / CUBIC_AT_SPACING);
    let square = closeness * closeness;
    let push_apart = (1.0 + 0.2 * square * square) * w.slope * volume * inverse_r;
    return Crowding(sums.fullness + w.value * volume, sums.gradient + separation * push_apart);
}

// The share of the support that is empty for want of packing.
fn looseness(sums: Crowding) -> f32 {
    return max(0.99 - sums.fullness - 0.7 * length(sums.gradient), 0.0);
}

// g_i, fading to zero in tips and spray, which shifting would only scatter.
fn drive(sums: Crowding) -> Vec {
    return sums.gradient * select(ramp(sums.fullness, SPRAY_FULLNESS[0], SPRAY_FULLNESS[1]), 1.0, SEALED);
}

// g_i for a particle at the free surface, fading to zero inside the fluid.
fn inward(sums: Crowding) -> Vec {
    return sums.gradient * select(ramp(sums.fullness, SURFACE_FULLNESS[0], SURFACE_FULLNESS[1]), 0.0, SEALED);
}

fn normal_weight(r_square: f32) -> f32 {
    return max(1.0 - r_square * (1.0 / (NORMAL_REACH * NORMAL_REACH)), 0.0);
}

fn shifting_speed(top_speed: f32) -> f32 {
    return SHIFTING * min(top_speed, FASTEST_SHIFTING);
}

// The velocity that moves a particle away from crowding, but never out through the surface.
fn shift_velocity(gradient: Vec, normal: Vec, speed: f32) -> Vec {
    let allowed = gradient - normal * (max(dot(gradient, normal), 0.0) / (dot(normal, normal) + 1e-5));
    return allowed * (-2.0 * speed / max(4.0 * length(allowed), 1.0));
}
