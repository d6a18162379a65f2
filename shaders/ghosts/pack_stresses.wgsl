// Packs what the first sweep left for the particles at the edge, for each peer that wants them.

@compute @workgroup_size(WORKGROUP)
fn pack_stresses(@builtin(global_invocation_id) thread: vec3u) {
    let slot = enter(thread);
    let peers = peers_for(slot);
    for (var peer = 0u; peer < peers; peer++) {
        let position = load_sorted(slot).position;
        if is_near_peer(peer, peers, position, reach_of(slot)) {
            let at = place_in(2u * peer + 1u, 1u + u32(D) + STRESSED_WORDS);
            if at != OUTSIDE {
                let quanta = bitcast<vec3u>(widen_position(position));
                put(at, id_at(home_of(slot)));
                for (var axis = 0u; axis < u32(D); axis++) {
                    put(at + 1u + axis, quanta[axis]);
                }
                put_stressed(at + 1u + u32(D), load_stressed(slot));
            }
        }
    }
}
