// Adds what the fluid and other walls do to each particle of a free body.

// Whether a point is in the buffer of an opening whose pressure the scene gives.
fn is_held(position: IVec) -> bool {
    var held = false;
    for (var which = 0u; which < OPENINGS; which++) {
        let opening = opening_at(which);
        let found = locate(which, carried_back(Motion(position, Vec(), Vec()), ride_of(which).after));
        let is_within = found.depth >= 0.0 && found.depth < opening.depth && found.entry != OUTSIDE;
        held = held || (opening.condition.holds_pressure && opening.condition.draws && is_within);
    }
    return held;
}

@compute @workgroup_size(WORKGROUP)
fn load_bodies(@builtin(global_invocation_id) thread: vec3u) {
    let own = FLUID + enter(thread);
    if tick.running == 0u || own >= PARTICLES {
        return;
    }
    let particle = load_sorted_wall(own);
    let body = body_of(particle);
    if !is_free(body) || !is_in_share(particle.position) {
        return;
    }
    let position = particle.position;
    let wall = fitted_wall_at(own, particle);
    let sums = reaction_around(own, position, wall);
    var force = sums.force;
    if HAS_OPENINGS && is_surface(wall) && is_held(position) {
        add_load(body, TOUCHES, point_of(position), vec3f(0.0, 0.0, 1.0), vec3f());
    }

    var touch = Touch();
    touch.distance = SUPPORT;
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while BODIES > 1u && (is_surface(wall) || sums.weight > 0.0) && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            let separation = separation_of(position, j.position);
            if body_of(j) != body && length(separation) < SUPPORT {
                let other = wall_at(slot, j);
                // Two free bodies take the mean of what each finds across a gap, so that they keep their momentum.
                let passed = across_gap(sums, wall, other, separation) * select(1.0, 0.5, is_free(body_of(j)));
                add_load(body_of(j), BY_FLUID, point_of(position), widen(-passed), vec3f());
                force += passed;
                if is_surface(wall) {
                    touch = nearer_touch(touch, wall, body_of(j), other, separation);
                }
            }
        }
    }
    add_load(body, BY_FLUID, point_of(position), widen(force), sums.couple);
    if touch.distance < SUPPORT {
        let is_mutual = is_free(touch.body);
        let give = select(poses[body].give, poses[body].mutual_give + poses[touch.body].mutual_give, is_mutual);
        let found = touch_force(touch, give, rigid_at(body).friction, COURANT / tick.tuning.sound);
        let point = point_of(position) + widen(wall.normal * wall.depth);
        for (var side = 0; side < 2; side++) {
            let which = select(body, touch.body, side == 1);
            add_load(which, BY_CONTACT, point, found.xyz * select(1.0, -1.0, side == 1), vec3f());
            add_load(which, TOUCHES, point, vec3f(f32(!is_mutual), f32(is_mutual), 0.0) * found.w, vec3f());
        }
    }
}
