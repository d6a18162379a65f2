// A ghost's record begins with its id and its position. Needs `parcel`, and `index` as plain words.

fn position_in(at: u32) -> IVec {
    return narrow_position(bitcast<vec3i>(vec3u(parcel[at + 1u], parcel[at + 2u], parcel[at + u32(D)])));
}

// The slot of the particle that a record is of, or OUTSIDE.
fn slot_of_record(at: u32) -> u32 {
    let cell = cell_of(position_in(at));
    var found = OUTSIDE;
    let end = min(index[cell + 1u], FLUID);
    for (var slot = index[cell]; slot < end; slot++) {
        if index[IDS + index[HOMES + slot]] == parcel[at] {
            found = slot;
        }
    }
    return found;
}
