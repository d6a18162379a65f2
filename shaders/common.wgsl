// Records and helpers that every stage shares. The host puts the scene's constants, and the records of
// src/solver/state/fields.rs, before this file, and each stage's bindings after it; see src/solver/gpu/shader.rs.
//
// A particle's state (motion, push, material, strain) lies at its home, which changes only when
// `regroup` runs. The rest is in order of slot, and is made anew each step. The fluid has room for FLUID
// homes and slots, and the walls come after those. src/solver/gpu/table.rs gives each record of a table a
// `load_` or a `store_`.

struct Sorted {
    position: IVec,
    velocity: Vec,
    dilation: f32,
    knot: f32,
}

// It lies where a `Sorted` would, so that one search serves both.
struct SortedWall {
    position: IVec,
    velocity: Vec,
    guard_radius: f32,
    // Twice the body, plus one for no slip.
    body_and_no_slip: u32,
}

struct WallFace {
    normal: Vec,
    depth: f32,
    share: f32,
    thickness: f32,
    curvature: f32,
    screen: Vec,
}

struct WallParticle {
    position: vec3i,
    body: u32,
    normal: vec3f,
    depth: f32,
    guard_radius: f32,
    share: f32,
    thickness: f32,
    curvature: f32,
    screen: vec3f,
}

struct Pose {
    rotation: mat3x3f,
    offset: vec3f,
    no_slip: f32,
    pivot: vec3f,
    // This and `mutual_give` are a free body's `gives`.
    give: f32,
    velocity: vec3f,
    mutual_give: f32,
    spin: vec3f,
    // The angular velocity of a wall that turns in place about the axis of symmetry.
    swirl: f32,
    acceleration: vec3f,
    spin_rate: vec3f,
}

// The acceleration of the point of a body at this arm from its pivot.
fn acceleration_at(body: Pose, arm: vec3f) -> vec3f {
    return body.acceleration + cross(body.spin_rate, arm) + cross(body.spin, cross(body.spin, arm));
}

// What a row of the history needs of the particles. Masses are over `Model::particle_mass`.
struct Tally {
    // Momentum, and kinetic energy.
    linear: vec4f,
    // Angular momentum, and total energy.
    angular: vec4f,
    // The greatest coordinates, and speed.
    high: vec4f,
    // The least coordinates, and the count of particles whose density strays.
    low: vec4f,
    // Where it strays most, and by how much.
    worst: vec4f,
    // In x, the count of particles in buffers, which add to nothing else but the total energy. In y, the others' mass.
    buffered: vec4f,
    // The rest are those of `Stock`, in src/solver/measure/stock.rs. These are the potential, elastic, compression and surface energy.
    stored: vec4f,
    // The work supplied, the volume at rest, that of the bulk, and the bulk's swelling.
    account: vec4f,
    // A place, and the greatest speed or swelling.
    fastest: vec4f,
    uneven: vec4f,
}

// Something to measure for a probe; see src/solver/measure/instruments.rs.
struct Gauge {
    position: vec3i,
    choice: i32,
    carrier: u32,
    fluid: u32,
}

// The values that hold for one step; see src/physics/tuning.rs.
struct Tuning {
    sound: f32,
    top_speed: f32,
    retention: f32,
    surplus: f32,
}

// What stages read of the current step.
struct Tick {
    tuning: Tuning,
    dt: f32,
    kick: f32,
    // The time less that at the end of the leg, which stays small however long the run.
    lag: f32,
    // Steps encoded past the end of a leg, or after a fault, do nothing.
    running: u32,
    reinitialises: u32,
    // Fixed walls are sorted once, so the sort usually covers the fluid alone.
    sorted_particles: u32,
    sorted_cells: u32,
    // Counted from the start of the burst, as the rows of the log are.
    leg: u32,
    row_is_due: u32,
    // For the first particle that this step adds.
    first_home: u32,
    first_id: u32,
    // The role of the slots that a sweep takes, if several processes share the run.
    sweep_pass: u32,
    // What the host found for formulas at the end of the leg; see src/formula/wgsl.rs.
    anchors: array<vec4f, ANCHOR_GROUPS>,
}

// All that the host reads between frames.
struct Clock {
    step: u32,
    remaining: f32,
    dt: f32,
    // The bits of non-negative floats, which order as the floats do.
    rate: atomic<u32>,
    top_speed: atomic<u32>,
    top_excess: atomic<u32>,
    // The sum of `tallied`, as the halves of an i64.
    excess_sum: array<atomic<u32>, 2>,
    // Taken from that sum by the step after a tally.
    mean_excess: f32,
    // The speed of sound of the last step.
    sound: f32,
    // The current leg, the legs that are to end in a row, and those that have.
    leg: u32,
    legs: u32,
    rows: u32,
    signatures: atomic<u32>,
    // For each quantity, the least id at fault.
    faults: array<atomic<u32>, 5>,
    // The count of the fluid's particles.
    count: atomic<u32>,
    // The homes from here on are vacant.
    homes: atomic<u32>,
    // The count of those particles that other processes answer for.
    ghosts: atomic<u32>,
    // The words of a `Traffic`.
    admitted: atomic<u32>,
    entered: atomic<i32>,
    left: atomic<i32>,
    removed: atomic<u32>,
    parted: array<atomic<u32>, 2>,
    regraded: u32,
    masses: array<atomic<u32>, 4>,
    exported: array<atomic<u32>, 2>,
    // Two for each opening; see `mean_scale`.
    face_sums: array<atomic<i32>, 2u * MOST_OPENINGS>,
    log: array<atomic<u32>>,
}

const NO_FAULT = 0xffffffffu;
const SUPPORT = 2.0;
const PI = 3.141592653589793;

var<private> thread_index: u32;

// Every stage begins with this, and gets its thread's index. One dimension stops at 65,535 workgroups, so
// a dispatch has rows. Each row signs the clock, by which the host knows that none was dropped.
// The id is the only builtin in use: naga mistranslates others for Metal and DirectX.
fn enter(thread: vec3u) -> u32 {
    if thread.x == 0u {
        atomicAdd(&clock.signatures, 1u);
    }
    thread_index = thread.x + thread.y * ROW_THREADS;
    return thread_index;
}

// The thread's place in its workgroup.
fn lane() -> u32 {
    return thread_index % WORKGROUP;
}

// Compilers may assume that no NaN exists, so only its bits can give one away.
fn is_below(value: f32, bound: f32) -> bool {
    return (bitcast<u32>(value) & 0x7fffffffu) < bitcast<u32>(bound);
}

// 0 at `start`, 1 at `end`, linear between and flat beyond.
fn ramp(value: f32, start: f32, end: f32) -> f32 {
    return saturate((value - start) * (1.0 / (end - start)));
}

fn trace(m: Mat) -> f32 {
    return dot(diagonal(m), Vec(1.0));
}

fn rejected_from(vector: Vec, direction: Vec) -> Vec {
    return vector - direction * dot(vector, direction);
}

// WGSL's pow is undefined for a base of zero or less, which users' formulas may have.
fn signed_power(base: f32, exponent: f32) -> f32 {
    if base == 0.0 {
        return f32(exponent == 0.0);
    }
    let is_odd = fract(exponent * 0.5) == 0.5;
    return pow(abs(base), exponent) * select(1.0, -1.0, base < 0.0 && is_odd);
}

// WGSL's own sine is undefined beyond half a turn, and may be off by 5e-4 within it.
fn sine_of_turns(turns: f32) -> f32 {
    let half_turns = round(2.0 * turns);
    let x = (2.0 * turns - half_turns) * select(PI, -PI, fract(0.5 * half_turns) != 0.0);
    let s = x * x;
    return x - x * s * (1.0 / 6.0 - s * (1.0 / 120.0 - s * (1.0 / 5040.0 - s * (1.0 / 362880.0 - s * (1.0 / 39916800.0)))));
}

fn sine(angle: f32) -> f32 {
    return sine_of_turns(angle * (0.5 / PI));
}

fn cosine(angle: f32) -> f32 {
    let half = sine(0.5 * angle);
    return 1.0 - 2.0 * half * half;
}

const IDENTITY3 = mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);

// A wall's formulas at one time. It has an angle about each of its axes.
struct Body {
    no_slip: f32,
    pivot: vec3f,
    axes: mat3x3f,
    track: vec3f,
    rate: vec3f,
    second_rate: vec3f,
    angles: vec3f,
    angle_rates: vec3f,
    second_angle_rates: vec3f,
    slide: vec3f,
    swirl: f32,
}

// A zone at one time; see src/solver/boundaries/zones.rs. With no target, the members from `first` on are zero.
struct Zone {
    origin: vec3f,
    direction: vec3f,
    up: vec3f,
    length: f32,
    rate: f32,
    first: vec2f,
    pitch: vec2f,
    // Its columns, rows and frames, and where those begin in `series`.
    nodes: vec3u,
    start: u32,
    frame: f32,
    envelope: f32,
}

// Where a record begins in `series`, the first of its two groups of anchors, and its time in a unit of the solver's.
struct Recorded {
    start: u32,
    group: u32,
    pace: f32,
}
