//! A VTK file that several processes write: a piece from each in a folder of its own, and a `.pvtu` that lists them.

use super::folder::{self, PIECES};
use crate::error::Result;
use crate::input::read_text;
use crate::limits::DATA_FILE_BYTES;
use std::path::{Path, PathBuf};

/// From the folder of the `.vtu` that one process would write.
fn piece_name(whole: &Path, rank: usize) -> String {
    format!("{PIECES}/{}.{rank}.vtu", whole.file_stem().unwrap_or_default().display())
}

pub fn piece(whole: &Path, rank: usize) -> PathBuf {
    whole.with_file_name(piece_name(whole, rank))
}

/// `arrays` has the XML attributes of each array of the points.
pub fn write_list(whole: &Path, processes: usize, arrays: &[String]) -> Result<()> {
    let arrays: String = arrays.iter().map(|attributes| format!("<PDataArray {attributes}/>\n")).collect();
    let pieces: String =
        (0..processes).map(|rank| format!("<Piece Source=\"{}\"/>\n", piece_name(whole, rank))).collect();
    let xml = format!(
        "<VTKFile type=\"PUnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
         <PUnstructuredGrid GhostLevel=\"0\">\n<PPointData>\n{arrays}</PPointData>\n\
         <PPoints><PDataArray type=\"Float64\" Name=\"Points\" NumberOfComponents=\"3\"/></PPoints>\n\
         {pieces}</PUnstructuredGrid>\n</VTKFile>\n"
    );
    folder::write_bytes(&whole.with_extension("pvtu"), xml)
}

/// The file that stands for a `.vtu`: itself, or its list of pieces. A run that was resumed may have both kinds.
pub fn written(path: &Path) -> PathBuf {
    let list = path.with_extension("pvtu");
    if path.extension().is_some_and(|extension| extension == "vtu") && list.exists() {
        list
    } else {
        path.into()
    }
}

/// The files that hold a `.vtu`'s points.
pub fn all(whole: &Path) -> Vec<PathBuf> {
    match read_text(&whole.with_extension("pvtu"), DATA_FILE_BYTES) {
        Ok(list) => (0..list.matches("<Piece ").count()).map(|rank| piece(whole, rank)).collect(),
        Err(_) => vec![whole.into()],
    }
}
