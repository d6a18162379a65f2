//! Chooses where a simulation runs, and starts the back end there.

use crate::error::{Error, Result, contain_panic};
use crate::options::{Backend, Options};
use crate::setup::Setup;
use crate::solver::Solver;
use crate::solver::clock::Clock;
use crate::solver::cpu::{self, Cpu};
use crate::solver::fields::State;
use crate::solver::gpu::{self, Gpu};
use crate::solver::instruments::Instruments;
use crate::solver::reference::Reference;
use crate::solver::step::Fault;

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

pub struct Started {
    pub solver: Box<dyn Solver>,
    pub clock: Clock,
    /// Found in the starting state.
    pub fault: Option<Fault>,
}

/// With no clock, the state is a scene's start, whose forces are still to be found.
pub fn start(
    setup: &Setup,
    state: &State,
    clock: Option<Clock>,
    options: &Options,
) -> Result<(Started, Placement)> {
    let (model, then) = (&setup.model, &clock.unwrap_or_default());
    let begin = |mut solver: Box<dyn Solver>| {
        let mut now = clock.unwrap_or_default();
        let fault = if clock.is_none() { solver.prime(&mut now)? } else { None };
        Ok(Started { solver, clock: now, fault })
    };
    let automatic = options.backend == Backend::Auto && options.adapter.is_none();
    let media = options.tables.map_or(gpu::MEDIA.into(), |medium| vec![medium]);
    let (adapters, mut passed_over) = (candidates(options)?, Vec::new());
    for (tried, adapter) in (1..).zip(&adapters) {
        let (device, instruments) = (gpu::adapter_name(adapter), Instruments::of(&setup.scene, model));
        let attempt = contain_panic(|| {
            begin(Box::new(Gpu::new(
                adapter,
                adapter.limits(),
                &media,
                (model.clone(), &instruments),
                state,
                then,
            )?))
        });
        match attempt
            .unwrap_or_else(|_| Err(Error::failed("its driver failed; update it, or use --backend cpu")))
        {
            Ok(started) => {
                let reason =
                    if tried == 1 { "the best hardware GPU found" } else { "the best GPU that started" };
                let reason = automatic.then_some(reason);
                return Ok((started, Placement { backend: "gpu", device, reason, passed_over }));
            }
            Err(error) => passed_over.push(format!("{device} could not start: {error}.")),
        }
    }
    if !automatic && !adapters.is_empty() {
        return Err(Error::failed(passed_over.join("\n")));
    }

    let threads = options.threads.filter(|count| *count > 0).unwrap_or_else(cpu::default_threads);
    let is_reference = options.backend == Backend::Reference;
    let solver: Box<dyn Solver> = match (is_reference, model.dimensions()) {
        (true, 2) => Box::new(Reference::<2>::new(model.clone(), state, then)),
        (true, _) => Box::new(Reference::<3>::new(model.clone(), state, then)),
        (false, 2) => Box::new(Cpu::<2>::new(model.clone(), state, then, threads)?),
        (false, _) => Box::new(Cpu::<3>::new(model.clone(), state, then, threads)?),
    };
    let (backend, device) = if is_reference {
        ("reference", "f64 over all pairs, 1 thread".into())
    } else {
        ("cpu", cpu::device_name(threads))
    };
    let reason = if adapters.is_empty() { "no hardware GPU was found" } else { "no GPU would start" };
    Ok((begin(solver)?, Placement { backend, device, reason: automatic.then_some(reason), passed_over }))
}

/// The adapters to try, best first. A GPU with two APIs is two adapters.
fn candidates(options: &Options) -> Result<Vec<wgpu::Adapter>> {
    match (options.backend, options.adapter.as_deref()) {
        (Backend::Auto, None) => Ok(gpu::adapters().into_iter().filter(gpu::is_hardware).collect()),
        (Backend::Gpu, None) => gpu::best_adapters(),
        (Backend::Auto | Backend::Gpu, Some(name)) => Ok(vec![gpu::choose_adapter(name)?]),
        (_, Some(_)) => Err(Error::input("--adapter names a GPU, so it needs --backend gpu or auto")),
        (_, None) => Ok(Vec::new()),
    }
}
