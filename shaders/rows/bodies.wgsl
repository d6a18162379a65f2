// Copies the state of each wall to the end of the row, if any is free.

@compute @workgroup_size(WORKGROUP)
fn log_bodies(@builtin(global_invocation_id) thread: vec3u) {
    let which = enter(thread);
    if tick.row_is_due == 0u || which >= BODIES {
        return;
    }
    for (var word = which * RECORD_WORDS; word < (which + 1u) * RECORD_WORDS; word++) {
        atomicStore(&clock.log[place_in_log(FIRST_GAUGE + GAUGES + FLUX_GAUGES) + word], records[word]);
    }
}
