//! What set-up finds out about a scene, for its user and for the audit.

pub mod beds;
pub mod gaps;
pub mod numbers;
pub mod premises;
pub mod settings;
pub mod steps;
