//! `gpusph converge`: a run, and four cheaper ones that tell how wrong it is.

mod advice;
pub mod estimate;
pub mod variation;

use crate::error::{Error, ErrorKind, Result, rounded, suggestion};
use crate::output::columns::Columns;
use crate::output::findings::Findings;
use crate::output::summary::Summary;
use crate::output::{folder, history};
use crate::run::{Console, Request, Run};
use crate::scene::{Problem, Scene};
use crate::view::report;
use estimate::Readings;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use variation::Variation;

/// These tell of the scheme, and have no true value.
const NUMERICAL: [&str; 4] = ["step", "dt", "max_density_error", history::REMOVED];

/// A column, and the share of its greatest size to which it is wanted.
pub type Tolerance = (String, f64);

pub struct Outcome {
    pub findings: Findings,
    /// For the tolerance, if there was one.
    pub advice: Option<String>,
}

fn folder_of(whole: &Path, variation: Variation) -> PathBuf {
    if variation == Variation::Own { whole.into() } else { whole.join("converge").join(variation.name()) }
}

fn check_names(scene: &Scene, tolerance: Option<&Tolerance>) -> Result<()> {
    let names = history::columns(&scene.definition).map_err(|problem| scene.explain(problem))?;
    let is_bound = |name: &&String| {
        ["_low", "_high"]
            .iter()
            .any(|end| name.strip_suffix(end).is_some_and(|stem| names.iter().any(|own| own == stem)))
    };
    if let Some(name) = names.iter().find(is_bound) {
        let message = format!("{name:?} is also the name of a band's edge in {}; rename it", folder::BANDS);
        return Err(scene.explain(Problem::new("probes", message)));
    }
    let judged =
        Vec::from_iter(names[1..].iter().map(String::as_str).filter(|name| !NUMERICAL.contains(name)));
    match tolerance {
        Some((name, _)) if !judged.contains(&name.as_str()) => Err(Error::input(format!(
            "the history has no result named `{name}`; {}",
            suggestion(name, &judged)
        ))),
        Some((_, share)) if !(1e-6..1.0).contains(share) => {
            Err(Error::input("the tolerance must be over 0 and under 100%, as in 2% or 0.02"))
        }
        _ => Ok(()),
    }
}

/// The scene's own run goes into the request's folder, as it would alone, and the others into `converge` there.
pub fn study(
    request: &Request,
    tolerance: Option<&Tolerance>,
    console: &Console,
    stop: &AtomicBool,
) -> Result<Outcome> {
    let scene = &request.scene;
    check_names(scene, tolerance)?;
    let (ratios, own) = (variation::ratios(scene)?, Run::open(request)?);
    let setup = own.simulation.setup.clone();
    setup.notes.iter().for_each(|note| console.say(&format!("note: {note}")));
    own.simulation.warnings().iter().for_each(|warning| console.warn(warning));
    // A new run of the scene outdates any others that are there.
    let is_new = own.simulation.steps() == 0;
    let announce = |variation: Variation, run: &Run| {
        let (number, setup) = (variation as usize + 1, &run.simulation.setup);
        let size = format!(
            "{} particles at a spacing of {} m",
            setup.model.fluid_count,
            rounded(setup.scene.spacing)
        );
        console.say(&format!("Run {number} of 5 ({}): {size}", variation.name()));
    };
    let (rows, mut summaries) = (own.rows(), Vec::new());
    announce(Variation::Own, &own);
    for variation in Variation::ALL[1..].iter().filter(|_| is_new) {
        let path = folder_of(&request.folder, *variation);
        path.exists().then(|| folder::Folder::lock(&path, &request.options.comm)?.clear()).transpose()?;
    }
    summaries.push(own.complete(console, stop)?);
    for &variation in &Variation::ALL[1..] {
        let mut scene = variation::varied(scene, &setup.scene, ratios, variation);
        (scene.definition.output.frames, scene.definition.output.history_rows) = (0, Some(rows));
        let (folder, options) = (folder_of(&request.folder, variation), request.options.clone());
        let other =
            Request { scene, folder, options, steps: None, resume: true, overwrite: false, watch: None };
        let ended = Run::open(&other)
            .inspect(|run| announce(variation, run))
            .and_then(|run| run.complete(console, stop));
        summaries.push(ended.map_err(|error| match error.kind() {
            ErrorKind::BlowUp | ErrorKind::Input => error.with_note(format!(
                "That was the {} run, in {}. The scene's own is whole, but has no bands. Start from a smaller --spacing.",
                variation.name(),
                other.folder.display()
            )),
            _ => error,
        })?);
    }
    let names = history::columns(&setup.scene).unwrap_or_default();
    let findings = write(&request.folder, &names, ratios, &summaries)?;
    let advice = tolerance.map(|(name, share)| match findings.columns.iter().find(|own| own.name == *name) {
        Some(own) => advice::for_tolerance(&findings, own, *share),
        None => {
            format!("`{name}` is zero or empty throughout, so it has no error to bring within a tolerance.")
        }
    });
    Ok(Outcome { findings, advice })
}

/// A column at other times. Runs share their rows unless they were resumed to a later end.
fn at_times(history: &Columns, name: &str, wanted: &[f64]) -> Vec<f64> {
    let (times, values) =
        (history.named("time").unwrap_or_default(), history.named(name).unwrap_or_default());
    let at = |time: &f64| match times.partition_point(|own| *own < time * (1.0 - 1e-12)) {
        row if row >= values.len() => f64::NAN,
        row if row == 0 || times[row] <= time * (1.0 + 1e-12) => values[row],
        row => {
            values[row]
                + (values[row - 1] - values[row]) * (times[row] - time) / (times[row] - times[row - 1])
        }
    };
    wanted.iter().map(at).collect()
}

/// The table, the findings and the report.
fn write(path: &Path, names: &[String], ratios: [f64; 2], summaries: &[Summary]) -> Result<Findings> {
    let histories =
        Variation::ALL.map(|variation| Columns::read(&folder_of(path, variation).join(folder::HISTORY)));
    let (times, mut table, mut columns) =
        (histories[0].named("time").unwrap_or_default(), Columns::default(), Vec::new());
    table.push("time".into(), times.into());
    for name in names.iter().skip(1) {
        let runs = histories.each_ref().map(|history| at_times(history, name, times));
        let (band, finding) = Readings { runs: runs.each_ref().map(|run| &run[..]), ratios }.band(name);
        for (end, side) in [("", 0.0), ("_low", -1.0), ("_high", 1.0)] {
            let edge = |(value, half): (&f64, &f64)| if side == 0.0 { *value } else { value + side * half };
            table.push(format!("{name}{end}"), runs[0].iter().zip(&band).map(edge).collect());
        }
        let is_result = !NUMERICAL.contains(&name.as_str()) && runs[0].iter().any(|value| value.abs() > 0.0);
        columns.extend(
            (is_result && finding.error.is_finite() && band.iter().any(|half| half.is_finite()))
                .then_some(finding),
        );
    }
    let work = |run: &Summary| run.particle_steps_per_second * run.solver_seconds;
    let suspicions = Variation::ALL.iter().zip(summaries).skip(1).flat_map(|(variation, run)| {
        run.reasons.iter().map(|reason| {
            format!("The {} run is suspect, which may spoil the bands: {reason}", variation.name())
        })
    });
    let findings = Findings {
        spacings: [0, 1, 2].map(|run| summaries[run].spacing),
        solver_seconds: summaries[0].solver_seconds,
        cost_exponent: (work(&summaries[0]) / work(&summaries[2]))
            .log(ratios[1])
            .max(summaries[0].dimensions as f64 + 1.0),
        warnings: suspicions.collect(),
        columns,
    };
    folder::write_bytes(&path.join(folder::BANDS), table.to_csv())?;
    folder::write_atomically(&path.join(folder::FINDINGS), |file| {
        Ok(serde_json::to_writer_pretty(file, &findings)?)
    })?;
    report::rebuild(path).map(|()| findings)
}
