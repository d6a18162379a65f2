//! Holds back ends to the f64 reference on a small scene: stage by stage after two steps, and by their particles' places
//! after 200. The tests and `gpusph selftest` both judge by it.

use crate::error::{Error, ErrorKind, Result};
use crate::physics::rigid::{FreeState, Padded};
use crate::scene::Scene;
use crate::setup::{self, Setup};
use crate::solver::Solver;
use crate::solver::host::step::Fault;
use crate::solver::model::Model;
use crate::solver::reference;
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::State;
use crate::solver::state::traffic::wide_value;
use bytemuck::cast_slice;
use glam::DVec3;

/// In spacings, how far a back end may stray from the reference, and how far if bodies touch. A contact is stiff enough
/// to magnify the rounding of positions, and rounding decides in which step it begins.
const FARTHEST: [f64; 2] = [1e-3, 2e-2];
/// A back end that loses other particles than the reference, or loses one a step sooner, counts as so far from it.
const GRAZED: f64 = 3e-2;
/// Up to this distance, a miss may be chance.
const CHANCE: f64 = 5e-2;
const _: () = assert!(FARTHEST[0] < GRAZED && FARTHEST[1] < GRAZED && GRAZED < CHANCE);
/// The particles that rounding may put on the other side of the bulk's edge.
const BORDERLINE: usize = 2;
pub const FIRST_SEED: u64 = 7;

/// A GPU's other forms change only how its tables and arrays are held. These variants have every part of both tables.
pub const EVERY_TABLE: [&str; 5] = ["paper patch", "3D drop", "gate", "nozzle", "layers"];

/// Starts the back ends that are to be judged, each with a name.
pub type Contenders<'a> = &'a dyn Fn(&Setup, &State) -> Result<Vec<(String, Box<dyn Solver>)>>;

pub struct Verdict {
    pub misses: Vec<String>,
    /// The greatest error of any stage, over its largest value.
    pub worst_stage: f64,
    /// In spacings.
    pub farthest: f64,
}

/// From one start.
pub struct Comparison {
    /// The stages that differ from the reference's after two steps.
    pub misses: Vec<String>,
    worst_stage: f64,
    /// How far each back end strays in 200.
    pub distances: Vec<(String, f64)>,
}

/// Disturbs every particle of a scene's start, so that no term vanishes by symmetry.
pub fn jitter(model: &Model, state: &mut State, seed: u64) {
    let (d, mut random) = (model.dimensions(), fastrand::Rng::with_seed(seed));
    let mut noise = |size: f64| {
        DVec3::from_array([0, 1, 2].map(|a| if a < d { size * (2.0 * random.f64() - 1.0) } else { 0.0 }))
    };
    for id in 0..state.len() {
        let position = model.space.point(state.position[id], state.carry[id])
            + noise(0.15 * model.constants.facts.spacing);
        (state.position[id], state.carry[id]) = model.space.quantise(position);
        state.velocity[id] = (glam::Vec3::from(state.velocity[id]) + noise(0.003).as_vec3()).into();
        state.excess[id] += noise(3e-4).x as f32;
        for row in &mut state.strain[id][..d] {
            *row = (glam::Vec3::from(*row) + noise(0.1).as_vec3()).into();
        }
    }
}

/// What each stage leaves behind.
fn stages(model: &Model, solver: &mut dyn Solver, clock: &Clock) -> Result<Vec<(&'static str, Vec<f32>)>> {
    let state = solver.state()?;
    let polymer = state.polymers().concat();
    let poses = model.poses(clock.time(), clock.dt, &state.bodies);
    let of_bodies = |part: fn(&FreeState) -> Padded| {
        state.bodies.iter().flat_map(|body| part(body).get().as_vec3().to_array()).collect()
    };
    // A disc's torque is a sum that nearly cancels, so its force at a short lever sets the least scale.
    let (mut torques, lever): (Vec<f32>, _) =
        (of_bodies(|body| body.torque), 0.1 * model.constants.facts.spacing as f32);
    torques.extend(of_bodies(|body| body.fluid_force).iter().map(|force| force * lever));
    let bodies = [
        ("bodies: acceleration", of_bodies(|body| body.acceleration)),
        ("bodies: torque", torques),
        ("bodies: spin", of_bodies(|body| body.spin)),
    ];
    let State { velocity, acceleration, shift, excess, knot, work, strain, tracer, outward, .. } = state;
    let reactions = solver.reactions()?;
    let loads = |kind: usize| {
        let load = |body| model.load_on(body, glam::DVec3::ONE, &reactions, &poses)[kind];
        (0..model.bodies.len()).flat_map(|body| load(body).as_vec3().to_array()).collect()
    };
    let particles = [
        ("drift: velocity", velocity.concat()),
        ("kinematics: density", excess),
        ("kinematics: knot", knot),
        ("kinematics: strain", cast_slice(&strain).into()),
        ("kinematics: polymer", cast_slice(&polymer).into()),
        ("kinematics: outward", outward.concat()),
        ("kinematics: temperature", state.temperature),
        ("kinematics: heat to walls", state.wall_heat),
        ("momentum: acceleration", acceleration.concat()),
        ("momentum: spin", state.spin),
        ("momentum: shift", shift.concat()),
        ("momentum: work", work),
        ("momentum: supplied work", state.supplied),
        ("kinematics: surface energy", state.surface_energy),
        ("kinematics: occupancy", state.occupancy),
        ("sort: tracer", tracer),
        ("wall force", loads(0)),
        ("wall torque", loads(1)),
        ("clock: rate", vec![clock.rate as f32]),
        ("clock: top excess", vec![clock.top_excess as f32]),
        ("clock: sound", vec![clock.sound() as f32]),
        ("clock: top speed", vec![clock.top_speed as f32]),
    ];
    Ok(particles.into_iter().chain(bodies).collect())
}

/// In spacings, over the particles that both have.
pub fn largest_distance(model: &Model, a: &State, b: &State) -> f64 {
    let point = |state: &State, index: usize| model.space.point(state.position[index], state.carry[index]);
    let pairs = (0..a.len()).filter_map(|index| Some((index, b.index_of(a.id[index])?)));
    let distances = pairs.map(|(i, j)| model.space.shortest(point(a, i) - point(b, j)).length());
    let bodies = a
        .bodies
        .iter()
        .zip(&b.bodies)
        .map(|(a, b)| model.space.shortest(a.moved(&model.space) - b.moved(&model.space)).length());
    let gaps = distances.chain(bodies).map(|gap| if gap.is_nan() { f64::INFINITY } else { gap });
    gaps.fold(0.0, f64::max) / model.constants.facts.spacing
}

fn wrong(message: String) -> Error {
    Error::new(ErrorKind::BlowUp, message)
}

fn without_fault(fault: Option<Fault>) -> Result<()> {
    fault.map_or(Ok(()), |Fault { quantity, id }| {
        Err(wrong(format!("{quantity:?} went out of bounds at particle {id}")))
    })
}

pub fn take_steps(solver: &mut dyn Solver, clock: &mut Clock, steps: u32, span: f64) -> Result<()> {
    let first = clock.step;
    (clock.target, clock.remaining) = (clock.time() + span, span);
    while clock.remaining > 0.0 && clock.step < first + u64::from(steps) {
        without_fault(solver.advance(clock, steps - (clock.step - first) as u32)?)?;
    }
    Ok(())
}

pub fn compare(variant: &str, scene: &Scene, seed: u64, contenders: Contenders) -> Result<Comparison> {
    let (setup, mut start) = setup::prepare(scene)?;
    let (model, mut span) = (&setup.model, None);
    jitter(model, &mut start, seed);
    let mut run = |(name, mut solver): (String, Box<dyn Solver>)| {
        let mut clock = Clock::default();
        without_fault(solver.prime(&mut clock)?)?;
        // The reference's first step sets the time that all of them run for.
        let dt = *span.get_or_insert(model.constants.options.fixed_step.unwrap_or(1.0 / clock.rate));
        take_steps(&mut *solver, &mut clock, 2, 1.5 * dt)?;
        let early = stages(model, &mut *solver, &clock)?;
        take_steps(&mut *solver, &mut clock, 1000, 200.5 * dt)?;
        if clock.step < 190 || clock.remaining != 0.0 {
            return Err(wrong(format!("{variant} on {name} did not take 200 steps: {clock:?}")));
        }
        Ok((name, early, solver.state()?, clock.traffic))
    };
    let (_, expected, end, traffic) =
        run(("reference".into(), reference::start(model, &start, &Clock::default())))?;
    if largest_distance(model, &start, &end) <= 1.0 {
        return Err(Error::failed(format!("{variant} hardly moves")));
    }
    let (mut misses, mut distances, mut worst_stage) = (Vec::new(), Vec::new(), 0.0f64);
    for contender in contenders(&setup, &start)? {
        let (name, found, state, its_traffic) = run(contender)?;
        let is_off = |[expected, found]: [[u32; 2]; 2]| {
            (wide_value(found) - wide_value(expected)).abs() > 1e-3 * wide_value(expected).abs()
        };
        let passed = [traffic, its_traffic].map(|traffic| (traffic.entered, traffic.left));
        let differs = state.id != end.id
            || passed[0] != passed[1]
            || is_off([traffic.parted, its_traffic.parted])
            || is_off([traffic.exported, its_traffic.exported]);
        for ((stage, expected), (_, found)) in expected.iter().zip(&found) {
            let scale = expected.iter().fold(1e-12, |most, value| value.abs().max(most));
            let mut errors: Vec<_> = expected.iter().zip(found).map(|(a, b)| (a - b).abs() / scale).collect();
            errors.sort_unstable_by(|a, b| b.total_cmp(a));
            let error = errors
                .get(if *stage == "kinematics: occupancy" { BORDERLINE } else { 0 })
                .copied()
                .unwrap_or(0.0);
            worst_stage = worst_stage.max(error.into());
            // With surface tension, a steep ramp in the shift magnifies the rounding of positions.
            let limit =
                if *stage == "momentum: shift" && model.constants.is_capillary() { 5e-3 } else { 1e-3 };
            if error.is_nan() || error > limit || expected.len() != found.len() {
                misses.push(format!("{variant} on {name}, {stage}: {error:e} of the largest value"));
            }
        }
        distances.push((name, largest_distance(model, &end, &state).max(if differs { GRAZED } else { 0.0 })));
    }
    Ok(Comparison { misses, worst_stage, distances })
}

pub fn judge(variant: &str, scene: &Scene, contenders: Contenders) -> Result<Verdict> {
    let Comparison { mut misses, worst_stage, mut distances } =
        compare(variant, scene, FIRST_SEED, contenders)?;
    let farthest =
        |distances: &[(String, f64)]| distances.iter().map(|(_, distance)| *distance).fold(0.0, f64::max);
    let bodies = scene.definition.walls.iter().filter(|wall| wall.body.is_some()).count();
    let limit = FARTHEST[usize::from(bodies > 1)];
    // Rounding can decide whether a particle grazes the guard, or when a thin wall's edge hides a pair.
    // That is chance, whereas a fault would show from every start.
    for seed in FIRST_SEED + 1..FIRST_SEED + 4 {
        if scene.definition.walls.is_empty() || !(limit..CHANCE).contains(&farthest(&distances)) {
            break;
        }
        for (first, second) in distances.iter_mut().zip(compare(variant, scene, seed, contenders)?.distances)
        {
            first.1 = first.1.min(second.1);
        }
    }
    let apart = distances.iter().filter(|(_, distance)| *distance > limit);
    misses.extend(apart.map(|(name, distance)| format!("{variant} on {name}: {distance:e} spacings apart")));
    Ok(Verdict { misses, worst_stage, farthest: farthest(&distances) })
}
