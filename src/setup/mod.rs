//! From a scene to particles and constants in solver units.

mod lattice;
mod records;
mod review;
mod scheme;
mod seeding;
mod sites;
mod start;
mod stress;
mod survey;
mod times;
pub mod uniform_flow;
mod waves;

use crate::communicator::Communicator;
use crate::error::{Result, rounded};
use crate::formula::Expression;
use crate::geometry::Solid;
use crate::input::Findings;
use crate::limits;
use crate::scene::{Definition, NeighborDistance, Problem, Scene, StartingPressure, expressions};
use crate::solver::boundaries::walls::Body;
use crate::solver::measure::budget::body_energy;
use crate::solver::model::Model;
use crate::solver::space::Space;
use crate::solver::space::domain::Domain;
use crate::solver::state::fields::State;
use crate::solver::units::Units;
pub use review::premises::{Calm, Premises};
pub use review::settings::never_relaxes;
use review::{beds, gaps, numbers, premises, settings, steps};
use scheme::{constants, domain, friction, inertia, slip};
pub use seeding::Census;
use seeding::{Admission, Seeds};
use start::bodies::Weighed;
pub use start::buffers::FinalCount;
use start::{bodies, buffers, particles, pressure};
use std::sync::Arc;
use survey::Survey;

/// The speed of sound over the flow's top speed, which keeps density within about 1%.
const SOUND_RATIO: f64 = 10.0;

pub struct Setup {
    /// The scene with every default filled in.
    pub scene: Definition,
    pub model: Arc<Model>,
    /// Each wall where it starts, in metres.
    pub wall_solids: Vec<Solid>,
    /// The step that the flow is expected to take, in seconds.
    pub expected_step: f64,
    pub final_count: FinalCount,
    /// A run stops once it has more.
    pub most_particles: u64,
    pub pressure: StartingPressure,
    pub premises: Premises,
    /// Re, Wi, We and Bn, as text.
    pub numbers: String,
    pub warnings: Vec<String>,
    /// See `Findings`.
    pub notes: Vec<String>,
    pub files: Vec<(std::path::PathBuf, u32)>,
}

/// Returns the starting state too.
pub fn prepare(scene: &Scene) -> Result<(Setup, State)> {
    prepare_among(scene, &Communicator::ALONE)
}

/// Each process gets the fluid and the walls of its own slab of the lattice.
pub fn prepare_among(scene: &Scene, comm: &Communicator) -> Result<(Setup, State)> {
    prepare_counted(scene, comm, &|_| Ok(()))
}

/// The same, if `admit` lets it go on once the particles are counted, which takes little time.
pub fn prepare_counted(scene: &Scene, comm: &Communicator, admit: Admission) -> Result<(Setup, State)> {
    build(scene.with_absolute_paths(), comm, admit).map_err(|problem| scene.explain(problem))
}

fn build(mut scene: Definition, comm: &Communicator, admit: Admission) -> Result<(Setup, State), Problem> {
    let length = smoothing_length(&mut scene);
    let read = records::load(&mut scene)?;
    // The stand-in that the solver is given differs from here on.
    let stated = scene.clone();
    waves::mark_paddles(&mut scene);
    let mut seeds = seeding::seed(&scene, length, comm, admit, read)?;
    let zones = waves::lay_out(&mut scene, &mut seeds)?;
    sites::find(&mut scene, &seeds.wall_solids);
    let driven = scene.walls.clone();
    let bodies_in = |units: &Units| {
        driven.iter().enumerate().map(|(number, wall)| Body::new(number, wall, units)).collect::<Vec<_>>()
    };
    let in_metres = bodies_in(&Units::SI);
    let made_way = pressure::make_way(&mut seeds, &in_metres);
    let Survey { pressures, pressure, weighed, scales, sealed } =
        Survey::of_stand_in(&mut scene, &mut seeds, &in_metres, length)?;
    scene.numerics.sound_follows_flow.get_or_insert(scene.numerics.sound_speed.is_none());
    let speed = *scene.numerics.sound_speed.get_or_insert(four_digits(scales.sound_speed()));
    let (density, inertia) = (scene.greatest_density(), scene.inertia_factor());
    let temperature = scene.numerics.working_temperature.filter(|_| scene.has_heat()).unwrap_or(0.0);
    let heat_capacity = stated
        .all_fluids()
        .map(|fluid| fluid.density * fluid.specific_heat.unwrap_or(1.0))
        .fold(0.0, f64::max);
    let units =
        Units { length, speed, density, inertia, origin: seeds.lattice.origin, temperature, heat_capacity };
    let mut bodies = bodies_in(&units);
    weighed.iter().for_each(|body| body.attach(&scene, &seeds, &units, &mut bodies[body.number]));

    let ranges = scene.domain.clone().unwrap_or_else(|| domain::default(&scene, &seeds, &in_metres));
    let limits = domain::bounds(scene.domain.insert(ranges), &seeds)?;

    for (body, wall) in bodies.iter_mut().zip(&scene.walls) {
        body.slip = slip::law(&scene, wall.condition, &scales, &units);
    }
    friction::settle(&mut scene, &mut bodies, (&scales, &units), sealed, &mut seeds.findings);
    let mean_pressure = pressure.sum / (seeds.fluid_count as f64 * units.stress());
    let loads: Vec<_> = weighed.iter().map(|body| body.lightness).collect();
    let (constants, fluids, couplings) = constants::derive(
        &mut scene,
        &units,
        &seeds,
        &bodies,
        &loads,
        &scales,
        sealed.then_some(mean_pressure),
    );
    buffers::settle_absorption(&mut scene, &seeds, &constants);
    let premises = premises::Start {
        scene: &scene,
        seeds: &seeds,
        constants: &constants,
        scales: &scales,
        walls: &in_metres,
        bodies: &weighed,
    }
    .premises();
    let stable_step = units.time() / constants::resting_rate(&fluids);
    let expected_step = scene.numerics.time_step.unwrap_or(stable_step);
    if !(0.0..=limits::STEPS).contains(&(scene.end_time / expected_step)) {
        let is_shortened = constants.options.courant < 0.1 * scene.numerics.courant;
        let is_burdened = |body: &Weighed| {
            body.density() > 1e3 * density && body.speed(&scene, &seeds) > 0.5 * scales.speed
        };
        return Err(steps::too_many(&scene, expected_step, &weighed, is_shortened, is_burdened));
    }
    let cycles = scene.end_time / expected_step / constants.options.cycle.stages as f64;
    scene.output.history_rows.get_or_insert((cycles / 10.0).clamp(20.0, 500.0) as u32);
    let Findings { mut warnings, mut notes, files } = std::mem::take(&mut seeds.findings);
    warnings.extend(beds::warnings(&scene, &seeds));
    warnings.extend(gaps::warning(&scene, &seeds, &scales));
    warnings.extend(settings::warnings(&scene, &constants, &scales, stable_step));
    notes.extend(premises.added_inertia.and_then(|added| inertia::note(&scene, added, scales.flow_speed)));
    if made_way > 0.05 * scales.speed {
        notes.push(format!("the fill's starting velocity was changed by up to {} m/s, to make way for what the inlets and walls start with.", rounded(made_way)));
    }
    let final_count = buffers::expected_count(&scene, &seeds, sealed, scales.speed);
    let most_particles = particle_limit(&scene, &seeds, final_count, &mut warnings)?;
    warnings.extend(buffers::trapped_warning(&scene, &seeds, sealed));

    seeds.jitter(scene.numerics.jitter * scene.spacing);
    let expected_count = (final_count.count.min(limits::PARTICLES as f64) as usize).max(seeds.fluid_count);
    let space = space(&seeds, &units, expected_count);
    let (openings, buffered, feeds) = buffers::openings(&scene, &seeds, &units, &space, &fluids);
    let mut state =
        particles::starting_state(&scene, &seeds, &pressures, &units, &space, &constants, &buffered)?;
    state.feeds = feeds;
    state.bodies = bodies::starting_states(&scene, &bodies, &units, seeds.wall_count);
    stress::preload(&mut state, &seeds.polymer_stresses, &fluids, &units);
    let walls = particles::wall_particles(&seeds, &units, &space);
    let formulas = expressions(&scene.body_force);
    let body_force = (!formulas.iter().all(Expression::is_zero))
        .then(|| formulas.each_ref().map(|formula| units.convert(formula, units.acceleration())));
    let domain = scene
        .has_domain()
        .then(|| Domain::new(&space, units.to_solver(limits.min), units.to_solver(limits.max)));
    let mut model = Model {
        units,
        constants,
        space,
        domain,
        fluid_count: seeds.fluid_count,
        starting_mass: comm.sum(
            (0..seeds.fluid.len())
                .map(|index| state.volume(index) * fluids[state.fluid_of(index)].material.relative_density)
                .sum(),
        ),
        starting_body_energy: 0.0,
        fluids,
        couplings,
        expected_count: expected_count + buffered.len(),
        openings,
        zones: zones.iter().map(|zone| zone.converted(&units)).collect(),
        walls,
        wall_ids: seeds.own_walls().map(|wall| wall.id).filter(|_| !comm.is_alone()).collect(),
        wall_count: seeds.wall_count,
        bodies,
        body_force,
        comm: comm.clone(),
        share: None,
    };
    model.starting_body_energy = body_energy(&model, &state.bodies, 0.0).1;
    Ok((
        Setup {
            numbers: numbers::describe(&scene, &scales),
            scene: scene.restored(stated),
            model: model.into(),
            wall_solids: seeds.wall_solids,
            expected_step,
            final_count,
            most_particles,
            pressure,
            premises,
            warnings,
            notes,
            files,
        },
        state,
    ))
}

/// In metres. It fills in the defaults that follow from the count of dimensions.
fn smoothing_length(scene: &mut Definition) -> f64 {
    let dimensions = *scene.dimensions.insert(scene.dimensions());
    let (ratio, distance) =
        if dimensions == 2 { (2.0, NeighborDistance::Diagonal) } else { (1.5, NeighborDistance::Edge) };
    scene.numerics.neighbor_distance.get_or_insert(distance);
    scene.spacing * *scene.numerics.smoothing_ratio.get_or_insert(ratio)
}

/// The most particles of fluid that the run may have.
fn particle_limit(
    scene: &Definition,
    seeds: &Seeds,
    FinalCount { count, is_bound }: FinalCount,
    warnings: &mut Vec<String>,
) -> Result<u64, Problem> {
    let start = seeds.fluid_count as u64;
    if let Some(limit) = scene.max_particles.filter(|limit| *limit < start) {
        return Err(Problem::new(
            "max_particles",
            format!("the scene starts with {start} particles, more than {limit}; raise it"),
        ));
    }
    let room = limits::particles_among(seeds.comm(), scene.resumed_bytes)
        .saturating_sub(seeds.wall_count as u64)
        .max(start);
    let most = scene.max_particles.map_or(room, |limit| limit.min(room));
    if count > most as f64 && !is_bound {
        let limit = if most < room { "`max_particles` allows" } else { "fit in memory" };
        warnings.push(format!("the inlets will bring the fluid to about {count:.0} particles, more than the {most} that {limit}, and the run will stop there. Add an outlet, or use a larger spacing or an earlier end_time."));
    }
    Ok(most)
}

/// Rounds a derived default, so that rounding in the geometry cannot change it.
fn four_digits(value: f64) -> f64 {
    rounded(value).parse().unwrap_or(value)
}

fn space(seeds: &Seeds, units: &Units, count: usize) -> Space {
    let periods = seeds.lattice.period.as_dvec3() * seeds.lattice.pitch / units.length;
    Space::new(
        seeds.lattice.dimensions,
        seeds.bounds().size() / units.length,
        periods,
        count + seeds.wall_count,
    )
}
