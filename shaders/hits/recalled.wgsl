// For the second sweep, which reads what `kept.wgsl` left. Only walls and further batches are tested again.

fn hits_in(search: Search, row: u32, run: Run) -> vec2u {
    if KEEPS_HITS && search.cells == 0u && search.further == 0u {
        return vec2u(scratch[2u * row * FLUID + thread_index], scratch[(2u * row + 1u) * FLUID + thread_index]);
    }
    return test(search, run);
}
