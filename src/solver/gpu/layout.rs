//! The device's buffers, and the host's view of their records. A test holds it to the shaders'.

use super::table::Table;
use crate::solver::model::{Model, WallParticle};
use crate::solver::state::State;
use bytemuck::{Pod, Zeroable};

pub const WORKGROUP: usize = 64;
/// Cells that each thread of the scan adds up.
pub const SCAN_ITEMS: usize = 64;
pub const NO_FAULT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffer {
    Clock,
    Motion,
    Push,
    Material,
    Strain,
    Sorted,
    Stressed,
    WallFaces,
    WallStresses,
    Index,
    BlockSums,
    WallParticles,
    Poses,
}

impl Buffer {
    pub const ALL: [Self; 13] = [
        Self::Clock,
        Self::Motion,
        Self::Push,
        Self::Material,
        Self::Strain,
        Self::Sorted,
        Self::Stressed,
        Self::WallFaces,
        Self::WallStresses,
        Self::Index,
        Self::BlockSums,
        Self::WallParticles,
        Self::Poses,
    ];
    /// Those that hold the state.
    pub const STATE: [Self; 4] = [Self::Motion, Self::Push, Self::Material, Self::Strain];

    /// The buffer's name in WGSL, and its type, or that of a table's records.
    pub fn declaration(self) -> (&'static str, &'static str) {
        match self {
            Self::Clock => ("clock", "Clock"),
            Self::Motion => ("motion", "array<Motion>"),
            Self::Push => ("push", "array<Push>"),
            Self::Material => ("material", "array<Material>"),
            Self::Strain => ("strain", "array<array<f32, D * D>>"),
            Self::Sorted => ("sorted", "Sorted"),
            Self::Stressed => ("stressed", "Stressed"),
            Self::WallFaces => ("wall_faces", "array<WallFace>"),
            Self::WallStresses => ("wall_stresses", "array<Mat>"),
            Self::Index => ("index", "array<u32>"),
            Self::BlockSums => ("block_sums", "array<u32>"),
            Self::WallParticles => ("wall_particles", "array<WallParticle>"),
            Self::Poses => ("poses", "array<Pose>"),
        }
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Tick {
    pub dt: f32,
    pub kick: f32,
    pub time: f32,
    pub shifting_speed: f32,
    pub running: u32,
    pub reinitialises: u32,
    pub sorted_particles: u32,
    pub sorted_cells: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct DeviceClock {
    pub tick: Tick,
    pub step: u32,
    pub goal: f32,
    pub remaining: f32,
    pub dt: f32,
    pub rate: f32,
    pub top_speed: f32,
    pub faults: [u32; 5],
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub dimensions: usize,
    pub fluid: usize,
    pub walls: usize,
    pub bodies: usize,
    /// Of one kind of particle.
    pub cells: usize,
    pub has_polymer: bool,
    sorted_bytes: u64,
    stressed_bytes: u64,
}

impl Layout {
    pub fn of(model: &Model) -> Self {
        let bytes = |buffer| Table::of(buffer, model).map_or(0, |table| table.bytes());
        Self {
            dimensions: model.dimensions(),
            fluid: model.fluid_count,
            walls: model.walls.len(),
            bodies: model.bodies.len(),
            cells: model.space.cell_count(),
            has_polymer: model.has_polymer(),
            sorted_bytes: bytes(Buffer::Sorted),
            stressed_bytes: bytes(Buffer::Stressed),
        }
    }

    pub fn particles(&self) -> usize {
        self.fluid + self.walls
    }

    /// Fluid cells, wall cells, and one for the end.
    pub fn all_cells(&self) -> usize {
        self.cells * if self.walls > 0 { 2 } else { 1 } + 1
    }

    /// The words that a vector takes up.
    pub fn vector(&self) -> usize {
        self.dimensions.next_power_of_two()
    }

    /// The words in one record, or in one of a table's planes for a slot.
    pub fn stride(&self, buffer: Buffer) -> usize {
        match buffer {
            Buffer::Clock => size_of::<DeviceClock>() / 4,
            Buffer::Motion => 3 * self.vector(),
            Buffer::Push => 2 * self.vector(),
            Buffer::Material => 4 + 6 * usize::from(self.has_polymer),
            Buffer::Strain => self.dimensions * self.dimensions,
            Buffer::WallParticles => size_of::<WallParticle>() / 4,
            Buffer::Sorted | Buffer::Stressed | Buffer::WallFaces => 4,
            Buffer::WallStresses => self.dimensions * self.vector(),
            Buffer::Index | Buffer::BlockSums => 1,
            Buffer::Poses => 36,
        }
    }

    pub fn bytes(&self, buffer: Buffer) -> u64 {
        let records = match buffer {
            Buffer::Clock => 1,
            Buffer::Material | Buffer::Strain => self.fluid,
            Buffer::Motion | Buffer::Push => self.particles(),
            Buffer::Sorted => return self.sorted_bytes,
            Buffer::Stressed => return self.stressed_bytes,
            Buffer::Index => self.all_cells() + 2 * self.particles() + 3 * self.bodies,
            Buffer::BlockSums => self.all_cells().div_ceil(WORKGROUP * SCAN_ITEMS),
            Buffer::WallParticles | Buffer::WallFaces | Buffer::WallStresses => self.walls.max(1),
            Buffer::Poses => self.bodies.max(1),
        };
        4 * (records * self.stride(buffer)) as u64
    }

    /// The buffer through which results come back, a piece at a time if need be.
    pub fn staging_bytes(&self) -> u64 {
        (self.particles() as u64 * 4).clamp(256 << 10, 64 << 20).next_multiple_of(8)
    }

    /// All the memory that a run takes on the device.
    pub fn total_bytes(&self) -> u64 {
        Buffer::ALL.iter().map(|buffer| self.bytes(*buffer)).sum::<u64>() + self.staging_bytes()
    }

    /// The fluid's records of one of the buffers that hold the state.
    pub fn pack(&self, buffer: Buffer, state: &State) -> Vec<u32> {
        let (d, mut words) = (self.dimensions, Vec::with_capacity(self.fluid * self.stride(buffer)));
        let vectors = |words: &mut Vec<u32>, vectors: &[[u32; 3]]| {
            vectors.iter().for_each(|&[x, y, z]| words.extend(&[x, y, z, 0][..self.vector()]));
        };
        for id in 0..self.fluid {
            match buffer {
                Buffer::Motion => vectors(&mut words, bytemuck::cast_slice(&state.motion[id..=id])),
                Buffer::Push => vectors(&mut words, bytemuck::cast_slice(&state.push[id..=id])),
                Buffer::Material => {
                    words.extend(bytemuck::cast::<_, [u32; 4]>(state.material[id]));
                    words.extend(state.polymer.get(id).into_iter().flatten().map(|value| value.to_bits()));
                }
                // WGSL's matrices go column by column.
                _ => words.extend((0..d * d).map(|entry| state.strain[id][entry % d][entry / d].to_bits())),
            }
        }
        words
    }

    /// The inverse of `pack`.
    pub fn unpack(&self, buffer: Buffer, words: &[u32], state: &mut State) {
        let records = words.chunks_exact(self.stride(buffer));
        if self.dimensions == 2 {
            unpack::<2>(buffer, records, state)
        } else {
            unpack::<3>(buffer, records, state)
        }
    }
}

/// The first `N` vectors of a record.
#[inline(always)]
fn vectors<const D: usize, const N: usize>(record: &[u32]) -> [[u32; 3]; N] {
    let mut vectors = [[0; 3]; N];
    for field in 0..N {
        vectors[field][..D].copy_from_slice(&record[field * D.next_power_of_two()..][..D]);
    }
    vectors
}

/// Every row of the history waits for this, so the dimensions are a constant.
fn unpack<const D: usize>(buffer: Buffer, records: std::slice::ChunksExact<u32>, state: &mut State) {
    match buffer {
        Buffer::Motion => {
            state.motion = records.map(|record| bytemuck::cast(vectors::<D, 3>(record))).collect()
        }
        Buffer::Push => state.push = records.map(|record| bytemuck::cast(vectors::<D, 2>(record))).collect(),
        Buffer::Material => {
            state.material = records
                .clone()
                .filter_map(|record| record.first_chunk::<4>())
                .map(|words| bytemuck::cast(*words))
                .collect();
            state.polymer = records
                .filter_map(|record| record[4..].first_chunk::<6>())
                .map(|words| bytemuck::cast(*words))
                .collect();
        }
        _ => {
            let rows = |record: &[u32]| {
                let mut rows = [[0.0; 3]; 3];
                for entry in 0..D * D {
                    rows[entry % D][entry / D] = f32::from_bits(record[entry]);
                }
                rows
            };
            state.strain = records.map(rows).collect();
        }
    }
}
