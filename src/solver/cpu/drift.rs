//! Kicks and drifts the fluid, guards it against walls, and notes who has changed cell or is gone.

use super::block::{Block, Neighbour, Reader};
use super::buffers::{hold, passing, point_of};
use super::dispatch::dispatch;
use super::extras::radii;
use super::lanes::{Column, Lanes, PACK};
use super::pack::{MotionPack, PushPack, lane_of, locate, set_lane, widen_vector};
use super::resort::{Crossing, NOWHERE};
use super::search::{Points, paged};
use super::store::{MemoryPack, Places};
use super::task::Task;
use super::walls::Walls;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::physics::guard::{Contact, GUARD_REACH, guard, guard_force, guard_work, is_pinched};
use crate::physics::ring::off_axis;
use crate::solver::boundaries::openings::Passage;
use crate::solver::boundaries::zones::Targets;
use crate::solver::host::bodies::{FreeBodies, Load};
use crate::solver::host::buffers::{Exchange, note_passage};
use crate::solver::host::step::{Extremes, Quantity, Tick};
use crate::solver::model::Model;
use crate::solver::space::domain::Domain;
use crate::solver::space::subdomain::STALE;
use crate::solver::space::{CELL_BITS, FARTHEST, Space};
use crate::solver::state::traffic::mechanical_energy;
use fearless_simd::{Level, prelude::*};

/// Covers the rounding in the test for who needs guarding, in smoothing lengths.
const MARGIN: f64 = 1e-3;

/// One task's drift. The walls and the task's lists are still those of the last step.
pub struct Drift<'a, const D: usize> {
    pub model: &'a Model,
    pub places: &'a Places,
    /// The count of fluid particles before this step.
    pub count: usize,
    pub tick: Tick,
    pub exchange: &'a Exchange,
    pub targets: &'a Targets,
    pub walls: &'a Walls<D>,
    pub bodies: &'a FreeBodies,
    pub task: &'a Task,
    pub crossings: &'a mut Vec<Crossing>,
    pub extremes: Extremes,
}

impl<const D: usize> Drift<'_, D> {
    /// Moves the task's packs.
    pub fn all(
        mut self,
        level: Level,
        motion: &mut [MotionPack<D>],
        memory: &mut [Column],
        pushes: &mut [PushPack<D>],
    ) -> Extremes {
        let packs = motion.iter_mut().zip(memory.chunks_mut(self.places.width)).zip(pushes);
        dispatch!(level, simd => for (index, ((motion, memory), push)) in packs.enumerate() {
            self.pack(simd, index, motion, memory, push);
        });
        self.extremes
    }

    /// Makes ghosts of the particles that begin the step in another's region. Returns a bit for each that was not
    /// sent again, and is to be dropped.
    fn assign(&self, motion: &MotionPack<D>, memory: &mut [Column]) -> u64 {
        let (Some(share), mut stale) = (&self.model.share, 0) else { return 0 };
        for (lane, ghost) in memory[self.places.of.ghost].0.iter_mut().enumerate() {
            stale |= u64::from(*ghost == STALE) << lane;
            *ghost =
                if *ghost != STALE && share.own.holds(lane_of(&motion.position, lane)) { 0.0 } else { STALE };
        }
        stale
    }

    #[inline(always)]
    fn pack<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        motion: &mut MotionPack<D>,
        memory: &mut [Column],
        push: &mut PushPack<D>,
    ) {
        let (space, before, at) = (&self.model.space, motion.position, &self.places.of);
        let (dt, mut doubtful, mut leavers, mut passers) = (Lanes::splat(simd, self.tick.dt as f32), 0, 0, 0);
        let (model, places, has_openings) =
            (self.model, self.places, self.model.constants.facts.has_openings);
        let stale = self.assign(motion, memory);
        if has_openings {
            hold(model, places, &self.tick, self.exchange, motion, memory, push);
        }
        if !model.zones.is_empty() {
            self.relax(motion, memory);
        }
        if model.constants.facts.measures_load {
            *memory.vector::<D>(at.guard_force) = [Column::ZERO; D];
            memory[at.guard_wall] = Column::ZERO;
        }
        for block in Block::all(simd) {
            let kick = dt.constant(self.tick.kick);
            let velocity = block.vector(&motion.velocity).plus_scaled(block.vector(&push.acceleration), kick);
            block.write_vector(&mut motion.velocity, velocity);
            displace(
                space,
                block,
                motion,
                memory.vector(at.carry),
                (velocity + block.vector(&push.shift)) * dt,
            );
            let intruders = self.intruders(index, block, motion) & !(stale >> block.first);
            if intruders != 0 {
                let pushed = self.guard(index, intruders << block.first, motion, memory, &mut leavers);
                displace(space, block, motion, memory.vector(at.carry), block.vector(&pushed));
            }
            if self.model.constants.has_rings::<D>() {
                let (radius, _) = radii(self.model, &motion.position, block);
                let (push, speed) =
                    off_axis(self.model.constants.facts.spacing, radius, block.read(&motion.velocity[0]));
                block.write(&mut motion.velocity[0], speed);
                displace(
                    space,
                    block,
                    motion,
                    memory.vector(at.carry),
                    Vector::constant(dt, [1.0, 0.0, 0.0]) * push,
                );
            }
            if let Some(domain) = &self.model.domain {
                leavers |= outside(domain, block, motion) << block.first;
            }
            if has_openings {
                passers |= passing(model, places, &self.tick, block, motion, memory) << block.first;
            }
            show(space, self.places, block, motion, memory);
            for a in 0..D {
                let old = S::i32s::from_slice(simd, &before[a].0[block.lanes()]);
                let new = S::i32s::from_slice(simd, &motion.position[a].0[block.lanes()]);
                let is_lost = new.simd_lt(-FARTHEST) | new.simd_ge(FARTHEST);
                doubtful |= (((old ^ new) >> CELL_BITS[a]).simd_ne(0) | is_lost).to_bitmask() << block.first;
            }
        }

        let (first, count) = ((self.task.first + index) * PACK, self.count);
        for lane in lanes_in(doubtful | leavers | passers | stale).filter(|lane| first + lane < count) {
            let (id, position) = (memory.id(lane), lane_of(&motion.position, lane));
            let (left, mut entered) = (space.cell(lane_of(&before, lane)), NOWHERE);
            let (mut is_removed, mut passage) = (leavers >> lane & 1 == 1, Passage::Stayed);
            let found = self.extremes;
            if passers >> lane & 1 == 1 {
                let point = point_of(model, places, lane, motion, memory);
                let (mass, opening) = (self.mass(lane, memory), &mut memory[at.opening].0[lane]);
                passage = self.model.openings.passage(space, &model.bodies, self.tick.time, *opening, point);
                note_passage(self.model, passage, opening, mass, &mut self.extremes.traffic);
                is_removed &= *opening == 0.0;
            }
            if is_removed || passage == Passage::Drained || stale >> lane & 1 == 1 {
                self.part_with(lane, motion, memory);
                self.extremes.traffic.removed += u32::from(is_removed);
            } else {
                let is_in_range = position.iter().all(|quanta| (-FARTHEST..FARTHEST).contains(quanta));
                self.extremes.require(is_in_range, id, Quantity::Position);
                entered = space.cell(position);
            }
            if self.is_ghost(lane, memory) {
                // The process that has the original counts it.
                self.extremes = found;
            }
            if left != entered {
                self.crossings.push(Crossing { slot: (first + lane) as u32, id, left, entered });
            }
        }
    }

    /// Draws those of a pack's particles that are in a zone towards its target.
    fn relax(&self, motion: &mut MotionPack<D>, memory: &mut [Column]) {
        let (Model { space, zones, .. }, at) = (self.model, &self.places.of);
        for lane in 0..PACK {
            let position = space.point(lane_of(&motion.position, lane), [0.0; 3]);
            let before = widen_vector(&motion.velocity, lane).to_3d();
            if let Some(after) = self.targets.relaxed(zones, position, before, self.tick.kick)
                && memory.get(at.opening).is_none_or(|opening| opening.0[lane] == 0.0)
            {
                let given = ((after - before).dot(after + before) / 2.0) as f32;
                set_lane(&mut motion.velocity, lane, &after.as_vec3().to_array());
                memory[at.work].0[lane] -= given;
                memory[at.supplied].0[lane] += given;
            }
        }
    }

    /// A bit for each of the block's particles that may be inside a wall particle's ball. The guard
    /// would leave the others as they are.
    #[inline(always)]
    fn intruders<S: Simd>(&self, index: usize, block: Block<S>, motion: &MotionPack<D>) -> u64 {
        let Some(near) = self.task.walls_near(index, block) else {
            return (1 << Lanes::<S>::COUNT) - 1;
        };
        let (simd, points) = (block.simd, Points::load(&self.model.space, &motion.position, block));
        let (back, mut inside) = (Lanes::splat(simd, -self.tick.dt as f32), S::mask32s::splat(simd, false));
        for &slot in near {
            let (pack, lane) = locate(&self.walls.packs, slot as usize);
            let from = Neighbour { simd, lane };
            let separation = points.separation(pack, lane).plus_scaled(pack.wall(from).velocity, back);
            let radius = from.read(&pack.guard_radius) + MARGIN;
            inside |= separation.dot(separation).0.simd_lt((radius * radius).0);
        }
        inside.to_bitmask()
    }

    /// Stops the motion of these lanes into walls, and returns the way out of them. Sets a bit for each
    /// that is pinched.
    fn guard(
        &self,
        index: usize,
        lanes: u64,
        motion: &mut MotionPack<D>,
        memory: &mut [Column],
        pinched: &mut u64,
    ) -> [Column; D] {
        let Model { space, constants, .. } = self.model;
        let reach = SUPPORT.min(GUARD_REACH * constants.facts.spacing);
        let (mut pushed, mut contacts) = ([Column::ZERO; D], Vec::new());
        for lane in lanes_in(lanes) {
            let position = lane_of(&motion.position, lane);
            contacts.clear();
            for slot in self.walls.grid.cells.candidates(&space.around_point(position, reach)) {
                let (pack, other) = locate(&self.walls.packs, slot);
                let separation = space.separation::<D>(&position, &lane_of::<_, D, 3>(&pack.position, other));
                if separation.dot(separation) < reach * reach {
                    let radius = pack.guard_radius.0[other].into();
                    let body = self.walls.body(self.model, slot);
                    let recoil = self.model.bodies[body].mobility() * self.mass(lane, memory);
                    contacts.push(Contact { separation, wall: pack.widen(other), radius, body, recoil });
                }
            }
            *pinched |=
                u64::from(self.model.pinches() && is_pinched(constants, &contacts, self.tick.dt)) << lane;
            let unguarded = widen_vector(&motion.velocity, lane);
            let mut velocity = unguarded;
            // Spare lanes repeat the last particle.
            let is_real =
                (self.task.first + index) * PACK + lane < self.count && !self.is_ghost(lane, memory);
            let (mass, at) = (self.mass(lane, memory) * f64::from(is_real), space.point(position, [0.0; 3]));
            let mut stopper = 0;
            let kicked = |body, kick: Vector<f64, D>| {
                stopper = body;
                self.bodies.add(
                    self.model,
                    body,
                    Load::Impulse,
                    at,
                    [kick.to_3d() * -mass, glam::DVec3::ZERO],
                )
            };
            let (way_out, supplied) = guard(constants, &contacts, &mut velocity, self.tick.dt, kicked);
            if constants.facts.measures_load {
                let force = guard_force([unguarded, velocity], self.tick.kick);
                set_lane(memory.vector::<D>(self.places.of.guard_force), lane, &force.narrow());
                memory[self.places.of.guard_wall].0[lane] = stopper as f32;
            }
            if constants.facts.is_driven {
                memory[self.places.of.supplied].0[lane] += supplied as f32;
            }
            memory[self.places.of.work].0[lane] +=
                guard_work(constants, [unguarded, velocity], way_out) as f32;
            set_lane(&mut pushed, lane, &way_out.narrow());
            set_lane(&mut motion.velocity, lane, &velocity.narrow());
        }
        pushed
    }

    fn part_with(&mut self, lane: usize, motion: &MotionPack<D>, memory: &mut [Column]) {
        let position = point_of(self.model, self.places, lane, motion, memory);
        let field = |place: usize| memory.get(place).map_or(0.0, |column| f64::from(column.0[lane]));
        let velocity = widen_vector(&motion.velocity, lane);
        let energy = mechanical_energy(&self.model.constants, position, velocity, field(self.places.of.spin));
        let (work, supplied) = (field(self.places.of.work), field(self.places.of.supplied));
        self.extremes.traffic.part_with(self.mass(lane, memory), energy, work, supplied);
    }

    fn is_ghost(&self, lane: usize, memory: &[Column]) -> bool {
        memory.get(self.places.of.ghost).is_some_and(|column| column.0[lane] != 0.0)
    }

    fn mass(&self, lane: usize, memory: &[Column]) -> f64 {
        let field = |place: usize| memory.get(place).map(|column| column.0[lane]);
        self.model.mass_of(
            field(self.places.of.ring_volume).unwrap_or(1.0),
            field(self.places.of.fluid).unwrap_or(0.0),
        )
    }
}

/// Fills in what neighbours read of a block, from its fields.
#[inline(always)]
pub fn show<S: Simd, const D: usize>(
    space: &Space,
    places: &Places,
    block: Block<S>,
    motion: &mut MotionPack<D>,
    memory: &[Column],
) {
    let excess = block.read(&memory[places.of.excess]);
    block.write(&mut motion.read.dilation, -excess / (excess + 1.0));
    block.write(&mut motion.read.knot, block.read(&memory[places.of.knot]));
    for a in 0..D {
        let quanta = S::i32s::from_slice(block.simd, &motion.position[a].0[block.lanes()]);
        block.write(&mut motion.paged[a], paged(quanta, space.quantum[a]));
    }
}

/// A bit for each of the block's particles that the domain does not hold.
#[inline(always)]
fn outside<S: Simd, const D: usize>(domain: &Domain, block: Block<S>, motion: &MotionPack<D>) -> u64 {
    let mut beyond = S::mask32s::splat(block.simd, false);
    for a in 0..D {
        let along = S::i32s::from_slice(block.simd, &motion.position[a].0[block.lanes()]);
        beyond |= along.simd_lt(domain.low[a]) | along.simd_gt(domain.high[a]);
    }
    beyond.to_bitmask()
}

/// The places of the bits that are set.
#[inline(always)]
fn lanes_in(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = bits.trailing_zeros() as usize;
        bits &= bits.checked_sub(1)?;
        Some(lane)
    })
}

#[inline(always)]
fn displace<S: Simd, const D: usize>(
    space: &Space,
    block: Block<S>,
    motion: &mut MotionPack<D>,
    carry: &mut [Column; D],
    displacement: Vector<Lanes<S>, D>,
) {
    for a in 0..D {
        // The clamp keeps a blown-up velocity from overflowing; it is reported all the same.
        let quanta = (displacement.0[a] * space.quantum[a].recip()).at_least(-2e9).at_most(2e9);
        let moved = block.read(&carry[a]) + quanta;
        let whole: S::i32s = moved.0.to_int();
        block.write(&mut carry[a], moved - Lanes(whole.to_float()));
        let positions = &mut motion.position[a].0[block.lanes()];
        S::i32s::from_slice(block.simd, positions).saturating_add(whole).store_slice(positions);
        if space.period[a] > 0 {
            positions.iter_mut().for_each(|position| *position = space.wrap(*position, a));
        }
    }
}
