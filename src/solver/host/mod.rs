//! The parts of a step that the reference and the CPU back end share. The GPU has its own, in `shaders`.

pub mod bodies;
pub mod buffers;
pub mod step;
