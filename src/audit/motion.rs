//! A pool that nothing drives stays at rest, and its waves do not grow.
//!
//! The energy's balance cannot see that. A fall of the level by a twentieth of a spacing, which is noise, pays for strong
//! currents. So this looks at the motion alone.

use super::{Measure, Reading};
use crate::error::rounded;
use crate::setup::Calm;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// The greatest speed of a pool at rest, over sqrt(gH).
const STIRRED: f64 = 0.05;
/// Particles that are seeded on a slope must first settle. This is the speed that they may have at the start, over that of
/// a fall of one spacing, and the time over which it dies away, over sqrt(H/g).
const SETTLING: [f64; 2] = [0.25, 3.0];
/// The periods of the slowest wave over which kinetic energy is averaged. The mean is half the energy of linear waves,
/// whatever their phases.
const PERIODS: f64 = 2.0;
/// The share by which that mean may grow, and the current, over sqrt(gH), whose energy it may gain if that is more.
const MEAN_GROWTH: [f64; 2] = [0.03, 0.005];
/// The same for the kinetic energy at any moment, in a pool that starts level.
const PEAK_GROWTH: [f64; 2] = [0.25, 0.01];

/// In solver units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Energies {
    kinetic: f64,
    /// All the rest, with that of any bodies.
    potential: f64,
}

impl Energies {
    fn of(reading: &Reading) -> Self {
        let budget = &reading.budget;
        Self { kinetic: budget.kinetic, potential: budget.energy - budget.kinetic - budget.supplied }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Watch {
    calm: Calm,
    /// The energies at the start.
    first: Option<Energies>,
    /// In seconds, the start of the present window, and the last reading.
    opened: f64,
    last: f64,
    /// Sums over the window, with Hann's weights.
    sums: Energies,
    weight: f64,
    /// The energies of the window with the least motion, since the fluid last fell by more than noise.
    quietest: Option<Energies>,
}

impl Watch {
    pub fn new(calm: Calm) -> Self {
        Self { calm, ..Self::default() }
    }

    pub(super) fn note(&mut self, reading: &Reading) -> Option<Measure> {
        let fastest = reading.place(reading.budget.fluid.speed.place);
        match self.calm {
            Calm::Unknown => None,
            Calm::Rest { speed } => Some(Measure {
                share: reading.top_speed() / (STIRRED * speed + settling_speed(reading, speed)),
                fault: format!(
                    "fluid that should be at rest moves at {} m/s at {fastest}, which is {:.0}% of sqrt(gH)",
                    rounded(reading.top_speed()),
                    100.0 * reading.top_speed() / speed
                ),
            }),
            Calm::Waves { speed, period, starts_level } => {
                // Fluid that has fallen, as over a rim, has paid for its motion.
                let has_not_fallen = |before: &Energies, now: Energies| {
                    now.potential > before.potential - reading.level_noise()
                };
                let now = Energies::of(reading);
                let first = *self.first.get_or_insert(now);
                let peak = (starts_level && has_not_fallen(&first, now)).then(|| {
                    growth(reading, "kinetic energy", [first.kinetic, now.kinetic], PEAK_GROWTH, speed)
                });
                let mean = self.average(reading, PERIODS * period).map(|means| {
                    let before =
                        self.quietest.filter(|before| has_not_fallen(before, means)).unwrap_or(means);
                    self.quietest = Some(Energies { kinetic: means.kinetic.min(before.kinetic), ..before });
                    growth(
                        reading,
                        "mean kinetic energy",
                        [before.kinetic, means.kinetic],
                        MEAN_GROWTH,
                        speed,
                    )
                });
                peak.into_iter().chain(mean).max_by(|a, b| a.share.total_cmp(&b.share))
            }
        }
    }

    /// Starts the window afresh. Readings must be evenly spaced within it, or a wave's swing would leak into the mean.
    pub(super) fn reopen(&mut self, time: f64) {
        (self.opened, self.sums, self.weight) = (time, Energies::default(), 0.0);
    }

    /// Adds a reading to a window of so many seconds, and returns its means once it is over.
    fn average(&mut self, reading: &Reading, window: f64) -> Option<Energies> {
        let (time, now) = (reading.seconds(), Energies::of(reading));
        let phase = (time - self.opened) / window;
        let weight = (PI * phase.min(1.0)).sin().powi(2) * (time - std::mem::replace(&mut self.last, time));
        self.sums.kinetic += weight * now.kinetic;
        self.sums.potential += weight * now.potential;
        self.weight += weight;
        if phase < 1.0 {
            return None;
        }
        let (sums, weight) = (std::mem::take(&mut self.sums), std::mem::take(&mut self.weight));
        self.opened = time;
        (weight > 0.25 * window)
            .then(|| Energies { kinetic: sums.kinetic / weight, potential: sums.potential / weight })
    }
}

/// In m/s, for a pool whose sqrt(gH) is `speed`.
fn settling_speed(reading: &Reading, speed: f64) -> f64 {
    let scene = &reading.setup.scene;
    let (gravity, spacing) = (scene.gravity().length() / scene.inertia_factor(), scene.spacing);
    SETTLING[0]
        * (2.0 * gravity * spacing).sqrt()
        * (-reading.seconds() * gravity / (SETTLING[1] * speed)).exp()
}

/// Judges a kinetic energy against an earlier one, in a pool whose sqrt(gH) is `speed`.
fn growth(
    reading: &Reading,
    what: &str,
    [before, now]: [f64; 2],
    [share, current]: [f64; 2],
    speed: f64,
) -> Measure {
    let fluid = &reading.budget.fluid;
    let faint = fluid.mass * (current * speed / reading.setup.model.units.speed).powi(2) / 2.0;
    Measure {
        share: (now - before) / (share * before).max(faint).max(f64::MIN_POSITIVE),
        fault: format!(
            "the {what} has grown from {} to {}, though nothing drives the flow. It is fastest at {}, at {} m/s",
            reading.joules(before),
            reading.joules(now),
            reading.place(fluid.speed.place),
            rounded(reading.top_speed())
        ),
    }
}
