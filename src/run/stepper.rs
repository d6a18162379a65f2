//! The solver's side of a run: it steps, and sends rows and states to the thread that writes.

use super::progress::{Console, Progress};
use super::recorder::{Entry, Recorder, Saved};
use crate::audit::{self, Audit, Law};
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::options::Options;
use crate::output::checkpoint::Ledger;
use crate::output::history::Row;
use crate::output::logged;
use crate::output::schedule::Schedule;
use crate::simulation::Simulation;
use crate::snapshot::Pending;
use crate::solver::gpu::LOG_ROWS;
use crate::solver::measure::instruments::Logged;
use crate::view::watch::Watch;
use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, TrySendError};
use std::time::Instant;

pub struct Stepper<'a> {
    simulation: Simulation,
    schedule: Schedule,
    last_step: u64,
    outbox: Outbox<'a>,
    watch: Option<&'a Watch>,
    /// The laws that the user has been told are broken.
    told: Vec<Law>,
}

pub enum Writer<'a> {
    Thread(SyncSender<Entry>),
    /// Several processes write together, and their messages must keep one order with the solver's.
    Here(&'a mut Recorder),
}

/// Its ledger tracks what has been sent to be written, or is waiting to be.
pub struct Outbox<'a> {
    writer: Writer<'a>,
    ledger: Ledger,
    rows: Vec<Row>,
    /// The latest, until it is sent.
    audit: Option<Audit>,
    /// From a back end that measures its own rows: the last state that was read, and the next row and the audit then.
    last_read: Option<(Pending, u64, Audit)>,
    /// Since the run was opened; see `WallSeconds`.
    copying_seconds: f64,
}

impl<'a> Outbox<'a> {
    pub fn new(writer: Writer<'a>, ledger: Ledger) -> Self {
        Self { writer, ledger, rows: Vec::new(), audit: None, last_read: None, copying_seconds: 0.0 }
    }

    fn entry(&mut self, saved: Option<Saved>) -> Entry {
        let Ledger { next_row, solver_seconds, .. } = self.ledger;
        Entry {
            rows: std::mem::take(&mut self.rows),
            saved,
            audit: self.audit.take(),
            next_row,
            solver_seconds,
            copying_seconds: self.copying_seconds,
        }
    }

    /// Waits until the writer takes it. If the writer has failed, its error is the one reported.
    fn send(&mut self, saved: Option<Saved>) -> Result<()> {
        let entry = self.entry(saved);
        match &mut self.writer {
            Writer::Thread(sender) => {
                sender.send(entry).map_err(|_| Error::failed("results could not be written"))
            }
            Writer::Here(recorder) => recorder.record(entry),
        }
    }

    /// Rows wait for a later turn if the writer is busy.
    fn offer_rows(&mut self) -> Result<()> {
        let Writer::Thread(sender) = &self.writer else { return self.send(None) };
        match sender.clone().try_send(self.entry(None)) {
            Ok(()) => Ok(()),
            Err(TrySendError::Full(entry)) => {
                (self.rows, self.audit) = (entry.rows, entry.audit);
                Ok(())
            }
            Err(TrySendError::Disconnected(_)) => self.send(None),
        }
    }
}

impl<'a> Stepper<'a> {
    pub fn new(
        simulation: Simulation,
        schedule: Schedule,
        last_step: u64,
        outbox: Outbox<'a>,
        watch: Option<&'a Watch>,
    ) -> Self {
        Self { simulation, schedule, last_step, outbox, watch, told: Vec::new() }
    }

    /// Steps to the end, or until `stop` is set. `options` are those that the simulation was started with.
    pub fn run(mut self, options: &Options, console: &Console, stop: &AtomicBool) -> Result<()> {
        let outcome = self.step_to_end(console, stop);
        // The last steps count too, but a resumed run must not see a reading that an unbroken one lacks.
        let audit =
            if outcome.is_ok() { self.simulation.audit_now()? } else { self.simulation.audit.clone() };
        let has_run_away = audit.runaway().is_some();
        self.report(audit, console)?;
        // A device that is lost or a disk that is full has its own error.
        let sent = self.outbox.send(None);
        match outcome.and(sent) {
            Err(error) if error.kind() == ErrorKind::BlowUp && !has_run_away => {
                // If this fails, the last frame or checkpoint is still there.
                let _ = self.retrace(options, console, stop);
                Err(error)
            }
            other => other,
        }
    }

    /// Passes an audit on, and warns at once of each law that is newly broken.
    fn report(&mut self, audit: Audit, console: &Console) -> Result<()> {
        let known = self.told.len();
        for (law, reason) in audit.broken() {
            if !self.told.contains(&law) {
                self.told.push(law);
                console.warn(&audit::warning(reason));
            }
        }
        self.outbox.audit = Some(audit);
        if self.told.len() > known { self.outbox.send(None) } else { Ok(()) }
    }

    fn step_to_end(&mut self, console: &Console, stop: &AtomicBool) -> Result<()> {
        let scene = self.simulation.setup.scene.clone();
        let (mut progress, mut last_checkpoint) = (Progress::new(console, self.share()), Instant::now());
        loop {
            let (row, step) = (self.outbox.ledger.next_row, self.simulation.steps());
            let row_time = self.schedule.time(row);
            let is_due = last_checkpoint.elapsed().as_secs_f64() >= scene.output.checkpoint_seconds;
            let wishes = [stop.load(Ordering::Relaxed), is_due];
            let [stops, is_due] = self.simulation.comm().reduce(wishes, |a, b| [a[0] | b[0], a[1] | b[1]]);
            if self.simulation.has_reached(row_time) {
                self.outbox.ledger.next_row += 1;
                self.save(row_time, true, self.schedule.is_frame(row), false)?;
                continue;
            } else if self.simulation.has_reached(scene.end_time) || step >= self.last_step {
                let is_end = (self.simulation.time() / scene.end_time - 1.0).abs() < 1e-13;
                let time = if is_end { scene.end_time } else { self.simulation.time() };
                return self.save(time, true, self.schedule.has_frames(), false);
            } else if stops {
                self.save(self.simulation.time(), false, false, false)?;
                let message = format!("interrupted at t = {} s", rounded(self.simulation.time()));
                return Err(Error::new(ErrorKind::Interrupted, message));
            } else if is_due {
                self.save(self.simulation.time(), false, false, true)?;
                last_checkpoint = Instant::now();
            } else if self.outbox.last_read.is_none() && self.simulation.measures_rows() {
                self.save(self.simulation.time(), false, false, false)?;
            }
            if let Err(error) = self.simulation.make_room() {
                // If the device is lost, the last checkpoint is still there.
                let _ = self.save(self.simulation.time(), false, false, false);
                return Err(error);
            }
            self.advance(scene.end_time)?;
            self.report(self.simulation.audit.clone(), console)?;
            progress.show(self.share(), self.simulation.time(), self.simulation.steps());
            self.tell_watch()?;
        }
    }

    fn tell_watch(&mut self) -> Result<()> {
        let Some(watch) = self.watch else { return Ok(()) };
        watch.note_progress(
            self.simulation.time(),
            self.simulation.steps(),
            self.outbox.ledger.solver_seconds,
        );
        if self.simulation.comm().is_alone() && watch.wants_state() {
            self.read_state(self.simulation.time())?;
        }
        Ok(())
    }

    /// Any page that watches gets it too, unless it is only one process's part.
    fn read_state(&mut self, time: f64) -> Result<Pending> {
        let started = Instant::now();
        let snapshot = self.simulation.begin_snapshot(time)?;
        if let Some(watch) = self.watch.filter(|_| self.simulation.comm().is_alone()) {
            watch.show(snapshot.get()?, started.elapsed());
        }
        self.outbox.copying_seconds += started.elapsed().as_secs_f64();
        Ok(snapshot)
    }

    /// One burst of steps, which goes no further than the next frame.
    fn advance(&mut self, end_time: f64) -> Result<()> {
        let (first, schedule) = (self.outbox.ledger.next_row, self.schedule);
        let stops: Vec<f64> = (first..first + LOG_ROWS as u64)
            .take_while(|row| *row == first || !schedule.is_frame(row - 1))
            .map(|row| schedule.time(row))
            .take_while(|time| *time <= end_time)
            .collect();
        let (steps, started, mut rows) =
            (self.last_step - self.simulation.steps(), Instant::now(), Vec::new());
        let outcome = if stops.is_empty() {
            self.simulation.advance_towards(end_time, steps)
        } else {
            self.simulation.advance_through(&stops, steps, &mut rows)
        };
        self.outbox.ledger.solver_seconds += started.elapsed().as_secs_f64();
        for (time, logged) in stops.iter().zip(&rows) {
            self.outbox.ledger.next_row += 1;
            self.queue(*time, logged);
        }
        outcome?;
        match rows.len().checked_sub(1) {
            Some(last) if schedule.is_frame(first + last as u64) => {
                self.save(stops[last], false, true, false)
            }
            _ if self.outbox.rows.is_empty() => Ok(()),
            _ => self.outbox.offer_rows(),
        }
    }

    fn queue(&mut self, time: f64, logged: &Logged) {
        let setup = &self.simulation.setup;
        self.outbox.ledger.row_step = Some(logged.step);
        self.outbox.rows.push(logged::row(&setup.scene, &setup.model, time, logged));
    }

    fn share(&self) -> f64 {
        let by_time = self.simulation.time() / self.simulation.setup.scene.end_time;
        by_time.max(self.simulation.steps() as f64 / self.last_step as f64)
    }

    /// Reads the state and sends it. No step gets a second row or frame.
    fn save(&mut self, time: f64, row: bool, frame: bool, checkpoint: bool) -> Result<()> {
        let (step, ledger) = (self.simulation.steps(), &mut self.outbox.ledger);
        let mut row = row && ledger.row_step.replace(step) != Some(step);
        let frame = frame && ledger.frame_step.replace(step) != Some(step);
        if row && let Some(logged) = self.simulation.measure()? {
            self.queue(time, &logged);
            row = false;
        }
        let row = row.then(|| self.simulation.wall_loads()).transpose()?;
        let snapshot = self.read_state(time)?;
        if self.simulation.measures_rows() {
            self.outbox.last_read =
                Some((snapshot.clone(), self.outbox.ledger.next_row, self.simulation.audit.clone()));
        }
        let (sharing, gpu) =
            (self.simulation.meter.read(self.simulation.comm()), self.simulation.device_costs());
        let audit = self.simulation.audit.clone();
        self.outbox.send(Some(Saved { snapshot, row, frame, checkpoint, audit, sharing, gpu }))
    }

    /// After a blow-up, finds the state at the last row, which was never read. Runs repeat exactly, so it
    /// steps there again from the last state that was.
    fn retrace(self, options: &Options, console: &Console, stop: &AtomicBool) -> Result<()> {
        let Self { simulation, schedule, mut outbox, .. } = self;
        let Some((known, first, audit)) =
            outbox.last_read.take().filter(|(_, row, _)| *row < outbox.ledger.next_row)
        else {
            return Ok(());
        };
        let (setup, known) = (simulation.setup.clone(), known.get()?);
        drop(simulation);
        console.say(&format!("Going back to t = {} s, to find the last good state.", rounded(known.time)));
        let mut simulation =
            Simulation::start(setup, Cow::Borrowed(&known.state), Some((known.clock, None)), options)?;
        simulation.audit = audit;
        for time in (first..outbox.ledger.next_row).map(|row| schedule.time(row)) {
            while !simulation.has_reached(time) {
                if stop.load(Ordering::Relaxed) {
                    return Ok(());
                }
                simulation.advance_towards(time, u64::MAX)?;
            }
        }
        let snapshot = simulation.begin_snapshot(schedule.time(outbox.ledger.next_row - 1))?;
        let (gpu, audit) = (simulation.device_costs(), simulation.audit);
        outbox.send(Some(Saved {
            snapshot,
            row: None,
            frame: false,
            checkpoint: false,
            audit,
            sharing: None,
            gpu,
        }))
    }
}
