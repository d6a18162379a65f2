// Packs the whole state of the particles at the edge. Its four buffers are plain words here.

@compute @workgroup_size(WORKGROUP)
fn pack_particles(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    let slot = slot_to_pack(record);
    if slot == OUTSIDE {
        return;
    }
    let home = home_of(slot);
    var next = record_start(record, STATE_WORDS);
    // A `Motion` begins with its position.
    let own = home * MOTION_WORDS;
    pack_head(next, slot, vec3u(motion[own], motion[own + 1u], select(0u, motion[own + 2u], D == 3)));
    next += RECORD_HEAD;
    for (var word = 0u; word < MOTION_WORDS; word++) {
        parcel[next + word] = motion[own + word];
    }
    next += MOTION_WORDS;
    for (var word = 0u; word < PUSH_WORDS; word++) {
        parcel[next + word] = push[home * PUSH_WORDS + word];
    }
    next += PUSH_WORDS;
    for (var word = 0u; word < MATERIAL_WORDS; word++) {
        parcel[next + word] = material[home * MATERIAL_WORDS + word];
    }
    next += MATERIAL_WORDS;
    for (var word = 0u; word < STRAIN_WORDS; word++) {
        parcel[next + word] = strain[home * STRAIN_WORDS + word];
    }
}
