// Comes with `index` to every stage that only reads it, and so has it in fours of words.

fn index_at(place: u32) -> u32 {
    return index[place / 4u][place % 4u];
}

fn home_of(slot: u32) -> u32 {
    return index_at(HOMES + slot);
}

fn id_at(home: u32) -> u32 {
    return index_at(IDS + home);
}

// The slots that hold fluid.
fn fluid_count() -> u32 {
    return select(FLUID, index_at(VACANT_CELL), COUNT_CHANGES);
}
