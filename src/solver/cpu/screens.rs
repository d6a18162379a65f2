//! Each fluid particle's screen, in a scene with thin walls.

use super::block::{Block, Neighbour, Reader};
use super::lanes::{Column, Lanes};
use super::pack::{locate, widen_vector};
use super::search::Points;
use super::walls::WallPack;
use crate::physics::screen::{Screen, Screening};
use fearless_simd::Simd;

#[derive(Clone, Copy)]
pub struct ScreenPack<const D: usize> {
    normal: [Column; D],
    height: Column,
}

impl<const D: usize> ScreenPack<D> {
    pub const BLANK: Self = Self { normal: [Column::ZERO; D], height: Column::ZERO };

    /// Finds a block's screens among the wall particles in these slots.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        block: Block<S>,
        points: &Points<S, D>,
        walls: &[WallPack<D>],
        slots: &[u32],
    ) {
        let mut search = Screening::new(Lanes::splat(block.simd, 0.0));
        for &slot in slots {
            let (pack, lane) = locate(walls, slot as usize);
            if pack.share.0[lane] == 0.0 {
                let wall = pack.wall(Neighbour { simd: block.simd, lane });
                search.add_skin(&wall, points.separation(pack, lane));
            }
        }
        block.write_vector(&mut self.normal, search.screen.normal);
        block.write(&mut self.height, search.screen.height);
    }

    #[inline(always)]
    pub fn screen<S: Simd>(&self, from: impl Reader<S>) -> Screen<Lanes<S>, D> {
        Screen { normal: from.vector(&self.normal), height: from.read(&self.height) }
    }

    pub fn widen(&self, lane: usize) -> Screen<f64, D> {
        Screen { normal: widen_vector(&self.normal, lane), height: self.height.0[lane].into() }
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
