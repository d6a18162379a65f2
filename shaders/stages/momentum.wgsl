// The second sweep: each particle's acceleration and shifting velocity.

@compute @workgroup_size(WORKGROUP)
fn momentum(thread: Thread) {
    let own = thread_index(thread);
    if clock.tick.running == 0u || own >= FLUID {
        return;
    }
    let position = sorted[own].position;
    let i = stressed_at(own);
    var sums = Momentum();
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let separation = separation_of(position, sorted[slot].position);
            momentum_add_fluid(&sums, i, stressed_at(slot), separation);
        }
    }
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while HAS_WALLS && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let separation = separation_of(position, sorted[slot].position);
            momentum_add_wall(&sums, i, wall_at(slot), tensor_of(stress[slot]), separation);
        }
    }

    let id = index[ORDER + own];
    let tick = clock.tick;
    let force = narrow(body_force(point_of(position), tick.time));
    let acceleration = sums.force * VOLUME + force + GRAVITY;
    push[id] = Push(acceleration, shift_velocity(push[id].shift, sums.inward, tick.shifting_speed));
    material[id].work += (heating(sums) - dot(force, i.velocity)) * tick.dt;
    note_rate(id, force_rate(length(acceleration)), ACCELERATION);
}
