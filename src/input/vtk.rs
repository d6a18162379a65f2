//! Points and their arrays from a VTK file.

use super::{extension, read_bytes};
use crate::error::{Error, Result};
use crate::limits::DATA_FILE_BYTES;
use glam::DVec3;
use std::collections::HashMap;
use std::path::Path;
use vtkio::model::{Attribute, Attributes, DataSet, IOBuffer, Piece, Vtk};

#[derive(Default)]
pub struct PointCloud {
    pub points: Vec<DVec3>,
    /// By lower-case name, with the components of each point together.
    arrays: HashMap<String, Vec<f64>>,
}

impl PointCloud {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_bytes(path, DATA_FILE_BYTES)?;
        let parse = || {
            if extension(path) == "vtk" {
                Vtk::parse_legacy_be(&bytes[..])
            } else {
                Vtk::parse_xml(&bytes[..])
            }
        };
        let refuse = |cause: &str| {
            Error::in_file(path, format!("{cause}; save it again as an unstructured grid or as poly data"))
        };
        // The parser panics on some damaged files.
        let parsed = crate::error::contain_panic(|| parse().map_err(|error| error.to_string())).flatten();
        let mut cloud = Self::default();
        match parsed.map_err(|cause| refuse(&format!("it cannot be read as VTK ({cause})")))?.data {
            DataSet::UnstructuredGrid { pieces, .. } => {
                inline(pieces).for_each(|piece| cloud.add(piece.points, piece.data))
            }
            DataSet::PolyData { pieces, .. } => {
                inline(pieces).for_each(|piece| cloud.add(piece.points, piece.data))
            }
            _ => return Err(refuse("it holds a structured data set")),
        }
        Ok(cloud)
    }

    fn add(&mut self, points: IOBuffer, attributes: Attributes) {
        let numbers = |buffer: IOBuffer| buffer.cast_into::<f64>().unwrap_or_default();
        self.points.extend(numbers(points).as_chunks().0.iter().copied().map(DVec3::from_array));
        let mut keep =
            |name: String, data| self.arrays.entry(name.to_lowercase()).or_default().extend(numbers(data));
        for attribute in attributes.point {
            match attribute {
                Attribute::DataArray(array) => keep(array.name, array.data),
                Attribute::Field { data_array, .. } => {
                    data_array.into_iter().for_each(|array| keep(array.name, array.data))
                }
            }
        }
    }

    /// The named array, if it has `N` components for every point.
    pub fn array<const N: usize>(&self, name: &str) -> Option<&[[f64; N]]> {
        self.arrays
            .get(name)
            .filter(|values| values.len() == N * self.points.len())
            .map(|values| values.as_chunks().0)
    }
}

fn inline<P>(pieces: Vec<Piece<P>>) -> impl Iterator<Item = P> {
    pieces.into_iter().filter_map(|piece| if let Piece::Inline(piece) = piece { Some(*piece) } else { None })
}
