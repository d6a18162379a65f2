//! Drops on a wall. Widths are in diameters, and T is time in diameters over the starting speed.

use super::holes::largest_hole;
use super::trial::{Curve, Moment, Trial, between, curve, mean};
use crate::error::Result;
use crate::output::sampler::Sampler;
use crate::scene::FluidModel;
use crate::view::chart::Chart;
use crate::view::scenery::Field;

const DIAMETER: f64 = 0.02;

pub fn width(moment: &Moment) -> (f64, f64) {
    (moment.time / DIAMETER, moment.totals().width / DIAMETER)
}

pub fn oldroyd_b_reference() -> Curve {
    curve(include_str!("reference/drop_planar_oldroydb.csv"))
}

fn planar(trial: &mut Trial, reference: &Curve, percent: f64, field: Field) -> Result<Curve> {
    let scene = trial.scene(DIAMETER / 50.0)?;
    let (mut widths, mut hole) = (Vec::new(), 0.0);
    trial.watch(&scene, 100, |trial, moment| {
        widths.push(width(moment));
        hole = largest_hole(moment.positions(), scene.definition.spacing).max(hole);
        trial.picture_at(moment, 0.046, field, "")
    })?;
    trial.check_curve("width for 2 <= T <= 5", &widths, between(reference, 2.0, 5.0), percent);
    trial.check_hole(hole);
    trial.plot(
        Chart::new("Width in diameters", "T")
            .line("gpusph", widths.clone())
            .dots("Basilisk", reference.iter().copied().step_by(3)),
    );
    Ok(widths)
}

pub fn newtonian(trial: &mut Trial) -> Result<()> {
    planar(trial, &curve(include_str!("reference/drop_planar_newtonian.csv")), 5.0, Field::Pressure).map(drop)
}

pub fn oldroyd_b(trial: &mut Trial) -> Result<()> {
    let reference = oldroyd_b_reference();
    let widths = planar(trial, &reference, trial.or_quick(6.0, 8.0), Field::PolymerStress)?;
    let rebound =
        |curve: &Curve| peak(curve) - between(curve, 3.0, 5.0).map(|point| point.1).fold(f64::MAX, f64::min);
    trial.check_percent("rebound, from the peak to the trough", rebound(&widths), rebound(&reference), 25.0);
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
        let (mut widths, mut hole) = (Vec::new(), 0.0);
        let end = trial.watch(&scene, 50, |trial, moment| {
            widths.push(width(moment));
            hole = largest_hole(moment.positions(), scene.definition.spacing).max(hole);
            trial.picture_at(moment, 0.06, Field::PolymerStress, label)
        })?;
        // A particle on its own has 0.11, and one in a flat surface 0.67.
        let sampler = Sampler::new(&end);
        let loose = end.particles().map(|particle| f64::from(sampler.wetness(particle.position) < 0.25));
        trial.check(&format!("{label}: particles that have broken away (%)"), 100.0 * mean(loose), 0.0, 1.0);
        if solvent > 0.0 {
            trial.check_hole_within(hole, 2.0);
        } else {
            // Its rim lifts off the floor and folds back, and what that traps counts as a hole.
            trial.note("largest hole (spacings)", hole);
        }
        chart = chart.line(label, widths);
    }
    trial.plot(chart);
    Ok(())
}

fn peak(widths: &Curve) -> f64 {
    between(widths, 0.0, 3.0).map(|point| point.1).fold(0.0, f64::max)
}

pub fn round(trial: &mut Trial) -> Result<()> {
    // Figueiredo, Oishi, Afonso, Tasso and Cuminato, Int. J. Multiphase Flow 84, 2016.
    let published = [
        (1.53, 1.114),
        (1.64, 1.352),
        (1.80, 1.567),
        (1.98, 1.684),
        (2.09, 1.714),
        (2.37, 1.685),
        (2.71, 1.577),
        (2.96, 1.502),
    ];
    let mut widths = Vec::new();
    trial.watch(&trial.scene(DIAMETER / 20.0)?, 60, |trial, moment| {
        widths.push(width(moment));
        trial.picture_at(moment, 0.042, Field::PolymerStress, "")
    })?;
    trial.check_percent("peak width", peak(&widths), 1.71, 6.0);
    trial.plot(
        Chart::new("Width in diameters", "T").line("gpusph", widths).dots("Figueiredo et al.", published),
    );
    Ok(())
}
