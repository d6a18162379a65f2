// Replaces each particle's density by a moving-least-squares fit to its neighbours'.

@compute @workgroup_size(WORKGROUP)
fn reinitialise(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || tick.reinitialises == 0u || own >= fluid_count() {
        return;
    }
    let position = load_sorted(own).position;
    let screen = screen_at(own);
    var fit = Fit();
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let j = load_sorted(slot);
            let volume = 1.0 + j.dilation;
            let separation = separation_of(position, j.position);
            fit_add(&fit, separation, volume * sees(screen, screen_at(slot), separation), -j.dilation / volume);
        }
    }
    material[home_of(own)].excess = fit_solve(fit).value;
}
