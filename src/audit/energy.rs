//! A flow's energy, less the work that has been done on it, can only fall.

use super::{Measure, Reading};
use crate::error::rounded;
use serde::{Deserialize, Serialize};

/// In spacings, how far the fluid's centre of mass wanders as its particles pack and loosen.
pub const LEVEL_NOISE: f64 = 0.25;
/// The share of the flow's greatest kinetic and elastic energy, and of the work done meanwhile, that it may gain.
const TOLERANCE: f64 = 0.05;
/// The share by which the area of a surface is uncertain, when it is summed over particles.
const SURFACE_NOISE: f64 = 0.1;
/// The share of that energy by which the scheme's own budget may rise. Rings keep it only to a tenth.
const DRIFT: f64 = 0.15;
/// The same for the work of an opening's pressure, over the energy that the fluid in it would have at the expected top speed.
const OPENING_NOISE: f64 = 0.1;
/// A gain does not matter if it would move the fluid at less than this share of its typical speed.
const LEAST_SPEED: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Balance {
    /// The energy less the work.
    surplus: f64,
    supplied: f64,
    /// The mass that has passed through openings.
    passed: f64,
}

/// Energies are in solver units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Watch {
    last: Option<Balance>,
    /// The least that two readings in a row have been under. One alone may have caught a body in the middle of a bounce.
    least: Option<Balance>,
    /// The scheme's budget at the first reading, and all the work that has come and gone since.
    total: Option<f64>,
    turnover: f64,
    /// The greatest values so far.
    in_play: f64,
    surface: f64,
    mass: f64,
}

impl Watch {
    /// It also says whether the flow has run away: it has made, and holds as motion, more than all its fluid would have
    /// at the expected top speed.
    pub(super) fn note(&mut self, reading: &Reading) -> (Measure, bool) {
        let (budget, fluid) = (&reading.budget, &reading.budget.fluid);
        let now = Balance {
            surplus: budget.energy - budget.supplied,
            supplied: budget.supplied,
            passed: budget.passed.map(f64::abs).iter().sum(),
        };
        self.turnover += self.last.map_or(0.0, |last| (now.supplied - last.supplied).abs());
        let pair = self.last.replace(now).filter(|last| last.surplus > now.surplus).unwrap_or(now);
        let least =
            *self.least.insert(self.least.filter(|least| least.surplus < pair.surplus).unwrap_or(pair));
        let made = now.surplus - least.surplus;
        self.in_play = self.in_play.max(budget.kinetic + fluid.elastic + fluid.compression - made.max(0.0));
        self.surface = self.surface.max(fluid.surface.abs());
        // Before an inlet has let anything in, its buffer is all that there is.
        self.mass = self.mass.max(fluid.mass).max(reading.setup.model.openings.buffered as f64);

        let limit = self.limit(reading, now, least);
        let balance = measure(reading, "the flow has gained", made, limit);
        // Dissipation can hide a gain from the balance, but not from the scheme's budget. That is first order in a cycle of
        // viscous stages, and of no use there.
        let drift = budget.total - *self.total.get_or_insert(budget.total);
        let unaccounted = measure(
            reading,
            "total_energy has gained",
            drift,
            limit + DRIFT * (self.in_play + self.turnover),
        );
        let is_hidden = reading.setup.model.constants.options.cycle.stages == 1
            && unaccounted.share > balance.share
            && balance.share <= 1.0;
        let runs_away = made > limit
            && made.min(budget.kinetic) > self.mass * per_mass(reading, reading.setup.premises.speed);
        (if is_hidden { unaccounted } else { balance }, runs_away)
    }

    /// The gain since `least` that may be noise.
    fn limit(&self, reading: &Reading, now: Balance, least: Balance) -> f64 {
        let (fluid, premises) = (&reading.budget.fluid, &reading.setup.premises);
        // The work does not count the elastic and surface energy that an inlet brings.
        let brought = (fluid.elastic + fluid.compression + fluid.surface.abs())
            * f64::from(reading.setup.scene.has_openings());
        TOLERANCE * (self.in_play + (now.supplied - least.supplied).abs())
            + reading.level_noise()
            + SURFACE_NOISE * self.surface
            + OPENING_NOISE * (now.passed - least.passed).abs() * per_mass(reading, premises.speed)
            + self.mass * per_mass(reading, LEAST_SPEED * premises.typical_speed)
            + brought
    }
}

/// The kinetic energy of a unit mass at a speed in m/s.
fn per_mass(reading: &Reading, speed: f64) -> f64 {
    (speed / reading.setup.model.units.speed).powi(2) / 2.0
}

fn measure(reading: &Reading, what: &str, gain: f64, limit: f64) -> Measure {
    Measure {
        share: if limit > 0.0 { gain / limit } else { 0.0 },
        fault: format!(
            "{what} {} that nothing supplied, where {} could be noise. The kinetic energy is {}, and the flow is fastest at {}, at {} m/s",
            reading.joules(gain),
            reading.joules(limit),
            reading.joules(reading.budget.kinetic),
            reading.place(reading.budget.fluid.speed.place),
            rounded(reading.top_speed())
        ),
    }
}
