//! What a run knows beside its particles' fields.

use super::traffic::Traffic;
use crate::physics::tuning::Survey;
use crate::solver::space::subdomain::Load;
use serde::{Deserialize, Serialize};

/// Time is counted back from a target, so that an f32 on the device can land on it exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    pub step: u64,
    pub target: f64,
    pub remaining: f64,
    /// The last step's length.
    pub dt: f64,
    /// The steps per unit time that stability asks for.
    pub rate: f64,
    pub top_speed: f64,
    /// See `Survey`. These three are zero in a checkpoint from before they existed.
    #[serde(default)]
    pub top_excess: f64,
    #[serde(default)]
    pub mean_excess: f64,
    /// The last step's speed of sound over c0, less one.
    #[serde(default)]
    pub stiffening: f64,
    #[serde(default)]
    pub traffic: Traffic,
    /// The step after which rings are next split and merged.
    #[serde(default)]
    pub next_regrading: u64,
    /// In the last step, if several processes share the run.
    #[serde(default)]
    pub load: Load,
}

impl Clock {
    pub fn time(&self) -> f64 {
        self.target - self.remaining
    }

    /// The speed of sound over c0.
    pub fn sound(&self) -> f64 {
        1.0 + self.stiffening
    }

    pub fn survey(&self) -> Survey {
        Survey { top_speed: self.top_speed, top_excess: self.top_excess, mean_excess: self.mean_excess }
    }
}
