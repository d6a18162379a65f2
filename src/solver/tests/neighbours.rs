//! The grid against brute force, on seeded clouds of awkward points.

use super::{CHANNEL, CUBE, PATCH, SLAB, jittered, scene};
use crate::physics::constants::SUPPORT;
use crate::selftest::bench::candidates_per_pair;
use crate::solver::Solver;
use crate::solver::cpu::Cpu;
use crate::solver::cpu::grid::Grid;
use crate::solver::cpu::tests::levels;
use crate::solver::model::Model;
use crate::solver::space::FARTHEST;
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::State;
use fearless_simd::Level;
use std::sync::Arc;

/// A model of each kind of space, each with several clouds.
pub fn clouds() -> impl Iterator<Item = (Arc<Model>, Vec<State>)> {
    [PATCH, CUBE, CHANNEL, SLAB].into_iter().map(|geometry| {
        let (model, start) = jittered(&scene(&format!("{geometry}, domain: ()"), "Inviscid", ""));
        let clouds = (0..12).map(|seed| cloud(&model, start.clone(), seed)).collect();
        (model, clouds)
    })
}

/// Each point is left in place, flung far, put on a cell's edge, or put near or on an earlier one.
fn cloud(model: &Model, mut state: State, seed: u64) -> State {
    let mut random = fastrand::Rng::with_seed(seed);
    for id in 1..state.len() {
        let (kind, other) = (random.usize(..8), state.position[random.usize(..id)]);
        for a in 0..model.dimensions() {
            let own = state.position[id][a];
            let choices = [
                own,
                random.i32(-FARTHEST / 2..FARTHEST / 2),
                own >> 16 << 16,
                other[a],
                other[a] + random.i32(-99..99),
            ];
            state.position[id][a] = model
                .space
                .wrap(choices.get(kind).copied().unwrap_or(other[a] + random.i32(-70_000..70_000)), a);
        }
        state.carry[id] = [0.0; 3];
    }
    state
}

fn distance(model: &Model, state: &State, i: usize, j: usize) -> f64 {
    let point = |id: usize| model.space.point(state.position[id], [0.0; 3]);
    model.space.shortest(point(i) - point(j)).length()
}

/// `None` if rounding could put one of the particle's pairs on either side of the support's edge.
pub fn brute_force(model: &Model, state: &State, i: usize) -> Option<Vec<u32>> {
    let distances: Vec<f64> = (0..state.len()).map(|j| distance(model, state, i, j)).collect();
    let is_clear = distances.iter().all(|distance| (distance - SUPPORT).abs() > 1e-5);
    is_clear
        .then(|| (0..).zip(distances).filter(|(_, distance)| *distance < SUPPORT).map(|(j, _)| j).collect())
}

fn visited<const D: usize>(model: &Arc<Model>, state: &State, level: Level) -> Vec<Vec<u32>> {
    // With no walls, the guard leaves the cloud as it is.
    let mut solver = Cpu::<D>::new(model.clone(), state, &Clock::default(), 1).unwrap().with_level(level);
    solver.prime(&mut Clock::default()).unwrap();
    solver.visited()
}

#[test]
fn blocks_and_trimmed_rows_find_exactly_the_neighbours() {
    let mut compared = 0;
    for (model, clouds) in clouds() {
        let model = Arc::new(Model { walls: Vec::new(), ..Arc::into_inner(model).unwrap() });
        for (state, level) in clouds.iter().zip(levels().into_iter().cycle()) {
            let by_block = if model.dimensions() == 2 {
                visited::<2>(&model, state, level)
            } else {
                visited::<3>(&model, state, level)
            };
            let grid = Grid::of(&model.space, state.position.iter().copied());
            for (i, by_block) in by_block.into_iter().enumerate() {
                let Some(expected) = brute_force(&model, state, i) else { continue };
                let by_row = grid
                    .candidates(&model.space.around_point(state.position[i], SUPPORT))
                    .map(|id| id as u32)
                    .collect();
                for mut found in [by_block, by_row] {
                    found.retain(|j| distance(&model, state, i, *j as usize) < SUPPORT);
                    found.sort_unstable();
                    assert_eq!(found, expected);
                }
                compared += 1;
            }
        }
    }
    assert!(compared > 10_000);
}

#[test]
fn the_search_wastes_few_candidates() {
    for (geometry, spacing, most) in [(PATCH, "0.006", 2.2), (CUBE, "0.01", 4.0)] {
        let mut scene = scene(geometry, "Inviscid", "");
        scene.set("spacing", spacing).unwrap();
        let (model, state) = jittered(&scene);
        let ratio = candidates_per_pair(&model, &state);
        assert!((1.0..most).contains(&ratio), "{ratio}");
    }
}
