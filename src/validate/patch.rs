//! The rotating square patch, against a spectral solution of the incompressible flow.

use super::curves::{between, curve, interpolate, mean};
use super::holes::largest_hole;
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::geometry::Solid;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::DVec3;

/// The percentage of particles more than 0.01 outside the exact outline at t = 2.
pub fn percent_outside(positions: impl ExactSizeIterator<Item = DVec3>) -> f64 {
    let corners = curve(include_str!("reference/patch_outline_t2.csv"))
        .into_iter()
        .map(|(x, y)| DVec3::new(x, y, 0.0))
        .collect();
    let outline = Solid::Prism { corners, low: -1.0, high: 1.0 };
    100.0 / positions.len() as f64
        * positions.filter(|position| outline.distance(*position) > 0.01).count() as f64
}

/// The largest holes are at the tips of the arms, which in a quick run are only two particles thick.
pub fn check_holes(trial: &mut Trial, radii: impl IntoIterator<Item = f64>) {
    trial.check_holes(radii, marks::PATCH_HOLE.quick(1.8));
}

pub fn patch(trial: &mut Trial) -> Result<()> {
    let scene = trial.scene(0.01)?;
    let (mut pressure, mut energy, mut holes, mut outside) = (Vec::new(), Vec::new(), Vec::new(), f64::NAN);
    trial.watch(&scene, 200, |trial, moment| {
        if pressure.len() % 5 == 0 {
            holes.push(largest_hole(moment.positions(), scene.definition.spacing));
        }
        if pressure.len() == 100 {
            outside = percent_outside(moment.positions());
        }
        pressure.push((moment.time, moment.probe("p_centre", 0)));
        energy.push((moment.time, moment.totals().kinetic_energy));
        trial.picture_at(moment, 2.0, Colouring::Pressure, "")?;
        trial.picture_at(moment, 4.0, Colouring::Pressure, "end")
    })?;
    let exact = curve(include_str!("reference/patch_history.csv"));
    let window = between(&pressure, 0.5, 2.0);
    check_holes(trial, holes);
    trial.check_percent("kinetic energy at t = 4", energy[200].1, 1.0 / 12.0, marks::KINETIC_ENERGY);
    trial.check_at_most(
        "particles 0.01 outside the outline at t = 2 (%)",
        outside,
        marks::OUTLIERS.quick(1.5),
    );
    let exact_mean = mean(window.clone().map(|(time, _)| interpolate(&exact, time)));
    trial.check_percent(
        "mean centre pressure, 0.5 ≤ t ≤ 2",
        mean(window.map(|point| point.1)),
        exact_mean,
        marks::STRESS.quick(4.0),
    );
    trial.plot(Chart::new("Pressure at the centre", "t").line("gpusph", pressure).dots("exact", exact));
    trial.plot(
        Chart::new("Kinetic energy", "t")
            .line("gpusph", energy)
            .line("exact", [(0.0, 1.0 / 12.0), (4.0, 1.0 / 12.0)]),
    );
    Ok(())
}
