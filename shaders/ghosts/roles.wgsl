// Follows the sort. Tells the sweeps which pass takes each slot: those that other processes may wait for go first.

@compute @workgroup_size(WORKGROUP)
fn assign_roles(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if own >= fluid_count() {
        return;
    }
    let position = load_sorted(own).position;
    var role = REST_PASS;
    if is_ghost(material[home_of(own)]) {
        role = NO_PASS;
        atomicAdd(&clock.ghosts, 1u);
    } else if any(position < INNER_LOW) || any(position >= INNER_HIGH) {
        role = EDGE_PASS | select(0u, BESIDE_WALL, is_beside_wall(position));
    }
    scratch[ROLES + own] = role;
}
