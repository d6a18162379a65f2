//! A row of the history from what a back end measured itself.

use super::history::{Row, Totals, bulk_temperature, components};
use super::sampler::Reading;
use crate::geometry::Bounds;
use crate::scene::{Definition, Measure};
use crate::snapshot::Body;
use crate::solver::measure::instruments::{FIELDS, Logged, fields_of, sum_over_sites};
use crate::solver::model::Model;
use glam::DVec3;

pub fn row(scene: &Definition, model: &Model, time: f64, logged: &Logged) -> Row {
    let units = &model.units;
    let (mut loads, mut depths, mut points) =
        (logged.loads.iter(), logged.depths.iter(), logged.points.iter());
    let (mut fluxes, flux) = (
        logged.fluxes.iter(),
        units.speed * units.length.powi(model.dimensions() as i32 - 1) * model.depth(),
    );
    let force = model.particle_mass() * units.acceleration();
    let probes = scene.probes.iter().map(|probe| match &probe.measure {
        Measure::Force { .. } => Some(model.revolved(loads.next()? * force).to_array().into()),
        Measure::Torque { .. } => {
            Some(model.revolved(loads.next()? * force * units.length).to_array().into())
        }
        Measure::FacePressure { .. } | Measure::RunUp { .. } => {
            let unit = if matches!(probe.measure, Measure::RunUp { .. }) { 1.0 } else { units.stress() };
            let readings = points
                .by_ref()
                .take(probe.sites.len())
                .map(|found| found.map_or(0.0, |(value, _)| value * unit));
            Some(vec![sum_over_sites(scene, probe, readings)])
        }
        Measure::Depth { .. } => Some(vec![depths.next()? * units.length]),
        Measure::Flux { .. } => Some(vec![fluxes.next()?[0] * flux]),
        Measure::BulkTemperature { .. } => bulk_temperature(model, *fluxes.next()?),
        Measure::HeatFlow { .. } => Some(vec![loads.next()?.x * model.heat_flow_unit()]),
        measure @ (Measure::Pressure { at }
        | Measure::Velocity { at }
        | Measure::Stress { at }
        | Measure::Temperature { at }
        | Measure::PolymerStress { at }) => {
            let (mut fits, mut is_wet) = ([(0.0, DVec3::ZERO); FIELDS], true);
            for (field, found) in fields_of(model, measure).zip(&mut points) {
                let unit = if field < 3 {
                    units.speed
                } else if field < FIELDS - 2 {
                    units.stress()
                } else {
                    1.0
                };
                match found {
                    Some((value, gradient)) => fits[field] = (value * unit, gradient * unit),
                    None => is_wet = false,
                }
            }
            is_wet.then(|| components(measure, &Reading::of_fits(model, fits, at.vector())))
        }
    });
    let totals = totals(scene, model, logged);
    Row {
        time,
        step: logged.step,
        dt: logged.dt * units.time(),
        totals,
        probes: probes.collect(),
        bodies: Body::all(model, &logged.bodies, time / units.time(), logged.dt),
    }
}

fn totals(scene: &Definition, model: &Model, logged: &Logged) -> Totals {
    let (units, mass) = (&model.units, model.true_mass());
    let momentum = logged.momentum * mass * units.speed;
    let rest = Totals::of_budget(model, &logged.traffic, &logged.budget(model));
    let spin = logged.angular_momentum * mass * units.speed * units.length;
    Totals { momentum, angular_momentum: spin + units.origin.cross(momentum), ..rest }.spanning(
        scene,
        Bounds { min: units.to_metres(logged.bounds[0]), max: units.to_metres(logged.bounds[1]) },
    )
}
