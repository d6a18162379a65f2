//! Fits a fluid's model to measurements, by the logarithms of both.
//!
//! A polymer's modes come from its moduli, and then one nonlinear parameter for all of them from its other tests.

use super::least_squares::{Parameter, Solution, solve};
use super::overlay::{Overlay, Plot};
use super::residuals::Series;
use crate::error::{Error, Result, rounded};
use crate::input::measurements::Quantity;
use crate::physics::material::mode::MOST_MODES;
use crate::scene::{FluidModel, Mode};

/// The relative precision of a formula, and of a stress that is integrated until it is steady.
const EXACT: f64 = 1e-14;
const INTEGRATED: f64 = 1e-4;
/// The data settle a parameter if the standard error of its logarithm is under this.
const SETTLED: f64 = 0.5;
/// How far a relaxation time may lie beyond the inverse of the frequencies that were measured.
const BEYOND: f64 = 10.0;
/// As good as no bound on a viscosity or a stress, over its first guess.
const WIDE: f64 = 1e8;

/// Each is the scene's model of that name. Those of polymers give a `Multimode`.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
#[value(rename_all = "verbatim")]
pub enum Family {
    Newtonian,
    CarreauYasuda,
    HerschelBulkley,
    OldroydB,
    Giesekus,
    LinearPtt,
    ExponentialPtt,
    FeneP,
}

pub struct Fit {
    pub model: FluidModel,
    /// The residual of each series, and what the data left open.
    pub lines: Vec<String>,
}

impl Family {
    fn has_modes(self) -> bool {
        !matches!(self, Self::Newtonian | Self::CarreauYasuda | Self::HerschelBulkley)
    }

    fn nonlinear_parameter(self) -> Option<(&'static str, Parameter)> {
        match self {
            // Beyond a half, the shear stress falls as the rate rises.
            Self::Giesekus => Some(("mobility", Parameter { start: 0.1, least: 1e-5, most: 0.5 })),
            Self::LinearPtt | Self::ExponentialPtt => {
                Some(("epsilon", Parameter { start: 0.1, least: 1e-5, most: 10.0 }))
            }
            Self::FeneP => Some(("extensibility", Parameter { start: 100.0, least: 3.2, most: 1e7 })),
            _ => None,
        }
    }

    fn mode(self, polymer_viscosity: f64, relaxation_time: f64, nonlinear: f64) -> Mode {
        match self {
            Self::Giesekus => Mode::Giesekus { polymer_viscosity, relaxation_time, mobility: nonlinear },
            Self::LinearPtt => Mode::LinearPtt { polymer_viscosity, relaxation_time, epsilon: nonlinear },
            Self::ExponentialPtt => {
                Mode::ExponentialPtt { polymer_viscosity, relaxation_time, epsilon: nonlinear }
            }
            Self::FeneP => Mode::FeneP { polymer_viscosity, relaxation_time, extensibility: nonlinear },
            _ => Mode::OldroydB { polymer_viscosity, relaxation_time },
        }
    }

    /// A polymer's `values` are each mode's viscosity and time. The last of any model's may be left out, and is then zero.
    fn model(self, values: &[f64], nonlinear: f64) -> FluidModel {
        let at = |index: usize| values.get(index).copied().unwrap_or(0.0);
        match self {
            Self::Newtonian => FluidModel::Newtonian { viscosity: at(0) },
            Self::CarreauYasuda => FluidModel::CarreauYasuda {
                zero_shear_viscosity: at(0),
                time_constant: at(1),
                flow_index: at(2),
                transition: at(3),
                infinite_shear_viscosity: at(4).min(at(0)),
            },
            Self::HerschelBulkley => FluidModel::HerschelBulkley {
                consistency: at(0),
                flow_index: at(1),
                yield_stress: at(2),
                critical_shear_rate: None,
            },
            _ => {
                let (pairs, solvent) = values.as_chunks::<2>();
                let mut pairs = pairs.to_vec();
                pairs.sort_by(|a, b| a[1].total_cmp(&b[1]));
                FluidModel::Multimode {
                    solvent_viscosity: solvent.iter().sum::<f64>().abs(),
                    modes: pairs
                        .into_iter()
                        .map(|[viscosity, time]| self.mode(viscosity, time, nonlinear))
                        .collect(),
                }
            }
        }
    }
}

fn residuals(data: &[&Series], model: &FluidModel) -> Vec<f64> {
    data.iter().flat_map(|series| series.residuals(model)).collect()
}

/// To four digits, as they are written.
fn written(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| rounded(*value).parse().unwrap_or(*value)).collect()
}

/// The likeliest solution from these starts, each with its last parameter and without it.
fn likeliest(family: Family, data: &[&Series], starts: &[Vec<Parameter>]) -> Option<Solution> {
    let lists = starts.iter().flat_map(|all| [&all[..all.len() - 1], all]).filter(|list| !list.is_empty());
    let solutions =
        lists.filter_map(|list| solve(list, EXACT, |values| residuals(data, &family.model(values, 0.0))));
    solutions.min_by(|a, b| a.criterion.total_cmp(&b.criterion))
}

/// Of the readings at the least and at the greatest rate or frequency.
fn ends(data: &[&Series]) -> Option<[(f64, f64); 2]> {
    let points = data.iter().flat_map(|series| series.points.iter().copied());
    let by_rate = |a: &(f64, f64), b: &(f64, f64)| a.0.total_cmp(&b.0);
    Some([points.clone().min_by(by_rate)?, points.max_by(by_rate)?])
}

fn viscous_starts(family: Family, [slow, fast]: [(f64, f64); 2]) -> Vec<Vec<Parameter>> {
    let index = Parameter { start: 0.5, least: 0.011, most: 2.99 };
    let wide = |start| Parameter::around(start, WIDE);
    match family {
        Family::CarreauYasuda => {
            let transition = Parameter { start: 1.0, least: 0.051, most: 4.99 };
            let from =
                |rate: f64| vec![wide(slow.1), wide(rate.recip()), index, transition, wide(0.1 * fast.1)];
            [slow.0, (slow.0 * fast.0).sqrt(), fast.0].map(from).into()
        }
        Family::HerschelBulkley => {
            vec![vec![wide(fast.1 * fast.0.sqrt()), index, wide(0.5 * slow.0 * slow.1)]]
        }
        _ => vec![vec![wide(slow.1)]],
    }
}

/// The times are spread evenly over the frequencies, in two ways. Each mode starts with the modulus that is read at its own.
fn mode_starts(data: &[&Series], [slow, fast]: [(f64, f64); 2], count: usize) -> Vec<Vec<Parameter>> {
    let reading = |frequency: f64| {
        let distance = |point: &&(f64, f64)| (point.0 / frequency).ln().abs();
        let points = data.iter().flat_map(|series| &series.points);
        points.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(1.0, |point| point.1)
    };
    let from = |margin: f64| {
        let mode = |number: usize| {
            let frequency = slow.0
                * (fast.0 / slow.0).powf((number as f64 + margin) / (count as f64 - 1.0 + 2.0 * margin));
            let time = Parameter {
                start: frequency.recip(),
                least: (BEYOND * fast.0).recip(),
                most: BEYOND / slow.0,
            };
            [Parameter::around(reading(frequency) / frequency, WIDE), time]
        };
        (0..count).flat_map(mode).chain([Parameter::around(0.1 * fast.1 / fast.0, WIDE)]).collect()
    };
    [0.1, 1.0].map(from).into()
}

/// With no count of `modes`, it takes the likeliest.
pub fn fit(family: Family, modes: Option<usize>, overlays: &[Overlay]) -> Result<Fit> {
    if modes.is_some_and(|count| !family.has_modes() || !(1..=MOST_MODES).contains(&count)) {
        return Err(Error::input(format!(
            "--modes takes 1 to {MOST_MODES}, and a polymer's model such as Giesekus"
        )));
    }
    let all: Vec<Series> = overlays.iter().filter_map(Series::of).collect();
    let first = if family.has_modes() { Plot::Moduli } else { Plot::SteadyViscosity };
    let (data, others): (Vec<&Series>, Vec<&Series>) = all.iter().partition(|series| series.plot == first);
    let ends = ends(&data).ok_or_else(|| {
        Error::input(match first {
            Plot::Moduli => format!("the modes of {family:?} come from G' and G'' against frequency, which --data does not give. Add an oscillation, or fit CarreauYasuda to a flow curve"),
            _ => format!("{family:?} is fitted to a flow curve, which --data does not give. Add `viscosity` or `shear stress` against `shear rate`"),
        })
    })?;
    let starts = match family.has_modes() {
        true => modes
            .map_or(1..=MOST_MODES, |count| count..=count)
            .flat_map(|count| mode_starts(&data, ends, count))
            .collect(),
        false => viscous_starts(family, ends),
    };
    let linear = if family.has_modes() { Family::OldroydB } else { family };
    let solution = likeliest(linear, &data, &starts).ok_or_else(|| {
        Error::input(
            "--data has too few positive readings for so many parameters; add more, or fit a simpler model",
        )
    })?;
    let values = written(&solution.values);
    let (mut model, mut remarks) = (linear.model(&values, 0.0), Vec::new());
    if solution.errors.iter().any(|error| *error > SETTLED) {
        remarks.push("The data do not settle every parameter, so trust the fluid only over the rates that were measured.".into());
    }
    if let Some((name, parameter)) = family.nonlinear_parameter() {
        let found = solve(&[parameter], INTEGRATED, |own| residuals(&others, &family.model(&values, own[0])));
        match found.filter(|found| found.errors[0] < SETTLED && found.values[0] > 1.01 * parameter.least) {
            Some(found) => model = family.model(&values, written(&found.values)[0]),
            None => remarks.push(format!(
                "The data do not settle the {name}, so the modes are OldroydB. It takes shear or extension at a rate above one over the longest relaxation time."
            )),
        }
    }
    let judged = all.iter().filter(|series| {
        family.has_modes() || series.plot == first && series.quantity == Quantity::Viscosity
    });
    Ok(Fit { lines: judged.map(|series| describe(series, &model)).chain(remarks).collect(), model })
}

fn describe(series: &Series, model: &FluidModel) -> String {
    let residuals = series.residuals(model);
    let mean = (residuals.iter().map(|value| value * value).sum::<f64>() / residuals.len() as f64).sqrt();
    let worst = residuals.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let [mean, worst] = [mean, worst].map(|value| 100.0 * value.exp_m1());
    format!(
        "{}: residual {mean:.2}% rms and {worst:.2}% at most, over {} readings.",
        series.label,
        residuals.len()
    )
}
