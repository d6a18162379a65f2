// Ends what `regroup.wgsl` began: the ids follow their particles, whose homes are now their slots.

@compute @workgroup_size(WORKGROUP)
fn regroup_ids(@builtin(global_invocation_id) thread: vec3u) {
    let slot = enter(thread);
    if slot == 0u {
        atomicStore(&clock.homes, index[VACANT_CELL]);
    }
    if slot < index[VACANT_CELL] {
        scratch[slot] = index[IDS + index[HOMES + slot]];
        index[HOMES + slot] = slot;
    }
}
