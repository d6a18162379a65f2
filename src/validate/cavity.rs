//! The lid-driven cavity, against Ghia, Ghia and Shin, J. Comput. Phys. 48, 1982.

use super::curves::{Curve, worst};
use super::holes::largest_hole;
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::output::sampler::Sampler;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::DVec3;

/// y, and u on x = 0.5 at Re 100 and at Re 1000.
const GHIA_U: [[f64; 3]; 15] = [
    [0.0547, -0.037, -0.181],
    [0.0625, -0.042, -0.202],
    [0.0703, -0.048, -0.222],
    [0.1016, -0.064, -0.297],
    [0.1719, -0.102, -0.383],
    [0.2813, -0.157, -0.278],
    [0.4531, -0.211, -0.106],
    [0.5000, -0.206, -0.061],
    [0.6172, -0.136, 0.057],
    [0.7344, 0.003, 0.187],
    [0.8516, 0.232, 0.333],
    [0.9531, 0.687, 0.466],
    [0.9609, 0.737, 0.511],
    [0.9688, 0.789, 0.575],
    [0.9766, 0.841, 0.659],
];

/// x, and v on y = 0.5 at Re 100 and at Re 1000.
const GHIA_V: [[f64; 3]; 15] = [
    [0.0625, 0.092, 0.275],
    [0.0703, 0.101, 0.290],
    [0.0781, 0.109, 0.304],
    [0.0938, 0.123, 0.326],
    [0.1563, 0.161, 0.371],
    [0.2266, 0.175, 0.331],
    [0.2344, 0.175, 0.322],
    [0.5000, 0.055, 0.025],
    [0.8047, -0.245, -0.320],
    [0.8594, -0.224, -0.427],
    [0.9063, -0.169, -0.515],
    [0.9453, -0.103, -0.392],
    [0.9531, -0.089, -0.337],
    [0.9609, -0.074, -0.277],
    [0.9688, -0.059, -0.214],
];

pub fn re100(trial: &mut Trial) -> Result<()> {
    cavity(trial, 1, 0.025, 6.0)
}

pub fn re1000(trial: &mut Trial) -> Result<()> {
    cavity(trial, 2, 0.025, 15.0)
}

fn cavity(trial: &mut Trial, column: usize, quick_spacing: f64, quick_percent: f64) -> Result<()> {
    let (scene, mut holes) = (trial.scene(quick_spacing)?, Vec::new());
    let end = trial.watch(&scene, 20, |trial, moment| {
        // With the walls' inner layers, a gap beside a wall counts too. A thick wall is hollow behind them.
        let spacing = scene.definition.spacing;
        let is_lining = |at: &DVec3| (at.truncate() - 0.5).abs().max_element() < 0.5 + 2.0 * spacing;
        let lining = moment.snapshot.wall_positions(|_| true).into_iter().filter(is_lining);
        holes.push(largest_hole(moment.positions().chain(lining), spacing));
        trial.picture_at(moment, scene.end_time(), Colouring::Speed, "")
    })?;
    let sampler = Sampler::new(&end);
    for (axis, title, coordinate, table) in
        [(0, "u on x = 0.5", "y", GHIA_U), (1, "v on y = 0.5", "x", GHIA_V)]
    {
        let velocity = |along: f64| {
            let at = DVec3::AXES[axis] * 0.5 + DVec3::AXES[1 - axis] * along;
            sampler.read(at).map_or(f64::NAN, |reading| reading.velocity[axis])
        };
        let ghia: Curve = table.iter().map(|row| (row[0], row[column])).collect();
        let error = 100.0 * worst(ghia.iter().map(|(along, wanted)| velocity(*along) - wanted));
        trial.check(
            &format!("{title}, worst error (% of the lid's speed)"),
            error,
            0.0,
            marks::CAVITY.quick(quick_percent),
        );
        let line = (0..=100).map(|step| f64::from(step) / 100.0).map(|along| (along, velocity(along)));
        trial.plot(Chart::new(title, coordinate).line("gpusph", line).dots("Ghia et al.", ghia));
    }
    trial.check_holes(holes, marks::HOLE);
    Ok(())
}
