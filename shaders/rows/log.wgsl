// A row of the history in the clock's log; src/solver/gpu/logbook.rs reads it. After the step, its length,
// the count and the traffic come groups of four words: the ten of the fluid's `Tally`, then one for each gauge.

const TALLY_HIGH = 2u;
const TALLY_LOW = 3u;
const FIRST_GAUGE = 10u;

fn place_in_log(group: u32) -> u32 {
    return tick.leg * ROW_WORDS + ROW_HEAD + 4u * group;
}

fn write_log(group: u32, values: vec4f) {
    for (var word = 0u; word < 4u; word++) {
        atomicStore(&clock.log[place_in_log(group) + word], bitcast<u32>(values[word]));
    }
}

fn read_log(group: u32) -> vec3f {
    let at = place_in_log(group);
    return bitcast<vec3f>(vec3u(atomicLoad(&clock.log[at]), atomicLoad(&clock.log[at + 1u]), atomicLoad(&clock.log[at + 2u])));
}
