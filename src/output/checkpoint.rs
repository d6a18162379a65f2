//! `checkpoint.bin`, from which a run continues exactly.
//!
//! Little-endian: the magic text, the version (u32), the header's length (u32), the header as JSON,
//! the ids, the array of each field that the header names, the feeds, the bodies, and a CRC-32 of all that.

use super::folder::write_atomically;
use super::schedule::Schedule;
use crate::error::{Error, Result};
use crate::physics::constants::Constants;
use crate::solver::clock::Clock;
use crate::solver::fields::{FIELDS, State, Stored};
use crate::solver::schema::Field;
use bytemuck::{Pod, cast_slice};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::Path;

const MAGIC: &[u8] = b"gpusph checkpoint\n";
const VERSION: u32 = 2;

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
    #[serde(default)]
    pub particles_present: Option<usize>,
    /// What the count's changes have added to the particle-steps that the starting count would give.
    #[serde(default)]
    pub further_work: f64,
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
    /// Those of `fields.rs` that the run has. Version 1 had a fixed layout.
    #[serde(default)]
    pub fields: Vec<String>,
    /// Of inlets and outlets.
    #[serde(default)]
    pub columns: usize,
    /// Walls, if any is free.
    #[serde(default)]
    pub bodies: usize,
    pub clock: Clock,
    pub schedule: Schedule,
    pub ledger: Ledger,
}

pub fn field_names(constants: &Constants) -> Vec<String> {
    FIELDS.iter().filter(|field| field.exists(constants)).map(|field| field.name.into()).collect()
}

pub fn write(path: &Path, header: &Header, state: &State) -> Result<()> {
    write_atomically(path, |file| {
        let json = serde_json::to_vec(&Header { particles: state.len(), ..header.clone() })?;
        let lengths = [VERSION, json.len() as u32];
        let head = [MAGIC, cast_slice(&lengths), &json, cast_slice(&state.id)];
        let mut checksum = crc32fast::Hasher::new();
        let fields = state.words().map(|(_, words)| cast_slice(words));
        for part in
            head.into_iter().chain(fields).chain([cast_slice(&state.feeds), cast_slice(&state.bodies)])
        {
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
        Some(&[version]) if intact && !(1..=VERSION).contains(&version) => Err(Error::in_file(
            path,
            format!(
                "it has format version {version}, and this gpusph reads up to {VERSION}; resume it with a later gpusph"
            ),
        )),
        Some(&[version]) if intact => parse(version, rest).ok_or_else(|| refuse("it is damaged")),
        _ => Err(refuse("it is damaged or cut short")),
    }
}

fn take<T: Pod>(bytes: &mut &[u8], count: usize) -> Option<Vec<T>> {
    let taken = bytes.split_off(..count.checked_mul(size_of::<T>())?)?;
    Some(taken.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
}

fn parse(version: u32, mut rest: &[u8]) -> Option<(Header, State)> {
    let rest = &mut rest;
    let length = take::<u32>(rest, 1)?[0] as usize;
    let json: Vec<u8> = take(rest, length)?;
    let mut header: Header = serde_json::from_slice(&json).ok()?;
    let state = if version == 1 {
        let has_polymer =
            serde_json::from_slice::<serde_json::Value>(&json).ok()?["has_polymer"].as_bool()?;
        parse_first_version(&mut header, has_polymer, rest)?
    } else {
        let ids = take(rest, header.particles)?;
        let mut state = State::with_fields(ids, |field| header.fields.iter().any(|name| name == field.name));
        for name in &header.fields {
            let (_, words) = state.words_mut().find(|(field, _)| field.name == name)?;
            words.copy_from_slice(&take(rest, words.len())?);
        }
        State { feeds: take(rest, header.columns)?, bodies: take(rest, header.bodies)?, ..state }
    };
    (rest.len() == size_of::<u32>() && header.schedule.is_sound()).then_some((header, state))
}

/// Version 1 held a record for every id, in groups of fields. A particle that had been taken out was parked far
/// away, with its energy in its `work`.
fn parse_first_version(header: &mut Header, has_polymer: bool, rest: &mut &[u8]) -> Option<State> {
    const PARKED: i32 = -(3 << 29);
    let count = header.particles;
    let motion: Vec<[[f32; 3]; 3]> = take(rest, count)?;
    let push: Vec<[[f32; 3]; 2]> = take(rest, count)?;
    let material: Vec<[f32; 4]> = take(rest, count)?;
    let (strain, polymer) = (take(rest, count)?, take(rest, if has_polymer { count } else { 0 })?);
    let particle = |id: usize| {
        let ([position, carry, velocity], [acceleration, shift]) = (motion[id], push[id]);
        let [excess, knot, viscosity, work] = material[id];
        Stored {
            id: id as u32,
            position: bytemuck::cast(position),
            carry,
            velocity,
            acceleration,
            shift,
            excess,
            knot,
            viscosity,
            work,
            polymer: polymer.get(id).copied().unwrap_or_default(),
            strain: strain[id],
            ..Stored::default()
        }
    };
    let parks = header.files.is_some();
    let (mut kept, traffic) = (Vec::new(), &mut header.clock.traffic);
    for one in (0..count).map(particle) {
        if parks && one.position.iter().any(|quanta| *quanta < PARKED) {
            traffic.removed += 1;
            traffic.part_with(one.work.into());
        } else {
            kept.push(one.id);
        }
    }
    let exists = |field: &Field| field.condition.is_none() || has_polymer && field.name == "polymer";
    header.fields = FIELDS.iter().filter(|field| exists(field)).map(|field| field.name.into()).collect();
    let mut state = State::with_fields(kept, exists);
    (0..state.len()).for_each(|index| state.set(index, &particle(state.id[index] as usize)));
    Some(state)
}
