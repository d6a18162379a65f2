//! What the commands say and do.

use super::arguments::{Bench, Cli, Overrides};
use super::{launch, print};
use crate::audit::Verdict;
use crate::builtin;
use crate::communicator::Communicator;
use crate::error::{Error, Result, rounded};
use crate::options::Options;
use crate::output::{folder, history};
use crate::run::{Console, Request, Run};
use crate::scene::Scene;
use crate::selftest::bench;
use crate::setup;
use crate::simulation::{capacity, placement};
use crate::solver::measure::instruments::Instruments;
use crate::solver::model::Model;
use crate::solver::{cpu, gpu, test_scenes};
use crate::validate::dispersion;
use crate::validate::dispersion::Bar;
use crate::view::chart;
use indicatif::HumanBytes;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A flag that Ctrl-C or SIGTERM sets. A second Ctrl-C ends the process at once.
pub fn stop_flag() -> Result<Arc<AtomicBool>> {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let stop = Arc::new(AtomicBool::new(false));
    let registered = signal_hook::flag::register_conditional_shutdown(SIGINT, 130, stop.clone())
        .and_then(|_| signal_hook::flag::register(SIGINT, stop.clone()))
        .and_then(|_| signal_hook::flag::register(SIGTERM, stop.clone()));
    registered.map(|_| stop).map_err(|cause| Error::failed(format!("cannot catch Ctrl-C: {cause}")))
}

pub fn run(cli: &Cli, comm: &Communicator) -> Result<()> {
    let scene = cli.overrides.load(&cli.scene.clone().unwrap_or_default())?;
    let path = cli.out.clone().unwrap_or_else(|| Path::new("out").join(scene.name()));
    launch::agree(
        comm,
        &format!(
            "{} {:?}",
            scene.definition.to_ron(),
            (&path, cli.steps, cli.resume, cli.overwrite, cli.hardware.options(comm).backend)
        ),
    )?;
    let request = Request {
        scene,
        folder: path.clone(),
        options: cli.hardware.options(comm),
        steps: cli.steps,
        resume: cli.resume,
        overwrite: cli.overwrite,
        watch: cli.watch,
    };
    let run = Run::open(&request)?;
    let (stop, console) = (stop_flag()?, Console::new(cli.quiet, !comm.leads()));
    let (simulation, model) = (&run.simulation, &run.simulation.setup.model);
    let reason = simulation.placement.reason.map_or(String::new(), |reason| format!(" ({reason})"));
    console.say(&format!(
        "{}: {} fluid and {} wall particles in {}D, from t = {} to {} s",
        request.scene.name(),
        model.fluid_count,
        model.wall_count,
        model.dimensions(),
        rounded(simulation.time()),
        rounded(request.scene.end_time())
    ));
    console.say(&format!("Back end {}: {}{reason}", simulation.placement.backend, simulation.device()));
    simulation.setup.notes.iter().for_each(|note| console.say(&format!("note: {note}")));
    simulation.warnings().iter().for_each(|warning| console.warn(warning));
    run.url().iter().for_each(|url| console.print(&format!("Watch it at {url}")));

    let outcome = run.complete(&console, &stop);
    drop(console);
    let summary = outcome?;
    if !cli.quiet && comm.leads() {
        print(&format!(
            "Reached t = {} s in {} steps and {:.1} s, at {} million particle-steps a second.",
            rounded(summary.time),
            summary.steps,
            summary.solver_seconds,
            rounded(summary.particle_steps_per_second / 1e6)
        ));
        print(&format!(
            "Wrote {} frames, {}, {} and a checkpoint to {}",
            summary.frames,
            folder::HISTORY,
            folder::SUMMARY,
            path.display()
        ));
        print(match summary.verdict {
            Some(Verdict::Sound) => "  The audit found no law of physics broken.",
            _ => {
                "  The audit calls this run suspect. Its reasons are above, and in the summary and the report."
            }
        });
        if request.scene.definition.has_openings() {
            print(&format!("  It ended with {} particles of fluid.", summary.particles_present));
        }
        if summary.particles_removed > 0 {
            let of = if request.scene.definition.inlets.is_empty() {
                format!(" of {}", summary.particles)
            } else {
                String::new()
            };
            print(&format!(
                "  {}{of} particles left the domain or were pinched between walls, and were taken out.",
                summary.particles_removed
            ));
        }
        print(&format!("  Open {} in a browser.", path.join(folder::REPORT).display()));
        if summary.frames > 0 {
            print(&format!("  Open {} in ParaView.", path.join(folder::FRAME_LIST).display()));
        }
    }
    Ok(())
}

pub fn check(scene: &Scene, options: &Options) -> Result<()> {
    let comm = &options.comm;
    history::columns(&scene.definition).map_err(|problem| scene.explain(problem))?;
    let setup = capacity::prepare_and_tell(scene, options, &|limit| {
        if comm.leads() {
            print(&format!("{:<13}{limit}", "limit"));
        }
    })?;
    if !comm.leads() {
        return Ok(());
    }
    let (model, frames) = (&setup.model, u64::from(setup.scene.output.frames));
    let frame_bytes =
        (model.fluid_count + model.expected_count) as u64 / 2 * if model.has_polymer() { 135 } else { 103 };
    let crate::setup::FinalCount { count, is_bound } = setup.final_count;
    let at_end =
        format!("; {} {count:.0} of fluid at the end", if is_bound { "up to about" } else { "about" });
    let memory = if comm.is_alone() {
        HumanBytes(gpu::device_bytes(model)).to_string()
    } else {
        let share = Model { expected_count: model.expected_count / comm.size(), ..model.as_shared() };
        format!("about {} for each process, before its ghosts", HumanBytes(gpu::device_bytes(&share)))
    };
    let rows = [
        (
            "particles",
            format!(
                "{} of fluid and {} of wall, in {}D",
                model.fluid_count,
                model.wall_count,
                model.dimensions()
            ) + if setup.scene.axisymmetric { " about an axis" } else { "" }
                + if setup.scene.has_openings() { &at_end } else { "" },
        ),
        (
            "spacing",
            format!(
                "{} m, with a smoothing length of {} m",
                rounded(setup.scene.spacing),
                rounded(model.units.length)
            ),
        ),
        ("flow", setup.numbers.clone()),
        ("sound speed", format!("{} m/s", rounded(model.units.speed))),
        (
            "time step",
            format!(
                "about {} s, so about {:.0} steps to {} s",
                rounded(setup.expected_step),
                setup.scene.end_time / setup.expected_step,
                rounded(setup.scene.end_time)
            ),
        ),
        ("GPU memory", memory),
        (
            "frames",
            if frames == 0 {
                "none".into()
            } else {
                format!("{}, about {} in all", frames + 1, HumanBytes((frames + 1) * frame_bytes))
            },
        ),
    ];
    rows.iter().for_each(|(name, value)| print(&format!("{name:<13}{value}")));
    setup.notes.iter().for_each(|note| print(&format!("note: {note}")));
    setup.warnings.iter().for_each(|warning| print(&format!("warning: {warning}")));
    Ok(())
}

pub fn new(name: Option<&str>) -> Result<()> {
    let Some(name) = name else {
        for (name, text) in builtin::SCENES {
            print(&format!("{name:<26}{}", text.lines().next().unwrap_or("").trim_start_matches("// ")));
        }
        print("\nWrite one out with: gpusph new NAME");
        return Ok(());
    };
    let files = builtin::files(name, Path::new(""))?;
    if let Some((path, _)) = files
        .iter()
        .find(|(path, text)| path.exists() && std::fs::read(path).ok().as_deref() != Some(text.as_bytes()))
    {
        return Err(Error::in_file(path, "it exists already; rename it, or work in another folder"));
    }
    for (path, text) in &files {
        folder::write_bytes(path, text)?;
        print(&format!("Wrote {}", path.display()));
    }
    print(&format!("Run it with: gpusph {}", files[0].0.display()));
    Ok(())
}

pub fn devices() {
    let adapters = gpu::adapters();
    for (index, adapter) in adapters.iter().enumerate() {
        let (info, limit) =
            (adapter.get_info(), HumanBytes(adapter.limits().max_storage_buffer_binding_size));
        print(&format!(
            "gpu {index}: {} (driver {} {}; buffers up to {limit})",
            gpu::adapter_name(adapter),
            info.driver,
            info.driver_info
        ));
    }
    print(&format!("cpu:   {}", cpu::device_name(cpu::default_threads())));
    let found = placement::candidates(&Options::default()).unwrap_or_default();
    print(
        &match found.adapters.first().and_then(|best| adapters.iter().position(|adapter| adapter == best)) {
            Some(index) => {
                format!(
                    "auto takes gpu {index}, or the next hardware GPU if that one does not start, or else the cpu."
                )
            }
            None => format!("auto takes the cpu, because {}.", found.why_none),
        },
    );
    found.advice.iter().for_each(|advice| print(advice));
}

pub fn shaders(scene: Option<&Path>, overrides: &Overrides, path: &Path) -> Result<()> {
    let is_survey = scene.is_none();
    let scenes = match scene {
        Some(scene) => overrides.load(scene).map(|scene| vec![(scene.name(), scene)])?,
        None if overrides.is_empty() => {
            test_scenes::variants().into_iter().map(|(name, scene)| (name.replace(' ', "_"), scene)).collect()
        }
        None => {
            return Err(Error::input("there is no scene to change; name one, as in `gpusph shaders SCENE`"));
        }
    };
    let (mut stages, mut kinds) = (0, std::collections::HashSet::new());
    for (name, scene) in scenes {
        let (setup, _) = setup::prepare(&scene)?;
        folder::create(path)?;
        // The rarer forms change only the search, so one scene of each kind shows them.
        let is_new_kind = kinds.insert((setup.model.dimensions(), setup.model.walls.is_empty()));
        let instruments = Instruments::of(&setup.scene, &setup.model);
        let mut shaders = gpu::export_shaders(&setup.model, &instruments, is_new_kind)?;
        if is_survey && name == test_scenes::SHARED {
            shaders.extend(gpu::export_shared_shaders(&setup.model)?);
            shaders.extend(gpu::export_split_shaders(&setup.model, &instruments)?);
        }
        for shader in shaders {
            for (extension, bytes) in shader.files {
                folder::write_bytes(&path.join(format!("{name}{}.{extension}", shader.suffix)), bytes)?;
            }
            stages += 1;
        }
    }
    print(&format!("Wrote {stages} stages to {}, each as .wgsl, .spv, .hlsl and .metal", path.display()));
    Ok(())
}

pub fn bench(request: &Bench) -> Result<()> {
    let scenes = match &request.scene {
        Some(path) => vec![Scene::load(path)?],
        None => request
            .particles
            .iter()
            .map(|count| bench::standard_scenes(*count))
            .collect::<Result<Vec<_>>>()?
            .concat(),
    };
    let mut measurements = Vec::new();
    for scene in &scenes {
        let measurement = bench::measure(
            scene,
            &request.hardware.options(&Communicator::ALONE),
            request.start_time,
            request.seconds,
        )?;
        if !request.json {
            print(&measurement.to_string());
        }
        measurements.push(measurement);
    }
    if request.json {
        print(&format!(
            "{:#}",
            serde_json::json!({"version": env!("CARGO_PKG_VERSION"), "system": std::env::consts::OS, "measurements": measurements})
        ));
    }
    Ok(())
}

pub fn dispersion(bar: &Bar, path: &Path) -> Result<()> {
    let relations = bar.relations()?;
    relations.iter().for_each(|relation| print(&relation.describe()));
    let charts: Vec<_> = relations.iter().map(|relation| relation.chart()).collect();
    folder::create(path)?;
    folder::write_bytes(&path.join("dispersion.csv"), dispersion::to_csv(&relations))?;
    folder::write_bytes(&path.join("dispersion.svg"), chart::to_svg(&charts, 3))?;
    print(&format!("Wrote dispersion.csv and dispersion.svg to {}", path.display()));
    Ok(())
}
