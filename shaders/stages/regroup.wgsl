// Every few steps, each fluid particle's home moves to its slot, so that threads side by side go on reading
// memory side by side. No result depends on it. Each stage here leaves one buffer in `scratch`, in the new
// order, and the host has it copied back.

fn regroup(slot: u32) {
    if slot < fluid_count() {
        let home = home_of(slot);
        for (var word = 0u; word < RECORD_WORDS; word++) {
            scratch[slot * RECORD_WORDS + word] = records[home * RECORD_WORDS + word];
        }
    } else if slot < FLUID {
        // A `Motion` begins with its position. The other records of a vacant home are never read.
        scratch[slot * RECORD_WORDS] = bitcast<u32>(VACANT.x);
    }
}

@compute @workgroup_size(WORKGROUP)
fn regroup_motion(@builtin(global_invocation_id) thread: vec3u) {
    regroup(enter(thread));
}

@compute @workgroup_size(WORKGROUP)
fn regroup_push(@builtin(global_invocation_id) thread: vec3u) {
    regroup(enter(thread));
}

@compute @workgroup_size(WORKGROUP)
fn regroup_material(@builtin(global_invocation_id) thread: vec3u) {
    regroup(enter(thread));
}

@compute @workgroup_size(WORKGROUP)
fn regroup_strain(@builtin(global_invocation_id) thread: vec3u) {
    regroup(enter(thread));
}
