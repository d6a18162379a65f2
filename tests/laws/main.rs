//! Random scenes, judged by laws that need no reference. `SCENES` sets how many, and `FIRST_SEED` which.

mod judge;
mod plan;
mod text;
mod twins;

use judge::{Figure, Law, Trial};
use plan::{Plan, Space};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use text::{View, Writer};

struct Outcome {
    seed: u64,
    plan: Plan,
    trial: Trial,
}

impl Outcome {
    fn of(seed: u64) -> Self {
        let plan = Plan::draw(seed);
        let scene = Writer { plan: &plan, view: View::USUAL }.scene();
        let mut trial = judge::try_out(&plan).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{scene}"));
        match twins::compare(&plan, seed) {
            Ok(figure) => trial.figures.push(figure),
            Err(error) => {
                assert!(!trial.alarms.is_empty(), "seed {seed}: only its twin fails: {error}\n{scene}")
            }
        }
        Self { seed, plan, trial }
    }

    fn broken(&self) -> impl Iterator<Item = &Figure> {
        self.trial.figures.iter().filter(|figure| figure.is_broken())
    }

    fn is_called_suspect(&self) -> bool {
        !self.trial.alarms.is_empty()
    }

    /// Whether it plainly keeps the laws that the audit watches.
    fn is_lawful(&self) -> bool {
        self.trial.figures.iter().all(|figure| figure.law > Law::Volume || figure.is_kept())
    }

    /// With the scene, ready to run.
    fn describe(&self, trouble: &str) -> String {
        let scene = Writer { plan: &self.plan, view: View::USUAL }.scene();
        format!("// Seed {}: {trouble}\n{scene}", self.seed)
    }
}

/// Whether the scheme is known to break this law in such a scene.
fn is_known_fault(figure: &Figure, plan: &Plan) -> bool {
    let has_corners = plan.obstacle.as_ref().is_some_and(|obstacle| !obstacle.corners.is_empty());
    match figure.law {
        // The guard rounds a corner off.
        Law::Walls => has_corners && figure.value < 0.25,
        // Along an edge that lies on a plane of the lattice, rounding decides where particles are seeded.
        Law::Moved | Law::Scaled => has_corners && plan.space == Space::Solid && figure.value < 0.05,
        // A contact angle acts on a free-slip wall, however deep.
        Law::IdleAngle => true,
        Law::Rest => plan.slips && plan.contact_angle.is_some() && plan.obstacle.is_some(),
        // Naming a second fluid changes the diffusion of density, shifting and damping.
        Law::IdleFluid => true,
        _ => false,
    }
}

fn print_counts(outcomes: &[Outcome]) {
    let mut laws = BTreeMap::new();
    for outcome in outcomes {
        for figure in &outcome.trial.figures {
            let counts: &mut [usize; 4] = laws.entry(figure.law).or_default();
            let is_silent = figure.is_broken() && !outcome.is_called_suspect();
            let marks = [true, figure.is_kept(), figure.is_broken(), is_silent];
            counts.iter_mut().zip(marks).for_each(|(count, mark)| *count += usize::from(mark));
        }
    }
    println!("{:10} {:>7} {:>7} {:>7} {:>11}", "law", "judged", "kept", "broken", "in silence");
    for (law, [judged, kept, broken, silent]) in laws {
        println!("{:10} {judged:7} {kept:7} {broken:7} {silent:11}", format!("{law:?}"));
    }
}

#[test]
fn a_random_scene_keeps_the_laws() {
    let number = |name: &str, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().expect(name));
    let (first, count) = (number("FIRST_SEED", 0), number("SCENES", 60));
    let seeds = AtomicU64::new(first);
    let take_turns = || {
        let next = || Some(seeds.fetch_add(1, Ordering::Relaxed)).filter(|seed| *seed < first + count);
        std::iter::from_fn(next).map(Outcome::of).collect::<Vec<_>>()
    };
    let mut outcomes: Vec<Outcome> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(take_turns)).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    outcomes.sort_by_key(|outcome| outcome.seed);
    print_counts(&outcomes);

    let silent = outcomes.iter().filter_map(|outcome| {
        let figure = outcome.broken().find(|figure| !is_known_fault(figure, &outcome.plan))?;
        Some(outcome.describe(&format!("nothing excuses {figure:?}")))
    });
    let silent: Vec<String> = silent.collect();
    let lawful: Vec<_> = outcomes.iter().filter(|outcome| outcome.is_lawful()).collect();
    let alarmed = lawful.iter().filter(|outcome| outcome.is_called_suspect());
    alarmed
        .clone()
        .for_each(|outcome| println!("Seed {} is lawful, but {}", outcome.seed, outcome.trial.alarms[0]));
    let alarmed: Vec<String> = alarmed
        .map(|outcome| outcome.describe(&format!("it keeps the laws, but {}", outcome.trial.alarms[0])))
        .collect();
    println!(
        "Of {count} scenes, {} plainly keep rest, energy and volume. {} of those raised an alarm.",
        lawful.len(),
        alarmed.len()
    );
    assert!(silent.is_empty(), "{}", silent.join("\n"));
    // Two thirds do. A scheme that blew up in every scene would raise no false alarm.
    assert!(count < 60 || 2 * lawful.len() as u64 >= count, "only {} scenes keep the laws", lawful.len());
    // A small sample may hold one by chance.
    assert!(alarmed.len() <= (lawful.len() / 100).max(1), "{}", alarmed.join("\n"));
}
