//! `gpusph rheometer`: a scene's fluid in the four standard tests, as tables and plots.

pub mod fit;
mod least_squares;
pub mod overlay;
mod residuals;

use crate::error::{Error, Result, rounded};
use crate::output::{folder, history::cell};
use crate::parallel;
use crate::physics::algebra::Matrix;
use crate::scene::FluidModel;
use crate::setup::uniform_flow::{RANGE, Sample, Tensor, extension, in_shear, shear};
use crate::view::chart::{self, Chart};
use overlay::{Overlay, Plot};
use std::path::Path;

const POINTS_PER_DECADE: f64 = 6.0;
/// The Hencky strain at which extension ends.
const LAST_STRAIN: f64 = 6.0;

/// Numbers under names. The first column is a rate or a frequency.
struct Table {
    file: &'static str,
    names: &'static str,
    rows: Vec<Vec<f64>>,
}

impl Table {
    fn curve(&self, x: usize, y: usize) -> impl Iterator<Item = (f64, f64)> {
        self.rows.iter().map(move |row| (row[x], row[y]))
    }

    /// A column against time, with a line for each rate.
    fn transients(&self, title: &str, column: usize) -> Chart {
        self.rows.chunk_by(|a, b| a[0] == b[0]).fold(Chart::new(title, "time (s)"), |chart, rows| {
            chart.line(&format!("{} /s", rounded(rows[0][0])), rows.iter().map(|row| (row[1], row[column])))
        })
    }

    fn write(&self, path: &Path) -> Result<()> {
        let line = |row: &Vec<f64>| {
            let cells: Vec<_> =
                row.iter().map(|value| cell(Some(*value).filter(|value| value.is_finite()))).collect();
            cells.join(",") + "\n"
        };
        let rows: String = self.rows.iter().map(line).collect();
        folder::write_bytes(&path.join(self.file), format!("{}\n{rows}", self.names))
    }
}

/// From one value to another, in equal ratios.
fn decades(from: f64, to: f64, per_decade: f64) -> Vec<f64> {
    let steps = ((to / from).log10() * per_decade).round().max(1.0);
    (0..=steps as u32).map(|step| from * (to / from).powf(f64::from(step) / steps)).collect()
}

/// The shortest and the longest time on which the fluid changes its behaviour.
fn time_scales(model: &FluidModel, sample: &Sample) -> (f64, f64) {
    let time = match *model {
        FluidModel::CarreauYasuda { time_constant, .. } => time_constant,
        FluidModel::HerschelBulkley { yield_stress, consistency, flow_index, .. } if yield_stress > 0.0 => {
            (consistency / yield_stress).powf(1.0 / flow_index)
        }
        _ => 1.0,
    };
    let (short, long) = sample.relaxation_times().unwrap_or((time, time));
    (short.clamp(1e-10, 1e10), long.clamp(1e-10, 1e10))
}

/// Steady shear, start-up, oscillation and extension. Transients are at `rates`, and at those of the overlays.
fn measure(model: &FluidModel, rates: &[f64], overlays: &[Overlay]) -> [Table; 4] {
    let sample = Sample::new(model);
    let (short, long) = time_scales(model, &sample);
    let of = |plots: [Plot; 2]| overlays.iter().filter(move |overlay| plots.contains(&overlay.plot));
    let covering = |plots, low: f64, high: f64, per_decade| {
        let xs = || {
            of(plots).flat_map(|overlay| &overlay.points).map(|point| point.0).filter(|x| RANGE.contains(x))
        };
        decades(xs().fold(low, f64::min), xs().fold(high, f64::max), per_decade)
    };
    let rates_for = |plots| {
        let mut all: Vec<f64> =
            of(plots).filter_map(|overlay| overlay.rate).filter(|rate| RANGE.contains(rate)).collect();
        all.extend(rates);
        if all.is_empty() {
            all.extend([0.1, 1.0, 10.0].map(|weissenberg| weissenberg / long));
        }
        all.sort_unstable_by(f64::total_cmp);
        all.dedup();
        all
    };
    let sweep = |plots| covering(plots, 0.01 / long, 100.0 / short, POINTS_PER_DECADE);
    let steady = parallel::map(&sweep([Plot::SteadyViscosity, Plot::SteadyStresses]), 1, |&rate| {
        let [viscosity, first, second] = in_shear(sample.steady_shear(rate), rate);
        vec![rate, viscosity, viscosity * rate, first, second]
    });
    let oscillation = parallel::map(&sweep([Plot::Moduli; 2]), 1, |&frequency| {
        [&[frequency], &sample.oscillation(frequency)[..]].concat()
    });
    let plots = [Plot::StartUpViscosity, Plot::StartUpNormalStress];
    let start_up = parallel::map(&rates_for(plots), 1, |&rate| {
        let times = covering(plots, 0.01 * short.min(1.0 / rate), 10.0 * long, 3.0 * POINTS_PER_DECADE);
        let stresses = sample.start_up(shear(rate), &times);
        times
            .into_iter()
            .zip(stresses)
            .map(move |(time, stress)| [&[rate, time], &in_shear(stress, rate)[..]].concat())
            .collect::<Vec<_>>()
    });
    let stretched = parallel::map(&rates_for([Plot::Extension; 2]), 1, |&rate| {
        let times = decades(0.01 * short.min(1.0 / rate), LAST_STRAIN / rate, 3.0 * POINTS_PER_DECADE);
        let stresses = sample.start_up(extension(rate), &times);
        let row = move |(time, Matrix(stress)): (f64, Tensor)| {
            vec![rate, time, (stress[0][0] - stress[1][1]) / rate]
        };
        times.into_iter().zip(stresses).map(row).collect::<Vec<_>>()
    });
    let table = |file, names, rows| Table { file, names, rows };
    [
        table(
            "steady_shear.csv",
            "shear_rate,viscosity,shear_stress,first_normal_difference,second_normal_difference",
            steady,
        ),
        table(
            "start_up.csv",
            "shear_rate,time,viscosity,first_normal_difference,second_normal_difference",
            start_up.concat(),
        ),
        table("oscillation.csv", "angular_frequency,storage_modulus,loss_modulus", oscillation),
        table("extension.csv", "extension_rate,time,extensional_viscosity", stretched.concat()),
    ]
}

/// Fails if a result would be written over one of the inputs.
pub fn spare(inputs: &[&Path], result: &Path) -> Result<()> {
    let is_result =
        |file: &&&Path| result.canonicalize().is_ok_and(|own| file.canonicalize().ok() == Some(own));
    let refusal =
        |file: &&Path| Error::in_file(file, "the results would replace it; rename it, or give another --out");
    inputs.iter().find(is_result).map(refusal).map_or(Ok(()), Err)
}

/// Writes the tables and `rheometer.svg` into the folder `path`, unless they would replace one of the `inputs`.
pub fn run(
    model: &FluidModel,
    rates: &[f64],
    overlays: Vec<Overlay>,
    inputs: &[&Path],
    path: &Path,
) -> Result<()> {
    if let Some(rate) = rates.iter().find(|rate| !RANGE.contains(rate)) {
        return Err(Error::input(format!("--rates must be from 1e-12 to 1e12 /s, not {rate}")));
    }
    let tables = measure(model, rates, &overlays);
    let [steady, start_up, oscillation, stretched] = &tables;
    let against_rate = |title| Chart::new(title, "shear rate (1/s)");
    let mut charts = [
        against_rate("Steady shear: viscosity (Pa s)").line("model", steady.curve(0, 1)),
        against_rate("Steady shear: stresses (Pa)")
            .line("shear stress", steady.curve(0, 2))
            .line("N1", steady.curve(0, 3)),
        start_up.transients("Start-up of shear: viscosity (Pa s)", 2),
        start_up.transients("Start-up of shear: N1 (Pa)", 3),
        Chart::new("Oscillation: moduli (Pa)", "angular frequency (rad/s)")
            .line("G'", oscillation.curve(0, 1))
            .line("G''", oscillation.curve(0, 2)),
        stretched.transients("Uniaxial extension: viscosity (Pa s)", 2),
    ];
    for Overlay { plot, label, points, .. } in overlays {
        charts[plot as usize] = charts[plot as usize].clone().dots(&label, points);
    }
    tables.iter().try_for_each(|table| spare(inputs, &path.join(table.file)))?;
    folder::create(path)?;
    tables.iter().try_for_each(|table| table.write(path))?;
    folder::write_bytes(&path.join("rheometer.svg"), chart::to_svg(&charts.map(Chart::logarithmic), 2))
}
