// Gives ghosts what their originals found in the first sweep. Those that are not ghosts yet are too far off to matter.

@compute @workgroup_size(WORKGROUP)
fn unpack_stresses(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    if record >= parcel[RECORD_COUNT] {
        return;
    }
    let at = FIRST_RECORD + record * (1u + u32(D) + STRESSED_WORDS);
    let slot = slot_of_record(at);
    if slot != OUTSIDE {
        store_stressed(slot, take_stressed(at + 1u + u32(D)));
    }
}
