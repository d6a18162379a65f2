//! What each ingredient of the method buys, on the patch and on the Oldroyd-B drop.

use super::drops::{oldroyd_b_reference, width};
use super::holes::largest_hole;
use super::patch::percent_outside;
use super::trial::{Moment, Trial, interpolate, worst};
use crate::error::{ErrorKind, Result};
use crate::scene::Knots;
use crate::view::scenery::Field;

/// The label, whether it is the paper's scheme or the default one, the knots, and whether they are averaged.
const VARIANTS: [(&str, bool, Knots, bool); 6] = [
    ("paper, fixed", true, Knots::Fixed, true),
    ("paper, a own", true, Knots::AAdaptive, false),
    ("paper, a averaged", true, Knots::AAdaptive, true),
    ("paper, ab averaged", true, Knots::AbAdaptive, true),
    ("default, fixed", false, Knots::Fixed, true),
    ("default, adaptive", false, Knots::AAdaptive, true),
];

pub fn compare(trial: &mut Trial) -> Result<()> {
    let reference = oldroyd_b_reference();
    study(trial, ("patch", 0.04, 2.0), 2.0, "particles 0.01 outside the outline at t = 2 (%)", |moment| {
        (moment.time > 1.99).then(|| percent_outside(moment))
    })?;
    study(trial, ("drop_oldroyd_b", 0.002, 0.08), 0.046, "width, worst error for 2 <= T <= 4 (%)", |moment| {
        let (time, width) = width(moment);
        (time > 1.99).then(|| 100.0 * (width / interpolate(&reference, time) - 1.0))
    })
}

fn study(
    trial: &mut Trial,
    (name, quick_spacing, end_time): (&str, f64, f64),
    picture_time: f64,
    figure: &str,
    error: impl Fn(&Moment) -> Option<f64>,
) -> Result<()> {
    for (label, is_paper, knots, average) in VARIANTS {
        let label = format!("{}, {label}", name.split('_').next().unwrap_or(name));
        (trial.print)(&format!(" {label}"));
        let mut scene =
            trial.shipped(&if is_paper { format!("paper/{name}") } else { name.into() }, quick_spacing)?;
        let definition = &mut scene.definition;
        (definition.end_time, definition.numerics.knots, definition.numerics.average_knots) =
            (end_time, knots, average);
        let (mut holes, mut errors, mut totals) = (Vec::new(), Vec::new(), Vec::new());
        let outcome = trial.watch(&scene, 40, |trial, moment| {
            holes.push(largest_hole(moment.positions(), scene.definition.spacing));
            errors.extend(error(moment));
            totals.push(moment.totals());
            trial.picture_at(moment, picture_time, Field::Pressure, &label)
        });
        match outcome {
            // That is a result too.
            Err(error) if error.kind() == ErrorKind::BlowUp => (trial.print)(&format!("  {error}")),
            outcome => drop(outcome?),
        }
        trial.note("largest hole (spacings)", worst(holes));
        trial.note(figure, worst(errors));
        if let (Some(first), Some(last)) = (totals.first(), totals.last()) {
            trial.note(
                "kinetic energy at the end, over that at the start",
                last.kinetic_energy / first.kinetic_energy,
            );
            trial.note("drift of total energy (%)", 100.0 * (last.total_energy / first.total_energy - 1.0));
        }
    }
    Ok(())
}
