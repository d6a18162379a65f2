// Follows the sort. Tells the sweeps which pass takes each slot, and lists those that other processes wait for.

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
        role = EDGE_PASS;
        scratch[EDGES + atomicAdd(&clock.edges, 1u)] = own;
    }
    scratch[ROLES + own] = role;
}
