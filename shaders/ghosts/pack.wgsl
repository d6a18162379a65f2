// What the stages that fill the parcel share. Needs `index` and `scratch`.

// The slot that a thread is to pack, or OUTSIDE.
fn slot_to_pack(record: u32) -> u32 {
    let edges = atomicLoad(&clock.edges);
    if record == 0u {
        parcel[PARCEL_TOTAL] = edges;
    }
    let place = parcel[PARCEL_FIRST] + record;
    if record >= parcel[PARCEL_COUNT] || place >= edges {
        return OUTSIDE;
    }
    return scratch[EDGES + place];
}

fn pack_head(start: u32, slot: u32, position: vec3u) {
    parcel[start] = id_at(home_of(slot));
    parcel[start + 1u] = position.x;
    parcel[start + 2u] = position.y;
    parcel[start + 3u] = position.z;
}
