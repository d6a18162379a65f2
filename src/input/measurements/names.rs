//! What the name of a rheometer's column means: a quantity and a unit.

use crate::error::suggestion;
use crate::input::particles::names::{pascals, seconds};
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    ShearRate,
    ExtensionRate,
    /// In rad/s.
    Frequency,
    Time,
    Viscosity,
    ExtensionalViscosity,
    ShearStress,
    FirstNormalDifference,
    StorageModulus,
    LossModulus,
}

/// Each quantity's names, with the manual's first. Case, spaces and punctuation do not count, but primes do.
const NAMES: [(Quantity, &[&str]); 10] = [
    (Quantity::ShearRate, &["shear rate", "rate", "gamma dot", "\u{3b3}\u{307}", "\u{263}\u{307}"]),
    (Quantity::ExtensionRate, &["extension rate", "extensional rate", "strain rate", "hencky strain rate"]),
    (Quantity::Frequency, &["angular frequency", "ang frequency", "omega", "\u{3c9}", "frequency", "f"]),
    (Quantity::Time, &["time", "step time", "interval time", "time action", "t"]),
    (
        Quantity::Viscosity,
        &["viscosity", "shear viscosity", "apparent viscosity", "dynamic viscosity", "eta", "\u{3b7}"],
    ),
    (Quantity::ExtensionalViscosity, &["extensional viscosity", "elongational viscosity", "eta e"]),
    (Quantity::ShearStress, &["shear stress", "stress", "tau", "\u{3c4}"]),
    (
        Quantity::FirstNormalDifference,
        &["N1", "first normal difference", "first normal stress difference", "1st normal stress difference"],
    ),
    (
        Quantity::StorageModulus,
        &["storage modulus", "storage modulus G'", "G'", "shear modulus elastic component"],
    ),
    (Quantity::LossModulus, &["loss modulus", "loss modulus G''", "G''", "shear modulus viscous component"]),
];

pub struct Meaning {
    pub quantity: Quantity,
    /// Empty if none is stated.
    pub unit: String,
    /// A frequency that is not called angular may be in Hz.
    pub needs_unit: bool,
}

/// What a user says that a column holds.
#[derive(Clone, Debug)]
pub struct Naming {
    /// As the file has it, with or without its unit.
    pub column: String,
    /// A name that `meaning` knows.
    known: String,
}

impl std::str::FromStr for Naming {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (column, known) =
            text.rsplit_once('=').ok_or("give NAME=QUANTITY, as in 'Visc=viscosity [mPa s]'")?;
        if meaning(known).is_none() {
            return Err(format!(
                "it is no quantity; {}",
                suggestion(known.trim(), &NAMES.map(|(_, names)| names[0]))
            ));
        }
        Ok(Self { column: column.trim().into(), known: known.into() })
    }
}

impl Naming {
    /// The column keeps its own unit, unless the user states one.
    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        let (stem, unit) = bracketed(name).unwrap_or((name, ""));
        let found =
            meaning(&self.known).filter(|_| [name, stem].map(plain).contains(&plain(&self.column)))?;
        Some(if found.unit.is_empty() { Meaning { unit: unit.into(), ..found } } else { found })
    }
}

fn plain(name: &str) -> String {
    let name = name.to_lowercase().replace(['\u{2032}', '\u{2019}'], "'").replace(['\u{2033}', '"'], "''");
    name.replace(|letter: char| letter.is_whitespace() || "_-.()".contains(letter), "")
}

/// What comes before the brackets that end a name, and what is in them.
fn bracketed(name: &str) -> Option<(&str, &str)> {
    let within = |[open, close]: [char; 2]| name.trim().strip_suffix(close)?.rsplit_once(open);
    within(['[', ']']).or_else(|| within(['(', ')'])).map(|(stem, unit)| (stem, unit.trim()))
}

/// Reads `Viscosity [mPa s]`, `viscosity_cP`, `viscosity / mPa s`, `G' in Pa` and their like.
pub fn meaning(name: &str) -> Option<Meaning> {
    let name = name.trim();
    let with = |stem: &str, unit: &str| {
        let own = plain(stem);
        let quantity = NAMES.iter().find(|(_, names)| names.iter().any(|known| plain(known) == own))?.0;
        // T may be a temperature or a torque, and F a force.
        let is_other = ["T", "f", "F"].contains(&stem.trim()) && quantity.size_of(unit).is_none();
        (!is_other).then(|| Meaning { quantity, unit: unit.into(), needs_unit: own == "frequency" })
    };
    // Without brackets, only a known unit counts as one.
    let after_mark = |(at, _): (usize, &str)| {
        let unit = name[at + 1..].trim();
        with(&name[..at], unit.strip_prefix("in ").unwrap_or(unit))
            .filter(|found| found.quantity.size_of(&found.unit).is_some())
    };
    (name.len() <= 100).then_some(())?;
    with(name, "")
        .or_else(|| bracketed(name).and_then(|(stem, unit)| with(stem, unit)))
        .or_else(|| name.match_indices([' ', '_', '/', ',']).find_map(after_mark))
}

pub fn is_unit(unit: &str) -> bool {
    NAMES.iter().any(|(quantity, _)| quantity.size_of(unit).is_some())
}

impl Quantity {
    /// The size of a unit, in SI.
    pub fn size_of(self, unit: &str) -> Option<f64> {
        let unit = unit.replace('\u{207b}', "-").replace('\u{b9}', "1").replace("_per_", "/");
        let unit = unit.replace([' ', '^', '*', '.', '_', '\u{b7}', '\u{22c5}'], "");
        let lower = unit.to_lowercase();
        let per_time = |text: &str| {
            let time = ["1/", "/", "per"].iter().find_map(|start| text.strip_prefix(start));
            seconds(time.or(text.strip_suffix("-1"))?).map(f64::recip)
        };
        match self {
            Self::ShearRate | Self::ExtensionRate => per_time(&lower),
            Self::Frequency if lower == "hz" => Some(TAU),
            Self::Frequency => per_time(lower.strip_prefix("rad").unwrap_or(&lower)),
            Self::Time => seconds(&lower),
            Self::Viscosity | Self::ExtensionalViscosity => match lower.as_str() {
                "cp" | "cps" | "centipoise" => Some(1e-3),
                "p" | "poise" => Some(0.1),
                _ => match lower.strip_suffix("sec").or(lower.strip_suffix('s'))?.trim_end_matches('-') {
                    // Only bitumen is measured in MPa s, and whoever means that minds the case.
                    "mpa" if !unit.starts_with("MPa") => Some(1e-3),
                    stress => pascals(stress),
                },
            },
            _ => pascals(&unit),
        }
    }
}
