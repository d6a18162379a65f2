// The velocity's gradient, and the correction that makes it exact for a linear field.

// Sums over one kind of neighbour, each still to be multiplied by the particle's volume.
struct Moments {
    // sum x_ij grad W.
    moment: Mat,
    // sum (v_j - v_i) grad W.
    gradient: Mat,
    // sum |v_j - v_i|^2 W'/r.
    spread: f32,
}

struct WallMoments {
    // The sums over no-slip walls, with the velocity mirrored.
    no_slip: Moments,
    // sum x_ij grad W over free-slip walls.
    free_slip: Mat,
    // sum (v_j - v_i) grad W over all walls, for the motion across them alone.
    across: Mat,
}

fn moments_add(before: Moments, separation: Vec, factor: f32, approach: Vec) -> Moments {
    var sums = before;
    let grad = separation * factor;
    if GRADIENT_CORRECTION || DENSITY_DIFFUSION > 0.0 {
        sums.moment = sums.moment + outer(separation, grad);
    }
    sums.gradient = sums.gradient + outer(approach, grad);
    if HOURGLASS_DAMPING > 0.0 || TARGETED_VISCOSITY {
        sums.spread += dot(approach, approach) * factor;
    }
    return sums;
}

fn moments_add_fluid(sums: Moments, pair: FluidPair) -> Moments {
    return moments_add(sums, pair.separation, pair.weighted, pair.approach);
}

fn wall_moments_add_wall(before: WallMoments, pair: WallPair) -> WallMoments {
    var sums = before;
    let grad = pair.separation * pair.factor;
    sums.across = sums.across + outer(pair.across, grad);
    var factor = pair.factor;
    if WALLS_SLIP {
        sums.free_slip = sums.free_slip + outer(pair.separation, grad * (1.0 - pair.wall.no_slip));
        factor *= pair.wall.no_slip;
    }
    if WALLS_STICK {
        sums.no_slip = moments_add(sums.no_slip, pair.separation, factor, pair.mirrored);
        if SECOND_ORDER_WALLS {
            // The bend is fitted to other particles, so it has no part in the rate of stretching along the wall.
            let along = (pair.separation - across(pair.wall, pair.separation)) * factor;
            sums.no_slip.gradient = sums.no_slip.gradient - outer(bend(pair.wall, pair.separation), along);
        }
    }
    return sums;
}

// M for a sum of x_ij grad W. It fades to the identity where the moment matrix is near singular.
fn correction_matrix(sum: Mat, volume: f32) -> Mat {
    let moment = mirrored(sum) * -volume;
    let size = determinant(moment);
    let trust = ramp(size, TRUSTED_MOMENT[0], TRUSTED_MOMENT[1]);
    return adjugate(moment) * (trust / max(size, TRUSTED_MOMENT[0])) + IDENTITY * (1.0 - trust);
}

// Finds M and k.
fn gradient_correct(response: ptr<function, Response>, fluid: Moments, walls: WallMoments) {
    let volume = (*response).volume;
    var fitting = IDENTITY;
    if GRADIENT_CORRECTION {
        fitting = correction_matrix(fluid.moment + walls.no_slip.moment, volume);
        (*response).correction = fitting;
        if WALLS_SLIP || MIXED {
            (*response).correction = correction_matrix((*response).all_fluid + walls.no_slip.moment + walls.free_slip, volume);
        }
        if MIXED {
            (*response).lopsided = correction_matrix(fluid.moment + walls.no_slip.moment + walls.free_slip, volume) - (*response).correction;
        }
    }
    if WALLS_STICK {
        (*response).grip = contract(fitting, walls.no_slip.moment) * volume * (-2.0 / f32(D));
    }
    (*response).velocity_gradient = (fluid.gradient + walls.no_slip.gradient) * fitting * volume;
}

// A wall fills the support, but not as fluid would. Correcting wholly for that would stir still water.
fn gradient_fade_at_walls(response: ptr<function, Response>, walls: WallMoments) {
    if GRADIENT_CORRECTION && HAS_WALLS {
        let no_slip = nearness(trace(walls.no_slip.moment) * -(*response).volume) * NO_SLIP_SHARE;
        let free_slip = nearness(trace(walls.free_slip) * -(*response).volume) * FREE_SLIP_SHARE;
        let plain = max(no_slip, free_slip) * (1.0 - (*response).near_surface);
        (*response).correction = (*response).correction + (IDENTITY - (*response).correction) * plain;
    }
}

// Finds how much of the neighbours' relative motion the fit leaves.
fn gradient_measure_roughness(response: ptr<function, Response>, fluid: Moments, walls: WallMoments) {
    let fitted = contract((*response).velocity_gradient, fluid.gradient + walls.no_slip.gradient);
    (*response).roughness = max(-(fluid.spread + walls.no_slip.spread + fitted) * (*response).volume, 0.0);
}

// Forces take the same M as continuity, which makes the one the adjoint of the other.
fn gradient_correct_stress(response: ptr<function, Response>) {
    (*response).stressed.stress = (*response).stress.tensor * stress_weight(response);
}
