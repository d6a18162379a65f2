//! The laws of a fluid, which know nothing of particles. The rheometer uses them too.

pub mod equation_of_state;
pub mod mode;
pub mod rheology;
pub mod shift;
