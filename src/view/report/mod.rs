//! `report.html`: one file, with no need of a network, that plays a run and plots its history.

pub mod details;
pub mod frame;
mod plots;
mod waves;

use super::picture::colour_map;
use super::results::Results;
use super::scenery::{self, Colouring, Dot};
use crate::error::Result;
use crate::output::{centers, escape_markup, folder, frames};
use crate::scene::Definition;
use crate::snapshot::Snapshot;
use details::Details;
use frame::{Frame, Walls};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Each file uses the names of those before it.
const SCRIPT: &str = concat!(
    include_str!("common.js"),
    include_str!("painter.js"),
    include_str!("camera.js"),
    include_str!("legend.js"),
    include_str!("plots.js"),
    include_str!("player.js")
);

/// With base64, the walls and the plots, these keep the file under 30 MB.
const FLUID_BYTES: usize = 16_500_000;
const MOST_FRAMES: usize = 101;
const MOST_DOTS: usize = 100_000;
const FIXED_WALL_DOTS: usize = 60_000;
const MOVING_WALL_DOTS: usize = 3_000;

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
        let dot_bytes = 2 * (scene.dimensions() + Colouring::of(scene).len()) + 1;
        Self {
            folder: folder.into(),
            frames,
            particles: MOST_DOTS.min(FLUID_BYTES / dot_bytes / frames),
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
        let frames = self.frames(&results, &mut notes);
        let walls = Walls::read(&results, false, |wall| frames::wall_file(wall, 0), FIXED_WALL_DOTS);
        let details = Details::of(&results, notes, false);
        let data = json!({"walls": walls.encoded(results.scene.dimensions()), "frames": frames, "plots": details.plots});
        folder::write_bytes(&self.folder.join(folder::REPORT), page(&results, &details.html, data, ""))
    }

    fn frames(&mut self, results: &Results, notes: &mut Vec<String>) -> Vec<Value> {
        let mut shown = self.shown(results.times.len());
        let count = results.times.len();
        let particles = results.summary.particles.max(results.summary.particles_present)
            << u8::from(results.scene.axisymmetric);
        if shown.len() < count || particles > self.particles && count > 0 {
            notes.push(format!("Thinned to stay small: the player shows {} of {count} frames, and draws {particles} particles with at most {} dots. The VTK files hold them all.", shown.len(), particles.min(self.particles)));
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
        let stored = |number: &usize| Frame {
            time: results.times[*number],
            dots: &self.cache[number],
            walls: Walls::read(results, true, |wall| frames::wall_file(wall, *number), MOVING_WALL_DOTS),
        };
        let mut all = Vec::from_iter(shown.iter().map(stored));
        let last_good = results.summary.last_good_time.and_then(|time| {
            let place = all.partition_point(|frame| frame.time <= time);
            Some((place, time, results.dots_of(folder::LAST_GOOD, self.particles).ok()?))
        });
        if let Some((place, time, dots)) = &last_good {
            let walls = Walls::read(results, true, folder::last_good_wall, MOVING_WALL_DOTS);
            all.insert(*place, Frame { time: *time, dots, walls });
        }
        let mut encoded = frame::encoded(&results.scene, &all);
        if let Some((place, ..)) = last_good {
            encoded[place]["failure"] = json!({"place": results.summary.failure_place});
        }
        encoded
    }
}

/// The page with nothing of the flow in it, and the script that fetches that. `session` tells one server from the next.
pub fn live_page(results: &Results, session: u32) -> String {
    page(
        results,
        "",
        json!({"walls": [], "frames": [], "plots": [], "session": session}),
        include_str!("live.js"),
    )
}

/// `data` has what changes as a run goes on.
fn page(results: &Results, details: &str, mut data: Value, more_script: &str) -> String {
    let scene = &results.scene;
    let field = |field: &Colouring| match field {
        Colouring::Fluid => json!({"label": field.label(), "names": centers::fluid_names(scene)}),
        Colouring::PolymerStress => {
            json!({"label": field.label(), "note": "The norm is the root of the sum of the squares of all nine components."})
        }
        _ => json!({"label": field.label()}),
    };
    data["dimensions"] = scene.dimensions().into();
    data["up"] = scene.up().abs().max_position().into();
    data["spacing"] = scene.spacing.into();
    data["colours"] = json!(Vec::from_iter(colour_map(256)));
    data["fields"] = results.fields().iter().map(field).collect();
    // Values are put in by position, so that one can never be taken for a placeholder.
    let mut parts = include_str!("page.html").split("{{}}");
    let title = escape_markup(&results.summary.scene);
    let values = [
        &title,
        concat!(include_str!("uplot/uPlot.min.css"), include_str!("style.css")),
        &title,
        details,
        &escape_markup(&scene.to_ron()),
        // A user's name for a probe could otherwise end the script.
        &data.to_string().replace('<', "\\u003c"),
        concat!("/* uPlot: ", include_str!("uplot/LICENSE"), "*/", include_str!("uplot/uPlot.iife.min.js")),
        &[SCRIPT, more_script].concat(),
        "",
    ];
    values.iter().flat_map(|value| [parts.next().unwrap_or(""), value]).collect()
}
