//! Turns seeds into the solver's particles.

use super::pressure;
use crate::error::{Result, rounded};
use crate::parallel;
use crate::physics::constants::Constants;
use crate::physics::material::equation_of_state;
use crate::scene::{ArtificialViscosity, Definition, Problem, StartingPressure};
use crate::setup::seeding::Seeds;
use crate::setup::seeding::walls::WallSeed;
use crate::solver::boundaries::walls::Body;
use crate::solver::model::WallParticle;
use crate::solver::space::Space;
use crate::solver::state::fields::{State, Stored};
use crate::solver::units::Units;
use glam::DVec3;
use rayon::prelude::*;

/// The fewest particles that are worth handing to another thread.
const GRAIN: usize = 1024;

/// Each particle's pressure in Pa. A resumed run has its own particles, so for it they are left at zero.
pub fn starting_pressure(
    scene: &Definition,
    seeds: &Seeds,
    bodies: &[Body],
    force: impl Fn(DVec3) -> DVec3 + Sync,
) -> (Vec<f64>, StartingPressure) {
    if let Some(known) = scene.resumed_pressure {
        return (vec![0.0; seeds.fluid.len()], known);
    }
    let (mut pressures, is_full) = pressure::consistent_pressure(scene, seeds, bodies, force);
    let density = scene.greatest_density();
    parallel::update(&mut pressures, GRAIN, |index, pressure| {
        *pressure = seeds.fluid[index].pressure.unwrap_or(*pressure * density)
    });
    let greatest =
        seeds.comm().greatest(pressures.iter().fold(0.0, |most: f64, pressure| most.max(pressure.abs())));
    let sum = seeds.comm().sum(pressures.iter().sum());
    (pressures, StartingPressure { greatest, sum, is_full })
}

pub fn starting_state(
    scene: &Definition,
    seeds: &Seeds,
    pressures: &[f64],
    units: &Units,
    space: &Space,
    constants: &Constants,
    buffered: &[Stored],
) -> Result<State, Problem> {
    let tension = seeds.comm().least(pressures.iter().copied().fold(-f64::MIN_POSITIVE, f64::min));
    // Every process has laid out the buffers, and the leader speaks for them.
    let buffered = if seeds.comm().leads() { buffered } else { &[] };
    let ids = seeds.fluid.iter().map(|seed| seed.id).chain((seeds.fluid_count as u32..).take(buffered.len()));
    let mut state = State::fresh(constants, ids.collect());
    for (index, particle) in (pressures.len()..).zip(buffered) {
        state.set(index, &Stored { id: state.id[index], ..*particle });
    }
    let excess = |pressure: &f64| equation_of_state::excess_for_pressure(pressure / units.stress());
    let excesses = parallel::map(pressures, GRAIN, excess);
    if let Some(index) = excesses.iter().position(|excess| excess.is_nan() || excess.abs() > 0.3) {
        let message = format!(
            "it is too low to hold the starting pressure of {} Pa; remove it or raise it",
            rounded(pressures[index])
        );
        return Err(Problem::new("numerics.sound_speed", message));
    }
    let viscosity = |pressure: f64| match scene.numerics.artificial_viscosity {
        ArtificialViscosity::Targeted => 0.0,
        ArtificialViscosity::Constant(coefficient) => coefficient,
        ArtificialViscosity::PressureGraded { min, max } => {
            min + (max - min) * (pressure / tension).clamp(0.0, 1.0)
        }
    };
    let fluid = &seeds.fluid;
    (&mut state.position, &mut state.carry, &mut state.velocity, fluid).into_par_iter().for_each(
        |(position, carry, velocity, seed)| {
            (*position, *carry) = space.quantise(units.to_solver(seed.position));
            *velocity = (seed.velocity / units.speed).as_vec3().to_array();
        },
    );
    // A field that the run lacks is empty.
    let fill = |field: &mut [f32], value: &(dyn Fn(usize) -> f32 + Sync)| {
        let seeded = fluid.len().min(field.len());
        parallel::update(&mut field[..seeded], GRAIN, |index, own| *own = value(index));
    };
    fill(&mut state.excess, &|index| excesses[index] as f32);
    fill(&mut state.viscosity, &|index| viscosity(pressures[index]) as f32);
    fill(&mut state.tracer, &|index| fluid[index].tracer);
    fill(&mut state.temperature, &|index| (fluid[index].temperature - units.temperature) as f32);
    fill(&mut state.spin, &|index| (fluid[index].spin * units.time()) as f32);
    fill(&mut state.fluid, &|index| fluid[index].fluid.into());
    for (index, ring_volume) in state.ring_volume.iter_mut().enumerate() {
        *ring_volume = space.point(state.position[index], state.carry[index]).x as f32;
    }
    Ok(state)
}

pub fn wall_particles(seeds: &Seeds, units: &Units, space: &Space) -> Vec<WallParticle> {
    let wall_particle = |seed: &WallSeed| WallParticle {
        position: space.quantise(units.to_solver(seed.position)).0,
        body: seed.body as u32,
        normal: seed.normal.as_vec3().to_array(),
        depth: (seed.depth / units.length) as f32,
        guard_radius: (seed.guard_radius / units.length) as f32,
        share: seed.share as f32,
        thickness: (seed.thickness / units.length) as f32,
        curvature: (seed.curvature * units.length) as f32,
        screen: seed.screen.as_vec3().extend(0.0).to_array(),
    };
    seeds.own_walls().map(wall_particle).collect()
}
