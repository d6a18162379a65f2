//! A table's rows of names and of units.

use super::rows::{Row, begins_with_number, cells};
use crate::input::scan::real;

/// What tells one kind of table's rows of names and of units from its other text.
pub struct Vocabulary<'a> {
    pub is_header: &'a dyn Fn(&[String]) -> bool,
    pub is_unit: fn(&str) -> bool,
    /// What to do if no row names the columns.
    pub mend: &'a str,
}

pub struct Header {
    pub delimiter: u8,
    /// With any unit from the row below, in brackets.
    pub names: Vec<String>,
    /// Its cells as they were written.
    pub written: Vec<String>,
    pub line: usize,
}

impl Header {
    pub fn find((text, line): Row, vocabulary: &Vocabulary) -> Option<Self> {
        let text = text.trim_start_matches(['#', '%', '/', '!', ' ']);
        // LAMMPS and Tecplot put words before the names.
        let variables =
            text.split_once('=').filter(|(before, _)| before.trim().eq_ignore_ascii_case("variables"));
        let text = text.strip_prefix("ITEM: ATOMS").or(variables.map(|(_, names)| names)).unwrap_or(text);
        b",;\t| ".iter().find_map(|&delimiter| {
            let mut names: Vec<String> = Vec::new();
            for cell in cells(text, delimiter) {
                match names.last_mut() {
                    Some(name) if delimiter == b' ' && cell.starts_with(['[', '(']) => {
                        *name += &format!(" {cell}")
                    }
                    _ => names.push(cell.into()),
                }
            }
            (vocabulary.is_header)(&names).then(|| Self { delimiter, written: names.clone(), names, line })
        })
    }

    /// Learns from the first row under it. Returns whether that holds units, which are then taken into the names.
    pub fn meet(&mut self, line: &str, vocabulary: &Vocabulary) -> bool {
        // The names may be spaced or punctuated otherwise than the numbers.
        if !line.contains(char::from(self.delimiter)) && begins_with_number(line) {
            self.delimiter =
                *b"\t; ,".iter().find(|mark| line.trim().contains(char::from(**mark))).unwrap_or(&b' ');
        }
        self.take_units(&cells(line, self.delimiter), vocabulary.is_unit)
    }

    fn take_units(&mut self, row: &[&str], is_unit: fn(&str) -> bool) -> bool {
        let units: Vec<_> = row.iter().map(|cell| cell.trim_matches(['[', ']', '(', ')', ' '])).collect();
        let is_units = units.iter().any(|unit| is_unit(unit) || *unit == "-")
            && !units.iter().any(|unit| real(unit).is_ok());
        for (name, unit) in self.names.iter_mut().zip(units).filter(|(_, unit)| is_units && !unit.is_empty())
        {
            *name += &format!(" [{unit}]");
        }
        is_units
    }
}
