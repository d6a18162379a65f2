// The first sweep: how the fluid deforms around a particle, and the stress that results.

// What the first sweep needs of each fluid particle.
struct Moving {
    velocity: Vec,
    dilation: f32,
    knot: f32,
    radius: f32,
    area: f32,
    outward: Vec,
    joint_outward: Vec,
    fluid: f32,
}

fn moving_of(particle: Sorted, extras: Extras) -> Moving {
    let radius = radius_at(particle.position);
    return Moving(particle.velocity, particle.dilation, particle.knot, radius, extras.area, extras.outward, extras.joint_outward, extras.fluid);
}

fn image_moving(particle: Moving) -> Moving {
    var image = particle;
    image.velocity = image_vector(particle.velocity);
    image.outward = image_vector(particle.outward);
    image.joint_outward = image_vector(particle.joint_outward);
    return image;
}

struct Response {
    // sigma M / rho^2.
    stress: Mat,
    // The stress around a ring, with its own correction.
    hoop: f32,
    // The gradient of density.
    slope: Vec,
    // The acceleration that gives a shifted particle the velocity of its new place.
    carried: Vec,
    rate: f32,
    // The particle's hourglass viscosity.
    damping: f32,
    // What the strain and the knots follow. `extra` is the stress without the pressure.
    velocity_gradient: Mat,
    shear_rate: f32,
    pressure: f32,
    extra: Mat,
}

// Sums over one kind of neighbour, each still to be multiplied by the particle's volume.
struct Moments {
    // sum x_ij grad W.
    moment: Mat,
    // sum (v_j - v_i) grad W.
    gradient: Mat,
    // sum |v_j - v_i|^2 W'/r.
    spread: f32,
}

struct Kinematics {
    fluid: Moments,
    // With the velocity mirrored, and without free-slip walls.
    walls: Moments,
    // `moment` over free-slip walls.
    slipping: Mat,
    // `walls.gradient` for the motion across them alone.
    across: Mat,
    // sum (dilation_j - dilation_i) grad W over fluid.
    thinning: Vec,
    crowding: Crowding,
    capillary: Capillary,
    joint: Capillary,
    // See `hoops_of`.
    hoops: vec4f,
    foreign: Foreign,
}

struct PairGradient {
    separation: Vec,
    // W'/r.
    factor: f32,
    grad: Vec,
}

// Velocities belong to the middle of the step, so the separation is taken there too. It also adds
// the neighbour to the crowding.
fn pair_midway(
    sums: ptr<function, Kinematics>, kernel: Kernel, separation: Vec, approach: Vec, volume: f32, half_dt: f32,
) -> PairGradient {
    let midway = separation + approach * half_dt;
    let distance = distance_of(midway);
    let factor = tapered(slope_over_distance(kernel, distance), max(distance.r, length(separation)));
    if SHIFTS {
        (*sums).crowding = crowding_add((*sums).crowding, midway, distance, volume);
    }
    return PairGradient(midway, factor, midway * factor);
}

fn moments_add(before: Moments, pair: PairGradient, approach: Vec) -> Moments {
    var sums = before;
    if GRADIENT_CORRECTION || DENSITY_DIFFUSION > 0.0 {
        sums.moment = sums.moment + outer(pair.separation, pair.grad);
    }
    sums.gradient = sums.gradient + outer(approach, pair.grad);
    if HOURGLASS_DAMPING > 0.0 || TARGETED_VISCOSITY {
        sums.spread += dot(approach, approach) * pair.factor;
    }
    return sums;
}

fn kinematics_add_fluid(sums: ptr<function, Kinematics>, i: Moving, j: Moving, separation: Vec, half_dt: f32) {
    let approach = j.velocity - i.velocity;
    let volume = (1.0 + j.dilation) * j.area;
    var pair = pair_midway(sums, kernel_of_pair(i.knot, j.knot), separation, approach, volume, half_dt);
    if AXISYMMETRIC {
        pair = PairGradient(pair.separation, pair.factor * j.area, pair.grad * j.area);
    }
    if JOINT_SURFACE {
        (*sums).joint = capillary_add_fluid((*sums).joint, pair.separation, pair.factor, volume, j.joint_outward - i.joint_outward);
    }
    let foreign = is_foreign(j.fluid);
    if foreign {
        let coupling = coupling_with(j.fluid);
        let part = filling_of(pair.separation, volume);
        (*sums).foreign = foreign_add((*sums).foreign, coupling, outer(pair.separation, pair.grad), part, j.dilation - i.dilation);
        pair = PairGradient(pair.separation, pair.factor * coupling.weight, pair.grad * coupling.weight);
    }
    if AXISYMMETRIC {
        (*sums).hoops += hoops_of(pair.separation, pair.factor, approach.x, approach.x);
    }
    if CAPILLARY && !foreign {
        (*sums).capillary = capillary_add_fluid((*sums).capillary, pair.separation, pair.factor, volume, j.outward - i.outward);
    }
    (*sums).fluid = moments_add((*sums).fluid, pair, approach);
    if DENSITY_DIFFUSION > 0.0 && !foreign {
        (*sums).thinning += pair.grad * (j.dilation - i.dilation);
    }
}

fn kinematics_add_wall(sums: ptr<function, Kinematics>, i: Moving, wall: Wall, wetting: f32, separation: Vec, half_dt: f32) {
    var approach = wall.velocity - i.velocity;
    if WALLS_SLIP {
        // The normal is half a step ahead of the velocities.
        approach -= wall.normal * (centripetal(wall, -approach) * half_dt);
    }
    let normal_part = across(wall, approach);
    let pair = pair_midway(sums, own_kernel(i.knot), separation, normal_part, wall.share, half_dt);
    let grad = pair.grad * wall.share;
    (*sums).across = (*sums).across + outer(normal_part, grad);
    if WALLS_SLIP {
        (*sums).slipping = (*sums).slipping + outer(pair.separation, grad * (1.0 - wall.no_slip));
    }
    let gripping = PairGradient(pair.separation, pair.factor * wall.share * wall.no_slip, grad * wall.no_slip);
    let beyond = mirrored_velocity(wall, separation, approach);
    if WALLS_STICK {
        (*sums).walls = moments_add((*sums).walls, gripping, beyond);
    }
    if AXISYMMETRIC {
        (*sums).hoops += hoops_of(pair.separation, pair.factor * wall.share, approach.x, beyond.x);
    }
    if CAPILLARY {
        (*sums).capillary = capillary_add_wall((*sums).capillary, pair.separation, wall, wetting * properties().adhesion);
    }
    if JOINT_SURFACE {
        (*sums).joint = capillary_add_wall((*sums).joint, pair.separation, wall, wetting);
    }
}

// M, the inverse of the moment matrix, fading to the identity where that is near singular.
fn correction_matrix(moment: Mat) -> Mat {
    let size = determinant(moment);
    let trust = ramp(size, TRUSTED_MOMENT[0], TRUSTED_MOMENT[1]);
    return adjugate(moment) * (trust / max(size, TRUSTED_MOMENT[0])) + IDENTITY * (1.0 - trust);
}

// Stands for the eddies that a thin, fast sheet or a splash has no particles to show.
fn splash_viscosity(sums: Kinematics, velocity_gradient: Mat, volume: f32, sound: f32) -> f32 {
    if SEALED {
        return 0.0;
    }
    let fitted = contract(velocity_gradient, sums.fluid.gradient + sums.walls.gradient);
    let roughness = max(-(sums.fluid.spread + sums.walls.spread + fitted) * volume, 0.0);
    let exposure = ramp(sums.crowding.fullness, SPLASH_FULLNESS[0], SPLASH_FULLNESS[1]);
    return min(roughness * exposure * SPLASH_VISCOSITY / sound, LARGEST_SPLASH_VISCOSITY * sound);
}

// From its own fluid alone, so that it is exact for a linear field beside a wall or an interface too.
fn density_slope(sums: Kinematics, moment: Mat, density: f32, volume: f32) -> Vec {
    return correction_matrix(mirrored(moment) * -volume) * sums.thinning * (-volume * density * density);
}

// Advances density and polymer stress by `dt`. The stage goes on to the strain and the knots, so that the strain
// takes no registers until then.
fn respond(sums: Kinematics, tuning: Tuning, i: Moving, buffered: Buffered, memory: ptr<function, Material>, dt: f32) -> Response {
    let before = *memory;
    let sound = tuning.sound;
    let volume = (1.0 + i.dilation) * VOLUME;
    // Over all fluid, with no weights, and over the particle's own.
    var all_fluid = sums.fluid.moment;
    var same_fluid = sums.fluid.moment;
    if MIXED {
        all_fluid = all_fluid + sums.foreign.lacking;
        same_fluid = all_fluid - sums.foreign.moment;
    }
    // What the weights add to the correction. A uniform pressure must go without it, but shear needs it.
    var lopsided = Mat();
    var fitting = IDENTITY;
    var correction = IDENTITY;
    if GRADIENT_CORRECTION {
        fitting = correction_matrix(mirrored(sums.fluid.moment + sums.walls.moment) * -volume);
        correction = fitting;
        if WALLS_SLIP || MIXED {
            correction = correction_matrix(mirrored(all_fluid + sums.walls.moment + sums.slipping) * -volume);
        }
        if MIXED {
            lopsided = correction_matrix(mirrored(sums.fluid.moment + sums.walls.moment + sums.slipping) * -volume) - correction;
        }
        if HAS_WALLS {
            // A wall fills the support, but not as fluid would. Correcting wholly for that would stir still water.
            let gripped = ramp(trace(sums.walls.moment) * -volume, 0.0, WALLED_MOMENT) * NO_SLIP_SHARE;
            let slipped = ramp(trace(sums.slipping) * -volume, 0.0, WALLED_MOMENT) * FREE_SLIP_SHARE;
            let plain = max(gripped, slipped) * ramp(sums.crowding.fullness, WALLED_FULLNESS[0], WALLED_FULLNESS[1]);
            correction = correction + (IDENTITY - correction) * plain;
        }
    }
    // A buffer stands for fluid that goes on unchanged, and is not to be corrected for its missing back.
    var free = 1.0;
    if HAS_OPENINGS {
        free -= buffered_share(buffered);
        let lean = dot(sums.crowding.gradient, buffered.normal);
        correction = correction + (IDENTITY - correction) * select(buffered_share(buffered), ramp(lean, 0.0, CUT_LEAN), SHIFTS);
    }
    var divergence = contract(sums.fluid.gradient + sums.across, correction) * volume;
    var velocity_gradient = (sums.fluid.gradient + sums.walls.gradient) * fitting * volume;
    var stretch = Stretch();
    if AXISYMMETRIC {
        stretch = ring_stretch(sums.hoops, i.radius - i.velocity.x * (0.5 * dt), i.velocity.x, velocity_gradient[0].x);
        let mean_moment = trace(all_fluid + sums.walls.moment + sums.slipping) * volume * -0.5;
        divergence = (divergence + stretch.divergence) * firmness(i.radius, mean_moment);
    }
    if HAS_OPENINGS {
        divergence -= divergence * buffered.holds_pressure;
        velocity_gradient = velocity_gradient - outer(velocity_gradient * buffered.normal, buffered.normal);
    }

    var excess = before.excess * tuning.retention - (1.0 + before.excess) * divergence * dt - tuning.surplus;
    if SHIFTS {
        // Loose fluid sheds pressure until it has packed, and crammed fluid gains it.
        let pace = dt * properties().compaction_rate * sound * free;
        excess += swelling(sums.crowding) * pace - max(excess, 0.0) * min(looseness(sums.crowding) * pace, 1.0);
    }
    if DENSITY_DIFFUSION > 0.0 {
        // A lone drop holds no pressure.
        let lone = ramp(trace(all_fluid) * volume * (-1.0 / f32(D)), LONE_MOMENT[0], LONE_MOMENT[1]);
        excess -= excess * min(lone * dt * LONE_RATE * sound, 1.0);
    }
    var kinked = Kinked(velocity_gradient, 1.0);
    var damping = tuning.hourglass_viscosity;
    if MIXED {
        // Density diffuses within a fluid alone, so a stray takes its pressure from the others.
        let stray = ramp(trace(same_fluid) * volume * (-1.0 / f32(D)), STRAY_MOMENT[0], STRAY_MOMENT[1]);
        excess -= foreign_surplus(sums.foreign) * min(stray * dt * sound, 1.0);
        kinked = own_gradient(sums.foreign, velocity_gradient, mirrored(sums.fluid.moment + sums.walls.moment) * -volume);
        damping = max(damping, kept_damping(sums.foreign) * HOURGLASS_DAMPING * properties().hourglass_viscosity);
    }
    let density = 1.0 + excess;
    let p = pressure(excess) * sound * sound;

    // These free the registers of their sums before the polymer's update, which needs the most.
    let slope = density_slope(sums, same_fluid, density, volume);
    let splash = splash_viscosity(sums, velocity_gradient, volume, sound) * free;

    var whole = widen_matrix(kinked.gradient);
    if AXISYMMETRIC {
        whole[2].z = stretch.rate;
    }
    let resistance = resist(memory, narrow_tensor(whole), dt);
    var extra = narrow_matrix(widen_tensor(resistance.stress));
    var hoop = widen_tensor(resistance.stress)[2].z - p;
    var surface_energy = 0.0;
    if CAPILLARY && properties().surface_tension > 0.0 {
        let surface = interface_of(sums.capillary, buffered.normal, select(vec2f(1.0), border(sums.foreign, sums.crowding.fullness), MIXED));
        let after = capillary_act(
            sums.capillary, Tensioned(extra, hoop, i.outward), properties().surface_tension, surface,
            correction_matrix(mirrored(same_fluid) * -volume), volume, i.radius, velocity_gradient * dt,
        );
        extra = after.stress;
        hoop = after.hoop;
        *memory = with_outward(*memory, after.field);
        surface_energy = surface.area * properties().surface_tension;
    }
    if JOINT_SURFACE {
        let surface = interface_of(sums.joint, buffered.normal, vec2f(1.0));
        let after = capillary_act(
            sums.joint, Tensioned(extra, hoop, i.joint_outward), properties().joint_tension, surface,
            correction_matrix(mirrored(all_fluid) * -volume), volume, i.radius, velocity_gradient * dt,
        );
        extra = after.stress;
        hoop = after.hoop;
        *memory = with_joint_outward(*memory, after.field);
        surface_energy += surface.area * properties().joint_tension;
    }
    *memory = with_surface_energy(*memory, surface_energy);
    (*memory).excess = excess;

    var stress = extra - IDENTITY * p;
    if TARGETED_VISCOSITY {
        let stiffness = max(trace(correction) * (1.0 / (STIFFEST * f32(D))), 1.0);
        let bulk = divergence * BULK_VISCOSITY * sound / (stiffness * stiffness);
        stress = stress + (velocity_gradient + transpose(velocity_gradient)) * splash + IDENTITY * bulk;
        hoop += 2.0 * stretch.rate * splash + bulk;
    }
    let weight = correction * (1.0 / (density * density));
    // The second sweep damps all relative motion; this gives back the linear part of it.
    stress = stress * weight - velocity_gradient * damping;
    if MIXED {
        stress = stress + (extra - IDENTITY * (trace(extra) / f32(D))) * lopsided;
    }
    // What the forces between fluid particles take from their motion, with the step's mean pressure.
    let half_rise = 0.5 * (p - pressure(before.excess) * sound * sound);
    let midway = stress + weight * half_rise;
    let power = contract(midway, sums.fluid.gradient) - sums.fluid.spread * damping;
    (*memory).work += power * VOLUME * dt;
    if AXISYMMETRIC {
        (*memory).work += (hoop + half_rise) * stretch.divergence * dt / density;
        hoop *= stretch.leverage * hoop_correction(weight);
    }

    var carried = Vec();
    if CARRIES_VELOCITY {
        carried = velocity_gradient * shift_velocity(sums.crowding.gradient, Vec(), local_speed(tuning, trace(stress)));
    }
    let wave_speed = sound_speed(density) * sound + length(i.velocity);
    let rate = stress_rate(wave_speed, resistance.viscosity * max(kinked.kink, 1.0), resistance.elastic_rate);
    return Response(stress, hoop, slope, carried, rate, damping, velocity_gradient, resistance.shear_rate, p, extra);
}
