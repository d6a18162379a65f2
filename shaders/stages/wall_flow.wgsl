// Fits the quadratic term of the fluid's velocity beside each wall particle, and finds its slip length.

@compute @workgroup_size(WORKGROUP)
fn wall_flow(@builtin(global_invocation_id) thread: vec3u) {
    let own = FLUID + enter(thread);
    if tick.running == 0u || own >= PARTICLES {
        return;
    }
    let i = load_sorted_wall(own);
    var wall = wall_at(own, i);
    var sums = WallFlow();
    var fluid = search_around(i.position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let j = load_sorted(slot);
            let separation = separation_of(j.position, i.position);
            let seen = sees_wall(screen_at(slot), wall, separation);
            wall_flow_add_fluid(&sums, wall, j.velocity, separation, seen);
            if feels_image(-separation, radius_at(i.position)) {
                wall_flow_add_fluid(&sums, wall, image_vector(j.velocity), -image_separation(-separation, radius_at(i.position)), seen);
            }
        }
    }
    let at = QUADRATICS + FIT_WORDS * (own - FLUID);
    if PARTIAL_SLIP {
        let mean = sliding(sums, wall);
        wall.slip_length = along_curve(slip_length(body_of(i), mean.x, mean.y), wall.curvature);
        scratch[at + u32(D)] = bitcast<u32>(wall.slip_length);
    }
    let words = bitcast<vec3u>(widen(quadratic(sums, wall)));
    for (var word = 0u; word < u32(D); word++) {
        scratch[at + word] = words[word];
    }
}
