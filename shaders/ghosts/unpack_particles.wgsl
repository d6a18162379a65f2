// Writes the state that other processes sent over their ghosts, and gives each new ghost a home. The state's four
// buffers are plain words here.

@compute @workgroup_size(WORKGROUP)
fn unpack_particles(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    if record >= parcel[PARCEL_COUNT] {
        return;
    }
    var next = record_start(record, STATE_WORDS);
    let slot = slot_of_record(next);
    var home = 0u;
    if slot == OUTSIDE {
        home = atomicAdd(&clock.homes, 1u);
        index[IDS + home] = parcel[next];
        recount(home, VACANT, position_in(next));
        atomicAdd(&clock.count, 1u);
    } else {
        home = index[HOMES + slot];
    }
    next += RECORD_HEAD;
    for (var word = 0u; word < MOTION_WORDS; word++) {
        motion[home * MOTION_WORDS + word] = parcel[next + word];
    }
    next += MOTION_WORDS;
    for (var word = 0u; word < PUSH_WORDS; word++) {
        push[home * PUSH_WORDS + word] = parcel[next + word];
    }
    next += PUSH_WORDS;
    for (var word = 0u; word < MATERIAL_WORDS; word++) {
        material[home * MATERIAL_WORDS + word] = parcel[next + word];
    }
    next += MATERIAL_WORDS;
    for (var word = 0u; word < STRAIN_WORDS; word++) {
        strain[home * STRAIN_WORDS + word] = parcel[next + word];
    }
}
