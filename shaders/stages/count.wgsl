// The counting sort's stages that take a thread for each cell or particle. `scan.wgsl` runs between
// `count` and `scatter`, and `gather.wgsl` after them.

@compute @workgroup_size(WORKGROUP)
fn clear(thread: Thread) {
    let cell = thread_index(thread);
    if clock.tick.running != 0u && cell < clock.tick.sorted_cells {
        atomicStore(&counters[cell], 0u);
    }
}

@compute @workgroup_size(WORKGROUP)
fn count(thread: Thread) {
    let id = thread_index(thread);
    if clock.tick.running != 0u && id < clock.tick.sorted_particles {
        atomicAdd(&counters[key_of(id, motion[id].position)], 1u);
    }
}

// Each cell's entry counts down from its end, and is left at its start.
@compute @workgroup_size(WORKGROUP)
fn scatter(thread: Thread) {
    let id = thread_index(thread);
    if clock.tick.running != 0u && id < clock.tick.sorted_particles {
        let slot = atomicSub(&counters[key_of(id, motion[id].position)], 1u) - 1u;
        atomicStore(&counters[UNORDERED + slot], id);
    }
}
