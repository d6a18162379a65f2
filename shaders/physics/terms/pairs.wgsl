// A particle and one of its neighbours, as the terms' sums see them in the first sweep.
// Velocities belong to the middle of the step, so separations are taken there too.

struct FluidPair {
    i: Moving,
    j: Moving,
    separation: Vec,
    distance: Distance,
    // v_j - v_i.
    approach: Vec,
    // W'/r, times the section of a neighbour that is a ring, and the share that is seen. The second has the weight of a neighbour of another fluid too.
    factor: f32,
    weighted: f32,
    // The neighbour's volume, over that of a lattice cell.
    volume: f32,
    is_foreign: bool,
}

// The mean of the cosines of a wall's advancing and receding angles, and half of the gap between them.
struct Wetting {
    cosine: f32,
    hysteresis: f32,
}

// How a wall passes heat. The resistance is one over its coefficient of transfer, and the last is its number.
struct Thermal {
    conducts: bool,
    temperature: f32,
    resistance: f32,
    wall: f32,
}

// What is the same all over a wall.
struct Surface {
    wetting: Wetting,
    thermal: Thermal,
}

struct WallPair {
    i: Moving,
    wall: Wall,
    surface: Surface,
    separation: Vec,
    distance: Distance,
    // W'/r, times the wall particle's share of a volume.
    factor: f32,
    // v_j - v_i with the wall's own velocity, its part across the wall, and the same with the velocity mirrored.
    approach: Vec,
    across: Vec,
    mirrored: Vec,
}

fn moving_of(particle: Sorted, extras: Moving) -> Moving {
    var moving = extras;
    moving.velocity = particle.velocity;
    moving.dilation = particle.dilation;
    moving.knot = particle.knot;
    moving.radius = radius_at(particle.position);
    return moving;
}

fn fluid_pair(i: Moving, j: Moving, separation: Vec, seen: f32, half_dt: f32) -> FluidPair {
    let approach = j.velocity - i.velocity;
    let midway = separation + approach * half_dt;
    let distance = distance_of(midway);
    let area = j.area * seen;
    let factor = tapered(slope_over_distance(kernel_of_pair(i.knot, j.knot), distance), max(distance.r, length(separation))) * area;
    var pair = FluidPair(i, j, midway, distance, approach, factor, factor, (1.0 + j.dilation) * area, is_foreign(j.fluid));
    if pair.is_foreign {
        pair.weighted *= coupling_with(j.fluid).weight;
    }
    return pair;
}

fn wall_pair(i: Moving, wall: Wall, surface: Surface, separation: Vec, half_dt: f32) -> WallPair {
    var approach = wall.velocity - i.velocity;
    if WALLS_SLIP {
        // The normal is half a step ahead of the velocities.
        approach -= wall.normal * (centripetal(wall, -approach) * half_dt);
    }
    let normal_part = across(wall, approach) * facing(height_over(wall, separation));
    let midway = separation + normal_part * half_dt;
    let distance = distance_of(midway);
    let factor = tapered(slope_over_distance(own_kernel(i.knot), distance), max(distance.r, length(separation))) * wall.share;
    return WallPair(i, wall, surface, midway, distance, factor, approach, normal_part, mirrored_velocity(wall, separation, approach));
}
