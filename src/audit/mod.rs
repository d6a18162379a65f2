//! Holds a run to the laws of physics as it goes. docs/audit.md gives each law and its limit.
//!
//! Readings fall on fixed steps, so a run that is resumed gets the same verdict as an unbroken one.

mod advice;
mod compressibility;
mod energy;
mod inertia;
mod motion;
mod volume;

#[cfg(test)]
mod tests;

use crate::error::{Error, ErrorKind, point, rounded};
use crate::setup::{Calm, Setup};
use crate::solver::measure::budget::Budget;
use crate::solver::state::clock::Clock;
use glam::DVec3;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The steps between readings start at the first of these. They double as the run goes on, up to the second.
const INTERVAL: [u64; 2] = [32, 256];

/// What the audit of a run has found so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It has broken no law that the audit watches. That says nothing of its resolution.
    Sound,
    /// It has broken one.
    Suspect,
}

impl Verdict {
    pub(crate) fn given(reasons: &[String]) -> Self {
        if reasons.is_empty() { Self::Sound } else { Self::Suspect }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    Energy,
    Motion,
    Volume,
    Mach,
    SoundCrossing,
    Inertia,
}

impl Law {
    /// As `summary.json` has it.
    pub fn name(self) -> &'static str {
        ["energy", "motion", "volume", "mach", "sound_crossing", "inertia"][self as usize]
    }
}

/// The flow at one moment.
pub struct Reading<'a> {
    pub setup: &'a Setup,
    pub clock: &'a Clock,
    pub budget: Budget,
}

impl Reading<'_> {
    fn seconds(&self) -> f64 {
        self.clock.time() * self.setup.model.units.time()
    }

    /// In m/s, and that of the densest fluid.
    fn sound(&self) -> f64 {
        self.clock.sound() * self.setup.model.units.speed
    }

    fn top_speed(&self) -> f64 {
        self.budget.fluid.speed.value * self.setup.model.units.speed
    }

    /// A point in solver units, as text in metres.
    fn place(&self, at: DVec3) -> String {
        point(self.setup.model.units.to_metres(at), self.setup.model.dimensions())
    }

    /// An energy in solver units, as text.
    fn joules(&self, energy: f64) -> String {
        let unit = if self.setup.scene.is_planar() { "J/m" } else { "J" };
        format!("{} {unit}", rounded(energy * self.setup.model.energy_unit()))
    }

    /// The least rise or fall of potential energy that the particles can vouch for. They settle or swell by a fraction
    /// of a spacing as they leave their lattice.
    fn level_noise(&self) -> f64 {
        let constants = &self.setup.model.constants;
        energy::LEVEL_NOISE
            * constants.facts.spacing
            * self.budget.fluid.mass
            * DVec3::from(constants.facts.potential_gravity).length()
    }
}

/// How one reading stands against one law.
struct Measure {
    /// The share of the limit, so that above one the law is broken.
    share: f64,
    /// What is wrong, how much, and where.
    fault: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Finding {
    /// The greatest `Measure::share`.
    worst: f64,
    /// In seconds, the last time at which the flow was within half the limit, before it first passed that.
    since: f64,
    reason: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Audit {
    next_step: u64,
    energy: energy::Watch,
    motion: motion::Watch,
    volume: volume::Watch,
    mach: compressibility::Watch,
    findings: BTreeMap<Law, Finding>,
    /// Whether the last reading was that of a runaway.
    runs_away: bool,
    /// In m, where the flow was fastest then.
    runaway_place: Option<DVec3>,
}

impl Audit {
    /// For a run from its start.
    pub fn new(calm: Calm) -> Self {
        Self { motion: motion::Watch::new(calm), ..Self::default() }
    }

    /// For one that goes on from a state of unknown history. That may lack fields which its next step will fill in.
    pub fn after(step: u64) -> Self {
        Self { next_step: step + 1, ..Self::default() }
    }

    /// Zero if a reading is due.
    pub fn steps_left(&self, step: u64) -> u64 {
        self.next_step.saturating_sub(step)
    }

    pub fn note(&mut self, reading: &Reading) {
        // Within a cycle of viscous stages, the state is no flow.
        let (step, stages) = (reading.clock.step, reading.setup.model.constants.options.cycle.stages as u64);
        if !step.is_multiple_of(stages) {
            self.next_step = step.next_multiple_of(stages);
            return;
        }
        let interval_at =
            |step: u64| (step / INTERVAL[0]).next_power_of_two().clamp(INTERVAL[0], INTERVAL[1]);
        let interval = interval_at(step);
        self.next_step = step + interval / stages * stages;
        let (energy, runs_away) = self.energy.note(reading);
        self.runs_away = runs_away;
        self.runaway_place =
            runs_away.then(|| reading.setup.model.units.to_metres(reading.budget.fluid.speed.place));
        let has_made_energy = energy.share > 1.0 || self.has_broken(Law::Energy);
        let measures = [
            (Law::Energy, Some(energy)),
            (Law::Motion, self.motion.note(reading)),
            (Law::Volume, self.volume.note(reading)),
            (Law::Mach, Some(self.mach.note(reading))),
            (Law::SoundCrossing, compressibility::crossing(reading)),
            (Law::Inertia, inertia::measure(reading)),
        ];
        if interval > interval_at(step.saturating_sub(interval / 2)) {
            self.motion.reopen(reading.seconds());
        }
        for (law, Measure { share, fault }) in
            measures.into_iter().filter_map(|(law, measure)| Some((law, measure?)))
        {
            let finding = self
                .findings
                .entry(law)
                .or_insert(Finding { since: reading.seconds(), ..Finding::default() });
            if share < 0.5 && finding.reason.is_none() {
                finding.since = reading.seconds();
            }
            if share > finding.worst.max(1.0) {
                let (now, advice) = (reading.seconds(), advice::against(law, reading, has_made_energy));
                let growth = if finding.since < now {
                    format!(" That has built up since t = {} s.", rounded(finding.since))
                } else {
                    String::new()
                };
                finding.reason = Some(format!("at t = {} s, {fault}.{growth} {advice}", rounded(now)));
            }
            finding.worst = finding.worst.max(share.min(1e30));
        }
    }

    /// Each law that has been broken, with its worst breach in words.
    pub fn broken(&self) -> impl Iterator<Item = (Law, &str)> {
        self.findings.iter().filter_map(|(law, finding)| Some((*law, finding.reason.as_deref()?)))
    }

    pub fn has_broken(&self, law: Law) -> bool {
        self.broken().any(|(broken, _)| broken == law)
    }

    pub fn reasons(&self) -> Vec<String> {
        self.broken().map(|(_, reason)| reason.into()).collect()
    }

    /// For each law that applies, how near the run has come to its limit, which is one.
    pub fn shares(&self) -> BTreeMap<Law, f64> {
        self.findings.iter().map(|(law, finding)| (*law, finding.worst)).collect()
    }

    /// Why the run must stop, if it has run away.
    pub fn runaway(&self) -> Option<Error> {
        let (_, reason) = self.broken().find(|(law, _)| self.runs_away && *law == Law::Energy)?;
        let message =
            format!("the flow has run away: {reason}\nTo go on regardless, set stop_on_runaway to false.");
        Some(Error::new(ErrorKind::BlowUp, message).at(self.runaway_place))
    }
}

/// A reason as a warning words it.
pub fn warning(reason: &str) -> String {
    format!("this run is suspect: {reason}")
}
