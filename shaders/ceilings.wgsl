// Kernels that reach a device's own limits; see src/solver/gpu/ceilings.rs.

@group(0) @binding(0) var<storage, read_write> originals: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> results: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn fill(@builtin(global_invocation_id) thread: vec3u) {
    originals[thread.x + thread.y * ROW_THREADS] = vec4f(FILLING);
}

@compute @workgroup_size(WORKGROUP)
fn copy_across(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread.x + thread.y * ROW_THREADS;
    results[own] = originals[own];
}

// Sixteen multiply-adds, in four chains that do not wait for each other.
fn four_times(x: vec4f, factor: f32, term: f32) -> vec4f {
    let a = vec4f(factor);
    let b = vec4f(term);
    return fma(fma(fma(fma(x, a, b), a, b), a, b), a, b);
}

// Each chain is drawn to the filling from wherever it starts. The compiler knows neither that nor the factor.
@compute @workgroup_size(WORKGROUP)
fn multiply_add(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread.x + thread.y * ROW_THREADS;
    let given = originals[own];
    let factor = given.x / (2.0 * FILLING);
    let term = 0.5 * given.y;
    var a = given * vec4f(1.0, 2.0, 3.0, 4.0);
    var b = given * vec4f(5.0, 6.0, 7.0, 8.0);
    for (var done = 0u; done < MULTIPLY_ADDS; done += 256u) {
        a = four_times(four_times(four_times(four_times(a, factor, term), factor, term), factor, term), factor, term);
        b = four_times(four_times(four_times(four_times(b, factor, term), factor, term), factor, term), factor, term);
        a = four_times(four_times(four_times(four_times(a, factor, term), factor, term), factor, term), factor, term);
        b = four_times(four_times(four_times(four_times(b, factor, term), factor, term), factor, term), factor, term);
    }
    results[own] = 0.5 * (a + b);
}
