//! Wall particles in cell order, and the stress that they take from the fluid.

use super::block::{Block, Neighbour, Reader};
use super::dispatch::dispatch;
use super::extras::{Extras, radii};
use super::grid::{Cells, Grid};
use super::lanes::{Column, Lanes, PACK};
use super::optional::StressExtras;
use super::pack::{
    MotionPack, Positions, StressPack, columns, lane_of, locate, packed_ids, widen_matrix, widen_vector,
};
use super::resort::{Crossing, Shuffle};
use super::screens::{ScreenPack, seen_walls};
use super::search::{Lists, Located, Points};
use super::specialise::apart;
use crate::parallel;
use crate::physics::algebra::Vector;
use crate::physics::ring::Side;
use crate::physics::slip::along_curve;
use crate::physics::terms::wall_flow::WallFlow;
use crate::physics::terms::wall_stress::{WallStress, WallStressSums};
use crate::physics::terms::walls::Wall;
use crate::solver::boundaries::walls::{Body, Pose};
use crate::solver::model::{Model, PlacedWall, WallParticle};
use fearless_simd::{Level, Simd};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What fluid particles read of a wall particle.
pub struct WallPack<const D: usize> {
    pub position: Positions<D>,
    velocity: [Column; D],
    normal: [Column; D],
    depth: Column,
    pub share: Column,
    thickness: Column,
    screen: [Column; D],
    curvature: Column,
    quadratic: [Column; D],
    slip_length: Column,
    no_slip: Column,
    spin: [Column; 3],
    pub guard_radius: Column,
}

#[derive(Clone, Copy)]
pub struct WallStressPack<const D: usize> {
    pub stress: [[Column; D]; D],
    pub load: [Column; D],
    pub hidden_pressure: Column,
    pub sidedness: [Column; D],
    pub venting: Column,
}

/// What wall particles show to the second sweep.
pub struct WallStresses<const D: usize> {
    pub packs: Vec<WallStressPack<D>>,
    /// Empty with one fluid.
    pub relative_densities: Vec<Column>,
}

impl<const D: usize> WallStresses<D> {
    pub fn new(model: &Model, packs: usize) -> Self {
        let blank = WallStressPack {
            stress: [[Column::ZERO; D]; D],
            load: [Column::ZERO; D],
            hidden_pressure: Column::ZERO,
            sidedness: [Column::ZERO; D],
            venting: Column::ZERO,
        };
        Self {
            packs: vec![blank; packs],
            relative_densities: vec![Column::ZERO; if model.constants.facts.mixed { packs } else { 0 }],
        }
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, slot: usize, from: Neighbour<S>) -> WallStress<Lanes<S>, D> {
        let pack = &self.packs[slot / PACK];
        let relative_density = Lanes::splat(from.simd, self.relative_density(slot));
        WallStress {
            stress: from.matrix(&pack.stress),
            load: from.vector(&pack.load),
            relative_density,
            sidedness: from.vector(&pack.sidedness),
            venting: from.read(&pack.venting),
            hidden_pressure: from.read(&pack.hidden_pressure),
        }
    }

    pub fn widen(&self, slot: usize) -> WallStress<f64, D> {
        let (pack, lane) = locate(&self.packs, slot);
        WallStress {
            stress: widen_matrix(&pack.stress, lane),
            load: widen_vector(&pack.load, lane),
            relative_density: self.relative_density(slot).into(),
            sidedness: widen_vector(&pack.sidedness, lane),
            venting: pack.venting.0[lane].into(),
            hidden_pressure: pack.hidden_pressure.0[lane].into(),
        }
    }

    #[inline(always)]
    fn relative_density(&self, slot: usize) -> f32 {
        self.relative_densities.get(slot / PACK).map_or(1.0, |column| column.0[slot % PACK])
    }
}

impl<const D: usize> Located<D> for WallPack<D> {
    #[inline(always)]
    fn positions(&self) -> &Positions<D> {
        &self.position
    }
}

impl<const D: usize> WallPack<D> {
    fn new(all: &[(PlacedWall<D>, [i32; 3])], ids: &[u32]) -> Self {
        let ids = packed_ids(ids);
        let (placed, positions) = (ids.map(|id| &all[id].0), ids.map(|id| all[id].1));
        let wall = |lane: usize| &placed[lane].wall;
        let [depth, share, thickness, curvature, no_slip, guard_radius] = columns(|lane| {
            let Wall { depth, share, thickness, curvature, no_slip, .. } = *wall(lane);
            [depth, share, thickness, curvature, no_slip, placed[lane].guard_radius].map(|value| value as f32)
        });
        Self {
            position: columns(|lane| positions[lane]),
            velocity: columns(|lane| wall(lane).velocity.narrow()),
            normal: columns(|lane| wall(lane).normal.narrow()),
            spin: columns(|lane| wall(lane).spin.narrow()),
            depth,
            share,
            thickness,
            screen: columns(|lane| wall(lane).screen.narrow()),
            curvature,
            quadratic: [Column::ZERO; D],
            slip_length: Column::ZERO,
            no_slip,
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
            screen: from.vector(&self.screen),
            curvature: from.read(&self.curvature),
            quadratic: from.vector(&self.quadratic),
            slip_length: from.read(&self.slip_length),
            no_slip: from.read(&self.no_slip),
            spin: from.vector(&self.spin),
        }
    }

    /// Whether this process's own particles may feel any of these.
    #[inline]
    fn is_felt(&self, model: &Model) -> bool {
        model.share.as_ref().is_none_or(|share| {
            (0..PACK).any(|lane| share.feels(&model.space, lane_of(&self.position, lane)))
        })
    }

    #[inline(always)]
    fn fit_quadratics<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        ids: &[u32],
        (cells, motion, screens): (&Cells, &[MotionPack<D>], &[ScreenPack<D>]),
        lists: &mut Lists,
    ) {
        for block in Block::all(simd) {
            let points = Points::load(&model.space, &self.position, block);
            lists.clear();
            let near = lists.search(&model.space, &points, cells, motion);
            if lists.get(&near).is_empty() {
                continue;
            }
            let (mut wall, mut sums) = (self.wall(block), WallFlow::new(Lanes::splat(simd, 0.0)));
            let (radius, sides) = radii(model, &self.position, block);
            for side in sides {
                for &slot in lists.get(&near) {
                    let (other, lane) = locate(motion, slot as usize);
                    let velocity = side.vector(Neighbour { simd, lane }.vector(&other.velocity));
                    let (separation, back) = (points.separation(other, lane), Lanes::splat(simd, -1.0));
                    let (_, seen) = seen_walls(&model.constants, &wall, screens, slot, separation * back);
                    sums.add_fluid(
                        &model.constants,
                        &wall,
                        velocity,
                        side.separation(separation, radius) * back,
                        seen,
                    );
                }
            }
            if model.constants.facts.partial_slip {
                let ([speed, height], ids) = (sums.sliding(&wall), &packed_ids(ids)[block.lanes()]);
                let [length] = Lanes::gather(simd, |lane| {
                    let body = &model.bodies[model.walls[ids[lane]].body as usize];
                    [body.slip_length(speed.lane(lane), height.lane(lane)) as f32; 3]
                });
                wall.slip_length = along_curve::<_, D>(length, wall.curvature);
                block.write(&mut self.slip_length, wall.slip_length);
            }
            block.write_vector(&mut self.quadratic, sums.quadratic(&model.constants, &wall));
        }
    }

    pub fn widen(&self, lane: usize) -> Wall<f64, D> {
        Wall {
            velocity: widen_vector(&self.velocity, lane),
            normal: widen_vector(&self.normal, lane),
            depth: self.depth.0[lane].into(),
            share: self.share.0[lane].into(),
            thickness: self.thickness.0[lane].into(),
            screen: widen_vector(&self.screen, lane),
            curvature: self.curvature.0[lane].into(),
            quadratic: widen_vector(&self.quadratic, lane),
            slip_length: self.slip_length.0[lane].into(),
            no_slip: self.no_slip.0[lane].into(),
            spin: widen_vector(&self.spin, lane),
        }
    }
}

/// The fluid after the first sweep, from which walls take their stress.
pub struct StressedFluid<'a, const D: usize> {
    pub model: &'a Model,
    pub time: f64,
    pub cells: &'a Cells,
    pub motion: &'a [MotionPack<D>],
    pub stresses: &'a [StressPack<D>],
    pub stress_extras: StressExtras<'a>,
    pub extras: &'a Extras<D>,
    pub screens: &'a [ScreenPack<D>],
}

/// The walls at one time.
pub struct Walls<const D: usize> {
    /// By id, each with its position in quanta.
    placed: Vec<(PlacedWall<D>, [i32; 3])>,
    pub grid: Grid,
    pub packs: Vec<WallPack<D>>,
    /// For each pack, whether any fluid is within the support of any of its particles.
    wet: Vec<AtomicBool>,
}

fn place<const D: usize>(
    model: &Model,
    particle: &WallParticle,
    poses: &[Pose],
    dt: f64,
) -> (PlacedWall<D>, [i32; 3]) {
    let placed = model.place(particle, poses).after_step(dt);
    (placed, model.space.quantise(placed.position).0)
}

impl<const D: usize> Walls<D> {
    /// After a step of `dt`.
    pub fn at(model: &Model, poses: &[Pose], dt: f64) -> Self {
        let placed = parallel::map(&model.walls, 1024, |particle| place(model, particle, poses, dt));
        let grid = Grid::of(&model.space, placed.iter().map(|(_, position)| *position));
        let packs =
            parallel::map(&Vec::from_iter(grid.order.chunks(PACK)), 64, |ids| WallPack::new(&placed, ids));
        Self { wet: packs.iter().map(|_| AtomicBool::new(false)).collect(), placed, grid, packs }
    }

    pub fn dry(&mut self) {
        self.wet.fill_with(AtomicBool::default);
    }

    #[inline(always)]
    pub fn wet(&self, packs: &[u32]) {
        for flag in packs.iter().map(|pack| &self.wet[*pack as usize]) {
            // Writing only once keeps the line in every thread's cache.
            if !flag.load(Relaxed) {
                flag.store(true, Relaxed);
            }
        }
    }

    /// Fits the quadratic term, and finds the slip length, of the particles that touch fluid.
    pub fn fit_quadratics(
        &mut self,
        level: Level,
        model: &Model,
        cells: &Cells,
        motion: &[MotionPack<D>],
        screens: &[ScreenPack<D>],
    ) {
        let packs =
            (&mut self.packs, &self.wet, self.grid.order.par_chunks(PACK)).into_par_iter().with_min_len(32);
        packs.filter(|(pack, wet, _)| wet.load(Relaxed) && pack.is_felt(model)).for_each_init(
            Lists::default,
            |lists, (pack, _, ids)| dispatch!(level, simd => pack.fit_quadratics(simd, model, ids, (cells, motion, screens), lists)),
        );
    }

    /// The number of the wall whose particle is in a slot.
    #[inline]
    pub fn body(&self, model: &Model, slot: usize) -> usize {
        model.walls[self.grid.order[slot] as usize].body as usize
    }

    pub fn point(&self, slot: usize) -> glam::DVec3 {
        self.placed[self.grid.order[slot] as usize].0.position
    }

    /// Gives what `at` would, but places only the particles that move, and mends the order around them.
    pub fn advance(&mut self, model: &Model, poses: &[Pose], dt: f64) {
        let moving: Vec<_> = model.bodies.iter().map(Body::moves).collect();
        let moves = |id: u32| moving[model.walls[id as usize].body as usize];
        parallel::update(&mut self.placed, 1024, |id, placed| {
            if moves(id as u32) {
                *placed = place(model, &model.walls[id], poses, dt);
            }
        });
        let crossing = |(slot, &id): (u32, &u32)| {
            let (pack, lane) = locate(&self.packs, slot as usize);
            let [left, entered] =
                [lane_of(&pack.position, lane), self.placed[id as usize].1].map(|at| model.space.cell(at));
            (left != entered).then_some(Crossing { slot, id, left, entered })
        };
        let Grid { cells, order } = &mut self.grid;
        let crossings = (0..).zip(&*order).filter(|(_, id)| moves(**id)).filter_map(crossing).collect();
        let shuffle = Shuffle::new(crossings, cells, |slot| order[slot], order.len() as u32);
        let mut mended = Vec::with_capacity(order.len());
        shuffle.old_slots().for_each(|slot| mended.push(order[slot as usize]));
        parallel::update(&mut self.packs, 64, |number, pack| {
            let slots = number * PACK..order.len().min((number + 1) * PACK);
            let ids = &mended[slots.clone()];
            if ids != &order[slots] || ids.iter().copied().any(moves) {
                *pack = WallPack::new(&self.placed, ids);
            }
        });
        *order = mended;
    }

    /// Finds the stress of the particles that touch fluid, in the packs from number `first` on.
    #[inline(always)]
    pub fn extrapolate<S: Simd>(
        &self,
        simd: S,
        &StressedFluid { model, time, cells, motion, stresses, stress_extras, extras, screens }: &StressedFluid<D>,
        first: usize,
        output: &mut [WallStressPack<D>],
        relative_densities: &mut [Column],
    ) {
        let mut lists = Lists::default();
        let packs = self.packs[first..].iter().zip(self.grid.order[first * PACK..].chunks(PACK));
        for (index, ((pack, ids), output)) in packs.zip(output).enumerate() {
            if !self.wet[first + index].load(Relaxed) || !pack.is_felt(model) {
                continue;
            }
            for block in Block::all(simd) {
                let points = Points::load(&model.space, &pack.position, block);
                lists.clear();
                let near = lists.search(&model.space, &points, cells, motion);
                if lists.get(&near).is_empty() {
                    continue;
                }
                let (wall, near) = (pack.wall(block), lists.get(&near));
                let (radius, sides) = radii(model, &pack.position, block);
                let sums = apart(
                    simd,
                    #[inline(always)]
                    || {
                        let (wall, points, constants) = (wall, points, &model.constants);
                        let mut sums = WallStressSums::new(radius);
                        for side in if D == 2 { sides } else { &[Side::Near] } {
                            for &slot in near {
                                let (other, lane) = locate(motion, slot as usize);
                                let from = Neighbour { simd, lane };
                                let pack = slot as usize / PACK;
                                let stressed = stress_extras
                                    .complete(constants, stresses[pack].stressed(other, from), pack, from)
                                    .on(*side);
                                let relative_density = if constants.facts.mixed {
                                    model.fluids[extras.fluid(slot as usize)].material.relative_density
                                } else {
                                    1.0
                                };
                                let separation = points.separation(other, lane);
                                let to_fluid = separation * Lanes::splat(simd, -1.0);
                                sums.add_fluid(
                                    constants,
                                    &wall,
                                    &stressed,
                                    relative_density,
                                    side.separation(separation, radius),
                                    seen_walls(constants, &wall, screens, slot, to_fluid),
                                );
                            }
                        }
                        sums
                    },
                );
                let ids = &packed_ids(ids)[block.lanes()];
                let load =
                    Lanes::gather(simd, |lane| model.wall_load(&self.placed[ids[lane]].0, time).narrow());
                let mut drag = Lanes::splat(simd, 0.0);
                if model.constants.facts.wall_laws {
                    let (sliding, height) = sums.sliding(&model.constants, &wall);
                    let speed = sliding.length();
                    [drag] = Lanes::gather(simd, |lane| {
                        [model.bodies[model.walls[ids[lane]].body as usize]
                            .drag(speed.lane(lane), height.lane(lane)) as f32; 3]
                    });
                }
                let wall_stress = sums.extrapolate(&model.constants, &wall, Vector(load), drag);
                block.write_matrix(&mut output.stress, wall_stress.stress);
                block.write_vector(&mut output.load, wall_stress.load);
                block.write_vector(&mut output.sidedness, wall_stress.sidedness);
                block.write(&mut output.venting, wall_stress.venting);
                block.write(&mut output.hidden_pressure, wall_stress.hidden_pressure);
                if model.constants.facts.mixed {
                    block.write(&mut relative_densities[index], wall_stress.relative_density);
                }
            }
        }
    }
}
