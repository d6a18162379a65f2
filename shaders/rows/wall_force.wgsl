// The reaction on each wall particle in the last step. It runs only when a probe asks, and leaves
// the words of a `Reaction` of src/physics/reaction.rs in `scratch`, in order of id.

@compute @workgroup_size(WORKGROUP)
fn wall_force(@builtin(global_invocation_id) thread: vec3u) {
    let own = FLUID + enter(thread);
    if tick.row_is_due == 0u || own >= PARTICLES {
        return;
    }
    let particle = load_sorted_wall(own);
    let position = particle.position;
    let wall = fitted_wall_at(own, particle);
    var sums = reaction_around(own, position, wall);
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while BODIES > 1u && sums.weight > 0.0 && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            if body_of(j) != body_of(particle) {
                reacting_add_wall(&sums, wall, body_of(j), wall_at(slot, j), separation_of(position, j.position));
            }
        }
    }
    let at = (home_of(own) - FLUID) * REACTION_WORDS;
    store_vector(at, widen(sums.force - sums.handed));
    store_vector(at + 3u, sums.couple);
    store_vector(at + 6u, widen(sums.handed));
    scratch[at + 9u] = body_of(particle) | (sums.other << 16u);
}

fn store_vector(at: u32, values: vec3f) {
    scratch[at] = bitcast<u32>(values.x);
    scratch[at + 1u] = bitcast<u32>(values.y);
    scratch[at + 2u] = bitcast<u32>(values.z);
}
