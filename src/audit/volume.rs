//! A liquid keeps its volume. That is measured from where the particles are, since their densities can miss a change.

use super::{Measure, Reading};
use serde::{Deserialize, Serialize};

/// The share by which it may change. Weak compressibility takes up to 1%, and disorder blurs the measure by as much.
const TOLERANCE: f64 = 0.03;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Watch {
    /// The bulk's occupancy at step zero. Particles from a file need not be packed as the lattice is.
    start: Option<f64>,
    /// The size of the change at the last reading. It must last for two, since an impact passes.
    last: f64,
}

impl Watch {
    pub(super) fn note(&mut self, reading: &Reading) -> Option<Measure> {
        let occupancy = reading.budget.occupancy()?;
        if reading.clock.step == 0 {
            self.start = Some(occupancy);
        }
        // Particles that were seeded unevenly may settle from the one value to the other.
        let [change, since_start] = [1.0, self.start.unwrap_or(1.0)].map(|rest| occupancy / rest - 1.0);
        let change = if since_start.abs() < change.abs() { since_start } else { change };
        Some(Measure {
            share: change.abs().min(std::mem::replace(&mut self.last, change.abs())) / TOLERANCE,
            fault: format!(
                "the fluid has {} by {:.1}%, as the places of its particles show, and most of all at {}",
                if change < 0.0 { "shrunk" } else { "swollen" },
                100.0 * change.abs(),
                reading.place(reading.budget.fluid.unevenness.place)
            ),
        })
    }
}
