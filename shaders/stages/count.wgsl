// Counts the particles in each cell and block of cells, once. After that, `recount` mends the counts.

@compute @workgroup_size(WORKGROUP)
fn count(@builtin(global_invocation_id) thread: vec3u) {
    let home = enter(thread);
    if home < PARTICLES {
        let cell = key_of(home, motion[home].position);
        atomicAdd(&counts[cell], 1u);
        atomicAdd(&counts[BLOCKS + cell / SCAN_BLOCK], 1u);
    }
}
