//! The loops over neighbours, for one task's packs.

use super::block::{Block, Neighbour, Reader};
use super::buffers::buffered;
use super::extras::{Extras, radii};
use super::grid::Cells;
use super::lanes::{Column, Lanes, PACK};
use super::pack::{MotionPack, PushPack, StressPack, lane_of, locate, prefetch, prefetch_columns};
use super::resort::Shuffle;
use super::screens::{ScreenPack, screens_of};
use super::search::{Lists, Points};
use super::specialise::specialised;
use super::store::{MemoryPack, PackedPolymers, Places, recall, remember};
use super::walls::{Backings, Walls};
use crate::physics::algebra::{Real, Vector};
use crate::physics::kinematics::Kinematics;
use crate::physics::mixture::Meeting;
use crate::physics::mls::Fit;
use crate::physics::momentum::Momentum;
use crate::physics::rheology::sound_speed;
use crate::physics::ring::Side;
use crate::physics::screen::Screen;
use crate::physics::time_step::force_rate;
use crate::physics::tuning::tallied;
use crate::solver::model::Model;
use crate::solver::step::{EXCESS_RANGE, Extremes, LARGEST_SPEED, Quantity, Tick};
use fearless_simd::prelude::*;
use std::ops::Range;

/// What every sweep reads.
pub struct Scenery<'a, const D: usize> {
    pub model: &'a Model,
    pub places: &'a Places,
    /// Of the fluid.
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
    blocks: Vec<[Range<usize>; 2]>,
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
struct Part<'a, S: Simd> {
    /// Of the pack, within the task.
    index: usize,
    block: Block<S>,
    fluid: usize,
    near_fluid: &'a [u32],
    near_walls: &'a [u32],
}

/// Each block of a pass, once for each fluid that it holds. Ghosts are left out.
struct Parts<'a, S: Simd, const D: usize> {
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
        let (near_fluid, near_walls) = (task.lists.get(fluid), task.lists.get(walls));
        let (fluid, mut block) = extras.next_fluid(task.first + index, block, &mut self.waiting);
        block.foreign |= block.among(task.ghosts[index]);
        Some(Part { index, block, fluid, near_fluid, near_walls })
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

    /// Finds the neighbours that both sweeps use.
    #[inline(always)]
    pub fn search<S: Simd, const D: usize>(&mut self, simd: S, scenery: &Scenery<D>) {
        let Scenery { model, cells, motion, walls, .. } = *scenery;
        self.lists.clear();
        self.blocks.clear();
        for (pack, ghosts) in motion[self.first..].iter().zip(self.ghosts) {
            for block in Block::all(simd) {
                let points = Points::load(&model.space, &pack.position, block);
                let (mut fluid, mut solid) = (0..0, 0..0);
                if block.among(!ghosts) != 0 {
                    fluid = self.lists.search(&model.space, &points, cells, motion);
                }
                if !walls.packs.is_empty() {
                    solid = self.lists.search(&model.space, &points, &walls.grid.cells, &walls.packs);
                }
                self.blocks.push([fluid, solid]);
            }
        }
    }

    /// Follows `search`.
    #[inline(always)]
    pub fn screen<S: Simd, const D: usize>(
        &self,
        simd: S,
        scenery: &Scenery<D>,
        screens: &mut [ScreenPack<D>],
    ) {
        let Scenery { model, motion, walls, .. } = *scenery;
        for (index, [_, near_walls]) in self.blocks.iter().enumerate() {
            let (index, block) = Block::numbered(simd, index);
            let points = Points::load(&model.space, &motion[self.first + index].position, block);
            screens[index].find((block, &points), &walls.packs, self.lists.get(near_walls));
        }
    }

    #[inline(always)]
    fn parts<'a, S: Simd, const D: usize>(&'a self, simd: S, scenery: &Scenery<'a, D>) -> Parts<'a, S, D> {
        let packs = if scenery.pass == Pass::Edge { self.edge } else { !self.edge };
        Parts { simd, task: self, extras: scenery.extras, packs, next: 0, waiting: 0 }
    }

    /// The first sweep. It also brings any `unsorted` into order, since the pair loops hide the wait for it.
    #[inline(always)]
    pub fn kinematics<S: Simd, const D: usize>(
        &self,
        simd: S,
        scenery: &Scenery<D>,
        (shuffle, unsorted): (&Shuffle, &[Column]),
        memories: &mut [Column],
        (pushes, stresses, hoops): (&mut [PushPack<D>], &mut [StressPack<D>], &mut [Column]),
    ) -> Extremes {
        let Scenery { model, places, tick, motion, walls, screens, extras, .. } = *scenery;
        let (at, width) = (&places.of, places.width);
        let dt = Lanes::splat(simd, tick.dt as f32);
        let (tally_scale, mut sorted) = (model.tally_scale(), 0);
        let (mut extremes, mut stretch) = (Extremes::default(), shuffle.stretch_at(self.first));
        for Part { index, block, fluid, near_fluid, near_walls } in self.parts(simd, scenery) {
            let (constants, meetings) = (&model.fluids[fluid], &model.meetings[fluid]);
            let (pack, tuning) = (&motion[self.first + index], tick.tuning.of_fluid(constants));
            let (sound, mixed) = (
                tuning.sound,
                constants.has_joint_surface()
                    || constants.mixed && near_fluid.iter().any(|slot| extras.fluid(*slot as usize) != fluid),
            );
            let sources = shuffle.sources(self.first + index, &mut stretch);
            if !unsorted.is_empty() {
                sources.prefetch(unsorted, width);
            }
            prefetch_columns(memories.as_ptr(), width, index);
            prefetch(pushes, index);
            prefetch(stresses, index);
            let points = Points::load(&model.space, &pack.position, block);
            let mut own = extras.complete(constants, pack.moving(block), self.first + index, block);
            let (radius, sides) = radii(model, &pack.position, block);
            own.ring.radius = radius;
            let screen = screens_of(screens, self.first + index, block);
            let mut sums = specialised(
                simd,
                (constants, &model.space, mixed),
                (&points, &screen),
                #[inline(always)]
                |constants, positions| {
                    // Copies stay in registers, where captured values would be read again for each pair.
                    let (own, half_dt, motion) = (own, dt * 0.5, motion);
                    let mut sums = Kinematics::new(dt);
                    for &side in if constants.has_rings::<D>() { sides } else { &[Side::Near] } {
                        for &slot in near_fluid {
                            let (other, lane) = locate(motion, slot as usize);
                            let from = Neighbour { simd, lane };
                            let mut separation = positions.separation(other, from);
                            if constants.thin_walls {
                                separation =
                                    screen.parted(&screens[slot as usize / PACK].screen(from), separation);
                            }
                            let moving = extras
                                .complete(constants, other.moving(from), slot as usize / PACK, from)
                                .on(side);
                            let meeting = if constants.mixed {
                                &meetings[extras.fluid(slot as usize)]
                            } else {
                                &Meeting::ALIKE
                            };
                            sums.add_fluid(
                                constants,
                                &own,
                                (&moving, meeting),
                                side.separation(separation, radius),
                                half_dt,
                            );
                        }
                    }
                    sums
                },
            );
            for &slot in near_walls {
                let (other, lane) = locate(&walls.packs, slot as usize);
                let (mut wall, separation) =
                    (other.wall(Neighbour { simd, lane }), points.separation(other, lane));
                if constants.thin_walls {
                    wall = screen.view(wall, separation);
                }
                let wetting = if model.constants.is_capillary() {
                    model.bodies[walls.body(model, slot as usize)].wetting
                } else {
                    0.0
                };
                for &side in sides {
                    sums.add_wall(
                        constants,
                        &own,
                        (&wall.on(side), wetting),
                        side.separation(separation, radius),
                        dt * 0.5,
                    );
                }
            }

            let (kept, output) = (&mut memories[index * width..][..width], &mut stresses[index]);
            if sorted == index && !unsorted.is_empty() {
                sources.copy(simd, unsorted, kept);
                sorted += 1;
            }
            let mut memory = recall(block, places, kept);
            if tick.reinitialises {
                memory.excess = reinitialised(simd, scenery, (&points, &screen), near_fluid);
            }
            let buffered = buffered((model, places), block, kept);
            let past = (&mut memory, &mut PackedPolymers { block, pack: kept, first: at.polymer });
            let response = sums.respond(constants, &tuning, (&own, &buffered), past, dt);
            remember(block, places, kept, &memory);
            block.write_matrix(&mut output.stress, response.stress);
            if constants.has_rings::<D>() {
                block.write(&mut hoops[index], response.hoop);
            }
            if constants.is_capillary() {
                block.write_vector(kept.vector(at.outward), response.outward);
            }
            if constants.has_joint_surface() {
                block.write_vector(kept.vector(at.joint_outward), response.joint_outward);
            }
            block.write(&mut output.excess, memory.excess);
            block.write_vector(&mut output.slope, response.slope);
            if !constants.targeted_viscosity {
                block.write(&mut output.half_sound_speed, sound_speed(memory.excess + 1.0) * (0.5 * sound));
                block.write(&mut output.viscosity, block.read(&kept[at.viscosity]));
            }
            if constants.mixed {
                block.write(&mut output.viscosity, response.damping);
            }
            block.write(&mut output.knot, memory.knot);
            block.write_vector(
                &mut output.inward,
                buffered.along_face(constants, sums.crowding.inward(constants)),
            );
            block.write_vector(
                &mut pushes[index].shift,
                sums.crowding.drive(constants, response.free_outward(constants)),
            );
            block.write_vector(&mut pushes[index].acceleration, response.carried);

            let zero = dt.constant(0.0);
            let (speed, excess, rate) = (
                block.own(own.velocity.length(), zero),
                block.own(memory.excess, zero),
                block.own(response.rate, zero),
            );
            let left = scenery.count.saturating_sub((self.first + index) * PACK + block.first);
            extremes.tally +=
                block.own(tallied(constants, excess, tick.tuning.sound) * tally_scale, zero).whole_sum(left);
            let is_sound = speed.all_below(LARGEST_SPEED * sound)
                & excess.all_below(EXCESS_RANGE.1)
                & (-excess).all_below(-EXCESS_RANGE.0)
                & rate.all_below(constants.collapse_rate);
            if is_sound {
                extremes.note_peaks(speed.largest(), excess.max(-excess).largest(), rate.largest());
                continue;
            }
            for lane in 0..Lanes::<S>::COUNT {
                let found = [speed.lane(lane), excess.lane(lane), rate.lane(lane)];
                extremes.note_kinematics(constants, kept.id(block.first + lane), found, sound);
            }
        }
        extremes
    }

    /// The second sweep.
    #[inline(always)]
    pub fn momentum<S: Simd, const D: usize>(
        &self,
        simd: S,
        scenery: &Scenery<D>,
        (stresses, hoops, backings): (&[StressPack<D>], &[Column], &Backings<D>),
        (memories, pushes): (&mut [Column], &mut [PushPack<D>]),
    ) -> Extremes {
        let Scenery { model, places, tick, motion, walls, screens, extras, .. } = *scenery;
        let (at, width) = (&places.of, places.width);
        let dt = Lanes::splat(simd, tick.dt as f32);
        let mut extremes = Extremes::default();
        for Part { index, block, fluid, near_fluid, near_walls } in self.parts(simd, scenery) {
            let (constants, meetings) = (&model.fluids[fluid], &model.meetings[fluid]);
            let (pack, tuning) = (&motion[self.first + index], tick.tuning.of_fluid(constants));
            // The list ends in the farthest row of cells, which no block has read yet.
            let ahead = near_fluid.last().map_or(0, |slot| *slot as usize / PACK + 2);
            prefetch(motion, ahead);
            prefetch(stresses, ahead);
            prefetch(pushes, index);
            prefetch_columns(memories.as_ptr(), width, index);
            let points = Points::load(&model.space, &pack.position, block);
            let mut own = stresses[self.first + index].stressed(pack, block);
            let (radius, sides) = radii(model, &pack.position, block);
            if constants.has_rings::<D>() {
                (own.hoop, own.ring.radius) = (block.read(&hoops[self.first + index]), radius);
            }
            let (mut damping, mut mixed) = (dt.constant(tuning.hourglass_viscosity), false);
            if constants.mixed {
                let viscosity = |slot: usize| stresses[slot / PACK].viscosity.0[slot % PACK];
                let differs = |slot: usize| {
                    extras.fluid(slot) != fluid || viscosity(slot) != viscosity(near_fluid[0] as usize)
                };
                (damping, mixed) = (own.viscosity, near_fluid.iter().any(|slot| differs(*slot as usize)));
            }
            let screen = screens_of(screens, self.first + index, block);
            let mut sums = specialised(
                simd,
                (constants, &model.space, mixed),
                (&points, &screen),
                #[inline(always)]
                |constants, positions| {
                    // Copies, as in the first sweep. With equal lengths, one check of bounds serves both.
                    let (own, motion, stresses) = (own, motion, &stresses[..motion.len()]);
                    let mut sums = Momentum::new(damping);
                    for &side in if constants.has_rings::<D>() { sides } else { &[Side::Near] } {
                        for &slot in near_fluid {
                            let (other, lane) = locate(motion, slot as usize);
                            let from = Neighbour { simd, lane };
                            let mut stressed = locate(stresses, slot as usize).0.stressed(other, from);
                            if constants.has_rings::<D>() {
                                stressed.ring.area = from.read(&extras.areas[slot as usize / PACK]);
                                stressed.hoop = from.read(&hoops[slot as usize / PACK]);
                            }
                            let mut separation = positions.separation(other, from);
                            if constants.thin_walls {
                                separation =
                                    screen.parted(&screens[slot as usize / PACK].screen(from), separation);
                            }
                            let meeting = if constants.mixed {
                                &meetings[extras.fluid(slot as usize)]
                            } else {
                                &Meeting::ALIKE
                            };
                            sums.add_fluid(
                                constants,
                                &own,
                                (&stressed.on(side), meeting),
                                side.separation(separation, radius),
                            );
                        }
                    }
                    sums
                },
            );
            for &slot in near_walls {
                let (other, lane) = locate(&walls.packs, slot as usize);
                let from = Neighbour { simd, lane };
                let (mut wall, separation) = (other.wall(from), points.separation(other, lane));
                if constants.thin_walls {
                    wall = screen.view(wall, separation);
                }
                let backing =
                    backings.get(slot as usize, from).for_fluid(constants, &wall, own.stress, separation);
                let stress = if constants.thin_walls {
                    screen.felt(&wall, &backing, own.stress, separation)
                } else {
                    backing.stress
                };
                for &side in sides {
                    sums.add_wall(
                        constants,
                        &own,
                        &wall.on(side),
                        side.tensor(stress),
                        side.separation(separation, radius),
                    );
                }
            }

            let (memory, push, mut force) =
                (&mut memories[index * width..][..width], &mut pushes[index], Vector::zero(dt));
            if model.body_force.is_some() {
                force.0 = Lanes::gather(simd, |lane| {
                    let position = model.space.point(lane_of(&pack.position, block.first + lane), [0.0; 3]);
                    model.body_force(position, tick.time).as_vec3().to_array()
                });
            }
            let pending = [force + block.vector(&push.acceleration), block.vector(&push.shift)];
            let outcome = sums.conclude(
                constants,
                &tuning,
                (&own, &buffered((model, places), block, memory)),
                pending,
                dt,
            );
            block.write_vector(&mut push.acceleration, outcome.acceleration);
            block.write_vector(&mut push.shift, outcome.shift);
            block.write(&mut memory[at.excess], outcome.excess);
            let work = block.read(&memory[at.work]) + outcome.work;
            block.write(&mut memory[at.work], work);

            let rate = block.own(force_rate(outcome.acceleration.length()), dt.constant(0.0));
            if rate.all_below(constants.collapse_rate) {
                extremes.note_peaks(0.0, 0.0, rate.largest());
                continue;
            }
            for lane in 0..Lanes::<S>::COUNT {
                extremes.note_rate(
                    constants,
                    memory.id(block.first + lane),
                    rate.lane(lane),
                    Quantity::Acceleration,
                );
            }
        }
        extremes
    }
}

#[inline(always)]
fn reinitialised<S: Simd, const D: usize>(
    simd: S,
    scenery: &Scenery<D>,
    (points, screen): (&Points<S, D>, &Screen<Lanes<S>, D>),
    neighbours: &[u32],
) -> Lanes<S> {
    specialised(
        simd,
        (&scenery.model.constants, &scenery.model.space, false),
        (points, screen),
        #[inline(always)]
        |constants, positions| {
            let mut fit = Fit::new(Lanes::splat(simd, 0.0));
            for &slot in neighbours {
                let (other, lane) = locate(scenery.motion, slot as usize);
                let dilation = Lanes::splat(simd, other.dilation.0[lane]);
                let from = Neighbour { simd, lane };
                let mut separation = positions.separation(other, from);
                if constants.thin_walls {
                    separation =
                        screen.parted(&scenery.screens[slot as usize / PACK].screen(from), separation);
                }
                fit.add(separation, dilation + 1.0, -dilation / (dilation + 1.0));
            }
            fit.solve().0
        },
    )
}
