//! `report.html`: one file, with no need of a network, that plays a run and plots its history.

use super::chart::{self, Chart};
use super::picture::colour_map;
use super::scenery::{self, Dot, Results, colour_range, view_bounds};
use crate::error::{Result, rounded};
use crate::geometry::{Bounds, thinned};
use crate::output::history::{self, BODY_VECTORS, COLUMNS, MASSES};
use crate::output::summary::Status;
use crate::output::{escape_markup, folder};
use crate::scene::Definition;
use crate::snapshot::Snapshot;
use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// With up to 14 characters for a dot, and the walls, these keep the file under 30 MB.
const ALL_DOTS: usize = 1_700_000;
const MOST_FRAMES: usize = 101;
/// What a browser redraws smoothly without a GPU.
const MOST_DOTS: usize = 100_000;
const FIXED_WALL_DOTS: usize = 60_000;
const MOVING_WALL_DOTS: usize = 3_000;
const MOST_ROWS: usize = 1000;
const MOST_PROBES: usize = 40;
const MOST_BODIES: usize = 4;

pub struct Report {
    folder: PathBuf,
    /// How many frames, and how many particles of each, are shown at most.
    frames: usize,
    particles: usize,
    /// By frame, so that a running job need not read its own files again.
    cache: BTreeMap<usize, Vec<Dot>>,
}

/// Builds the report of any run's folder.
pub fn rebuild(path: &Path) -> Result<()> {
    Report::new(path, &Results::open(path)?.scene).write()
}

impl Report {
    pub fn new(folder: &Path, scene: &Definition) -> Self {
        let frames = (scene.output.frames as usize + 2).clamp(17, MOST_FRAMES);
        Self {
            folder: folder.into(),
            frames,
            particles: MOST_DOTS.min(ALL_DOTS / frames),
            cache: BTreeMap::new(),
        }
    }

    /// Every second, fourth or further frame of `count`, and the last.
    fn shown(&self, count: usize) -> Vec<usize> {
        let stride = count.saturating_sub(1).div_ceil(self.frames - 1).next_power_of_two();
        (0..count).filter(|frame| frame % stride == 0 || frame + 1 == count).collect()
    }

    pub fn remember(&mut self, frame: usize, snapshot: &Snapshot) {
        let shown = self.shown(frame + 1);
        self.cache.retain(|frame, _| shown.contains(frame));
        self.cache.insert(frame, scenery::dots(snapshot, self.particles));
    }

    pub fn write(&mut self) -> Result<()> {
        let results = Results::open(&self.folder)?;
        let mut notes = Vec::new();
        let player = self.player(&results, &mut notes);
        let charts: String = charts(&results, &mut notes)
            .into_iter()
            .map(|chart| format!("<figure>{}</figure>", chart::to_svg(&[chart], 1)))
            .collect();
        let list = |class: &str, items: &[String]| {
            items
                .iter()
                .map(|item| format!("<p class=\"{class}\">{}</p>", escape_markup(item)))
                .collect::<String>()
        };
        let summary = &results.summary;
        let messages = list("error", summary.error.as_slice())
            + &list("warning", &summary.warnings)
            + &list("note", &notes);

        // Values are put in by position, so that one can never be taken for a placeholder.
        let mut parts = include_str!("report/page.html").split("{{}}");
        let title = escape_markup(&summary.scene);
        let values = [
            &title,
            include_str!("report/style.css"),
            &title,
            &messages,
            &facts(&results),
            &charts,
            &escape_markup(&results.scene.to_ron()),
            &player.to_string(),
            include_str!("report/player.js"),
            "",
        ];
        let page: String = values.iter().flat_map(|value| [parts.next().unwrap_or(""), value]).collect();
        folder::write_bytes(&self.folder.join(folder::REPORT), page)
    }

    /// The data of `player.js`. It holds no text of the user's.
    fn player(&mut self, results: &Results, notes: &mut Vec<String>) -> Value {
        let mut shown = self.shown(results.times.len());
        let count = results.times.len();
        let particles = results.summary.particles.max(results.summary.particles_present)
            << u8::from(results.scene.axisymmetric);
        if shown.len() < count || particles > self.particles && count > 0 {
            notes.push(format!("Thinned to stay small: the player shows {} of {count} frames and about {} of {particles} particles. The VTK files hold them all.", shown.len(), particles.min(self.particles)));
        }
        // Users delete frames to save room; the rest are still worth showing.
        let wanted = shown.len();
        shown.retain(|frame| {
            self.cache.contains_key(frame)
                || results.dots(*frame, self.particles).map(|dots| self.cache.insert(*frame, dots)).is_ok()
        });
        if shown.len() < wanted {
            notes.push(format!(
                "{} frames are missing or unreadable, and were left out.",
                wanted - shown.len()
            ));
        }
        let survey: Vec<Dot> = shown
            .iter()
            .flat_map(|frame| thinned(self.cache[frame].len(), 5000).map(|index| self.cache[frame][index]))
            .collect();
        let (scene, fields) = (&results.scene, results.fields());
        let (dimensions, ranges) = (
            scene.dimensions(),
            fields.iter().map(|field| colour_range(&survey, *field)).collect::<Vec<_>>(),
        );
        let walls = |frame, moving, most| {
            let points = results.walls(frame, moving).unwrap_or_default();
            encode_points(
                &thinned(points.len(), most).map(|index| points[index]).collect::<Vec<_>>(),
                dimensions,
            )
        };
        let frame = |frame: &usize| {
            let dots = &self.cache[frame];
            let shades = fields.iter().zip(&ranges).flat_map(|(field, (low, high))| {
                dots.iter().map(move |dot| {
                    ((f64::from(dot.values[*field as usize]) - low) / (high - low) * 255.0).round() as u8
                })
            });
            json!({
                "time": results.times[*frame],
                "fluid": encode_points(&dots.iter().map(|dot| dot.position).collect::<Vec<_>>(), dimensions),
                "shades": BASE64_STANDARD.encode(shades.collect::<Vec<_>>()),
                "walls": walls(*frame, true, MOVING_WALL_DOTS),
            })
        };
        let view = view_bounds(&survey, scene.spacing);
        json!({
            "dimensions": dimensions,
            "up": scene.up().abs().max_position(),
            "spacing": scene.spacing * (particles as f64 / self.particles as f64).max(1.0).powf(1.0 / dimensions as f64),
            "center": view.center().to_array(),
            "size": view.size().to_array(),
            "colours": colour_map(256).collect::<Vec<_>>(),
            "fields": fields.iter().zip(&ranges).map(|(field, (low, high))| json!({"label": field.label(), "low": low, "high": high})).collect::<Vec<_>>(),
            "walls": walls(0, false, FIXED_WALL_DOTS),
            "frames": shown.iter().map(frame).collect::<Vec<_>>(),
        })
    }
}

/// Each coordinate as 16 bits across the points' bounds.
fn encode_points(points: &[DVec3], dimensions: usize) -> Value {
    let bounds = Bounds::of(points.iter().copied().chain(points.is_empty().then_some(DVec3::ZERO)));
    let steps = points.iter().flat_map(|point| {
        ((*point - bounds.min) / bounds.size() * 65535.0)
            .round()
            .as_u16vec3()
            .to_array()
            .into_iter()
            .take(dimensions)
    });
    json!({"min": bounds.min.to_array(), "size": bounds.size().to_array(), "steps": BASE64_STANDARD.encode(steps.flat_map(u16::to_le_bytes).collect::<Vec<_>>())})
}

fn facts(results: &Results) -> String {
    let summary = &results.summary;
    let status = match summary.status {
        Status::Running => "running, or killed; reload to see more",
        Status::Done => "done",
        Status::Interrupted => "interrupted; --resume continues it",
        Status::Failed => "failed",
    };
    let now = if results.scene.has_openings() {
        format!(" at the start, {} now,", summary.particles_present)
    } else {
        String::new()
    };
    let rows = [
        ("Status", status.into()),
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
    rows.iter()
        .map(|(name, value): &(_, String)| format!("<dt>{name}</dt><dd>{}</dd>", escape_markup(value)))
        .collect()
}

fn charts(results: &Results, notes: &mut Vec<String>) -> Vec<Chart> {
    let Ok(mut reader) = csv::Reader::from_path(results.folder.join(folder::HISTORY)) else {
        return Vec::new();
    };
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
    let named = |name: &str| COLUMNS.iter().position(|known| *known == name).map(column).unwrap_or_default();
    let (new, per_depth) =
        (|title: &str| Chart::new(title, "time (s)"), if results.scene.is_planar() { "/m" } else { "" });
    let mut charts = vec![
        new(&format!("Energy (J{per_depth})"))
            .line("kinetic", named("kinetic_energy"))
            .line("total", named("total_energy")),
        new("Extent of the fluid (m)").line("width", named("width")).line("height", named("height")),
        new("Largest density error").line("", named("max_density_error")),
    ];
    if let Some(first) = rows
        .first()
        .filter(|_| results.scene.has_openings())
        .map(|row| row.len().saturating_sub(MASSES.len()))
    {
        let chart = new(&format!("Mass (kg{per_depth})"));
        charts.push(
            (first..)
                .zip(["in", "out", "present"])
                .fold(chart, |chart, (index, name)| chart.line(name, column(index))),
        );
    }
    let mut indices = COLUMNS.len()..;
    for probe in results.scene.probes.iter().take(MOST_PROBES) {
        let chart = new(&format!(
            "{} ({})",
            probe.name,
            history::unit(&probe.measure).to_string()
                + if probe.measure.is_load() || matches!(probe.measure, crate::scene::Measure::Flux { .. }) {
                    per_depth
                } else {
                    ""
                }
        ));
        let is_torque = matches!(probe.measure, crate::scene::Measure::Torque { .. });
        let parts = history::suffixes(&probe.measure).iter().zip(&mut indices).filter(|(suffix, _)| {
            results.scene.dimensions() == 3
                || results.scene.axisymmetric && **suffix == "_zz"
                || suffix.contains('z') == is_torque
        });
        charts.push(
            parts.fold(chart, |chart, (suffix, index)| {
                chart.line(suffix.trim_start_matches('_'), column(index))
            }),
        );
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
    charts
}
