// For the first sweep, which leaves its hits among the fluid in `scratch` for the second.

fn hits_in(search: Search, row: u32, run: Run) -> vec2u {
    let words = test(search, run);
    if KEEPS_HITS && search.cells == 0u && search.further == 0u {
        scratch[2u * row * FLUID + thread_index] = words.x;
        scratch[(2u * row + 1u) * FLUID + thread_index] = words.y;
    }
    return words;
}
