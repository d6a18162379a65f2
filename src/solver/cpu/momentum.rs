//! The second sweep, for one task's packs.

use super::block::{Neighbour, Reader};
use super::buffers::buffered;
use super::extras::radii;
use super::lanes::{Column, Lanes, PACK};
use super::optional::StressExtras;
use super::pack::{MotionPack, PushPack, StressPack, lane_of, locate, prefetch, prefetch_columns};
use super::screens::{screens_of, seen_fluid};
use super::search::Points;
use super::specialise::{BlockPositions, Setting, has_copies, with_walls};
use super::store::MemoryPack;
use super::task::{Part, Surroundings, Sweep, Task};
use super::walls::WallStresses;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::{Constants, Coupling};
use crate::physics::kernel::Span;
use crate::physics::momentum::{Applied, Momentum};
use crate::physics::ring::Side;
use crate::physics::terms::Stressed;
use crate::physics::time_step::force_rate;
use crate::solver::host::step::{Extremes, Quantity};
use fearless_simd::prelude::*;

/// What a pack's particles may have that most lack. The pair loop has a copy without each, which gives the same bits.
const ODD_KNOTS: u8 = 1;
const SURFACE: u8 = 2;

/// What the first sweep has left for this one.
pub struct Stresses<'a, const D: usize> {
    pub packs: &'a [StressPack<D>],
    pub extras: StressExtras<'a>,
    /// For each pack.
    pub quirks: &'a [u8],
    pub wall_stresses: &'a WallStresses<D>,
}

impl<const D: usize> Stresses<'_, D> {
    /// The whole record in f64, for one slot.
    pub fn widen(&self, constants: &Constants, motion: &[MotionPack<D>], slot: usize) -> Stressed<f64, D> {
        let (pack, lane) = (slot / PACK, slot % PACK);
        let stressed = self.packs[pack].widen(&motion[pack], lane);
        stressed.with_optional(constants, |member, part| {
            self.extras.columns[self.extras.offsets.at(pack, member, part)].0[lane].into()
        })
    }
}

pub fn quirks<const D: usize>(pack: &StressPack<D>) -> u8 {
    let differs =
        |column: &Column, usual: f32| column.0.iter().fold(false, |any, value| any | (*value != usual));
    let is_on_surface = pack.inward.0.iter().fold(false, |any, column| any | differs(column, 0.0));
    (u8::from(differs(&pack.knot, 1.0)) * ODD_KNOTS) | (u8::from(is_on_surface) * SURFACE)
}

impl Task {
    #[inline(always)]
    pub fn momentum<S: Simd, const D: usize>(
        &self,
        simd: S,
        sweep: &Sweep<D>,
        shown @ &Stresses { packs: stresses, wall_stresses, .. }: &Stresses<D>,
        memories: &mut [Column],
        pushes: &mut [PushPack<D>],
    ) -> Extremes {
        let Sweep { model, places, tick, motion, screens, extras, .. } = *sweep;
        let (at, width) = (&places.of, places.width);
        let dt = Lanes::splat(simd, tick.dt as f32);
        let mut extremes = Extremes::default();
        for part in self.parts(simd, sweep) {
            let Part { index, block, fluid, near_fluid, near_walls, .. } = part;
            let constants = &model.fluids[fluid];
            let (pack, tuning) = (&motion[self.first + index], tick.tuning.of_fluid(constants));
            // The list ends in the farthest row of cells, which no block has read yet.
            let ahead = near_fluid.last().map_or(0, |slot| *slot as usize / PACK + 2);
            prefetch(motion, ahead);
            prefetch(stresses, ahead);
            prefetch(pushes, index);
            prefetch_columns(memories.as_ptr(), width, index);
            let points = Points::load(&model.space, &pack.position, block);
            let mut own = shown.extras.complete(
                constants,
                stresses[self.first + index].stressed(pack, block),
                self.first + index,
                block,
            );
            let (radius, sides) = radii(model, &pack.position, block);
            if constants.has_rings::<D>() {
                own.ring.radius = radius;
            }
            let mixed =
                constants.facts.mixed && near_fluid.iter().any(|slot| extras.fluid(*slot as usize) != fluid);
            let screen = screens_of(screens, self.first + index, block);
            let surroundings = Surroundings { points: &points, screen: &screen, sides };
            let mut sums =
                fluid_sums(sweep, shown, &part, &own, Setting::of(constants, &screen, mixed), surroundings);
            if !near_walls.is_empty() {
                add_walls(&mut sums, sweep, wall_stresses, &part, &own, surroundings);
            }

            let (memory, push, mut force) =
                (&mut memories[index * width..][..width], &mut pushes[index], Vector::zero(dt));
            if model.body_force.is_some() {
                force.0 = Lanes::gather(simd, |lane| {
                    let position = model.space.point(lane_of(&pack.position, block.first + lane), [0.0; 3]);
                    model.body_force(position, tick.time).as_vec3().to_array()
                });
            }
            let applied = Applied {
                forcing: force,
                carried: block.vector(&push.acceleration),
                drive: block.vector(&push.shift),
            };
            let outcome =
                sums.conclude(constants, &tuning, &own, &buffered(model, places, block, memory), applied, dt);
            block.write_vector(&mut push.acceleration, outcome.acceleration);
            block.write_vector(&mut push.shift, outcome.shift);
            block.write(&mut memory[at.excess], outcome.excess);
            let work = block.read(&memory[at.work]) + outcome.work;
            block.write(&mut memory[at.work], work);
            if constants.swirls::<D>() {
                block.write(&mut memory[at.spin], outcome.spin);
            }
            if constants.facts.is_driven {
                let supplied = block.read(&memory[at.supplied]) + outcome.supplied;
                block.write(&mut memory[at.supplied], supplied);
            }

            let rate = block.own(force_rate(outcome.acceleration.length()), dt.constant(0.0));
            if rate.all_below(constants.facts.collapse_rate) {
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
fn fluid_sums<S: Simd, const D: usize>(
    sweep: &Sweep<D>,
    shown: &Stresses<D>,
    part: &Part<S>,
    own: &Stressed<Lanes<S>, D>,
    setting: Setting,
    surroundings @ Surroundings { points, .. }: Surroundings<S, D>,
) -> Momentum<Lanes<S>, D> {
    let (simd, space) = (part.block.simd, &sweep.model.space);
    macro_rules! run {
        ($copy:ident($($place:expr),*), $quirks:expr) => {
            setting.$copy(
                simd,
                $($place,)*
                #[inline(always)]
                |constants, positions| {
                    pair_loop::<S, D, { $quirks }>(sweep, shown, constants, part, *own, positions, surroundings)
                },
            )
        };
    }
    if const { !has_copies::<S>() } || !setting.is_default() {
        return run!(as_it_is(points, space), ODD_KNOTS | SURFACE);
    }
    let positions = &BlockPositions::of(points, space);
    // The block's own pack is among them.
    match part.near_packs.iter().fold(0, |all, pack| all | shown.quirks[*pack as usize]) {
        0 => run!(as_default_at(positions), 0),
        ODD_KNOTS => run!(as_default_at(positions), ODD_KNOTS),
        _ => run!(as_default_at(positions), ODD_KNOTS | SURFACE),
    }
}

#[inline(always)]
fn pair_loop<S: Simd, const D: usize, const QUIRKS: u8>(
    sweep: &Sweep<D>,
    shown: &Stresses<D>,
    constants: &Constants,
    &Part { block, fluid, near_fluid, .. }: &Part<S>,
    mut own: Stressed<Lanes<S>, D>,
    positions: BlockPositions<S, D>,
    Surroundings { screen, sides, .. }: Surroundings<S, D>,
) -> Momentum<Lanes<S>, D> {
    let Sweep { model, motion, screens, extras, .. } = *sweep;
    // With equal lengths, one check of bounds serves both.
    let (stresses, mut sums) = (&shown.packs[..motion.len()], Momentum::new(own.excess));
    for &side in if constants.has_rings::<D>() { sides } else { &[Side::Near] } {
        for &slot in near_fluid {
            let ((pack, lane), number) = (locate(motion, slot as usize), slot as usize / PACK);
            let from = Neighbour { simd: block.simd, lane };
            let mut other = shown
                .extras
                .complete(constants, stresses[number].stressed(pack, from), number, from)
                .on(side);
            if constants.has_rings::<D>() {
                other.ring.area = from.read(&extras.areas[number]);
            }
            if QUIRKS & ODD_KNOTS == 0 {
                (own.knot, other.knot) = (own.excess.constant(1.0), own.excess.constant(1.0));
            }
            let separation = positions.separation(pack, from);
            let seen = seen_fluid(constants, screen, screens, slot, separation);
            let span = Span::new(side.separation(separation, own.ring.radius));
            let coupling = if constants.facts.mixed {
                &model.couplings[fluid][extras.fluid(slot as usize)]
            } else {
                &Coupling::ALIKE
            };
            sums.add_fluid(constants, &own, &other, coupling, span, seen);
            if constants.shifts() && QUIRKS & SURFACE != 0 {
                sums.add_surface(other.inward * seen, span.separation);
            }
        }
    }
    sums
}

#[inline(always)]
fn add_walls<S: Simd, const D: usize>(
    sums: &mut Momentum<Lanes<S>, D>,
    sweep: &Sweep<D>,
    wall_stresses: &WallStresses<D>,
    &Part { block, fluid, near_walls, .. }: &Part<S>,
    own: &Stressed<Lanes<S>, D>,
    Surroundings { points, screen, sides }: Surroundings<S, D>,
) {
    let (Sweep { model, walls, .. }, simd) = (*sweep, block.simd);
    with_walls(
        simd,
        &model.fluids[fluid],
        sums,
        #[inline(always)]
        |constants, sums| {
            let (own, points) = (*own, *points);
            for &slot in near_walls {
                let (other, lane) = locate(&walls.packs, slot as usize);
                let from = Neighbour { simd, lane };
                let separation = points.separation(other, lane);
                let wall = screen.view(constants, other.wall(from), separation);
                let wall_stress = wall_stresses.get(slot as usize, from);
                let mut stress = wall_stress.felt(constants, &wall, own.stress, screen.0, separation);
                if wall_stresses.packs[slot as usize / PACK].venting.0[lane] > 0.0 {
                    stress = wall_stress.parted(constants, &wall, [stress, own.stress], separation);
                }
                for &side in if constants.has_rings::<D>() { sides } else { &[Side::Near] } {
                    let separation = side.separation(separation, own.ring.radius);
                    sums.add_wall(constants, &own, &wall.on(side), side.tensor(stress), separation);
                }
            }
        },
    )
}
