//! All that is needed to continue a run, in solver units and in order of particle id.

use crate::physics::tuning::Survey;
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Motion {
    /// In fixed point; see `Space`.
    pub position: [i32; 3],
    /// The part of the position that is less than one quantum, so that slow drift is not lost.
    pub carry: [f32; 3],
    /// Half a step behind the position.
    pub velocity: [f32; 3],
}

/// What the next kick and drift will apply.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Push {
    pub acceleration: [f32; 3],
    pub shift: [f32; 3],
}

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Material {
    /// rho/rho0 - 1.
    pub excess: f32,
    pub knot: f32,
    /// The coefficient of Monaghan's viscosity.
    pub viscosity: f32,
    pub work: f32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub motion: Vec<Motion>,
    pub push: Vec<Push>,
    pub material: Vec<Material>,
    /// Row by row.
    pub strain: Vec<[[f32; 3]; 3]>,
    /// xx, yy, zz, xy, yz, xz. Empty for a fluid with no polymer.
    pub polymer: Vec<[f32; 6]>,
}

impl State {
    /// Unstrained, relaxed, and with no forces found yet.
    pub fn at_start(motion: Vec<Motion>, material: Vec<Material>, has_polymer: bool) -> Self {
        let count = motion.len();
        Self {
            motion,
            push: vec![Push::zeroed(); count],
            material,
            strain: vec![glam::Mat3::IDENTITY.to_cols_array_2d(); count],
            polymer: vec![[0.0; 6]; if has_polymer { count } else { 0 }],
        }
    }
}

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
