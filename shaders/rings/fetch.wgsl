// Packs the whole of each ring whose home is among the parcel's notes, in their order. The first word is their count.

@compute @workgroup_size(WORKGROUP)
fn fetch_rings(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    if record < atomicLoad(&parcel[0]) {
        atomicAdd(&parcel[3], 1u);
        let home = atomicLoad(&parcel[1u + LIST_WORDS + record]);
        put_state(atomicLoad(&parcel[1]) + record * (WORDS_BEFORE_STRAIN + STRAIN_WORDS), home, true);
    }
}
