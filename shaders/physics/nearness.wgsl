// What a kernel's support can tell of the boundaries around a particle.

// How near a boundary is, from 0 to 1, for the share of the support that lies beyond it.
fn nearness(beyond: f32) -> f32 {
    return ramp(beyond, BEYOND[0], BEYOND[1]);
}
