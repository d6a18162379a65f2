// For a stage that searches on its own.

fn hits_in(search: Search, row: u32, run: Run) -> vec2u {
    return test(search, run);
}
