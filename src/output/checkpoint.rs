//! `checkpoint.bin`, from which a run continues exactly.
//!
//! Little-endian: the magic text, the version (u32), the header's length (u32), the header as JSON,
//! the ids, the array of each field that the header names, the feeds, the bodies, and a CRC-32 of all that.
//! It is the same from any number of processes. Each of several writes and reads one stretch of every array.

use super::folder::{partial, write_atomically};
use super::schedule::Schedule;
use crate::audit::Audit;
use crate::communicator::Communicator;
use crate::error::{Error, Result};
use crate::physics::constants::Constants;
use crate::scene::StartingPressure;
use crate::solver::decomposition::transfer;
use crate::solver::space::subdomain::Division;
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::{FIELDS, State, Stored};
use crate::solver::state::schema::Field;
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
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
    /// The warnings of a run that was begun before there was an audit.
    pub warnings: Vec<String>,
    #[serde(default)]
    pub audit: Option<Audit>,
    /// Whether the history has the audit's columns.
    #[serde(default)]
    pub has_audited_columns: bool,
    /// Whether it has those of bodies' contacts, hinges and springs.
    #[serde(default)]
    pub has_holding_columns: bool,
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
    /// A checksum of the seeded particles, to notice a changed mesh or particle file.
    pub fingerprint: u32,
    /// Whether thin walls had a particle for each side, and moving walls were opened for the faces that they carry.
    #[serde(default)]
    pub has_sided_walls: bool,
    /// A checksum of each mesh and particle file. Version 0.1.0 kept none.
    #[serde(default)]
    pub files: Option<Vec<u32>>,
    /// With this, resuming need not solve for it again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pressure: Option<StartingPressure>,
    pub particles: usize,
    /// The names of the fields that the run has. Version 1 had a fixed layout.
    #[serde(default)]
    pub fields: Vec<String>,
    /// The count of the columns of inlets and outlets.
    #[serde(default)]
    pub columns: usize,
    /// Walls, if any is free.
    #[serde(default)]
    pub bodies: usize,
    pub clock: Clock,
    pub schedule: Schedule,
    pub ledger: Ledger,
    /// Among the processes that wrote it. As many go on with the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub division: Option<Division>,
}

impl Header {
    fn has(&self, field: &Field) -> bool {
        self.fields.iter().any(|name| name == field.saved_name())
    }
}

pub fn field_names(constants: &Constants) -> Vec<String> {
    FIELDS.iter().filter(|field| field.exists(constants)).map(|field| field.saved_name().into()).collect()
}

/// Gives each process a stretch of the ids, of about the same length.
fn in_stretches(header: &Header, state: &State, comm: &Communicator) -> State {
    let stride = 1 + comm.count(state.own_indices().count()) / (256 * comm.size());
    let mut sample = comm.joined(state.own_indices().step_by(stride).map(|index| state.id[index]).collect());
    sample.sort_unstable();
    let rank =
        |index: usize| sample.partition_point(|id| *id < state.id[index]) * comm.size() / (sample.len() + 1);
    transfer::deal(comm, state, &|field| header.has(field), |index, _| std::iter::once(rank(index)))
}

pub fn write(path: &Path, header: &Header, state: &State, comm: &Communicator) -> Result<()> {
    let stretch = (!comm.is_alone()).then(|| in_stretches(header, state, comm));
    let state = stretch.as_ref().unwrap_or(state);
    let counts = comm.gather(state.len());
    let (first, particles) = (counts[..comm.rank()].iter().sum::<usize>(), counts.iter().sum());
    let json = serde_json::to_vec(&Header { particles, ..header.clone() })
        .map_err(|cause| Error::writing(path, cause.into()))?;
    let head = [MAGIC, cast_slice(&[VERSION, json.len() as u32]), &json].concat();
    let tail: Vec<u8> = [cast_slice(&state.feeds), cast_slice(&state.bodies)].concat();

    let (mut parts, mut end) = (Vec::<(u64, &[u8])>::new(), comm.led(head.len()));
    let fields = state
        .words()
        .filter(|(field, _)| header.has(field))
        .map(|(field, words)| (field.kind.words(), words));
    for (width, words) in [(1, &state.id[..])].into_iter().chain(fields) {
        parts.push(((end + 4 * width * first) as u64, cast_slice(words)));
        end += 4 * width * particles;
    }
    parts.extend([(0, &head[..]), (end as u64, &tail)].into_iter().filter(|_| comm.leads()));
    let checksum = || {
        comm.checksum(
            parts.iter().map(|(at, bytes)| (*at, crc32fast::hash(bytes), bytes.len() as u64)).collect(),
        )
    };
    let write_parts = |mut file: &File| {
        parts
            .iter()
            .try_for_each(|(at, bytes)| file.seek(SeekFrom::Start(*at)).and_then(|_| file.write_all(bytes)))
    };
    if comm.leads() {
        return write_atomically(path, |file| {
            comm.meet();
            write_parts(file.get_ref())?;
            file.seek(SeekFrom::Start((end + tail.len()) as u64))?;
            file.write_all(&checksum().to_le_bytes())
        });
    }
    comm.meet();
    let written = File::options()
        .write(true)
        .open(partial(path))
        .and_then(|file| write_parts(&file).and_then(|()| file.sync_all()));
    written.map_err(|cause| Error::writing(path, cause))?;
    // The leader waits for this before it puts the file in place.
    checksum();
    Ok(())
}

/// This process's part of so many things.
fn stretch(count: u64, comm: &Communicator) -> Range<u64> {
    let end = |rank: usize| (u128::from(count) * rank as u128 / comm.size() as u128) as u64;
    end(comm.rank())..end(comm.rank() + 1)
}

/// Reads a file from front to back, skipping what is for other processes.
struct Source {
    file: File,
    /// The bytes that are left, short of the checksum.
    rest: Range<u64>,
}

impl Source {
    /// Fills `values` from an array of `count`, beginning at `first`.
    fn fill<T: Pod>(&mut self, values: &mut [T], first: u64, count: u64) -> Option<()> {
        let (size, start) = (size_of::<T>() as u64, self.rest.start);
        self.rest.start = start.checked_add(count.checked_mul(size)?).filter(|end| *end <= self.rest.end)?;
        self.file
            .seek(SeekFrom::Start(start + first * size))
            .and_then(|_| self.file.read_exact(cast_slice_mut(values)))
            .ok()
    }

    fn take<T: Pod>(&mut self, count: usize) -> Option<Vec<T>> {
        let mut values =
            (count as u64 <= self.rest.end / size_of::<T>() as u64).then(|| vec![T::zeroed(); count])?;
        self.fill(&mut values, 0, count as u64).map(|()| values)
    }

    fn is_intact(&mut self, comm: &Communicator) -> io::Result<bool> {
        let (own, mut hasher, mut buffer) =
            (stretch(self.rest.end, comm), crc32fast::Hasher::new(), vec![0; 1 << 20]);
        self.file.seek(SeekFrom::Start(own.start))?;
        for at in own.clone().step_by(buffer.len()) {
            let part = &mut buffer[..(own.end - at).min(1 << 20) as usize];
            self.file.read_exact(part)?;
            hasher.update(part);
        }
        self.file.seek(SeekFrom::Start(self.rest.end))?;
        self.file.read_exact(&mut buffer[..4])?;
        Ok(comm.checksum(vec![(own.start, hasher.finalize(), own.end - own.start)]).to_le_bytes()
            == buffer[..4])
    }
}

/// Each process gets a stretch of the particles.
pub fn read(path: &Path, comm: &Communicator) -> Result<(Header, State)> {
    let refuse = |cause: &str| {
        Error::in_file(path, format!("{cause}. Restore it from a copy, or start again with --overwrite"))
    };
    let unreadable = |cause: io::Error| refuse(&format!("it cannot be read: {cause}"));
    let length =
        path.metadata().ok().filter(|file| file.is_file()).ok_or_else(|| refuse("it is not a file"))?.len();
    let mut source =
        Source { file: File::open(path).map_err(unreadable)?, rest: 0..length.saturating_sub(4) };
    if source.take(MAGIC.len()).as_deref() != Some(MAGIC) {
        return Err(refuse("it is not a gpusph checkpoint, or it is damaged"));
    }
    let intact = source.is_intact(comm).map_err(unreadable)?;
    match source.take::<u32>(1).as_deref() {
        Some(&[version]) if intact && !(1..=VERSION).contains(&version) => Err(Error::in_file(
            path,
            format!(
                "it has format version {version}, and this gpusph reads up to {VERSION}; resume it with a later gpusph"
            ),
        )),
        Some(&[version]) if intact => {
            parse(version, &mut source, comm).ok_or_else(|| refuse("it is damaged"))
        }
        _ => Err(refuse("it is damaged or cut short")),
    }
}

fn parse(version: u32, source: &mut Source, comm: &Communicator) -> Option<(Header, State)> {
    let length = source.take::<u32>(1)?[0] as usize;
    let json: Vec<u8> = source.take(length)?;
    let mut header: Header = serde_json::from_slice(&json).ok()?;
    let count = Some(header.particles as u64).filter(|count| *count < source.rest.end / 4)?;
    let own = stretch(count, comm);
    let state = if version == 1 {
        let has_polymer =
            serde_json::from_slice::<serde_json::Value>(&json).ok()?["has_polymer"].as_bool()?;
        parse_first_version(&mut header, has_polymer, source, own)?
    } else {
        let mut state =
            State::with_fields(vec![0; (own.end - own.start) as usize], |field| header.has(field));
        source.fill(&mut state.id, own.start, count)?;
        for name in &header.fields {
            let (field, words) = state.words_mut().find(|(field, _)| field.saved_name() == name)?;
            source.fill(words, own.start * field.kind.words() as u64, count * field.kind.words() as u64)?;
        }
        State { feeds: source.take(header.columns)?, bodies: source.take(header.bodies)?, ..state }
    };
    (source.rest.is_empty() && header.schedule.is_sound()).then_some((header, state))
}

/// Version 1 held a record for every id, in groups of fields. A particle that had been taken out was parked far
/// away, with its energy in its `work`.
fn parse_first_version(
    header: &mut Header,
    has_polymer: bool,
    source: &mut Source,
    own: Range<u64>,
) -> Option<State> {
    const PARKED: i32 = -(3 << 29);
    let count = header.particles;
    let motion: Vec<[[f32; 3]; 3]> = source.take(count)?;
    let push: Vec<[[f32; 3]; 2]> = source.take(count)?;
    let material: Vec<[f32; 4]> = source.take(count)?;
    let (strain, polymer) = (source.take(count)?, source.take(if has_polymer { count } else { 0 })?);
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
            traffic.part_with(1.0, 0.0, one.work.into(), 0.0);
        } else if own.contains(&one.id.into()) {
            kept.push(one.id);
        }
    }
    let exists = |field: &Field| {
        field.condition.is_none() || field.name == "viscosity" || has_polymer && field.name == "polymer"
    };
    header.fields =
        FIELDS.iter().filter(|field| exists(field)).map(|field| field.saved_name().into()).collect();
    let mut state = State::with_fields(kept, exists);
    (0..state.len()).for_each(|index| state.set(index, &particle(state.id[index] as usize)));
    Some(state)
}
