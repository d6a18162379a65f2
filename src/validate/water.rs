//! Water in tanks: at rest, released, and shaken.

use super::curves::{Curve, between, interpolate, mean, worst};
use super::marks;
use super::trial::{Moment, Trial};
use crate::error::Result;
use crate::output::sampler::Sampler;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::DVec3;

const GRAVITY: f64 = 9.81;
const WEIGHT_PER_VOLUME: f64 = 1000.0 * GRAVITY;

/// In seconds, 500 sqrt(H/g) for the shipped tank. Currents can take a fifth of that to show.
pub const LONG_REST: f64 = 112.9;

/// Judges the top speeds of still water, in percent of sqrt(g H), over the last nine tenths of a full run.
pub fn check_rest(trial: &mut Trial, speeds: &Curve) {
    let late = &speeds[trial.or_quick(speeds.len() / 10, speeds.len() - 1)..];
    trial.check_at_most("top speed (% of √(gH))", worst(late.iter().map(|point| point.1)), marks::REST);
}

pub fn still(trial: &mut Trial) -> Result<()> {
    let (mut scene, depth) = (trial.scene(0.025)?, 0.5);
    scene.definition.end_time = trial.or_quick(LONG_REST, 10.0);
    let (mut speeds, mut level, mut load) = (Vec::new(), f64::NAN, f64::NAN);
    let end = trial.watch(&scene, 50, |trial, moment| {
        speeds.push((moment.time, 100.0 * moment.totals().max_speed / (GRAVITY * depth).sqrt()));
        (level, load) = (moment.probe("depth", 0), -moment.probe("load", 1));
        trial.picture_at(moment, scene.end_time(), Colouring::Speed, "")
    })?;
    let hydrostatic = |y: f64| WEIGHT_PER_VOLUME * (depth - y);
    let error = worst(end.particles().map(|particle| particle.pressure - hydrostatic(particle.position.y)));
    trial.check(
        "pressure, worst particle's error (% of the floor's)",
        100.0 * error / hydrostatic(0.0),
        0.0,
        marks::LOAD,
    );
    check_rest(trial, &speeds);
    trial.check("level, error (spacings)", (level - depth) / scene.definition.spacing, 0.0, marks::LEVEL);
    trial.check_percent("force on the tank (N/m)", load, hydrostatic(0.0), marks::LOAD);
    let pressures = end
        .particles()
        .step_by(1 + end.particles().len() / 150)
        .map(|particle| (particle.position.y, particle.pressure));
    trial.plot(
        Chart::new("Pressure at the end (Pa)", "y (m)")
            .dots("gpusph", pressures)
            .line("hydrostatic", [0.0, depth].map(|y| (y, hydrostatic(y)))),
    );
    trial.plot(Chart::new("Top speed (% of sqrt(g H))", "t (s)").line("gpusph", speeds));
    Ok(())
}

/// The same water, held down by a body force in place of gravity.
pub fn forced(trial: &mut Trial) -> Result<()> {
    let (mut scene, mut depths) = (trial.shipped("still_water", 0.025)?, Curve::new());
    scene.set_all([("spacing", "0.025"), ("body_force", "(0, -9.81)"), ("gravity", "(0, 0)")])?;
    scene.definition.end_time = trial.or_quick(LONG_REST, 5.0);
    let mut floor = f64::NAN;
    trial.watch(&scene, 30, |_, moment| {
        depths.push((moment.time, moment.probe("depth", 0)));
        floor = moment.probe("p_floor", 0);
        Ok(())
    })?;
    trial.check_percent("depth gauge (m)", depths[30].1, 0.5, marks::STILL_LEVEL);
    trial.check_percent("pressure on the floor (Pa)", floor, 0.5 * WEIGHT_PER_VOLUME, marks::STILL_PRESSURE);
    trial.plot(Chart::new("Depth (m)", "t (s)").line("gpusph", depths));
    Ok(())
}

/// The farthest place at which a probe near the floor is wet, so that stray drops do not count.
fn front(moment: &Moment) -> f64 {
    let (sampler, spacing) = (Sampler::new(moment.snapshot), moment.setup.scene.spacing);
    let mut along =
        (0..(4.0 * moment.totals().width / spacing) as u32).rev().map(|step| f64::from(step) * spacing / 4.0);
    along.find(|x| sampler.read(DVec3::new(*x, spacing, 0.0)).is_some()).unwrap_or(f64::NAN)
}

pub fn martin_moyce(trial: &mut Trial) -> Result<()> {
    // Martin and Moyce, Phil. Trans. R. Soc. A 244, 1952: T = t sqrt(2g/a), and the front over a.
    let published = [
        (0.832, 1.217),
        (1.219, 1.474),
        (1.997, 2.292),
        (2.547, 2.995),
        (3.345, 4.134),
        (4.034, 4.944),
        (4.418, 5.881),
        (5.091, 6.980),
        (5.685, 7.945),
        (6.306, 8.966),
        (6.822, 9.986),
        (7.439, 10.963),
        (8.031, 11.977),
        (8.633, 13.005),
        (9.237, 13.970),
    ];
    let (width, mut fronts) = (0.05715, Vec::new());
    trial.watch(&trial.scene(width / 25.0)?, 100, |trial, moment| {
        fronts.push((moment.time * (2.0 * GRAVITY / width).sqrt(), front(moment) / width));
        trial.picture_at(moment, 0.15, Colouring::Pressure, "")
    })?;
    trial.check_curve("front", &fronts, published.into_iter(), marks::FRONT.quick(20.0));
    trial.plot(
        Chart::new("Front over the column's width", "T")
            .line("gpusph", fronts)
            .dots("Martin and Moyce", published),
    );
    Ok(())
}

pub fn lobovsky(trial: &mut Trial) -> Result<()> {
    // Lobovsky et al., J. Fluids Struct. 48, 2014: T = t sqrt(g/H), and the median of p/(rho g H).
    let published = [
        (2.40, 0.001),
        (2.52, 1.655),
        (2.57, 1.847),
        (2.75, 1.501),
        (2.97, 0.961),
        (3.09, 0.809),
        (3.26, 0.682),
        (3.49, 0.616),
        (3.77, 0.598),
        (4.00, 0.593),
        (4.52, 0.585),
        (5.03, 0.587),
        (5.49, 0.587),
        (5.55, 0.596),
    ];
    let (height, mut pressures) = (0.3, Vec::new());
    trial.watch(&trial.scene(0.01)?, 400, |trial, moment| {
        pressures.push((
            moment.time * (GRAVITY / height).sqrt(),
            moment.probe("p_wall", 0) / (WEIGHT_PER_VOLUME * height),
        ));
        trial.picture_at(moment, 0.9, Colouring::Pressure, "")
    })?;
    let window =
        between(&pressures, 3.0, 5.5).map(|(time, pressure)| (pressure, interpolate(&published, time)));
    trial.check_percent(
        "mean wall pressure for 3 ≤ T ≤ 5.5",
        mean(window.clone().map(|pair| pair.0)),
        mean(window.clone().map(|pair| pair.1)),
        marks::IMPACT,
    );
    trial.note(
        "mean size of the instantaneous error (%)",
        100.0 * mean(window.map(|(found, wanted)| (found / wanted - 1.0).abs())),
    );
    trial.plot(
        Chart::new("Wall pressure over rho g H", "T")
            .line("gpusph", pressures)
            .dots("Lobovsky et al.", published),
    );
    Ok(())
}

pub fn kleefsman(trial: &mut Trial) -> Result<()> {
    // Kleefsman et al., J. Comput. Phys. 206, 2005: time in s, and depth in m or pressure in Pa.
    let reservoir = [
        (0.2, 0.511),
        (0.4, 0.460),
        (0.6, 0.395),
        (0.8, 0.332),
        (1.0, 0.279),
        (1.2, 0.233),
        (1.4, 0.197),
        (1.6, 0.170),
        (1.8, 0.147),
        (2.0, 0.130),
    ];
    let struck = [
        (0.39, 9.0),
        (0.395, 3675.0),
        (0.415, 11239.0),
        (0.5, 6483.0),
        (0.6, 4823.0),
        (0.8, 3729.0),
        (1.0, 3016.0),
        (1.3, 2483.0),
        (1.6, 3039.0),
        (2.0, 3066.0),
    ];
    let (mut depths, mut pressures): (Curve, Curve) = Default::default();
    trial.watch(&trial.scene(0.05)?, trial.or_quick(400, 100), |trial, moment| {
        depths.push((moment.time, moment.probe("depth_reservoir", 0)));
        pressures.push((moment.time, moment.probe("P1", 0)));
        trial.picture_at(moment, 0.56, Colouring::Speed, "")
    })?;
    let arrival = pressures.iter().find(|(_, pressure)| *pressure > 2000.0).map_or(f64::NAN, |point| point.0);
    trial.check("time at which P1 passes 2 kPa (s)", arrival, 0.393, marks::ARRIVAL.quick(0.15));
    trial.check_curve("reservoir depth to 2 s", &depths, reservoir.into_iter(), marks::RESERVOIR.quick(20.0));
    trial.plot(
        Chart::new("Pressure at P1 (Pa)", "t (s)").line("gpusph", pressures).dots("Kleefsman et al.", struck),
    );
    trial.plot(
        Chart::new("Reservoir depth (m)", "t (s)").line("gpusph", depths).dots("Kleefsman et al.", reservoir),
    );
    Ok(())
}

pub fn shaken(trial: &mut Trial) -> Result<()> {
    let (scene, mut counts, mut volumes) = (trial.scene(0.0125)?, Vec::new(), Vec::new());
    let mut totals = Vec::new();
    trial.watch(&scene, 200, |trial, moment| {
        let (model, pose) =
            (&moment.setup.model, moment.setup.model.bodies[0].pose(moment.snapshot.clock.time()));
        let (center, half) = (DVec3::new(0.2, 0.15, 0.0), DVec3::new(0.2, 0.15, 1.0));
        let in_tank = |position: &DVec3| {
            (pose.rotation.transpose() * (*position - center - pose.offset * model.units.length))
                .abs()
                .cmplt(half)
                .all()
        };
        counts.push((model.fluid_count - moment.positions().filter(in_tank).count()) as f64);
        totals.push(moment.totals());
        volumes.push((moment.time, bulk_volume(moment)));
        trial.picture_at(moment, 1.0, Colouring::Speed, "")
    })?;
    trial.check_at_most("particles out of the tank", worst(counts), marks::STRAYS);
    let swelling = mean(between(&volumes, 1.5, 2.0).map(|point| point.1)) / volumes[0].1;
    trial.check_percent(
        "volume of a particle in the bulk, over that at the start",
        swelling,
        1.0,
        marks::VOLUME.quick(4.0),
    );
    let drift = worst(totals.iter().map(|now| now.total_energy - totals[0].total_energy));
    let peak = worst(totals.iter().map(|now| now.kinetic_energy));
    trial.check("drift of total energy (% of the peak kinetic)", 100.0 * drift / peak, 0.0, marks::BUDGET);
    trial.plot(Chart::new("Volume of a particle in the bulk", "t (s)").line("gpusph", volumes));
    Ok(())
}

/// In lattice cells, from the packing around a particle in the fuller part of the fluid.
fn bulk_volume(moment: &Moment) -> f64 {
    let (sampler, mut packing) = (Sampler::new(moment.snapshot), Vec::new());
    packing.extend(moment.positions().map(|position| sampler.wetness(position)));
    packing.sort_unstable_by(f64::total_cmp);
    1.0 / packing[packing.len() * 7 / 10]
}
