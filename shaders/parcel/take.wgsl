// The head of a parcel from the host; see `send` in src/solver/gpu/parcel.rs. Needs `parcel`.

const RECORD_COUNT = 0u;
// The word that holds the count of the first records, which have a strain.
const WHOLE_COUNT = 1u;
const FIRST_RECORD = 2u;
