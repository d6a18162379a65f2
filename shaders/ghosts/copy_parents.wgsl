// Every process admits every new particle, so the record that each will copy goes after the fluid's own, where the
// host can pass it on.

@compute @workgroup_size(WORKGROUP)
fn copy_parents(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if own < COLUMNS && columns[own].is_foreign == 0u && columns[own].parent != OUTSIDE {
        material[FLUID + own] = material[columns[own].parent];
    }
}
