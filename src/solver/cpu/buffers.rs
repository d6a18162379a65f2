//! The particles in the buffers of inlets and outlets. They are few, so each is handled alone.

use super::block::{Block, Reader};
use super::grid::Cells;
use super::lanes::{Column, Lanes, PACK};
use super::pack::{MotionPack, PushPack, lane_of, locate, set_lane, widen_vector};
use super::store::{MemoryPack, Packs, Places};
use super::walls::Walls;
use crate::parallel;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::physics::opening::Buffered;
use crate::solver::boundaries::openings::{CATCHING_DEPTH, DEPTH_SLACK, Foot};
use crate::solver::host::buffers::{Exchange, Finding, Nearby, is_read_here, read_column, reading_point};
use crate::solver::host::step::Tick;
use crate::solver::model::Model;
use fearless_simd::prelude::*;
use glam::DVec3;

/// What each column finds. A particle's index is its slot.
pub fn read_columns<const D: usize>(
    model: &Model,
    places: &Places,
    tick: &Tick,
    cells: &Cells,
    fluid: &Packs<D>,
    pushes: &[PushPack<D>],
    walls: &Walls<D>,
) -> Vec<Finding> {
    let (space, at) = (&model.space, &places.of);
    let read = |foot: &Foot| {
        let centre = space.quantise(reading_point(model, tick, foot)).0;
        let nearby = |slot: usize| {
            let (pack, lane) = (slot / PACK, slot % PACK);
            let offset =
                space.separation::<D>(&lane_of::<_, D, 3>(&fluid.motion[pack].position, lane), &centre);
            (offset.dot(offset) < SUPPORT * SUPPORT).then(|| {
                let memory = &fluid.memory[pack * places.width..];
                let kicked = widen_vector(&fluid.motion[pack].velocity, lane)
                    .plus_scaled(widen_vector(&pushes[pack].acceleration, lane), tick.kick);
                let values = kicked.to_3d().extend(memory[at.excess].0[lane].into());
                Nearby {
                    index: slot,
                    offset: offset.to_3d(),
                    values: (memory[at.opening].0[lane] == 0.0).then_some(values),
                }
            })
        };
        let wall = |slot: usize| {
            let (pack, lane) = locate(&walls.packs, slot);
            let distance = space.separation::<D>(&lane_of::<_, D, 3>(&pack.position, lane), &centre).length();
            (model.bodies[walls.body(model, slot)].changes_place() && distance < SUPPORT)
                .then(|| (pack.widen(lane), distance))
        };
        let runs = space.around_point(centre, SUPPORT);
        read_column::<D>(
            model,
            tick,
            foot,
            cells.candidates(&runs).filter_map(nearby),
            walls.grid.cells.candidates(&runs).filter_map(wall),
        )
    };
    let feet = model.openings.feet.iter().enumerate();
    let own = Vec::from_iter(feet.filter(|(_, foot)| is_read_here(model, tick, foot)));
    let mut found = parallel::map(&own, 8, |(column, foot)| (*column, read(foot)));
    if model.share.is_some() && !model.openings.is_empty() {
        found = model.comm.joined(found);
        found.sort_unstable_by_key(|(column, _)| *column);
    }
    found.into_iter().map(|(_, finding)| finding).collect()
}

pub fn point_of<const D: usize>(
    model: &Model,
    places: &Places,
    lane: usize,
    motion: &MotionPack<D>,
    memory: &mut [Column],
) -> DVec3 {
    model.space.point(lane_of(&motion.position, lane), lane_of(memory.vector::<D>(places.of.carry), lane))
}

/// Gives each of a pack's particles that is in a buffer what the buffer holds it to.
pub fn hold<const D: usize>(
    model: &Model,
    places: &Places,
    tick: &Tick,
    exchange: &Exchange,
    motion: &mut MotionPack<D>,
    memory: &mut [Column],
    push: &mut PushPack<D>,
) {
    let (at, openings) = (&places.of, memory[places.of.opening]);
    for (lane, opening) in openings.0.into_iter().enumerate().filter(|(_, opening)| *opening != 0.0) {
        let [velocity, shift] =
            [&motion.velocity, &push.shift].map(|columns| widen_vector(columns, lane).to_3d());
        let position = point_of(model, places, lane, motion, memory);
        let fields = [at.laplace_pressure, at.spin]
            .map(|place| memory.get(place).map_or(0.0, |column| column.0[lane].into()));
        let Some(held) = exchange.hold(model, tick, opening, [position, velocity, shift], fields) else {
            continue;
        };
        set_lane(&mut motion.velocity, lane, &held.velocity.as_vec3().to_array());
        set_lane(&mut push.shift, lane, &held.shift.as_vec3().to_array());
        memory[at.excess].0[lane] = held.excess as f32;
        memory[at.work].0[lane] += held.work as f32;
        memory[at.supplied].0[lane] -= held.work as f32;
        for (place, given) in
            [(at.tracer, held.tracer), (at.temperature, held.temperature), (at.spin, held.spin)]
        {
            given.into_iter().for_each(|value| memory[place].0[lane] = value);
        }
        if held.relaxes_polymer {
            let columns = &mut memory[at.polymer..][..6 * model.constants.facts.stored_modes];
            columns.iter_mut().for_each(|column| column.0[lane] = 0.0);
        }
    }
}

/// A bit for each of the block's particles that is in a buffer, or may have come into one.
#[inline(always)]
pub fn passing<S: Simd, const D: usize>(
    model: &Model,
    places: &Places,
    tick: &Tick,
    block: Block<S>,
    motion: &MotionPack<D>,
    memory: &[Column],
) -> u64 {
    let points = super::search::Points::load(&model.space, &motion.position, block);
    let mut found = block.read(&memory[places.of.opening]).0.simd_gt(0.0);
    for opening in &model.openings.all {
        let offset = points.offset_from(opening.outline.centre);
        let (normal, ride) = (opening.condition.normal, opening.ride(&model.bodies, tick.time, tick.dt));
        let height = offset.dot(Vector::constant(offset.0[0], normal.to_array())) - ride.after.dot(normal);
        let margin = offset.length() * 1e-6 + DEPTH_SLACK;
        found |= height.0.simd_lt(margin.0) & (height + CATCHING_DEPTH).0.simd_gt((-margin).0);
    }
    found.to_bitmask()
}

#[inline(always)]
pub fn buffered<S: Simd, const D: usize>(
    model: &Model,
    places: &Places,
    block: Block<S>,
    memory: &[Column],
) -> Buffered<Lanes<S>, D> {
    let mut buffered = Buffered::none(Lanes::splat(block.simd, 0.0));
    if model.constants.facts.has_openings {
        let openings = block.read(&memory[places.of.opening]);
        for (number, opening) in (1..).zip(&model.openings.all) {
            let miss = openings - f64::from(number);
            let share = (miss * miss).ramp(1.0, 0.0);
            buffered.normal = buffered
                .normal
                .plus_scaled(Vector::constant(share, opening.condition.normal.to_array()), share);
            buffered.holds_pressure =
                buffered.holds_pressure + share * f64::from(opening.condition.holds_pressure);
        }
    }
    buffered
}
