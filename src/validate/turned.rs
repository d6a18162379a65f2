//! Shipped flows, turned against the lattice.

use super::curves::{Curve, worst};
use super::holes::largest_hole;
use super::marks;
use super::patch::{check_holes, percent_outside};
use super::trial::Trial;
use super::water::{LONG_REST, check_rest};
use crate::error::Result;
use crate::output::sampler::Sampler;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::{DMat3, DVec3};

/// Each angle in degrees, with its rotation.
fn turns(trial: &Trial) -> impl Iterator<Item = (f64, DMat3)> + use<> {
    let angles = trial.or_quick(vec![17.0, 30.0, 45.0], vec![30.0]);
    angles.into_iter().map(|degrees: f64| (degrees, DMat3::from_rotation_z(degrees.to_radians())))
}

fn turned(shape: &str, degrees: f64) -> String {
    format!("Rotate(shape: {shape}, degrees: {degrees}, center: (0, 0))")
}

fn pair(vector: DVec3) -> String {
    format!("({}, {})", vector.x, vector.y)
}

pub fn water(trial: &mut Trial) -> Result<()> {
    let mut chart = Chart::new("Top speed (% of sqrt(g H))", "t (s)");
    for (degrees, turn) in turns(trial) {
        let label = format!("{degrees} degrees");
        trial.variant(&label);
        let (mut scene, mut speeds, mut load) =
            (trial.shipped("still_water", 0.025)?, Curve::new(), f64::NAN);
        let tank = "Difference(shape: Box(min: (-0.2, -0.2), max: (1.2, 0.7)), minus: Box(min: (0, 0), max: (1, 0.7)))";
        scene.set_all([
            ("spacing", trial.or_quick("0.0125", "0.025")),
            ("end_time", &trial.or_quick(LONG_REST, 4.0).to_string()),
            ("gravity", &pair(turn * DVec3::Y * -9.81)),
            ("fill.0.shape", &turned("Box(min: (0, 0), max: (1, 0.5))", degrees)),
            ("walls.0.shape", &turned(tank, degrees)),
        ])?;
        let end = trial.watch(&scene, trial.or_quick(100, 20), |trial, moment| {
            speeds.push((moment.time, 100.0 * moment.totals().max_speed / (9.81f64 * 0.5).sqrt()));
            load = moment.probe("load", 0).hypot(moment.probe("load", 1));
            trial.picture_at(moment, LONG_REST, Colouring::Speed, &label)
        })?;
        let hydrostatic = |position: DVec3| 9810.0 * (0.5 - position.dot(turn.y_axis));
        let error = worst(end.particles().map(|particle| particle.pressure - hydrostatic(particle.position)));
        trial.check("pressure, worst error (% of the floor's)", error / 49.05, 0.0, marks::LOAD);
        check_rest(trial, &speeds);
        trial.check_percent("force on the tank (N/m)", load, 4905.0, marks::LOAD);
        chart = chart.line(&label, speeds);
    }
    trial.plot(chart);
    Ok(())
}

/// The channel and its wall are stripes that wind through a space with two periods.
pub fn channel(trial: &mut Trial) -> Result<()> {
    const PITCH: f64 = 2.8;
    let mut chart = Chart::new("Steady velocity", "y");
    for (degrees, turn) in turns(trial) {
        let label = format!("{degrees} degrees");
        trial.variant(&label);
        let mut scene = trial.shipped("poiseuille_newtonian", 0.1)?;
        let period = DVec3::new(PITCH / turn.x_axis.y, PITCH / turn.x_axis.x, 0.0);
        let stripes = [-2.0, -1.0, 0.0, 1.0].map(|stripe| {
            format!("Box(min: (-30, {}), max: (30, {}))", 1.0 + stripe * PITCH, (stripe + 1.0) * PITCH - 1.0)
        });
        scene.set_all([
            ("spacing", trial.or_quick("0.05", "0.1")),
            ("end_time", "3"),
            ("periodic", &format!("(x: (0, {}), y: (0, {}))", period.x, period.y)),
            ("body_force", &pair(turn.x_axis)),
            ("fill.0.shape", &format!("Box(min: (0, 0), max: {})", pair(period))),
            ("walls.0.shape", &turned(&format!("Union([{}])", stripes.join(", ")), degrees)),
        ])?;
        let end = trial.watch(&scene, 10, |_, _| Ok(()))?;
        let sampler = Sampler::new(&end);
        let speed = |y: f64| {
            sampler
                .read(turn * DVec3::new(2.0, y, 0.0))
                .map_or(f64::NAN, |reading| reading.velocity.dot(turn.x_axis))
        };
        let profile: Curve = (-20..=20).map(|step| f64::from(step) / 20.0).map(|y| (y, speed(y))).collect();
        let error = worst(profile.iter().map(|(y, speed)| 200.0 * (speed - (1.0 - y * y) / 2.0)));
        trial.check("steady profile, worst error (% of centre)", error, 0.0, marks::SPEED.quick(2.0));
        chart = chart.line(&label, profile);
    }
    trial.plot(chart);
    Ok(())
}

pub fn patch(trial: &mut Trial) -> Result<()> {
    let mut chart = Chart::new("Largest hole (spacings)", "t");
    for (degrees, turn) in turns(trial) {
        let label = format!("{degrees} degrees");
        trial.variant(&label);
        let (mut scene, mut holes) = (trial.shipped("patch", 0.01)?, Curve::new());
        let shape = turned("Box(min: (-0.5, -0.5), max: (0.5, 0.5))", degrees);
        scene.set_all([("spacing", trial.or_quick("0.01", "0.02")), ("fill.0.shape", &shape)])?;
        let (mut outside, mut energy) = (f64::NAN, f64::NAN);
        trial.watch(&scene, 40, |_, moment| {
            if holes.len() == 20 {
                outside = percent_outside(moment.positions().map(|position| turn.transpose() * position));
            }
            holes.push((moment.time, largest_hole(moment.positions(), scene.definition.spacing)));
            energy = moment.totals().kinetic_energy;
            Ok(())
        })?;
        trial.check_percent("kinetic energy at t = 4", energy, 1.0 / 12.0, marks::KINETIC_ENERGY.quick(1.0));
        trial.check_at_most(
            "particles 0.01 outside the outline at t = 2 (%)",
            outside,
            marks::OUTLIERS.quick(5.0),
        );
        check_holes(trial, holes.iter().map(|point| point.1));
        chart = chart.line(&label, holes);
    }
    trial.plot(chart);
    Ok(())
}
