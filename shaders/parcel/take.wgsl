// The head of a parcel from the host; see `send` in src/solver/gpu/parcel.rs. Needs `parcel`.

const RECORD_COUNT = 0u;
// Of the first records, which hold a strain.
const WHOLE_COUNT = 1u;
const FIRST_RECORD = 2u;
