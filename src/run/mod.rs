//! A run from start or checkpoint to its end, with its results written to a folder.

mod history_file;
mod progress;
mod recorder;
mod resume;
mod stepper;

pub use progress::Console;

use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::options::Options;
use crate::output::checkpoint::{self, Header, Ledger};
use crate::output::folder::{self, Folder};
use crate::output::history;
use crate::output::schedule::Schedule;
use crate::output::summary::{Summary, WallSeconds};
use crate::scene::{Problem, Scene};
use crate::setup::Setup;
use crate::simulation::Simulation;
use crate::simulation::capacity;
use crate::solver::cpu;
use crate::view::watch::{Port, Watch};
use recorder::Recorder;
use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::sync_channel;
use std::time::Instant;
use stepper::{Outbox, Stepper, Writer};

/// What the command line asks of a run.
pub struct Request {
    /// With any overrides.
    pub scene: Scene,
    /// For the results.
    pub folder: PathBuf,
    /// Where to run.
    pub options: Options,
    /// Stop at this step, counted from the start of the run.
    pub steps: Option<u64>,
    /// Go on from any checkpoint in the folder.
    pub resume: bool,
    /// Replace any run in the folder.
    pub overwrite: bool,
    /// The port on which to serve the run's page, or zero for any.
    pub watch: Option<u16>,
}

/// A run that is ready to step.
pub struct Run {
    pub simulation: Simulation,
    recorder: Recorder,
    schedule: Schedule,
    ledger: Ledger,
    last_step: u64,
    options: Options,
    watch: Option<Watch>,
}

impl Run {
    /// Nothing in the folder is changed until the scene and the device are known to work.
    pub fn open(request: &Request) -> Result<Self> {
        let (Request { scene, options, .. }, comm) = (request, &request.options.comm);
        let (began, mut starting) = (Instant::now(), 0.0);
        let mut start = |setup: Setup, state, past| {
            let began = Instant::now();
            Simulation::start(setup.into(), Cow::Owned(state), past, options)
                .inspect(|_| starting = began.elapsed().as_secs_f64())
        };
        let columns = |definition| history::columns(definition).map_err(|problem| scene.explain(problem));
        columns(&scene.definition)?;
        let port = request.watch.filter(|_| comm.leads()).map(Port::take).transpose()?;
        let path = request.folder.join(folder::CHECKPOINT);
        // A scene with a mistake should leave no folder behind, so a new run is set up first.
        let fresh = comm
            .led(!request.resume || comm.leads() && !path.exists())
            .then(|| capacity::prepare(scene, options))
            .transpose()?;
        let is_fresh = fresh.is_some();
        let folder = Folder::lock(&request.folder, comm)?;

        let (mut simulation, mut header) = if let Some((setup, seeded)) = fresh {
            if comm.leads() && request.resume && folder.has_results() {
                return Err(Error::in_file(
                    &path,
                    "there is no checkpoint to resume from; start again with --overwrite",
                ));
            }
            let claim =
                || folder.claim(folder::series_stems(&setup.scene), request.overwrite || request.resume);
            let earlier = if comm.leads() { claim()? } else { Vec::new() };
            let header = Header {
                scene: setup.scene.to_ron(),
                fingerprint: resume::fingerprint(&setup, &seeded),
                has_sided_walls: true,
                pressure: Some(setup.pressure),
                files: Some(setup.files.iter().map(|(_, checksum)| *checksum).collect()),
                particles: seeded.len(),
                fields: checkpoint::field_names(&setup.model.constants),
                columns: seeded.feeds.len(),
                bodies: seeded.bodies.len(),
                clock: Default::default(),
                schedule: Schedule::new(&setup.scene),
                ledger: Ledger::default(),
                division: None,
            };
            let simulation = start(setup, seeded, None)?;
            if comm.leads() {
                folder.remove(earlier)?;
            }
            (simulation, header)
        } else {
            let (mut header, state) = checkpoint::read(&path, comm)?;
            let (setup, seeded) = resume::prepare(scene, &header, &path, comm)?;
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
            let past = (header.clock.step > 0).then(|| (header.clock, header.division.clone()));
            let audit = header.ledger.audit.clone().filter(|_| past.is_some());
            let state = if past.is_some() {
                drop(seeded);
                state.conformed(&setup.model.constants)
            } else {
                seeded
            };
            header.fields = checkpoint::field_names(&setup.model.constants);
            let mut simulation = start(setup, state, past)?;
            simulation.audit = audit.unwrap_or(simulation.audit);
            (simulation, header)
        };
        let opened = Instant::now();
        let wall_seconds =
            WallSeconds { setup: (opened - began).as_secs_f64() - starting, starting, ..Default::default() };
        header.pressure = Some(simulation.setup.pressure);
        header.scene = simulation.setup.scene.to_ron();
        if comm.leads() {
            folder::write_bytes(
                &folder.path.join(folder::SCENE),
                folder::SCENE_MARK.to_string() + &header.scene,
            )?;
        }

        if is_fresh {
            header.clock = simulation.clock;
            checkpoint::write(&path, &header, &simulation.snapshot()?.state, comm)?;
        }
        let (schedule, ledger) = (header.schedule, header.ledger.clone());
        let columns = columns(&simulation.setup.scene)?;
        let summary = Summary { wall_seconds, ..summary(scene, &simulation) };
        let recorder =
            Recorder::open(folder, simulation.setup.clone(), header, summary.clone(), &columns, opened)?;
        Ok(Self {
            watch: port.map(|port| Watch::start(port, &request.folder, summary)).transpose()?,
            simulation,
            recorder,
            schedule,
            ledger,
            last_step: request.steps.unwrap_or(u64::MAX),
            options: options.clone(),
        })
    }

    /// The intervals between the rows of its history, over the time for which it was first run.
    pub fn rows(&self) -> u32 {
        self.schedule.rows().min(limits::HISTORY_ROWS.into()) as u32
    }

    /// Where a browser can watch it.
    pub fn url(&self) -> Option<String> {
        self.watch.as_ref().map(Watch::url)
    }

    /// Steps to the end, or until `stop` is set.
    pub fn complete(self, console: &Console, stop: &AtomicBool) -> Result<Summary> {
        let Self { simulation, mut recorder, schedule, ledger, last_step, options, watch } = self;
        let solve = |writer: Writer<'_>| {
            let stepper =
                Stepper::new(simulation, schedule, last_step, Outbox::new(writer, ledger), watch.as_ref());
            options.comm.attempt(|| stepper.run(&options, console, stop))
        };
        let (written, solved) = if options.comm.is_alone() {
            // With no queue, at most one snapshot waits in memory while another is written.
            let (sender, receiver) = sync_channel(0);
            // A pool of its own, since Rayon's global one would hang a process that Python has forked.
            let pool = cpu::thread_pool(options.threads.unwrap_or(0))?;
            std::thread::scope(|scope| {
                let writer = scope.spawn(|| {
                    receiver.into_iter().try_for_each(|entry| pool.install(|| recorder.record(entry)))
                });
                let solved = solve(Writer::Thread(sender));
                let stopped = |_| Err(Error::failed("the thread that writes results stopped"));
                (writer.join().unwrap_or_else(stopped), solved)
            })
        } else {
            (Ok(()), solve(Writer::Here(&mut recorder)))
        };
        let outcome = recorder.finish(written, solved);
        watch.into_iter().for_each(Watch::finish);
        outcome.map_err(|error| match error.kind() {
            ErrorKind::BlowUp => error,
            _ => error.with_note("To go on from the last checkpoint, give the same command with --resume in place of any --overwrite."),
        })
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
        wall_particles: model.wall_count,
        spacing: scene.definition.spacing,
        version: env!("CARGO_PKG_VERSION").into(),
        warnings: simulation.warnings().into(),
        ..Summary::default()
    }
}
