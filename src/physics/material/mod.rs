//! The laws of a fluid, which know nothing of particles. The rheometer uses them too.

pub mod mode;
pub mod rheology;
