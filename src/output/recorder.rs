//! Writes a run's results, on a thread of its own while the solver goes on.

use super::checkpoint::{self, Header};
use super::folder::{self, Folder};
use super::history::{self, DENSITY_TOLERANCE, Totals};
use super::sampler::Sampler;
use super::summary::{Status, Summary};
use super::{frames, samples};
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::setup::Setup;
use crate::snapshot::Snapshot;
use crate::view::report::Report;
use glam::DVec3;
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A state, and what to write of it.
pub struct Entry {
    pub snapshot: Snapshot,
    /// A row of the history, with the force on each wall.
    pub row: Option<Vec<DVec3>>,
    pub frame: bool,
    pub checkpoint: bool,
    pub next_row: u64,
    pub solver_seconds: f64,
}

pub struct Recorder {
    folder: Folder,
    setup: Arc<Setup>,
    header: Header,
    summary: Summary,
    history: File,
    /// The last state that was recorded in full.
    latest: Option<Snapshot>,
    report: Report,
    next_report: Instant,
}

impl Recorder {
    /// Takes the folder back to what the header's ledger says was written.
    pub fn open(
        folder: Folder,
        setup: Arc<Setup>,
        mut header: Header,
        summary: Summary,
        columns: &[String],
    ) -> Result<Self> {
        let (path, ledger) = (folder.path.join(folder::HISTORY), &mut header.ledger);
        let unwritable = |cause| Error::writing(&path, cause);
        if path.metadata().map_or(0, |metadata| metadata.len()) < ledger.history_bytes {
            return Err(Error::in_file(
                &path,
                "it is missing, or shorter than at the checkpoint. Restore it, or start again with --overwrite",
            ));
        }
        let mut history =
            File::options().create(true).write(true).truncate(false).open(&path).map_err(unwritable)?;
        history
            .set_len(ledger.history_bytes)
            .and_then(|()| history.seek(SeekFrom::End(0)))
            .map_err(unwritable)?;
        let is_new = ledger.history_bytes == 0;
        let report = Report::new(&folder.path, &setup.scene);
        let mut recorder = Self {
            folder,
            setup,
            header,
            summary,
            history,
            latest: None,
            report,
            next_report: Instant::now(),
        };
        if is_new {
            recorder.append(&history::header(columns))?;
        }
        recorder.write_lists()?;
        recorder
            .folder
            .rewind(&recorder.setup.scene.sample_names(), recorder.header.ledger.frame_times.len())?;
        Ok(recorder)
    }

    fn append(&mut self, line: &[u8]) -> Result<()> {
        let written = &mut self.header.ledger.history_bytes;
        if let Err(cause) = self.history.write_all(line) {
            // No half row is left behind, if the disk allows even that.
            let _ = self.history.set_len(*written);
            return Err(Error::writing(&self.folder.path.join(folder::HISTORY), cause));
        }
        *written += line.len() as u64;
        Ok(())
    }

    /// Returns a warning to show, if this entry gave rise to one.
    pub fn record(&mut self, entry: Entry) -> Result<Option<String>> {
        let (snapshot, mut warning) = (entry.snapshot, None);
        let step = Some(snapshot.clock.step);
        if let Some(wall_forces) = &entry.row {
            let totals = Totals::of(&self.setup.scene, &snapshot);
            self.append(history::row(&self.setup.scene, &snapshot, &totals, wall_forces).as_bytes())?;
            self.header.ledger.row_step = step;
            if totals.strays > 0 && self.header.ledger.warnings.is_empty() {
                warning = Some(density_warning(&snapshot, &totals));
                self.header.ledger.warnings.extend(warning.clone());
            }
        }
        if entry.frame {
            self.write_frame(&snapshot)?;
            self.header.ledger.frame_step = step;
        }
        self.header.clock = snapshot.clock;
        (self.header.ledger.next_row, self.header.ledger.solver_seconds) =
            (entry.next_row, entry.solver_seconds);
        self.latest = Some(snapshot);
        if entry.checkpoint {
            self.write_checkpoint()?;
        }
        if Instant::now() >= self.next_report {
            let started = Instant::now();
            self.write_overview()?;
            self.next_report = Instant::now() + Duration::from_secs(15).max(100 * started.elapsed());
        }
        Ok(warning)
    }

    fn write_frame(&mut self, snapshot: &Snapshot) -> Result<()> {
        let (path, frame) = (&self.folder.path, self.header.ledger.frame_times.len());
        frames::write_fluid(&path.join(frames::fluid_file(frame)), snapshot)?;
        frames::write_walls(path, snapshot, frame)?;
        let sampler = std::cell::LazyCell::new(|| Sampler::new(snapshot));
        self.setup
            .scene
            .samples
            .iter()
            .try_for_each(|sample| samples::write(path, sample, &sampler, frame))?;
        self.report.remember(frame, snapshot);
        // The lists come last, so that they never name a file that is not whole.
        self.header.ledger.frame_times.push(snapshot.time);
        self.write_lists()
    }

    fn write_lists(&self) -> Result<()> {
        let times = &self.header.ledger.frame_times;
        frames::write_lists(&self.folder.path, &self.setup, times)?;
        samples::write_lists(&self.folder.path, &self.setup.scene.samples, times)
    }

    fn write_checkpoint(&self) -> Result<()> {
        // The checkpoint vouches for the history, which must reach the disk first.
        self.history
            .sync_all()
            .map_err(|cause| Error::writing(&self.folder.path.join(folder::HISTORY), cause))?;
        self.latest.iter().try_for_each(|latest| {
            checkpoint::write(&self.folder.path.join(folder::CHECKPOINT), &self.header, &latest.state)
        })
    }

    /// The summary and the report.
    fn write_overview(&mut self) -> Result<()> {
        let (summary, Header { ledger, clock, .. }) = (&mut self.summary, &self.header);
        summary.steps = clock.step;
        summary.time =
            self.latest.as_ref().map_or(clock.time() * self.setup.model.units.time(), Snapshot::time);
        summary.frames = ledger.frame_times.len();
        summary.solver_seconds = ledger.solver_seconds;
        summary.particle_steps_per_second =
            summary.particles as f64 * clock.step as f64 / ledger.solver_seconds.max(1e-9);
        summary.warnings = [&self.setup.warnings[..], &ledger.warnings].concat();
        folder::write_atomically(&self.folder.path.join(folder::SUMMARY), |file| {
            serde_json::to_writer_pretty(&mut *file, summary)?;
            writeln!(file)
        })?;
        self.report.write()
    }

    /// Saves the last state, and records how the run ended. After a failed write, the state is not
    /// saved, because the ledger may be ahead of the files.
    pub fn finish(mut self, written: Result<()>, solved: Result<()>) -> Result<Summary> {
        let mut outcome = written.and_then(|()| self.write_checkpoint()).and(solved);
        if let (Err(error), Some(latest)) = (&outcome, &self.latest)
            && error.kind() == ErrorKind::BlowUp
        {
            let path = self.folder.path.join(folder::LAST_GOOD);
            let saved = frames::write_fluid(&path, latest).map(|()| {
                format!("The last good state, at t = {} s, is in {}.", rounded(latest.time), path.display())
            });
            outcome = Err(error.clone().with_note(saved.unwrap_or_else(|error| error.to_string())));
        }
        self.summary.error = outcome.as_ref().err().map(Error::to_string);
        self.summary.status = match outcome.as_ref().map_err(Error::kind) {
            Ok(()) => Status::Done,
            Err(ErrorKind::Interrupted) => Status::Interrupted,
            Err(_) => Status::Failed,
        };
        let overview = self.write_overview();
        outcome.and(overview).map(|()| self.summary)
    }
}

fn density_warning(snapshot: &Snapshot, totals: &Totals) -> String {
    format!(
        "density strayed over {}% from rest, first at t = {} s, by {:.1}% in {} of {} particles. A brief impact does little harm; if max_density_error stays high in history.csv, add --set numerics.sound_speed={}.",
        100.0 * DENSITY_TOLERANCE,
        rounded(snapshot.time),
        100.0 * totals.max_density_error,
        totals.strays,
        snapshot.model.fluid_count,
        rounded(2.0 * snapshot.model.units.speed),
    )
}
