//! The packs that a thread takes at a time, their lists of neighbours, and the blocks that a sweep visits.

use super::block::{Block, Neighbour};
use super::extras::Extras;
use super::grid::Cells;
use super::lanes::{Lanes, PACK};
use super::pack::{MotionPack, locate};
use super::screens::ScreenPack;
use super::search::{List, Lists, Points};
use super::store::Places;
use super::walls::Walls;
use crate::physics::ring::Side;
use crate::physics::screen::{Screen, Screening};
use crate::solver::host::step::Tick;
use crate::solver::model::Model;
use crate::solver::space::Space;
use fearless_simd::prelude::*;

/// What every sweep reads.
#[derive(Clone, Copy)]
pub struct Sweep<'a, const D: usize> {
    pub model: &'a Model,
    pub places: &'a Places,
    /// The count of fluid particles.
    pub count: usize,
    pub tick: Tick,
    pub pass: Pass,
    pub cells: &'a Cells,
    pub motion: &'a [MotionPack<D>],
    pub walls: &'a Walls<D>,
    /// Empty in a scene without thin walls.
    pub screens: &'a [ScreenPack<D>],
    pub extras: &'a Extras<D>,
}

/// The packs that one thread takes at a time, and their lists of neighbours.
#[derive(Default)]
pub struct Task {
    /// The number of its first pack.
    pub first: usize,
    lists: Lists,
    /// Each block's fluid neighbours and wall neighbours, in `lists`.
    blocks: Vec<[List; 2]>,
    /// For each pack, a bit for each particle that is a ghost.
    pub ghosts: [u16; Task::PACKS],
    /// A bit for each pack that holds another process's ghosts.
    pub edge: u32,
}

/// The packs that a pass of a sweep takes. Those at the edge go first, so that their results travel during the rest.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Edge,
    Rest,
}

/// The particles of one fluid in a block.
pub struct Part<'a, S: Simd> {
    /// The number of the pack, within the task.
    pub index: usize,
    pub block: Block<S>,
    pub fluid: usize,
    pub near_fluid: &'a [u32],
    pub near_walls: &'a [u32],
    /// The numbers of the packs that hold `near_fluid`.
    pub near_packs: &'a [u32],
}

/// Where a block stands, and what it can see from there.
#[derive(Clone, Copy)]
pub struct Surroundings<'a, S: Simd, const D: usize> {
    pub points: &'a Points<S, D>,
    pub screen: &'a Screen<Lanes<S>, D>,
    /// The sides of the axis on which it has neighbours.
    pub sides: &'a [Side],
}

/// Each block of a pass, once for each fluid that it holds. Ghosts are left out.
pub struct Parts<'a, S: Simd, const D: usize> {
    simd: S,
    task: &'a Task,
    extras: &'a Extras<D>,
    /// A bit for each of the pass's.
    packs: u32,
    /// The number of the next block, and the lanes that are left of the one before.
    next: usize,
    waiting: u64,
}

impl<'a, S: Simd, const D: usize> Iterator for Parts<'a, S, D> {
    type Item = Part<'a, S>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let Self { simd, task, extras, packs, .. } = *self;
        while self.waiting == 0 {
            task.blocks.get(self.next)?;
            let (index, block) = Block::numbered(simd, self.next);
            self.waiting = if packs >> index & 1 == 1 { block.among(!task.ghosts[index]) } else { 0 };
            self.next += 1;
        }
        let ([fluid, walls], (index, block)) =
            (&task.blocks[self.next - 1], Block::numbered(simd, self.next - 1));
        let (near_fluid, near_walls, near_packs) =
            (task.lists.get(fluid), task.lists.get(walls), task.lists.packs(fluid));
        let (fluid, mut block) = extras.next_fluid(task.first + index, block, &mut self.waiting);
        block.foreign |= block.among(task.ghosts[index]);
        Some(Part { index, block, fluid, near_fluid, near_walls, near_packs })
    }
}

impl Task {
    pub const PACKS: usize = 32;

    /// Adds or drops tasks, so that they cover this many packs.
    pub fn cover(tasks: &mut Vec<Self>, packs: usize) {
        tasks.resize_with(packs.div_ceil(Self::PACKS), Self::default);
        tasks.iter_mut().enumerate().for_each(|(number, task)| task.first = number * Self::PACKS);
    }

    /// The slots of each block's fluid neighbours.
    #[cfg(test)]
    pub fn lists(&self) -> impl Iterator<Item = &[u32]> {
        self.blocks.iter().map(|[fluid, _]| self.lists.get(fluid))
    }

    /// The wall particles that a block had in its support at the last step, if there was one.
    #[inline(always)]
    pub fn walls_near<S: Simd>(&self, index: usize, block: Block<S>) -> Option<&[u32]> {
        let [_, walls] = self.blocks.get((index * PACK + block.first) / Lanes::<S>::COUNT)?;
        Some(self.lists.get(walls))
    }

    /// Starts the lists that both sweeps use, with the wall particles. Those that it finds are wet.
    #[inline(always)]
    pub fn find_walls<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        space: &Space,
        motion: &[MotionPack<D>],
        walls: &Walls<D>,
    ) {
        self.lists.clear();
        self.blocks.clear();
        for pack in motion[self.first..].iter().take(Self::PACKS) {
            for block in Block::all(simd) {
                let mut solid = List::default();
                if !walls.packs.is_empty() {
                    let points = Points::load(space, &pack.position, block);
                    solid = self.lists.search(space, &points, &walls.grid.cells, &walls.packs);
                    walls.wet(self.lists.packs(&solid));
                }
                self.blocks.push([List::default(), solid]);
            }
        }
    }

    /// Completes the lists.
    #[inline(always)]
    pub fn find_fluid<S: Simd, const D: usize>(&mut self, simd: S, sweep: &Sweep<D>) {
        let Sweep { model, cells, motion, .. } = *sweep;
        for (number, [fluid, _]) in self.blocks.iter_mut().enumerate() {
            let (index, block) = Block::numbered(simd, number);
            if block.among(!self.ghosts[index]) != 0 {
                let points = Points::load(&model.space, &motion[self.first + index].position, block);
                *fluid = self.lists.search(&model.space, &points, cells, motion);
            }
        }
    }

    /// Follows `find_walls`.
    #[inline(always)]
    pub fn screen<S: Simd, const D: usize>(
        &self,
        simd: S,
        space: &Space,
        motion: &[MotionPack<D>],
        walls: &Walls<D>,
        screens: &mut [ScreenPack<D>],
    ) {
        for (index, [_, near_walls]) in self.blocks.iter().enumerate() {
            let (index, block) = Block::numbered(simd, index);
            let points = Points::load(space, &motion[self.first + index].position, block);
            let mut search = Screening::new(Lanes::splat(simd, 0.0));
            for &slot in self.lists.get(near_walls) {
                let (pack, lane) = locate(&walls.packs, slot as usize);
                if pack.share.0[lane] == 0.0 {
                    search.add_skin(&pack.wall(Neighbour { simd, lane }), points.separation(pack, lane));
                }
            }
            block.write_vector(&mut screens[index].0, search.screen().0);
        }
    }

    #[inline(always)]
    pub fn parts<'a, S: Simd, const D: usize>(&'a self, simd: S, sweep: &Sweep<'a, D>) -> Parts<'a, S, D> {
        let packs = if sweep.pass == Pass::Edge { self.edge } else { !self.edge };
        Parts { simd, task: self, extras: sweep.extras, packs, next: 0, waiting: 0 }
    }
}
