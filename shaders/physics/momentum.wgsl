// The second sweep: the forces on a particle, and the diffusion of its density.

struct Momentum {
    force: Vec,
    wall_force: Vec,
    // The sum of each wall particle's force times its velocity.
    wall_power: f32,
    // The sums of `swirl_traction`, over fluid and over walls.
    twist: f32,
    wall_twist: f32,
    // The second, with each force acting midway between the two.
    wall_torque: f32,
    // By Monaghan's viscosity, between fluid particles.
    dissipation: f32,
    // The sum by which density diffuses.
    unevenness: f32,
    inward: Vec,
}

struct Traction {
    // W'/r, and the next two over it.
    factor: f32,
    force: Vec,
    loss: f32,
}

struct Outcome {
    push: Push,
    excess: f32,
    spin: f32,
    work: f32,
    supplied: f32,
}

// `approach` is v_j - v_i, and `damping` is the sum of the two hourglass viscosities.
fn traction(tuning: Tuning, damping: f32, kernel: Kernel, i: Stressed, j: Stressed, separation: Vec, approach: Vec) -> Traction {
    let distance = distance_of(separation);
    let factor = tapered(slope_over_distance(kernel, distance), distance.r);
    var pair = Traction(factor, (i.stress + j.stress) * separation, 0.0);
    var viscous = 0.0;
    if !TARGETED_VISCOSITY {
        let closing = max(dot(approach, separation), 0.0);
        viscous = -monaghan(i, j, closing, distance.square, select(tuning.sound, 1.0, LEAST_SOUND == 0.0));
        pair.force += separation * viscous;
        pair.loss = viscous * closing;
    }
    if HOURGLASS_DAMPING > 0.0 {
        pair.force -= approach * damping;
    }
    if AXISYMMETRIC {
        // Each stress counts by its ring's radius, and what the pair shares by their mean.
        let theirs = j.stress * separation + separation * (0.5 * viscous) - approach * (0.5 * damping);
        pair.force += hoop_traction(i.radius, separation, theirs, j.hoop);
    }
    return pair;
}

// `seen` is the share of the neighbour that no thin wall hides.
fn momentum_add_fluid(sums: ptr<function, Momentum>, tuning: Tuning, i: Stressed, j: Stressed, separation: Vec, seen: f32) {
    let foreign = is_foreign(j.fluid);
    var damping = i.damping + j.damping;
    var other = j;
    if foreign {
        let weight = coupling_with(j.fluid).weight;
        damping *= weight;
        other = mixture_weighted(i, j, weight);
    }
    var pair = traction(tuning, damping, kernel_of_pair(i.knot, j.knot), i, other, separation, j.velocity - i.velocity);
    if AXISYMMETRIC {
        pair.factor *= j.area;
    }
    if THIN_WALLS {
        let density = relative_density_of(j.fluid) / properties().relative_density;
        (*sums).force += separation * (2.0 * shared_pressure(i.stress, pressure_of(j.stress) * density) * (seen - 1.0) * pair.factor);
        pair.factor *= seen;
    }
    (*sums).force += pair.force * pair.factor;
    if SWIRLS {
        (*sums).twist += swirl_traction(i, j, separation) * pair.factor * select(1.0, coupling_with(j.fluid).weight, foreign);
    }
    if !TARGETED_VISCOSITY {
        (*sums).dissipation += pair.loss * pair.factor;
    }
    if DENSITY_DIFFUSION > 0.0 && !foreign {
        (*sums).unevenness += density_diffusion_jump(i, j, separation) * pair.factor;
    }
    if SHIFTS && !SEALED {
        (*sums).inward += j.inward * (normal_weight(distance_of(separation).square) * seen);
    }
}

// A wall particle acts as the fluid particle's image, with the wall's stress and mirrored velocity.
fn momentum_add_wall(
    sums: ptr<function, Momentum>, tuning: Tuning, i: Stressed, wall: Wall, wall_stress: Mat, separation: Vec,
) {
    var image = i;
    image.stress = wall_stress;
    image.hoop += wall_stress[0].x - i.stress[0].x;
    var approach = wall.velocity - i.velocity;
    if WALLS_SLIP && HOURGLASS_DAMPING > 0.0 {
        approach = spare_rotation(i, wall, separation, approach);
    }
    approach = mirrored_velocity(wall, separation, approach);
    let pair = traction(tuning, 2.0 * i.damping, own_kernel(i.knot), i, image, separation, approach);
    (*sums).wall_force += pair.force * (pair.factor * wall.share);
    if IS_DRIVEN {
        (*sums).wall_power += dot(pair.force, wall.velocity) * (pair.factor * wall.share);
    }
    if SWIRLS {
        let part = swirl_wall_traction(i, wall, separation) * (pair.factor * wall.share);
        (*sums).wall_twist += part;
        let torque = part * (1.0 - 0.5 * separation.x / i.radius);
        (*sums).wall_torque += torque;
        (*sums).wall_power -= torque * wall.spin.y;
    }
}

// A wall particle, and its image across the axis if that is near.
fn momentum_add_walls(sums: ptr<function, Momentum>, tuning: Tuning, i: Stressed, wall: Wall, stress: Mat, separation: Vec) {
    momentum_add_wall(sums, tuning, i, wall, stress, separation);
    if feels_image(separation, i.radius) {
        momentum_add_wall(sums, tuning, i, image_wall(wall), image_tensor(stress), image_separation(separation, i.radius));
    }
}

// `forcing` is the body force per unit mass, and `pending` is from the first sweep.
fn conclude(sums: Momentum, tuning: Tuning, i: Stressed, buffered: Buffered, given: Vec, pending: Push, dt: f32) -> Outcome {
    let forcing = select(given, given + BUOYANCY * i.lightness, IS_BUOYANT);
    var applied = sums.wall_force * VOLUME + (forcing + pending.acceleration) + (GRAVITY - POTENTIAL_GRAVITY);
    var outside = forcing + (GRAVITY - POTENTIAL_GRAVITY);
    var acceleration = applied + POTENTIAL_GRAVITY + sums.force * VOLUME;
    var spin = i.spin;
    var unwound = 0.0;
    if SWIRLS {
        acceleration += i.flinging;
        spin -= (sums.twist + sums.wall_twist) * VOLUME * dt / (i.radius * i.radius);
        unwound = swirl_energy(i.radius, i.spin) - swirl_energy(i.radius, spin);
    }
    if HAS_OPENINGS && buffered_share(buffered) > 0.5 {
        // A buffer applies whatever keeps its particles' velocity.
        applied -= acceleration;
        outside -= acceleration;
        acceleration = Vec();
    }
    let shift = along_face(buffered, shift_velocity(tuning, pending.shift, sums.inward));
    let velocity = i.velocity + acceleration * (0.5 * dt);
    // Shifting changes a particle's height at no cost.
    let gained = dot(applied, velocity) - dot(POTENTIAL_GRAVITY, shift);
    return Outcome(
        Push(acceleration, shift),
        i.excess + density_diffusion_rate(tuning, sums.unevenness) * dt,
        spin,
        (sums.dissipation * (0.5 * VOLUME) - gained) * dt + unwound,
        (sums.wall_power * VOLUME + dot(outside, velocity)) * dt,
    );
}
