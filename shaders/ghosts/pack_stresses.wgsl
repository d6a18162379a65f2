// Packs what the first sweep left for the particles at the edge.

@compute @workgroup_size(WORKGROUP)
fn pack_stresses(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    let slot = slot_to_pack(record);
    if slot == OUTSIDE {
        return;
    }
    let start = record_start(record, 4u * STRESSED_PLANES);
    pack_head(start, slot, bitcast<vec3u>(widen_position(load_sorted(slot).position)));
    for (var plane = 0u; plane < STRESSED_PLANES; plane++) {
        let words = load_stressed_plane(slot, plane);
        let first = start + RECORD_HEAD + 4u * plane;
        parcel[first] = words.x;
        parcel[first + 1u] = words.y;
        parcel[first + 2u] = words.z;
        parcel[first + 3u] = words.w;
    }
}
