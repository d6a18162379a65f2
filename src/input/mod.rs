//! Reads users' files as people really save them.

pub mod mesh;
pub mod particles;
pub mod vtk;

use crate::error::{Error, Result};
use std::io::Read;
use std::path::Path;

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::in_file(path, format!("cannot read it: {cause}. Check the path"));
    let too_large =
        || Error::in_file(path, format!("it is over the limit of {} MiB for such a file", limit >> 20));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    read_bytes(path, limit).map(|bytes| decode(&bytes))
}

/// UTF-8 or UTF-16 with or without a byte-order mark, or else Windows-1252, with any line endings.
/// A wrong guess of code page can garble only comments and names, since all syntax is ASCII.
pub fn decode(bytes: &[u8]) -> String {
    let zeros =
        |parity: usize| bytes.iter().take(200).skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    let quarter = bytes.len().min(200) / 4;
    let unmarked = if zeros(1) > quarter {
        encoding_rs::UTF_16LE
    } else if zeros(0) > quarter {
        encoding_rs::UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        encoding_rs::UTF_8
    } else {
        encoding_rs::WINDOWS_1252
    };
    // A byte-order mark overrides the guess.
    let (text, ..) = unmarked.decode(bytes);
    text.trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0'])
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
