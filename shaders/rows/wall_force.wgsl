// The reaction on each wall particle in the last step. It runs only when a probe asks.

@compute @workgroup_size(WORKGROUP)
fn wall_force(@builtin(global_invocation_id) thread: vec3u) {
    let own = FLUID + enter(thread);
    if tick.row_is_due == 0u || own >= PARTICLES {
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
            let wetting = stressed_at(slot, i.velocity);
            momentum_add_wall(&sums, tick.tuning, wetting, wall, wall_stresses[own - FLUID], separation);
        }
    }
    push[home_of(own)].acceleration = -sums.wall_force * VOLUME;
}
