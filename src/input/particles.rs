//! Particles from a CSV or VTK file.

use super::vtk::PointCloud;
use super::{extension, read_text};
use crate::error::{Error, Result};
use crate::limits::DATA_FILE_BYTES;
use glam::DVec3;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    pub position: DVec3,
    pub velocity: Option<DVec3>,
    pub pressure: Option<f64>,
}

/// The accepted names of each column, in lower case and without punctuation.
const COLUMNS: [&[&str]; 7] = [
    &["x", "posx", "positionx", "points0"],
    &["y", "posy", "positiony", "points1"],
    &["z", "posz", "positionz", "points2"],
    &["vx", "u", "velx", "velocityx", "velocity0"],
    &["vy", "v", "vely", "velocityy", "velocity1"],
    &["vz", "w", "velz", "velocityz", "velocity2"],
    &["pressure", "p", "press"],
];
/// The unit that a column's name may carry in brackets.
const UNITS: [&str; 7] = ["m", "m", "m", "m/s", "m/s", "m/s", "pa"];

pub fn read(path: &Path, dimensions: usize) -> Result<Vec<Record>> {
    let records = match extension(path).as_str() {
        "vtk" | "vtu" | "vtp" => from_vtk(&PointCloud::read(path)?),
        _ => from_table(&read_text(path, DATA_FILE_BYTES)?, dimensions)
            .map_err(|cause| Error::in_file(path, cause))?,
    };
    let finite = |record: &Record| {
        record.position.length()
            + record.velocity.map_or(0.0, DVec3::length)
            + record.pressure.map_or(0.0, f64::abs)
            < 1e30
    };
    let cause = if records.is_empty() {
        "it holds no particles".into()
    } else if let Some(index) = records.iter().position(|record| !finite(record)) {
        format!("particle {} has a value that is not a finite number", index + 1)
    } else if dimensions == 2 && records.iter().any(|record| record.position.z != records[0].position.z) {
        "the scene is 2D, but these particles differ in z; make the scene 3D or drop that column".into()
    } else {
        return Ok(records);
    };
    Err(Error::in_file(path, cause))
}

fn from_vtk(cloud: &PointCloud) -> Vec<Record> {
    let (velocity, pressure) = (cloud.array::<3>("velocity"), cloud.array::<1>("pressure"));
    let record = |(index, position): (usize, &DVec3)| Record {
        position: *position,
        velocity: velocity.map(|values| values[index].into()),
        pressure: pressure.map(|values| values[index][0]),
    };
    cloud.points.iter().enumerate().map(record).collect()
}

/// A table's delimiter, and where each of `COLUMNS` is.
struct Header {
    delimiter: u8,
    names: Vec<String>,
    columns: [Option<usize>; 7],
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '"' | '\'')
}

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let clean = |cell: &str| cell.trim_matches(is_padding).trim_start_matches("=\"").to_string();
    if delimiter == b' ' {
        line.split_whitespace().map(clean).collect()
    } else if line.contains('"') {
        let mut reader =
            csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
        reader.records().flatten().next().map_or(Vec::new(), |record| record.iter().map(clean).collect())
    } else {
        line.split(char::from(delimiter)).map(clean).collect()
    }
}

/// Which of `COLUMNS` a name stands for, and the unit after it.
fn classify(name: &str) -> (Option<usize>, String) {
    let name = name.to_lowercase();
    let (stem, unit) = name.split_once(['(', '[']).unwrap_or((&name, ""));
    let stem: String = stem.chars().filter(|c| c.is_alphanumeric()).collect();
    (
        COLUMNS.iter().position(|known| known.contains(&stem.as_str())),
        unit.trim_matches([')', ']', ' ']).into(),
    )
}

impl Header {
    fn find(line: &str) -> Option<Self> {
        b",;\t| ".iter().find_map(|&delimiter| {
            let names = cells(line.trim_start_matches(['#', ' ']), delimiter);
            let columns =
                std::array::from_fn(|column| names.iter().position(|name| classify(name).0 == Some(column)));
            let header = Self { delimiter, names, columns };
            (header.columns[0].is_some() && header.columns[1].is_some()).then_some(header)
        })
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        for (index, name) in self.names.iter().enumerate() {
            let (Some(column), unit) = classify(name) else { continue };
            if self.columns[column] != Some(index) {
                return Err(format!("two columns give `{}`; remove one", COLUMNS[column][0]));
            }
            if !unit.is_empty() && unit != UNITS[column] {
                return Err(format!(
                    "the column {name:?} is not in SI units; convert it, or for lengths drop the unit and set `scale`"
                ));
            }
        }
        let has_velocity = self.columns[3..6].iter().any(Option::is_some);
        let mut needed = (0..dimensions).chain((3..3 + dimensions).filter(|_| has_velocity));
        match needed.find(|column| self.columns[*column].is_none()) {
            Some(column) => Err(format!(
                "the scene is {dimensions}D, so it needs a column `{}`; add it, or set `dimensions`",
                COLUMNS[column][0]
            )),
            None => Ok(()),
        }
    }
}

fn from_table(text: &str, dimensions: usize) -> Result<Vec<Record>, String> {
    let lines = text.lines().zip(1..);
    let is_data = |line: &str| {
        line.trim_start_matches(|c| is_padding(c) || ",;|+-.\u{2212}".contains(c))
            .starts_with(|c: char| c.is_ascii_digit())
    };
    // A title can mention x and y too, so the header is the last such line before the numbers.
    let mut found = None;
    for (line, number) in lines.clone() {
        if found.is_some() && is_data(line) {
            break;
        }
        found = Header::find(line).map(|header| (header, number)).or(found);
    }
    let (header, header_line) =
        found.ok_or("no row names the columns; add one such as `x,y,z` above the numbers")?;
    header.check(dimensions).map_err(|cause| format!("line {header_line}: {cause}"))?;

    // Without the space, it may be a spreadsheet's error, such as #N/A.
    let is_comment = |line: &str| line.split_whitespace().next() == Some("#");
    let (mut records, mut marks) = (Vec::new(), DecimalMarks::default());
    for (line, number) in lines.skip(header_line).filter(|(line, _)| !is_comment(line)) {
        let row = cells(line, header.delimiter);
        if row.iter().all(String::is_empty) || row == header.names {
            continue;
        }
        if row.iter().skip(header.names.len()).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "line {number}: it has {} values under {} names; with decimal commas, separate the columns by `;`",
                row.len(),
                header.names.len()
            ));
        }
        let mut values = [0.0; 7];
        for (column, index) in
            header.columns.iter().enumerate().filter_map(|(column, index)| Some((column, (*index)?)))
        {
            let cell = row.get(index).map_or("", String::as_str);
            values[column] = marks.parse(cell).map_err(|cause| {
                format!("line {number}, column {:?}: {cell:?} {cause}", header.names[index])
            })?;
        }
        records.push(Record {
            position: DVec3::from_slice(&values),
            velocity: header.columns[3].map(|_| DVec3::from_slice(&values[3..])),
            pressure: header.columns[6].map(|_| values[6]),
        });
    }
    Ok(records)
}

/// The decimal marks seen so far. A file with both must be using one to group thousands.
#[derive(Default)]
struct DecimalMarks {
    point: bool,
    comma: bool,
}

impl DecimalMarks {
    fn parse(&mut self, cell: &str) -> Result<f64, &'static str> {
        self.point |= cell.contains('.');
        self.comma |= cell.contains(',');
        if self.point && self.comma {
            return Err(
                "is ambiguous, since the file's numbers hold both points and commas; save it without thousands separators",
            );
        }
        let number = cell.replace(',', ".").replace('\u{2212}', "-").parse::<f64>();
        number
            .ok()
            .filter(|value| value.is_finite())
            .ok_or("is not a finite number; correct it or remove the row")
    }
}
