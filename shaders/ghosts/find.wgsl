// Needs `index`, as plain words.

// The slot of the particle that a record is of, or OUTSIDE.
fn slot_of_record(start: u32) -> u32 {
    let cell = cell_of(position_in(start));
    var found = OUTSIDE;
    let end = min(index[cell + 1u], FLUID);
    for (var slot = index[cell]; slot < end; slot++) {
        if index[IDS + index[HOMES + slot]] == parcel[start] {
            found = slot;
        }
    }
    return found;
}
