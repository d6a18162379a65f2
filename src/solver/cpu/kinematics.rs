//! The first sweep, for one task's packs.

use super::block::{Neighbour, Reader};
use super::buffers::buffered;
use super::extras::radii;
use super::lanes::{Column, Lanes, PACK};
use super::pack::{PushPack, StressPack, locate, prefetch, prefetch_columns};
use super::pairs::add_fluid;
use super::resort::Shuffle;
use super::screens::{screens_of, seen_fluid};
use super::search::Points;
use super::specialise::{Setting, with_walls};
use super::store::{MemoryPack, PackedPolymers, recall, remember};
use super::task::{Part, Surroundings, Sweep, Task};
use crate::physics::algebra::Real;
use crate::physics::mls::Fit;
use crate::physics::ring::Side;
use crate::physics::screen::Screen;
use crate::physics::terms::pairs::{Surface, WallPair};
use crate::physics::terms::response::Response;
use crate::physics::terms::{Moving, Sums, knots};
use crate::physics::tuning::{TALLY_SCALE, tallied};
use crate::solver::host::step::{EXCESS_RANGE, Extremes, LARGEST_SPEED};
use fearless_simd::prelude::*;

/// A task's share of what the first sweep writes.
pub struct Responses<'a, const D: usize> {
    pub memories: &'a mut [Column],
    pub pushes: &'a mut [PushPack<D>],
    pub stresses: &'a mut [StressPack<D>],
    /// The optional members of `Stressed`.
    pub stress_extras: &'a mut [Column],
}

impl Task {
    /// It also brings any `unsorted` into order, since the pair loops hide the wait for it.
    #[inline(always)]
    pub fn kinematics<S: Simd, const D: usize>(
        &self,
        simd: S,
        sweep: &Sweep<D>,
        shuffle: &Shuffle,
        unsorted: &[Column],
        Responses { memories, pushes, stresses, stress_extras }: Responses<D>,
    ) -> Extremes {
        let Sweep { model, places, tick, motion, screens, extras, .. } = *sweep;
        let (at, width) = (&places.of, places.width);
        let dt = Lanes::splat(simd, tick.dt as f32);
        let mut sorted = 0;
        let (mut extremes, mut stretch) = (Extremes::default(), shuffle.stretch_at(self.first));
        for part in self.parts(simd, sweep) {
            let Part { index, block, fluid, near_fluid, near_walls, .. } = part;
            let constants = &model.fluids[fluid];
            let (pack, tuning) = (&motion[self.first + index], tick.tuning.of_fluid(constants));
            let (sound, mixed) = (
                tuning.sound,
                constants.has_joint_surface()
                    || constants.facts.mixed
                        && near_fluid.iter().any(|slot| extras.fluid(*slot as usize) != fluid),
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
            let surroundings = Surroundings { points: &points, screen: &screen, sides };
            let setting = Setting::of(constants, &screen, mixed);
            let mut sums = Sums::new(dt);
            add_fluid(&mut sums, sweep, &part, &own, setting, surroundings);
            if !near_walls.is_empty() {
                add_walls(&mut sums, sweep, &part, &own, surroundings);
            }

            let (kept, output) = (&mut memories[index * width..][..width], &mut stresses[index]);
            if sorted == index && !unsorted.is_empty() {
                sources.copy(simd, unsorted, kept);
                sorted += 1;
            }
            let mut memory = recall(block, places, kept);
            if tick.reinitialises {
                memory.excess = reinitialised(simd, sweep, &points, &screen, near_fluid);
            }
            let buffered = buffered(model, places, block, kept);
            let mut response = Response::new(constants, &tuning, own, buffered, memory, dt);
            sums.respond(
                &mut response,
                &mut PackedPolymers { block, pack: kept, first: at.polymer },
                &mut (),
            );
            knots::adapt(&mut response);
            let rate = response.finish(if constants.options.targeted_viscosity {
                dt.constant(0.0)
            } else {
                block.read(&kept[at.viscosity])
            });

            remember(block, places, kept, &response.memory);
            response.next.write_optional(
                constants,
                #[inline(always)]
                |member, part, value| block.write(&mut kept[places.read_fields.at(0, member, part)], value),
            );
            if model.constants.is_capillary() {
                block.write(&mut kept[at.surface_energy], response.surface_energy);
            }
            if constants.shifts() {
                block.write(&mut kept[at.occupancy], response.occupancy);
            }
            response.stressed.write_packed(
                constants,
                output,
                #[inline(always)]
                |column, value| block.write(column, value),
            );
            response.stressed.write_optional(
                constants,
                #[inline(always)]
                |member, part, value| {
                    block.write(&mut stress_extras[places.stress_extras.at(index, member, part)], value)
                },
            );
            block.write_vector(&mut pushes[index].shift, response.drive);
            block.write_vector(&mut pushes[index].acceleration, response.carried);

            let zero = dt.constant(0.0);
            let (speed, excess, rate) = (
                block.own(own.velocity.length(), zero),
                block.own(response.memory.excess, zero),
                block.own(rate, zero),
            );
            let left = sweep.count.saturating_sub((self.first + index) * PACK + block.first);
            extremes.tally += i64::from(
                block.own(tallied(constants, excess, tick.tuning.sound) * TALLY_SCALE, zero).whole_sum(left),
            );
            let is_sound = speed.all_below(LARGEST_SPEED * sound)
                & excess.all_below(EXCESS_RANGE.1)
                & (-excess).all_below(-EXCESS_RANGE.0)
                & rate.all_below(constants.facts.collapse_rate);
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
}

#[inline(always)]
fn add_walls<S: Simd, const D: usize>(
    sums: &mut Sums<Lanes<S>, D>,
    sweep: &Sweep<D>,
    &Part { block, fluid, near_walls, .. }: &Part<S>,
    own: &Moving<Lanes<S>, D>,
    Surroundings { points, screen, sides }: Surroundings<S, D>,
) {
    let (Sweep { model, tick, walls, .. }, simd) = (*sweep, block.simd);
    with_walls(
        simd,
        &model.fluids[fluid],
        sums,
        #[inline(always)]
        |constants, sums| {
            let (own, points, half_dt) = (*own, *points, Lanes::splat(simd, tick.dt as f32) * 0.5);
            for &slot in near_walls {
                let (other, lane) = locate(&walls.packs, slot as usize);
                let separation = points.separation(other, lane);
                let wall = screen.view(constants, other.wall(Neighbour { simd, lane }), separation);
                let is_felt =
                    constants.is_capillary() || constants.has_joint_surface() || constants.facts.has_heat;
                let surface = if is_felt {
                    model.bodies[walls.body(model, slot as usize)].surface
                } else {
                    Surface::default()
                };
                for &side in if constants.has_rings::<D>() { sides } else { &[Side::Near] } {
                    let separation = side.separation(separation, own.ring.radius);
                    sums.add_wall(&WallPair::new(
                        constants,
                        &own,
                        &wall.on(side),
                        surface,
                        separation,
                        half_dt,
                    ));
                }
            }
        },
    )
}

#[inline(always)]
fn reinitialised<S: Simd, const D: usize>(
    simd: S,
    sweep: &Sweep<D>,
    points: &Points<S, D>,
    screen: &Screen<Lanes<S>, D>,
    neighbours: &[u32],
) -> Lanes<S> {
    Setting::of(&sweep.model.constants, screen, false).as_it_is(
        simd,
        points,
        &sweep.model.space,
        #[inline(always)]
        |constants, positions| {
            let mut fit = Fit::new(Lanes::splat(simd, 0.0));
            for &slot in neighbours {
                let (other, lane) = locate(sweep.motion, slot as usize);
                let dilation = Lanes::splat(simd, other.read.dilation.0[lane]);
                let from = Neighbour { simd, lane };
                let separation = positions.separation(other, from);
                let seen = seen_fluid(constants, screen, sweep.screens, slot, separation);
                fit.add(separation, (dilation + 1.0) * seen, -dilation / (dilation + 1.0));
            }
            fit.solve().0
        },
    )
}
