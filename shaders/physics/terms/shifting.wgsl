// Particle shifting (after Sun, Colagrossi, Marrone and Zhang 2017).

struct Crowding {
    // sum V_j W_ij.
    fullness: f32,
    // g_i.
    gradient: Vec,
}

// The repulsion is 1 + REPULSION W^4, for W as `unscaled_cubic` gives it.
const REPULSION = 0.2 * pow(CUBIC_SCALE / CUBIC_AT_SPACING, 4.0);

// `volume` is over that at rest. Constant factors are left to `crowding_scaled`.
fn crowding_add(sums: Crowding, separation: Vec, distance: Distance, volume: f32) -> Crowding {
    let w = unscaled_cubic(distance.r);
    let square = w.value * w.value;
    let push_apart = (1.0 / REPULSION + square * square) * w.slope * volume * distance.inverse;
    return Crowding(sums.fullness + w.value * volume, sums.gradient + separation * push_apart);
}

fn crowding_scaled(sums: Crowding) -> Crowding {
    const SCALE = CUBIC_SCALE * VOLUME;
    return Crowding(sums.fullness * SCALE, sums.gradient * (3.0 * REPULSION * SCALE));
}

// The room that a particle of the bulk has among its neighbours, over its volume at rest. It is zero near a surface.
fn occupancy(sums: Crowding, dilation: f32) -> f32 {
    let is_in_bulk = sums.fullness > BULK_FULLNESS && dot(sums.gradient, sums.gradient) < BULK_LEAN * BULK_LEAN;
    return select(0.0, (1.0 + dilation) / max(sums.fullness, BULK_FULLNESS), is_in_bulk);
}

// The share of the support that is empty for want of packing.
fn looseness(sums: Crowding) -> f32 {
    return max(PACKED_FULLNESS - sums.fullness - SURFACE_EMPTINESS * length(sums.gradient), 0.0);
}

fn swelling(sums: Crowding) -> f32 {
    return max(sums.fullness - CRAMMED_FULLNESS, 0.0) * SWELLING;
}

// g_i, fading to zero in tips and spray, which shifting would only scatter. With surface tension they are drawn back in.
fn drive(sums: Crowding, outward: Vec) -> Vec {
    let plain = sums.gradient * select(ramp(sums.fullness, SPRAY_FULLNESS[0], SPRAY_FULLNESS[1]), 1.0, SEALED);
    if !CAPILLARY || (properties().free_tension == 0.0 && !JOINT_SURFACE) {
        return plain;
    }
    let across = dot(sums.gradient, outward) / max(dot(outward, outward), 0.1);
    let recall = 1.0 + ramp(sums.fullness, STRAY_FULLNESS[0], STRAY_FULLNESS[1]) * RECALL;
    return mix(plain, sums.gradient - outward * (across * recall), ramp(sums.fullness, PROUD_FULLNESS[0], PROUD_FULLNESS[1]));
}

// g_i for a particle at the free surface, fading to zero inside the fluid.
fn inward(sums: Crowding) -> Vec {
    return sums.gradient * select(ramp(sums.fullness, SURFACE_FULLNESS[0], SURFACE_FULLNESS[1]), 0.0, SEALED);
}

fn normal_weight(r_square: f32) -> f32 {
    return max(1.0 - r_square * (1.0 / (NORMAL_REACH * NORMAL_REACH)), 0.0);
}

// The speed that scales a particle's shifting. `tension` is the trace of its stress.
fn local_speed(tuning: Tuning, tension: f32) -> f32 {
    return max(SHIFTING * min(sqrt(max(tension, 0.0)), FASTEST_SHIFTING * tuning.sound), tuning.shifting_speed);
}

// The velocity that moves a particle away from crowding, but never out through the surface.
fn shift_velocity(gradient: Vec, normal: Vec, speed: f32) -> Vec {
    let allowed = gradient - normal * (max(dot(gradient, normal), 0.0) / (dot(normal, normal) + 1e-5));
    return allowed * (-2.0 * speed / max(4.0 * length(allowed), 1.0));
}
