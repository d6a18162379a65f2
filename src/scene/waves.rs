//! Wave makers and absorbing ends, as a scene states them.

use super::values::{Formula, Point};
use glam::DVec3;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WaveMaker {
    pub wave: Wave,
    #[serde(default)]
    pub maker: Maker,
    /// The way that the waves travel. Without one it is x.
    #[serde(default)]
    pub direction: Option<Point>,
    /// That of the zone in which the water is held to the wave.
    #[serde(default)]
    pub length: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Wave {
    Regular {
        height: f64,
        period: f64,
    },
    Jonswap {
        significant_height: f64,
        peak_period: f64,
        #[serde(default = "usual_gamma")]
        gamma: f64,
        #[serde(default)]
        seed: u64,
        /// In seconds, the time after which the sea repeats.
        #[serde(default)]
        repeat: Option<f64>,
    },
    /// From a table of the density of variance against frequency.
    Spectrum {
        file: PathBuf,
        column: String,
        #[serde(default)]
        seed: u64,
        #[serde(default)]
        repeat: Option<f64>,
    },
    Solitary {
        height: f64,
    },
    /// The level that a gauge has recorded.
    Measured {
        level: Formula,
        at: Point,
    },
}

fn usual_gamma() -> f64 {
    3.3
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Maker {
    /// Forces in the water make the wave.
    #[default]
    Zone,
    Piston {
        wall: String,
    },
    /// It is hinged at the bed.
    Flap {
        wall: String,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Absorber {
    /// Towards the end that absorbs. Without one it is x.
    #[serde(default)]
    pub direction: Option<Point>,
    #[serde(default)]
    pub length: Option<f64>,
}

/// The unit vector that a `direction` stands for.
pub fn heading(direction: &Option<Point>) -> DVec3 {
    direction.as_ref().map_or(DVec3::X, |direction| direction.vector().normalize_or_zero())
}

impl Maker {
    /// The name of the wall that it moves.
    pub fn paddle(&self) -> Option<&str> {
        match self {
            Self::Zone => None,
            Self::Piston { wall } | Self::Flap { wall } => Some(wall),
        }
    }
}
