// Writes the rings that the host has changed into the homes that it names. One that is gone has the position VACANT.

@compute @workgroup_size(WORKGROUP)
fn place_rings(@builtin(global_invocation_id) thread: vec3u) {
    let record = enter(thread);
    if record >= parcel[RECORD_COUNT] {
        return;
    }
    let at = FIRST_RECORD + record * (2u + WORDS_BEFORE_STRAIN + STRAIN_WORDS);
    let home = parcel[at + 1u];
    index[IDS + home] = parcel[at];
    take_state(at + 2u, home, true);
}
