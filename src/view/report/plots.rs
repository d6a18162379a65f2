//! Which columns the page plots, with any bands of error around them.

use super::waves;
use crate::error::rounded;
use crate::input::read_text;
use crate::limits::DATA_FILE_BYTES;
use crate::output::columns::Columns;
use crate::output::findings::Findings;
use crate::output::history::{self, AUDITED, BODY_VECTORS, MASSES};
use crate::output::{centers, folder};
use crate::scene::{Definition, Measure};
use crate::view::results::Results;
use serde_json::{Value, json};

const MOST_ROWS: usize = 1200;
const MOST_PROBES: usize = 40;
const MOST_BODIES: usize = 4;
const AXES: [&str; 3] = ["x", "y", "z"];

#[derive(Default)]
pub struct Plots {
    pub all: Vec<Value>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// A title for each gauge that has seen waves, and what they were.
    pub gauges: Vec<(String, String)>,
    bands: Columns,
    findings: Option<Findings>,
}

/// A line's label, its column, and what is taken from its values.
type Line<'a> = (&'a str, String, f64);

fn lines<'a>(pairs: impl IntoIterator<Item = (&'a str, impl Into<String>)>) -> Vec<Line<'a>> {
    pairs.into_iter().map(|(label, column)| (label, column.into(), 0.0)).collect()
}

/// Each stretch of rows keeps every column's least and greatest, so that no peak is lost.
fn kept_rows(columns: &[&[f64]], count: usize) -> Vec<usize> {
    if count <= MOST_ROWS {
        return (0..count).collect();
    }
    let (stretch, mut rows) = ((2 * columns.len() * count).div_ceil(MOST_ROWS), vec![0, count - 1]);
    for (first, column) in
        (0..count).step_by(stretch).flat_map(|first| columns.iter().map(move |column| (first, column)))
    {
        let finite = (first..count.min(first + stretch)).filter(|row| column[*row].is_finite());
        let order = |a: &usize, b: &usize| column[*a].total_cmp(&column[*b]);
        rows.extend([finite.clone().min_by(order), finite.max_by(order)].map(|row| row.unwrap_or(first)));
    }
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// To eight digits, which keeps the page short.
fn short(value: f64) -> f64 {
    format!("{value:.7e}").parse().unwrap_or(value)
}

impl Plots {
    pub fn of(results: &Results) -> Self {
        let (scene, read) = (&results.scene, |name: &str| Columns::read(&results.folder.join(name)));
        let findings = read_text(&results.folder.join(folder::FINDINGS), DATA_FILE_BYTES).unwrap_or_default();
        let mut plots = Self {
            bands: read(folder::BANDS),
            findings: serde_json::from_str(&findings).ok(),
            ..Self::default()
        };
        let (table, per_depth) = (read(folder::HISTORY), if scene.is_planar() { "/m" } else { "" });
        if let Some(Findings { spacings, warnings, .. }) = &plots.findings {
            let [_, medium, coarse] = spacings.map(rounded);
            plots.notes.push(format!("The shaded bands are the estimated error. They come from runs at spacings of {medium} and {coarse} m, with faster sound, and from jittered particles."));
            plots.warnings.clone_from(warnings);
        }
        if table.named("time").is_some_and(|times| times.len() > MOST_ROWS) {
            plots.notes.push("The plots leave out rows of history.csv, but keep its peaks.".into());
        }
        if scene.probes.len() > MOST_PROBES || history::body_names(scene).count() > MOST_BODIES {
            plots
                .notes
                .push(format!("The plots show at most {MOST_PROBES} probes and {MOST_BODIES} bodies."));
        }
        plots.add_probes(scene, &table, per_depth);
        plots.add_bodies(scene, &table, per_depth);
        plots.add_totals(scene, &table, per_depth);
        plots.add_centers(scene, &read(folder::CENTERS));
        plots
    }

    /// A line whose column is missing is left out, as an older run lacks some.
    fn add(&mut self, title: String, table: &Columns, lines: Vec<Line>) {
        let found = Vec::from_iter(lines.iter().filter_map(|line| Some((line, table.named(&line.1)?))));
        let Some(times) = table
            .named("time")
            .filter(|_| found.iter().any(|(_, own)| own.iter().any(|value| value.is_finite())))
        else {
            return;
        };
        let rows = kept_rows(&Vec::from_iter(found.iter().map(|(_, column)| *column)), times.len());
        let picked = |column: &[f64], less: f64| {
            Vec::from_iter(rows.iter().map(|row| column.get(*row).map(|value| short(value - less))))
        };
        let series = found.iter().map(|((label, name, less), column)| {
            let finding = self.findings.iter().flat_map(|all| &all.columns).find(|own| own.name == *name);
            let edges = ["_low", "_high"]
                .map(|end| self.bands.named(&format!("{name}{end}")).filter(|_| finding.is_some()));
            json!({
                "label": label,
                "values": picked(column, *less),
                "band": edges[0].zip(edges[1]).map(|(low, high)| [picked(low, *less), picked(high, *less)]),
                "finding": finding.map(|own| json!({"text": own.sentence(), "converges": own.converges})),
            })
        });
        let plot = json!({"title": title, "against": "time (s)", "isTime": true, "places": picked(times, 0.0), "series": Vec::from_iter(series)});
        self.all.push(plot);
    }

    fn add_totals(&mut self, scene: &Definition, table: &Columns, per_depth: &str) {
        self.add(
            format!("Energy (J{per_depth})"),
            table,
            lines([("kinetic", "kinetic_energy"), ("total", "total_energy")]),
        );
        self.add("Extent of the fluid (m)".into(), table, lines([("width", "width"), ("height", "height")]));
        self.add("Greatest speed (m/s)".into(), table, lines([("speed", "max_speed")]));
        self.add("Largest density error".into(), table, lines([("error", "max_density_error")]));
        let [energy, work, volume] =
            AUDITED.map(|name| Some(name).filter(|name| history::is_untaken(scene, name)));
        if let (Some(energy), Some(work)) = (energy, work) {
            let start = table.named(energy).and_then(|own| own.first().copied()).unwrap_or(0.0);
            let both = vec![("gained", energy.into(), start), ("supplied", work.into(), 0.0)];
            self.add(format!("Energy gained, and work supplied (J{per_depth})"), table, both);
        }
        self.add(format!("Volume (m^3{per_depth})"), table, lines(volume.map(|name| ("volume", name))));
        if scene.has_openings() {
            self.add(
                format!("Mass (kg{per_depth})"),
                table,
                lines(["in", "out", "present"].into_iter().zip(MASSES)),
            );
        }
    }

    fn add_probes(&mut self, scene: &Definition, table: &Columns, per_depth: &str) {
        for probe in scene.probes.iter().take(MOST_PROBES) {
            let (name, measure) = (&probe.name, &probe.measure);
            let is_whole =
                measure.is_load() || matches!(measure, Measure::Flux { .. } | Measure::HeatFlow { .. });
            let parts = history::suffixes(measure).iter().filter(|suffix| {
                scene.dimensions() == 3
                    || scene.has_swirl()
                    || scene.axisymmetric && **suffix == "_zz"
                    || suffix.contains('z') == matches!(measure, Measure::Torque { .. })
            });
            let title =
                format!("{name} ({}{})", history::unit(measure), if is_whole { per_depth } else { "" });
            self.add(
                title,
                table,
                lines(
                    parts.map(|suffix| {
                        (suffix.strip_prefix('_').unwrap_or("value"), format!("{name}{suffix}"))
                    }),
                ),
            );
            let record = table
                .named("time")
                .zip(table.named(name))
                .filter(|_| matches!(measure, Measure::Depth { .. }));
            let record = record
                .map(|(times, levels)| Vec::from_iter(times.iter().copied().zip(levels.iter().copied())));
            if let Some((sentence, spectrum)) =
                record.and_then(|record| waves::of_gauge(&record, scene.spacing))
            {
                let (places, values): (Vec<_>, Vec<_>) =
                    spectrum.into_iter().map(|(at, density)| (short(at), short(density))).unzip();
                self.gauges.push((format!("Waves at {name}"), sentence));
                self.all.push(json!({
                    "title": format!("{name}: spectrum (m^2/Hz)"),
                    "against": "frequency (Hz)",
                    "places": places,
                    "series": [{"label": "density", "values": values}],
                }));
            }
        }
    }

    fn add_bodies(&mut self, scene: &Definition, table: &Columns, per_depth: &str) {
        for (_, name) in history::body_names(scene).take(MOST_BODIES) {
            for (vector, unit) in BODY_VECTORS {
                let is_turn = matches!(vector, "rotation" | "angular_velocity" | "torque");
                let axes =
                    AXES.into_iter().filter(|axis| scene.dimensions() == 3 || (*axis == "z") == is_turn);
                let (all, words) = (
                    lines(axes.map(|axis| (axis, format!("{name}_{vector}_{axis}")))),
                    vector.replace('_', " "),
                );
                if vector == "position" {
                    // Each has a scale of its own, or the gap between them would hide their motion.
                    all.into_iter().for_each(|line| {
                        self.add(format!("{name}: position {} (m)", line.0), table, vec![line])
                    });
                } else {
                    self.add(
                        format!(
                            "{name}: {words} ({unit}{})",
                            if unit.starts_with('N') { per_depth } else { "" }
                        ),
                        table,
                        all,
                    );
                }
            }
        }
        for history::HoldingForce { name, .. } in history::holding_forces(scene).take(3 * MOST_BODIES) {
            let all = lines(AXES[..scene.dimensions()].iter().map(|axis| (*axis, format!("{name}_{axis}"))));
            if all.iter().filter_map(|line| table.named(&line.1)).flatten().any(|force| *force != 0.0) {
                self.add(format!("{name} (N{per_depth})"), table, all);
            }
        }
        for history::Tension { name, .. } in history::tensions(scene).take(3 * MOST_BODIES) {
            self.add(format!("{name} (N{per_depth})"), table, lines([("tension", name)]));
        }
    }

    fn add_centers(&mut self, scene: &Definition, table: &Columns) {
        let names = centers::fluid_names(scene);
        for (vector, title) in
            centers::VECTORS.into_iter().zip(["Centre of mass, {} (m)", "Velocity of that centre, {} (m/s)"])
        {
            for axis in &AXES[usize::from(scene.axisymmetric)..scene.dimensions()] {
                let each = names.iter().map(|name| (name.as_str(), format!("{name}_{vector}_{axis}")));
                self.add(title.replace("{}", axis), table, lines(each));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_every_columns_peaks() {
        let (mut first, mut second) = (vec![1.0; 100_000], vec![f64::NAN; 100_000]);
        (first[777], first[778], second[779]) = (9.0, -9.0, 2.0);
        let rows = kept_rows(&[&first, &second], first.len());
        assert!(rows.len() <= MOST_ROWS && [0, 777, 778, 779, 99_999].iter().all(|row| rows.contains(row)));
    }
}
