//! Chooses where a simulation runs, and starts the back end there.

use crate::crew::{Crew, launcher};
use crate::error::{Error, Result, contain_panic};
use crate::options::{Backend, Options};
use crate::scene::Definition;
use crate::solver::Solver;
use crate::solver::clock::Clock;
use crate::solver::cpu::{self, Cpu};
use crate::solver::fields::State;
use crate::solver::gpu::{self, Gpu};
use crate::solver::instruments::Instruments;
use crate::solver::model::Model;
use crate::solver::reference::Reference;
use crate::solver::step::Fault;
use std::sync::Arc;

/// Where a simulation ended up running.
#[derive(Clone, Debug)]
pub struct Placement {
    pub backend: &'static str,
    pub device: String,
    /// Why `auto` chose it.
    pub reason: Option<&'static str>,
    /// What went wrong with each GPU that was tried first.
    pub passed_over: Vec<String>,
}

impl Placement {
    /// Options that choose the same again.
    pub fn repeated(&self, options: &Options) -> Options {
        Options {
            backend: if self.backend == "gpu" { Backend::Gpu } else { Backend::Cpu },
            ..options.clone()
        }
    }
}

pub struct Started {
    pub solver: Box<dyn Solver>,
    pub clock: Clock,
    /// Found in the starting state.
    pub fault: Option<Fault>,
}

/// With no clock, the state is a scene's start, whose forces are still to be found.
pub fn start(
    (scene, model): (&Definition, &Arc<Model>),
    state: &State,
    clock: Option<Clock>,
    options: &Options,
) -> Result<(Started, Placement)> {
    let (crew, then) = (&model.crew, &clock.unwrap_or_default());
    let begin = |mut solver: Box<dyn Solver>| {
        let mut now = clock.unwrap_or_default();
        let fault = if clock.is_none() { solver.prime(&mut now)? } else { None };
        Ok(Started { solver, clock: now, fault })
    };
    let automatic = options.backend == Backend::Auto && options.adapter.is_none();
    let media = options.tables.map_or(gpu::MEDIA.into(), |medium| vec![medium]);
    let (mut adapters, mut passed_over) = (candidates(options)?, Vec::new());
    if !crew.is_alone() {
        adapters = own_adapter(adapters, crew, &mut passed_over).into_iter().collect();
    }
    for (tried, adapter) in (1..).zip(&adapters) {
        let (device, instruments) = (gpu::adapter_name(adapter), Instruments::of(scene, model));
        let contained = |error| Error::failed(format!("{device} could not start: {error}."));
        let crashed = || Error::failed("its driver failed; update it, or use --backend cpu");
        let built = contain_panic(|| {
            Gpu::new(adapter, adapter.limits(), &media, (model.clone(), &instruments), state, then)
        });
        let built = agreed(crew, built.unwrap_or_else(|_| Err(crashed())).map_err(contained));
        // Several processes take their first step together, so a failure in that ends the run.
        let attempt = match built {
            Ok(gpu) if !crew.is_alone() => Ok(begin(Box::new(gpu))?),
            Ok(gpu) => {
                contain_panic(|| begin(Box::new(gpu))).unwrap_or_else(|_| Err(crashed())).map_err(contained)
            }
            Err(error) => Err(error),
        };
        match attempt {
            Ok(started) => {
                let reason =
                    if tried == 1 { "the best hardware GPU found" } else { "the best GPU that started" };
                let (reason, device) = (automatic.then_some(reason), of_all(crew, device));
                return Ok((started, Placement { backend: "gpu", device, reason, passed_over }));
            }
            Err(error) => passed_over.push(error.to_string()),
        }
    }
    if !automatic && !adapters.is_empty() {
        return Err(Error::failed(passed_over.join("\n")));
    }

    let threads = options.threads.filter(|count| *count > 0).unwrap_or(own_cores(crew));
    let is_reference = options.backend == Backend::Reference;
    if is_reference && !crew.is_alone() {
        return Err(Error::input(
            "the reference back end runs in one process; start just one, or use --backend cpu",
        ));
    }
    let solver: Box<dyn Solver> = match (is_reference, model.dimensions()) {
        (true, 2) => Box::new(Reference::<2>::new(model.clone(), state, then)),
        (true, _) => Box::new(Reference::<3>::new(model.clone(), state, then)),
        (false, 2) => Box::new(Cpu::<2>::new(model.clone(), state, then, threads)?),
        (false, _) => Box::new(Cpu::<3>::new(model.clone(), state, then, threads)?),
    };
    let (backend, device) = if is_reference {
        ("reference", "f64 over all pairs, 1 thread".into())
    } else {
        ("cpu", of_all(crew, cpu::device_name(threads)))
    };
    let reason = if adapters.is_empty() { "no hardware GPU was found" } else { "no GPU would start" };
    Ok((begin(solver)?, Placement { backend, device, reason: automatic.then_some(reason), passed_over }))
}

/// Gives every process the first error that any has.
fn agreed<T>(crew: &Crew, own: Result<T>) -> Result<T> {
    let place = if crew.is_alone() { String::new() } else { format!("on {}, ", launcher::host()) };
    let first = crew.reduce(own.as_ref().err().map(|error| format!("{place}{error}")), Option::or);
    first.map_or(own, |message| Err(Error::failed(message)))
}

/// Back ends cannot share a run with other kinds, so no process takes a GPU unless all can.
fn own_adapter(
    adapters: Vec<wgpu::Adapter>,
    crew: &Crew,
    warnings: &mut Vec<String>,
) -> Option<wgpu::Adapter> {
    let (place, _) = crew.place_among(&launcher::host());
    let adapter = gpu::dealt_adapter(adapters, place);
    let lacking = crew.count(adapter.is_none().into());
    if (1..crew.size()).contains(&lacking) {
        warnings.push(format!("{lacking} of the {} processes have no GPU, so all use the CPU.", crew.size()));
    }
    adapter.filter(|_| lacking == 0)
}

/// Processes that may run on the same cores share them out.
fn own_cores(crew: &Crew) -> usize {
    let (_, sharers) = crew.place_among(&(launcher::host() + &launcher::status("Cpus_allowed_list")));
    (cpu::default_threads() / sharers).max(1)
}

/// Names the devices of all processes.
fn of_all(crew: &Crew, own: String) -> String {
    let mut names = crew.gather(own);
    names.sort();
    let kinds = names
        .chunk_by(String::eq)
        .map(|kind| if crew.is_alone() { kind[0].clone() } else { format!("{} x {}", kind.len(), kind[0]) });
    kinds.collect::<Vec<_>>().join("; ")
}

/// The adapters to try, best first. A GPU with two APIs is two adapters.
fn candidates(options: &Options) -> Result<Vec<wgpu::Adapter>> {
    match (options.backend, options.adapter.as_deref()) {
        (Backend::Auto, None) => Ok(gpu::adapters().into_iter().filter(gpu::is_hardware).collect()),
        (Backend::Gpu, None) => gpu::best_adapters(),
        (Backend::Auto | Backend::Gpu, Some(name))
            if options.crew.is_alone() || name.parse::<usize>().is_ok() =>
        {
            Ok(vec![gpu::choose_adapter(name)?])
        }
        // Several processes share out all the GPUs of that model.
        (Backend::Auto | Backend::Gpu, Some(name)) => {
            let model = gpu::adapter_name(&gpu::choose_adapter(name)?);
            Ok(gpu::adapters().into_iter().filter(|other| gpu::adapter_name(other) == model).collect())
        }
        (_, Some(_)) => Err(Error::input("--adapter names a GPU, so it needs --backend gpu or auto")),
        (_, None) => Ok(Vec::new()),
    }
}
