//! Turns inlets and outlets into solver units, and fills their buffers.

use crate::geometry::{nearest_distance, point_tree};
use crate::physics::algebra::{Matrix, Vector};
use crate::physics::constants::{Constants, SUPPORT};
use crate::physics::opening::Condition;
use crate::scene::{Definition, EnteringStress};
use crate::setup::seeding::Seeds;
use crate::setup::seeding::openings::{Column, OpeningSeed, Role};
use crate::setup::uniform_flow::settled_state;
use crate::solver::boundaries::openings::{Feed, Foot, OCCUPIED, Opening, Openings, Supply, WHOLE_PHASE};
use crate::solver::space::Space;
use crate::solver::space::outline::{OUTSIDE, Outline};
use crate::solver::state::fields::Stored;
use crate::solver::state::traffic::mechanical_energy;
use crate::solver::units::Units;
use glam::{DMat3, DVec3};

/// An outlet's absorbing length, as a share of the scene's length in front of it. To slow changes it adds as
/// much inertia, which matters only where pressure drives the flow.
const ABSORBING_SHARE: f64 = 0.25;
const ABSORBING_SHARE_UNDER_PRESSURE: f64 = 0.01;

/// Fills in each outlet's `absorbing_length`. Where viscous stages are taken, viscosity leaves no sound.
pub fn settle_absorption(scene: &mut Definition, seeds: &Seeds, constants: &Constants) {
    let is_driven_by_pressure =
        seeds.openings.iter().filter(|opening| opening.holds_pressure() && !opening.is_free()).count() > 1
            || seeds.openings.iter().any(|opening| opening.inlet().is_some() && opening.holds_pressure());
    let share = if is_driven_by_pressure { ABSORBING_SHARE_UNDER_PRESSURE } else { ABSORBING_SHARE };
    for (outlet, opening) in scene.outlets.iter_mut().zip(&seeds.openings[scene.inlets.len()..]) {
        let reach = seeds.wetted_bounds().corners().map(|corner| -opening.section.depth(corner));
        let length =
            reach.into_iter().fold(0.0, f64::max) * share * f64::from(constants.options.cycle.stages == 1);
        outlet.absorbing_length.get_or_insert(crate::setup::four_digits(length));
    }
}

/// The openings, the particles that their buffers start with, and each column's state.
pub fn openings(
    scene: &Definition,
    seeds: &Seeds,
    units: &Units,
    space: &Space,
    fluids: &[Constants],
) -> (Openings, Vec<Stored>, Vec<Feed>) {
    let (mut openings, mut particles, mut feeds) = (Openings::default(), Vec::new(), Vec::new());
    let is_stressed = seeds.comm().any(!seeds.polymer_stresses.is_empty());
    for (index, seed) in seeds.openings.iter().enumerate() {
        let opening = convert(scene, seed, index, openings.feet.len(), units, space, fluids);
        let (normal, pitch) = (opening.condition.normal, opening.pitch * units.length);
        let is_near = |at: &DVec3| seed.hides(*at - normal * 2.0 * pitch, 2.0 * pitch, 4.0 * scene.spacing);
        let mut near =
            seeds.comm().joined(seeds.fluid.iter().filter(|seed| is_near(&seed.position)).copied().collect());
        near.sort_unstable_by_key(|seed| seed.id);
        let tree = point_tree(near.iter().map(|seed| seed.position));
        for column in &seed.columns {
            // Each column goes on from the fluid in front of it.
            let ahead = column.foot + normal * 0.5 * pitch;
            let is_wet = nearest_distance(&tree, ahead) < OCCUPIED * scene.spacing;
            let first = tree.nearest_neighbor(&ahead.to_array()).filter(|_| is_wet);
            let phase = first.map_or(0.5, |first| {
                (-seed.section.depth(near[first.data].position) / pitch).clamp(0.05, 0.95)
            });
            let foot = Foot {
                position: space.quantise(space.wrap_point(units.to_solver(column.foot))).0,
                opening: index as u32,
                profile_slope: (column.profile_slope * units.length).as_vec3().to_array(),
                profile: seed.level.map_or(column.profile, |level| level.whole_profile) as f32,
            };
            if is_wet
                || seed.inlet().is_some() && !seed.holds_pressure() && seed.level.is_none()
                || seed.at(column, 0.0).pressure > 0.0
            {
                let fluid = first
                    .filter(|_| !opening.is_inlet)
                    .map_or(opening.fluid, |first| near[first.data].fluid.into());
                let constants = &fluids[fluid];
                let given = seed.at(column, 0.0);
                let (temperature, spin) = match first.map(|first| &near[first.data]) {
                    _ if opening.is_inlet => (given.temperature, given.spin),
                    Some(ahead) => (ahead.temperature, ahead.spin),
                    None => (units.temperature, 0.0),
                };
                let model = Stored {
                    fluid: fluid as f32,
                    spin: (spin * units.time()) as f32,
                    temperature: (temperature - units.temperature) as f32,
                    ..starting_particle(scene, seed, column, units, constants, is_stressed)
                };
                for layer in 0..(opening.depth / opening.pitch).round() as u32 {
                    let depth = opening.depth - (f64::from(layer) + phase) * opening.pitch;
                    let point = space.wrap_point(space.point(foot.position, [0.0; 3]) - normal * depth);
                    let (position, carry) = space.quantise(point);
                    let work = -mechanical_energy(
                        constants,
                        point,
                        Vector::<f64, 3>::widen(&model.velocity),
                        model.spin.into(),
                    ) as f32;
                    particles.push(Stored {
                        position,
                        carry,
                        work,
                        supplied: -work,
                        opening: (index + 1) as f32,
                        ..model
                    });
                }
            }
            openings.feet.push(foot);
            let settled = seed.level.map_or(0.0, |level| level.share as f32);
            feeds.push(Feed { phase: (phase * f64::from(WHOLE_PHASE)) as i32, settled });
        }
        openings.all.push(opening);
    }
    openings.buffered = particles.len();
    (openings, particles, feeds)
}

fn convert(
    scene: &Definition,
    opening: &OpeningSeed,
    index: usize,
    first_column: usize,
    units: &Units,
    space: &Space,
    fluids: &[Constants],
) -> Opening {
    let fluid = opening.inlet().map(|inlet| scene.fluid_number(&inlet.fluid));
    let (constants, lightest) = (
        &fluids[fluid.unwrap_or(0)],
        fluids.iter().map(|own| own.material.relative_density).fold(1.0, f64::min),
    );
    let (section, Supply { velocity, pressure, tracer, temperature, spin }) =
        (&opening.section, &opening.supply);
    let entry = |at: DVec3| {
        let nearest = opening
            .tree
            .nearest_neighbor(&at.to_array())
            .filter(|_| section.beside(at) < 0.5 * scene.spacing);
        nearest.map_or(OUTSIDE, |nearest| (first_column + nearest.data) as u32)
    };
    let share = opening.area / opening.columns.len() as f64 / units.length.powi(space.dimensions as i32 - 1);
    let pitch = constants.facts.volume / share;
    let (entry_loss, absorbing_length) = match &opening.role {
        Role::Inlet(inlet) => (f64::from(inlet.total_pressure.is_some()), None),
        Role::Outlet(_) => (1.0, scene.outlets[index - scene.inlets.len()].absorbing_length),
    };
    let relaxes = opening.inlet().is_some_and(|inlet| inlet.polymer_stress == EnteringStress::Relaxed);
    Opening {
        condition: Condition {
            normal: section.normal(),
            holds_pressure: opening.holds_pressure(),
            draws: !opening.is_free(),
            entry_loss,
            absorbing_length: absorbing_length.unwrap_or(0.0) / units.length,
            settling_time: opening.level.map_or(0.0, |level| level.settling_time / units.time()),
            relative_density: if fluid.is_some() { constants.material.relative_density } else { lightest },
        },
        fluid: fluid.unwrap_or(0),
        supply: Supply {
            velocity: velocity.each_ref().map(|formula| units.convert(formula, units.speed)),
            pressure: units.convert(pressure, units.stress()),
            tracer: tracer.as_ref().map(|formula| units.convert(formula, 1.0)),
            spin: spin.as_ref().map(|formula| units.convert(formula, units.time().recip())),
            temperature: temperature.as_ref().map(|formula| units.convert(formula, 1.0)),
        },
        outline: Outline::new(section, units, space, scene.spacing, u32::MAX, entry),
        carrier: opening.carrier,
        is_inlet: opening.inlet().is_some(),
        relaxes_polymer: relaxes && !constants.material.rheology.modes().is_empty(),
        pitch,
        depth: (SUPPORT / pitch - 0.05).ceil() * pitch,
        columns: opening.columns.len(),
    }
}

/// The flow starts with the run, so an inlet's polymer is relaxed, as the fill's is. Only if the fill `is_stressed` has it
/// the stress of a flow that has gone on for ever.
fn starting_particle(
    scene: &Definition,
    opening: &OpeningSeed,
    column: &Column,
    units: &Units,
    constants: &Constants,
    is_stressed: bool,
) -> Stored {
    let velocity_at = |offset: DVec3| {
        opening.supply.at(column.foot + offset, 0.0).velocity
            * (column.profile + column.profile_slope.dot(offset))
    };
    let mut particle = Stored {
        velocity: (velocity_at(DVec3::ZERO) / units.speed).as_vec3().to_array(),
        viscosity: constants.options.uniform_viscosity.unwrap_or(0.0) as f32,
        ..Stored::default()
    };
    if opening.inlet().is_some_and(|inlet| scene.fluid_named(&inlet.fluid).model.has_polymer())
        && !opening.holds_pressure()
        && is_stressed
    {
        let normal = opening.section.normal();
        let slopes = DVec3::AXES.map(|axis| {
            let step = axis.reject_from_normalized(normal) * scene.spacing / 4.0;
            normal * (velocity_at(step) - velocity_at(-step)).dot(normal) * 2.0 / scene.spacing * units.time()
        });
        let gradient =
            Matrix(DMat3::from_cols(slopes[0], slopes[1], slopes[2]).transpose().to_cols_array_2d());
        for (stored, polymer) in particle.polymers_mut().into_iter().zip(constants.material.rheology.modes())
        {
            let state = Some(settled_state(*polymer, gradient)).filter(|state| state.trace().is_finite());
            *stored = state.map_or([0.0; 6], |state| state.to_symmetric().map(|part| part as f32));
        }
    }
    particle
}

/// About how many particles of fluid a run ends with.
#[derive(Clone, Copy)]
pub struct FinalCount {
    pub count: f64,
    /// It may well end with fewer.
    pub is_bound: bool,
}

/// `speed` is the flow's greatest.
pub fn expected_count(scene: &Definition, seeds: &Seeds, sealed: bool, speed: f64) -> FinalCount {
    let supplied = |opening: &OpeningSeed| {
        let speeds: Vec<f64> = opening.times(scene).map(|time| opening.mean_speed(time)).collect();
        let mean = speeds.iter().sum::<f64>() / speeds.len() as f64;
        opening.area * scene.end_time * if opening.holds_pressure() { speed } else { mean }
    };
    let (start, volume) = (seeds.fluid_count as f64, seeds.lattice.cell_volume());
    let inlets = &seeds.openings[..scene.inlets.len()];
    let all = (start + inlets.iter().map(supplied).sum::<f64>() / volume).max(0.0);
    let room = seeds.bounds().size();
    let room = room.to_array()[..scene.dimensions()].iter().map(|side| side + scene.spacing).product::<f64>()
        / volume;
    let (count, is_bound) = match (sealed, scene.outlets.is_empty()) {
        (true, _) => (start, false),
        (_, true) => (all, inlets.iter().any(OpeningSeed::holds_pressure) || scene.has_domain()),
        (_, false) => (all.min(room), true),
    };
    FinalCount { count, is_bound }
}

/// A warning of fluid that is pumped into a space which is full, and has no way out.
pub fn trapped_warning(scene: &Definition, seeds: &Seeds, sealed: bool) -> Option<String> {
    let first = seeds
        .openings
        .first()
        .filter(|_| sealed && !seeds.openings.iter().any(OpeningSeed::holds_pressure))?;
    let net = |time| {
        seeds.openings.iter().map(|opening| opening.mean_speed(time) * opening.area).sum::<f64>().abs()
    };
    let pumped = first.times(scene).map(net).fold(0.0, f64::max) * scene.end_time;
    (pumped > 0.01 * seeds.fluid_count as f64 * seeds.lattice.cell_volume()).then(|| {
        "the inlets feed a space that is full and has no outlet, so the fluid will be crushed. Add an outlet, or leave room in it.".into()
    })
}
