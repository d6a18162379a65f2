//! Pictures of runs: the HTML report and its live form, rendered frames, and charts.

pub mod chart;
pub mod picture;
pub mod render;
pub mod report;
pub mod results;
pub mod scenery;
pub mod solids;
mod thinning;
pub mod watch;
