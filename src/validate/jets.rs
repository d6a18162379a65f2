//! Viscous jets: their swell as they leave a die, and their buckling on a plate.

use super::curves::{Curve, between, mean, worst};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::FluidModel;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// Taliadorou, Georgiou and Mitsoulis 2007.
const NEWTONIAN_SWELL: f64 = 1.186;
const SOLVENT_SHARE: f64 = 1.0 / 9.0;

pub fn die_swell(trial: &mut Trial) -> Result<()> {
    let mut ratios = Curve::new();
    for wall_wi in trial.or_quick(vec![0.0, 1.0, 2.0, 3.0], vec![0.0, 2.0]) {
        let (mut scene, mut widths) = (trial.scene(0.2)?, Curve::new());
        // A coarse run has a short slit and a short jet.
        if trial.or_quick(false, true) {
            scene.set_all([
                ("inlets.0.face", "Line(from: (-3, -1), to: (-3, 1))"),
                ("fill.0.shape.min", "(-3, -1)"),
                ("outlets.0.face", "Line(from: (5, -4), to: (5, 4))"),
                ("fill.1.shape.max", "(5, 1)"),
                (
                    "walls.0.shape",
                    "Union([Box(min: (-3, 1), max: (0, 1.2)), Box(min: (-3, -1.2), max: (0, -1))])",
                ),
                ("end_time", "12"),
            ])?;
        }
        if wall_wi > 0.0 {
            scene.definition.fluid.model = FluidModel::OldroydB {
                solvent_viscosity: 10.0 * SOLVENT_SHARE,
                polymer_viscosity: 10.0 * (1.0 - SOLVENT_SHARE),
                relaxation_time: wall_wi / 3.0,
            };
        }
        let end = scene.end_time();
        trial.variant(&format!("Wi {wall_wi}"));
        trial.watch(&scene, 80, |trial, moment| {
            widths.push((moment.time, moment.probe("thickness", 0) / 2.0));
            trial.picture_at(moment, end, Colouring::Speed, &format!("Wi {wall_wi}"))
        })?;
        let ratio = mean(between(&widths, 0.75 * end, end).map(|point| point.1));
        match ratios.last() {
            None => trial.check_percent("swell ratio", ratio, NEWTONIAN_SWELL, marks::SWELL.quick(8.0)),
            Some((_, before)) => {
                trial.note(&format!("swell ratio, where Tanner's estimate is {:.2}", tanner(wall_wi)), ratio);
                trial.check_at_least("its rise from the last", ratio - before, marks::MORE_SWELL);
            }
        }
        ratios.push((wall_wi, ratio));
    }
    let estimate = (0..=30).map(|step| f64::from(step) / 10.0).map(|wi| (wi, tanner(wi)));
    trial.plot(
        Chart::new("Swell ratio", "Wi at the wall")
            .dots("gpusph", ratios)
            .line("Tanner's estimate", estimate),
    );
    Ok(())
}

/// Tanner 1970, with the Newtonian swell added.
fn tanner(wall_wi: f64) -> f64 {
    0.19 + (1.0 + ((1.0 - SOLVENT_SHARE) * wall_wi).powi(2) / 3.0).powf(0.25)
}

/// The centre of the fluid in a level slice, or NaN if there is none.
fn centre_at(positions: impl Iterator<Item = DVec3>, axis: usize, height: f64, thickness: f64) -> DVec2 {
    let slice = positions.filter(|position| (position[axis] - height).abs() < thickness / 2.0);
    let sum = slice.fold(DVec3::ZERO, |sum, position| sum + position.with_z(1.0));
    sum.truncate() / sum.z
}

/// Cruickshank (1988) found that a sheet folds below Re 0.56, if it falls over 3 pi widths.
pub fn folding(trial: &mut Trial) -> Result<()> {
    const WIDTH: f64 = 0.005;
    let mut chart = Chart::new("The jet's greatest offset (widths)", "t (s)");
    for (reynolds, fall, folds) in [(0.25, 20.0, true), (1.12, 20.0, false), (0.25, 4.7, false)] {
        let (mut scene, height) = (trial.scene(WIDTH / 4.0)?, fall * WIDTH);
        scene.definition.fluid.model = FluidModel::Newtonian { viscosity: 1000.0 * 0.5 * WIDTH / reynolds };
        scene.set("inlets.0.face", &format!("Line(from: (-0.0025, {height}), to: (0.0025, {height}))"))?;
        scene.definition.end_time = 0.45;
        let (name, end, mut offsets) =
            (format!("Re {reynolds}, {fall} widths"), scene.end_time(), Curve::new());
        trial.variant(&name);
        trial.watch(&scene, 70, |trial, moment| {
            // The heap grows to about three widths, and its top is ragged.
            let slices = (3..fall as u32)
                .map(|level| centre_at(moment.positions(), 1, (f64::from(level) + 0.5) * WIDTH, WIDTH));
            let offset = worst(slices.map(|centre| centre.x / WIDTH).filter(|offset| offset.is_finite()));
            offsets.extend(offset.is_finite().then_some((moment.time, offset)));
            trial.picture_at(moment, end, Colouring::Speed, &name)
        })?;
        let sway = worst(offsets.iter().map(|point| point.1)).abs();
        if folds {
            let [left, right] =
                [-1.0, 1.0].map(|side| offsets.iter().map(|point| side * point.1).fold(0.0, f64::max));
            trial.check_at_least("sway to each side (widths)", left.min(right), marks::FOLDS);
        } else {
            trial.check_at_most("sway (widths)", sway, marks::STRAIGHT.quick(0.4));
        }
        chart = chart.line(&name, offsets);
    }
    trial.plot(chart);
    Ok(())
}

/// A round jet coils below Re 1.2, if it falls over 7.2 diameters. It folds a few times first, and a coarse twin stops there.
pub fn coiling(trial: &mut Trial) -> Result<()> {
    const DIAMETER: f64 = 0.006;
    let (mut scene, mut path) = (trial.scene(DIAMETER / 4.0)?, Vec::new());
    scene.definition.end_time = trial.or_quick(scene.end_time(), 0.3);
    // Just above the heap.
    let height = trial.or_quick(4.5, 2.75) * DIAMETER;
    trial.watch(&scene, 200, |trial, moment| {
        if moment.time > 0.7 * scene.end_time() {
            // A coarse jet may have no particle in the slice.
            let centre = centre_at(moment.positions(), 2, height, DIAMETER / 2.0) / DIAMETER;
            path.extend(centre.is_finite().then_some(centre));
        }
        trial.picture_at(moment, scene.end_time(), Colouring::Speed, "")
    })?;
    let radii = || path.iter().map(|centre| centre.length());
    trial.check_at_least(
        "greatest radius of the jet's path (diameters)",
        worst(radii()),
        marks::COIL_RADIUS.quick(0.2),
    );
    if trial.or_quick(true, false) {
        trial.check_at_least("its mean radius (diameters)", mean(radii()), marks::COIL_RADIUS);
        trial.check_at_least(
            "its least radius (diameters)",
            radii().fold(f64::NAN, f64::min),
            marks::OFF_AXIS,
        );
        let turned: f64 = path.windows(2).map(|pair| pair[0].angle_to(pair[1])).sum();
        trial.check_at_least("turns in one direction", turned.abs() / TAU, marks::TURNS);
    }
    trial.plot(
        Chart::new("The jet's path, seen from above (diameters)", "x")
            .line("gpusph", path.iter().map(|at| (at.x, at.y))),
    );
    Ok(())
}
