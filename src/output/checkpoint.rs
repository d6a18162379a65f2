//! `checkpoint.bin`, from which a run continues exactly.
//!
//! Little-endian: the magic text, the version (u32), the header's length (u32), the header as JSON,
//! the arrays of `State` one after another, and a CRC-32 of all that.

use super::folder::write_atomically;
use super::schedule::Schedule;
use crate::error::{Error, Result};
use crate::solver::state::{Clock, State};
use bytemuck::{Pod, cast_slice};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::Path;

const MAGIC: &[u8] = b"gpusph checkpoint\n";
const VERSION: u32 = 1;

const _: () = assert!(cfg!(target_endian = "little"), "checkpoints are stored as they lie in memory");

/// What a run has written so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ledger {
    /// The next row of the schedule.
    pub next_row: u64,
    /// The step of the history's last row, and of the last frame.
    pub row_step: Option<u64>,
    pub frame_step: Option<u64>,
    pub history_bytes: u64,
    pub frame_times: Vec<f64>,
    pub solver_seconds: f64,
    pub warnings: Vec<String>,
    /// The density error that the warnings name.
    #[serde(default)]
    pub worst_density_error: f64,
    /// At the last row.
    #[serde(default)]
    pub particles_removed: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    /// With every default filled in.
    pub scene: String,
    /// Of the seeded particles, to notice a changed mesh or particle file.
    pub fingerprint: u32,
    /// A checksum of each mesh and particle file. Version 0.1.0 kept none.
    #[serde(default)]
    pub files: Option<Vec<u32>>,
    pub particles: usize,
    pub has_polymer: bool,
    pub clock: Clock,
    pub schedule: Schedule,
    pub ledger: Ledger,
}

pub fn write(path: &Path, header: &Header, state: &State) -> Result<()> {
    write_atomically(path, |file| {
        let json = serde_json::to_vec(header)?;
        let lengths = [VERSION, json.len() as u32];
        let parts = [
            MAGIC,
            cast_slice(&lengths),
            &json,
            cast_slice(&state.motion),
            cast_slice(&state.push),
            cast_slice(&state.material),
            cast_slice(&state.strain),
            cast_slice(&state.polymer),
        ];
        let mut checksum = crc32fast::Hasher::new();
        for part in parts {
            checksum.update(part);
            file.write_all(part)?;
        }
        file.write_all(&checksum.finalize().to_le_bytes())
    })
}

pub fn read(path: &Path) -> Result<(Header, State)> {
    let refuse = |cause: &str| {
        Error::in_file(path, format!("{cause}. Restore it from a copy, or start again with --overwrite"))
    };
    let bytes = crate::input::read_bytes(path, u64::MAX - 1)?;
    let mut rest =
        bytes.strip_prefix(MAGIC).ok_or_else(|| refuse("it is not a gpusph checkpoint, or it is damaged"))?;
    let intact = bytes
        .split_last_chunk()
        .is_some_and(|(body, checksum)| crc32fast::hash(body) == u32::from_le_bytes(*checksum));
    match take::<u32>(&mut rest, 1).as_deref() {
        Some(&[version]) if intact && version != VERSION => Err(Error::in_file(
            path,
            format!(
                "it has format version {version}, and this gpusph reads {VERSION}; resume it with a later gpusph"
            ),
        )),
        _ => intact.then(|| parse(rest)).flatten().ok_or_else(|| refuse("it is damaged or cut short")),
    }
}

fn take<T: Pod>(bytes: &mut &[u8], count: usize) -> Option<Vec<T>> {
    let taken = bytes.split_off(..count.checked_mul(size_of::<T>())?)?;
    Some(taken.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
}

fn parse(mut rest: &[u8]) -> Option<(Header, State)> {
    let rest = &mut rest;
    let length = take::<u32>(rest, 1)?[0] as usize;
    let header: Header = serde_json::from_slice(&take(rest, length)?).ok()?;
    let count = header.particles;
    let state = State {
        motion: take(rest, count)?,
        push: take(rest, count)?,
        material: take(rest, count)?,
        strain: take(rest, count)?,
        polymer: take(rest, if header.has_polymer { count } else { 0 })?,
    };
    (rest.len() == size_of::<u32>() && header.schedule.is_sound()).then_some((header, state))
}
