// The first sweep: how the fluid deforms around a particle, and the stress that results.

struct Memory {
    excess: f32,
    knot: f32,
    work: f32,
    strain: Mat,
    polymer: mat3x3f,
}

struct Response {
    // sigma M / rho^2.
    stress: Mat,
    rate: f32,
}

// Sums over neighbours, each still to be multiplied by the particle's volume.
struct Kinematics {
    // sum x_ij grad W.
    moment: Mat,
    // sum (v_j - v_i) grad W.
    gradient: Mat,
    // What mirroring the velocity in walls adds to `gradient`.
    mirror: Mat,
    // sum (dilation_j - dilation_i) W'/r over fluid.
    unevenness: f32,
    // sum grad W over fluid.
    lopsidedness: Vec,
    crowding: Crowding,
}

struct PairGradient {
    // W'/r.
    factor: f32,
    grad: Vec,
}

// The terms that fluid and wall neighbours share.
fn kinematics_add(
    sums: ptr<function, Kinematics>, kernel: Kernel, separation: Vec, approach: Vec, volume: f32, half_dt: f32,
) -> PairGradient {
    // Velocities belong to the middle of the step, so the separation is taken there too.
    let midway = separation + approach * half_dt;
    let distance = distance_of(midway);
    let factor = tapered(slope_over_distance(kernel, distance), max(distance.r, length(separation)));
    let grad = midway * factor;
    if GRADIENT_CORRECTION {
        (*sums).moment = (*sums).moment + outer(midway, grad);
    }
    (*sums).gradient = (*sums).gradient + outer(approach, grad);
    if SHIFTS {
        (*sums).crowding = crowding_add((*sums).crowding, midway, distance, volume);
    }
    return PairGradient(factor, grad);
}

fn kinematics_add_fluid(sums: ptr<function, Kinematics>, i: Sorted, j: Sorted, separation: Vec, half_dt: f32) {
    let volume = 1.0 + j.dilation;
    let pair = kinematics_add(sums, kernel_of_pair(i.knot, j.knot), separation, j.velocity - i.velocity, volume, half_dt);
    if DENSITY_DIFFUSION > 0.0 {
        (*sums).unevenness += (j.dilation - i.dilation) * pair.factor;
        if any(GRAVITY != Vec()) {
            (*sums).lopsidedness += pair.grad;
        }
    }
}

fn kinematics_add_wall(sums: ptr<function, Kinematics>, i: Sorted, wall: Wall, separation: Vec, half_dt: f32) {
    let approach = wall.velocity - i.velocity;
    let normal_part = across(wall, approach);
    let pair = kinematics_add(sums, own_kernel(i.knot), separation, normal_part, 1.0, half_dt);
    (*sums).mirror = (*sums).mirror + outer(mirrored_velocity(wall, separation, approach) - normal_part, pair.grad);
}

// M, the inverse of the moment matrix, fading to the identity where that is near singular.
fn correction_matrix(moment: Mat) -> Mat {
    if !GRADIENT_CORRECTION {
        return IDENTITY;
    }
    let size = determinant(moment);
    let trust = ramp(size, TRUSTED_MOMENT[0], TRUSTED_MOMENT[1]);
    return adjugate(moment) * (trust / max(size, TRUSTED_MOMENT[0])) + IDENTITY * (1.0 - trust);
}

// Molteni and Colagrossi 2009, less the hydrostatic part (Fourtakas et al. 2019).
fn density_diffusion(sums: Kinematics, density: f32) -> f32 {
    let speed = sound_speed(density);
    let hydrostatic = dot(sums.lopsidedness, GRAVITY) / (speed * speed);
    return (density * sums.unevenness - hydrostatic) * (2.0 * DENSITY_DIFFUSION * VOLUME);
}

// Advances density, polymer stress, strain and knots by `dt`.
fn respond(sums: Kinematics, i: Sorted, memory: ptr<function, Memory>, dt: f32) -> Response {
    let before = *memory;
    let volume = (1.0 + i.dilation) * VOLUME;
    let correction = correction_matrix(mirrored(sums.moment) * -volume);
    let divergence = contract(sums.gradient, correction) * volume;
    let velocity_gradient = (sums.gradient + sums.mirror) * correction * volume;

    let old_density = 1.0 + before.excess;
    var excess = before.excess + (density_diffusion(sums, old_density) - old_density * divergence) * dt;
    if SHIFTS {
        // Loose fluid sheds pressure until it has packed.
        excess -= max(excess, 0.0) * min(looseness(sums.crowding) * dt * COMPACTION_RATE, 1.0);
    }
    let inverse_density = 1.0 / (1.0 + excess);
    let p = pressure(excess);

    let stretching = velocity_gradient + transpose(velocity_gradient);
    let rate = shear_rate(stretching);
    let viscosity = solvent_viscosity(rate);
    var extra = stretching * viscosity;
    var elastic = 0.0;
    if HAS_POLYMER {
        (*memory).polymer = advance_polymer(before.polymer, widen_matrix(velocity_gradient), dt);
        let tau = narrow_matrix(polymer_stress((*memory).polymer));
        extra = extra + tau;
        elastic = sqrt(contract(tau, tau));
    }

    let power = contract(extra, velocity_gradient) - 0.5 * (pressure(before.excess) + p) * divergence;
    // The second sweep damps all relative motion; this stress gives back the linear part of it.
    let linear_part = velocity_gradient * HOURGLASS_VISCOSITY;
    let given_back = contract(linear_part, sums.gradient + sums.mirror) * VOLUME;
    (*memory).work += (power * inverse_density - given_back) * dt;
    (*memory).excess = excess;
    (*memory).strain = advance_strain(before.strain, velocity_gradient, rate, dt);
    (*memory).knot = adapt_knot(before.knot, (*memory).strain, sqrt(contract(extra, extra)) - p, dt);

    return Response(
        (extra - IDENTITY * p) * correction * (inverse_density * inverse_density) - linear_part,
        stress_rate(sound_speed(1.0 + excess) + length(i.velocity), viscosity, elastic),
    );
}
