//! Wall particles in cell order, and the stress that they take from the fluid.

use super::block::{Block, Neighbour, Reader};
use super::grid::{Cells, Grid};
use super::lanes::{Column, Lanes, PACK};
use super::pack::{MotionPack, Positions, StressPack, columns, locate, packed_ids, widen_vector};
use super::search::{Lists, Located, Points};
use crate::physics::algebra::Vector;
use crate::physics::wall::{Wall, WallFlow, WallStress};
use crate::solver::model::{Model, PlacedWall};
use fearless_simd::Simd;
use rayon::prelude::*;

/// What fluid particles read of a wall particle.
pub struct WallPack<const D: usize> {
    pub position: Positions<D>,
    velocity: [Column; D],
    normal: [Column; D],
    depth: Column,
    pub share: Column,
    thickness: Column,
    bend: Column,
    bow: [Column; D],
    grip: Column,
    spin: [Column; 3],
    pub guard_radius: Column,
}

#[derive(Clone, Copy)]
pub struct BackingPack<const D: usize> {
    pub stress: [[Column; D]; D],
    pub load: [Column; D],
}

impl<const D: usize> BackingPack<D> {
    pub const BLANK: Self = Self { stress: [[Column::ZERO; D]; D], load: [Column::ZERO; D] };
}

impl<const D: usize> Located<D> for WallPack<D> {
    #[inline(always)]
    fn positions(&self) -> &Positions<D> {
        &self.position
    }
}

impl<const D: usize> WallPack<D> {
    fn new(placed: [&PlacedWall<D>; PACK], positions: [[i32; 3]; PACK]) -> Self {
        let wall = |lane: usize| &placed[lane].wall;
        let [depth, share, thickness, bend, grip, guard_radius] = columns(|lane| {
            let Wall { depth, share, thickness, bend, grip, .. } = *wall(lane);
            [depth, share, thickness, bend, grip, placed[lane].guard_radius].map(|value| value as f32)
        });
        Self {
            position: columns(|lane| positions[lane]),
            velocity: columns(|lane| wall(lane).velocity.narrow()),
            normal: columns(|lane| wall(lane).normal.narrow()),
            spin: columns(|lane| wall(lane).spin.narrow()),
            depth,
            share,
            thickness,
            bend,
            bow: [Column::ZERO; D],
            grip,
            guard_radius,
        }
    }

    #[inline(always)]
    pub fn wall<S: Simd>(&self, from: impl Reader<S>) -> Wall<Lanes<S>, D> {
        Wall {
            velocity: from.vector(&self.velocity),
            normal: from.vector(&self.normal),
            depth: from.read(&self.depth),
            share: from.read(&self.share),
            thickness: from.read(&self.thickness),
            bend: from.read(&self.bend),
            bow: from.vector(&self.bow),
            grip: from.read(&self.grip),
            spin: from.vector(&self.spin),
        }
    }

    /// Fits the bow of the particles that touch fluid.
    #[inline(always)]
    pub fn fit_bows<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        (cells, motion): (&Cells, &[MotionPack<D>]),
        lists: &mut Lists,
    ) {
        for block in Block::all(simd) {
            let points = Points::load(&model.space, &self.position, block);
            lists.clear();
            let near = lists.search(&model.space, &points, cells, motion);
            if near.is_empty() {
                continue;
            }
            let (wall, mut sums) = (self.wall(block), WallFlow::new(Lanes::splat(simd, 0.0)));
            for &slot in lists.get(&near) {
                let (other, lane) = locate(motion, slot as usize);
                let velocity = Neighbour { simd, lane }.vector(&other.velocity);
                let separation = points.separation(other, lane) * Lanes::splat(simd, -1.0);
                sums.add_fluid(&model.constants, &wall, velocity, separation);
            }
            block.write_vector(&mut self.bow, sums.bow(&model.constants, &wall));
        }
    }

    pub fn widen(&self, lane: usize) -> Wall<f64, D> {
        Wall {
            velocity: widen_vector(&self.velocity, lane),
            normal: widen_vector(&self.normal, lane),
            depth: self.depth.0[lane].into(),
            share: self.share.0[lane].into(),
            thickness: self.thickness.0[lane].into(),
            bend: self.bend.0[lane].into(),
            bow: widen_vector(&self.bow, lane),
            grip: self.grip.0[lane].into(),
            spin: widen_vector(&self.spin, lane),
        }
    }
}

/// The walls at one time.
pub struct Walls<const D: usize> {
    /// By id.
    placed: Vec<PlacedWall<D>>,
    pub grid: Grid,
    pub packs: Vec<WallPack<D>>,
}

impl<const D: usize> Walls<D> {
    /// After a step of `dt`.
    pub fn at(model: &Model, time: f64, dt: f64) -> Self {
        let poses = model.poses(time);
        let place = |particle| {
            let placed = model.place(particle, &poses).after_step(dt);
            (placed, model.space.quantise(placed.position).0)
        };
        let (placed, positions): (Vec<_>, Vec<_>) =
            model.walls.par_iter().with_min_len(1024).map(place).unzip();
        let grid = Grid::of(&model.space, positions.iter().copied());
        let pack = |ids: [usize; PACK]| WallPack::new(ids.map(|id| &placed[id]), ids.map(|id| positions[id]));
        let packs = grid.order.par_chunks(PACK).with_min_len(64).map(packed_ids).map(pack).collect();
        Self { placed, grid, packs }
    }

    /// Finds the stress of the particles that touch fluid, in the packs from number `first` on.
    #[inline(always)]
    pub fn extrapolate<S: Simd>(
        &self,
        simd: S,
        (model, time): (&Model, f64),
        (cells, motion, stresses): (&Cells, &[MotionPack<D>], &[StressPack<D>]),
        first: usize,
        output: &mut [BackingPack<D>],
    ) {
        let mut lists = Lists::default();
        let packs = self.packs[first..].iter().zip(self.grid.order[first * PACK..].chunks(PACK));
        for ((pack, ids), output) in packs.zip(output) {
            for block in Block::all(simd) {
                let points = Points::load(&model.space, &pack.position, block);
                lists.clear();
                let near = lists.search(&model.space, &points, cells, motion);
                if near.is_empty() {
                    continue;
                }
                let (wall, mut sums) = (pack.wall(block), WallStress::new(Lanes::splat(simd, 0.0)));
                for &slot in lists.get(&near) {
                    let (other, lane) = locate(motion, slot as usize);
                    let stress = Neighbour { simd, lane }.matrix(&locate(stresses, slot as usize).0.stress);
                    let velocity = Neighbour { simd, lane }.vector(&other.velocity);
                    sums.add_fluid(
                        &model.constants,
                        &wall,
                        (stress, velocity),
                        points.separation(other, lane),
                    );
                }
                let ids = &packed_ids(ids)[block.lanes()];
                let load =
                    Lanes::gather(simd, |lane| model.wall_load(&self.placed[ids[lane]], time).narrow());
                let backing = sums.extrapolate(&model.constants, &wall, Vector(load));
                block.write_matrix(&mut output.stress, backing.stress);
                block.write_vector(&mut output.load, backing.load);
            }
        }
    }
}
