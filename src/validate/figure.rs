//! One measured figure, and how it stands against its mark.

use crate::error::rounded;
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

/// How a figure is held to a tolerance.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Test {
    /// It is within the tolerance of this reference.
    Near(f64),
    /// The same, with the tolerance in percent of the reference.
    PercentOf(f64),
    AtLeast,
    AtMost,
}

impl Test {
    /// NaN meets no tolerance.
    fn is_met(self, measured: f64, tolerance: f64) -> bool {
        match self {
            Self::Near(reference) => (measured - reference).abs() <= tolerance,
            Self::PercentOf(reference) => (measured / reference - 1.0).abs() <= tolerance / 100.0,
            Self::AtLeast => measured >= tolerance,
            Self::AtMost => measured <= tolerance,
        }
    }

    pub fn worded(self, tolerance: f64) -> String {
        let tolerance = rounded(tolerance);
        match self {
            Self::Near(reference) => format!("{} ± {tolerance}", rounded(reference)),
            Self::PercentOf(reference) => format!("{} ± {tolerance}%", rounded(reference)),
            Self::AtLeast => format!("at least {tolerance}"),
            Self::AtMost => format!("at most {tolerance}"),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Requirement {
    /// The name of one of `marks::ALL`.
    pub mark: String,
    pub test: Test,
    pub tolerance: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Figure {
    /// No two in a case are the same.
    pub name: String,
    /// It is `None` if the run gave no finite value.
    pub measured: Option<f64>,
    /// A figure with none is only reported.
    pub requirement: Option<Requirement>,
}

/// A figure that misses its mark, and is let pass while it gets no worse.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KnownMiss {
    pub case: String,
    /// Whether it is the coarse twin's.
    #[serde(default)]
    pub quick: bool,
    pub figure: String,
    /// This stands in for the tolerance.
    pub limit: f64,
}

pub static KNOWN_MISSES: LazyLock<Vec<KnownMiss>> =
    LazyLock::new(|| ron::from_str(include_str!("known_misses.ron")).expect("a test reads this file"));

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    Reported,
    Met,
    KnownMiss { limit: f64 },
    Worse { limit: f64 },
    Missed,
}

impl Standing {
    pub fn fails(self) -> bool {
        matches!(self, Self::Worse { .. } | Self::Missed)
    }
}

impl Figure {
    pub fn standing(&self, case: &str, quick: bool) -> Standing {
        let known = KNOWN_MISSES
            .iter()
            .find(|known| (&*known.case, known.quick, &known.figure) == (case, quick, &self.name));
        self.standing_with(known.map(|known| known.limit))
    }

    fn standing_with(&self, limit: Option<f64>) -> Standing {
        let Some(Requirement { test, tolerance, .. }) = self.requirement else { return Standing::Reported };
        let meets = |tolerance| self.measured.is_some_and(|measured| test.is_met(measured, tolerance));
        match limit {
            _ if meets(tolerance) => Standing::Met,
            Some(limit) if meets(limit) => Standing::KnownMiss { limit },
            Some(limit) => Standing::Worse { limit },
            None => Standing::Missed,
        }
    }

    /// The measured value, the mark and the verdict, in words.
    pub fn cells(&self, standing: Standing) -> [String; 3] {
        let mut measured = self.measured.map_or("none".into(), rounded);
        let Some(Requirement { mark, test, tolerance }) = &self.requirement else {
            return [measured, String::new(), String::new()];
        };
        if let (Test::PercentOf(reference), Some(value)) = (test, self.measured) {
            measured += &format!(" ({:+.2}%)", 100.0 * (value / reference - 1.0));
        }
        let verdict = match standing {
            Standing::Reported | Standing::Met => "ok".into(),
            Standing::KnownMiss { limit } => format!("known miss, held to {}", test.worded(limit)),
            Standing::Worse { limit } => format!("MISS, and beyond the known {}", test.worded(limit)),
            Standing::Missed => "MISS".into(),
        };
        [measured, format!("{} ({mark})", test.worded(*tolerance)), verdict]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standing(test: Test, tolerance: f64, limit: Option<f64>, measured: Option<f64>) -> Standing {
        let requirement = Some(Requirement { mark: String::new(), test, tolerance });
        Figure { name: String::new(), measured, requirement }.standing_with(limit)
    }

    #[test]
    fn a_known_miss_fails_once_it_is_worse_or_has_no_value() {
        for (test, tolerance, limit, [met, known, worse]) in [
            (Test::Near(1.0), 0.1, 0.3, [0.91, 1.29, 0.69]),
            (Test::PercentOf(-50.0), 2.0, 4.0, [-50.9, -48.1, -52.1]),
            (Test::AtLeast, 1.8, 1.0, [1.81, 1.01, 0.99]),
            (Test::AtMost, 1.2, 1.5, [1.19, 1.49, 1.51]),
        ] {
            let listed = |measured| standing(test, tolerance, Some(limit), measured);
            assert_eq!(listed(Some(met)), Standing::Met);
            assert_eq!(listed(Some(known)), Standing::KnownMiss { limit });
            assert_eq!([Some(worse), None].map(listed), [Standing::Worse { limit }; 2]);
            assert_eq!(standing(test, tolerance, None, Some(known)), Standing::Missed);
        }
    }
}
