// Gives each particle a slot in its cell, in no fixed order, and notes its id and home there.

@compute @workgroup_size(WORKGROUP)
fn scatter(@builtin(global_invocation_id) thread: vec3u) {
    let home = enter(thread);
    if tick.running == 0u || home >= tick.sorted_particles {
        return;
    }
    if COUNT_CHANGES && home == 0u {
        atomicStore(&index[VACANT_CELL], atomicLoad(&clock.count));
    }
    let position = motion[home].position;
    if !is_vacant(position) {
        // Each cell's entry counts down from its end, and is left at its start.
        let slot = atomicSub(&index[key_of(home, position)], 1u) - 1u;
        scratch[slot] = atomicLoad(&index[IDS + home]);
        scratch[PARTICLES + slot] = home;
    }
}
