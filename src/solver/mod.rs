//! The three back ends, and what they share.
//!
//! Each takes the same leapfrog step, whose phases `phases.rs` lists. `reference` is the plainest statement of them.

pub mod boundaries;
pub mod cpu;
pub mod decomposition;
pub mod gpu;
pub mod host;
pub mod measure;
pub mod model;
pub mod phases;
pub mod reference;
pub mod regrading;
pub mod space;
pub mod state;
pub mod test_scenes;
pub mod units;

#[cfg(test)]
pub mod tests;

use crate::error::Result;
use crate::physics::reaction::Reaction;
use crate::physics::rigid::FreeState;
use host::step::Fault;
use measure::instruments::Logger;
use model::Model;
use serde::{Deserialize, Serialize};
use state::clock::Clock;
use state::fields::State;
use std::sync::Arc;

/// The clock aims at most this many steps ahead, so that an f32 counts the time left precisely.
pub const STEPS_AHEAD: f64 = 1000.0;

/// Finishes the reading of a state, on any thread.
pub type PendingState = Box<dyn FnOnce() -> Result<State> + Send>;

/// What a run has asked of a GPU, since it began or was resumed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct DeviceCosts {
    /// How the scene is laid out on it.
    pub form: String,
    pub memory_bytes: u64,
    pub compiling_seconds: f64,
    /// The times that its buffers were made anew, for more particles or another region.
    pub rebuilds: usize,
    /// After the start.
    pub pipelines_compiled_again: usize,
    /// By the host.
    pub bytes_read: u64,
}

pub trait Solver: Send {
    /// Finds the forces on the starting state, by a step of no length.
    fn prime(&mut self, clock: &mut Clock) -> Result<Option<Fault>>;

    /// Steps towards the clock's target, at least once and at most `steps` times.
    fn advance(&mut self, clock: &mut Clock, steps: u32) -> Result<Option<Fault>>;

    /// Grows whatever the next steps may outgrow. After an error, the back end is as it was.
    fn make_room(&mut self, _clock: &Clock) -> Result<()> {
        Ok(())
    }

    /// Goes on with these particles in place of its own.
    fn replace(&mut self, state: &State, clock: &Clock) -> Result<()>;

    /// The same in another region of space, if it has anything that is worth keeping.
    fn adopt(&mut self, _model: &Arc<Model>, _state: &State, _clock: &Clock) -> Option<Result<()>> {
        None
    }

    /// Splits and merges rings, and sets the time of the next look.
    fn regrade(&mut self, model: &Model, clock: &mut Clock) -> Result<()> {
        regrading::on_host(self, model, clock)
    }

    fn state(&mut self) -> Result<State>;

    /// The present state, which may go on arriving while further steps are taken.
    fn begin_state(&mut self) -> Result<PendingState> {
        let state = self.state()?;
        Ok(Box::new(move || Ok(state)))
    }

    fn costs(&self) -> Option<DeviceCosts> {
        None
    }

    /// As in `State`.
    fn bodies(&mut self) -> Result<Vec<FreeState>> {
        Ok(self.state()?.bodies)
    }

    /// The fluid's force on each wall particle in the last step.
    fn reactions(&mut self) -> Result<Vec<Reaction>>;

    /// Like `advance`, and returns the seconds spent in each stage, if the device can tell.
    fn profile(&mut self, _clock: &mut Clock, _steps: u32) -> Result<Vec<(&'static str, f64)>> {
        Ok(Vec::new())
    }

    /// What each term has done since the start, if the back end keeps that.
    fn term_budgets(&self) -> Option<&reference::budgets::TermBudgets> {
        None
    }

    /// The back end again, if it measures the history's rows itself.
    fn logger(&mut self) -> Option<&mut dyn Logger> {
        None
    }
}
