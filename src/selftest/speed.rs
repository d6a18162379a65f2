//! How fast a back end is: against the device's own ceilings, at growing sizes, over whole runs, and in each form.

use super::bench;
use super::bench::Pace;
use super::session::{Deadline, Finding, Session};
use crate::error::{Result, rounded};
use crate::options::Options;
use crate::run::{Console, Request, Run};
use crate::scene::{Problem, Scene};
use crate::simulation::Simulation;
use crate::simulation::capacity::Limit;
use crate::solver::gpu::{self, Choices, Medium};
use crate::{builtin, setup};
use serde_json::{Value, json};
use std::borrow::Cow;
use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Particles of fluid.
const SIZES: [f64; 6] = [9e4, 1e6, 1e7, 5e7, 1.5e8, 3e8];
/// The seconds of stepping that give a rate.
const SAMPLE: f64 = 1.0;
/// The steps that a measurement takes, however slow the device.
const LEAST_STEPS: f64 = 12.0;

#[derive(Clone, Copy)]
pub struct Ceilings {
    multiply_adds: f64,
    bytes: f64,
}

/// A shipped scene, and what is known so far of its cost.
pub struct Flow {
    pub name: &'static str,
    /// The volume of its fluid, in m^2 or m^3.
    volume: f64,
    /// The vector instructions of a particle-step's pairs and candidates, as `benches/radv.py` counts them.
    instructions: f64,
    /// The steps to the end, at the first size.
    steps: f64,
    /// The size that was last measured, its particle-steps a second, and its seconds before the first step.
    size: f64,
    rate: f64,
    start: f64,
}

/// Until they are measured, they are taken to be as slow as on a software adapter.
pub fn flows() -> [Flow; 2] {
    let flow = |name, volume, instructions, steps, rate| Flow {
        name,
        volume,
        instructions,
        steps,
        rate,
        size: SIZES[0],
        start: 3.0,
    };
    [
        flow("patch", 1.0, 50.0 * (76.0 + 66.0) + 94.0 * 9.5, 8_000.0, 3e5),
        flow("dam_break_3d", 1.228 * 0.55, 113.0 * (92.0 + 87.0) + 376.0 * 13.2, 6_000.0, 8e4),
    ]
}

impl Flow {
    /// Any mesh that it needs goes in `folder`.
    pub fn scene(&self, size: f64, folder: &Path) -> Result<Scene> {
        let mut scene = builtin::load(self.name, folder)?;
        scene.definition.spacing = (self.volume / size).powf(1.0 / scene.definition.dimensions() as f64);
        Ok(scene)
    }

    pub fn first_scene(&self, folder: &Path) -> Result<Scene> {
        self.scene(SIZES[0], folder)
    }

    /// At the first size.
    pub fn seconds_for_runs(&self, starts: f64, steps: u64) -> f64 {
        starts * self.start + steps as f64 * SIZES[0] / self.rate
    }

    /// Scoring it takes the host some seconds too.
    pub fn seconds_to_validate(&self) -> f64 {
        10.0 + 1.3 * self.seconds_for_runs(1.0, self.steps as u64)
    }

    fn seconds_to_measure(&self, size: f64) -> f64 {
        // A small run's start is mostly compiling, which does not grow.
        let start = self.start.min(1e-5 * self.size) * size / self.size + self.start;
        1.2 * start + 1.5 * SAMPLE + LEAST_STEPS * size / self.rate
    }

    fn label(&self, size: f64) -> String {
        format!("{} with {size:.0}", self.name)
    }
}

pub fn ceilings(session: &Session, deadline: Deadline) -> Option<Ceilings> {
    let (part, item) = ("ceilings", "multiply-adds and copying");
    let Some(adapter) = &session.adapter else {
        session.leave_out(part, item, "they are a GPU's");
        return None;
    };
    let (span, mut found) = (Duration::from_secs_f64((deadline.seconds_left() / 4.0).min(0.7)), None);
    session.attempt(part, item, true, || {
        let (multiply_adds, bytes) =
            (gpu::multiply_add_ceiling(adapter, span)?, gpu::copy_ceiling(adapter, span)?);
        found = Some(Ceilings { multiply_adds, bytes });
        Ok(Finding {
            figures: json!({ "multiply_adds_per_second": multiply_adds, "bytes_per_second": bytes }),
            line: format!(
                "{} f32 multiply-adds and {} bytes a second",
                rounded(multiply_adds),
                rounded(bytes)
            ),
            wrong: Vec::new(),
        })
    });
    found
}

pub fn first_sizes(session: &Session, flows: &mut [Flow], ceilings: Option<Ceilings>, deadline: Deadline) {
    flows.iter_mut().for_each(|flow| measure(session, flow, SIZES[0], ceilings, deadline));
}

pub fn larger_sizes(session: &Session, flows: &mut [Flow], ceilings: Option<Ceilings>, deadline: Deadline) {
    for size in &SIZES[1..] {
        flows.iter_mut().for_each(|flow| measure(session, flow, *size, ceilings, deadline));
    }
}

/// Whether a scene fits in the memory of the host and of the device. Set-up is cut short once it has counted.
fn fits_in_memory(session: &Session, scene: &Scene) -> bool {
    let fits = Cell::new(false);
    let _ = setup::prepare_counted(scene, &session.options.comm, &|census| {
        let most = Limit::of(scene, census, session.adapter.as_ref(), &session.options).particles();
        // Other programs have some of it.
        fits.set((census.particles() as f64) < 0.8 * most as f64);
        Err(Problem::new("", "counted"))
    });
    fits.get()
}

pub fn measure(
    session: &Session,
    flow: &mut Flow,
    size: f64,
    ceilings: Option<Ceilings>,
    deadline: Deadline,
) {
    let (part, item, fits) = ("speed", flow.label(size), deadline.allows(flow.seconds_to_measure(size)));
    if fits
        && session
            .in_scratch(|path| Ok(fits_in_memory(session, &flow.scene(size, path)?)))
            .is_ok_and(|fits| !fits)
    {
        return session.leave_out(part, &item, "no memory");
    }
    session.attempt(part, &item, fits, || {
        let started = Instant::now();
        let mut simulation =
            session.in_scratch(|path| Simulation::new(&flow.scene(size, path)?, &session.options))?;
        let start = started.elapsed().as_secs_f64();
        let pace = bench::pace(&mut simulation, SAMPLE)?;
        (flow.size, flow.rate, flow.start) = (size, pace.particle_steps_per_second, start);
        let mut finding = timed(&simulation, &pace);
        finding.figures["seconds_to_start"] = start.into();
        if let (Some(ceilings), Some(costs)) = (ceilings, simulation.device_costs()) {
            let arithmetic = flow.rate * flow.instructions / ceilings.multiply_adds;
            // As if a step wrote each buffer once and read it once.
            let copying =
                2.0 * costs.memory_bytes as f64 * flow.rate / (pace.particles as f64 * ceilings.bytes);
            finding.figures["share_of_multiply_adds"] = arithmetic.into();
            finding.figures["share_of_bandwidth"] = copying.into();
            finding.line += &format!(
                ", {:.0}% of the multiply-adds and {:.0}% of the bandwidth",
                100.0 * arithmetic,
                100.0 * copying
            );
        }
        Ok(finding)
    });
}

fn timed(simulation: &Simulation, pace: &Pace) -> Finding {
    let mut figures = json!(pace);
    figures["gpu"] = json!(simulation.device_costs());
    let line = format!("{} million particle-steps a second", rounded(pace.particle_steps_per_second / 1e6));
    Finding { figures, line, wrong: Vec::new() }
}

/// With their frames, as a user makes them. One that would take too long is cut short.
pub fn whole_runs(session: &Session, flows: &[Flow], deadline: Deadline) {
    for (done, flow) in flows.iter().enumerate() {
        let seconds = deadline.seconds_left() / (flows.len() - done) as f64 - flow.start;
        let steps = (0.5 * seconds * flow.rate / SIZES[0]) as u64;
        session.attempt("whole runs", &flow.label(SIZES[0]), steps > 0, || {
            whole_run(session, flow, SIZES[0], steps)
        });
    }
}

pub fn whole_run(session: &Session, flow: &Flow, size: f64, most_steps: u64) -> Result<Finding> {
    let summary = session.in_scratch(|path| {
        let (scene, folder, options) = (flow.scene(size, path)?, path.join("run"), session.options.clone());
        let request = Request {
            scene,
            folder,
            options,
            steps: Some(most_steps),
            resume: false,
            overwrite: false,
            watch: None,
        };
        Run::open(&request)?.complete(&Console::new(true, true), &Default::default())
    })?;
    let (seconds, compiling) =
        (summary.wall_seconds, summary.gpu.as_ref().map_or(0.0, |gpu| gpu.compiling_seconds));
    let line = format!(
        "{} steps and {} frames in {:.1} s of set-up, {:.1} s to start ({compiling:.1} s compiling), {:.1} s of stepping and {:.1} s of output",
        summary.steps, summary.frames, seconds.setup, seconds.starting, seconds.stepping, seconds.output
    );
    let mut figures = json!(summary);
    figures["reached_the_end"] = Value::Bool(summary.steps < most_steps);
    Ok(Finding { figures, line, wrong: Vec::new() })
}

/// The forms between which only hardware can decide, on one set-up of each flow.
pub fn alternatives(session: &Session, flows: &[Flow], deadline: Deadline) {
    for (done, flow) in flows.iter().enumerate() {
        let Some(adapter) = &session.adapter else {
            session.leave_out("alternatives", flow.name, "they are a GPU's");
            continue;
        };
        let own = Deadline(
            Instant::now() + Duration::from_secs_f64(deadline.seconds_left() / (flows.len() - done) as f64),
        );
        // A small run does not fill a large GPU.
        let size = if gpu::is_hardware(adapter) && own.allows(flow.seconds_to_measure(SIZES[1])) {
            SIZES[1]
        } else {
            SIZES[0]
        };
        compare_forms(session, flow, size, own);
    }
}

pub fn compare_forms(session: &Session, flow: &Flow, size: f64, deadline: Deadline) {
    let (usual, limits) =
        (Choices::default(), session.adapter.as_ref().map(wgpu::Adapter::limits).unwrap_or_default());
    let mut forms = vec![
        ("the usual form".to_string(), Some(usual)),
        ("textures".into(), Some(Choices::of_medium(Medium::Textures))),
        ("a second search".into(), Some(Choices { keeps_hits: Some(false), ..usual })),
    ];
    let workgroups = gpu::other_workgroups(&limits);
    forms.extend(workgroups.map(|threads| {
        (format!("workgroups of {threads}"), Some(Choices { workgroup: Some(threads), ..usual }))
    }));
    // It depends on the scene.
    forms.push(("split arrays".into(), None));
    let mut prepared = None;
    for (label, choices) in forms {
        let fits = deadline.allows(flow.start + SAMPLE + LEAST_STEPS * size / flow.rate);
        session.attempt("alternatives", &format!("{}, {label}", flow.label(size)), fits, || {
            let (setup, state) = match &prepared {
                Some(prepared) => prepared,
                None => {
                    let (setup, state) =
                        session.in_scratch(|path| setup::prepare(&flow.scene(size, path)?))?;
                    prepared.insert((Arc::new(setup), state))
                }
            };
            let split =
                || session.adapter.as_ref().and_then(|adapter| Choices::splitting(&setup.model, adapter));
            // An adapter with too few bindings for that takes its usual form, as the figures then say.
            let options =
                Options { choices: choices.or_else(split).unwrap_or(usual), ..session.options.clone() };
            let mut simulation = Simulation::start(setup.clone(), Cow::Borrowed(state), None, &options)?;
            bench::pace(&mut simulation, 0.5 * SAMPLE).map(|pace| timed(&simulation, &pace))
        });
    }
}
