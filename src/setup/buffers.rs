//! Turns inlets and outlets into ports in solver units, and fills their buffers.

use super::mouths::{Column, Mouth, Role};
use super::seeding::Seeds;
use super::stress::sheared;
use crate::geometry::{nearest_distance, point_tree};
use crate::physics::algebra::{Matrix, Vector};
use crate::physics::constants::{Constants, SUPPORT};
use crate::physics::opening::Opening;
use crate::scene::{Definition, EnteringStress};
use crate::solver::fields::Stored;
use crate::solver::outline::{OUTSIDE, Outline};
use crate::solver::ports::{Feed, Foot, OCCUPIED, Port, Ports, Supply, WHOLE_PHASE};
use crate::solver::space::Space;
use crate::solver::traffic::mechanical_energy;
use crate::solver::units::Units;
use glam::{DMat3, DVec3};

/// An outlet's absorbing length, as a share of the scene's length in front of it. To slow changes it adds as
/// much inertia, which matters only where pressure drives the flow.
const ABSORBING_SHARE: f64 = 0.25;
const ABSORBING_SHARE_UNDER_PRESSURE: f64 = 0.01;

/// Fills in each outlet's `absorbing_length`. Where viscous stages are taken, viscosity leaves no sound.
pub fn settle_absorption(scene: &mut Definition, seeds: &Seeds, constants: &Constants) {
    let is_driven_by_pressure =
        seeds.mouths.iter().filter(|mouth| mouth.holds_pressure() && !mouth.is_free()).count() > 1
            || seeds.mouths.iter().any(|mouth| mouth.inlet().is_some() && mouth.holds_pressure());
    let share = if is_driven_by_pressure { ABSORBING_SHARE_UNDER_PRESSURE } else { ABSORBING_SHARE };
    for (outlet, mouth) in scene.outlets.iter_mut().zip(&seeds.mouths[scene.inlets.len()..]) {
        let reach = seeds.wetted_bounds().corners().map(|corner| -mouth.section.depth(corner));
        let length = reach.into_iter().fold(0.0, f64::max) * share * f64::from(constants.cycle.stages == 1);
        outlet.absorbing_length.get_or_insert(super::four_digits(length));
    }
}

/// The ports, the particles that their buffers start with, and each column's state.
pub fn ports(
    scene: &Definition,
    seeds: &Seeds,
    (units, space, fluids): (&Units, &Space, &[Constants]),
) -> (Ports, Vec<Stored>, Vec<Feed>) {
    let (mut ports, mut particles, mut feeds) = (Ports::default(), Vec::new(), Vec::new());
    for (index, mouth) in seeds.mouths.iter().enumerate() {
        let port = port(scene, mouth, (index, ports.feet.len()), (units, space, fluids));
        let (normal, pitch) = (port.opening.normal, port.pitch * units.length);
        let is_near = |at: &DVec3| mouth.hides(*at - normal * 2.0 * pitch, 2.0 * pitch, 4.0 * scene.spacing);
        let mut near =
            seeds.crew().joined(seeds.fluid.iter().filter(|seed| is_near(&seed.position)).copied().collect());
        near.sort_unstable_by_key(|seed| seed.id);
        let tree = point_tree(near.iter().map(|seed| seed.position));
        for column in &mouth.columns {
            // Each column goes on from the fluid in front of it.
            let ahead = column.foot + normal * 0.5 * pitch;
            let is_wet = nearest_distance(&tree, ahead) < OCCUPIED * scene.spacing;
            let first = tree.nearest_neighbor(&ahead.to_array()).filter(|_| is_wet);
            let phase = first.map_or(0.5, |first| {
                (-mouth.section.depth(near[first.data].position) / pitch).clamp(0.05, 0.95)
            });
            let foot = Foot {
                position: space.quantise(space.wrap_point(units.to_solver(column.foot))).0,
                port: index as u32,
                profile_slope: (column.profile_slope * units.length).as_vec3().to_array(),
                profile: column.profile as f32,
            };
            if is_wet
                || mouth.inlet().is_some() && !mouth.holds_pressure()
                || mouth.at(column, 0.0).pressure > 0.0
            {
                let fluid = first
                    .filter(|_| !port.is_inlet)
                    .map_or(port.fluid, |first| near[first.data].fluid.into());
                let constants = &fluids[fluid];
                let model = Stored {
                    fluid: fluid as f32,
                    ..starting_particle(scene, mouth, column, (units, constants))
                };
                for layer in 0..(port.depth / port.pitch).round() as u32 {
                    let depth = port.depth - (f64::from(layer) + phase) * port.pitch;
                    let point = space.wrap_point(space.point(foot.position, [0.0; 3]) - normal * depth);
                    let (position, carry) = space.quantise(point);
                    let work =
                        -mechanical_energy(constants, point, Vector::<f64, 3>::widen(&model.velocity)) as f32;
                    particles.push(Stored {
                        position,
                        carry,
                        work,
                        supplied: -work,
                        port: (index + 1) as f32,
                        ..model
                    });
                }
            }
            ports.feet.push(foot);
            feeds.push(Feed { phase: (phase * f64::from(WHOLE_PHASE)) as i32, settled: 0.0 });
        }
        ports.all.push(port);
    }
    ports.buffered = particles.len();
    (ports, particles, feeds)
}

fn port(
    scene: &Definition,
    mouth: &Mouth,
    (index, first_column): (usize, usize),
    (units, space, fluids): (&Units, &Space, &[Constants]),
) -> Port {
    let fluid = mouth.inlet().map(|inlet| scene.fluid_number(&inlet.fluid));
    let (constants, lightest) =
        (&fluids[fluid.unwrap_or(0)], fluids.iter().map(|own| own.inertia).fold(1.0, f64::min));
    let (section, Supply { velocity, pressure, tracer }) = (&mouth.section, &mouth.supply);
    let entry = |at: DVec3| {
        let nearest =
            mouth.tree.nearest_neighbor(&at.to_array()).filter(|_| section.beside(at) < 0.5 * scene.spacing);
        nearest.map_or(OUTSIDE, |nearest| (first_column + nearest.data) as u32)
    };
    let share = mouth.area / mouth.columns.len() as f64 / units.length.powi(space.dimensions as i32 - 1);
    let pitch = constants.volume / share;
    let (entry_loss, absorbing_length) = match &mouth.role {
        Role::Inlet(inlet) => (f64::from(inlet.total_pressure.is_some()), None),
        Role::Outlet(_) => (1.0, scene.outlets[index - scene.inlets.len()].absorbing_length),
    };
    let relaxes = mouth.inlet().is_some_and(|inlet| inlet.polymer_stress == EnteringStress::Relaxed);
    Port {
        opening: Opening {
            normal: section.normal(),
            holds_pressure: mouth.holds_pressure(),
            draws: !mouth.is_free(),
            entry_loss,
            absorbing_length: absorbing_length.unwrap_or(0.0) / units.length,
            inertia: if fluid.is_some() { constants.inertia } else { lightest },
        },
        fluid: fluid.unwrap_or(0),
        supply: Supply {
            velocity: velocity.each_ref().map(|formula| units.convert(formula, units.speed)),
            pressure: units.convert(pressure, units.stress()),
            tracer: tracer.as_ref().map(|formula| units.convert(formula, 1.0)),
        },
        outline: Outline::new(section, (units, space), (scene.spacing, u32::MAX), entry),
        is_inlet: mouth.inlet().is_some(),
        relaxes_polymer: relaxes && !constants.rheology.modes().is_empty(),
        pitch,
        depth: (SUPPORT / pitch - 0.05).ceil() * pitch,
        columns: mouth.columns.len(),
    }
}

/// With the stress of the flow that an inlet starts with, as if that had gone on for ever.
fn starting_particle(
    scene: &Definition,
    mouth: &Mouth,
    column: &Column,
    (units, constants): (&Units, &Constants),
) -> Stored {
    let velocity_at = |offset: DVec3| {
        mouth.supply.at(column.foot + offset, 0.0).velocity
            * (column.profile + column.profile_slope.dot(offset))
    };
    let mut particle = Stored {
        velocity: (velocity_at(DVec3::ZERO) / units.speed).as_vec3().to_array(),
        viscosity: constants.uniform_viscosity.unwrap_or(0.0) as f32,
        ..Stored::default()
    };
    if mouth.inlet().is_some_and(|inlet| scene.fluid_named(&inlet.fluid).model.has_polymer())
        && !mouth.holds_pressure()
    {
        let normal = mouth.section.normal();
        let slopes = DVec3::AXES.map(|axis| {
            let step = axis.reject_from_normalized(normal) * scene.spacing / 4.0;
            normal * (velocity_at(step) - velocity_at(-step)).dot(normal) * 2.0 / scene.spacing * units.time()
        });
        let gradient =
            Matrix(DMat3::from_cols(slopes[0], slopes[1], slopes[2]).transpose().to_cols_array_2d());
        for (stored, polymer) in particle.polymers_mut().into_iter().zip(constants.rheology.modes()) {
            let state =
                sheared(*polymer, gradient, f64::INFINITY).last().filter(|state| state.trace().is_finite());
            *stored = state.map_or([0.0; 6], |state| state.to_symmetric().map(|part| part as f32));
        }
    }
    particle
}

/// About how many particles the run ends with, and whether it may well be fewer. `speed` is the flow's greatest.
pub fn expected_count(scene: &Definition, seeds: &Seeds, (sealed, speed): (bool, f64)) -> (f64, bool) {
    let supplied = |mouth: &Mouth| {
        let speeds: Vec<f64> = mouth.times(scene).map(|time| mouth.mean_speed(time)).collect();
        let mean = speeds.iter().sum::<f64>() / speeds.len() as f64;
        mouth.area * scene.end_time * if mouth.holds_pressure() { speed } else { mean }
    };
    let (start, volume) = (seeds.fluid_count as f64, seeds.lattice.cell_volume());
    let inlets = &seeds.mouths[..scene.inlets.len()];
    let all = (start + inlets.iter().map(supplied).sum::<f64>() / volume).max(0.0);
    let room = seeds.bounds().size();
    let room = room.to_array()[..scene.dimensions()].iter().map(|side| side + scene.spacing).product::<f64>()
        / volume;
    match (sealed, scene.outlets.is_empty()) {
        (true, _) => (start, false),
        (_, true) => (all, inlets.iter().any(Mouth::holds_pressure) || scene.has_domain()),
        (_, false) => (all.min(room), true),
    }
}

/// Of fluid that is pumped into a space which is full, and has no way out.
pub fn trapped_warning(scene: &Definition, seeds: &Seeds, sealed: bool) -> Option<String> {
    let first = seeds.mouths.first().filter(|_| sealed && !seeds.mouths.iter().any(Mouth::holds_pressure))?;
    let net = |time| seeds.mouths.iter().map(|mouth| mouth.mean_speed(time) * mouth.area).sum::<f64>().abs();
    let pumped = first.times(scene).map(net).fold(0.0, f64::max) * scene.end_time;
    (pumped > 0.01 * seeds.fluid_count as f64 * seeds.lattice.cell_volume()).then(|| {
        "the inlets feed a space that is full and has no outlet, so the fluid will be crushed. Add an outlet, or leave room in it.".into()
    })
}
