//! Estimates a flow's top speed from its scene, which sets the default speed of sound.

use super::forcing::Forcing;
use super::impact;
use super::wall_motion::{WallMotion, wall_motion};
use crate::scene::{Definition, Fluid, Problem};
use crate::setup::SOUND_RATIO;
use crate::setup::seeding::Seeds;
use crate::setup::seeding::walls::WallSeed;
use crate::setup::start::pressure::{Displaced, admitted_speed, displaced};
use crate::setup::times::sample_times;
use crate::setup::uniform_flow::{Sample, shear};
use crate::solver::boundaries::walls::Body;
use glam::DVec3;

/// The speed of sound over the frequency of a forcing, times the distance that it must cross. A force then errs by under 3%.
const CROSSING_RATIO: f64 = 2.0;
/// The most of a squeezed film's strain over the whole run that may be compression.
const COMPRESSED_SHARE: f64 = 0.05;

/// The top speed of a turbulent stream over its friction velocity, on a smooth bed.
const TURBULENT_SPEED: f64 = 30.0;

pub struct Scales {
    pub speed: f64,
    /// The fluid's least extent that is not a period.
    pub width: f64,
    /// Its greatest extent, over that along gravity.
    pub shallowness: f64,
    /// The speed that the scene states, unless forces far outdo it.
    pub typical_speed: f64,
    /// The same, with viscosity to resist those forces. The flow's dimensionless numbers are taken with it.
    pub flow_speed: f64,
    /// The mean over the run of the pressure, over the density, with which walls that accelerate or turn fling the fluid.
    pub flinging: f64,
    /// `estimate` leaves it out, since it depends on whether the space is sealed.
    pub forcing: Option<Forcing>,
}

impl Scales {
    /// The least at which the fluid is as good as incompressible.
    pub fn sound_speed(&self) -> f64 {
        let crossing = self.forcing.as_ref().map_or(0.0, |forcing| forcing.frequency * forcing.length);
        (SOUND_RATIO * self.speed).max(CROSSING_RATIO * crossing)
    }
}

/// `pressure` is the greatest at the start, in Pa, `bodies` are in SI units, and `thrown` is the speed that free
/// bodies ask for. It takes the flow to be all of one fluid.
pub fn estimate(
    scene: &Definition,
    fluid: &Fluid,
    seeds: &Seeds,
    pressure: f64,
    bodies: &[Body],
    thrown: f64,
    body_force: impl Fn(DVec3, f64) -> DVec3,
) -> Result<Scales, Problem> {
    let (lattice, density) = (&seeds.lattice, scene.greatest_density());
    let (bounds, comm) = (seeds.wetted_bounds(), seeds.comm());
    let mut size = bounds.size() + scene.spacing;
    if scene.axisymmetric && bounds.min.x < scene.spacing {
        size.x *= 2.0;
    }
    let periodic = lattice.period.cmpgt(glam::IVec3::ZERO);
    let across = |axis: usize| if periodic.test(axis) { f64::INFINITY } else { size[axis] };
    let mut width = (0..lattice.dimensions).map(across).fold(size.max_element(), f64::min);
    if seeds.fluid_count == 0 {
        width =
            seeds.openings[..scene.inlets.len()].iter().map(|opening| opening.width).fold(f64::MAX, f64::min);
    }
    let rheology = fluid.model.rheology(1.0, 1.0, 1e-12);
    let stress = |rate| rheology.steady_viscosity(rate) * rate;
    let supplied = supplied(scene, seeds, bodies, fluid);

    let mut force = DVec3::ZERO;
    let stride = 1 + (seeds.fluid_count + seeds.wetted().count() - seeds.fluid.len()) / 4000;
    for (_, position) in seeds.wetted().filter(|(number, _)| number % stride == 0) {
        for share in sample_times(32) {
            let value = body_force(position, share * scene.end_time);
            if !value.is_finite() {
                return Err(Problem::new(
                    "body_force",
                    "the formula is not finite everywhere in the fluid and the run; correct it",
                ));
            }
            force = force.max(value.abs());
        }
    }
    let force = comm.reduce(force, DVec3::max);
    let bounded = |vector: DVec3| DVec3::select(periodic, DVec3::ZERO, vector);
    let seeded =
        comm.greatest(seeds.fluid.iter().map(|seed| seed.velocity.length_squared()).fold(0.0, f64::max));
    let start = seeded.max(supplied.speed.max(seeds.fill_speed).powi(2));
    let falling = start + 2.0 * (fall_energy(seeds, bounded(scene.gravity())) + bounded(force).dot(size));
    // This is the pressure of a ball as wide as the fluid.
    let tensions = scene.all_fluids().map(|other| scene.tension_between(fluid, other));
    let capillary = 4.0 * tensions.fold(fluid.surface_tension, f64::max) / width;
    let pushed = 2.0 * comm.greatest(pressure.max(supplied.pressure + capillary)) / density;

    // Along a period the fluid gathers speed until the stress at the walls holds it.
    let drive = force + scene.gravity().abs();
    let drive = (drive - bounded(drive)).length();
    let rate_under =
        |load: f64| (-120..120).map(|power| 1.25f64.powi(power)).find(|rate| stress(*rate) >= load);
    let wall_rate = rate_under(fluid.density * drive * width / 2.0);
    let mut driven = wall_rate.map_or(f64::INFINITY, |rate| rate * width / 4.0).min(drive * scene.end_time);
    if scene.has_wall_law() {
        driven = driven.min(TURBULENT_SPEED * (drive * width).sqrt());
    }

    let WallMotion { throwing: dragged, speed: sliding, flinging } = wall_motion(scene, seeds, bodies, size)?;
    let pumped = pumped(scene, seeds, bodies);
    let mut speed = falling.max(pushed).sqrt().max(driven).max(dragged).max(pumped.top_speed).max(thrown);
    if speed * scene.end_time < 1e-6 * width {
        speed = 0.1 * width / scene.end_time;
    }
    let stated = start.sqrt().max(dragged);
    let typical_speed = if 3.0 * stated > speed { stated } else { speed };
    let weight = falling - start;
    let load = (density * weight.max(thrown * thrown) / 2.0).max(capillary).max(supplied.driving_stress);
    let crept = rate_under(load + Sample::new(&fluid.model).yield_stress())
        .map_or(f64::INFINITY, |rate| rate * width / 4.0);
    let forced = speed.min(crept.max(driven).max(pumped.top_speed));
    let imposed = seeds.fill_speed.max(sliding).max(supplied.mean_speed).max(supplied.speed / 5.0);
    let flow_speed = if (3.0 * imposed).max(supplied.speed) >= forced { imposed } else { forced };
    // In a creeping flow, pressure scales with viscous stress instead of inertia.
    // Beside the corner of a moving wall that is several times the mean.
    speed = speed.max((stress(speed.max(8.0 * dragged) / width) / density).sqrt());
    if pumped.top_speed > 0.0 && bodies.iter().any(|body| body.no_slip > 0.0) {
        // In a narrow gap, the pressure is 12 eta/gap^2 times the flow's potential (Hele-Shaw). It must be borne from
        // early in the run, before the walls have moved far.
        let viscosity = rheology.steady_viscosity(6.0 * pumped.top_speed / width);
        let squeezing = 12.0 * viscosity * pumped.potential / (width * width * density);
        let strain = pumped.top_speed * scene.end_time / size.max_element();
        speed = speed
            .max((2.0 * squeezing).sqrt())
            .max((squeezing / (COMPRESSED_SHARE * strain)).sqrt() / SOUND_RATIO);
    }
    speed = speed.max(impact::jet_speed(scene, seeds, bodies));
    // Pressure must balance a polymer's normal stress too. Only walls, inlets and forces along a period can
    // raise that above the dynamic pressure, since they supply energy without end.
    if fluid.model.has_polymer() {
        let tension = |rate, time| (sheared_tension(fluid, rate, time) / density).sqrt();
        let forced = wall_rate.map_or(0.0, |rate| tension(rate, f64::INFINITY)).min(drive * scene.end_time);
        speed = speed.max(forced).max(tension(supplied.shear_rate.max(dragged / width), scene.end_time));
    }
    let shallowness = size.max_element() / size.dot(scene.up().abs());
    Ok(Scales { speed, width, shallowness, typical_speed, flow_speed, flinging, forcing: None })
}

/// The polymer's greatest stress along the flow, within `time` of the start of steady shear.
fn sheared_tension(fluid: &Fluid, rate: f64, time: f64) -> f64 {
    let sample = Sample::new(&fluid.model);
    let end = time.min(8.0 * sample.relaxation_times().map_or(0.0, |(_, longest)| longest));
    let times: Vec<f64> = (-40..=0).map(|power| end * 1.25f64.powi(power)).filter(|_| rate > 0.0).collect();
    sample.start_up(shear(rate), &times).iter().map(|stress| stress.0[0][0]).fold(0.0, f64::max)
}

/// What inlets and outlets ask of the fluid.
#[derive(Default)]
struct Supplied {
    speed: f64,
    /// Over a face.
    mean_speed: f64,
    /// The stress on a duct's wall that would bear a given pressure.
    driving_stress: f64,
    /// That which is given, or which it takes to drive the flow along its duct.
    pressure: f64,
    /// At a duct's wall.
    shear_rate: f64,
}

fn supplied(scene: &Definition, seeds: &Seeds, bodies: &[Body], fluid: &Fluid) -> Supplied {
    let (mut found, spacing, sides) = (Supplied::default(), scene.spacing, scene.dimensions() as i32 - 1);
    let mut busiest = Vec::new();
    let (mut inflow, mut fastest_inflow) = (0.0, 0.0f64);
    for opening in &seeds.openings {
        let mut given: f64 = 0.0;
        for (time, column) in
            opening.times(scene).flat_map(|time| opening.columns.iter().map(move |column| (time, column)))
        {
            let prescribed = opening.at(column, time);
            found.speed =
                found.speed.max(prescribed.velocity.length().hypot(prescribed.spin * column.foot.x));
            given = given.max(prescribed.pressure.abs());
        }
        let means = opening.times(scene).map(|time| (opening.mean_speed(time).abs(), time));
        let (mut mean, time) = means.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        // What the inlets bring may have to leave by a far narrower duct. They come first in the list.
        let sweeps = opening.columns.iter().map(|column| seeds.lattice.sweep(column.foot));
        let area = opening.area * sweeps.sum::<f64>() / opening.columns.len() as f64;
        if opening.inlet().is_some() {
            inflow += mean * area;
        } else if inflow / area > 1.5 * fastest_inflow {
            mean = inflow / area / scene.outlets.len() as f64;
        }
        fastest_inflow = fastest_inflow.max(mean * f64::from(opening.inlet().is_some()));
        let lines_duct = |wall: &&WallSeed| {
            let is_along =
                wall.normal.dot(opening.section.normal()).abs() < 0.5 && bodies[wall.body].no_slip > 0.0;
            let is_beside = opening.section.beside(wall.position) < 1.5 * spacing
                && opening.section.depth(wall.position) < 0.0;
            is_along && is_beside && (0.0..spacing).contains(&wall.depth)
        };
        let wetted = seeds.comm().sum(seeds.own_walls().filter(lines_duct).map(|wall| wall.share).sum())
            * spacing.powi(sides);
        let rate = f64::from(4 + 2 * sides) * mean / opening.width;
        // In a round scene, the outer columns pass more fluid.
        let passed = opening.columns.iter().map(|column| {
            opening.at(column, time).velocity.dot(opening.section.normal()) * seeds.lattice.sweep(column.foot)
        });
        let own = passed.sum::<f64>().abs() / opening.columns.len() as f64 * opening.area / area;
        found.mean_speed = found.mean_speed.max(if opening.inlet().is_some() { own } else { mean });
        found.pressure = found.pressure.max(given);
        found.driving_stress = found.driving_stress.max(given / (1.0 + wetted / opening.area));
        if rate > 0.0 {
            found.shear_rate = found.shear_rate.max(rate);
            found.pressure = found
                .pressure
                .max(Sample::new(&fluid.model).shear_stress(rate) * (1.0 + wetted / opening.area));
        }
        busiest.push(time);
    }
    if found.speed > 0.0 {
        found.speed = found.speed.max(admitted_speed(seeds, &busiest));
    }
    found
}

/// The fluid that walls displace, each at its fastest.
fn pumped(scene: &Definition, seeds: &Seeds, bodies: &[Body]) -> Displaced {
    if !scene.walls.iter().any(|wall| wall.translation.is_some()) {
        return Displaced::default();
    }
    let fastest = |body: &Body| {
        let velocities = sample_times(1000).map(|share| body.translation(share * scene.end_time)[1]);
        velocities.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default()
    };
    let velocities: Vec<DVec3> = bodies.iter().map(fastest).collect();
    displaced(seeds, |wall| velocities[wall.body])
}

/// g times the height from the top of the fluid to the lowest floor.
fn fall_energy(seeds: &Seeds, gravity: DVec3) -> f64 {
    let top = seeds.comm().greatest(seeds.wetted().map(|(_, at)| -gravity.dot(at)).fold(f64::MIN, f64::max));
    top + gravity.length() * seeds.lattice.pitch.x / 2.0 - seeds.lowest_potential(gravity)
}
