//! A rheometer's table of measurements, in SI units.

use super::particles::names::{pascals, seconds};
use super::particles::table::{self, Vocabulary};
use super::{Room, quoted, read_text, refusal};
use crate::error::Result;
use crate::limits::DATA_FILE_BYTES;
use std::f64::consts::TAU;
use std::path::Path;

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

/// Without case, spaces or punctuation, but with primes.
const NAMES: [(Quantity, &[&str]); 10] = [
    (Quantity::ShearRate, &["shearrate", "rate", "gammadot", "\u{3b3}\u{307}"]),
    (Quantity::ExtensionRate, &["extensionrate", "extensionalrate", "strainrate", "henckystrainrate"]),
    (Quantity::Frequency, &["angularfrequency", "angfrequency", "omega", "\u{3c9}", "frequency"]),
    (Quantity::Time, &["time", "steptime", "t"]),
    (Quantity::Viscosity, &["viscosity", "shearviscosity", "eta", "\u{3b7}"]),
    (Quantity::ExtensionalViscosity, &["extensionalviscosity", "elongationalviscosity", "etae"]),
    (Quantity::ShearStress, &["shearstress", "stress", "tau", "\u{3c4}"]),
    (
        Quantity::FirstNormalDifference,
        &["firstnormaldifference", "firstnormalstressdifference", "1stnormalstressdifference", "n1"],
    ),
    (Quantity::StorageModulus, &["storagemodulus", "storagemodulusg'", "g'"]),
    (Quantity::LossModulus, &["lossmodulus", "lossmodulusg''", "g''"]),
];

const VOCABULARY: Vocabulary = Vocabulary {
    is_header: |names| names.iter().filter(|name| meaning(name).is_some()).count() >= 2,
    is_unit: |unit| NAMES.iter().any(|(quantity, _)| quantity.size_of(unit).is_some()),
    example: "shear rate,viscosity",
};

/// A column's name, and the unit in the brackets after it.
fn split(name: &str) -> (String, &str) {
    let (stem, unit) = name.split_once(['[', '(']).unwrap_or((name, ""));
    let stem = stem.to_lowercase().replace(['\u{2032}', '\u{2019}'], "'").replace(['\u{2033}', '"'], "''");
    let stem = stem.replace(|letter: char| letter.is_whitespace() || "_-.".contains(letter), "");
    (stem, unit.trim_matches([']', ')', ' ']))
}

fn meaning(name: &str) -> Option<Quantity> {
    let (stem, unit) = split(name);
    // T in degrees is a temperature.
    let found = NAMES.iter().find(|(_, names)| names.contains(&stem.as_str()))?.0;
    (stem != "t" || !name.starts_with('T') || seconds(unit).is_some()).then_some(found)
}

impl Quantity {
    /// The size of a unit, in SI.
    fn size_of(self, unit: &str) -> Option<f64> {
        let unit = unit.replace('\u{207b}', "-").replace('\u{b9}', "1");
        let unit = unit.replace([' ', '^', '*', '.', '\u{b7}', '\u{22c5}'], "");
        let per_second = matches!(unit.as_str(), "1/s" | "s-1" | "/s").then_some(1.0);
        match self {
            Self::ShearRate | Self::ExtensionRate => per_second,
            Self::Frequency if unit.eq_ignore_ascii_case("hz") => Some(TAU),
            Self::Frequency => (unit == "rad/s").then_some(1.0).or(per_second),
            Self::Time => seconds(&unit),
            Self::Viscosity | Self::ExtensionalViscosity => match unit.as_str() {
                "cP" | "cp" => Some(1e-3),
                "P" | "poise" => Some(0.1),
                _ => pascals(unit.strip_suffix('s')?.trim_end_matches('-')),
            },
            _ => pascals(&unit),
        }
    }
}

pub struct Measurements {
    columns: Vec<(Quantity, Vec<f64>)>,
    /// The names of the columns that gave nothing.
    pub unused: Vec<String>,
}

impl Measurements {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path, DATA_FILE_BYTES)?).map_err(|cause| refusal(path, &cause, ""))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let cloud = table::parse(
            &with_true_primes(text),
            &VOCABULARY,
            &|name| meaning(name).is_some(),
            &mut Room::available(),
        )?;
        let mut found = Self { columns: Vec::new(), unused: cloud.skipped };
        for array in cloud.arrays {
            let (stem, unit) = split(&array.name);
            let Some(quantity) = meaning(&array.name).filter(|quantity| found.get(*quantity).is_none())
            else {
                found.unused.push(array.name);
                continue;
            };
            let name = quoted(&array.name);
            if stem == "frequency" && unit.is_empty() {
                return Err(format!(
                    "column {name} may be in Hz or in rad/s; add its unit, as in `frequency [Hz]`"
                ));
            }
            let size = if unit.is_empty() { Some(1.0) } else { quantity.size_of(unit) };
            let size = size.ok_or_else(|| {
                format!(
                    "column {name} has an unknown unit; use 1/s, rad/s, Hz, s, Pa, kPa, Pa s, mPa s or cP"
                )
            })?;
            found.columns.push((quantity, array.values.iter().map(|value| value * size).collect()));
        }
        if found.columns.iter().all(|(_, values)| values.is_empty()) {
            return Err("it has no row of numbers under its names; add the measurements".into());
        }
        Ok(found)
    }

    pub fn get(&self, quantity: Quantity) -> Option<&[f64]> {
        self.columns.iter().find(|(own, _)| *own == quantity).map(|(_, values)| &values[..])
    }
}

/// The table's reader would take the primes of G' and G'' for quotes.
fn with_true_primes(text: &str) -> String {
    text.replace("G''", "G\u{2033}").replace("G'", "G\u{2032}")
}
