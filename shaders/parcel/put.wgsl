// Fills the parcel's lists; src/solver/gpu/parcel.rs lays them out. Needs `parcel`, as atomics.

fn put(at: u32, word: u32) {
    atomicStore(&parcel[at], word);
}

// Where a list's next record is to go. It is OUTSIDE if the list is full, and the host then asks again.
fn place_in(list: u32, width: u32) -> u32 {
    let head = 1u + list * LIST_WORDS;
    let record = atomicAdd(&parcel[head + 2u], 1u);
    return select(OUTSIDE, atomicLoad(&parcel[head]) + record * width, record < atomicLoad(&parcel[head + 1u]));
}
