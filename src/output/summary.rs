//! `summary.json`: the facts of a run.

use crate::audit::{Law, Verdict};
use crate::solver::DeviceCosts;
use crate::solver::decomposition::costs::Sharing;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Or killed with no chance to say so.
    #[default]
    Running,
    Done,
    Interrupted,
    Failed,
}

/// Where the time has gone since the run began or was resumed. The first four add up to the whole.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct WallSeconds {
    /// Seeding the particles, and reading any checkpoint.
    pub setup: f64,
    /// Opening the back end, compiling its shaders and giving it the particles.
    pub starting: f64,
    pub stepping: f64,
    /// What output took that stepping did not hide.
    pub output: f64,
    /// The part of that for which the thread that steps was held to copy the state.
    pub copying: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub status: Status,
    pub error: Option<String>,
    /// After a blow-up, the time of `last_good.vtu` and the place at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_good_time: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure_place: Option<glam::DVec3>,
    /// There is none in the summary of a run that ended before there was an audit.
    pub verdict: Option<Verdict>,
    pub reasons: Vec<String>,
    /// For each law that applies, the greatest share of its limit that the run has reached.
    pub audit: BTreeMap<Law, f64>,
    pub scene: String,
    pub backend: String,
    pub device: String,
    pub dimensions: usize,
    /// The count of fluid particles at the start.
    pub particles: usize,
    /// The particles that left the domain, or that walls closed on.
    pub particles_removed: usize,
    /// The count of fluid particles at the last row of the history.
    pub particles_present: usize,
    pub wall_particles: usize,
    pub spacing: f64,
    pub steps: u64,
    pub time: f64,
    pub frames: usize,
    pub solver_seconds: f64,
    pub particle_steps_per_second: f64,
    pub wall_seconds: WallSeconds,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gpu: Option<DeviceCosts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sharing: Option<Sharing>,
    pub warnings: Vec<String>,
    /// The version of gpusph that wrote this file.
    pub version: String,
}
