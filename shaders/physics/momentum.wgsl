// The second sweep: the forces on a particle.

struct Stressed {
    velocity: Vec,
    // sigma M / rho^2.
    stress: Mat,
    density: f32,
    knot: f32,
    viscosity: f32,
    inward: Vec,
}

struct Momentum {
    force: Vec,
    dissipation: f32,
    inward: Vec,
}

// Monaghan's Pi_ij for a coefficient of one. `closing` is v_ij . x_ij, and at most zero.
fn artificial_viscosity(closing: f32, r_square: f32, density_i: f32, density_j: f32) -> f32 {
    let softened = r_square + 0.01;
    let speeds = sound_speed(density_i) + sound_speed(density_j);
    return closing * (2.0 * closing - speeds * softened) / (softened * softened * (density_i + density_j));
}

// `approach` is v_j - v_i.
fn momentum_add(
    sums: ptr<function, Momentum>, kernel: Kernel, i: Stressed, j: Stressed, separation: Vec, approach: Vec,
) {
    let distance = distance_of(separation);
    let factor = tapered(slope_over_distance(kernel, distance), distance.r);
    let closing = min(-dot(approach, separation), 0.0);
    let viscous = artificial_viscosity(closing, distance.square, i.density, j.density) * 0.5 * (i.viscosity + j.viscosity);
    var traction = (i.stress + j.stress) * separation - separation * viscous;
    var loss = viscous * closing;
    if HOURGLASS_VISCOSITY > 0.0 {
        let drag = approach * (-2.0 * HOURGLASS_VISCOSITY);
        traction += drag;
        loss += dot(drag, approach);
    }
    (*sums).force += traction * factor;
    (*sums).dissipation += loss * factor;
}

fn momentum_add_fluid(sums: ptr<function, Momentum>, i: Stressed, j: Stressed, separation: Vec) {
    momentum_add(sums, kernel_of_pair(i.knot, j.knot), i, j, separation, j.velocity - i.velocity);
    if SHIFTS {
        (*sums).inward += j.inward * normal_weight(distance_of(separation).square);
    }
}

// A wall particle acts as the fluid particle's image, with the wall's stress and mirrored velocity.
fn momentum_add_wall(sums: ptr<function, Momentum>, i: Stressed, wall: Wall, wall_stress: Mat, separation: Vec) {
    var image = i;
    image.stress = wall_stress;
    let approach = mirrored_velocity(wall, separation, wall.velocity - i.velocity);
    momentum_add(sums, own_kernel(i.knot), i, image, separation, approach);
}

// The particle's share of what the numerical viscosities dissipate, per unit mass and time.
fn heating(sums: Momentum) -> f32 {
    return sums.dissipation * (0.5 * VOLUME);
}
