//! Reads users' files as people really save them.

pub mod measurements;
pub mod mesh;
pub mod particles;
mod ply;
pub mod record;
mod scan;
mod table;
pub mod terrain;
pub mod units;
pub mod vtk;

use crate::error::{Error, Result};
use crate::limits;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Values for each point, with the components of one point together.
#[derive(Debug, PartialEq)]
pub struct Array {
    /// As its file has it.
    pub name: String,
    /// For each point.
    pub components: usize,
    /// The values of all points.
    pub values: Vec<f64>,
}

/// Points and their arrays, as any format holds them.
#[derive(Debug, Default, PartialEq)]
pub struct Cloud {
    /// Empty if the positions are among the arrays, as in a table.
    pub points: Vec<glam::DVec3>,
    /// The arrays that were read.
    pub arrays: Vec<Array>,
    /// The names of the arrays that were not read.
    pub skipped: Vec<String>,
    /// What had to be assumed of its numbers.
    pub doubt: Option<String>,
    /// In a table, the line of each point.
    pub lines: Vec<u32>,
}

impl Cloud {
    /// The named array, if it has `N` components.
    pub fn array<const N: usize>(&self, name: &str) -> Option<&[[f64; N]]> {
        let found = self.arrays.iter().find(|array| array.name == name && array.components == N);
        found.map(|array| array.values.as_chunks().0)
    }
}

/// What set-up has to say of a scene and its files.
#[derive(Debug, Default)]
pub struct Findings {
    /// These tell of what is probably a mistake.
    pub warnings: Vec<String>,
    /// These tell of what is probably meant.
    pub notes: Vec<String>,
    /// Each file that was read, with a checksum of the numbers taken from it.
    pub files: Vec<(PathBuf, u32)>,
}

impl Findings {
    pub fn record(&mut self, file: &Path, numbers: impl IntoIterator<Item = f64>) {
        let mut checksum = crc32fast::Hasher::new();
        // In single precision and with one zero, so that saving a file in another way changes nothing.
        numbers.into_iter().for_each(|number| checksum.update(&(number as f32 + 0.0).to_le_bytes()));
        self.files.push((file.into(), checksum.finalize()));
    }
}

/// A file's name without its folders, for a warning.
pub fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// Whether an array of this name is worth reading.
pub type Wanted<'a> = &'a dyn Fn(&str) -> bool;

/// The memory that a reader may still fill. A file's own counts are never trusted beyond it.
pub struct Room(pub u64);

impl Room {
    /// A third of what is free, since a growing list may take twice its length and be copied.
    pub fn available() -> Self {
        Self(limits::free_memory() / 3)
    }

    fn claim(&mut self, count: usize, bytes_each: usize) -> Result<(), String> {
        let left = self.0.checked_sub((count as u64).saturating_mul(bytes_each as u64));
        self.0 = left.ok_or(TOO_LARGE)?;
        Ok(())
    }
}

const TOO_LARGE: &str = "it holds more than fits in the memory that this process may use";

/// A reader's complaint, with `mend` unless the file is merely too large.
fn refusal(path: &Path, cause: &str, mend: &str) -> Error {
    let mend = if cause.contains(TOO_LARGE) { "use a smaller file, or allow more memory" } else { mend };
    Error::in_file(path, if mend.is_empty() { cause.into() } else { format!("{cause}; {mend}") })
}

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::in_file(path, format!("cannot read it: {cause}. {}", path_hint(path)));
    let room = Room::available().0;
    let check = |length: u64| match length {
        _ if length > limit => {
            Err(Error::in_file(path, format!("it is over the limit of {} MiB for such a file", limit >> 20)))
        }
        _ if length > room => Err(refusal(path, TOO_LARGE, "")),
        _ => Ok(()),
    };
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    check(length)?;
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit.min(room) + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check(bytes.len() as u64).map(|()| bytes)
}

/// The likely mend for a path that leads nowhere, as one written on Windows may.
fn path_hint(path: &Path) -> String {
    let is_drive = |part: &std::ffi::OsStr| matches!(part.as_encoded_bytes(), [_, b':']);
    if !cfg!(windows) && path.iter().any(is_drive) {
        return "That is a Windows drive; copy the file here, and give its path from the scene's folder"
            .into();
    }
    let other_case = path.ancestors().filter(|part| !part.exists()).last().and_then(|missing| {
        let (name, entries) = (missing.file_name()?, std::fs::read_dir(missing.parent()?).ok()?);
        entries.flatten().map(|entry| entry.file_name()).find(|known| known.eq_ignore_ascii_case(name))
    });
    other_case
        .map_or("Check the path".into(), |name| format!("Case matters here: write `{}`", name.display()))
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
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    let mut lines = text.split('\r');
    let mut unified = String::with_capacity(text.len());
    unified.extend(lines.next());
    lines.for_each(|line| unified.extend([if line.starts_with('\n') { "" } else { "\n" }, line]));
    unified
}

/// Part of a file, short and plain enough for a message.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}`")
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
