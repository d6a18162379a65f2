//! The units that the columns of a record or of a terrain may state.

use super::particles::names::{metres, pascals, seconds};
use super::quoted;
use std::f64::consts::{PI, TAU};

/// Standard gravity, in which accelerometers read.
const G: f64 = 9.80665;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimension {
    /// Any unit is passed over.
    Number,
    Time,
    Length,
    Angle,
    Speed,
    Spin,
    Acceleration,
    Pressure,
    /// Of a volume, or of an area in a plane.
    FlowRate,
    PlanarFlowRate,
    Temperature,
    /// In Hz.
    Frequency,
    /// Of a level's variance. `Heading::unit` tells whether it is per Hz or per rad/s.
    SpectralDensity,
}

/// Without case, spaces, dots and raised digits.
fn plain(unit: &str) -> String {
    let digits = unit.to_lowercase().replace('\u{207b}', "-").replace('\u{b9}', "1").replace('\u{b2}', "2");
    digits
        .replace('\u{b3}', "3")
        .replace("_per_", "/")
        .replace([' ', '^', '*', '.', '\u{b7}', '\u{22c5}'], "")
}

fn radians(unit: &str) -> Option<f64> {
    match unit {
        "rad" | "radian" | "radians" => Some(1.0),
        "mrad" => Some(1e-3),
        "deg" | "degree" | "degrees" | "\u{b0}" | "\u{ba}" => Some(PI / 180.0),
        "rev" | "turns" => Some(TAU),
        _ => None,
    }
}

/// A power of a length, as in `mm2`.
fn power(unit: &str, exponent: i32) -> Option<f64> {
    Some(metres(unit.strip_suffix(&exponent.to_string())?)?.powi(exponent))
}

/// What `top` measures, over a power of a time: `mm/s2` or `mms-2`.
fn rate(unit: &str, exponent: i32, top: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let Some((above, below)) = unit.split_once('/') else {
        return top(unit.strip_suffix(&format!("s-{exponent}"))?);
    };
    let time = if exponent == 1 { below } else { below.strip_suffix(&exponent.to_string())? };
    Some(top(above)? / seconds(time)?.powi(exponent))
}

impl Dimension {
    const ALL: [(Self, &str); 12] = [
        (Self::Time, "s, ms, min or h"),
        (Self::Length, "m, cm, mm, in or ft"),
        (Self::Angle, "rad or deg"),
        (Self::Speed, "m/s, mm/s or the like"),
        (Self::Spin, "rad/s, deg/s or rpm"),
        (Self::Acceleration, "m/s2 or g"),
        (Self::Pressure, "Pa, kPa, bar or psi"),
        (Self::FlowRate, "m3/s, l/s, ml/min or the like"),
        (Self::PlanarFlowRate, "m2/s or l/s/m, since a planar scene is per metre of depth"),
        (Self::Temperature, "K, degC or degF"),
        (Self::Frequency, "Hz or rad/s"),
        (Self::SpectralDensity, "m2/Hz, cm2/Hz or m2 s/rad"),
    ];

    /// The factor that takes a value to SI, and what is then added.
    fn conversion(self, stated: &str) -> Option<(f64, f64)> {
        let unit = &plain(stated)[..];
        let volume = |unit: &str| match unit {
            "l" => Some(1e-3),
            "ml" | "cc" => Some(1e-6),
            _ => power(unit, 3),
        };
        let factor = match (self, unit) {
            (Self::Temperature, _) => {
                return match unit.trim_start_matches("deg").trim_start_matches(['\u{b0}', '\u{ba}']) {
                    "k" => Some((1.0, 0.0)),
                    "c" | "\u{2103}" => Some((1.0, 273.15)),
                    "f" => Some((5.0 / 9.0, 459.67 * 5.0 / 9.0)),
                    _ => None,
                };
            }
            (Self::Number, _) => None,
            (Self::Time, "us" | "\u{b5}s" | "\u{3bc}s") => Some(1e-6),
            (Self::Time, _) => seconds(unit),
            (Self::Length, _) => metres(unit),
            (Self::Angle, _) => radians(unit),
            (Self::Speed, _) => rate(unit, 1, metres),
            (Self::Spin, "rpm") => Some(TAU / 60.0),
            (Self::Spin, _) => rate(unit, 1, radians),
            (Self::Acceleration, "g") => Some(G),
            (Self::Acceleration, _) => rate(unit, 2, metres),
            (Self::Pressure, _) => pascals(stated),
            (Self::FlowRate, _) => rate(unit, 1, volume),
            (Self::PlanarFlowRate, _) => match unit.strip_suffix("/m") {
                Some(whole) => rate(whole, 1, volume),
                None => rate(unit, 1, |area| power(area, 2)),
            },
            (Self::Frequency, "hz" | "1/s" | "s-1") => Some(1.0),
            (Self::Frequency, _) => rate(unit, 1, radians).map(|size| size / TAU),
            (Self::SpectralDensity, _) => {
                ["/hz", "s/rad", "/(rad/s)", "s"].iter().find_map(|end| power(unit.strip_suffix(end)?, 2))
            }
        };
        Some((factor?, 0.0))
    }
}

pub fn is_unit(text: &str) -> bool {
    Dimension::ALL.iter().any(|(dimension, _)| dimension.conversion(text).is_some())
}

/// A column's name, taken apart.
pub struct Heading<'a> {
    whole: &'a str,
    /// Without the brackets that end it.
    bare: &'a str,
    /// What each of those brackets holds. There are two if a row of units follows a name that has one.
    bracketed: Vec<&'a str>,
}

impl<'a> Heading<'a> {
    pub fn new(whole: &'a str) -> Self {
        let (mut bare, mut bracketed) = (whole.trim(), Vec::new());
        let within = |name: &'a str, [open, close]: [char; 2]| name.strip_suffix(close)?.rsplit_once(open);
        while let Some((stem, unit)) = within(bare, ['[', ']']).or_else(|| within(bare, ['(', ')'])) {
            bracketed.extend(Some(unit.trim()).filter(|unit| !["", "-"].contains(unit)));
            bare = stem.trim();
        }
        Self { whole, bare, bracketed }
    }

    /// The name before a unit that has no brackets, as in `stroke_mm` or `stroke / mm`, and that unit.
    fn suffixed(&self, dimension: Dimension) -> Option<(&'a str, &'a str)> {
        self.bare.match_indices([' ', '_', '/', ',']).find_map(|(at, _)| {
            let unit = self.bare[at + 1..].trim();
            let unit = unit.strip_prefix("in ").unwrap_or(unit);
            // `level_in` is more likely an inflow's than in inches.
            (unit != "in" && dimension.conversion(unit).is_some()).then(|| (&self.bare[..at], unit))
        })
    }

    /// Whether it has this name, with or without its unit. Case, spaces and underscores do not count.
    pub fn is(&self, name: &str, dimension: Dimension) -> bool {
        let letters = |name: &str| name.to_lowercase().replace([' ', '_'], "");
        let stems = [self.whole, self.bare].into_iter().chain(self.suffixed(dimension).map(|found| found.0));
        stems.map(letters).any(|stem| stem == letters(name))
    }

    pub fn unit(&self, dimension: Dimension) -> Option<&'a str> {
        self.bracketed.first().copied().or_else(|| Some(self.suffixed(dimension)?.1))
    }

    /// The factor to SI and what is then added, if it states a unit.
    pub fn conversion(&self, dimension: Dimension) -> Result<Option<(f64, f64)>, String> {
        let (Some(unit), Some((_, known))) =
            (self.unit(dimension), Dimension::ALL.iter().find(|known| known.0 == dimension))
        else {
            return Ok(None);
        };
        let (name, found) = (quoted(self.whole), dimension.conversion(unit));
        let others = self.bracketed.iter().copied().chain(self.suffixed(dimension).map(|found| found.1));
        if others.filter_map(|other| dimension.conversion(other)).any(|other| Some(other) != found) {
            return Err(format!("column {name} states two units; keep the right one"));
        }
        found.map(Some).ok_or_else(|| format!("column {name} is in {}, and this takes {known}", quoted(unit)))
    }
}

#[cfg(test)]
mod tests {
    use super::Dimension::*;
    use super::*;

    #[test]
    fn headings_give_their_units() {
        for (heading, dimension, two) in [
            ("Stroke [mm]", Length, 0.002),
            ("stroke_cm", Length, 0.02),
            ("level_in", Length, 2.0),
            ("Roll (\u{b0})", Angle, PI / 90.0),
            ("Q / l/s", FlowRate, 0.002),
            ("Q [m\u{b3}/h]", FlowRate, 2.0 / 3600.0),
            ("q [l/s/m]", PlanarFlowRate, 0.002),
            ("a [g]", Acceleration, 2.0 * G),
            ("a [mm s^-2]", Acceleration, 0.002),
            ("n [rpm]", Spin, TAU / 30.0),
            ("T [\u{b0}C]", Temperature, 275.15),
            ("dye [ppm]", Number, 2.0),
        ] {
            let (factor, offset) = Heading::new(heading).conversion(dimension).unwrap().unwrap_or((1.0, 0.0));
            assert!(((2.0 * factor + offset) / two - 1.0).abs() < 1e-12, "{heading}");
        }
        for (heading, message) in [("Stroke [deg]", "takes m, cm"), ("Stroke [mm] [m]", "two units")] {
            assert!(Heading::new(heading).conversion(Length).unwrap_err().contains(message));
        }
    }
}
