//! One of a run's own tables, read back as numbers.

use super::history;
use std::path::Path;

#[derive(Default)]
pub struct Columns {
    /// As the file has them.
    pub names: Vec<String>,
    /// An empty cell is NaN.
    pub values: Vec<Vec<f64>>,
}

impl Columns {
    /// A file that is missing has none. A row that a kill cut short has too few cells, and is passed over.
    pub fn read(path: &Path) -> Self {
        let Ok(mut reader) = csv::Reader::from_path(path) else { return Self::default() };
        let names = reader.headers().map_or(Vec::new(), |names| names.iter().map(String::from).collect());
        let mut values = vec![Vec::new(); names.len()];
        for row in reader.records().flatten() {
            values
                .iter_mut()
                .zip(&row)
                .for_each(|(column, cell)| column.push(cell.parse().unwrap_or(f64::NAN)));
        }
        Self { names, values }
    }

    pub fn named(&self, name: &str) -> Option<&[f64]> {
        let name = history::inert(name);
        self.names.iter().position(|own| *own == name).map(|index| &self.values[index][..])
    }

    pub fn push(&mut self, name: String, values: Vec<f64>) {
        self.names.push(name);
        self.values.push(values);
    }

    pub fn to_csv(&self) -> Vec<u8> {
        let line = |row: usize| {
            let cells = self
                .values
                .iter()
                .map(|column| history::cell(Some(column[row]).filter(|value| value.is_finite())));
            Vec::from_iter(cells).join(",") + "\n"
        };
        let rows: String = (0..self.values.first().map_or(0, Vec::len)).map(line).collect();
        [history::header(&self.names), rows.into_bytes()].concat()
    }
}
