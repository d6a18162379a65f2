// The host loads both layers of ghosts whole. Those that no process would have sent are marked to be dropped, so that a
// resumed run has the same slots, and so the same bits.

@compute @workgroup_size(WORKGROUP)
fn cull_ghosts(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if own >= fluid_count() {
        return;
    }
    let position = load_sorted(own).position;
    if !is_near(position, SHARE_LOW, SHARE_HIGH, FIRST_LAYER) && !is_beside_wall(position) {
        let home = home_of(own);
        material[home] = with_ghost(material[home], STALE);
    }
}
