// What acts on each free body in a step, as src/solver/host/bodies.rs has it. The sums are whole numbers, so their order does
// not matter. Needs `counts`, at whose end they lie, and `poses`.

const IMPULSE = 0u;
const BY_FLUID = 1u;
const BY_CONTACT = 2u;
const TOUCHES = 3u;

fn first_sum(body: u32, kind: u32) -> u32 {
    return BODY_SUMS + 12u * (LOADS * body + kind);
}

fn add_to_sums(first: u32, values: vec3f) {
    for (var axis = 0u; axis < 3u; axis++) {
        let halves = wide_halves(values[axis]);
        if any(halves != vec2u()) {
            let low = atomicAdd(&counts[first + 2u * axis], halves.x);
            atomicAdd(&counts[first + 2u * axis + 1u], with_carry(halves, low));
        }
    }
}

// The shortest of an offset's periodic images.
fn shortest(offset: vec3f) -> vec3f {
    let period = point_of(PERIOD);
    return offset - period * round(offset / max(period, vec3f(1.0)));
}

// Adds a vector that acts at a point, and a couple. A wall that is not free takes nothing.
fn add_load(body: u32, kind: u32, at: vec3f, vector: vec3f, couple: vec3f) {
    if is_free(body) {
        add_to_sums(first_sum(body, kind), vector);
        add_to_sums(first_sum(body, kind) + 6u, cross(shortest(at - poses[body].pivot - poses[body].offset), vector) + couple);
    }
}

fn take_sum(first: u32) -> f32 {
    let low = atomicExchange(&counts[first], 0u);
    let high = atomicExchange(&counts[first + 1u], 0u);
    return from_halves(low, high) * (1.0 / WIDE_SCALE);
}

fn take_load(body: u32, kind: u32) -> Load {
    let at = first_sum(body, kind);
    return Load(
        vec3f(take_sum(at), take_sum(at + 2u), take_sum(at + 4u)),
        vec3f(take_sum(at + 6u), take_sum(at + 8u), take_sum(at + 10u)),
    );
}
