// The hoop terms of axisymmetry; src/physics/terms/axisymmetry.rs explains them.

struct Hoops {
    // The sum of weights, and of those times a neighbour's radius and its radial velocity, plain and mirrored. Each is
    // less the particle's own.
    sums: vec4f,
}

fn hoops_add(hoops: Hoops, separation: Vec, factor: f32, plain: f32, reflected: f32) -> Hoops {
    if !AXISYMMETRIC {
        return hoops;
    }
    return Hoops(hoops.sums + vec4f(1.0, -separation.x, plain, reflected) * (-separation.x * separation.x * factor));
}

fn hoops_add_fluid(hoops: Hoops, pair: FluidPair) -> Hoops {
    return hoops_add(hoops, pair.separation, pair.weighted, pair.approach.x, pair.approach.x);
}

fn hoops_add_wall(hoops: Hoops, pair: WallPair) -> Hoops {
    return hoops_add(hoops, pair.separation, pair.factor, pair.approach.x, pair.mirrored.x);
}

// Finds how fast the ring stretches.
fn axisymmetry_stretch(response: ptr<function, Response>, hoops: Hoops) {
    if AXISYMMETRIC {
        let speed = (*response).own.velocity.x;
        let radius = (*response).own.radius - speed * (0.5 * (*response).dt);
        let means = hoops.sums.yzw / (hoops.sums.x + OWN_WEIGHT);
        let trusted = means.x * ramp(radius, OFF_AXIS[0], OFF_AXIS[1]);
        let own = speed - (*response).velocity_gradient[0].x * (means.x - trusted);
        let per_radius = 1.0 / max(radius + trusted, 0.05);
        (*response).hoop_divergence = (means.y + own) * per_radius;
        (*response).hoop_rate = (means.z + own) * per_radius;
        (*response).leverage = radius * per_radius;
        (*response).divergence += (*response).hoop_divergence * hoop_share(response);
    }
}

// Divides the stress around the ring by the sum of the weights in `Hoops`, which follows from M.
fn axisymmetry_correct_hoop_stress(response: ptr<function, Response>) {
    if AXISYMMETRIC {
        let whole = (*response).correction + withheld(response);
        let density = 1.0 + (*response).memory.excess;
        (*response).stressed.hoop = (*response).stress.hoop * (*response).leverage * radial_part(whole) / (density * density);
    }
}

// What being rings adds to a pair's traction, from the neighbour's part in that and its stress around the axis.
fn hoop_traction(radius: f32, separation: Vec, theirs: Vec, hoop: f32) -> Vec {
    let nearness = min(radius, 1.0);
    var added = theirs;
    added.x = (theirs.x - separation.x * hoop) * nearness * nearness;
    return added * (-separation.x / radius);
}

// What a pair adds to the axial load on a wall, over -W'/r, so that both pressures count by the mean radius.
fn load_correction(i: Stressed, wall_stress: Mat, separation: Vec) -> f32 {
    return -0.5 * separation.x / i.radius * trace(i.stress - wall_stress) / f32(D) * separation.y;
}
