//! Walls and openings, as every back end knows them.

pub mod openings;
pub mod walls;
