//! Walls, openings and zones, as every back end knows them.

pub mod openings;
pub mod walls;
pub mod zones;
