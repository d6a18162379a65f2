//! The first sweep's sums over fluid.
//!
//! The default recipe takes three short loops: for distances, weights and terms. In one, each term would wait on a
//! square root and then on a division, and a processor cannot look far enough ahead to fill that time. Nor would all
//! the sums fit in its registers.

use super::block::{Block, Neighbour, Reader};
use super::lanes::{Lanes, PACK};
use super::pack::locate;
use super::scratch::Scratch;
use super::screens::seen_fluid;
use super::specialise::{BlockPositions, Setting, has_copies};
use super::task::{Part, Surroundings, Sweep};
use crate::physics::algebra::Real;
use crate::physics::constants::{Constants, Coupling, Facts};
use crate::physics::kernel::Span;
use crate::physics::ring::Side;
use crate::physics::screen::Screen;
use crate::physics::terms::pairs::{self, FluidPair, Loop};
use crate::physics::terms::{Moving, Sums};
use fearless_simd::prelude::*;
use std::convert::identity;

/// Neighbours at a time. What is kept of them stays in the nearest cache.
const BATCH: usize = 72;

/// A block, and all that it needs to pair with the fluid particle in any slot.
struct Pairs<'a, S: Simd, const D: usize> {
    sweep: Sweep<'a, D>,
    couplings: &'a [Coupling],
    own: Moving<Lanes<S>, D>,
    screen: &'a Screen<Lanes<S>, D>,
    side: Side,
    half_dt: Lanes<S>,
}

/// Each loop makes a copy of its own, since captured values would be read again for each pair.
trait MakePairs<'a, S: Simd, const D: usize>: Fn(Side) -> Pairs<'a, S, D> {}
impl<'a, S: Simd, const D: usize, F: Fn(Side) -> Pairs<'a, S, D>> MakePairs<'a, S, D> for F {}

impl<'a, S: Simd, const D: usize> Pairs<'a, S, D> {
    #[inline(always)]
    fn other(&self, constants: &Constants, slot: u32) -> pairs::Neighbour<'a, Lanes<S>, D> {
        let (Sweep { model, motion, extras, .. }, slot) = (self.sweep, slot as usize);
        let (pack, lane) = locate(motion, slot);
        let from = Neighbour { simd: self.half_dt.0.token(), lane };
        let record = extras.complete(constants, pack.moving(from), slot / PACK, from).on(self.side);
        let seen = self.half_dt.constant(1.0);
        if constants.facts.mixed {
            let fluid = extras.fluid(slot);
            pairs::Neighbour {
                record,
                coupling: &self.couplings[fluid],
                material: &model.fluids[fluid].material,
                seen,
            }
        } else {
            pairs::Neighbour { record, coupling: &Coupling::ALIKE, material: &model.constants.material, seen }
        }
    }

    /// With the share of the neighbour that is seen.
    #[inline(always)]
    fn span(
        &self,
        constants: &Constants,
        positions: &BlockPositions<S, D>,
        slot: u32,
    ) -> (Span<Lanes<S>, D>, Lanes<S>) {
        let (pack, lane) = locate(self.sweep.motion, slot as usize);
        let from = Neighbour { simd: self.half_dt.0.token(), lane };
        let separation = positions.separation(pack, from);
        let seen = seen_fluid(constants, self.screen, self.sweep.screens, slot, separation);
        let approach = self.side.vector(from.vector(&pack.velocity)) - self.own.velocity;
        (Span::midway(self.side.separation(separation, self.own.ring.radius), approach, self.half_dt), seen)
    }
}

/// `sums` must be new.
#[inline(always)]
pub fn add_fluid<S: Simd, const D: usize>(
    sums: &mut Sums<Lanes<S>, D>,
    sweep: &Sweep<D>,
    &Part { block: Block { simd, .. }, fluid, near_fluid, .. }: &Part<S>,
    own: &Moving<Lanes<S>, D>,
    setting: Setting,
    Surroundings { points, screen, sides }: Surroundings<S, D>,
) {
    let (space, couplings) = (&sweep.model.space, &sweep.model.couplings[fluid][..]);
    let half_dt = Lanes::splat(simd, sweep.tick.dt as f32) * 0.5;
    let pairs = &identity(
        #[inline(always)]
        |side| Pairs { sweep: *sweep, couplings, own: *own, screen, side, half_dt },
    );
    if const { has_copies::<S>() } && setting.is_default() {
        let (positions, mut room) = (BlockPositions::of(points, space), (Scratch::new(), Scratch::new()));
        for slots in near_fluid.chunks(BATCH) {
            let (spans, is_standard) = measure(simd, setting, pairs, &positions, slots, &mut room.0);
            let weights = if is_standard {
                weigh::<S, D, true>(simd, setting, pairs, sums, slots, spans, &mut room.1)
            } else {
                weigh::<S, D, false>(simd, setting, pairs, sums, slots, spans, &mut room.1)
            };
            add::<S, D, false>(simd, setting, pairs, sums, slots, spans, weights);
            if sweep.model.constants.facts.stretch_diffuses {
                add::<S, D, true>(simd, setting, pairs, sums, slots, spans, weights);
            }
        }
        return;
    }
    setting.as_it_is(
        simd,
        points,
        space,
        #[inline(always)]
        |constants, positions| {
            let mut own = Sums::new(half_dt);
            for &side in if constants.has_rings::<D>() { sides } else { &[Side::Near] } {
                let pairs = pairs(side);
                for &slot in near_fluid {
                    let (span, seen) = pairs.span(constants, &positions, slot);
                    let other = pairs::Neighbour { seen, ..pairs.other(constants, slot) };
                    let factor = FluidPair::factor(constants, &pairs.own, &other.record, span, pairs.half_dt);
                    let pair = FluidPair::new(constants, &pairs.own, &other, span, factor);
                    own.add_fluid(Loop::First, &pair);
                    own.add_fluid(Loop::Second, &pair);
                    own.add_fluid(Loop::Polymer, &pair);
                }
            }
            *sums = own;
        },
    );
}

/// The span from each slot, and whether every knot is the standard cubic's.
#[inline(always)]
fn measure<'a, 'b, S: Simd, const D: usize>(
    simd: S,
    setting: Setting,
    pairs: &impl MakePairs<'a, S, D>,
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
                    let (other, lane) = locate(pairs.sweep.motion, slots[index] as usize);
                    oddness |= other.read.knot.0[lane].to_bits() ^ 1f32.to_bits();
                    pairs.span(constants, &positions, slots[index]).0
                },
            );
            (spans, oddness == 0 && pairs.own.knot.all_equal(1.0))
        },
    )
}

/// Told that all knots are the standard cubic's, the compiler drops half the work. No bit of the result changes.
#[inline(always)]
fn weigh<'a, 'b, S: Simd, const D: usize, const STANDARD: bool>(
    simd: S,
    setting: Setting,
    pairs: &impl MakePairs<'a, S, D>,
    sums: &mut Sums<Lanes<S>, D>,
    slots: &[u32],
    spans: &[Span<Lanes<S>, D>],
    room: &'b mut Scratch<Lanes<S>, BATCH>,
) -> &'b [Lanes<S>] {
    setting.as_default(
        simd,
        #[inline(always)]
        move |constants| {
            let (pairs, spans) = (pairs(Side::Near), &spans[..slots.len()]);
            // A copy stays in registers.
            let mut own = Sums::new(pairs.half_dt);
            own.copy_from(Loop::First, constants, sums);
            let weights = room.fill(
                slots.len(),
                #[inline(always)]
                |index| {
                    let (mut i, mut j) = (pairs.own, pairs.other(constants, slots[index]));
                    if STANDARD {
                        (i.knot, j.record.knot) = (i.knot.constant(1.0), i.knot.constant(1.0));
                    }
                    let factor = FluidPair::factor(constants, &i, &j.record, spans[index], pairs.half_dt);
                    own.add_fluid(Loop::First, &FluidPair::new(constants, &i, &j, spans[index], factor));
                    factor
                },
            );
            sums.copy_from(Loop::First, constants, &own);
            weights
        },
    )
}

/// The second loop, or else the polymer's.
#[inline(always)]
fn add<'a, S: Simd, const D: usize, const POLYMER: bool>(
    simd: S,
    setting: Setting,
    pairs: &impl MakePairs<'a, S, D>,
    sums: &mut Sums<Lanes<S>, D>,
    slots: &[u32],
    spans: &[Span<Lanes<S>, D>],
    weights: &[Lanes<S>],
) {
    setting.as_default(
        simd,
        #[inline(always)]
        |constants| {
            let constants =
                &Constants { facts: Facts { stretch_diffuses: POLYMER, ..constants.facts }, ..*constants };
            let (pairs, which) = (pairs(Side::Near), if POLYMER { Loop::Polymer } else { Loop::Second });
            let mut own = Sums::new(pairs.half_dt);
            own.copy_from(which, constants, sums);
            for ((slot, span), weight) in slots.iter().zip(spans).zip(weights) {
                own.add_fluid(
                    which,
                    &FluidPair::new(constants, &pairs.own, &pairs.other(constants, *slot), *span, *weight),
                );
            }
            sums.copy_from(which, constants, &own);
        },
    )
}
