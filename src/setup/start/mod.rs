//! The state that a run starts from: its pressure, its buffers and its free bodies.

pub mod bodies;
pub mod buffers;
pub mod lightness;
pub mod particles;
pub mod pressure;
