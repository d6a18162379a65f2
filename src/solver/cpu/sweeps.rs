//! Hands the two sweeps, and the walls' stress between them, to the threads.

use super::Cpu;
use super::dispatch::dispatch;
use super::kinematics::Responses;
use super::momentum::{self, Stresses};
use super::optional::StressExtras;
use super::reactions::Wetted;
use super::resort::Shuffle;
use super::shares::{extremes_of, memory_shares, optional_shares, shares};
use super::specialise;
use super::task::{Pass, Sweep, Task};
use super::walls::StressedFluid;
use crate::parallel;
use crate::solver::host::step::{Extremes, Tick};
use rayon::prelude::*;

impl<const D: usize> Cpu<D> {
    /// If several processes share the run, the packs at the edge go first, so that their results travel during the rest.
    pub(super) fn first_sweep(&mut self, tick: Tick, shuffle: &Shuffle) -> Extremes {
        let model = self.model.clone();
        let Some(share) = &model.share else { return self.first_pass(tick, shuffle, Pass::Rest) };
        self.border.survey(&model.space, share, &self.places, &self.fluid, self.count, &mut self.tasks);
        let edge = self.first_pass(tick, shuffle, Pass::Edge);
        self.post_stresses(share);
        let rest = self.first_pass(tick, shuffle, Pass::Rest);
        self.collect_stresses(share);
        edge.merged(rest)
    }

    pub(super) fn second_sweep(&mut self, tick: Tick) -> Extremes {
        let model = self.model.clone();
        if specialise::has_default_recipe(&model.constants) {
            self.quirks.resize(self.stresses.len(), 0);
            parallel::update(&mut self.quirks, 256, |pack, own| {
                *own = momentum::quirks(&self.stresses[pack])
            });
        }
        let Some(share) = &model.share else { return self.second_pass(tick, Pass::Rest) };
        let edge = self.second_pass(tick, Pass::Edge);
        self.post_particles(share);
        let rest = self.second_pass(tick, Pass::Rest);
        self.collect_particles(share);
        edge.merged(rest)
    }

    /// A task finds its fluid neighbours in its first pass, so that they are still in the cache.
    fn first_pass(&mut self, tick: Tick, shuffle: &Shuffle, pass: Pass) -> Extremes {
        let (model, cells, motion, walls) = (&self.model, &self.cells, &self.fluid.motion, &self.walls);
        let (level, places, count, extras) = (self.level, &self.places, self.count, &self.extras);
        let screens = &self.screens;
        let sweep = &Sweep { model, places, count, tick, pass, cells, motion, walls, screens, extras };
        let memories = memory_shares(places, &mut self.fluid.memory);
        let stress_extras =
            optional_shares(&mut self.stress_extras, places.stress_extras.width, self.tasks.len());
        let outputs = (shares(&mut self.pushes), shares(&mut self.stresses), stress_extras);
        let unsorted = if model.share.is_some() { &[] } else { &self.spare.memory[..] };
        extremes_of(
            (&mut self.tasks, memories, outputs),
            |(task, memories, (pushes, stresses, stress_extras))| {
                model.comm.progress();
                if (pass == Pass::Edge) == (task.edge != 0) {
                    dispatch!(level, simd => task.find_fluid(simd, sweep));
                }
                let responses = Responses { memories, pushes, stresses, stress_extras };
                dispatch!(level, simd => task.kinematics(simd, sweep, shuffle, unsorted, responses))
            },
        )
    }

    pub(super) fn extrapolate(&mut self, tick: Tick) {
        let Self { model, cells, stresses, extras, screens, walls, level, .. } = self;
        let fluid = &StressedFluid {
            model,
            time: tick.time,
            cells,
            motion: &self.fluid.motion,
            stresses,
            stress_extras: StressExtras { columns: &self.stress_extras, offsets: self.places.stress_extras },
            extras,
            screens,
        };
        let relative_densities = optional_shares(
            &mut self.wall_stresses.relative_densities,
            1,
            walls.packs.len().div_ceil(Task::PACKS),
        );
        let outputs = (shares(&mut self.wall_stresses.packs), relative_densities);
        outputs.into_par_iter().enumerate().for_each(|(index, (output, densities))| {
            dispatch!(*level, simd => walls.extrapolate(simd, fluid, index * Task::PACKS, output, densities));
        });
    }

    fn second_pass(&mut self, tick: Tick, pass: Pass) -> Extremes {
        let Self { model, places, cells, walls, screens, extras, level, count, .. } = self;
        let (motion, count) = (&self.fluid.motion, *count);
        let sweep = &Sweep { model, places, count, tick, pass, cells, motion, walls, screens, extras };
        let stresses = &Stresses {
            packs: &self.stresses,
            extras: StressExtras { columns: &self.stress_extras, offsets: places.stress_extras },
            quirks: &self.quirks,
            wall_stresses: &self.wall_stresses,
        };
        let memories = memory_shares(places, &mut self.fluid.memory);
        extremes_of((&self.tasks, memories, shares(&mut self.pushes)), |(task, memories, pushes)| {
            model.comm.progress();
            dispatch!(*level, simd => task.momentum(simd, sweep, stresses, memories, pushes))
        })
    }

    pub(super) fn wetted(&self) -> Wetted<'_, D> {
        let Self { model, walls, wall_stresses, cells, extras, screens, quirks, .. } = self;
        let stresses = Stresses {
            packs: &self.stresses,
            extras: StressExtras { columns: &self.stress_extras, offsets: self.places.stress_extras },
            quirks,
            wall_stresses,
        };
        Wetted { model, walls, cells, motion: &self.fluid.motion, stresses, extras, screens }
    }
}
