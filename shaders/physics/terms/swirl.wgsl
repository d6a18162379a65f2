// Swirl: rings that spin about their axis; src/physics/terms/swirl.rs explains it.

struct SwirlSlope {
    // sum (w_j - w_i) grad W.
    sum: Vec,
}

// w_j - w_i, for a ring at this radius and a neighbour. A turn about the y axis takes x towards -z.
fn swirl_approach(radius: f32, own: f32, other: f32, separation: Vec) -> f32 {
    return (own - other) * radius + other * separation.x;
}

// The same for a wall particle, with the velocity mirrored. Free slip has none.
fn swirl_mirrored(radius: f32, spin: f32, wall: Wall, separation: Vec) -> f32 {
    return ((spin - wall.spin.y) * radius * grip(wall, separation) + wall.spin.y * separation.x) * wall.no_slip;
}

fn swirl_slope_add_fluid(slope: SwirlSlope, pair: FluidPair) -> SwirlSlope {
    if !SWIRLS {
        return slope;
    }
    return SwirlSlope(slope.sum + pair.separation * (swirl_approach(pair.i.radius, pair.i.spin, pair.j.spin, pair.separation) * pair.weighted));
}

fn swirl_slope_add_wall(slope: SwirlSlope, pair: WallPair) -> SwirlSlope {
    if !SWIRLS {
        return slope;
    }
    return SwirlSlope(slope.sum + pair.separation * (swirl_mirrored(pair.i.radius, pair.i.spin, pair.wall, pair.separation) * pair.factor));
}

// Finds the shear around the axis, and slows a ring as it widens.
fn swirl_measure(response: ptr<function, Response>, sums: SwirlSlope, fluid: Moments, walls: WallMoments) {
    if !SWIRLS {
        return;
    }
    let own = (*response).own;
    var slope = sums.sum * (*response).volume;
    if GRADIENT_CORRECTION {
        slope = correction_matrix(fluid.moment + walls.no_slip.moment, (*response).volume) * slope;
    }
    (*response).swirl_slope = slope;
    slope.x = (slope.x + own.spin) * ramp(own.radius, 0.0, OFF_AXIS[1]);
    (*response).swirl_shear = slope;
    let widening = 1.0 + (*response).hoop_rate * (*response).dt;
    (*response).next.spin = own.spin / (widening * widening);
}

// Readies x t for the second sweep, less the linear part of hourglass damping. The part t_x/x acts at once.
fn swirl_correct_stress(response: ptr<function, Response>) {
    if !SWIRLS {
        return;
    }
    let radius = (*response).own.radius;
    let per_density = 1.0 / (1.0 + (*response).memory.excess);
    var stress = (*response).extra.twist;
    stress.x *= ramp(radius, 0.0, OFF_AXIS[1]);
    let whole = (*response).correction + withheld(response) + (*response).lopsided;
    (*response).stressed.twist = (whole * stress * (per_density * per_density) - (*response).swirl_slope * (*response).stressed.damping) * radius;
    let before = (*response).next.spin;
    let slowed = before - stress.x * per_density * (*response).dt / (radius * radius);
    (*response).memory.work += swirl_energy(radius, before) - swirl_energy(radius, slowed);
    (*response).next.spin = slowed;
    (*response).stressed.spin = slowed;
    (*response).stressed.flinging.x = slowed * slowed * radius;
}

// Of a unit mass.
fn swirl_energy(radius: f32, spin: f32) -> f32 {
    return 0.5 * (radius * spin) * (radius * spin);
}

// A pair's force along z, times the radius and over W'/r.
fn swirl_traction(i: Stressed, j: Stressed, separation: Vec) -> f32 {
    let damping = i.damping * i.radius + j.damping * (i.radius - separation.x);
    return dot(i.twist + j.twist, separation) - damping * swirl_approach(i.radius, i.spin, j.spin, separation);
}

// The same for a wall particle, which has the fluid particle's own stress.
fn swirl_wall_traction(i: Stressed, wall: Wall, separation: Vec) -> f32 {
    return 2.0 * (dot(i.twist, separation) * wall.no_slip - i.damping * i.radius * swirl_mirrored(i.radius, i.spin, wall, separation));
}
