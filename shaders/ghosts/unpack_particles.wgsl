// Writes the state that other processes sent over their ghosts, and gives each new ghost a home.

@compute @workgroup_size(WORKGROUP)
fn unpack_particles(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    if record >= parcel[RECORD_COUNT] {
        return;
    }
    let at = FIRST_RECORD + record * (1u + WORDS_BEFORE_STRAIN) + min(record, parcel[WHOLE_COUNT]) * STRAIN_WORDS;
    let slot = slot_of_record(at);
    var home = 0u;
    if slot == OUTSIDE {
        home = atomicAdd(&clock.homes, 1u);
        index[IDS + home] = parcel[at];
        recount(home, VACANT, position_in(at));
        atomicAdd(&clock.count, 1u);
    } else {
        home = index[HOMES + slot];
    }
    take_state(at + 1u, home, record < parcel[WHOLE_COUNT]);
}
