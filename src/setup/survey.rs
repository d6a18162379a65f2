//! What a seeded scene asks of the scheme, before its units are chosen. Units are SI.

use super::scheme::speed::{self, Scales};
use super::scheme::{forcing, heat, inertia};
use super::seeding::Seeds;
use super::seeding::openings::OpeningSeed;
use super::start::bodies::{self, Weighed};
use super::start::particles;
use crate::scene::{Definition, Fluid, Problem, StartingPressure, Wall, expressions};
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
    /// Makes the scene the one that the solver is to be given, and surveys that. `walls` has every wall's motion, and `length`
    /// is the smoothing length.
    pub fn of_stand_in(
        scene: &mut Definition,
        seeds: &mut Seeds,
        walls: &[Body],
        length: f64,
    ) -> Result<Self, Problem> {
        let temperatures = heat::range(scene, seeds)?;
        if let Some([_, hottest]) = temperatures {
            scene.numerics.working_temperature.get_or_insert(hottest);
        }
        scene.warm_up();
        let mut stated = Self::of(scene, seeds, walls, length, temperatures)?;
        // What was said of the true scene stands.
        let again = |scene: &Definition, seeds: &mut Seeds| {
            let findings = std::mem::take(&mut seeds.findings);
            Self::of(scene, seeds, walls, length, temperatures).inspect(|_| seeds.findings = findings)
        };
        if stated.has_idle_weight(scene, seeds) {
            scene.balance_gravity();
            stated = again(scene, seeds)?;
            seeds.findings.notes.push("the fluid fills a closed space, so only its buoyancy moves it. Pressures and forces leave out the weight that it has at its reference temperature.".into());
        }
        let (scales, bodies, is_full) = (&stated.scales, &stated.weighed[..], stated.pressure.is_full);
        let flow = inertia::Flow { scene, seeds, scales, walls, bodies, is_full };
        let factor = scene.numerics.inertia_factor.unwrap_or_else(|| flow.factor());
        scene.numerics.inertia_factor = Some(factor);
        if factor == 1.0 {
            return Ok(stated);
        }
        scene.add_inertia();
        let mut survey = again(scene, seeds)?;
        survey.scales.flow_speed = stated.scales.flow_speed;
        Ok(survey)
    }

    /// Whether gravity does nothing but to buoy the fluid, and to raise a pressure that would swamp that.
    fn has_idle_weight(&self, scene: &Definition, seeds: &Seeds) -> bool {
        let is_along_period = (scene.gravity() * seeds.lattice.period.as_dvec3()) != DVec3::ZERO;
        scene.is_buoyant()
            && self.sealed
            && !scene.is_mixed()
            && self.weighed.is_empty()
            && !is_along_period
            && !seeds.openings.iter().any(OpeningSeed::holds_pressure)
    }

    /// `temperatures` are the least and the greatest.
    fn of(
        scene: &Definition,
        seeds: &mut Seeds,
        walls: &[Body],
        length: f64,
        temperatures: Option<[f64; 2]>,
    ) -> Result<Self, Problem> {
        let formulas = expressions(&scene.body_force);
        let body_force = |at, time| DVec3::from_array([0, 1, 2].map(|a| formulas[a].evaluate(at, time)));
        // The first fill that spins stands for all.
        let spin = scene.fill.iter().find_map(|fill| fill.spin.as_ref());
        let flung =
            |at: DVec3| DVec3::X * at.x * spin.map_or(0.0, |spin| spin.expression.evaluate(at, 0.0).powi(2));
        let force = |at| scene.gravity() + body_force(at, 0.0) + flung(at);
        let (pressures, pressure) = particles::starting_pressure(scene, seeds, walls, force);
        let weighed = bodies::weigh(scene, seeds, length)?;
        let thrown = weighed.iter().map(|body| body.speed(scene, seeds)).fold(0.0, f64::max);
        let estimate = |fluid: &Fluid| {
            let excess = |own: &f64| (own - fluid.reference_temperature.unwrap_or(0.0)).abs();
            let lightness =
                temperatures.iter().flatten().map(excess).fold(0.0, f64::max) * fluid.thermal_expansion.abs();
            let force = |at, time| body_force(at, time).abs() + scene.whole_gravity().abs() * lightness;
            speed::estimate(scene, fluid, seeds, pressure.greatest, walls, thrown, force)
        };
        let mut scales = scene.fluids.iter().try_fold(estimate(&scene.fluid)?, |most, fluid| {
            let own = estimate(fluid)?;
            let flow_speed = own.flow_speed.max(most.flow_speed);
            Ok(Scales { flow_speed, ..if own.speed > most.speed { own } else { most } })
        })?;
        // A wall that moves may open the space, as a gate does.
        let sealed = pressure.is_full
            && scene.walls.iter().enumerate().all(|(number, wall)| stays_in_place(wall, number, seeds));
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
    rotation.turns().into_iter().all(|(axis, _)| {
        seeds.walls.iter().filter(|seed| seed.body == body).all(|seed| {
            let along = axis.cross(seed.position - rotation.center.vector());
            along.dot(seed.normal).abs() <= 0.05 * along.length() && seed.normal != DVec3::ZERO
        })
    })
}
