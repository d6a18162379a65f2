// Gives ghosts what their originals found in the first sweep. Those that are not ghosts yet are too far off to matter.

@compute @workgroup_size(WORKGROUP)
fn unpack_stresses(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    if record >= parcel[PARCEL_COUNT] {
        return;
    }
    let start = record_start(record, 4u * STRESSED_PLANES);
    let slot = slot_of_record(start);
    for (var plane = 0u; plane < select(STRESSED_PLANES, 0u, slot == OUTSIDE); plane++) {
        let first = start + RECORD_HEAD + 4u * plane;
        store_stressed_plane(slot, plane, vec4u(parcel[first], parcel[first + 1u], parcel[first + 2u], parcel[first + 3u]));
    }
}
