//! The part of the page below the player: messages, facts and plots.

use super::waves;
use crate::audit::Verdict;
use crate::error::rounded;
use crate::output::history::{self, AUDITED, BODY_VECTORS, COLUMNS, MASSES};
use crate::output::summary::Status;
use crate::output::{escape_markup, folder};
use crate::scene::Measure;
use crate::view::chart::{self, Chart};
use crate::view::scenery::Results;

const MOST_ROWS: usize = 1000;
const MOST_PROBES: usize = 40;
const MOST_BODIES: usize = 4;

pub fn html(results: &Results, mut notes: Vec<String>, is_live: bool) -> String {
    let figure = |chart| format!("<figure>{}</figure>", chart::to_svg(&[chart], 1));
    let mut gauges = Vec::new();
    let charts: String = charts(results, &mut notes, &mut gauges).into_iter().map(figure).collect();
    let summary = &results.summary;
    let kinds = [("error", summary.error.as_slice()), ("warning", &summary.warnings), ("note", &notes)];
    let messages: String = kinds
        .into_iter()
        .flat_map(|(class, items)| {
            items.iter().map(move |item| format!("<p class=\"{class}\">{}</p>", escape_markup(item)))
        })
        .collect();
    format!("{messages}<dl>{}</dl><section id=\"charts\">{charts}</section>", facts(results, is_live, gauges))
}

fn facts(results: &Results, is_live: bool, gauges: Vec<(String, String)>) -> String {
    let summary = &results.summary;
    let status = match summary.status {
        Status::Running if is_live => "running",
        Status::Running => "running, or killed; reload to see more",
        Status::Done => "done",
        Status::Interrupted => "interrupted; --resume continues it",
        Status::Failed => "failed",
    };
    let verdict = match summary.verdict {
        Some(Verdict::Sound) => "sound: no law that it watches was broken",
        Some(Verdict::Suspect) => "suspect, for the reasons above",
        None => "none",
    };
    let now = if results.scene.has_openings() {
        format!(" at the start, {} now,", summary.particles_present)
    } else {
        String::new()
    };
    let rows = [
        ("Status", status.into()),
        ("Audit", verdict.into()),
        (
            "Time",
            format!(
                "{} of {} s, in {} steps",
                rounded(summary.time),
                rounded(results.scene.end_time),
                summary.steps
            ),
        ),
        (
            "Particles",
            format!(
                "{} of fluid{now} and {} of wall, in {}D",
                summary.particles, summary.wall_particles, summary.dimensions
            ),
        ),
        ("Spacing", format!("{} m", rounded(summary.spacing))),
        ("Device", format!("{} ({})", summary.device, summary.backend)),
        (
            "Speed",
            format!(
                "{} million particle-steps a second, for {:.1} s",
                rounded(summary.particle_steps_per_second / 1e6),
                summary.solver_seconds
            ),
        ),
        ("Version", format!("gpusph {}", summary.version)),
    ];
    let rows = rows.into_iter().map(|(name, value)| (name.to_string(), value)).chain(gauges);
    rows.map(|(name, value)| format!("<dt>{}</dt><dd>{}</dd>", escape_markup(&name), escape_markup(&value)))
        .collect()
}

/// `gauges` is given the name of each that has seen waves, and what they were.
fn charts(results: &Results, notes: &mut Vec<String>, gauges: &mut Vec<(String, String)>) -> Vec<Chart> {
    let Ok(mut reader) = csv::Reader::from_path(results.folder.join(folder::HISTORY)) else {
        return Vec::new();
    };
    let names: Vec<String> =
        reader.headers().map(|names| names.iter().map(String::from).collect()).unwrap_or_default();
    // A row that a kill cut short has too few cells, and is passed over.
    let rows: Vec<Vec<f64>> = reader
        .records()
        .flatten()
        .map(|row| row.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
        .collect();
    let stride = rows.len().div_ceil(MOST_ROWS).max(1);
    if stride > 1
        || results.scene.probes.len() > MOST_PROBES
        || history::body_names(&results.scene).count() > MOST_BODIES
    {
        notes.push(format!(
            "The plots show one row in {stride} of history.csv, and at most {MOST_PROBES} probes and {MOST_BODIES} bodies."
        ));
    }
    let column = |index: usize| {
        rows.iter().step_by(stride).filter_map(|row| Some((row[0], *row.get(index)?))).collect::<Vec<_>>()
    };
    let place = |name: &str| names.iter().position(|known| known == name);
    let named = |name: &str| place(name).map(column).unwrap_or_default();
    let (new, per_depth) =
        (|title: &str| Chart::new(title, "time (s)"), if results.scene.is_planar() { "/m" } else { "" });
    let mut charts = vec![
        new(&format!("Energy (J{per_depth})"))
            .line("kinetic", named("kinetic_energy"))
            .line("total", named("total_energy")),
        new("Extent of the fluid (m)").line("width", named("width")).line("height", named("height")),
        new("Largest density error").line("", named("max_density_error")),
    ];
    let [energy, work, volume] =
        AUDITED.map(|name| place(name).filter(|_| history::is_untaken(&results.scene, name)).map(column));
    if let (Some(energy), Some(work)) = (energy, work) {
        let start = energy.first().map_or(0.0, |point| point.1);
        let gained = energy.into_iter().map(|(time, energy)| (time, energy - start)).collect::<Vec<_>>();
        charts.push(
            new(&format!("Energy gained, and work supplied (J{per_depth})"))
                .line("gained", gained)
                .line("supplied", work),
        );
    }
    let volume = volume.filter(|points| points.iter().any(|point| point.1.is_finite()));
    charts.extend(volume.map(|points| new(&format!("Volume (m^3{per_depth})")).line("", points)));
    if results.scene.has_openings() {
        let lines = MASSES.into_iter().zip(["in", "out", "present"]);
        charts.push(lines.fold(new(&format!("Mass (kg{per_depth})")), |chart, (name, label)| {
            chart.line(label, named(name))
        }));
    }
    let mut indices = COLUMNS.len()..;
    for probe in results.scene.probes.iter().take(MOST_PROBES) {
        let chart = new(&format!(
            "{} ({})",
            probe.name,
            history::unit(&probe.measure).to_string()
                + if probe.measure.is_load()
                    || matches!(probe.measure, Measure::Flux { .. } | Measure::HeatFlow { .. })
                {
                    per_depth
                } else {
                    ""
                }
        ));
        let is_torque = matches!(probe.measure, Measure::Torque { .. });
        let parts = history::suffixes(&probe.measure).iter().zip(&mut indices).filter(|(suffix, _)| {
            results.scene.dimensions() == 3
                || results.scene.has_swirl()
                || results.scene.axisymmetric && **suffix == "_zz"
                || suffix.contains('z') == is_torque
        });
        charts.push(
            parts.fold(chart, |chart, (suffix, index)| {
                chart.line(suffix.trim_start_matches('_'), column(index))
            }),
        );
    }
    for probe in results
        .scene
        .probes
        .iter()
        .take(MOST_PROBES)
        .filter(|probe| matches!(probe.measure, Measure::Depth { .. }))
    {
        let whole =
            place(&probe.name).map(|index| Vec::from_iter(rows.iter().map(|row| (row[0], row[index]))));
        if let Some((sentence, spectrum)) =
            whole.and_then(|whole| waves::of_gauge(&probe.name, &whole, results.scene.spacing))
        {
            gauges.push((format!("Waves at {}", probe.name), sentence));
            charts.push(spectrum);
        }
    }
    let probed: usize =
        results.scene.probes.iter().map(|probe| history::suffixes(&probe.measure).len()).sum();
    let mut firsts = (COLUMNS.len() + probed..).step_by(3);
    for (_, name) in history::body_names(&results.scene).take(MOST_BODIES) {
        for ((vector, unit), first) in BODY_VECTORS.into_iter().zip(&mut firsts) {
            let is_turn = matches!(vector, "rotation" | "angular_velocity" | "torque");
            let chart = new(&format!(
                "{name}: {} ({unit}{})",
                vector.replace('_', " "),
                if unit.starts_with('N') { per_depth } else { "" }
            ));
            let axes = (0..3).filter(|axis| results.scene.dimensions() == 3 || (*axis == 2) == is_turn);
            charts.push(
                axes.fold(chart, |chart, axis| chart.line(["x", "y", "z"][axis], column(first + axis))),
            );
        }
    }
    for history::HoldingForce { name, .. } in history::holding_forces(&results.scene).take(3 * MOST_BODIES) {
        let axes = ["x", "y", "z"].into_iter().take(results.scene.dimensions());
        let lines: Vec<_> = axes.map(|axis| (axis, named(&format!("{name}_{axis}")))).collect();
        if lines.iter().flat_map(|(_, points)| points).any(|point| point.1 != 0.0) {
            let chart = new(&format!("{name} (N{per_depth})"));
            charts.push(lines.into_iter().fold(chart, |chart, (axis, points)| chart.line(axis, points)));
        }
    }
    for history::Tension { name, .. } in history::tensions(&results.scene).take(3 * MOST_BODIES) {
        charts.push(new(&format!("{name} (N{per_depth})")).line("", named(&name)));
    }
    charts
}
