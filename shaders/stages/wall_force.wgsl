// The reaction on each wall particle in the last step. It runs only when a probe asks.

@compute @workgroup_size(WORKGROUP)
fn wall_force(thread: Thread) {
    let own = FLUID + thread_index(thread);
    if own >= PARTICLES {
        return;
    }
    let position = sorted[own].position;
    var sums = Momentum();
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let separation = separation_of(sorted[slot].position, position);
            momentum_add_wall(&sums, stressed_at(slot), wall_at(own), tensor_of(stress[own]), separation);
        }
    }
    push[index[ORDER + own]].acceleration = -sums.force * VOLUME;
}
