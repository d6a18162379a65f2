// Packs the state of the particles at the edge, for each peer that wants them. Only the first sweep uses the strain, so
// it goes along only to a peer that is to take the particle over.

@compute @workgroup_size(WORKGROUP)
fn pack_particles(@builtin(global_invocation_id) thread: vec3u) {
    let slot = enter(thread);
    let peers = peers_for(slot);
    for (var peer = 0u; peer < peers; peer++) {
        let home = home_of(slot);
        let position = motion[home].position;
        if is_near_peer(peer, peers, position, reach_of(slot)) {
            let is_whole = is_near_peer(peer, peers, position, 0);
            let at = place_in(2u * peer + u32(!is_whole), 1u + WORDS_BEFORE_STRAIN + select(0u, STRAIN_WORDS, is_whole));
            if at != OUTSIDE {
                put(at, id_at(home));
                put_state(at + 1u, home, is_whole);
            }
        }
    }
}
