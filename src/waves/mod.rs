//! The theory of waves on water of one depth. Units are SI.
//!
//! x runs the way that the waves travel, from the maker, and z is the height over the bed.

pub mod seas;
pub mod solitary;
pub mod statistics;
pub mod theory;
pub mod train;
pub mod water;

#[cfg(test)]
mod tests;
