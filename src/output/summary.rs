//! `summary.json`: the facts of a run.

use crate::sharing::Sharing;
use serde::{Deserialize, Serialize};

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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub status: Status,
    pub error: Option<String>,
    pub scene: String,
    pub backend: String,
    pub device: String,
    pub dimensions: usize,
    /// Of fluid, at the start.
    pub particles: usize,
    /// Those that left the domain, or that walls closed on.
    pub particles_removed: usize,
    /// Of fluid, at the last row of the history.
    pub particles_present: usize,
    pub wall_particles: usize,
    pub spacing: f64,
    pub steps: u64,
    pub time: f64,
    pub frames: usize,
    pub solver_seconds: f64,
    pub particle_steps_per_second: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sharing: Option<Sharing>,
    pub warnings: Vec<String>,
    /// Of gpusph.
    pub version: String,
}
