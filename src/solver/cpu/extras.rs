//! What the sweeps read of neighbours only in some scenes: rings, fluids, and the optional members of `Moving`.

use super::block::{Block, Reader};
use super::lanes::{Column, Lanes, PACK};
use super::optional::Offsets;
use super::pack::Positions;
use super::resort::Shuffle;
use super::store::{Packs, Places};
use crate::parallel;
use crate::physics::algebra::Real;
use crate::physics::constants::{Constants, SUPPORT};
use crate::physics::ring::Side;
use crate::physics::terms::{MOVING_OPTIONAL, Moving};
use crate::solver::model::Model;
use fearless_simd::prelude::*;

/// The fewest columns that are worth handing to another thread.
const GRAIN: usize = 256;

/// Fields that neighbours read, in order of slot. Each is empty unless the scene needs it.
#[derive(Default)]
pub struct Extras<const D: usize> {
    /// The areas of rings' sections.
    pub areas: Vec<Column>,
    fields: Vec<Column>,
    offsets: Offsets,
    fluids: Vec<Column>,
}

impl<const D: usize> Extras<D> {
    /// `sorted` has its motion packs in order, and `unsorted` holds the memory packs.
    pub fn gather(
        &mut self,
        model: &Model,
        places: &Places,
        shuffle: &Shuffle,
        [sorted, unsorted]: [&Packs<D>; 2],
    ) {
        let Model { constants, space, .. } = model;
        self.offsets = Offsets::new(MOVING_OPTIONAL, constants, D);
        if !constants.weighs() && self.offsets.width == 0 {
            return;
        }
        let slots: Vec<u32> = shuffle.old_slots().collect();
        let column = |pack: usize, place: usize| {
            Column(std::array::from_fn(|lane| {
                let old = slots[(pack * PACK + lane).min(slots.len() - 1)] as usize;
                unsorted.memory[old / PACK * places.width + place].0[old % PACK]
            }))
        };
        let packs = sorted.motion.len();
        if constants.facts.axisymmetric {
            let areas = |pack: usize| {
                let (masses, quanta) =
                    (column(pack, places.of.ring_volume).0, sorted.motion[pack].position[0].0);
                Column(std::array::from_fn(|lane| {
                    masses[lane] / (quanta[lane] as f32 * space.quantum.x as f32)
                }))
            };
            self.areas.resize(packs, Column::ZERO);
            parallel::update(&mut self.areas, GRAIN, |pack, own| *own = areas(pack));
        }
        let read = MOVING_OPTIONAL.iter().enumerate().filter(|(_, member)| (member.is_read)(constants));
        let sources: Vec<usize> = read
            .flat_map(|(number, member)| {
                (0..member.parts(D)).map(move |part| places.read_fields.at(0, number, part))
            })
            .collect();
        self.fields.resize(packs * sources.len(), Column::ZERO);
        parallel::update(&mut self.fields, GRAIN, |place, field| {
            *field = column(place / sources.len(), sources[place % sources.len()])
        });
        if constants.facts.mixed {
            self.fluids.resize(packs, Column::ZERO);
            parallel::update(&mut self.fluids, GRAIN, |pack, own| *own = column(pack, places.of.fluid));
        }
    }

    #[inline(always)]
    pub fn fluid(&self, slot: usize) -> usize {
        self.fluids.get(slot / PACK).map_or(0, |column| column.0[slot % PACK] as usize)
    }

    /// The first fluid among a block's `waiting` lanes, and the block as it is for that fluid. Takes its lanes from those.
    #[inline(always)]
    pub fn next_fluid<S: Simd>(&self, pack: usize, block: Block<S>, waiting: &mut u64) -> (usize, Block<S>) {
        let Some(column) = self.fluids.get(pack) else {
            *waiting = 0;
            return (0, block);
        };
        let fluid = column.0[block.first + waiting.trailing_zeros() as usize];
        let foreign = block.read(column).0.simd_ne(fluid).to_bitmask();
        *waiting &= foreign;
        (fluid as usize, Block { foreign, ..block })
    }

    #[inline(always)]
    pub fn complete<S: Simd>(
        &self,
        constants: &Constants,
        mut moving: Moving<Lanes<S>, D>,
        pack: usize,
        from: impl Reader<S>,
    ) -> Moving<Lanes<S>, D> {
        if constants.has_rings::<D>() {
            moving.ring.area = from.read(&self.areas[pack]);
        }
        moving.with_optional(
            constants,
            #[inline(always)]
            |member, part| from.read(&self.fields[self.offsets.at(pack, member, part)]),
        )
    }
}

/// A block's distances from the axis, and the sides on which it has neighbours.
#[inline(always)]
pub fn radii<S: Simd, const D: usize>(
    model: &Model,
    positions: &Positions<D>,
    block: Block<S>,
) -> (Lanes<S>, &'static [Side]) {
    let quanta = S::i32s::from_slice(block.simd, &positions[0].0[block.lanes()]);
    let radii = Lanes(quanta.to_float()) * model.space.quantum.x;
    let is_near_axis = model.constants.has_rings::<D>() && !(-radii).all_below(-SUPPORT);
    (if model.constants.has_rings::<D>() { radii } else { radii.constant(1.0) }, Side::all(is_near_axis))
}
