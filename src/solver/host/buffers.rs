//! What inlets and outlets do in one step, for the back ends that run on the host. The stages in
//! shaders/openings do the same.

use super::step::Tick;
use crate::physics::algebra::Vector;
use crate::physics::opening::{Cover, Prescribed, READING_DISTANCE, Reading, Sampling};
use crate::physics::terms::swirl;
use crate::physics::terms::walls::Wall;
use crate::solver::boundaries::openings::{Feed, Foot, OCCUPIED, PARENT_DEPTH, Passage, WHOLE_PHASE};
use crate::solver::boundaries::walls::Body;
use crate::solver::model::Model;
use crate::solver::space::outline::OUTSIDE;
use crate::solver::state::fields::Stored;
use crate::solver::state::traffic::{Traffic, mechanical_energy};
use glam::{DVec3, DVec4, Vec3};
use serde::{Deserialize, Serialize};

/// A particle near the point at which a column reads the fluid.
pub struct Nearby {
    /// By which its back end knows it.
    pub index: usize,
    /// From that point.
    pub offset: DVec3,
    /// The velocity after this step's kick, and rho/rho0 - 1. There are none in a buffer.
    pub values: Option<DVec4>,
}

/// What a column finds at the start of a step.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Finding {
    reading: Reading,
    velocity: DVec3,
    parent: Option<usize>,
    may_feed: bool,
}

/// What a buffer does to a particle before it drifts.
pub struct Held {
    pub velocity: DVec3,
    pub shift: DVec3,
    pub excess: f64,
    /// To be added to `Memory::work`.
    pub work: f64,
    pub tracer: Option<f32>,
    pub temperature: Option<f32>,
    pub spin: Option<f32>,
    pub relaxes_polymer: bool,
}

#[derive(Default)]
pub struct Exchange {
    findings: Vec<Finding>,
    /// For each opening, the pressure that absorbs sound.
    surcharges: Vec<f64>,
    /// For each opening, what its velocity is multiplied by.
    quickenings: Vec<f64>,
    /// Each column that feeds a particle in, with its new phase.
    births: Vec<(usize, i32)>,
}

/// Where a column reads the fluid.
pub fn reading_point(model: &Model, tick: &Tick, foot: &Foot) -> DVec3 {
    let opening = &model.openings.all[foot.opening as usize];
    let offset =
        opening.condition.normal * READING_DISTANCE + opening.ride(&model.bodies, tick.time, tick.dt).before;
    model.space.wrap_point(model.space.point(foot.position, [0.0; 3]) + offset)
}

/// Whether this process reads the fluid for a column.
pub fn is_read_here(model: &Model, tick: &Tick, foot: &Foot) -> bool {
    model.owns_point(reading_point(model, tick, foot))
}

/// `walls` are the particles of walls that change place, each with its distance.
pub fn read_column<const D: usize>(
    model: &Model,
    tick: &Tick,
    foot: &Foot,
    nearby: impl Iterator<Item = Nearby>,
    walls: impl Iterator<Item = (Wall<f64, D>, f64)>,
) -> Finding {
    let (opening, constants) = (&model.openings.all[foot.opening as usize], &model.constants);
    let (normal, mut sums, mut nearest) = (opening.condition.normal, Sampling::EMPTY, (f64::MAX, None));
    let behind = normal * -(READING_DISTANCE + PARENT_DEPTH * constants.facts.spacing);
    for Nearby { index, offset, values } in nearby {
        values.into_iter().for_each(|values| sums.add::<D>(constants, normal, offset, values));
        if offset.distance_squared(behind) < nearest.0 {
            nearest = (offset.distance_squared(behind), Some(index));
        }
    }
    let (mut prescribed, mut cover) =
        (opening.supply.at(model.space.point(foot.position, [0.0; 3]), tick.time), Cover::default());
    if opening.condition.holds_pressure && model.bodies.iter().any(Body::changes_place) {
        for (wall, distance) in walls.filter(|(wall, _)| wall.thickness >= 0.0) {
            cover.add::<D>(wall.share * constants.facts.volume, wall.velocity.to_3d(), distance);
        }
    }
    let mut reading = cover.fill(sums.solve(), prescribed.pressure / tick.tuning.sound.powi(2));
    reading.values -= opening.ride(&model.bodies, tick.time, tick.dt).velocity.extend(0.0);
    if opening.condition.follows_level() {
        // Its pressure is that of critical flow, whose level is the least that it takes.
        reading.wetness = f64::from(sums.is_submerged(constants) || prescribed.pressure > 0.0);
    }
    let is_dry = opening.condition.follows_level() && reading.wetness == 0.0;
    prescribed.velocity *= f64::from(foot.profile);
    let is_occupied = nearest.0 < (OCCUPIED * constants.facts.spacing).powi(2);
    Finding {
        reading,
        velocity: opening.condition.held_velocity(&prescribed, &reading, DVec3::ZERO),
        parent: nearest.1,
        may_feed: opening.condition.draws
            && !is_dry
            && (is_occupied || prescribed.pressure > 0.0 || !opening.condition.holds_pressure),
    }
}

impl Exchange {
    /// Moves each column on by a step.
    pub fn new(model: &Model, tick: &Tick, mut findings: Vec<Finding>, feeds: &mut [Feed]) -> Self {
        let (mut surcharges, mut quickenings, mut births, mut first) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        for opening in &model.openings.all {
            let own = first..first + opening.columns;
            let quickening = opening.condition.quickening(feeds[first].settled.into());
            findings[own.clone()].iter_mut().for_each(|finding| finding.velocity *= quickening);
            let inward = |column: usize| findings[column].velocity.dot(opening.condition.normal);
            let mean =
                |value: &dyn Fn(usize) -> f64| own.clone().map(value).sum::<f64>() / opening.columns as f64;
            let means = [mean(&inward), mean(&|column| findings[column].reading.wetness)];
            let (surcharge, settled) =
                opening.condition.absorb(means, feeds[first].settled.into(), tick.dt, tick.tuning.sound);
            for column in own.clone() {
                let travel = (inward(column) * tick.dt / opening.pitch).clamp(-0.99, 0.99);
                let phase = feeds[column].phase + (travel * f64::from(WHOLE_PHASE)).round() as i32;
                feeds[column] = Feed { phase: phase & (WHOLE_PHASE - 1), settled: settled as f32 };
                births.extend(
                    (phase >= WHOLE_PHASE && findings[column].may_feed)
                        .then_some((column, feeds[column].phase)),
                );
            }
            surcharges.push(surcharge);
            quickenings.push(quickening);
            first = own.end;
        }
        Self { findings, surcharges, quickenings, births }
    }

    /// `None` in the fluid proper. A free outlet leaves a particle its `laplace_pressure`, or it would suck a drop out.
    pub fn hold(
        &self,
        model: &Model,
        tick: &Tick,
        opening: f32,
        [position, velocity, shift]: [DVec3; 3],
        [laplace_pressure, spin]: [f64; 2],
    ) -> Option<Held> {
        let (Model { space, openings, .. }, own) = (model, model.openings.holding(opening)?);
        let ride = own.ride(&model.bodies, tick.time, tick.dt);
        let position = position - ride.before;
        let (normal, (depth, column)) = (own.condition.normal, own.outline.locate(space, position));
        let (foot, finding) = (column != OUTSIDE)
            .then(|| (&openings.feet[column as usize], &self.findings[column as usize]))?;
        let on_face = position + normal * depth;
        let aside = space.shortest(on_face - space.point(foot.position, [0.0; 3]));
        let (reading, mut prescribed) = (finding.reading.moved(aside), own.supply.at(on_face, tick.time));
        prescribed.velocity *= f64::from(foot.profile) + Vec3::from(foot.profile_slope).as_dvec3().dot(aside);
        prescribed.velocity *= self.quickenings[opening as usize - 1];
        let held = Prescribed {
            velocity: own.condition.held_velocity(&prescribed, &reading, velocity - ride.velocity),
            pressure: prescribed.pressure
                + self.surcharges[opening as usize - 1]
                + laplace_pressure * f64::from(!own.condition.draws),
            ..prescribed
        };
        let (inward, carried) = (held.velocity.dot(normal), held.velocity + ride.velocity);
        let given_spin = own.supply.spin.as_ref().map(|_| held.spin);
        let unwound = swirl::energy(position.x, spin) - swirl::energy(position.x, given_spin.unwrap_or(spin));
        Some(Held {
            velocity: carried,
            // Entering particles keep to their columns.
            shift: if inward < 0.0 && own.condition.holds_pressure {
                shift
            } else {
                normal * inward - held.velocity
            },
            excess: own.condition.held_excess(&held, &reading, depth, tick.tuning.sound),
            work: (velocity - carried).dot(velocity + carried) / 2.0 + unwound,
            spin: given_spin.map(|spin| spin as f32),
            tracer: own.supply.tracer.as_ref().map(|_| held.tracer as f32),
            temperature: own
                .supply
                .temperature
                .as_ref()
                .map(|_| (held.temperature - model.units.temperature) as f32),
            relaxes_polymer: own.relaxes_polymer,
        })
    }

    pub fn has_births(&self) -> bool {
        !self.births.is_empty()
    }

    /// The new particles of the columns that are read here, where they are at the end of the step. `stored` gives a particle by its index.
    pub fn newcomers(&self, model: &Model, tick: &Tick, stored: impl Fn(usize) -> Stored) -> Vec<Stored> {
        let Model { space, openings, constants, .. } = model;
        let fresh = Stored {
            viscosity: constants.options.uniform_viscosity.unwrap_or(0.0) as f32,
            ..Stored::default()
        };
        let newcomer = |(id, &(column, phase)): (u32, &(usize, i32))| {
            let (foot, finding) = (&openings.feet[column], &self.findings[column]);
            let opening = &openings.all[foot.opening as usize];
            let depth = opening.depth - opening.pitch * f64::from(phase) / f64::from(WHOLE_PHASE);
            let ride = opening.ride(&model.bodies, tick.time, tick.dt);
            let (offset, velocity) =
                (ride.after - opening.condition.normal * depth, finding.velocity + ride.velocity);
            let point = space.wrap_point(space.point(foot.position, [0.0; 3]) + offset);
            let (position, carry) = space.quantise(point);
            let is_same_fluid = |parent: &Stored| !opening.is_inlet || parent.fluid == opening.fluid as f32;
            let parent = finding.parent.map(&stored).filter(is_same_fluid);
            let energy = mechanical_energy(
                constants,
                point,
                Vector::<f64, 3>::from_3d(velocity),
                parent.map_or(0.0, |own| own.spin.into()),
            ) as f32;
            Stored {
                id,
                position,
                carry,
                velocity: velocity.as_vec3().to_array(),
                work: -energy,
                supplied: energy,
                opening: (foot.opening + 1) as f32,
                strain: fresh.strain,
                ring_volume: if constants.facts.axisymmetric { point.x as f32 } else { fresh.ring_volume },
                ..parent.unwrap_or(Stored { fluid: opening.fluid as f32, ..fresh })
            }
        };
        let births = (model.seeded() as u32 + tick.admitted..).zip(&self.births);
        births
            .filter(|(_, (column, _))| is_read_here(model, tick, &openings.feet[*column]))
            .map(newcomer)
            .collect()
    }
}

/// Counts a passage through a face, and updates the particle's `opening`.
pub fn note_passage(model: &Model, passage: Passage, opening: &mut f32, mass: f64, traffic: &mut Traffic) {
    let (index, inward) = match passage {
        Passage::Caught(index) => (index, -1),
        Passage::Released(index) => (index, 1),
        Passage::Stayed | Passage::Drained => return,
    };
    *opening = if inward < 0 { (index + 1) as f32 } else { 0.0 };
    traffic.pass(model.openings.all[index].is_inlet, inward, model.constants.weighs().then_some(mass));
}
