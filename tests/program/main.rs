//! Tests of the `gpusph` program, as a user runs it. One binary, since linking is slow.

mod audit;
mod bad_input;
mod bodies;
mod cluster;
mod commands;
mod docs;
mod files;
mod fluids;
mod fuzz;
mod geometry;
mod materials;
mod meshes;
mod openings;
mod particles;
mod probes;
mod report;
mod resume;
mod round;
mod runs;
mod spills;
mod support;
mod surface;
mod tension;
mod validation;
mod walls;
mod warnings;
