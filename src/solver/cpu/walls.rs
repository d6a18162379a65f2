//! Wall particles in cell order, and the stress that they take from the fluid.

use super::block::{Block, Neighbour, Reader};
use super::grid::{Cells, Grid};
use super::lanes::{Column, Lanes, PACK};
use super::pack::{
    MotionPack, Positions, StressPack, columns, lane_of, locate, packed_ids, widen_matrix, widen_vector,
};
use super::search::{Lists, Located, Points};
use super::sweeps::Scenery;
use crate::physics::algebra::Vector;
use crate::physics::constants::SUPPORT;
use crate::physics::momentum::Momentum;
use crate::physics::wall::{Wall, WallStress};
use crate::solver::model::{Model, PlacedWall};
use fearless_simd::Simd;
use glam::DVec3;
use rayon::prelude::*;

/// What fluid particles read of a wall particle.
pub struct WallPack<const D: usize> {
    pub position: Positions<D>,
    velocity: [Column; D],
    normal: [Column; D],
    depth: Column,
    grip: Column,
    spin: [Column; 3],
    pub guard_radius: Column,
}

pub type WallStressPack<const D: usize> = [[Column; D]; D];

impl<const D: usize> Located<D> for WallPack<D> {
    #[inline(always)]
    fn positions(&self) -> &Positions<D> {
        &self.position
    }
}

impl<const D: usize> WallPack<D> {
    fn new(placed: [&PlacedWall<D>; PACK], positions: [[i32; 3]; PACK]) -> Self {
        let wall = |lane: usize| &placed[lane].wall;
        let [depth, grip, guard_radius] = columns(|lane| {
            [wall(lane).depth, wall(lane).grip, placed[lane].guard_radius].map(|value| value as f32)
        });
        Self {
            position: columns(|lane| positions[lane]),
            velocity: columns(|lane| wall(lane).velocity.narrow()),
            normal: columns(|lane| wall(lane).normal.narrow()),
            spin: columns(|lane| wall(lane).spin.narrow()),
            depth,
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
            grip: from.read(&self.grip),
            spin: from.vector(&self.spin),
        }
    }

    pub fn widen(&self, lane: usize) -> Wall<f64, D> {
        Wall {
            velocity: widen_vector(&self.velocity, lane),
            normal: widen_vector(&self.normal, lane),
            depth: self.depth.0[lane].into(),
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
    pub fn at(model: &Model, time: f64) -> Self {
        let poses = model.poses(time);
        let place = |particle| {
            let placed = model.place(particle, &poses);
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
        Scenery { model, tick, cells, motion, .. }: &Scenery<D>,
        stresses: &[StressPack<D>],
        first: usize,
        output: &mut [WallStressPack<D>],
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
                let mut sums = WallStress::new(Lanes::splat(simd, 0.0));
                for &slot in lists.get(&near) {
                    let (other, lane) = locate(motion, slot as usize);
                    let stress = Neighbour { simd, lane }.matrix(&locate(stresses, slot as usize).0.stress);
                    sums.add_fluid(stress, points.separation(other, lane));
                }
                let ids = &packed_ids(ids)[block.lanes()];
                let load =
                    Lanes::gather(simd, |lane| model.wall_load(&self.placed[ids[lane]], tick.time).narrow());
                block.write_matrix(output, sums.extrapolate(&pack.wall(block), Vector(load)));
            }
        }
    }

    /// The reaction to all that each wall did to the fluid in the last step.
    pub fn forces(
        &self,
        model: &Model,
        (cells, motion, stresses): (&Cells, &[MotionPack<D>], &[StressPack<D>]),
        wall_stresses: &[WallStressPack<D>],
        hourglass_viscosity: f64,
    ) -> Vec<DVec3> {
        let Model { space, constants, .. } = model;
        let acceleration = |slot| {
            let (pack, lane) = locate(&self.packs, slot);
            let (position, wall) = (lane_of(&pack.position, lane), pack.widen(lane));
            let (stress, mut sums) =
                (widen_matrix(locate(wall_stresses, slot).0, lane), Momentum::new(hourglass_viscosity));
            for other in cells.candidates(&space.around_point(position, SUPPORT)) {
                let (motion, lane) = locate(motion, other);
                let separation = space.separation(&lane_of::<_, D, 3>(&motion.position, lane), &position);
                sums.add_wall(
                    constants,
                    &locate(stresses, other).0.widen(motion, lane),
                    &wall,
                    stress,
                    separation,
                );
            }
            -sums.wall_acceleration(constants).to_3d()
        };
        let by_slot: Vec<_> = (0..self.placed.len()).into_par_iter().map(acceleration).collect();
        let mut by_id = vec![DVec3::ZERO; by_slot.len()];
        self.grid.order.iter().zip(by_slot).for_each(|(id, acceleration)| by_id[*id as usize] = acceleration);
        model.total_wall_forces(by_id)
    }
}
