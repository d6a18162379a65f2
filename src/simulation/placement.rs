//! Chooses where a simulation runs, and starts the back end there.

use crate::communicator::{Communicator, launcher};
use crate::error::{Error, Result, contain_panic};
use crate::options::{Backend, Options};
use crate::scene::Definition;
use crate::solver::Solver;
use crate::solver::cpu::{self, Cpu};
use crate::solver::gpu::{self, Gpu};
use crate::solver::host::step::Fault;
use crate::solver::measure::instruments::Instruments;
use crate::solver::model::Model;
use crate::solver::reference;
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::State;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// The ceiling, in f32 multiply-adds a second, of a GPU that is as fast as one thread of the CPU back end.
/// docs/gpus.md says how it was estimated.
const MULTIPLY_ADDS_FOR_A_THREAD: f64 = 5e10;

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
            backend: match self.backend {
                "gpu" => Backend::Gpu,
                "cpu" => Backend::Cpu,
                _ => Backend::Reference,
            },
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
    scene: &Definition,
    model: &Arc<Model>,
    state: &State,
    clock: Option<Clock>,
    options: &Options,
) -> Result<(Started, Placement)> {
    let (comm, then) = (&model.comm, &clock.unwrap_or_default());
    let begin = |mut solver: Box<dyn Solver>| {
        let mut now = clock.unwrap_or_default();
        let fault = if clock.is_none() { solver.prime(&mut now)? } else { None };
        Ok(Started { solver, clock: now, fault })
    };
    let automatic = options.backend == Backend::Auto && options.adapter.is_none();
    let Candidates { mut adapters, why_none, advice } = candidates(options)?;
    let mut passed_over = Vec::from_iter(advice);
    if !comm.is_alone() {
        adapters = own_adapter(adapters, comm, &mut passed_over).into_iter().collect();
    } else if let Some(own) =
        launcher::local_rank().and_then(|place| gpu::dealt_adapter(adapters.clone(), place))
    {
        // Independent runs that a launcher started on one machine take its GPUs in turn.
        adapters.sort_by_key(|adapter| *adapter != own);
    }
    for (tried, adapter) in (1..).zip(&adapters) {
        let (device, instruments) = (gpu::adapter_name(adapter), Instruments::of(scene, model));
        let contained = |error| Error::failed(format!("{device} could not start: {error}."));
        let crashed = || Error::failed("its driver failed; update it, or use --backend cpu");
        let built = contain_panic(|| {
            Gpu::new(
                adapter,
                gpu::allowance(adapter),
                options.choices,
                model.clone(),
                &instruments,
                state,
                then,
            )
        });
        let built = agreed(comm, built.unwrap_or_else(|_| Err(crashed())).map_err(contained));
        // Several processes take their first step together, so a failure in that ends the run.
        let attempt = match built {
            Ok(gpu) if !comm.is_alone() => Ok(begin(Box::new(gpu))?),
            Ok(gpu) => {
                contain_panic(|| begin(Box::new(gpu))).unwrap_or_else(|_| Err(crashed())).map_err(contained)
            }
            Err(error) => Err(error),
        };
        match attempt {
            Ok(started) => {
                let reason =
                    if tried == 1 { "the best hardware GPU found" } else { "the best GPU that started" };
                let (reason, device) = (automatic.then_some(reason), of_all(comm, device));
                return Ok((started, Placement { backend: "gpu", device, reason, passed_over }));
            }
            Err(error) => passed_over.push(error.to_string()),
        }
    }
    if !automatic && !adapters.is_empty() {
        return Err(Error::failed(passed_over.join("\n")));
    }

    let threads = options.threads.filter(|count| *count > 0).unwrap_or(own_cores(comm));
    let is_reference = options.backend == Backend::Reference;
    if is_reference && !comm.is_alone() {
        return Err(Error::input(
            "the reference back end runs in one process; start just one, or use --backend cpu",
        ));
    }
    let solver: Box<dyn Solver> = match (is_reference, model.dimensions()) {
        (true, _) => reference::start(model, state, then),
        (false, 2) => Box::new(Cpu::<2>::new(model.clone(), state, then, threads)?),
        (false, _) => Box::new(Cpu::<3>::new(model.clone(), state, then, threads)?),
    };
    let (backend, device) = if is_reference {
        ("reference", "f64 over all pairs, 1 thread".into())
    } else {
        ("cpu", of_all(comm, cpu::device_name(threads)))
    };
    let reason = if adapters.is_empty() { why_none } else { "no GPU would start" };
    Ok((begin(solver)?, Placement { backend, device, reason: automatic.then_some(reason), passed_over }))
}

/// Gives every process the first error that any has.
fn agreed<T>(comm: &Communicator, own: Result<T>) -> Result<T> {
    let place = if comm.is_alone() { String::new() } else { format!("on {}, ", launcher::host()) };
    let first = comm.reduce(own.as_ref().err().map(|error| format!("{place}{error}")), Option::or);
    first.map_or(own, |message| Err(Error::failed(message)))
}

/// Back ends cannot share a run with other kinds, so no process takes a GPU unless all can.
fn own_adapter(
    adapters: Vec<wgpu::Adapter>,
    comm: &Communicator,
    warnings: &mut Vec<String>,
) -> Option<wgpu::Adapter> {
    let (place, _) = comm.place_among(&launcher::host());
    let adapter = gpu::dealt_adapter(adapters, place);
    let lacking = comm.count(adapter.is_none().into());
    if (1..comm.size()).contains(&lacking) {
        warnings.push(format!("{lacking} of the {} processes have no GPU, so all use the CPU.", comm.size()));
    }
    adapter.filter(|_| lacking == 0)
}

/// Processes that may run on the same cores share them out.
fn own_cores(comm: &Communicator) -> usize {
    let (_, sharers) = comm.place_among(&(launcher::host() + &launcher::status("Cpus_allowed_list")));
    (cpu::default_threads() / sharers).max(1)
}

/// Names the devices of all processes.
fn of_all(comm: &Communicator, own: String) -> String {
    let mut names = comm.gather(own);
    names.sort_unstable();
    let kinds = names
        .chunk_by(String::eq)
        .map(|kind| if comm.is_alone() { kind[0].clone() } else { format!("{} x {}", kind.len(), kind[0]) });
    kinds.collect::<Vec<_>>().join("; ")
}

#[derive(Default)]
pub struct Candidates {
    /// Best first. A GPU with two APIs is two adapters.
    pub adapters: Vec<wgpu::Adapter>,
    /// Why `auto` has none to try.
    pub why_none: &'static str,
    /// How to reach a GPU that the machine has, but that no adapter stands for.
    pub advice: Option<String>,
}

/// Whether a GPU that does so many f32 multiply-adds a second is likely to outrun the CPU back end.
fn outruns_cpu(multiply_adds: f64, threads: usize) -> bool {
    multiply_adds > MULTIPLY_ADDS_FOR_A_THREAD * threads as f64
}

/// An integrated GPU is timed, once in a process. One that cannot be is tried all the same, so that it reports why.
fn is_worth_trying(adapter: &wgpu::Adapter, threads: usize) -> bool {
    static CEILING: OnceLock<f64> = OnceLock::new();
    let measure = || contain_panic(|| gpu::multiply_add_ceiling(adapter, Duration::from_millis(150)));
    adapter.get_info().device_type != wgpu::DeviceType::IntegratedGpu
        || outruns_cpu(
            *CEILING.get_or_init(|| measure().ok().and_then(Result::ok).unwrap_or(f64::MAX)),
            threads,
        )
}

/// The adapters that the options ask to be tried.
pub fn candidates(options: &Options) -> Result<Candidates> {
    let is_open = options.adapter.is_none() && matches!(options.backend, Backend::Auto | Backend::Gpu);
    let mut adapters = named_adapters(options)?;
    let lacks_hardware = !adapters.iter().any(gpu::is_hardware);
    if is_open && options.backend == Backend::Auto {
        let threads = options.threads.filter(|count| *count > 0).unwrap_or(cpu::default_threads());
        adapters.retain(|adapter| is_worth_trying(adapter, threads));
    }
    Ok(Candidates {
        adapters,
        why_none: if lacks_hardware {
            "no hardware GPU was found"
        } else {
            "the integrated GPU would be slower"
        },
        advice: (is_open && lacks_hardware).then(gpu::why_no_gpu).flatten(),
    })
}

fn named_adapters(options: &Options) -> Result<Vec<wgpu::Adapter>> {
    match (options.backend, options.adapter.as_deref()) {
        (Backend::Auto, None) => Ok(gpu::adapters().into_iter().filter(gpu::is_hardware).collect()),
        (Backend::Gpu, None) => gpu::best_adapters(),
        (Backend::Auto | Backend::Gpu, Some(name))
            if options.comm.is_alone() || name.parse::<usize>().is_ok() =>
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_integrated_gpu_gives_way_to_a_laptops_cores_and_a_large_one_does_not() {
        // By their makers' figures: Intel's UHD 620 beside 8 threads, and Apple's M1 beside 8.
        assert!(!outruns_cpu(2.2e11, 8) && outruns_cpu(2.2e11, 1) && outruns_cpu(1.3e12, 8));
    }
}
