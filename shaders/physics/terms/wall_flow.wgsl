// What each wall particle finds of the velocity beside it, before the first sweep.

// A fit of a (y + l) + b y^2, by least squares, to the fluid's velocity relative to a wall whose slip length is l.
struct WallFlow {
    // Weighted sums of y^2, y^3 and y^4, then of y v, and of y^2 v.
    heights: vec3f,
    first: Vec,
    second: Vec,
    // Those of 1 and y, and of v, which only slip needs.
    lowest: vec2f,
    velocity: Vec,
}

// `separation` points to the fluid particle, and `seen` is the share of the wall particle that it sees.
fn wall_flow_add_fluid(sums: ptr<function, WallFlow>, wall: Wall, velocity: Vec, separation: Vec, seen: f32) {
    let height = height_over(wall, separation);
    let above = max(height, LEAST_MIRRORED * SPACING);
    let relative = velocity - wall.velocity - turning(wall, separation);
    let weight = cubic(length(separation)) * seen * facing(height);
    let first = weight * above;
    (*sums).heights += vec3f(1.0, above, above * above) * (first * above);
    (*sums).first += relative * first;
    (*sums).second += relative * (first * above);
    if PARTIAL_SLIP {
        (*sums).lowest += vec2f(weight, first);
        (*sums).velocity += relative * weight;
    }
}

// The fluid's mean speed along the wall, and its mean height.
fn sliding(sums: WallFlow, wall: Wall) -> vec2f {
    return vec2f(length(sums.velocity - across(wall, sums.velocity)), sums.lowest.y) / max(sums.lowest.x, 1e-12);
}

fn quadratic(sums: WallFlow, wall: Wall) -> Vec {
    var square = sums.heights.x;
    var cube = sums.heights.y;
    var first = sums.first;
    if PARTIAL_SLIP {
        // y + l is scaled to be one at y = 1, so that the fit is as well posed for any l.
        let slope = 1.0 / (wall.slip_length + 1.0);
        let level = wall.slip_length * slope;
        cube = cube * slope + square * level;
        square = (square * slope + 2.0 * sums.lowest.y * level) * slope + sums.lowest.x * level * level;
        first = first * slope + sums.velocity * level;
    }
    let mean = cube / max(square, 1e-12);
    let per_square = 1.0 / (square + 1e-4);
    let scale = per_variance((sums.heights.z - mean * cube) * per_square) * per_square;
    let fitted = sums.second - first * mean;
    return (fitted - across(wall, fitted)) * scale;
}
