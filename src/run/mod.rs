//! A run from start or checkpoint to its end, with its results written to a folder.

mod progress;
mod resume;
mod schedule;

pub use progress::Console;
pub use schedule::Schedule;

use crate::error::{Error, ErrorKind, Result, rounded};
use crate::limits;
use crate::output::checkpoint::{self, Header, Ledger};
use crate::output::folder::{self, Folder};
use crate::output::history;
use crate::output::recorder::{Entry, Recorder};
use crate::output::summary::Summary;
use crate::scene::{Problem, Scene};
use crate::setup;
use crate::simulation::{Options, Simulation};
use progress::Progress;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Instant;

pub struct Request {
    pub scene: Scene,
    pub folder: PathBuf,
    pub options: Options,
    /// Stop at this step, counted from the start of the run.
    pub steps: Option<u64>,
    pub resume: bool,
    pub overwrite: bool,
}

/// A run that is ready to step.
pub struct Run {
    pub simulation: Simulation,
    recorder: Recorder,
    schedule: Schedule,
    ledger: Ledger,
    last_step: u64,
}

impl Run {
    /// Nothing in the folder is changed until the scene and the device are known to work.
    pub fn open(request: &Request) -> Result<Self> {
        let Request { scene, options, .. } = request;
        let columns = history::columns(&scene.definition).map_err(|problem| scene.explain(problem))?;
        let path = request.folder.join(folder::CHECKPOINT);
        // A scene with a mistake should leave no folder behind, so a new run is set up first.
        let fresh = (!request.resume || !path.exists()).then(|| setup::prepare(scene)).transpose()?;
        let folder = Folder::lock(&request.folder)?;

        let (mut simulation, mut header) = if let Some((setup, start)) = fresh {
            if request.resume && folder.has_results() {
                return Err(Error::in_file(
                    &path,
                    "there is no checkpoint to resume from; start again with --overwrite",
                ));
            }
            let earlier = folder.claim(setup.scene.sample_names(), request.overwrite || request.resume)?;
            let header = Header {
                scene: setup.scene.to_ron(),
                fingerprint: resume::fingerprint(&setup, &start),
                particles: setup.model.fluid_count,
                has_polymer: setup.model.has_polymer(),
                clock: Default::default(),
                schedule: Schedule::new(&setup.scene),
                ledger: Ledger::default(),
            };
            let simulation = Simulation::start(setup.into(), start, None, options)?;
            folder.remove(earlier)?;
            (simulation, header)
        } else {
            let (header, state) = checkpoint::read(&path)?;
            let (setup, start) = resume::prepare(scene, &header, &path)?;
            if header.schedule.frames_until(setup.scene.end_time) > f64::from(limits::FRAMES) + 0.5 {
                return Err(scene.explain(Problem::new(
                    "end_time",
                    format!(
                        "at this run's pace it takes over {} frames; choose an earlier one",
                        limits::FRAMES
                    ),
                )));
            }
            // The first row needs the forces of a primed solver, so a run that took no step starts anew.
            let (state, clock) =
                if header.clock.step == 0 { (start, None) } else { (state, Some(header.clock)) };
            (Simulation::start(setup.into(), state, clock, options)?, header)
        };
        header.scene = simulation.setup.scene.to_ron();
        folder::write_bytes(
            &folder.path.join(folder::SCENE),
            folder::SCENE_MARK.to_string() + &header.scene,
        )?;

        if !path.exists() {
            header.clock = simulation.clock;
            checkpoint::write(&path, &header, &simulation.snapshot()?.state)?;
        }
        let (schedule, ledger) = (header.schedule, header.ledger.clone());
        let recorder =
            Recorder::open(folder, simulation.setup.clone(), header, summary(scene, &simulation), &columns)?;
        Ok(Self { simulation, recorder, schedule, ledger, last_step: request.steps.unwrap_or(u64::MAX) })
    }

    /// Steps to the end, or until `stop` is set.
    pub fn complete(self, console: &Console, stop: &AtomicBool) -> Result<Summary> {
        let Self { simulation, mut recorder, schedule, ledger, last_step } = self;
        // With no queue, at most one snapshot waits in memory while another is written.
        let (sender, receiver) = sync_channel(0);
        let (written, solved) = std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                receiver.into_iter().try_for_each(|entry| {
                    recorder.record(entry).map(|warning| warning.iter().for_each(|text| console.warn(text)))
                })
            });
            let solved = Stepper { simulation, schedule, ledger, last_step, sender }.run(console, stop);
            (
                writer
                    .join()
                    .unwrap_or_else(|_| Err(Error::failed("the thread that writes results stopped"))),
                solved,
            )
        });
        recorder.finish(written, solved)
    }
}

fn summary(scene: &Scene, simulation: &Simulation) -> Summary {
    let model = &simulation.setup.model;
    Summary {
        scene: scene.name(),
        backend: simulation.placement.backend.into(),
        device: simulation.placement.device.clone(),
        dimensions: model.dimensions(),
        particles: model.fluid_count,
        wall_particles: model.walls.len(),
        spacing: scene.definition.spacing,
        version: env!("CARGO_PKG_VERSION").into(),
        ..Summary::default()
    }
}

/// The solver's side of a run. Its ledger tracks what it has sent to be written.
struct Stepper {
    simulation: Simulation,
    schedule: Schedule,
    ledger: Ledger,
    last_step: u64,
    sender: SyncSender<Entry>,
}

impl Stepper {
    fn run(mut self, console: &Console, stop: &AtomicBool) -> Result<()> {
        let scene = self.simulation.setup.scene.clone();
        let (mut progress, mut last_checkpoint) = (Progress::new(console, self.share()), Instant::now());
        loop {
            let (row, step) = (self.ledger.next_row, self.simulation.steps());
            let row_time = self.schedule.time(row);
            let checkpoint = last_checkpoint.elapsed().as_secs_f64() >= scene.output.checkpoint_seconds;
            if self.simulation.has_reached(row_time) {
                self.ledger.next_row += 1;
                self.send(row_time, true, self.schedule.is_frame(row), false)?;
                continue;
            } else if self.simulation.has_reached(scene.end_time) || step >= self.last_step {
                let time = if (self.simulation.time() / scene.end_time - 1.0).abs() < 1e-13 {
                    scene.end_time
                } else {
                    self.simulation.time()
                };
                return self.send(time, true, self.schedule.has_frames(), false);
            } else if stop.load(Ordering::Relaxed) {
                self.send(self.simulation.time(), false, false, false)?;
                return Err(Error::new(
                    ErrorKind::Interrupted,
                    format!("interrupted at t = {} s", rounded(self.simulation.time())),
                ));
            } else if checkpoint {
                self.send(self.simulation.time(), false, false, true)?;
                last_checkpoint = Instant::now();
            }
            let started = Instant::now();
            self.simulation.advance_towards(row_time.min(scene.end_time), self.last_step - step)?;
            self.ledger.solver_seconds += started.elapsed().as_secs_f64();
            progress.show(self.share(), self.simulation.time(), self.simulation.steps());
        }
    }

    fn share(&self) -> f64 {
        let by_time = self.simulation.time() / self.simulation.setup.scene.end_time;
        by_time.max(self.simulation.steps() as f64 / self.last_step as f64)
    }

    /// No step gets a second row or frame.
    fn send(&mut self, time: f64, row: bool, frame: bool, checkpoint: bool) -> Result<()> {
        let step = self.simulation.steps();
        let row = row && self.ledger.row_step.replace(step) != Some(step);
        let frame = frame && self.ledger.frame_step.replace(step) != Some(step);
        let needs_forces = row && self.simulation.setup.scene.measures_force();
        let wall_forces = if needs_forces { self.simulation.wall_forces()? } else { Vec::new() };
        let snapshot = crate::Snapshot { time, ..self.simulation.snapshot()? };
        let entry = Entry {
            snapshot,
            row: row.then_some(wall_forces),
            frame,
            checkpoint,
            next_row: self.ledger.next_row,
            solver_seconds: self.ledger.solver_seconds,
        };
        // The writer has failed, and its error is the one reported.
        self.sender.send(entry).map_err(|_| Error::failed("results could not be written"))
    }
}
