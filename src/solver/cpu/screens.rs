//! Each fluid particle's screen, in a scene with thin walls.

use super::block::{Block, Neighbour, Reader};
use super::lanes::{Column, Lanes};
use super::pack::{locate, widen_vector};
use crate::physics::algebra::Vector;
use crate::physics::constants::Constants;
use crate::physics::screen::Screen;
use crate::physics::terms::walls::Wall;
use fearless_simd::prelude::*;

#[derive(Clone, Copy)]
pub struct ScreenPack<const D: usize>(pub [Column; D]);

impl<const D: usize> ScreenPack<D> {
    pub const BLANK: Self = Self([Column::ZERO; D]);

    #[inline(always)]
    pub fn screen<S: Simd>(&self, from: impl Reader<S>) -> Screen<Lanes<S>, D> {
        Screen(from.vector(&self.0))
    }

    pub fn widen(&self, lane: usize) -> Screen<f64, D> {
        Screen(widen_vector(&self.0, lane))
    }
}

/// The screens of a block in the pack of this number. There are none in a scene without thin walls.
#[inline(always)]
pub fn screens_of<S: Simd, const D: usize>(
    screens: &[ScreenPack<D>],
    number: usize,
    block: Block<S>,
) -> Screen<Lanes<S>, D> {
    match screens.get(number) {
        Some(pack) => pack.screen(block),
        None => Screen::none(Lanes::splat(block.simd, 0.0)),
    }
}

/// The share of the fluid particle in a slot that a block sees.
#[inline(always)]
pub fn seen_fluid<S: Simd, const D: usize>(
    constants: &Constants,
    own: &Screen<Lanes<S>, D>,
    screens: &[ScreenPack<D>],
    slot: u32,
    separation: Vector<Lanes<S>, D>,
) -> Lanes<S> {
    let simd = separation.0[0].0.token();
    if !constants.facts.thin_walls {
        return Lanes::splat(simd, 1.0);
    }
    let (pack, lane) = locate(screens, slot as usize);
    own.sees(constants, &pack.screen(Neighbour { simd, lane }), separation)
}

/// The screen of the fluid particle in a slot, and the share of a block of wall particles that it sees. `separation` points to that particle.
#[inline(always)]
pub fn seen_walls<S: Simd, const D: usize>(
    constants: &Constants,
    wall: &Wall<Lanes<S>, D>,
    screens: &[ScreenPack<D>],
    slot: u32,
    separation: Vector<Lanes<S>, D>,
) -> (Vector<Lanes<S>, D>, Lanes<S>) {
    let simd = separation.0[0].0.token();
    if !constants.facts.thin_walls {
        return (Vector::zero(separation.0[0]), Lanes::splat(simd, 1.0));
    }
    let (pack, lane) = locate(screens, slot as usize);
    let screen = pack.screen(Neighbour { simd, lane });
    (screen.0, screen.sees_wall(constants, wall, separation))
}
