// The two halves of a free body's step. Each has a thread for each wall.

// Whether it has left the domain, or gone half way to the end of the range of positions.
fn is_lost(body: u32, state: FreeState) -> bool {
    let pivot = displaced(Motion(), narrow(poses[body].pivot + moved_by(state))).position;
    return any(abs(pivot) > IVec(FARTHEST / 2)) || (HAS_DOMAIN && !is_in_domain(pivot));
}

// Follows the fluid's drift.
@compute @workgroup_size(WORKGROUP)
fn move_bodies(@builtin(global_invocation_id) thread: vec3u) {
    let which = enter(thread);
    if tick.running == 0u || which >= BODIES || !is_free(which) {
        return;
    }
    let impulse = take_load(which, IMPULSE);
    if is_lost(which, bodies[which]) {
        bodies[which] = halted(bodies[which]);
        return;
    }
    var state = advance_rigid(rigid_at(which), bodies[which], impulse, tick.kick, tick.dt);
    let moved = displaced(Motion(narrow_position(state.offset), narrow(state.carry.xyz), Vec()), narrow(state.velocity.xyz) * tick.dt);
    state.offset = widen_position(moved.position);
    state.carry = padded(widen(moved.carry));
    bodies[which] = state;
}

// Ends the step.
@compute @workgroup_size(WORKGROUP)
fn accelerate_bodies(@builtin(global_invocation_id) thread: vec3u) {
    let which = enter(thread);
    if tick.running == 0u || which >= BODIES || !is_free(which) {
        return;
    }
    let offset = shortest(moved_by(bodies[which]));
    let centre = displaced(Motion(), narrow(poses[which].pivot + offset + poses[which].rotation * rigid_at(which).lever));
    let field = widen(GRAVITY + narrow(body_force(point_of(centre.position))));
    let fluid = take_load(which, BY_FLUID);
    let contact = take_load(which, BY_CONTACT);
    let touches = take_load(which, TOUCHES).vector;
    var state = accelerate_rigid(which, bodies[which], fluid, contact, touches, field, offset);
    if is_lost(which, state) {
        state = halted(state);
    }
    bodies[which] = state;
    // Contacts and springs need this step even when no fluid is left.
    atomicMax(&clock.rate, bitcast<u32>(tick.tuning.sound * (WAVE_MARGIN / COURANT)));
}
