// The reaction on each wall particle in the last step. It runs only when a probe asks.

@compute @workgroup_size(WORKGROUP)
fn wall_force(thread: Thread) {
    let own = FLUID + thread_index(thread);
    if own >= PARTICLES {
        return;
    }
    let particle = load_sorted(own);
    let position = particle.position;
    let wall = wall_at(own, particle);
    var sums = Momentum();
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let i = load_sorted(slot);
            let separation = separation_of(i.position, position);
            momentum_add_wall(&sums, stressed_at(slot, i.velocity), wall, wall_stresses[own - FLUID], separation);
        }
    }
    push[index[ORDER + own]].acceleration = -sums.force * VOLUME;
}
