//! All that changes as a run goes: the particles' fields, the clock and the counts of what has come and gone.

pub mod clock;
pub mod fields;
pub mod schema;
pub mod traffic;
