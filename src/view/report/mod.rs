//! `report.html`: one file, with no need of a network, that plays a run and plots its history.

pub mod details;
pub mod frame;
mod waves;

use super::picture::colour_map;
use super::scenery::{self, Dot, Results};
use crate::error::Result;
use crate::output::{escape_markup, folder};
use crate::scene::Definition;
use crate::snapshot::Snapshot;
use frame::Look;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// With up to 18 characters for a dot, and the walls, these keep the file under 30 MB.
const ALL_DOTS: usize = 1_500_000;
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
        let frames = self.frames(&results, &mut notes);
        let walls =
            frame::walls(&results.scene, &results.walls(0, false).unwrap_or_default(), FIXED_WALL_DOTS);
        let page = page(&results, &details::html(&results, notes, false), frames, walls, "");
        folder::write_bytes(&self.folder.join(folder::REPORT), page)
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
        let look = Look::of(results, shown.iter().map(|number| &self.cache[number][..]));
        let encoded = |number: &usize| {
            let walls = results.walls(*number, true).unwrap_or_default();
            let walls = frame::walls(&results.scene, &walls, MOVING_WALL_DOTS);
            look.frame(results.times[*number], &self.cache[number], walls)
        };
        shown.iter().map(encoded).collect()
    }
}

/// The page with nothing of the flow in it, and the script that fetches that.
pub fn live_page(results: &Results) -> String {
    page(results, "", Vec::new(), frame::walls(&results.scene, &[], 0), include_str!("live.js"))
}

fn page(results: &Results, details: &str, frames: Vec<Value>, walls: Value, more_script: &str) -> String {
    let scene = &results.scene;
    let data = json!({
        "dimensions": scene.dimensions(),
        "up": scene.up().abs().max_position(),
        "spacing": scene.spacing,
        "live": !more_script.is_empty(),
        "colours": colour_map(256).collect::<Vec<_>>(),
        "fields": results.fields().iter().map(|field| json!({"label": field.label()})).collect::<Vec<_>>(),
        "walls": walls,
        "frames": frames,
    });
    // Values are put in by position, so that one can never be taken for a placeholder.
    let mut parts = include_str!("page.html").split("{{}}");
    let title = escape_markup(&results.summary.scene);
    let values = [
        &title,
        include_str!("style.css"),
        &title,
        details,
        &escape_markup(&scene.to_ron()),
        &data.to_string(),
        &[include_str!("painter.js"), include_str!("player.js"), more_script].concat(),
        "",
    ];
    values.iter().flat_map(|value| [parts.next().unwrap_or(""), value]).collect()
}
