//! When rows of the history and frames fall. It is fixed when a run starts, and goes on at the same
//! pace if the run is resumed to a later time.

use crate::scene::Definition;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Schedule {
    /// `rows` intervals take this many seconds.
    span: f64,
    rows: u64,
    /// Zero if there are no frames.
    rows_per_frame: u64,
}

impl Schedule {
    pub fn new(scene: &Definition) -> Self {
        let (frames, rows) =
            (u64::from(scene.output.frames), u64::from(scene.output.history_rows.unwrap_or(1)));
        let rows_per_frame = if frames == 0 { 0 } else { rows.div_ceil(frames) };
        Self { span: scene.end_time, rows: rows.max(frames * rows_per_frame), rows_per_frame }
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    pub fn is_sound(&self) -> bool {
        self.span > 0.0 && self.rows > 0
    }

    /// To 14 digits, so that a frame at 0.3 s is not listed at 0.30000000000000004.
    pub fn time(&self, row: u64) -> f64 {
        let exact = self.span * row as f64 / self.rows as f64;
        if row == self.rows { self.span } else { format!("{exact:.13e}").parse().unwrap_or(exact) }
    }

    pub fn has_frames(&self) -> bool {
        self.rows_per_frame > 0
    }

    pub fn is_frame(&self, row: u64) -> bool {
        self.has_frames() && row.is_multiple_of(self.rows_per_frame)
    }

    pub fn frames_until(&self, time: f64) -> f64 {
        if self.has_frames() { time / self.time(self.rows_per_frame) } else { 0.0 }
    }
}
