// Notes the thin wall, if any, in front of which each fluid particle lies.

@compute @workgroup_size(WORKGROUP)
fn find_screens(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= fluid_count() {
        return;
    }
    let words = bitcast<vec3u>(widen(screen_of(screening_around(load_sorted(own).position))));
    for (var word = 0u; word < u32(D); word++) {
        scratch[SCREENS + u32(D) * own + word] = words[word];
    }
}
