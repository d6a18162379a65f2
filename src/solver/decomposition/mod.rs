//! Divides a run among processes, moves particles between them, and counts what that costs.

pub mod bisection;
pub mod costs;
pub mod transfer;
