//! One process's part of a run that several share.
//!
//! Each has a region. It works on the particles that begin a step there, and keeps copies of those around
//! it: ghosts. A ghost drifts as its original does, is sent its stress after the first sweep, and is sent whole
//! after the second. One that is not sent again is dropped, so a particle passes from one process to the next with
//! no message of its own.

use super::region::Region;
use super::{SUPPORT_QUANTA, Space};
use crate::communicator::Communicator;
use serde::{Deserialize, Serialize};

/// The values of the field `ghost`. It is zero for a particle that this process answers for, and for a copy that
/// has just been sent. A copy that has drifted since is stale, and one that the host has loaded is fresh.
pub const STALE: f32 = 1.0;
pub const FRESH: f32 = -1.0;

/// How far a particle and a ghost may close on each other in a step. At a tenth of the speed of sound, they
/// take a quarter of this.
const MARGIN: i32 = SUPPORT_QUANTA / 4;
/// How far beyond the ghosts walls are kept, for the sake of their guard.
pub const WALL_REACH: i32 = SUPPORT_QUANTA + MARGIN;

/// The balance is judged at multiples of this many steps, so that a run repeats however it is stopped.
pub const BALANCE_INTERVAL: u64 = 16;
/// By how much the imbalance may grow before space is divided again.
const TOLERATED_IMBALANCE: f64 = 0.06;
/// In particles. Dividing again costs as much as many steps of so few.
const NEGLIGIBLE_LOAD: f64 = 500.0;

/// The particles that processes work on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Load {
    pub fullest: f64,
    pub mean: f64,
}

impl Load {
    pub fn of(counts: &[usize]) -> Self {
        let fullest = counts.iter().max().map_or(0.0, |count| *count as f64);
        Self { fullest, mean: counts.iter().sum::<usize>() as f64 / counts.len() as f64 }
    }

    pub fn imbalance(&self) -> f64 {
        (self.fullest - self.mean) / (self.mean + NEGLIGIBLE_LOAD)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Division {
    /// The region of each process. They fill space.
    pub regions: Vec<Region>,
    /// The extent of the particles when it was made.
    pub extent: Region,
    pub imbalance: f64,
}

impl Division {
    pub fn is_outgrown(&self, load: Load) -> bool {
        load.imbalance() > self.imbalance + TOLERATED_IMBALANCE
    }
}

#[derive(Clone)]
pub struct Share {
    pub division: Division,
    pub own: Region,
    /// No particle in it is a ghost elsewhere.
    pub inner: Region,
    /// How far ghosts lie from a region.
    pub reach: i32,
    /// The processes that trade ghosts with this one.
    pub peers: Vec<usize>,
}

impl Share {
    /// A particle feels wall particles within a support, and they take their stress from fluid within another.
    pub fn reach(has_walls: bool) -> i32 {
        SUPPORT_QUANTA * (1 + i32::from(has_walls)) + MARGIN
    }

    pub fn new(division: Division, comm: &Communicator, space: &Space, has_walls: bool) -> Self {
        let (own, reach) = (division.regions[comm.rank()], Self::reach(has_walls));
        let is_peer = |other: &usize| {
            *other != comm.rank() && own.is_near(space, &division.regions[*other], reach + SUPPORT_QUANTA)
        };
        let peers = (0..comm.size()).filter(is_peer).collect();
        Self { own, inner: own.shrunk(space, reach), reach, peers, division }
    }

    /// Whether a wall particle here may be within the support of one of this process's own.
    #[inline]
    pub fn feels(&self, space: &Space, position: [i32; 3]) -> bool {
        self.own.holds(position) || self.own.reaches(space, position, SUPPORT_QUANTA + MARGIN)
    }

    /// Whether a particle here is a ghost of that process.
    #[inline]
    pub fn is_wanted(&self, space: &Space, peer: usize, position: [i32; 3]) -> bool {
        self.division.regions[peer].reaches(space, position, self.reach)
    }
}
