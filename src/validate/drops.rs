//! Drops on a wall. Widths are in diameters, and T is time in diameters over the starting speed.

use super::curves::{Curve, between, curve, mean};
use super::holes::largest_hole;
use super::marks;
use super::trial::{Moment, Trial};
use crate::error::Result;
use crate::output::sampler::Sampler;
use crate::scene::{FluidModel, Scene};
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;

const DIAMETER: f64 = 0.02;

pub fn width(moment: &Moment) -> (f64, f64) {
    (moment.time / DIAMETER, moment.totals().width / DIAMETER)
}

pub fn oldroyd_b_reference() -> Curve {
    curve(include_str!("reference/drop_planar_oldroydb.csv"))
}

fn planar(trial: &mut Trial, reference: &Curve, quick_percent: f64, field: Colouring) -> Result<Curve> {
    let scene = trial.scene(DIAMETER / 50.0)?;
    let (mut widths, mut holes) = (Vec::new(), Vec::new());
    trial.watch(&scene, 100, |trial, moment| {
        widths.push(width(moment));
        holes.push(largest_hole(moment.positions(), scene.definition.spacing));
        trial.picture_at(moment, 0.046, field, "")
    })?;
    trial.check_curve(
        "width for 2 ≤ T ≤ 5",
        &widths,
        between(reference, 2.0, 5.0),
        marks::WIDTH.quick(quick_percent),
    );
    trial.check_holes(holes, marks::HOLE);
    trial.plot(
        Chart::new("Width in diameters", "T")
            .line("gpusph", widths.clone())
            .dots("Basilisk", reference.iter().copied().step_by(3)),
    );
    Ok(widths)
}

pub fn newtonian(trial: &mut Trial) -> Result<()> {
    planar(trial, &curve(include_str!("reference/drop_planar_newtonian.csv")), 5.0, Colouring::Pressure)
        .map(drop)
}

pub fn oldroyd_b(trial: &mut Trial) -> Result<()> {
    let reference = oldroyd_b_reference();
    let widths = planar(trial, &reference, 8.0, Colouring::PolymerStress)?;
    let rebound =
        |curve: &Curve| peak(curve) - between(curve, 3.0, 5.0).map(|point| point.1).fold(f64::MAX, f64::min);
    trial.check_percent(
        "rebound, from the peak to the trough",
        rebound(&widths),
        rebound(&reference),
        marks::REBOUND,
    );
    Ok(())
}

/// Far more elastic drops, for which there is no reference but that they stay whole.
pub fn elastic(trial: &mut Trial) -> Result<()> {
    let mut chart = Chart::new("Width in diameters", "T");
    for (label, solvent, weissenberg) in
        [("Wi 10", 0.4, 10.0), ("Wi 100", 0.4, 100.0), ("no solvent", 0.0, 1.0)]
    {
        let mut scene = trial.shipped("drop_oldroyd_b", DIAMETER / 30.0)?;
        scene.definition.fluid.model = FluidModel::OldroydB {
            solvent_viscosity: solvent,
            polymer_viscosity: 4.0 - solvent,
            relaxation_time: weissenberg * DIAMETER,
        };
        let (mut widths, mut holes) = (Vec::new(), Vec::new());
        trial.variant(label);
        let end = trial.watch(&scene, 50, |trial, moment| {
            widths.push(width(moment));
            holes.push(largest_hole(moment.positions(), scene.definition.spacing));
            trial.picture_at(moment, 0.06, Colouring::PolymerStress, label)
        })?;
        // A particle on its own has 0.11, and one in a flat surface 0.67.
        let sampler = Sampler::new(&end);
        let loose = end.particles().map(|particle| f64::from(sampler.wetness(particle.position) < 0.25));
        trial.check_at_most("particles that have broken away (%)", 100.0 * mean(loose), marks::OUTLIERS);
        trial.check_holes(holes, marks::HOLE.quick(2.0));
        chart = chart.line(label, widths);
    }
    trial.plot(chart);
    Ok(())
}

fn peak(widths: &Curve) -> f64 {
    between(widths, 0.0, 3.0).map(|point| point.1).fold(0.0, f64::max)
}

/// Figueiredo, Oishi, Afonso, Tasso and Cuminato, Int. J. Multiphase Flow 84, 2016.
const FIGUEIREDO: [(f64, f64); 18] = [
    (1.352, 1.003),
    (1.463, 1.028),
    (1.530, 1.114),
    (1.642, 1.352),
    (1.798, 1.567),
    (1.875, 1.631),
    (1.980, 1.684),
    (2.091, 1.714),
    (2.371, 1.685),
    (2.714, 1.577),
    (2.956, 1.502),
    (3.295, 1.453),
    (3.580, 1.465),
    (3.827, 1.495),
    (4.066, 1.528),
    (4.277, 1.552),
    (4.511, 1.563),
    (4.938, 1.560),
];

/// The widths, and the processor's seconds that they took.
fn round_widths(trial: &mut Trial, scene: &Scene, label: &str) -> Result<(Curve, f64)> {
    trial.variant(label);
    let (mut widths, started) = (Vec::new(), cpu_time::ProcessTime::now());
    trial.watch(scene, (scene.end_time() / 0.001).round() as usize, |trial, moment| {
        widths.push(width(moment));
        trial.picture_at(moment, 0.042, Colouring::PolymerStress, label)
    })?;
    Ok((widths, started.elapsed().as_secs_f64()))
}

pub fn round(trial: &mut Trial) -> Result<()> {
    let (widths, _) = round_widths(trial, &trial.scene(DIAMETER / 20.0)?, "")?;
    trial.check_percent("peak width", peak(&widths), 1.71, marks::WIDTH.quick(6.0));
    let published = between(&FIGUEIREDO, 0.0, 3.0);
    trial.plot(
        Chart::new("Width in diameters", "T").line("gpusph", widths).dots("Figueiredo et al.", published),
    );
    Ok(())
}

pub fn axisymmetric(trial: &mut Trial) -> Result<()> {
    let (widths, _) = round_widths(trial, &trial.scene(DIAMETER / 40.0)?, "")?;
    trial.check_curve("width for T ≥ 1.85", &widths, between(&FIGUEIREDO, 1.85, 5.0), marks::WIDTH);
    // The rim is then a sheet that moves at several times the speed of the fall.
    trial.check_curve(
        "width during the impact",
        &widths,
        between(&FIGUEIREDO, 0.0, 1.85),
        marks::WIDTH.quick(8.0),
    );
    let mut chart = Chart::new("Width in diameters", "T")
        .line("axisymmetric", widths)
        .dots("Figueiredo et al.", FIGUEIREDO);
    if trial.or_quick(true, false) {
        let (whole, mut section) = (trial.shipped("drop_3d", 0.0)?, trial.scene(0.0)?);
        (section.definition.spacing, section.definition.end_time) =
            (whole.definition.spacing, whole.end_time());
        let (spatial, spatial_cost) = round_widths(trial, &whole, "3D")?;
        let (same, cost) = round_widths(trial, &section, "coarse")?;
        trial.check_curve("width against the 3D run's", &same, spatial.iter().copied(), marks::SAME_FLOW);
        trial.note("processor time, over the 3D run's", cost / spatial_cost);
        chart = chart.line("3D", spatial);
    }
    trial.plot(chart);
    Ok(())
}
