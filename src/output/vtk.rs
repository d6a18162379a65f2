//! Writes VTK's XML files. Every core works out and encodes a block of values at a time, so a frame takes little memory of its own.

use super::folder::write_atomically;
use super::pieces;
use crate::communicator::Communicator;
use crate::error::Result;
use crate::parallel;
use base64::prelude::{BASE64_STANDARD, Engine};
use glam::{DVec3, UVec3};
use std::io::{self, Write};
use std::path::Path;

/// The rows that a thread takes at a time. Base64 goes by threes, so that blocks can be encoded apart.
const BLOCK: usize = 3 << 10;
/// The blocks that are held at once.
const BLOCKS: usize = 64;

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

    /// In base64, after its length in bytes. `row` gives the components of each.
    pub fn add<T: Number, R: IntoIterator<Item = T>>(
        &mut self,
        name: &str,
        components: usize,
        row: impl Fn(usize) -> R + Sync,
    ) -> io::Result<()> {
        // Readers give a plain list, and not a column, for an array that states no components.
        let shape =
            if components > 1 { format!(" NumberOfComponents=\"{components}\"") } else { String::new() };
        let attributes = format!("type=\"{}\" Name=\"{name}\"{shape}", T::NAME);
        write!(self.file, "<DataArray {attributes} format=\"binary\">")?;
        self.added.push(attributes);
        let (rows, row_bytes) = (self.rows, components * size_of::<T>());
        let length = ((rows * row_bytes) as u64).to_le_bytes();
        // The length is a byte short of three threes, so each block ends with the first byte of the next.
        let encoded = |block: usize| {
            let mut values: Vec<T> = Vec::with_capacity((BLOCK + 1) * components);
            (block * BLOCK..rows.min((block + 1) * BLOCK + 1)).for_each(|index| values.extend(row(index)));
            let own: &[u8] = bytemuck::cast_slice(&values);
            let own = &own[..own.len().min(BLOCK * row_bytes + 1)];
            match block {
                0 => BASE64_STANDARD.encode([&length, own].concat()),
                _ => BASE64_STANDARD.encode(&own[1..]),
            }
        };
        let blocks = rows.div_ceil(BLOCK).max(1);
        for first in (0..blocks).step_by(BLOCKS) {
            let texts = parallel::tabulate(BLOCKS.min(blocks - first), 1, |block| encoded(first + block));
            texts.iter().try_for_each(|text| self.file.write_all(text.as_bytes()))?;
        }
        writeln!(self.file, "</DataArray>")
    }

    /// In single precision.
    pub fn add_rows<const N: usize>(
        &mut self,
        name: &str,
        row: impl Fn(usize) -> [f64; N] + Sync,
    ) -> io::Result<()> {
        self.add(name, N, |index| row(index).map(|value| value as f32))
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

/// Points, and the cells that join them.
pub struct Grid<'a> {
    pub points: usize,
    pub point: &'a (dyn Fn(usize) -> DVec3 + Sync),
    pub cells: usize,
    /// The points of each cell: one for a vertex, two for a line and three for a triangle.
    pub corners: usize,
    /// The point at a place in the list of all the cells' corners.
    pub corner: &'a (dyn Fn(usize) -> usize + Sync),
}

impl<'a> Grid<'a> {
    /// Each point is a cell of its own.
    pub fn of_vertices(points: usize, point: &'a (dyn Fn(usize) -> DVec3 + Sync)) -> Self {
        Self { points, point, cells: points, corners: 1, corner: &std::convert::identity }
    }
}

/// Each of several processes writes a piece.
pub fn write_grid(
    path: &Path,
    comm: &Communicator,
    Grid { points: rows, point, cells, corners, corner }: Grid,
    arrays: impl FnOnce(&mut Arrays) -> io::Result<()>,
) -> Result<()> {
    // meshio cannot open a grid with no cell, so an empty one has a poly-vertex of no points. A piece goes
    // without, since VTK joins it to the others wrongly.
    let (cells, corners) = if cells == 0 && comm.is_alone() { (1, 0) } else { (cells, corners) };
    let piece = format!("NumberOfPoints=\"{rows}\" NumberOfCells=\"{cells}\"");
    let (own, mut added) =
        (if comm.is_alone() { path.into() } else { pieces::piece(path, comm.rank()) }, Vec::new());
    write_data_set(&own, "UnstructuredGrid", [String::new(), piece], |file| {
        let mut point_data = Arrays::new(file, rows);
        arrays(&mut point_data)?;
        added = point_data.added;
        writeln!(file, "</PointData><Points>")?;
        Arrays::new(file, rows).add("Points", 3, |row| point(row).to_array())?;
        writeln!(file, "</Points><Cells>")?;
        Arrays::new(file, cells * corners).add("connectivity", 1, |place| [corner(place) as i64])?;
        Arrays::new(file, cells).add("offsets", 1, |cell| [((cell + 1) * corners) as i64])?;
        Arrays::new(file, cells).add("types", 1, |_| [[2u8, 1, 3, 5][corners]])?;
        writeln!(file, "</Cells>")
    })?;
    // The list comes last, so that it never names a piece that is not whole.
    comm.meet();
    if comm.leads() && !comm.is_alone() { pieces::write_list(path, comm.size(), &added) } else { Ok(()) }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_join_into_one_run_of_base64() {
        for rows in [0, 1, BLOCK - 1, BLOCK, BLOCK + 1, BLOCK * BLOCKS + 2] {
            let (mut narrow, mut wide) = (Vec::new(), Vec::new());
            Arrays::new(&mut narrow, rows).add("a", 1, |row| [row as u8]).unwrap();
            Arrays::new(&mut wide, rows).add("a", 2, |row| [row as u32, !0]).unwrap();
            let bytes: [Vec<u8>; 2] = [
                (0..rows).map(|row| row as u8).collect(),
                (0..rows).flat_map(|row| [row as u32, !0]).flat_map(u32::to_le_bytes).collect(),
            ];
            for (text, bytes) in [narrow, wide].into_iter().zip(bytes) {
                let whole =
                    BASE64_STANDARD.encode([&(bytes.len() as u64).to_le_bytes(), &bytes[..]].concat());
                assert!(text.ends_with(format!(">{whole}</DataArray>\n").as_bytes()), "{rows} rows");
            }
        }
    }
}
