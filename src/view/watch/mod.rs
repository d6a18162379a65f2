//! `--watch`: the report's page, served while the run goes on.
//!
//! The solver only leaves its latest state on a board. Everything else is done when a browser asks, on that
//! request's thread.

mod server;
mod site;

pub use server::Port;

use crate::error::Result;
use crate::output::summary::Summary;
use crate::snapshot::Snapshot;
use server::Server;
use site::{Board, LiveRun};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The least time from one update to the next.
const INTERVAL: Duration = Duration::from_secs(1);
/// The solver steps for this many times as long as it takes to copy its state for the page.
const STEPPING_SHARE: u32 = 100;
/// A page that has asked within this time is taken to be open.
const ATTENTION: Duration = Duration::from_secs(3);

pub struct Watch {
    run: Arc<LiveRun>,
    server: Server,
}

impl Watch {
    /// `summary` has the facts that are known at the start.
    pub fn start(port: Port, folder: &Path, summary: Summary) -> Result<Self> {
        let run = Arc::new(LiveRun::new(folder, summary)?);
        Ok(Self { server: port.serve(run.clone())?, run })
    }

    pub fn url(&self) -> String {
        format!("http://{}/", self.server.address)
    }

    pub fn note_progress(&self, time: f64, steps: u64, solver_seconds: f64) {
        let summary = &mut self.run.board().summary;
        (summary.time, summary.steps, summary.solver_seconds) = (time, steps, solver_seconds);
    }

    /// Whether a page is open, and a copy of the state is due.
    pub fn wants_state(&self) -> bool {
        let board = self.run.board();
        is_watched(&board) && Instant::now() >= board.next_copy
    }

    /// `cost` is how long the solver took to copy it.
    pub fn show(&self, snapshot: Arc<Snapshot>, cost: Duration) {
        let mut board = self.run.board();
        (board.latest, board.next_copy) =
            (Some(snapshot), Instant::now() + INTERVAL.max(cost * STEPPING_SHARE));
    }

    /// Follows the writing of all results. A page that is open gets a moment to learn how the run ended.
    pub fn finish(self) {
        self.run.board().has_ended = true;
        let (started, is_watched) = (Instant::now(), is_watched(&self.run.board()));
        let is_owed = || !self.run.board().is_end_told || self.server.is_answering();
        while is_watched && is_owed() && started.elapsed() < ATTENTION {
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

fn is_watched(board: &Board) -> bool {
    board.last_asked.is_some_and(|asked| asked.elapsed() < ATTENTION)
}
