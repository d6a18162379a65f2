//! Keeps the sections of rings near one size. A ring keeps its mass, so its section grows as it nears the axis
//! and shrinks as it leaves. Every so many steps the host splits the large ones and merges the small, for every
//! back end alike. Both conserve mass and momentum.

use super::Solver;
use super::cpu::grid::Grid;
use super::decomposition::transfer::{pool, spread};
use super::model::Model;
use super::state::clock::Clock;
use super::state::fields::{State, Stored};
use crate::error::Result;
use crate::physics::nearness::FINEST_GAP;
use glam::{DVec2, DVec3, Vec3};

/// Areas of a section, in cells: those outside which a ring is merged or split, the most that merging makes, and that
/// below which a ring merges with any neighbour.
pub const AREAS: std::ops::Range<f64> = 0.6..1.45;
pub const LARGEST_MERGED: f64 = 1.35;
pub const SLIVER: f64 = 0.35;
/// In spacings, how far each half of a ring is put from its centre.
const PARTING: f64 = 0.3;
/// The directions along which a ring may split.
const DIRECTIONS: u32 = 8;
/// The share by which a section may change from one look to the next, and the range of the steps between.
const DRIFT: f64 = 0.15;
const INTERVAL: [f64; 2] = [8.0, 128.0];

struct Section<'a> {
    model: &'a Model,
    grid: Grid,
    /// The positions of the fluid, and then of the walls.
    points: Vec<DVec3>,
    fluid: usize,
}

impl<'a> Section<'a> {
    fn of(model: &'a Model, state: &State, clock: &Clock) -> Self {
        let (space, poses) = (&model.space, model.poses(clock.time(), clock.dt, &state.bodies));
        let fluid =
            state.position.iter().zip(&state.carry).map(|(position, carry)| space.point(*position, *carry));
        let walls = model.walls.iter().filter(|wall| wall.is_on_wall());
        let points: Vec<_> = fluid.chain(walls.map(|wall| model.place::<2>(wall, &poses).position)).collect();
        let grid = Grid::of(space, points.iter().map(|point| space.quantise(*point).0));
        Self { model, grid, points, fluid: state.len() }
    }

    /// The others within two spacings of a particle, each with its offset.
    fn around(&self, own: usize) -> Vec<(usize, DVec3)> {
        let (space, reach) = (&self.model.space, 2.0 * self.model.constants.facts.spacing);
        let runs = space.around_point(space.quantise(self.points[own]).0, reach);
        let offsets = self
            .grid
            .candidates(&runs)
            .map(|other| (other, space.shortest(self.points[other] - self.points[own])));
        offsets.filter(|(other, offset)| *other != own && offset.length() < reach).collect()
    }

    /// The offset of each half that leaves both the most room. At a wall or a surface it lies along that.
    fn parting(&self, own: usize) -> DVec3 {
        let (around, radius, spacing) =
            (self.around(own), self.points[own].x, self.model.constants.facts.spacing);
        let images = around.iter().map(|(_, other)| other.with_x(-2.0 * radius - other.x));
        let all: Vec<DVec3> = around
            .iter()
            .map(|(_, other)| *other)
            .chain(images)
            .filter(|other| other.length() < 2.0 * spacing)
            .collect();
        let lean = all.iter().sum::<DVec3>() / (all.len().max(1) as f64 * spacing);
        let room = |offset: &DVec3| {
            let gaps =
                around.iter().flat_map(|(_, other)| [other.distance(*offset), other.distance(-*offset)]);
            gaps.fold(2.0 * (radius - offset.x.abs()), f64::min) - 2.0 * offset.dot(lean).abs()
        };
        let turns =
            (0..DIRECTIONS).map(|turn| f64::from(turn) * std::f64::consts::PI / f64::from(DIRECTIONS));
        let offsets = turns.map(|angle| DVec2::from_angle(angle).perp().extend(0.0) * PARTING * spacing);
        offsets.max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or_default()
    }
}

fn placed(model: &Model, ring: Stored, point: DVec3, ring_volume: f64) -> Stored {
    let (position, carry) = model.space.quantise(model.space.wrap_point(point));
    Stored { position, carry, ring_volume: ring_volume as f32, ..ring }
}

/// The heavier lives on, with the other's mass, momentum, stress and energy.
fn merged(model: &Model, [a, b]: [Stored; 2], point: DVec3) -> Stored {
    let (share, ring_volume) = (
        b.ring_volume / (a.ring_volume + b.ring_volume),
        f64::from(a.ring_volume) + f64::from(b.ring_volume),
    );
    let mix = |a: f32, b: f32| a + (b - a) * share;
    let vector = |a: [f32; 3], b: [f32; 3]| [0, 1, 2].map(|axis| mix(a[axis], b[axis]));
    let lost = 0.5 * share * (1.0 - share) * Vec3::from(a.velocity).distance_squared(b.velocity.into());
    let mut ring = Stored {
        velocity: vector(a.velocity, b.velocity),
        acceleration: vector(a.acceleration, b.acceleration),
        shift: vector(a.shift, b.shift),
        outward: vector(a.outward, b.outward),
        joint_outward: vector(a.joint_outward, b.joint_outward),
        excess: mix(a.excess, b.excess),
        spin: mix(a.spin, b.spin),
        temperature: mix(a.temperature, b.temperature),
        work: mix(a.work, b.work) + lost,
        supplied: mix(a.supplied, b.supplied),
        ..if share > 0.5 { b } else { a }
    };
    for (state, (a, b)) in ring.polymers_mut().into_iter().zip(a.polymers().into_iter().zip(b.polymers())) {
        *state = std::array::from_fn(|part| mix(a[part], b[part]));
    }
    placed(model, ring, point, ring_volume)
}

fn radius(model: &Model, state: &State, index: usize) -> f64 {
    model
        .space
        .point(state.position[index], state.carry[index])
        .x
        .max(FINEST_GAP * model.constants.facts.spacing)
}

/// The rings whose sections are too small or too large.
fn misfits<'a>(model: &'a Model, state: &'a State) -> impl Iterator<Item = usize> + 'a {
    let fits = |index: usize| AREAS.contains(&(state.volume(index) / radius(model, state, index)));
    state.own_indices().filter(move |index| !state.is_buffered(*index) && !fits(*index))
}

/// Reads a back end's whole state, and replaces it if any ring changes.
pub fn on_host(solver: &mut (impl Solver + ?Sized), model: &Model, clock: &mut Clock) -> Result<()> {
    let state = solver.state()?;
    regrade(model, &state, clock).map_or(Ok(()), |state| solver.replace(&state, clock))
}

/// Sets the time of the next look, from the greatest radial speed over radius.
pub fn schedule(model: &Model, fastest: f64, clock: &mut Clock) {
    let steps = DRIFT * model.constants.step_rate(clock.rate) / fastest.max(1e-30);
    clock.next_regrading = clock.step + steps.clamp(INTERVAL[0], INTERVAL[1]) as u64;
}

/// Sets the time of the next look. Returns the new state, if any ring has changed.
pub fn regrade(model: &Model, state: &State, clock: &mut Clock) -> Option<State> {
    let pace = |index: usize| {
        f64::from(state.velocity[index][0] + state.shift[index][0]).abs() / radius(model, state, index)
    };
    schedule(model, model.comm.greatest(state.own_indices().map(pace).fold(0.0, f64::max)), clock);
    let Some(share) = &model.share else { return mend(model, state, clock) };

    // One merger rules out another, so every process mends all the misfits, among their neighbours alone.
    let state = spread(model, share, state, share.reach);
    let section = Section::of(model, &state, clock);
    let involved = misfits(model, &state)
        .flat_map(|own| section.around(own).into_iter().map(|(other, _)| other).chain([own]));
    let before = pool(&model.comm, &model.constants, &state, involved.filter(|index| *index < state.len()));
    let after = mend(model, &before, clock)?;
    let kept = state
        .own_indices()
        .filter(|index| before.index_of(state.id[*index]).is_none())
        .map(|index| state.get(index));
    let mended = (0..after.len()).filter(|_| model.comm.leads()).map(|index| after.get(index));
    let rings = State::of(&model.constants, kept.chain(mended).collect::<Vec<_>>().into_iter());
    Some(spread(model, share, State { feeds: after.feeds, bodies: after.bodies, ..rings }, share.reach))
}

/// The state need hold only the rings that may merge, those that are too large, and the neighbours of the latter.
pub fn mend(model: &Model, state: &State, clock: &mut Clock) -> Option<State> {
    let (spacing, area) =
        (model.constants.facts.spacing, |index| state.volume(index) / radius(model, state, index));
    let (mut small, large): (Vec<_>, Vec<_>) = misfits(model, state).partition(|index| area(*index) < 1.0);
    if small.is_empty() && large.is_empty() {
        return None;
    }
    let section = Section::of(model, state, clock);
    let (mut changes, mut born) = (std::collections::HashMap::new(), Vec::new());
    small.sort_by(|a, b| area(*a).total_cmp(&area(*b)));
    for own in small {
        let around = section.around(own);
        let is_partner = |(other, offset): &&(usize, DVec3)| {
            let is_between = |(wall, at): &(usize, DVec3)| {
                *wall >= section.fluid && at.distance(*offset / 2.0) < 0.55 * spacing
            };
            *other < section.fluid
                && !state.is_buffered(*other)
                && state.fluid_of(*other) == state.fluid_of(own)
                && !changes.contains_key(other)
                && (area(own) + area(*other) < LARGEST_MERGED || area(own) < SLIVER)
                && offset.length() < spacing
                && !(model.constants.facts.thin_walls && around.iter().any(is_between))
        };
        let partner = around.iter().filter(is_partner).min_by(|a, b| a.1.length().total_cmp(&b.1.length()));
        if let Some(&(other, offset)) = partner.filter(|_| !changes.contains_key(&own)) {
            // This radius keeps the area of the section, and this height the potential energy.
            let ring_volume = state.volume(own) + state.volume(other);
            let height = section.points[own].y + offset.y * state.volume(other) / ring_volume;
            let ring = merged(
                model,
                [own, other].map(|index| state.get(index)),
                DVec3::new(ring_volume / (area(own) + area(other)), height, 0.0),
            );
            let (kept, gone) = if ring.id == state.id[own] { (own, other) } else { (other, own) };
            changes.extend([(kept, Some(ring)), (gone, None)]);
        }
    }
    for own in large {
        if changes.contains_key(&own) {
            continue;
        }
        let (point, offset) = (section.points[own], section.parting(own));
        let [first, second] = [point - offset, point + offset]
            .map(|at| placed(model, state.get(own), at, state.volume(own) * at.x / (2.0 * point.x)));
        changes.insert(own, Some(first));
        born.push(Stored { id: model.seeded() as u32 + clock.traffic.admitted, ..second });
        clock.traffic.admitted += 1;
    }
    if changes.is_empty() {
        return None;
    }
    let kept = (0..state.len())
        .filter_map(|index| changes.get(&index).copied().unwrap_or_else(|| Some(state.get(index))));
    let rings: Vec<_> = kept.chain(born).collect();
    clock.traffic.regraded += rings.len() as i32 - state.len() as i32;
    Some(State {
        feeds: state.feeds.clone(),
        bodies: state.bodies.clone(),
        ..State::of(&model.constants, rings.into_iter())
    })
}
