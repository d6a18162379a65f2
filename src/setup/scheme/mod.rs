//! What set-up decides for the scheme: the flow's scales, the domain and the constants.

pub mod constants;
pub mod domain;
pub mod forcing;
pub mod friction;
pub mod heat;
mod impact;
pub mod inertia;
pub mod mixture;
pub mod slip;
pub mod speed;
pub mod wall_motion;
