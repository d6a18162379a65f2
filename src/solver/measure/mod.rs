//! Sums and readings of the flow, for the history and the audit.

pub mod budget;
pub mod instruments;
pub mod stock;
