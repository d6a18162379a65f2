// Records and helpers that every stage shares. The host puts the scene's constants and formulas
// before this file, and each stage's bindings after it; see src/solver/gpu/shader.rs.
//
// Buffers in order of id hold the state: motion, push, material, strain. The rest is in order of
// slot, with the fluid first and the walls after it, and is made anew each step. `sorted` and
// `stressed` are tables, which src/solver/gpu/table.rs lays out and gives a `load_` or a `store_`.

struct Sorted {
    position: IVec,
    velocity: Vec,
    // In a wall's slot, the guard radius.
    dilation: f32,
    // In a wall's slot, 2 body + grip.
    knot: f32,
}

struct WallFace {
    normal: Vec,
    depth: f32,
}

struct Motion {
    position: IVec,
    carry: Vec,
    velocity: Vec,
}

struct Push {
    acceleration: Vec,
    // Between the sweeps, this holds the gradient that drives shifting.
    shift: Vec,
}

struct WallParticle {
    position: vec3i,
    body: u32,
    normal: vec3f,
    depth: f32,
    guard_radius: f32,
}

struct Pose {
    rotation: mat3x3f,
    offset: vec3f,
    grip: f32,
    pivot: vec3f,
    velocity: vec3f,
    spin: vec3f,
    acceleration: vec3f,
    spin_rate: vec3f,
}

// What stages read of the current step.
struct Tick {
    dt: f32,
    kick: f32,
    time: f32,
    shifting_speed: f32,
    // Steps encoded past the target, or after a fault, do nothing.
    running: u32,
    reinitialises: u32,
    // Fixed walls are sorted once, so the sort usually covers the fluid alone.
    sorted_particles: u32,
    sorted_cells: u32,
}

struct Clock {
    tick: Tick,
    step: u32,
    goal: f32,
    remaining: f32,
    dt: f32,
    // The bits of non-negative floats, which order as the floats do.
    rate: atomic<u32>,
    top_speed: atomic<u32>,
    // For each quantity, the least id at fault.
    faults: array<atomic<u32>, 5>,
}

// For stages that do not write the clock, and so may not declare atomics.
struct ClockView {
    tick: Tick,
}

const NO_FAULT = 0xffffffffu;
const SUPPORT = 2.0;
const PI = 3.141592653589793;

// Dispatches are two-dimensional, since one dimension stops at 65,535 workgroups.
fn group_index(group: vec3u, groups: vec3u) -> u32 {
    return group.x + group.y * groups.x;
}

struct Thread {
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
    @builtin(local_invocation_index) local: u32,
}

fn thread_index(thread: Thread) -> u32 {
    return group_index(thread.group, thread.groups) * WORKGROUP + thread.local;
}

// Compilers may assume that no NaN exists, so only its bits can give one away.
fn is_below(value: f32, bound: f32) -> bool {
    return (bitcast<u32>(value) & 0x7fffffffu) < bitcast<u32>(bound);
}

// 0 at `start`, 1 at `end`, linear between and flat beyond.
fn ramp(value: f32, start: f32, end: f32) -> f32 {
    return saturate((value - start) * (1.0 / (end - start)));
}

// WGSL's pow is undefined for a base of zero or less, which users' formulas may have.
fn signed_power(base: f32, exponent: f32) -> f32 {
    if base == 0.0 {
        return f32(exponent == 0.0);
    }
    let is_odd = fract(exponent * 0.5) == 0.5;
    return pow(abs(base), exponent) * select(1.0, -1.0, base < 0.0 && is_odd);
}

const IDENTITY3 = mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);

// A wall's formulas at one time. In each track, w is the angle.
struct Body {
    grip: f32,
    pivot: vec3f,
    axis: vec3f,
    track: vec4f,
    rate: vec4f,
    second_rate: vec4f,
    slide: vec3f,
}
