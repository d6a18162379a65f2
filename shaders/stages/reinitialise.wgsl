// Replaces each particle's density by a moving-least-squares fit to its neighbours'.

@compute @workgroup_size(WORKGROUP)
fn reinitialise(thread: Thread) {
    let own = thread_index(thread);
    if clock.tick.running == 0u || clock.tick.reinitialises == 0u || own >= FLUID {
        return;
    }
    let position = load_sorted(own).position;
    var fit = Fit();
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let j = load_sorted(next_slot(&fluid));
            let volume = 1.0 + j.dilation;
            fit_add(&fit, separation_of(position, j.position), volume, -j.dilation / volume);
        }
    }
    material[index[ORDER + own]].excess = fit_solve(fit);
}
