// One thread chooses the next step, so that the host need not read anything back between steps.

@compute @workgroup_size(1)
fn tick() {
    var running = clock.remaining > 0.0;
    for (var quantity = 0; quantity < 5; quantity++) {
        running = running && atomicLoad(&clock.faults[quantity]) == NO_FAULT;
    }
    clock.tick.running = u32(running);
    if !running {
        return;
    }
    let next = next_step(bitcast<f32>(atomicExchange(&clock.rate, 0u)), clock.remaining);
    clock.step += 1u;
    clock.tick.dt = next.dt;
    clock.tick.kick = (clock.dt + next.dt) * 0.5;
    clock.tick.shifting_speed = shifting_speed(bitcast<f32>(atomicExchange(&clock.top_speed, 0u)));
    clock.tick.reinitialises = u32(MLS_INTERVAL > 0u && clock.step % max(MLS_INTERVAL, 1u) == 0u);
    clock.dt = next.dt;
    clock.remaining = next.remaining;
    clock.tick.time = clock.goal - next.remaining;
}
