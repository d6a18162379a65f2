// Inlets and outlets as every stage sees them; src/solver/boundaries/openings.rs explains them. The host writes
// `opening_at`, `outline_at` and `supply_at`.

struct Opening {
    condition: Condition,
    is_inlet: bool,
    relaxes_polymer: bool,
    sets_tracer: bool,
    pitch: f32,
    depth: f32,
    columns: f32,
    fluid: f32,
    // One more than the number of the wall whose translation it follows, or zero.
    carrier: u32,
}

// How far an opening has moved with its wall at the start of the step and at the end, and its velocity between.
struct Ride {
    before: Vec,
    after: Vec,
    velocity: Vec,
}

// The openings' outlines come first, and those of probes after them.
struct Outline {
    centre: IVec,
    axes: mat3x3f,
    pitch: vec2f,
    cells: vec2u,
    // In `outlines`.
    first: u32,
}

struct Column {
    position: vec3i,
    opening: u32,
    profile_slope: vec3f,
    profile: f32,
    phase: i32,
    settled: f32,
    // The rest is found anew in each step. This is a home, or OUTSIDE.
    parent: u32,
    wetness: f32,
    values: vec4f,
    slopes: mat3x4f,
    velocity: vec3f,
    // Another process reads the fluid for it.
    is_foreign: u32,
}

fn buffered_of(record: Material) -> Buffered {
    if !HAS_OPENINGS || opening_of(record) == 0.0 {
        return Buffered();
    }
    let condition = opening_at(u32(opening_of(record)) - 1u).condition;
    return Buffered(narrow(condition.normal), f32(condition.holds_pressure));
}

// A face's mean inward speed over the speed of sound, and its mean wetness, are added up in whole numbers.
fn mean_scale(opening: Opening) -> f32 {
    return floor(min(2e9 / opening.columns, 1.6e7));
}

// The pressure that absorbs sound at an opening, and its next `settled`.
fn absorbed(which: u32, settled: f32, dt: f32, sound: f32) -> vec2f {
    let opening = opening_at(which);
    let sums = vec2f(vec2i(atomicLoad(&clock.face_sums[2u * which]), atomicLoad(&clock.face_sums[2u * which + 1u])));
    return absorb(opening.condition, sums * vec2f(sound, 1.0) / (mean_scale(opening) * opening.columns), settled, dt, sound);
}
