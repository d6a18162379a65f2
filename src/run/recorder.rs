//! Writes a run's results, on a thread of its own while the solver goes on. Of several processes, each writes its
//! own particles, and the leader writes the rest.

use super::history_file;
use crate::audit::{self, Audit, Law, Verdict};
use crate::communicator::Communicator;
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::output::checkpoint::{self, Header, Ledger};
use crate::output::folder::{self, Folder};
use crate::output::history::{self, Row};
use crate::output::sampler::Sampler;
use crate::output::summary::{Status, Summary};
use crate::output::{centers, frames, pieces, samples, surface};
use crate::setup::Setup;
use crate::snapshot::{Pending, Snapshot};
use crate::solver::DeviceCosts;
use crate::solver::decomposition::costs::Sharing;
use crate::view::report::Report;
use glam::DVec3;
use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What the solver has found since the last entry.
pub struct Entry {
    /// The rows that the back end measured itself.
    pub rows: Vec<Row>,
    pub saved: Option<Saved>,
    /// What the summary is to say, if that is news.
    pub audit: Option<Audit>,
    pub next_row: u64,
    pub solver_seconds: f64,
    pub copying_seconds: f64,
}

/// A state, and what to write of it.
pub struct Saved {
    pub snapshot: Pending,
    /// A row of the history, with the loads that its probes measure.
    pub row: Option<Vec<DVec3>>,
    pub frame: bool,
    pub checkpoint: bool,
    /// As it was at that step, for a run that is resumed from there.
    pub audit: Audit,
    pub sharing: Option<Sharing>,
    pub gpu: Option<DeviceCosts>,
}

pub struct Recorder {
    folder: Folder,
    setup: Arc<Setup>,
    header: Header,
    summary: Summary,
    comm: Communicator,
    /// The leader's.
    history: Option<File>,
    /// The last state that was recorded in full, and what had been written by then.
    latest: Option<(Arc<Snapshot>, Ledger)>,
    /// The last of those states from before the audit found energy from nowhere.
    last_good: Option<Arc<Snapshot>>,
    audit: Audit,
    /// What stopped a run that blew up.
    blow_up: Option<String>,
    /// The warnings that were known before the first step.
    first_warnings: Vec<String>,
    report: Report,
    next_report: Instant,
    opened: Instant,
    /// Whether a state failed to arrive from the device. All that was written is then still sound.
    is_state_lost: bool,
}

impl Recorder {
    /// Takes the folder back to what the header's ledger says was written.
    pub fn open(
        folder: Folder,
        setup: Arc<Setup>,
        mut header: Header,
        mut summary: Summary,
        columns: &[String],
        opened: Instant,
    ) -> Result<Self> {
        let (comm, written) = (setup.model.comm.clone(), header.ledger.history_bytes);
        let reopen =
            || history_file::reopen(&folder.path.join(folder::HISTORY), &mut header.ledger, columns.len());
        let history = comm.leads().then(reopen).transpose()?;
        let report = Report::new(&folder.path, &setup.scene);
        (summary.steps, summary.time) = (header.clock.step, header.clock.time() * setup.model.units.time());
        let mut recorder = Self {
            first_warnings: summary.warnings.clone(),
            audit: header.ledger.audit.clone().unwrap_or_default(),
            last_good: None,
            blow_up: None,
            folder,
            setup,
            header,
            summary,
            history,
            comm,
            latest: None,
            report,
            next_report: Instant::now(),
            opened,
            is_state_lost: false,
        };
        if written == 0 {
            recorder.header.ledger.has_audited_columns = true;
            recorder.header.ledger.has_holding_columns = true;
            recorder.append(&history::header(columns))?;
        }
        if recorder.comm.leads() {
            recorder.write_lists()?;
            centers::rewind(&recorder.folder.path, recorder.header.ledger.frame_times.last().copied())?;
            let series = folder::series_stems(&recorder.setup.scene);
            let has_made_energy = recorder.audit.has_broken(Law::Energy);
            recorder.folder.rewind(&series, recorder.header.ledger.frame_times.len(), has_made_energy)?;
            if !recorder.comm.is_alone() {
                folder::create(&recorder.folder.path.join(folder::PIECES))?;
            }
        }
        recorder.comm.meet();
        Ok(recorder)
    }

    fn append(&mut self, line: &[u8]) -> Result<()> {
        let (Some(history), written) = (&mut self.history, &mut self.header.ledger.history_bytes) else {
            return Ok(());
        };
        if let Err(cause) = history.write_all(line) {
            // No half row is left behind, if the disk allows even that.
            let _ = history.set_len(*written);
            return Err(Error::writing(&self.folder.path.join(folder::HISTORY), cause));
        }
        *written += line.len() as u64;
        Ok(())
    }

    pub fn record(&mut self, entry: Entry) -> Result<()> {
        self.write(entry).inspect_err(|error| self.comm.fail(error))
    }

    fn write(&mut self, entry: Entry) -> Result<()> {
        entry.rows.iter().try_for_each(|row| self.write_row(row))?;
        let seconds = &mut self.summary.wall_seconds;
        seconds.stepping += entry.solver_seconds - self.header.ledger.solver_seconds;
        seconds.copying = entry.copying_seconds;
        (self.header.ledger.next_row, self.header.ledger.solver_seconds) =
            (entry.next_row, entry.solver_seconds);
        if let Some(Saved { snapshot, row, frame, checkpoint, audit, sharing, gpu }) = entry.saved {
            let snapshot = snapshot.get().inspect_err(|_| self.is_state_lost = true)?;
            (self.summary.sharing, self.summary.gpu) = (sharing, gpu);
            if let Some(wall_loads) = row {
                self.write_row(&Row::of(&self.setup.scene, &snapshot, &wall_loads))?;
            }
            if frame {
                self.write_frame(&snapshot)?;
                self.header.ledger.frame_step = Some(snapshot.clock.step);
            }
            (self.summary.steps, self.summary.time) = (snapshot.clock.step, snapshot.time);
            if !audit.has_broken(Law::Energy) {
                self.last_good = Some(snapshot.clone());
            }
            self.header.ledger.audit = Some(audit);
            self.latest = Some((snapshot, self.header.ledger.clone()));
            if checkpoint {
                self.write_checkpoint()?;
            }
        }
        let broken = self.audit.broken().count();
        self.audit = entry.audit.unwrap_or(std::mem::take(&mut self.audit));
        if Instant::now() >= self.next_report || self.audit.broken().count() > broken {
            let started = Instant::now();
            self.write_overview()?;
            self.next_report = Instant::now() + Duration::from_secs(15).max(100 * started.elapsed());
        }
        Ok(())
    }

    fn write_row(&mut self, row: &Row) -> Result<()> {
        let ledger = &self.header.ledger;
        self.append(
            row.line(&self.setup.scene, [ledger.has_audited_columns, ledger.has_holding_columns]).as_bytes(),
        )?;
        (self.summary.steps, self.summary.time) = (row.step, row.time);
        let ledger = &mut self.header.ledger;
        let steps = row.step - ledger.row_step.replace(row.step).unwrap_or(row.step);
        ledger.further_work +=
            steps as f64 * (row.totals.present as f64 - self.setup.model.fluid_count as f64);
        ledger.particles_present = Some(row.totals.present);
        ledger.particles_removed = row.totals.removed;
        Ok(())
    }

    fn write_frame(&mut self, snapshot: &Snapshot) -> Result<()> {
        let (path, frame) = (&self.folder.path, self.header.ledger.frame_times.len());
        frames::write_fluid(&path.join(frames::fluid_file(frame)), snapshot)?;
        let wall_file = |wall: usize| frames::wall_file(wall, frame);
        frames::write_walls(path, &self.setup.model, snapshot, frame == 0, &wall_file)?;
        centers::append(path, &self.setup.scene, snapshot)?;
        if self.setup.scene.output.surface {
            surface::write(path, snapshot, frame)?;
        }
        let sampler = std::cell::LazyCell::new(|| Sampler::new(snapshot));
        self.setup
            .scene
            .samples
            .iter()
            .try_for_each(|sample| samples::write(path, sample, &sampler, frame))?;
        self.report.remember(frame, snapshot);
        // The lists come last, so that they never name a file that is not whole.
        self.header.ledger.frame_times.push(snapshot.time);
        if self.comm.leads() { self.write_lists() } else { Ok(()) }
    }

    fn write_lists(&self) -> Result<()> {
        let times = &self.header.ledger.frame_times;
        frames::write_lists(&self.folder.path, &self.setup, times)?;
        if self.setup.scene.output.surface {
            surface::write_times(&self.folder.path, times)?;
        }
        samples::write_lists(&self.folder.path, &self.setup.scene.samples, times)
    }

    fn write_checkpoint(&self) -> Result<()> {
        // The checkpoint vouches for the history, which must reach the disk first.
        self.history
            .iter()
            .try_for_each(File::sync_all)
            .map_err(|cause| Error::writing(&self.folder.path.join(folder::HISTORY), cause))?;
        self.latest.iter().try_for_each(|(latest, ledger)| {
            let division = latest.model.share.as_ref().map(|share| share.division.clone());
            let header =
                Header { clock: latest.clock, ledger: ledger.clone(), division, ..self.header.clone() };
            checkpoint::write(&self.folder.path.join(folder::CHECKPOINT), &header, &latest.state, &self.comm)
        })
    }

    /// The summary and the report.
    fn write_overview(&mut self) -> Result<()> {
        if !self.comm.leads() {
            return Ok(());
        }
        let (summary, ledger) = (&mut self.summary, &self.header.ledger);
        summary.wall_seconds.output = self.opened.elapsed().as_secs_f64() - summary.wall_seconds.stepping;
        summary.frames = ledger.frame_times.len();
        summary.particles_removed = ledger.particles_removed;
        summary.particles_present =
            ledger.particles_present.unwrap_or(summary.particles.saturating_sub(ledger.particles_removed));
        summary.solver_seconds = ledger.solver_seconds;
        summary.particle_steps_per_second = (summary.particles as f64 * summary.steps as f64
            + ledger.further_work)
            / ledger.solver_seconds.max(1e-9);
        (summary.reasons, summary.audit) = (self.audit.reasons(), self.audit.shares());
        let suspicions: Vec<_> = summary.reasons.iter().map(|reason| audit::warning(reason)).collect();
        summary.warnings = [&self.first_warnings[..], &ledger.warnings, &suspicions].concat();
        summary.reasons.extend(self.blow_up.clone().filter(|_| self.audit.runaway().is_none()));
        summary.verdict = Some(Verdict::given(&summary.reasons));
        folder::write_atomically(&self.folder.path.join(folder::SUMMARY), |file| {
            serde_json::to_writer_pretty(&mut *file, summary)?;
            writeln!(file)
        })?;
        self.report.write()
    }

    /// Saves the last state, and records how the run ended. After a failed write, the state is not
    /// saved, because the ledger may be ahead of the files.
    pub fn finish(mut self, written: Result<()>, solved: Result<()>) -> Result<Summary> {
        let (written, solved) = if self.is_state_lost { (Ok(()), written) } else { (written, solved) };
        let mut outcome = written.and_then(|()| self.comm.together(|| self.write_checkpoint())).and(solved);
        self.blow_up =
            outcome.as_ref().err().filter(|error| error.kind() == ErrorKind::BlowUp).map(Error::to_string);
        let latest = self.latest.as_ref().map(|(latest, _)| latest);
        let good = if self.audit.runaway().is_some() { self.last_good.as_ref() } else { latest };
        let path = self.folder.path.join(folder::LAST_GOOD);
        if let (Err(error), Some(latest), Some(_)) = (&outcome, good, &self.blow_up) {
            let save = || {
                frames::write_fluid(&path, latest)?;
                frames::write_walls(
                    &self.folder.path,
                    &self.setup.model,
                    latest,
                    false,
                    &folder::last_good_wall,
                )
            };
            (self.summary.last_good_time, self.summary.failure_place) = (Some(latest.time), error.place());
            let saved = self.comm.together(save).map(|()| {
                format!(
                    "The last good state, at t = {} s, is in {}.",
                    rounded(latest.time),
                    pieces::written(&path).display()
                )
            });
            outcome = Err(error.clone().with_note(saved.unwrap_or_else(|error| error.to_string())));
        } else if let (Err(error), Some(_), true) = (&outcome, &self.blow_up, pieces::written(&path).exists())
        {
            let note = format!("The last good state is still in {}.", pieces::written(&path).display());
            outcome = Err(error.clone().with_note(note));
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
