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
    // Without a home for a particle from every column, it waits for `regroup` or for the host to make room.
    let has_room = !HAS_OPENINGS || atomicLoad(&clock.homes) + COLUMNS <= FLUID;
    let running = sound && clock.remaining > 0.0 && has_room;
    tick.running = u32(running);
    if !running {
        return;
    }
    tick.first_home = atomicLoad(&clock.homes);
    tick.first_id = SEEDED + atomicLoad(&clock.admitted);
    for (var sum = 0u; sum < 2u * OPENINGS; sum++) {
        atomicStore(&clock.face_sums[sum], 0);
    }
    let next = next_step(rate, clock.remaining, clock.step);
    atomicStore(&clock.rate, 0u);
    // The count may change before the next tally. With several processes, the host has taken the mean.
    if !DIVIDED && clock.step % TALLY_INTERVAL == 0u {
        let sum = from_halves(atomicLoad(&clock.excess_sum[0]), atomicLoad(&clock.excess_sum[1]));
        clock.mean_excess = sum / (TALLY_SCALE * f32(max(atomicLoad(&clock.count), 1u)));
    }
    clock.step += 1u;
    tick.dt = next.dt;
    tick.kick = kick(clock.dt, next.dt);
    tick.lag = -next.remaining;
    let found = Survey(
        bitcast<f32>(atomicExchange(&clock.top_speed, 0u)),
        bitcast<f32>(atomicExchange(&clock.top_excess, 0u)),
        clock.mean_excess,
    );
    if clock.step % TALLY_INTERVAL == 0u {
        atomicStore(&clock.excess_sum[0], 0u);
        atomicStore(&clock.excess_sum[1], 0u);
    }
    let tuning = tune(found, clock.sound, next.dt);
    tick.tuning = tuning;
    clock.sound = tuning.sound;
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
        var head = array(
            clock.step, bitcast<u32>(clock.dt), atomicLoad(&clock.count),
            atomicLoad(&clock.admitted), bitcast<u32>(atomicLoad(&clock.entered)), bitcast<u32>(atomicLoad(&clock.left)),
            atomicLoad(&clock.removed), atomicLoad(&clock.parted[0]), atomicLoad(&clock.parted[1]), clock.regraded,
            atomicLoad(&clock.masses[0]), atomicLoad(&clock.masses[1]), atomicLoad(&clock.masses[2]), atomicLoad(&clock.masses[3]),
            atomicLoad(&clock.exported[0]), atomicLoad(&clock.exported[1]),
        );
        for (var word = 0u; word < ROW_HEAD; word++) {
            atomicStore(&clock.log[tick.leg * ROW_WORDS + word], head[word]);
        }
        clock.rows = tick.leg + 1u;
    }
    tick.row_is_due = 0u;
}
