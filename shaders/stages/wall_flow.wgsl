// Fits the quadratic term of the fluid's velocity beside each wall particle.

@compute @workgroup_size(WORKGROUP)
fn wall_flow(@builtin(global_invocation_id) thread: vec3u) {
    let own = FLUID + enter(thread);
    if tick.running == 0u || own >= PARTICLES {
        return;
    }
    let i = load_sorted_wall(own);
    let wall = wall_at(own, i);
    var sums = WallFlow();
    var fluid = search_around(i.position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let j = load_sorted(next_slot(&fluid));
            let separation = separation_of(j.position, i.position);
            wall_flow_add_fluid(&sums, wall, j.velocity, separation);
            if feels_image(-separation, radius_at(i.position)) {
                wall_flow_add_fluid(&sums, wall, image_vector(j.velocity), -image_separation(-separation, radius_at(i.position)));
            }
        }
    }
    let words = bitcast<vec3u>(widen(quadratic(sums, wall)));
    for (var word = 0u; word < u32(D); word++) {
        scratch[QUADRATICS + u32(D) * (own - FLUID) + word] = words[word];
    }
}
