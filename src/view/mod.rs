//! Pictures of runs: the HTML report, rendered frames, and charts.

pub mod chart;
pub mod picture;
pub mod render;
pub mod report;
pub mod scenery;
