//! The first sweep's sums over fluid.
//!
//! The default recipe takes three short loops: for distances, weights and terms. In one, each term would wait on a
//! square root and then on a division, and a processor cannot look far enough ahead to fill that time. Nor would all
//! the sums fit in its registers.

use super::block::{Block, Neighbour, Reader};
use super::lanes::{Lanes, PACK};
use super::pack::locate;
use super::scratch::Scratch;
use super::specialise::{BlockPositions, Setting, has_copies};
use super::task::{Part, Scenery, Surroundings};
use crate::physics::algebra::Real;
use crate::physics::constants::Constants;
use crate::physics::kernel::Span;
use crate::physics::kinematics::{Kinematics, Moving};
use crate::physics::mixture::Meeting;
use crate::physics::ring::Side;
use crate::physics::screen::Screen;
use fearless_simd::prelude::*;
use std::convert::identity;

/// Neighbours at a time. What is kept of them stays in the nearest cache.
const BATCH: usize = 72;

/// A block, and all that it needs to pair with the fluid particle in any slot.
struct Pairs<'a, S: Simd, const D: usize> {
    scenery: Scenery<'a, D>,
    meetings: &'a [Meeting],
    own: Moving<Lanes<S>, D>,
    screen: &'a Screen<Lanes<S>, D>,
    side: Side,
    half_dt: Lanes<S>,
}

/// Each loop makes a copy of its own, since captured values would be read again for each pair.
trait MakePairs<'a, S: Simd, const D: usize>: Fn(Side) -> Pairs<'a, S, D> {}
impl<'a, S: Simd, const D: usize, F: Fn(Side) -> Pairs<'a, S, D>> MakePairs<'a, S, D> for F {}

impl<S: Simd, const D: usize> Pairs<'_, S, D> {
    #[inline(always)]
    fn other(&self, constants: &Constants, slot: u32) -> (Moving<Lanes<S>, D>, &Meeting) {
        let (Scenery { motion, extras, .. }, slot) = (self.scenery, slot as usize);
        let (pack, lane) = locate(motion, slot);
        let from = Neighbour { simd: self.half_dt.0.token(), lane };
        let meeting = if constants.mixed { &self.meetings[extras.fluid(slot)] } else { &Meeting::ALIKE };
        (extras.complete(constants, pack.moving(from), slot / PACK, from).on(self.side), meeting)
    }

    #[inline(always)]
    fn span(&self, constants: &Constants, positions: &BlockPositions<S, D>, slot: u32) -> Span<Lanes<S>, D> {
        let (pack, lane) = locate(self.scenery.motion, slot as usize);
        let from = Neighbour { simd: self.half_dt.0.token(), lane };
        let mut separation = positions.separation(pack, from);
        if constants.thin_walls {
            separation =
                self.screen.parted(&self.scenery.screens[slot as usize / PACK].screen(from), separation);
        }
        let approach = self.side.vector(from.vector(&pack.velocity)) - self.own.velocity;
        Span::midway(self.side.separation(separation, self.own.ring.radius), approach, self.half_dt)
    }
}

/// `sums` must be new.
#[inline(always)]
pub fn add_fluid<S: Simd, const D: usize>(
    sums: &mut Kinematics<Lanes<S>, D>,
    scenery: &Scenery<D>,
    &Part { block: Block { simd, .. }, fluid, near_fluid, .. }: &Part<S>,
    (own, setting): (&Moving<Lanes<S>, D>, Setting),
    (points, screen, sides): Surroundings<S, D>,
) {
    let (space, meetings) = (&scenery.model.space, &scenery.model.meetings[fluid][..]);
    let half_dt = Lanes::splat(simd, scenery.tick.dt as f32) * 0.5;
    let pairs = &identity(
        #[inline(always)]
        |side| Pairs { scenery: *scenery, meetings, own: *own, screen, side, half_dt },
    );
    if const { has_copies::<S>() } && setting.is_default() {
        let (positions, mut room) = (BlockPositions::of(points, space), (Scratch::new(), Scratch::new()));
        for slots in near_fluid.chunks(BATCH) {
            let (spans, is_standard) = measure((simd, setting, pairs), &positions, slots, &mut room.0);
            let weights = if is_standard {
                weigh::<S, D, true>((simd, setting, pairs), sums, (slots, spans), &mut room.1)
            } else {
                weigh::<S, D, false>((simd, setting, pairs), sums, (slots, spans), &mut room.1)
            };
            add((simd, setting, pairs), sums, (slots, spans), weights);
        }
        return;
    }
    setting.as_it_is(
        simd,
        (points, space),
        #[inline(always)]
        |constants, positions| {
            let mut own = Kinematics::new(half_dt);
            for &side in if constants.has_rings::<D>() { sides } else { &[Side::Near] } {
                let pairs = pairs(side);
                for &slot in near_fluid {
                    let (span, (other, meeting)) =
                        (pairs.span(constants, &positions, slot), pairs.other(constants, slot));
                    let weight =
                        own.weigh_fluid(constants, &pairs.own, (&other, meeting), span, pairs.half_dt);
                    own.add_fluid(constants, &pairs.own, (&other, meeting), span, weight);
                }
            }
            *sums = own;
        },
    );
}

/// The span from each slot, and whether every knot is the standard cubic's.
#[inline(always)]
fn measure<'a, 'b, S: Simd, const D: usize>(
    (simd, setting, pairs): (S, Setting, &impl MakePairs<'a, S, D>),
    positions: &BlockPositions<S, D>,
    slots: &[u32],
    room: &'b mut Scratch<Span<Lanes<S>, D>, BATCH>,
) -> (&'b [Span<Lanes<S>, D>], bool) {
    setting.as_default_at(
        simd,
        positions,
        #[inline(always)]
        move |constants, positions| {
            let (pairs, mut oddness) = (pairs(Side::Near), 0);
            let spans = room.fill(
                slots.len(),
                #[inline(always)]
                |index| {
                    let (other, lane) = locate(pairs.scenery.motion, slots[index] as usize);
                    oddness |= other.knot.0[lane].to_bits() ^ 1f32.to_bits();
                    pairs.span(constants, &positions, slots[index])
                },
            );
            (spans, oddness == 0 && pairs.own.knot.all_equal(1.0))
        },
    )
}

/// Told that all knots are the standard cubic's, the compiler drops half the work. No bit of the result changes.
#[inline(always)]
fn weigh<'a, 'b, S: Simd, const D: usize, const STANDARD: bool>(
    (simd, setting, pairs): (S, Setting, &impl MakePairs<'a, S, D>),
    sums: &mut Kinematics<Lanes<S>, D>,
    (slots, spans): (&[u32], &[Span<Lanes<S>, D>]),
    room: &'b mut Scratch<Lanes<S>, BATCH>,
) -> &'b [Lanes<S>] {
    setting.as_default(
        simd,
        #[inline(always)]
        move |constants| {
            let (pairs, spans) = (pairs(Side::Near), &spans[..slots.len()]);
            // With this recipe it adds to no other sum, and a copy stays in registers.
            let mut own = Kinematics::new(pairs.half_dt);
            own.crowding = sums.crowding;
            let weights = room.fill(
                slots.len(),
                #[inline(always)]
                |index| {
                    let (mut i, (mut j, meeting)) = (pairs.own, pairs.other(constants, slots[index]));
                    if STANDARD {
                        (i.knot, j.knot) = (i.knot.constant(1.0), i.knot.constant(1.0));
                    }
                    own.weigh_fluid(constants, &i, (&j, meeting), spans[index], pairs.half_dt)
                },
            );
            sums.crowding = own.crowding;
            weights
        },
    )
}

#[inline(always)]
fn add<'a, S: Simd, const D: usize>(
    (simd, setting, pairs): (S, Setting, &impl MakePairs<'a, S, D>),
    sums: &mut Kinematics<Lanes<S>, D>,
    (slots, spans): (&[u32], &[Span<Lanes<S>, D>]),
    weights: &[Lanes<S>],
) {
    setting.as_default(
        simd,
        #[inline(always)]
        |constants| {
            let pairs = pairs(Side::Near);
            let mut own = Kinematics::new(pairs.half_dt);
            (own.fluid, own.thinning) = (sums.fluid, sums.thinning);
            for ((slot, span), weight) in slots.iter().zip(spans).zip(weights) {
                let (other, meeting) = pairs.other(constants, *slot);
                own.add_fluid(constants, &pairs.own, (&other, meeting), *span, *weight);
            }
            (sums.fluid, sums.thinning) = (own.fluid, own.thinning);
        },
    )
}
