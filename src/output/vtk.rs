//! Writes VTK's XML files as their values are worked out, so that a frame takes no memory of its own.

use super::folder::write_atomically;
use super::pieces;
use crate::crew::Crew;
use crate::error::Result;
use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;
use glam::{DVec3, UVec3};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub trait Number: bytemuck::Pod {
    const NAME: &str;
}

macro_rules! numbers {
    ($($type:ty: $name:literal),*) => { $(impl Number for $type { const NAME: &str = $name; })* };
}
numbers!(u8: "UInt8", u32: "UInt32", i64: "Int64", f32: "Float32", f64: "Float64");

/// A place in a file for arrays of `rows` rows each.
pub struct Arrays<'a> {
    file: &'a mut dyn Write,
    rows: usize,
    /// The XML attributes of each.
    added: Vec<String>,
}

impl<'a> Arrays<'a> {
    fn new(file: &'a mut dyn Write, rows: usize) -> Self {
        Self { file, rows, added: Vec::new() }
    }

    /// In base64, after its length in bytes.
    pub fn add<T: Number>(
        &mut self,
        name: &str,
        components: usize,
        values: impl Iterator<Item = T>,
    ) -> io::Result<()> {
        // Readers give a plain list, and not a column, for an array that states no components.
        let shape =
            if components > 1 { format!(" NumberOfComponents=\"{components}\"") } else { String::new() };
        let attributes = format!("type=\"{}\" Name=\"{name}\"{shape}", T::NAME);
        write!(self.file, "<DataArray {attributes} format=\"binary\">")?;
        self.added.push(attributes);
        let mut encoder = EncoderWriter::new(&mut *self.file, &BASE64_STANDARD);
        let mut buffer = BufWriter::new(&mut encoder as &mut dyn Write);
        buffer.write_all(&((self.rows * components * size_of::<T>()) as u64).to_le_bytes())?;
        values.into_iter().try_for_each(|value| buffer.write_all(bytemuck::bytes_of(&value)))?;
        buffer.into_inner().map_err(io::IntoInnerError::into_error)?;
        writeln!(encoder.finish()?, "</DataArray>")
    }

    pub fn add_rows<const N: usize>(
        &mut self,
        name: &str,
        rows: impl Iterator<Item = [f64; N]>,
    ) -> io::Result<()> {
        self.add(name, N, rows.flatten().map(|value| value as f32))
    }
}

fn write_data_set(
    path: &Path,
    kind: &str,
    [attributes, piece]: [String; 2],
    body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write_atomically(path, |file| {
        writeln!(
            file,
            "<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">"
        )?;
        writeln!(file, "<{kind}{attributes}><Piece {piece}><PointData>")?;
        body(file)?;
        writeln!(file, "</Piece></{kind}></VTKFile>")
    })
}

/// Cells of `corners` points each: vertices, lines or triangles. Each of several processes writes a piece.
pub fn write_grid(
    (path, crew): (&Path, &Crew),
    points: impl ExactSizeIterator<Item = DVec3>,
    corners: usize,
    connectivity: impl ExactSizeIterator<Item = usize>,
    arrays: impl FnOnce(&mut Arrays) -> io::Result<()>,
) -> Result<()> {
    let (rows, cells) = (points.len(), connectivity.len() / corners);
    let piece = format!("NumberOfPoints=\"{rows}\" NumberOfCells=\"{cells}\"");
    let (own, mut added) =
        (if crew.is_alone() { path.into() } else { pieces::piece(path, crew.rank()) }, Vec::new());
    write_data_set(&own, "UnstructuredGrid", [String::new(), piece], |file| {
        let mut point_data = Arrays::new(file, rows);
        arrays(&mut point_data)?;
        added = point_data.added;
        writeln!(file, "</PointData><Points>")?;
        Arrays::new(file, rows).add("Points", 3, points.flat_map(|point| point.to_array()))?;
        writeln!(file, "</Points><Cells>")?;
        Arrays::new(file, cells * corners).add("connectivity", 1, connectivity.map(|index| index as i64))?;
        Arrays::new(file, cells).add("offsets", 1, (1..=cells).map(|cell| (cell * corners) as i64))?;
        Arrays::new(file, cells).add("types", 1, std::iter::repeat_n([1u8, 3, 5][corners - 1], cells))?;
        writeln!(file, "</Cells>")
    })?;
    // The list comes last, so that it never names a piece that is not whole.
    crew.meet();
    if crew.leads() && !crew.is_alone() { pieces::write_list(path, crew.size(), &added) } else { Ok(()) }
}

pub fn write_image(
    path: &Path,
    origin: DVec3,
    pitch: DVec3,
    counts: UVec3,
    arrays: impl FnOnce(&mut Arrays) -> io::Result<()>,
) -> Result<()> {
    let extent = format!("0 {} 0 {} 0 {}", counts.x - 1, counts.y - 1, counts.z - 1);
    // VTK wants a spacing above zero even along an axis with one point.
    let pitch = pitch.map(|length| if length > 0.0 { length } else { 1.0 });
    let [origin, pitch] = [origin, pitch].map(|vector| format!("{} {} {}", vector.x, vector.y, vector.z));
    let attributes = format!(" WholeExtent=\"{extent}\" Origin=\"{origin}\" Spacing=\"{pitch}\"");
    write_data_set(path, "ImageData", [attributes, format!("Extent=\"{extent}\"")], |file| {
        arrays(&mut Arrays::new(file, counts.element_product() as usize))?;
        writeln!(file, "</PointData>")
    })
}
