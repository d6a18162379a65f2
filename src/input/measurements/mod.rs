//! A rheometer's tables of measurements, in SI units.

mod names;

pub use names::{Naming, Quantity};

use super::table::{self, Vocabulary};
use super::{Cloud, Room, quoted, read_text, refusal};
use crate::error::Result;
use crate::limits::DATA_FILE_BYTES;
use names::Meaning;
use std::path::Path;

/// One step of a procedure. A cell with no reading holds NaN.
#[derive(Default)]
pub struct Block {
    columns: Vec<(Quantity, Vec<f64>)>,
    /// Those of the columns that were read, as the file has them.
    pub names: Vec<String>,
}

impl Block {
    pub fn get(&self, quantity: Quantity) -> Option<&[f64]> {
        self.columns.iter().find(|(own, _)| *own == quantity).map(|(_, values)| &values[..])
    }

    /// The count of cells with no reading.
    pub fn gaps(&self) -> usize {
        self.columns.iter().flat_map(|(_, values)| values).filter(|value| value.is_nan()).count()
    }
}

#[derive(Default)]
pub struct Measurements {
    pub blocks: Vec<Block>,
    /// The columns and the rows that gave nothing.
    pub unused: Vec<String>,
    /// What had to be assumed of its numbers.
    pub doubt: Option<String>,
}

impl Measurements {
    pub fn read(path: &Path, namings: &[Naming]) -> Result<Self> {
        Self::parse(&read_text(path, DATA_FILE_BYTES)?, namings).map_err(|cause| refusal(path, &cause, ""))
    }

    fn parse(text: &str, namings: &[Naming]) -> Result<Self, String> {
        let named = |name: &str| namings.iter().find_map(|naming| naming.meaning(name));
        let meaning = |name: &str| named(name).or_else(|| names::meaning(name));
        let vocabulary = Vocabulary {
            is_header: &|names| names.iter().filter(|name| meaning(name).is_some()).count() >= 2,
            is_unit: names::is_unit,
            mend: "add one such as `shear rate,viscosity` above the numbers, or say what they hold with --column 'NAME=shear rate'",
        };
        let wanted = |name: &str| meaning(name).is_some();
        let clouds =
            table::parse_blocks(&with_true_primes(text), &vocabulary, &wanted, &mut Room::available())?;
        let mut found = Self::default();
        for Cloud { mut arrays, skipped, doubt, .. } in clouds {
            found.doubt = found.doubt.or(doubt);
            found.unused.extend(skipped);
            arrays.retain(|array| array.values.iter().any(|value| value.is_finite()));
            // Of two columns of one quantity, the first counts, unless the user has named the other.
            arrays.sort_by_key(|array| named(&array.name).is_none());
            let mut block = Block::default();
            for array in arrays {
                match meaning(&array.name).filter(|found| block.get(found.quantity).is_none()) {
                    Some(found) => {
                        let size = unit_size(&array.name, &found)?;
                        block
                            .columns
                            .push((found.quantity, array.values.iter().map(|value| value * size).collect()));
                        block.names.push(array.name);
                    }
                    None => found.unused.push(array.name),
                }
            }
            found.blocks.extend((!block.columns.is_empty()).then_some(block));
        }
        if found.blocks.is_empty() {
            return Err("it has no row of numbers under its names; add the measurements".into());
        }
        Ok(found)
    }
}

/// In SI.
fn unit_size(name: &str, Meaning { quantity, unit, needs_unit }: &Meaning) -> Result<f64, String> {
    let name = quoted(name);
    match unit.as_str() {
        "" if *needs_unit => {
            Err(format!("column {name} may be in Hz or in rad/s; add its unit, as in `frequency [Hz]`"))
        }
        "" => Ok(1.0),
        unit => quantity.size_of(unit).ok_or_else(|| {
            format!("column {name} has an unknown unit; use 1/s, rad/s, Hz, s, Pa, kPa, Pa s, mPa s or cP")
        }),
    }
}

/// The table's reader would take the primes of G' and G'' for quotes.
fn with_true_primes(text: &str) -> String {
    let unquoted = text.replace("G\"\"", "G\u{2033}").replace("G\" ", "G\u{2033} ");
    unquoted.replace("G''", "G\u{2033}").replace("G'", "G\u{2032}")
}
