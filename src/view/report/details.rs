//! The part of the page below the player: messages, facts and plots.

use super::plots::Plots;
use crate::audit::Verdict;
use crate::error::rounded;
use crate::output::escape_markup;
use crate::output::summary::Status;
use crate::view::results::Results;
use serde_json::Value;

pub struct Details {
    pub html: String,
    /// As `plots.js` reads them.
    pub plots: Vec<Value>,
}

impl Details {
    pub fn of(results: &Results, notes: Vec<String>, is_live: bool) -> Self {
        let (summary, plots) = (&results.summary, Plots::of(results));
        let warnings = [&summary.warnings[..], &plots.warnings].concat();
        let kinds = [
            ("error", summary.error.as_slice()),
            ("warning", &warnings),
            ("note", &[notes, plots.notes].concat()),
        ];
        let messages: String = kinds
            .into_iter()
            .flat_map(|(class, items)| {
                items.iter().map(move |item| format!("<p class=\"{class}\">{}</p>", escape_markup(item)))
            })
            .collect();
        Self {
            html: format!("{messages}<dl>{}</dl>", facts(results, is_live, plots.gauges)),
            plots: plots.all,
        }
    }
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
