// The parcel holds records on their way to or from other processes; src/solver/share.rs says why. The host sets its
// first two words, and each record begins with a particle's id and its position. Needs `parcel`.

const PARCEL_FIRST = 0u;
const PARCEL_COUNT = 1u;
// The particles at the edge, which may be more than one parcel holds.
const PARCEL_TOTAL = 2u;

fn record_start(record: u32, words: u32) -> u32 {
    return PARCEL_HEAD + record * (RECORD_HEAD + words);
}

fn position_in(start: u32) -> IVec {
    return narrow_position(bitcast<vec3i>(vec3u(parcel[start + 1u], parcel[start + 2u], parcel[start + 3u])));
}
