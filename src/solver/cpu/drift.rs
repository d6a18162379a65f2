//! Kicks and drifts the fluid, guards it against walls, and notes who has changed cell.

use super::lanes::{Column, Lanes, PACK};
use super::pack::{Block, MemoryPack, MotionPack, PushPack, Reader, lane_of, locate, set_lane, widen_vector};
use super::resort::Crossing;
use super::search::paged;
use super::walls::Walls;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::physics::guard::{Contact, GUARD_REACH, guard};
use crate::solver::model::Model;
use crate::solver::space::{CELL_BITS, FARTHEST, Space};
use crate::solver::step::{Extremes, Quantity, Tick};
use fearless_simd::prelude::*;

/// One thread's drift.
pub struct Drift<'a, const D: usize> {
    pub model: &'a Model,
    pub tick: Tick,
    /// As they were in the last step.
    pub walls: &'a Walls<D>,
    pub crossings: &'a mut Vec<Crossing>,
    pub extremes: Extremes,
}

impl<const D: usize> Drift<'_, D> {
    /// Moves the pack whose first slot is `first`.
    #[inline(always)]
    pub fn pack<S: Simd>(
        &mut self,
        simd: S,
        first: usize,
        (motion, memory, push): (&mut MotionPack<D>, &mut MemoryPack<D>, &PushPack<D>),
        is_near_wall: bool,
    ) {
        let (space, before) = (&self.model.space, motion.position);
        let dt = Lanes::splat(simd, self.tick.dt as f32);
        for block in Block::all(simd) {
            let velocity = block.vector(&motion.velocity);
            let velocity =
                velocity.plus_scaled(block.vector(&push.acceleration), dt.constant(self.tick.kick));
            block.write_vector(&mut motion.velocity, velocity);
            let excess = block.read(&memory.excess);
            block.write(&mut motion.dilation, -excess / (excess + 1.0));
            block.write(&mut motion.knot, block.read(&memory.knot));
            displace(space, block, motion, memory, (velocity + block.vector(&push.shift)) * dt);
        }
        if is_near_wall {
            let pushed = self.guard(motion);
            for block in Block::all(simd) {
                displace(space, block, motion, memory, block.vector(&pushed));
            }
        }

        let mut doubtful = 0;
        for block in Block::all(simd) {
            for a in 0..D {
                let old = S::i32s::from_slice(simd, &before[a].0[block.lanes()]);
                let new = S::i32s::from_slice(simd, &motion.position[a].0[block.lanes()]);
                block.write(&mut motion.paged[a], paged(new, space.quantum[a]));
                let is_lost = new.simd_lt(-FARTHEST) | new.simd_ge(FARTHEST);
                doubtful |= (((old ^ new) >> CELL_BITS[a]).simd_ne(0) | is_lost).to_bitmask() << block.first;
            }
        }
        doubtful &= (1 << PACK.min(self.model.fluid_count - first)) - 1;
        while doubtful != 0 {
            let lane = doubtful.trailing_zeros() as usize;
            doubtful &= doubtful - 1;
            let (id, position) = (memory.id.0[lane], lane_of(&motion.position, lane));
            let is_in_range = position.iter().all(|quanta| (-FARTHEST..FARTHEST).contains(quanta));
            self.extremes.require(is_in_range, id as usize, Quantity::Position);
            let (left, entered) = (space.cell(lane_of(&before, lane)), space.cell(position));
            if left != entered {
                self.crossings.push(Crossing { slot: (first + lane) as u32, id, left, entered });
            }
        }
    }

    /// Stops motion into walls, and returns each particle's way out of them.
    fn guard(&self, motion: &mut MotionPack<D>) -> [Column; D] {
        let Model { space, constants, .. } = self.model;
        let reach = SUPPORT.min(GUARD_REACH * constants.spacing);
        let (mut pushed, mut contacts) = ([Column::ZERO; D], Vec::new());
        for lane in 0..PACK {
            let position = lane_of(&motion.position, lane);
            contacts.clear();
            for slot in self.walls.grid.cells.candidates(&space.around_point(position, reach)) {
                let (pack, other) = locate(&self.walls.packs, slot);
                let separation = space.separation::<D>(&position, &lane_of::<_, D, 3>(&pack.position, other));
                if separation.dot(separation) < reach * reach {
                    let radius = pack.guard_radius.0[other].into();
                    contacts.push(Contact { separation, wall: pack.widen(other), radius });
                }
            }
            let mut velocity = widen_vector(&motion.velocity, lane);
            set_lane(&mut pushed, lane, &guard(constants, &contacts, &mut velocity, self.tick.dt).narrow());
            set_lane(&mut motion.velocity, lane, &velocity.narrow());
        }
        pushed
    }
}

#[inline(always)]
fn displace<S: Simd, const D: usize>(
    space: &Space,
    block: Block<S>,
    motion: &mut MotionPack<D>,
    memory: &mut MemoryPack<D>,
    displacement: Vector<Lanes<S>, D>,
) {
    for a in 0..D {
        // The clamp keeps a blown-up velocity from overflowing; it is reported all the same.
        let quanta = (displacement.0[a] * space.quantum[a].recip()).at_least(-2e9).at_most(2e9);
        let moved = block.read(&memory.carry[a]) + quanta;
        let whole: S::i32s = moved.0.to_int();
        block.write(&mut memory.carry[a], moved - Lanes(whole.to_float()));
        let positions = &mut motion.position[a].0[block.lanes()];
        S::i32s::from_slice(block.simd, positions).saturating_add(whole).store_slice(positions);
        if space.period[a] > 0 {
            positions.iter_mut().for_each(|position| *position = space.wrap(*position, a));
        }
    }
}
