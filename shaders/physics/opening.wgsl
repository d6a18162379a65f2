// Inlets and outlets, and the buffer of particles behind each. src/physics/opening.rs explains them.

struct Condition {
    // Into the fluid.
    normal: vec3f,
    holds_pressure: bool,
    draws: bool,
    entry_loss: f32,
    absorbing_length: f32,
    relative_density: f32,
    settling_time: f32,
}

fn follows_level(condition: Condition) -> bool {
    return INLETS_FOLLOW_LEVEL && condition.settling_time > 0.0;
}

// What the prescribed velocity is multiplied by, so that the wetted share of the face passes the whole flow.
fn quickening(condition: Condition, settled: f32) -> f32 {
    return select(1.0, 1.0 / max(settled, 1e-3), follows_level(condition));
}

struct Prescribed {
    velocity: vec3f,
    pressure: f32,
    tracer: f32,
    // In K.
    temperature: f32,
    spin: f32,
}

// All zero in the fluid proper.
struct Buffered {
    normal: Vec,
    holds_pressure: f32,
}

fn buffered_share(buffered: Buffered) -> f32 {
    return dot(buffered.normal, buffered.normal);
}

// The back of a buffer is no surface, and no gap to be filled.
fn along_face(buffered: Buffered, direction: Vec) -> Vec {
    if !HAS_OPENINGS {
        return direction;
    }
    return direction - buffered.normal * dot(direction, buffered.normal);
}

// Each vector is a velocity and rho/rho0 - 1.
struct Reading {
    values: vec4f,
    slopes: mat3x4f,
    wetness: f32,
}

struct Sampling {
    weight: f32,
    // The weighted sum of offsets along the normal.
    ahead: f32,
    basis: vec4f,
    spread: mat4x4f,
    values: vec4f,
    trend: mat4x4f,
}

fn outer_of_fours(left: vec4f, right: vec4f) -> mat4x4f {
    return mat4x4f(left * right.x, left * right.y, left * right.z, left * right.w);
}

// `offset` points to the particle.
fn sampling_add(sums: ptr<function, Sampling>, normal: vec3f, offset: vec3f, values: vec4f) {
    let weight = cubic(length(offset)) * VOLUME;
    let basis = vec4f(offset, dot(offset, offset) - dot(offset, normal) * dot(offset, normal));
    (*sums).weight += weight;
    (*sums).ahead += dot(offset, normal) * weight;
    (*sums).basis += basis * weight;
    (*sums).spread = (*sums).spread + outer_of_fours(basis, basis * weight);
    (*sums).values += values * weight;
    (*sums).trend = (*sums).trend + outer_of_fours(values, basis * weight);
}

// Whether its point is under the level.
fn is_submerged(sums: Sampling) -> bool {
    return sums.weight > WET_WEIGHT[1] && dot(narrow(sums.basis.xyz), GRAVITY) < SUBMERGED_CENTROID * sums.weight * length(GRAVITY);
}

fn sampling_solve(sums: Sampling) -> Reading {
    let centre = sums.basis / max(sums.weight, 1e-9);
    let mean = sums.values / max(sums.weight, 1e-9);
    let covariance = sums.spread - outer_of_fours(sums.basis, centre);
    let trend = sums.trend - outer_of_fours(sums.values, centre);
    let mixed = covariance[3].xyz;
    let m = mat3x3f(covariance[0].xyz, covariance[1].xyz, covariance[2].xyz) + IDENTITY3 * RIDGE;
    let inverse = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])) * (1.0 / determinant(m));
    let lean = inverse * mixed;
    let curve = trend * vec4f(-lean, 1.0) / (covariance[3].w + RIDGE - dot(lean, mixed));
    let slopes = mat3x4f(trend[0], trend[1], trend[2]) * inverse - mat3x4f(curve * lean.x, curve * lean.y, curve * lean.z);
    let values = mean - slopes * centre.xyz - curve * centre.w;
    // Where the fluid ends just in front of the face, a slope of density that was carried back into the buffer would feed itself.
    let kept = vec4f(1.0, 1.0, 1.0, 1.0 - nearness(-sums.ahead / max(sums.weight, 1e-9)));
    let trusted = mat3x4f(slopes[0] * kept, slopes[1] * kept, slopes[2] * kept);
    return Reading(values * kept + mean * (1.0 - kept), trusted, ramp(sums.weight, WET_WEIGHT[0], WET_WEIGHT[1]));
}

// At this offset.
fn reading_moved(reading: Reading, offset: vec3f) -> Reading {
    return Reading(reading.values + reading.slopes * offset, reading.slopes, reading.wetness);
}

// The share of a support that moving walls fill, and the sum of that times their velocity.
struct Cover {
    share: f32,
    velocity: vec3f,
}

fn cover_add(before: Cover, wall: Wall, distance: f32) -> Cover {
    let weight = select(0.0, cubic(distance) * VOLUME * wall.share, wall.thickness >= 0.0);
    return Cover(before.share + weight, before.velocity + widen(wall.velocity) * weight);
}

// A body over the point of reading is no empty space. It counts as fluid that has its velocity, and the pressure that is held.
fn cover_fill(cover: Cover, reading: Reading, held: f32) -> Reading {
    let covered = nearness(cover.share - 0.5) * (1.0 - reading.wetness);
    if covered == 0.0 {
        return reading;
    }
    let wetness = reading.wetness + covered;
    let kept = reading.wetness / wetness;
    return Reading(mix(vec4f(cover.velocity / cover.share, excess_at(held)), reading.values, kept), reading.slopes * kept, wetness);
}

// The inverse of `pressure`, by Newton's method.
fn excess_at(given: f32) -> f32 {
    let wanted = max(given, -0.1);
    var excess = wanted / (1.0 + 3.0 * abs(wanted));
    for (var round = 0; round < 3; round++) {
        let speed = sound_speed(1.0 + excess);
        excess -= (pressure(excess) - wanted) / (speed * speed);
    }
    return excess;
}

// `own` is kept where nothing else says what the velocity is.
fn held_velocity(condition: Condition, prescribed: Prescribed, reading: Reading, own: vec3f) -> vec3f {
    if !condition.holds_pressure {
        return prescribed.velocity;
    }
    var alone = own;
    if prescribed.pressure > 0.0 {
        // Into an empty space, fluid comes at Torricelli's speed.
        alone = condition.normal * sqrt(2.0 * prescribed.pressure / condition.relative_density);
    }
    let flow = mix(alone, reading.values.xyz, reading.wetness);
    let inflow = dot(flow, condition.normal);
    let sideways = flow - condition.normal * inflow;
    return condition.normal * inflow + sideways * saturate(-inflow / (GRAZING * length(sideways) + 1e-9));
}

// rho/rho0 - 1 at a depth in the buffer. The pressure that is held there has any absorbing one in it.
fn held_excess(condition: Condition, held: Prescribed, reading: Reading, depth: f32, sound: f32) -> f32 {
    if !condition.holds_pressure {
        return reading_moved(reading, condition.normal * -(depth + READING_DISTANCE)).values.w * reading.wetness;
    }
    let inflow = max(dot(held.velocity, condition.normal), 0.0);
    let on_face = excess_at((held.pressure - 0.5 * condition.entry_loss * condition.relative_density * inflow * inflow) / (sound * sound));
    return on_face + (on_face - reading.values.w) * (reading.wetness * depth / READING_DISTANCE);
}

// The pressure that lets a plane wave pass out, and the next `settled`. `means` are the face's inward
// speed and wetness. At an inlet that follows the level, `settled` is that wetness.
fn absorb(condition: Condition, means: vec2f, settled: f32, dt: f32, sound: f32) -> vec2f {
    if follows_level(condition) {
        return vec2f(0.0, settled + (means.y - settled) * (dt / (dt + condition.settling_time)));
    }
    if condition.absorbing_length == 0.0 || dt == 0.0 {
        return vec2f(0.0, means.x);
    }
    let kept = (1.0 - nearness(1.0 - means.y)) / (1.0 + dt * sound / condition.absorbing_length);
    let wave = (means.x - settled) * kept;
    return vec2f(-sound * sqrt(condition.relative_density) * wave, means.x - wave);
}
