//! The fluid's packs, filled from a state and read back into one.
//!
//! What neighbours read, and what the sweeps make anew, has a pack of its own. Every other field of
//! `fields.rs` that the run has gets columns in the memory pack, which the sort moves as a whole.

use super::block::{Block, Reader};
use super::lanes::{Column, Lanes, PACK};
use super::optional::Offsets;
use super::pack::{MotionPack, PushPack, columns, lane_of, packed_ids};
use crate::physics::algebra::{Matrix, Vector};
use crate::physics::constants::Constants;
use crate::physics::material::rheology::PolymerStates;
use crate::physics::terms::response::Memory;
use crate::physics::terms::{MOVING_OPTIONAL, STRESSED_OPTIONAL};
use crate::solver::state::fields::{FIELDS, PerField, State};
use crate::solver::state::schema::order_by_id;
use bytemuck::Zeroable;
use fearless_simd::Simd;

const ELSEWHERE: [&str; 4] = ["position", "velocity", "acceleration", "shift"];
/// The place of a field that the memory pack does not hold.
const ABSENT: usize = usize::MAX;

/// Where each field begins among a memory pack's columns. The first column holds the bits of the ids.
#[derive(Clone, Copy)]
pub struct Places {
    pub of: PerField<usize>,
    pub width: usize,
    /// Where the optional members of `Moving` lie in a memory pack.
    pub read_fields: Offsets,
    /// Where those of `Stressed` lie in columns of their own.
    pub stress_extras: Offsets,
}

impl Places {
    pub fn new(constants: &Constants, dimensions: usize) -> Self {
        let mut width = 1;
        let of = PerField::from_fn(|field| {
            if ELSEWHERE.contains(&field.name) || !field.exists(constants) {
                return ABSENT;
            }
            let first = width;
            width += field.kind.kept(dimensions).len();
            first
        });
        let place = |name| {
            FIELDS.iter().position(|field| field.name == name).map_or(ABSENT, |field| of.listed()[field])
        };
        let read_fields = Offsets::among(MOVING_OPTIONAL, width, |member| place(member.name));
        Self { of, width, read_fields, stress_extras: Offsets::new(STRESSED_OPTIONAL, constants, dimensions) }
    }
}

/// The columns of one memory pack.
pub trait MemoryPack {
    fn id(&self, lane: usize) -> u32;
    fn vector<const N: usize>(&mut self, place: usize) -> &mut [Column; N];
    fn matrix<const D: usize>(&mut self, place: usize) -> &mut [[Column; D]; D];
}

impl MemoryPack for [Column] {
    #[inline(always)]
    fn id(&self, lane: usize) -> u32 {
        self[0].0[lane].to_bits()
    }

    #[inline(always)]
    fn vector<const N: usize>(&mut self, place: usize) -> &mut [Column; N] {
        &mut self[place..].as_chunks_mut().0[0]
    }

    #[inline(always)]
    fn matrix<const D: usize>(&mut self, place: usize) -> &mut [[Column; D]; D] {
        &mut self[place..].as_chunks_mut().0.as_chunks_mut().0[0]
    }
}

#[inline(always)]
pub fn recall<S: Simd, const D: usize>(
    block: Block<S>,
    places: &Places,
    pack: &mut [Column],
) -> Memory<Lanes<S>, D> {
    let at = &places.of;
    Memory {
        excess: block.read(&pack[at.excess]),
        knot: block.read(&pack[at.knot]),
        work: block.read(&pack[at.work]),
        strain: block.matrix(pack.matrix(at.strain)),
    }
}

#[inline(always)]
pub fn remember<S: Simd, const D: usize>(
    block: Block<S>,
    places: &Places,
    pack: &mut [Column],
    memory: &Memory<Lanes<S>, D>,
) {
    let at = &places.of;
    block.write(&mut pack[at.excess], memory.excess);
    block.write(&mut pack[at.knot], memory.knot);
    block.write(&mut pack[at.work], memory.work);
    block.write_matrix(pack.matrix(at.strain), memory.strain);
}

/// A block's modes, in the columns of a memory pack from `first` on.
pub struct PackedPolymers<'a, S: Simd> {
    pub block: Block<S>,
    pub pack: &'a mut [Column],
    pub first: usize,
}

impl<S: Simd> PolymerStates<Lanes<S>> for PackedPolymers<'_, S> {
    #[inline(always)]
    fn get(&mut self, mode: usize) -> Matrix<Lanes<S>, 3> {
        Matrix::from_symmetric(self.block.vector(self.pack.vector(self.first + 6 * mode)).0)
    }

    #[inline(always)]
    fn set(&mut self, mode: usize, state: Matrix<Lanes<S>, 3>) {
        self.block.write_vector(self.pack.vector(self.first + 6 * mode), Vector(state.to_symmetric()));
    }
}

/// What the sort moves.
#[derive(Clone, Default)]
pub struct Packs<const D: usize> {
    pub motion: Vec<MotionPack<D>>,
    pub memory: Vec<Column>,
}

impl<const D: usize> Packs<D> {
    pub fn resize(&mut self, places: &Places, packs: usize) {
        self.motion.resize(packs, Zeroable::zeroed());
        self.memory.resize(packs * places.width, Column::ZERO);
    }

    #[inline]
    pub fn id(&self, places: &Places, slot: usize) -> u32 {
        self.memory[slot / PACK * places.width..].id(slot % PACK)
    }

    /// Adds new packs for these particles of a state. What follows from their fields is left to `show`.
    pub fn append(&mut self, places: &Places, state: &State, order: &[u32]) {
        for indices in order.chunks(PACK).map(packed_ids) {
            self.motion.push(MotionPack {
                position: columns(|lane| state.position[indices[lane]]),
                velocity: columns(|lane| state.velocity[indices[lane]]),
                ..Zeroable::zeroed()
            });
            self.memory.push(Column(indices.map(|index| f32::from_bits(state.id[index]))));
            for ((field, values), _) in state.words().zip(places.of.listed()).filter(|(_, at)| *at != ABSENT)
            {
                let words = field.kind.words();
                let column = |part| Column(indices.map(|index| f32::from_bits(values[index * words + part])));
                self.memory.extend(field.kind.kept(D).iter().map(column));
            }
        }
    }

    /// The inverse of `append`, for the particles in these slots.
    pub fn state(
        &self,
        constants: &Constants,
        places: &Places,
        pushes: &[PushPack<D>],
        slots: impl Iterator<Item = usize>,
    ) -> State {
        let (ids, slots) = order_by_id(slots.map(|slot| (self.id(places, slot), slot as u32)));
        let mut state = State::fresh(constants, ids);
        let lanes = slots.iter().map(|slot| (*slot as usize / PACK, *slot as usize % PACK));
        for (index, (pack, lane)) in lanes.clone().enumerate() {
            state.position[index] = lane_of(&self.motion[pack].position, lane);
            state.velocity[index] = lane_of(&self.motion[pack].velocity, lane);
            state.acceleration[index] = lane_of(&pushes[pack].acceleration, lane);
            state.shift[index] = lane_of(&pushes[pack].shift, lane);
        }
        for ((field, values), first) in
            state.words_mut().zip(places.of.listed()).filter(|(_, at)| *at != ABSENT)
        {
            let kept = field.kind.kept(D);
            for (value, (pack, lane)) in values.chunks_mut(field.kind.words()).zip(lanes.clone()) {
                let own = &self.memory[pack * places.width + first..];
                own.iter().zip(kept).for_each(|(column, part)| value[*part] = column.0[lane].to_bits());
            }
        }
        state
    }
}

pub fn pushes<const D: usize>(state: &State, order: &[u32]) -> Vec<PushPack<D>> {
    let pack = |indices: [usize; PACK]| PushPack {
        acceleration: columns(|lane| state.acceleration[indices[lane]]),
        shift: columns(|lane| state.shift[indices[lane]]),
    };
    order.chunks(PACK).map(packed_ids).map(pack).collect()
}
