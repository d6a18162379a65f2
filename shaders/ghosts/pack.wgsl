// What the stages that pack ghosts share. The parcel's first word is the count of peers, and its notes are the corners of
// their regions. Needs `scratch`.

// The peers that may want a slot: all or none.
fn peers_for(slot: u32) -> u32 {
    if slot >= fluid_count() || (scratch[ROLES + slot] & ~BESIDE_WALL) != EDGE_PASS {
        return 0u;
    }
    return atomicLoad(&parcel[0]);
}

fn corner_at(at: u32) -> IVec {
    return narrow_position(bitcast<vec3i>(vec3u(atomicLoad(&parcel[at]), atomicLoad(&parcel[at + 1u]), atomicLoad(&parcel[at + 2u]))));
}

fn is_near_peer(peer: u32, peers: u32, position: IVec, reach: i32) -> bool {
    let at = 1u + 2u * peers * LIST_WORDS + 6u * peer;
    return is_near(position, corner_at(at), corner_at(at + 3u), reach);
}

// How far from a peer's region a slot's particle is of use to it.
fn reach_of(slot: u32) -> i32 {
    return select(FIRST_LAYER, SECOND_LAYER, (scratch[ROLES + slot] & BESIDE_WALL) != 0u);
}
