// Keeps the count of particles in each cell and block of cells. Needs `counts`.

// Few particles change cell in a step, so the counts are mended instead of made anew.
fn recount(home: u32, before: IVec, after: IVec) {
    if all(widen_position(before) >> CELL_BITS == widen_position(after) >> CELL_BITS) {
        return;
    }
    let left = key_of(home, before);
    let entered = key_of(home, after);
    atomicSub(&counts[left], 1u);
    atomicAdd(&counts[entered], 1u);
    if left / SCAN_BLOCK != entered / SCAN_BLOCK {
        atomicSub(&counts[BLOCKS + left / SCAN_BLOCK], 1u);
        atomicAdd(&counts[BLOCKS + entered / SCAN_BLOCK], 1u);
    }
}
