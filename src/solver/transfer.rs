//! Moves particles between the hosts of processes: at the start, when space is divided again, and for output.

use super::fields::{FIELDS, State};
use super::model::{Model, WallParticle};
use super::region::Region;
use super::schema::{Field, order_by_id};
use super::share::{Division, FRESH, Share, WALL_REACH};
use super::space::Space;
use crate::crew::{Crew, Words};
use crate::physics::constants::Constants;
use glam::IVec3;

/// Adds a particle's id, and its fields but for `ghost`.
fn append(words: &mut Words, state: &State, index: usize) {
    words.push(state.id[index]);
    for (field, values) in state.words().filter(|(field, values)| field.is_lasting && !values.is_empty()) {
        words.extend_from_slice(&values[index * field.kind.words()..][..field.kind.words()]);
    }
}

/// The particles in what `append` wrote, each once.
fn assemble(parcels: Vec<Words>, exists: &dyn Fn(&Field) -> bool) -> State {
    let width = 1 + FIELDS
        .iter()
        .filter(|field| field.is_lasting && exists(field))
        .map(|field| field.kind.words())
        .sum::<usize>();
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

/// Sends each particle that this process answers for to the processes that `wanted_by` names for its index.
pub fn deal<I: Iterator<Item = usize>>(
    crew: &Crew,
    state: &State,
    exists: &dyn Fn(&Field) -> bool,
    wanted_by: impl Fn(usize) -> I,
) -> State {
    let mut parcels = vec![Words::new(); crew.size()];
    for index in state.own_indices() {
        wanted_by(index).for_each(|rank| append(&mut parcels[rank], state, index));
    }
    State {
        feeds: state.feeds.clone(),
        bodies: state.bodies.clone(),
        ..assemble(crew.deal_words(parcels), exists)
    }
}

/// Gives every process the particles that any has chosen.
pub fn pool(crew: &Crew, constants: &Constants, state: &State, chosen: impl Iterator<Item = usize>) -> State {
    let mut words = Words::new();
    chosen.for_each(|index| append(&mut words, state, index));
    let pooled = assemble(crew.gather_words(words), &|field| field.exists(constants));
    State { feeds: state.feeds.clone(), bodies: state.bodies.clone(), ..pooled }
}

/// The ranks of the regions within reach of a position. Only those near all of `positions` are tried.
fn finder<'a>(
    (space, regions): (&'a Space, &'a [Region]),
    positions: impl Iterator<Item = [i32; 3]>,
    reach: i32,
) -> impl Fn([i32; 3]) -> Vec<usize> + 'a {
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
pub fn spread(model: &Model, share: &Share, state: &State, reach: i32) -> State {
    let near = finder((&model.space, &share.division.regions), state.position.iter().copied(), reach);
    let exists = |field: &Field| field.exists(&model.constants);
    let mut spread = deal(&model.crew, state, &exists, |index| near(state.position[index]).into_iter());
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

/// This process's model under a division, from the one that set-up gave it.
pub fn local_model(seeded: &Model, division: Division) -> Model {
    let (crew, space) = (&seeded.crew, &seeded.space);
    let share = Share::new(division, crew, space, Share::reach(!seeded.bodies.is_empty()));
    let (mut parcels, reach) = (vec![Words::new(); crew.size()], share.reach + WALL_REACH);
    let near = finder((space, &share.division.regions), seeded.walls.iter().map(|wall| wall.position), reach);
    for (index, wall) in seeded.walls.iter().enumerate() {
        // A moving wall may go anywhere, and rings are split and merged among all walls.
        let is_everywhere =
            seeded.bodies[wall.body as usize].changes_place() || seeded.constants.axisymmetric;
        let ranks = if is_everywhere { (0..crew.size()).collect() } else { near(wall.position) };
        ranks.into_iter().for_each(|rank| append_wall(&mut parcels[rank], seeded, index));
    }
    drop(near);
    let walls = walls_in(crew.deal_words(parcels));

    let (own, extent) = (&share.own, &share.division.extent);
    let span = |a: usize| {
        let (low, high) = (own.low[a].saturating_sub(reach), own.high[a].saturating_add(reach));
        (f64::from(high.min(extent.high[a])) - f64::from(low.max(extent.low[a]))).max(0.0) * space.quantum[a]
    };
    let (size, particles) = ([0, 1, 2].map(span).into(), seeded.expected_count / crew.size() + walls.len());
    let cells = Space::new(space.dimensions, size, space.period_lengths(), particles).cells;
    Model {
        constants: Constants { divided: true, ..seeded.constants.clone() },
        space: Space { cells, ..space.clone() },
        walls,
        wall_ids: Vec::new(),
        share: Some(share),
        ..seeded.clone()
    }
}

/// The whole of a model that set-up shared out, as one process would have it.
pub fn whole_model(seeded: &Model) -> Model {
    let mut words = Words::new();
    (0..seeded.walls.len()).for_each(|index| append_wall(&mut words, seeded, index));
    let walls = walls_in(seeded.crew.gather_words(words));
    Model { walls, wall_ids: Vec::new(), crew: Crew::ALONE, ..seeded.clone() }
}
