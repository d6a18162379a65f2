//! The solver's fluid is far softer than a liquid. That must not show in the flow.

use super::{Measure, Reading};
use crate::error::rounded;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// The Mach number beyond which compressibility changes a flow's pressure by about a tenth.
const HIGHEST_MACH: f64 = 0.3;
/// The share of the particles whose density may stray beyond `DENSITY_TOLERANCE`.
const MOST_STRAYS: f64 = 0.05;
/// The share of the run for which the flow may be beyond either.
const LONGEST: f64 = 0.25;
/// The forcing's phase, in radians, that may pass while sound crosses the fluid. The error of a force is about a tenth of its square.
const LARGEST_PHASE: f64 = 1.0;

/// Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Watch {
    last: Option<f64>,
    too_soft: f64,
}

impl Watch {
    pub(super) fn note(&mut self, reading: &Reading) -> Measure {
        let (time, fluid) = (reading.seconds(), &reading.budget.fluid);
        let (span, mach) =
            (time - self.last.replace(time).unwrap_or(time), reading.top_speed() / reading.sound());
        self.too_soft += span * f64::from(mach > HIGHEST_MACH || is_compressed(reading));
        Measure {
            share: self.too_soft / (LONGEST * reading.setup.scene.end_time.max(time)),
            fault: format!(
                "the speed of sound, {} m/s, has been too low for the flow for {} s. The Mach number is {mach:.2} at {}, and density strays by {:.1}% at {}",
                rounded(reading.sound()),
                rounded(self.too_soft),
                reading.place(fluid.speed.place),
                100.0 * fluid.density_error.value,
                reading.place(fluid.density_error.place)
            ),
        }
    }
}

pub(super) fn is_compressed(reading: &Reading) -> bool {
    reading.budget.fluid.strays as f64 > MOST_STRAYS * reading.budget.fluid.present as f64
}

/// A liquid answers a push everywhere at once. The solver's does so only if sound crosses it well within a period.
pub(super) fn crossing(reading: &Reading) -> Option<Measure> {
    let forcing = reading.setup.premises.forcing.as_ref()?;
    let seconds = forcing.length / reading.sound();
    Some(Measure {
        share: forcing.frequency * seconds / LARGEST_PHASE,
        fault: format!(
            "sound takes {} s to cross the fluid, at {} m/s, and {} has a period of {} s. So the fluid rings, and its forces are wrong",
            rounded(seconds),
            rounded(reading.sound()),
            forcing.path,
            rounded(TAU / forcing.frequency)
        ),
    })
}
