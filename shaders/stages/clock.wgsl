// One thread keeps the time, so that the host need not read anything back between steps or rows.

fn is_sound() -> bool {
    var least = NO_FAULT;
    for (var quantity = 0; quantity < 5; quantity++) {
        least = min(least, atomicLoad(&clock.faults[quantity]));
    }
    return least == NO_FAULT;
}

// Once a leg's row is in the log, the next leg begins, unless it is so long that the host must split it.
fn take_next_leg(rate: f32) {
    let leg = clock.rows;
    if leg == tick.leg || leg >= clock.legs {
        return;
    }
    let first = leg * (1u + ANCHOR_GROUPS);
    if legs[first].x * step_rate(rate) < LONGEST_QUEUED_LEG {
        clock.remaining = legs[first].x;
        clock.leg = leg;
        tick.leg = leg;
        for (var group = 0u; group < ANCHOR_GROUPS; group++) {
            tick.anchors[group] = legs[first + 1u + group];
        }
    }
}

@compute @workgroup_size(1)
fn choose_step(@builtin(global_invocation_id) thread: vec3u) {
    enter(thread);
    let rate = bitcast<f32>(atomicLoad(&clock.rate));
    let sound = is_sound();
    if sound {
        take_next_leg(rate);
    }
    let running = sound && clock.remaining > 0.0;
    tick.running = u32(running);
    if !running {
        return;
    }
    let next = next_step(rate, clock.remaining, clock.step);
    atomicStore(&clock.rate, 0u);
    clock.step += 1u;
    tick.dt = next.dt;
    tick.kick = kick(clock.dt, next.dt);
    tick.lag = -next.remaining;
    let found = Survey(
        bitcast<f32>(atomicExchange(&clock.top_speed, 0u)),
        bitcast<f32>(atomicExchange(&clock.top_excess, 0u)),
        f32(atomicLoad(&clock.excess_sum)) / (TALLY_SCALE * f32(max(atomicLoad(&clock.count), 1u))),
    );
    if clock.step % TALLY_INTERVAL == 0u {
        atomicStore(&clock.excess_sum, 0);
    }
    let tuning = tune(found, clock.sound, next.dt);
    tick.tuning = tuning;
    clock.sound = tuning.sound;
    clock.hourglass_viscosity = tuning.hourglass_viscosity;
    tick.reinitialises = u32(MLS_INTERVAL > 0u && clock.step % max(MLS_INTERVAL, 1u) == 0u);
    tick.row_is_due = u32(next.remaining == 0.0 && tick.leg < clock.legs);
    clock.dt = next.dt;
    clock.remaining = next.remaining;
}

// Follows the stages that measure a row.
@compute @workgroup_size(1)
fn close_row(@builtin(global_invocation_id) thread: vec3u) {
    enter(thread);
    if tick.row_is_due != 0u && is_sound() {
        atomicStore(&clock.log[tick.leg * ROW_WORDS], clock.step);
        atomicStore(&clock.log[tick.leg * ROW_WORDS + 1u], bitcast<u32>(clock.dt));
        atomicStore(&clock.log[tick.leg * ROW_WORDS + 2u], atomicLoad(&clock.removed));
        atomicStore(&clock.log[tick.leg * ROW_WORDS + 3u], atomicLoad(&clock.parted[0]));
        atomicStore(&clock.log[tick.leg * ROW_WORDS + 4u], atomicLoad(&clock.parted[1]));
        clock.rows = tick.leg + 1u;
    }
    tick.row_is_due = 0u;
}
