use super::*;
use crate::physics::tuning::Tuning;
use crate::solver::tests::neighbours::clouds;
use crate::solver::tests::{jittered, on_cpu, variants};

impl<const D: usize> Cpu<D> {
    /// As on a processor with other instructions.
    pub fn with_level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    fn ids(&self) -> Vec<u32> {
        (0..self.fluid.motion.len() * PACK).map(|slot| self.fluid.id(&self.places, slot)).collect()
    }

    /// For each particle, the ids that its sweeps visited.
    pub fn visited(&self) -> Vec<Vec<u32>> {
        let (ids, mut visited) = (self.ids(), vec![Vec::new(); self.model.fluid_count]);
        let lists: Vec<_> = self.tasks.iter().flat_map(Task::lists).collect();
        for (slot, id) in ids[..visited.len()].iter().enumerate() {
            let list = lists[slot * lists.len() / ids.len()];
            visited[*id as usize] = list.iter().map(|other| ids[*other as usize]).collect();
        }
        visited
    }
}

/// This processor's instructions, and each narrower register that it has.
pub fn levels() -> Vec<Level> {
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx512().and(Level::new().as_avx2()).map(Level::Avx2));
    levels.dedup_by_key(|level| std::mem::discriminant(level));
    levels
}

/// Sends a share of the particles up to three supports in any direction, in one step.
fn scatter<const D: usize>(model: &Arc<Model>, mut state: State, share: f32) -> Cpu<D> {
    let mut random = fastrand::Rng::with_seed(1);
    for id in 0..state.len() {
        let reach = if random.f32() < share { 12.0 } else { 0.0 };
        state.velocity[id][..D].fill_with(|| reach * (random.f32() - 0.5));
        state.tracer.push(id as f32);
    }
    let mut labelled = Model::clone(model);
    labelled.constants.facts.has_tracer = true;
    let mut solver = Cpu::<D>::new(labelled.into(), &state, &Clock::default(), 2).unwrap();
    let tuning = Tuning { sound: 1.0, retention: 1.0, ..Tuning::default() };
    solver.step(Tick { dt: 1.0, kick: 0.0, time: 1.0, tuning, reinitialises: false, admitted: 0 });
    solver
}

fn check_order<const D: usize>(mut solver: Cpu<D>, before: &State) -> usize {
    let (state, model) = (solver.state().unwrap(), solver.model.clone());
    let fresh = Grid::of(&model.space, state.position.iter().copied());
    assert_eq!(solver.ids()[..model.fluid_count], fresh.order);
    for cell in 0..model.space.cell_count() {
        assert_eq!(solver.cells.slots(&(cell..cell + 1)), fresh.cells.slots(&(cell..cell + 1)));
    }
    assert!(state.tracer.iter().copied().eq((0..state.len()).map(|id| id as f32)));
    let cell = |state: &State, id: usize| model.space.cell(state.position[id]);
    (0..model.fluid_count).filter(|id| cell(&state, *id) != cell(before, *id)).count()
}

#[test]
fn mending_the_order_gives_what_a_fresh_sort_would() {
    let mut crossings = 0;
    for (model, clouds) in clouds() {
        for (state, share) in clouds.iter().zip([0.0, 0.01, 0.1, 0.5, 1.0].into_iter().cycle()) {
            crossings += match model.dimensions() {
                2 => check_order(scatter::<2>(&model, state.clone(), share), state),
                _ => check_order(scatter::<3>(&model, state.clone(), share), state),
            };
        }
    }
    assert!(crossings > 3000, "{crossings}");
}

#[test]
fn forces_are_the_same_across_the_edge_of_a_page() {
    for (name, scene) in &variants()[..2] {
        let (model, start) = jittered(scene);
        let forces = |offset: i32| {
            let mut state = start.clone();
            for position in &mut state.position {
                position[..2].iter_mut().for_each(|quanta| *quanta += offset);
            }
            let mut solver = Cpu::<2>::new(model.clone(), &state, &Clock::default(), 1).unwrap();
            solver.prime(&mut Clock::default()).unwrap();
            solver.state().unwrap().acceleration.concat()
        };
        let expected = forces(0);
        let scale = expected.iter().fold(0.0, |most, value| value.abs().max(most));
        // The patch is four and a half supports wide.
        for offset in [search::HALF_PAGE - 150_000, -search::HALF_PAGE - 1000, 40 * search::HALF_PAGE] {
            let is_close = |(a, b): (f32, &f32)| (a - b).abs() < 1e-5 * scale;
            assert!(forces(offset).into_iter().zip(&expected).all(is_close), "{name} at {offset}");
        }
    }
}

#[test]
fn a_step_depends_on_nothing_but_the_state() {
    for (name, scene) in variants() {
        let (model, start) = jittered(&scene);
        for level in levels() {
            let (mut unbroken, mut clock) =
                (on_cpu(&model, &start, &Clock::default(), level), Clock::default());
            unbroken.prime(&mut clock).unwrap();
            (clock.target, clock.remaining) = (1e3, 1e3);
            for step in 0..60 {
                let mut resumed = on_cpu(&model, &unbroken.state().unwrap(), &clock, level);
                let mut its_clock = clock;
                assert_eq!(unbroken.advance(&mut clock, 2).unwrap(), None);
                resumed.advance(&mut its_clock, 2).unwrap();
                let is_same = its_clock == clock && resumed.state().unwrap() == unbroken.state().unwrap();
                assert!(is_same, "{name} with {level:?}, in round {step}");
            }
        }
    }
}
