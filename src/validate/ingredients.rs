//! What each ingredient of the method buys. These runs have no pass mark.

use super::capillary::filament_radius;
use super::curves::{interpolate, worst};
use super::drops::{oldroyd_b_reference, width};
use super::holes::largest_hole;
use super::patch::percent_outside;
use super::trial::{Moment, Trial};
use crate::error::{ErrorKind, Result};
use crate::view::scenery::Colouring;

/// A label, and the numerics that it changes. A label that begins with "paper" starts from the paper's scene.
type Variant = (&'static str, &'static str);

const KNOTS: [Variant; 6] = [
    ("paper, fixed", "knots=Fixed"),
    ("paper, a own", "knots=AAdaptive average_knots=false"),
    ("paper, a averaged", "knots=AAdaptive average_knots=true"),
    ("paper, ab averaged", "knots=AbAdaptive average_knots=true"),
    ("default, fixed", "knots=Fixed"),
    ("default, adaptive", ""),
];

const LESS_SHIFTING: [Variant; 6] = [
    ("quarter shifting, fixed", "shifting=0.25 knots=Fixed"),
    ("quarter shifting, adaptive", "shifting=0.25"),
    ("slight shifting, fixed", "shifting=0.03 knots=Fixed"),
    ("slight shifting, adaptive", "shifting=0.03"),
    ("small kernel, fixed", "shifting=0.1 smoothing_ratio=1.3 knots=Fixed"),
    ("small kernel, adaptive", "shifting=0.1 smoothing_ratio=1.3"),
];

const COMPRESSION: [Variant; 3] =
    [("fixed", "knots=Fixed"), ("strain alone", "knots=AAdaptive compression_knot=None"), ("adaptive", "")];

const FILAMENT_KNOTS: [Variant; 2] = [("default", ""), ("a-adaptive", "knots=AAdaptive")];

const THREE_DIMENSIONS: [Variant; 5] = [
    ("1.2 edge", "smoothing_ratio=1.2"),
    ("1.5 edge", ""),
    ("1.5 diagonal", "neighbor_distance=Diagonal"),
    ("2 edge", "smoothing_ratio=2"),
    ("2 diagonal", "smoothing_ratio=2 neighbor_distance=Diagonal"),
];

#[derive(Clone, Copy)]
struct Study {
    scene: &'static str,
    /// In a full run, and in a quick one.
    spacing: (f64, f64),
    end_time: f64,
    picture_time: f64,
    /// The name of a figure, and its value at the moments that count.
    figure: (&'static str, fn(&Moment) -> Option<f64>),
}

const PATCH: Study = Study {
    scene: "patch",
    spacing: (1.0 / 300.0, 0.05),
    end_time: 2.0,
    picture_time: 2.0,
    figure: ("particles 0.01 outside the outline at t = 2 (%)", |moment| {
        (moment.time > 1.99).then(|| percent_outside(moment.positions()))
    }),
};

const DROP: Study = Study {
    scene: "drop_oldroyd_b",
    spacing: (0.0002, 0.002),
    end_time: 0.08,
    picture_time: 0.046,
    figure: ("width, worst error for 2 ≤ T ≤ 4 (%)", |moment| {
        let (time, width) = width(moment);
        (time > 1.99).then(|| 100.0 * (width / interpolate(&oldroyd_b_reference(), time) - 1.0))
    }),
};

const STILL: Study = Study {
    scene: "still_water",
    spacing: (0.025, 0.1),
    end_time: 10.0,
    picture_time: 10.0,
    figure: ("top speed at 10 s (m/s)", |moment| (moment.time > 9.99).then(|| moment.totals().max_speed)),
};

const ROUND_DROP: Study = Study {
    scene: "drop_3d",
    spacing: (0.001, 0.004),
    end_time: 0.05,
    picture_time: 0.05,
    figure: ("peak width", |moment| Some(width(moment).1)),
};

const FILAMENT: Study = Study {
    scene: "beads_on_a_string",
    spacing: (0.025, 0.25),
    end_time: 16.0,
    picture_time: 16.0,
    figure: ("radius at t = 1.6 λ", |moment| (moment.time > 15.99).then(|| filament_radius(moment))),
};

pub fn compare(trial: &mut Trial) -> Result<()> {
    let coarse_patch = Study { spacing: (0.01, 0.05), ..PATCH };
    let studies: [(Study, &[Variant]); 6] = [
        (FILAMENT, &FILAMENT_KNOTS),
        (ROUND_DROP, &THREE_DIMENSIONS),
        (STILL, &COMPRESSION),
        (coarse_patch, &LESS_SHIFTING),
        (DROP, &KNOTS),
        (PATCH, &KNOTS),
    ];
    studies
        .iter()
        .try_for_each(|(study, variants)| variants.iter().try_for_each(|variant| study.run(trial, *variant)))
}

impl Study {
    fn run(&self, trial: &mut Trial, (label, numerics): Variant) -> Result<()> {
        let folder = if label.starts_with("paper") { "paper/" } else { "" };
        let mut scene = trial.shipped(&format!("{folder}{}", self.scene), self.spacing.1)?;
        for (field, value) in numerics.split(' ').filter_map(|setting| setting.split_once('=')) {
            scene.set(&format!("numerics.{field}"), value)?;
        }
        let spacing = trial.or_quick(self.spacing.0, self.spacing.1);
        (scene.definition.spacing, scene.definition.end_time) = (spacing, self.end_time);

        let label = format!("{}, {label}", self.scene);
        trial.variant(&label);
        let (mut holes, mut figures, mut totals) = (Vec::new(), Vec::new(), Vec::new());
        let outcome = trial.watch(&scene, 40, |trial, moment| {
            holes.extend(scene.definition.is_planar().then(|| largest_hole(moment.positions(), spacing)));
            figures.extend(self.figure.1(moment));
            totals.push(moment.totals());
            trial.picture_at(moment, self.picture_time, Colouring::Pressure, &label)
        });
        match outcome {
            // That is a result too.
            Err(error) if error.kind() == ErrorKind::BlowUp => (trial.print)(&format!("  {error}")),
            outcome => drop(outcome?),
        }
        trial.note(self.figure.0, worst(figures));
        if !holes.is_empty() {
            trial.note("largest hole (spacings)", worst(holes));
        }
        if let (Some(first), Some(last), true) =
            (totals.first(), totals.last(), scene.definition.walls.is_empty())
        {
            trial.note(
                "change of kinetic energy (%)",
                100.0 * (last.kinetic_energy / first.kinetic_energy - 1.0),
            );
            trial.note("drift of total energy (%)", 100.0 * (last.total_energy / first.total_energy - 1.0));
        }
        Ok(())
    }
}
