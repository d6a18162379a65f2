//! Holds the bands of `gpusph converge` to the cases' known answers.

use super::figure::{Figure, Test};
use super::trial::Trial;
use crate::converge::estimate::Readings;
use crate::converge::variation::Variation;
use crate::error::{Error, Result, rounded};
use crate::input::read_text;
use crate::limits::SCENE_BYTES;
use crate::options::Options;
use crate::output::folder;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// The least share of true errors that must lie inside their bands, and the most that the median band may be over its error.
const COVERED: f64 = 0.9;
const WIDEST: f64 = 4.0;

/// One figure in the five runs.
#[derive(Serialize, Deserialize)]
struct Sample {
    figure: String,
    reference: f64,
    values: [f64; 5],
    ratios: [f64; 2],
}

fn file(path: &Path, case: &str) -> PathBuf {
    path.join(format!("{case}_bands.json"))
}

/// A figure that is counted in spacings, or that compares two spacings, means something else in each run.
fn reference(figure: &Figure) -> Option<f64> {
    match figure.requirement.as_ref().filter(|_| !figure.name.contains("spacing"))?.test {
        Test::Near(reference) | Test::PercentOf(reference) => Some(reference),
        Test::AtLeast | Test::AtMost => None,
    }
}

/// Runs a case five ways, and saves its figures.
pub fn measure(
    name: &'static str,
    case: fn(&mut Trial) -> Result<()>,
    options: &Options,
    path: &Path,
) -> Result<()> {
    let mut trials = Vec::new();
    // The cheapest come first, since they are the likeliest to be refused.
    for variation in Variation::ALL.into_iter().rev() {
        let mut trial = Trial::new(name, false, options, path, &|_| ());
        trial.variation = variation;
        case(&mut trial)?;
        if trial.figures().iter().all(|figure| reference(figure).is_none()) {
            return Err(Error::failed("none of its figures has an exact value"));
        }
        trials.insert(0, trial);
    }
    let sample = |(figure, ratios): (&Figure, &[f64; 2])| {
        let value = |trial: &Trial| trial.figures().iter().find(|own| own.name == figure.name)?.measured;
        let values = trials.iter().map(value).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let reference = reference(figure).filter(|_| ratios[0] > 1.0)?;
        Some(Sample { figure: figure.name.clone(), reference, values, ratios: *ratios })
    };
    let samples = Vec::from_iter(trials[1].figures().iter().zip(&trials[1].ratios).filter_map(sample));
    folder::write_atomically(&file(path, name), |file| Ok(serde_json::to_writer_pretty(file, &samples)?))
}

/// Of all the cases whose figures are in the folder. The factor of safety was set on every other one, from the first.
pub fn judge(cases: &[&str], path: &Path, print: &dyn Fn(&str)) -> Result<()> {
    let mut is_met = true;
    for (half, title) in ["The cases that set the factor", "The other cases"].into_iter().enumerate() {
        print(&format!("\n{title}\n  {:<92}{:>12}{:>12}", "figure", "error", "band"));
        let mut widths = Vec::new();
        for case in cases.iter().skip(half).step_by(2).filter(|case| file(path, case).exists()) {
            let samples: Vec<Sample> = serde_json::from_str(&read_text(&file(path, case), SCENE_BYTES)?)
                .map_err(|cause| Error::in_file(&file(path, case), format!("{cause}; run `{case}` again")))?;
            for Sample { figure, reference, values, ratios } in samples {
                let band =
                    Readings { runs: values.each_ref().map(std::slice::from_ref), ratios }.band(&figure).0[0];
                let (error, name) = ((values[0] - reference).abs(), format!("{case}: {figure}"));
                widths.push(if band == error { 1.0 } else { band / error });
                let verdict = if error > band { "  outside" } else { "" };
                print(&format!("  {name:<92}{:>12}{:>12}{verdict}", rounded(error), rounded(band)));
            }
        }
        widths.sort_by(f64::total_cmp);
        let Some(median) = widths.get(widths.len() / 2) else { continue };
        let (inside, count) = (widths.iter().filter(|width| **width >= 1.0).count(), widths.len());
        print(&format!(
            "  {inside} of {count} errors lie inside their bands. The median band is {median:.1} times its error."
        ));
        is_met = half == 0 || inside as f64 >= COVERED * count as f64 && *median <= WIDEST;
    }
    let missed = format!(
        "the bands should hold {}% of the other cases' errors, with a median of at most {WIDEST} times the error",
        100.0 * COVERED
    );
    if is_met { Ok(()) } else { Err(Error::failed(missed)) }
}
