//! Hands the threads the phases that come before the sweeps: particles move, new ones join, and all find their places.

use super::Cpu;
use super::block::Block;
use super::dispatch::dispatch;
use super::drift::{self, Drift};
use super::ghosts;
use super::lanes::{Column, PACK};
use super::resort::{Crossing, NOWHERE, Shuffle};
use super::shares::{extremes_of, memory_shares, shares};
use super::store::Packs;
use super::task::Task;
use crate::solver::decomposition::transfer::pool;
use crate::solver::host::buffers::Exchange;
use crate::solver::host::step::{Extremes, Tick};
use crate::solver::space::subdomain::STALE;
use crate::solver::state::fields::State;
use bytemuck::cast_slice;
use rayon::prelude::*;

impl<const D: usize> Cpu<D> {
    pub(super) fn drift(&mut self, tick: Tick, exchange: &Exchange) -> Extremes {
        let (level, model, walls) = (self.level, &*self.model, &self.walls);
        let (places, count, Packs { motion, memory }) = (&self.places, self.count, &mut self.fluid);
        let packs = (
            &self.tasks,
            &mut self.crossings,
            shares(motion),
            memory_shares(places, memory),
            shares(&mut self.pushes),
        );
        extremes_of(packs, |(task, crossings, motion, memory, pushes)| {
            crossings.clear();
            let drift = Drift {
                model,
                places,
                count,
                tick,
                exchange,
                targets: &self.targets,
                walls,
                bodies: &self.bodies,
                task,
                crossings,
                extremes: Extremes::default(),
            };
            drift.all(level, motion, memory, pushes)
        })
    }

    /// Puts new particles in packs after the last, from which the sort will take them.
    pub(super) fn admit(&mut self, tick: &Tick, exchange: &Exchange) -> Vec<Crossing> {
        let (model, places, first) = (&*self.model, &self.places, self.fluid.motion.len());
        let stored = |slot| self.fluid.state(&model.constants, places, &self.pushes, slot..slot + 1).get(0);
        let mut state = State::of(&model.constants, exchange.newcomers(model, tick, stored).into_iter());
        if model.share.is_some() && exchange.has_births() {
            state = pool(&model.comm, &model.constants, &state, 0..state.len());
            state.ghost = state.position.iter().map(|at| if model.owns(*at) { 0.0 } else { STALE }).collect();
        }
        self.fluid.append(places, &state, &Vec::from_iter(0..state.len() as u32));
        let Packs { motion, memory } = &mut self.fluid;
        for (motion, memory) in
            motion[first..].iter_mut().zip(memory[first * places.width..].chunks(places.width))
        {
            dispatch!(self.level, simd => for block in Block::all(simd) {
                drift::show(&model.space, places, block, motion, memory);
            });
        }
        let arrival = |index: usize| Crossing {
            slot: (first * PACK + index) as u32,
            id: state.id[index],
            left: NOWHERE,
            entered: model.space.cell(state.position[index]),
        };
        (0..state.len()).map(arrival).collect()
    }

    /// Lists each block's wall particles.
    pub(super) fn find_walls(&mut self) {
        self.walls.dry();
        let (level, space, motion, walls) =
            (self.level, &self.model.space, &self.fluid.motion[..], &self.walls);
        self.tasks
            .par_iter_mut()
            .for_each(|task| dispatch!(level, simd => task.find_walls(simd, space, motion, walls)));
    }

    pub(super) fn find_screens(&mut self) {
        let (level, space, motion, walls) =
            (self.level, &self.model.space, &self.fluid.motion[..], &self.walls);
        (&self.tasks, shares(&mut self.screens)).into_par_iter().for_each(|(task, screens)| {
            dispatch!(level, simd => task.screen(simd, space, motion, walls, screens));
        });
    }

    /// Sorts the motion packs. Unless there are ghosts, it leaves the memory packs in the spare for the first sweep to sort.
    pub(super) fn sort(&mut self, arrivals: Vec<Crossing>) -> Shuffle {
        let id_at = |slot| self.fluid.id(&self.places, slot);
        let mut crossings = self.crossings.concat();
        crossings.extend(arrivals);
        let shuffle = Shuffle::new(crossings, &mut self.cells, id_at, self.count as u32);
        std::mem::swap(&mut self.fluid, &mut self.spare);
        self.resize(shuffle.count());
        let reorder = |(new, width): ghosts::Table, old: &[Column]| {
            (&self.tasks, new.par_chunks_mut(Task::PACKS * width)).into_par_iter().for_each(|(task, columns)| {
                let mut stretch = shuffle.stretch_at(task.first);
                dispatch!(self.level, simd => for (number, pack) in (task.first..).zip(columns.chunks_mut(width)) {
                    shuffle.sources(number, &mut stretch).copy(simd, old, pack);
                });
            });
        };
        reorder(ghosts::table(&mut self.fluid.motion), cast_slice(&self.spare.motion));
        if self.model.share.is_some() {
            reorder((&mut self.fluid.memory, self.places.width), &self.spare.memory);
        }
        self.extras.gather(&self.model, &self.places, &shuffle, [&self.fluid, &self.spare]);
        shuffle
    }
}
