// Notes the thin wall, if any, in front of which each fluid particle lies.

@compute @workgroup_size(WORKGROUP)
fn find_screens(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= fluid_count() {
        return;
    }
    let screen = screen_around(load_sorted(own).position);
    let words = bitcast<vec4u>(vec4f(widen(screen.normal), screen.height));
    for (var word = 0u; word < 4u; word++) {
        scratch[SCREENS + 4u * own + word] = words[word];
    }
}
