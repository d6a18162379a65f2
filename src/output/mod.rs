//! The files of a run folder. docs/running.md describes them.

pub mod centers;
pub mod checkpoint;
pub mod columns;
pub mod findings;
pub mod folder;
pub mod frames;
pub mod history;
pub mod logged;
pub mod pieces;
pub mod sampler;
pub mod samples;
pub mod schedule;
pub mod summary;
pub mod surface;
mod vtk;

/// Text made safe for XML and HTML, in elements and in attributes.
pub fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
