//! What a seeded scene asks of the scheme, before its units are chosen. Units are SI.

use super::scheme::speed::{self, Scales};
use super::scheme::{forcing, inertia};
use super::seeding::Seeds;
use super::start::bodies::{self, Weighed};
use super::start::particles;
use crate::scene::{Definition, Problem, StartingPressure, Wall, expressions};
use crate::solver::boundaries::walls::Body;
use glam::DVec3;

pub struct Survey {
    /// Each particle's, at the start.
    pub pressures: Vec<f64>,
    pub pressure: StartingPressure,
    pub weighed: Vec<Weighed>,
    pub scales: Scales,
    /// The fluid fills a space that stays closed.
    pub sealed: bool,
}

impl Survey {
    /// Makes the scene the one that the solver is to be given, and surveys that. `walls` has every wall's motion, `length` is
    /// the smoothing length, and a fill `is_thrown` if it was given a velocity.
    pub fn of_stand_in(
        scene: &mut Definition,
        seeds: &mut Seeds,
        walls: &[Body],
        length: f64,
        is_thrown: bool,
    ) -> Result<Self, Problem> {
        let stated = Self::of(scene, seeds, walls, length)?;
        let (scales, bodies, is_full) = (&stated.scales, &stated.weighed[..], stated.pressure.is_full);
        let flow = inertia::Flow { scene, seeds, scales, walls, bodies, is_thrown, is_full };
        let factor = scene.numerics.inertia_factor.unwrap_or_else(|| flow.factor());
        scene.numerics.inertia_factor = Some(factor);
        if factor == 1.0 {
            return Ok(stated);
        }
        scene.add_inertia();
        // What was said of the true scene stands.
        let findings = std::mem::take(&mut seeds.findings);
        let mut survey = Self::of(scene, seeds, walls, length)?;
        (seeds.findings, survey.scales.flow_speed) = (findings, stated.scales.flow_speed);
        Ok(survey)
    }

    fn of(scene: &Definition, seeds: &mut Seeds, walls: &[Body], length: f64) -> Result<Self, Problem> {
        let formulas = expressions(&scene.body_force);
        let body_force = |at, time| DVec3::from_array([0, 1, 2].map(|a| formulas[a].evaluate(at, time)));
        let (pressures, pressure) = particles::starting_pressure(scene, seeds, walls, |at| scene.gravity() + body_force(at, 0.0));
        let weighed = bodies::weigh(scene, seeds, length)?;
        let thrown = weighed.iter().map(|body| body.speed(scene, seeds)).fold(0.0, f64::max);
        let estimate = |fluid| speed::estimate(scene, fluid, seeds, pressure.greatest, walls, thrown, body_force);
        let mut scales = scene.fluids.iter().try_fold(estimate(&scene.fluid)?, |most, fluid| {
            let own = estimate(fluid)?;
            let flow_speed = own.flow_speed.max(most.flow_speed);
            Ok(Scales { flow_speed, ..if own.speed > most.speed { own } else { most } })
        })?;
        // A wall that moves may open the space, as a gate does.
        let sealed = pressure.is_full && scene.walls.iter().enumerate().all(|(number, wall)| stays_in_place(wall, number, seeds));
        scales.forcing = forcing::fastest(scene, seeds, walls, &weighed, sealed, scales.width);
        Ok(Self { pressures, pressure, weighed, scales, sealed })
    }
}

/// Whether a wall is fixed, or turns about an axis around which it is the same, as a drum does, or is a body
/// with fluid all around it.
fn stays_in_place(wall: &Wall, body: usize, seeds: &Seeds) -> bool {
    if wall.body.is_some() {
        return bodies::is_immersed(body, seeds);
    }
    let Some(rotation) = wall.rotation.as_ref().filter(|_| wall.translation.is_none()) else {
        return !wall.changes_place();
    };
    let axis = rotation.axis.as_ref().map_or(DVec3::Z, |axis| axis.vector().normalize());
    seeds.walls.iter().filter(|seed| seed.body == body).all(|seed| {
        let along = axis.cross(seed.position - rotation.center.vector());
        along.dot(seed.normal).abs() <= 0.05 * along.length() && seed.normal != DVec3::ZERO
    })
}
