//! Moves particles between the hosts of processes: at the start, when space is divided again, and for output.

use crate::communicator::{Communicator, Words};
use crate::physics::constants::Constants;
use crate::solver::model::{Model, WallParticle};
use crate::solver::space::Space;
use crate::solver::space::region::Region;
use crate::solver::space::subdomain::{FRESH, Share, WALL_REACH};
use crate::solver::state::fields::{FIELDS, State};
use crate::solver::state::schema::{Field, order_by_id};
use glam::IVec3;
use std::borrow::Borrow;

fn record_width(exists: &dyn Fn(&Field) -> bool) -> usize {
    let fields = FIELDS.iter().filter(|field| field.is_lasting && exists(field));
    1 + fields.map(|field| field.kind.words()).sum::<usize>()
}

/// For each of these particles, its id and its lasting fields.
fn records(
    state: &State,
    indices: impl ExactSizeIterator<Item = usize>,
    exists: &dyn Fn(&Field) -> bool,
) -> Words {
    let columns: Vec<_> = state.words().filter(|(field, _)| field.is_lasting && exists(field)).collect();
    // With room for the word that the communicator adds.
    let mut words = Words::with_capacity(indices.len() * record_width(exists) + 1);
    for index in indices {
        words.push(state.id[index]);
        for (field, values) in &columns {
            words.extend_from_slice(&values[index * field.kind.words()..][..field.kind.words()]);
        }
    }
    words
}

/// The particles in what `records` wrote, each once.
fn assemble(parcels: Vec<Words>, exists: &dyn Fn(&Field) -> bool) -> State {
    let width = record_width(exists);
    let mut records: Vec<&[u32]> = parcels.iter().flat_map(|words| words.chunks(width)).collect();
    let (mut ids, order) = order_by_id(records.iter().map(|record| record[0]).zip(0..));
    records = order.into_iter().map(|place| records[place as usize]).collect();
    records.dedup_by_key(|record| record[0]);
    ids.dedup();
    let mut state = State::with_fields(ids, exists);
    let mut columns: Vec<_> =
        state.words_mut().filter(|(field, _)| field.is_lasting && exists(field)).collect();
    for (index, record) in records.into_iter().enumerate() {
        let mut rest = &record[1..];
        for (field, values) in &mut columns {
            let (own, after) = rest.split_at(field.kind.words());
            values[index * own.len()..][..own.len()].copy_from_slice(own);
            rest = after;
        }
    }
    state
}

/// Sends each particle that this process answers for to the processes that `wanted_by` names for its index and its state.
pub fn deal<I: Iterator<Item = usize>>(
    comm: &Communicator,
    state: impl Borrow<State>,
    exists: &dyn Fn(&Field) -> bool,
    wanted_by: impl Fn(usize, &State) -> I,
) -> State {
    let (own, mut indices) = (state.borrow(), vec![Vec::new(); comm.size()]);
    for index in own.own_indices() {
        wanted_by(index, own).for_each(|rank| indices[rank].push(index as u32));
    }
    let parcel = |indices: Vec<u32>| records(own, indices.into_iter().map(|index| index as usize), exists);
    let (parcels, feeds, bodies) =
        (indices.into_iter().map(parcel).collect(), own.feeds.clone(), own.bodies.clone());
    drop(state);
    State { feeds, bodies, ..assemble(comm.deal_words(parcels), exists) }
}

/// Gives every process the particles that any has chosen.
pub fn pool(
    comm: &Communicator,
    constants: &Constants,
    state: &State,
    chosen: impl Iterator<Item = usize>,
) -> State {
    let exists = |field: &Field| field.exists(constants);
    let pooled =
        assemble(comm.gather_words(records(state, Vec::from_iter(chosen).into_iter(), &exists)), &exists);
    State { feeds: state.feeds.clone(), bodies: state.bodies.clone(), ..pooled }
}

/// The ranks of the regions within reach of a position. Only those near all of `positions` are tried.
fn finder<'a>(
    space: &'a Space,
    regions: &'a [Region],
    positions: &mut dyn Iterator<Item = [i32; 3]>,
    reach: i32,
) -> impl Fn([i32; 3]) -> Vec<usize> + use<'a> {
    let (low, high) = positions
        .map(IVec3::from)
        .fold((IVec3::MAX, IVec3::MIN), |(low, high), at| (low.min(at), high.max(at)));
    let bounds = Region { low: low.into(), high: high.saturating_add(IVec3::ONE).into() };
    let near: Vec<usize> =
        (0..regions.len()).filter(|rank| regions[*rank].is_near(space, &bounds, reach)).collect();
    move |position| {
        near.iter().copied().filter(|rank| regions[*rank].reaches(space, position, reach)).collect()
    }
}

/// Gives each process the particles in its region, and as ghosts those within `reach` of it.
pub fn spread(model: &Model, share: &Share, state: impl Borrow<State>, reach: i32) -> State {
    let near =
        finder(&model.space, &share.division.regions, &mut state.borrow().position.iter().copied(), reach);
    let exists = |field: &Field| field.exists(&model.constants);
    let mut spread =
        deal(&model.comm, state, &exists, |index, state| near(state.position[index]).into_iter());
    spread.ghost = spread.position.iter().map(|at| if share.own.holds(*at) { 0.0 } else { FRESH }).collect();
    spread
}

/// The walls that processes have sent, in order of id.
fn walls_in(parcels: Vec<Words>) -> Vec<WallParticle> {
    let mut records: Vec<_> =
        parcels.iter().flat_map(|words| words.chunks(1 + size_of::<WallParticle>() / 4)).collect();
    records.sort_unstable_by_key(|record| record[0]);
    records.into_iter().map(|record| bytemuck::cast_slice(&record[1..])[0]).collect()
}

fn append_wall(words: &mut Words, model: &Model, index: usize) {
    words.push(model.wall_ids[index]);
    words.extend_from_slice(bytemuck::cast_slice(&model.walls[index..=index]));
}

/// This process's model for its share, from the one that set-up gave it.
pub fn local_model(seeded: &Model, share: &Share) -> Model {
    let (comm, space) = (&seeded.comm, &seeded.space);
    let (mut parcels, reach) = (vec![Words::new(); comm.size()], share.reach + WALL_REACH);
    let near =
        finder(space, &share.division.regions, &mut seeded.walls.iter().map(|wall| wall.position), reach);
    for (index, wall) in seeded.walls.iter().enumerate() {
        // A moving wall may go anywhere, and rings are split and merged among all walls.
        let is_everywhere =
            seeded.bodies[wall.body as usize].changes_place() || seeded.constants.facts.axisymmetric;
        let ranks = if is_everywhere { (0..comm.size()).collect() } else { near(wall.position) };
        ranks.into_iter().for_each(|rank| append_wall(&mut parcels[rank], seeded, index));
    }
    drop(near);
    let walls = walls_in(comm.deal_words(parcels));

    let (own, extent) = (&share.own, &share.division.extent);
    let span = |a: usize| {
        let (low, high) = (own.low[a].saturating_sub(reach), own.high[a].saturating_add(reach));
        (f64::from(high.min(extent.high[a])) - f64::from(low.max(extent.low[a]))).max(0.0) * space.quantum[a]
    };
    let (size, particles) = ([0, 1, 2].map(span).into(), seeded.expected_count / comm.size() + walls.len());
    let cells = Space::new(space.dimensions, size, space.period_lengths(), particles).cells;
    Model {
        space: Space { cells, ..space.clone() },
        walls,
        wall_ids: Vec::new(),
        share: Some(share.clone()),
        ..seeded.as_shared()
    }
}

/// The whole of a model that set-up shared out, as one process would have it.
pub fn whole_model(seeded: &Model) -> Model {
    let mut words = Words::new();
    (0..seeded.walls.len()).for_each(|index| append_wall(&mut words, seeded, index));
    let walls = walls_in(seeded.comm.gather_words(words));
    Model { walls, wall_ids: Vec::new(), comm: Communicator::ALONE, ..seeded.clone() }
}
