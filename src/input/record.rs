//! One column of a table against another that ascends, as a log has its readings against time.

use super::table::{self, Vocabulary};
use super::units::{Dimension, Heading, is_unit};
use super::{Array, Room, quoted, read_text, refusal};
use crate::error::{Result, rounded, suggestion};
use crate::limits::{DATA_FILE_BYTES, RECORD_ROWS};
use std::path::Path;

/// How to find a column, and what it holds.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// Any of these will do.
    pub names: &'a [&'a str],
    pub dimension: Dimension,
    /// The scene's field that names it.
    pub field: &'a str,
}

impl Wanted<'_> {
    fn matches(&self, heading: &str) -> bool {
        self.names.iter().any(|name| Heading::new(heading).is(name, self.dimension))
    }

    fn find<'a>(&self, arrays: &'a [Array], others: &[String]) -> Result<&'a Array, String> {
        let found = Vec::from_iter(arrays.iter().filter(|array| self.matches(&array.name)));
        let exact = Vec::from_iter(found.iter().copied().filter(|array| array.name == self.names[0]));
        match (&found[..], &exact[..]) {
            ([one], _) | (_, [one]) => Ok(one),
            ([], _) => {
                let all =
                    Vec::from_iter(arrays.iter().map(|array| &array.name).chain(others).map(String::as_str));
                let (name, field) = (self.names[0], self.field);
                Err(format!("no column is named {}, for `{field}`; {}", quoted(name), suggestion(name, &all)))
            }
            ([first, second, ..], _) => Err(format!(
                "columns {} and {} could both be meant; give the whole name of one as `{}`",
                quoted(&first.name),
                quoted(&second.name),
                self.field
            )),
        }
    }
}

/// In SI. It has two rows or more.
pub struct Record {
    /// These ascend. They are frequencies in a spectrum.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    /// Each row's line in the file.
    pub lines: Vec<u32>,
    /// Those of the two columns, as the file has them.
    pub names: [String; 2],
    /// What was probably not meant.
    pub doubts: Vec<String>,
}

impl Record {
    /// `scale` multiplies the values. With one, their unit need not be known.
    pub fn read(path: &Path, columns: [Wanted; 2], scale: Option<f64>) -> Result<Self> {
        Self::parse(&read_text(path, DATA_FILE_BYTES)?, columns, scale)
            .map_err(|cause| refusal(path, &cause, ""))
    }

    fn parse(text: &str, columns: [Wanted; 2], scale: Option<f64>) -> Result<Self, String> {
        let is_wanted = |name: &str| columns.iter().any(|column| column.matches(name));
        let mend =
            format!("add one such as `{},{}` above the numbers", columns[0].names[0], columns[1].names[0]);
        let is_header = |names: &[String]| names.len() > 1 && names.iter().any(|name| is_wanted(name));
        let vocabulary = Vocabulary { is_header: &is_header, is_unit, mend: &mend };
        let cloud = table::parse(text, &vocabulary, &is_wanted, &mut Room::available())?;
        let [times, values] = columns.map(|column| column.find(&cloud.arrays, &cloud.skipped));
        let (times, values) = (times?, values?);
        let (pace, _) = Heading::new(&times.name).conversion(columns[0].dimension)?.unwrap_or((1.0, 0.0));
        let (heading, mut doubts) = (Heading::new(&values.name), Vec::from_iter(cloud.doubt.clone()));
        let (factor, offset) = match heading.conversion(columns[1].dimension) {
            Err(_) if scale.is_some() && !heading.unit(columns[1].dimension).is_some_and(is_unit) => None,
            found => found.map_err(|cause| {
                format!("{cause}. Correct its name, or give a `scale` for a unit of your own")
            })?,
        }
        .unwrap_or((1.0, 0.0));
        if factor != 1.0 && scale.is_some_and(|scale| scale.abs() == factor) {
            doubts.push(format!(
                "column {} is taken to SI by its unit, and `scale` does that again",
                quoted(&values.name)
            ));
        }
        let names = [times, values].map(|array| array.name.clone());
        let mut record = Self { times: Vec::new(), values: Vec::new(), lines: Vec::new(), names, doubts };
        for ((time, value), line) in times.values.iter().zip(&values.values).zip(cloud.lines.iter().copied())
        {
            record.push(time * pace, (value * factor + offset) * scale.unwrap_or(1.0), line)?;
        }
        match record.times.len() {
            0 | 1 => Err("it needs two rows of numbers or more".into()),
            rows if rows > RECORD_ROWS => {
                Err(format!("it has {rows} rows, and the limit is {RECORD_ROWS}; thin it"))
            }
            _ => Ok(record),
        }
    }

    /// A row that is written twice counts once.
    fn push(&mut self, time: f64, value: f64, line: u32) -> Result<(), String> {
        let name = quoted(&self.names[0]);
        match self.times.last().zip(self.values.last()).zip(self.lines.last()) {
            Some((last, _)) if last == (&time, &value) => return Ok(()),
            Some(((last, _), before)) if *last == time => {
                return Err(format!(
                    "line {line}: {name} is {time} on line {before} too, with another value; remove one, or save it with more digits"
                ));
            }
            Some(((last, _), _)) if *last > time => {
                return Err(format!(
                    "line {line}: {name} goes back by {}; sort the rows, or keep only one run of them",
                    rounded(last - time)
                ));
            }
            _ => {}
        }
        self.times.push(time);
        self.values.push(value);
        self.lines.push(line);
        Ok(())
    }
}
