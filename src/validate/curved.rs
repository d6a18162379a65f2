//! Viscous and elastic flows past curved walls.

use super::curves::{Curve, between, interpolate, l2_error, mean};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::FluidModel;
use crate::snapshot::Particle;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use glam::DVec3;
use std::f64::consts::PI;

pub fn couette(trial: &mut Trial) -> Result<()> {
    // The speed is B (1/r - r), whatever the elasticity, and the shear rate is 2B/r^2.
    const B: f64 = 2.0 / 3.0;
    let all = [
        ("Newtonian", 0.0, marks::STRESS),
        ("Wi 1", 0.25, marks::STRESS.quick(6.0)),
        ("Wi 8", 2.0, marks::HIGH_STRESS),
    ];
    for (name, relaxation_time, stress_mark) in all.into_iter().take(trial.or_quick(3, 2)) {
        let (mut scene, mut torques) = (trial.scene(0.04)?, Curve::new());
        scene.definition.end_time = f64::max(2.5, 10.0 * relaxation_time);
        scene.definition.fluid.model = match relaxation_time {
            0.0 => FluidModel::Newtonian { viscosity: 0.2 },
            _ => FluidModel::OldroydB { solvent_viscosity: 0.1, polymer_viscosity: 0.1, relaxation_time },
        };
        trial.variant(name);
        let end = trial.watch(&scene, 25, |_, moment| {
            torques.push((moment.time, moment.probe("torque", 2)));
            Ok(())
        })?;
        let velocity = |Particle { position, velocity, .. }: &Particle| {
            [*velocity, DVec3::Z.cross(*position) * B * (position.length_squared().recip() - 1.0)]
        };
        trial.check_at_most("velocity, L2 error (%)", l2_error(&end, velocity), marks::MEAN_SPEED.quick(1.5));
        trial.check_percent("torque (N m/m)", torques[25].1, -4.0 * PI * 0.2 * B, marks::LOAD);
        if scene.definition.fluid.model.has_polymer() {
            let exact = |radius: f64| 2.0 * relaxation_time * 0.1 * (2.0 * B / (radius * radius)).powi(2);
            let found = |particle: &Particle| {
                (particle.position.length(), particle.polymer_stress[0] + particle.polymer_stress[1])
            };
            let error =
                l2_error(&end, |particle| [found(particle).1, exact(found(particle).0)].map(DVec3::splat));
            trial.check_at_most("trace of the polymer stress, L2 error (%)", error, stress_mark);
            let radii = (0..=25).map(|step| 0.5 + 0.02 * f64::from(step));
            trial.plot(
                Chart::new(format!("Trace of the polymer stress at {name} (Pa)"), "r (m)")
                    .dots(
                        "gpusph",
                        end.particles()
                            .step_by(1 + end.particles().len() / 300)
                            .map(|particle| found(&particle)),
                    )
                    .line("exact", radii.map(|radius| (radius, exact(radius)))),
            );
        }
    }
    Ok(())
}

pub fn confined_cylinder(trial: &mut Trial) -> Result<()> {
    // Claus and Phillips, J. Non-Newtonian Fluid Mech. 200, 2013, table 3: Wi, and the drag over eta U.
    let published = [
        (0.0, 132.36),
        (0.1, 130.36),
        (0.2, 126.63),
        (0.3, 123.19),
        (0.4, 120.59),
        (0.5, 118.83),
        (0.6, 117.78),
        (0.7, 117.32),
    ];
    let mut found = Curve::new();
    for relaxation_time in trial.or_quick(vec![0.0, 0.3, 0.5, 0.735], vec![0.0, 0.2]) {
        let (mut scene, mut drags, mut speeds) = (trial.scene(0.125)?, Curve::new(), Curve::new());
        scene.definition.end_time = f64::max(0.3, 6.0 * relaxation_time);
        scene.definition.fluid.model = match relaxation_time {
            0.0 => FluidModel::Newtonian { viscosity: 10.0 },
            _ => FluidModel::OldroydB { solvent_viscosity: 5.9, polymer_viscosity: 4.1, relaxation_time },
        };
        trial.variant(&format!("λ {relaxation_time}"));
        trial.watch(&scene, 40, |trial, moment| {
            // The force stands for a pressure gradient, which would push on the cylinder's own area too.
            drags.push((moment.time, moment.probe("drag", 0) + 41.0 * PI));
            speeds.push((moment.time, moment.totals().momentum.x / 48.0));
            trial.picture_at(moment, 6.0 * 0.735, Colouring::PolymerStress, "")
        })?;
        let late =
            |curve: &Curve| mean(between(curve, 0.8 * scene.end_time(), f64::MAX).map(|point| point.1));
        let (wi, drag) = (relaxation_time * late(&speeds), late(&drags) / (10.0 * late(&speeds)));
        if relaxation_time > 0.0 {
            trial.note("Wi", wi);
        }
        trial.check_percent("drag coefficient", drag, interpolate(&published, wi), marks::LOAD.quick(6.0));
        found.push((wi, drag));
    }
    trial.plot(
        Chart::new("Drag coefficient", "Wi").dots("gpusph", found).line("Claus and Phillips", published),
    );
    Ok(())
}
