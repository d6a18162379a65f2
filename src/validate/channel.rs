//! Flow between walls at y = -1 and 1, of unit density under a unit body force. The references are
//! closed forms that share no code with the solver.

use super::curves::{Curve, mean, worst};
use super::flow_curves::{flow_curve, solve};
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::output::sampler::{Reading, Sampler};
use crate::scene::{FluidModel, Scene};
use crate::snapshot::Snapshot;
use crate::view::chart::Chart;
use glam::DVec3;
use std::f64::consts::PI;

/// At the centre, for a total viscosity of one.
const STEADY_SPEED: f64 = 0.5;

/// The centre speed in start-up, from each mode's decay as a function of n = pi, 3 pi, ...
fn centre_speed(decay: impl Fn(f64) -> f64) -> f64 {
    let modes = (0..400).map(|mode| PI * f64::from(2 * mode + 1));
    STEADY_SPEED - 16.0 * modes.map(|n| (n / 2.0).sin() * decay(n) / n.powi(3)).sum::<f64>()
}

/// What is left of the mode n in start-up (Waters and King, Rheol. Acta 9, 1970). With a viscosity of one, E is the
/// relaxation time; beta is the solvent's share.
fn elastic_decay(elasticity: f64, beta: f64, time: f64, n: f64) -> f64 {
    let (half, n) = (time / elasticity / 2.0, n * elasticity.sqrt());
    let (a, c) = (1.0 + beta * n * n / 4.0, 1.0 - (2.0 - beta) * n * n / 4.0);
    let q = (a * a - n * n).abs().sqrt();
    if a > n {
        ((1.0 + c / q) * ((q - a) * half).exp() + (1.0 - c / q) * (-(q + a) * half).exp()) / 2.0
    } else {
        (-a * half).exp() * ((q * half).cos() + c / q * (q * half).sin())
    }
}

fn waters_king(elasticity: f64, beta: f64, time: f64) -> f64 {
    centre_speed(|n| elastic_decay(elasticity, beta, time, n))
}

/// Each zero j of Bessel's J0, with J1(j), by McMahon's expansion and Bessel's integral.
fn bessel_zeros() -> Vec<(f64, f64)> {
    let bessel = |order: f64, x: f64| {
        mean(
            (0..1000)
                .map(|step| (f64::from(step) + 0.5) * PI / 1000.0)
                .map(|angle| (order * angle - x * angle.sin()).cos()),
        )
    };
    let zero = |index: u32| {
        let guess = (f64::from(index) + 0.75) * PI;
        let root = (0..3).fold(guess + 1.0 / (8.0 * guess), |x, _| x + bessel(0.0, x) / bessel(1.0, x));
        (root, bessel(1.0, root))
    };
    (0..200).map(zero).collect()
}

/// The same start-up in a pipe of unit radius, whose steady speed on the axis is a quarter.
pub fn pipe(trial: &mut Trial) -> Result<()> {
    let (mut scene, zeros) = (trial.scene(0.025)?, bessel_zeros());
    scene.definition.end_time = trial.or_quick(6.0, 2.0);
    let exact = |time: f64| {
        let modes = zeros
            .iter()
            .map(|(j, bessel)| elastic_decay(1.0, 1.0 / 9.0, time, 2.0 * j) / (j.powi(3) * bessel));
        0.25 - 2.0 * modes.sum::<f64>()
    };
    let mut speeds = Vec::new();
    trial.watch(&scene, 100, |_, moment| {
        speeds.push((moment.time, moment.probe("centre", 1)));
        Ok(())
    })?;
    let error = worst(speeds.iter().map(|(time, speed)| 400.0 * (speed - exact(*time))));
    trial.check("speed on the axis, worst error (% of steady)", error, 0.0, marks::SPEED.quick(2.0));
    plot_start_up(trial, speeds, exact);
    Ok(())
}

/// The centre speed against time, its worst error as a percentage of the steady speed, and the end.
fn start_up(trial: &mut Trial, scene: &Scene, exact: impl Fn(f64) -> f64) -> Result<(Curve, f64, Snapshot)> {
    let mut speeds = Vec::new();
    let end = trial.watch(scene, 100, |_, moment| {
        speeds.push((moment.time, moment.probe("centre", 0)));
        Ok(())
    })?;
    let error = worst(speeds.iter().map(|(time, speed)| 100.0 * (speed - exact(*time)) / STEADY_SPEED));
    Ok((speeds, error, end))
}

fn plot_start_up(trial: &mut Trial, speeds: Curve, exact: impl Fn(f64) -> f64) {
    let reference: Curve = speeds.iter().step_by(2).map(|(time, _)| (*time, exact(*time))).collect();
    trial.plot(Chart::new("Speed at the centre", "t").line("gpusph", speeds).dots("exact", reference));
}

/// A field from wall to wall.
fn profile(snapshot: &Snapshot, field: impl Fn(Reading) -> f64) -> Curve {
    let sampler = Sampler::new(snapshot);
    (-20..=20)
        .map(|step| f64::from(step) / 20.0)
        .map(|y| (y, sampler.read(DVec3::new(0.3, y, 0.0)).map_or(f64::NAN, &field)))
        .collect()
}

/// The worst error as a percentage of the largest exact value.
pub fn profile_error(measured: &[(f64, f64)], exact: impl Fn(f64) -> f64) -> f64 {
    100.0 * worst(measured.iter().map(|(y, value)| value - exact(*y)))
        / worst(measured.iter().map(|(y, _)| exact(*y))).abs()
}

pub fn plot_profile(trial: &mut Trial, title: &str, measured: Curve, exact: impl Fn(f64) -> f64) {
    let reference: Curve = measured.iter().map(|(y, _)| (*y, exact(*y))).collect();
    trial.plot(Chart::new(title, "y").line("gpusph", measured).dots("exact", reference));
}

pub fn newtonian(trial: &mut Trial) -> Result<()> {
    let exact = |time: f64| centre_speed(|n| (-n * n * time / 4.0).exp());
    let (speeds, error, end) = start_up(trial, &trial.scene(0.05)?, exact)?;
    trial.check("centre speed, worst error (% of steady)", error, 0.0, marks::SPEED);
    let (velocity, parabola) =
        (profile(&end, |reading| reading.velocity.x), |y: f64| STEADY_SPEED * (1.0 - y * y));
    trial.check(
        "steady profile, worst error (% of centre)",
        profile_error(&velocity, parabola),
        0.0,
        marks::SPEED.quick(2.0),
    );
    plot_start_up(trial, speeds, exact);
    plot_profile(trial, "Steady velocity", velocity, parabola);
    Ok(())
}

pub fn oldroyd_b(trial: &mut Trial) -> Result<()> {
    let scene = trial.scene(0.025)?;
    let exact = |time| waters_king(1.0, 1.0 / 9.0, time);
    let mut coarse = scene.clone();
    coarse.definition.spacing *= 2.0;
    trial.variant("twice the spacing");
    let (_, coarse_error, _) = start_up(trial, &coarse, exact)?;
    trial.variant("");
    let (speeds, error, end) = start_up(trial, &scene, exact)?;
    trial.check("centre speed, worst error (% of steady)", error, 0.0, marks::RHEOLOGY);
    trial.check_at_most(
        "that error over the one at twice the spacing",
        (error / coarse_error).abs(),
        marks::CONVERGENCE,
    );
    plot_start_up(trial, speeds, exact);
    // With a shear rate of -y: tau_xy = eta_p rate, and tau_xx = 2 lambda eta_p rate^2.
    for (name, component, factor, power) in [("xy", 3, -8.0 / 9.0, 1), ("xx", 0, 16.0 / 9.0, 2)] {
        let (stress, exact) =
            (profile(&end, |reading| reading.polymer_stress[component]), |y: f64| factor * y.powi(power));
        let figure = format!("polymer stress {name} from wall to wall, worst error (% of largest)");
        trial.check(&figure, profile_error(&stress, exact), 0.0, marks::STRESS);
        plot_profile(trial, &format!("Steady polymer stress {name}"), stress, exact);
    }
    Ok(())
}

/// Start-up over the range of elasticity and of the solvent's share, at 40 particles across.
pub fn elastic(trial: &mut Trial) -> Result<()> {
    let all = [0.1, 1.0, 5.0, 20.0]
        .into_iter()
        .flat_map(|elasticity| [0.0, 0.1, 0.9].map(|beta| (elasticity, beta)));
    for (elasticity, beta) in trial.or_quick(all.collect(), vec![(0.1, 0.0), (20.0, 0.0), (20.0, 0.1)]) {
        let mut scene = trial.shipped("poiseuille_oldroyd_b", 0.05)?;
        scene.definition.spacing = 0.05;
        // A wave along the wall needs about a relaxation time to grow out of rounding.
        scene.definition.end_time = f64::max(3.0, elasticity * trial.or_quick(6.0, 1.0));
        scene.definition.fluid.model = FluidModel::OldroydB {
            solvent_viscosity: beta,
            polymer_viscosity: 1.0 - beta,
            relaxation_time: elasticity,
        };
        let exact = |time| waters_king(elasticity, beta, time);
        trial.variant(&format!("E {elasticity}, solvent share {beta}"));
        let (speeds, error, _) = start_up(trial, &scene, exact)?;
        let peak = worst(speeds.iter().map(|(time, _)| exact(*time)));
        trial.check(
            "centre speed, worst error (% of peak)",
            error * STEADY_SPEED / peak,
            0.0,
            marks::RHEOLOGY,
        );
        if elasticity == 20.0 && beta < 0.5 {
            plot_start_up(trial, speeds, exact);
        }
    }
    Ok(())
}

/// Cycles of viscous stages against equal steps. The steady flow is that of the other channels.
pub fn creeping(trial: &mut Trial) -> Result<()> {
    let staged = trial.scene(0.1)?;
    let mut plain = staged.clone();
    plain.definition.numerics.viscous_stages = Some(1);
    let exact = |time: f64| centre_speed(|n| (-n * n * 50.0 * time / 4.0).exp());
    let (speeds, error, end) = start_up(trial, &staged, exact)?;
    trial.variant("equal steps");
    let (_, plain_error, plain_end) = start_up(trial, &plain, exact)?;
    trial.variant("");
    trial.check("centre speed in start-up, worst error (% of steady)", error, 0.0, marks::SPEED.quick(12.0));
    trial.check("the same with equal steps", plain_error, 0.0, marks::SPEED.quick(4.0));
    let [steady, plain_steady] =
        [&end, &plain_end].map(|end| profile(end, |reading| reading.velocity.x)[20].1);
    trial.check_percent("steady speed, against that with equal steps", steady, plain_steady, marks::STAGES);
    trial.check_at_least(
        "equal steps for each one taken",
        plain_end.clock.step as f64 / end.clock.step as f64,
        marks::SAVING.quick(3.0),
    );
    plot_start_up(trial, speeds, exact);
    Ok(())
}

/// In steady flow the shear stress is |y|, whatever the fluid.
pub fn steady(trial: &mut Trial) -> Result<()> {
    let scene = trial.scene(0.1)?;
    let rate = |stress: f64| solve(|rate| flow_curve(&scene.definition.fluid.model, rate), stress);
    let exact = |y: f64| {
        let step = (1.0 - y.abs()) / 40.0;
        (0..40).map(|index| rate(y.abs() + (f64::from(index) + 0.5) * step) * step).sum::<f64>()
    };
    let velocity = profile(&trial.watch(&scene, 20, |_, _| Ok(()))?, |reading| reading.velocity.x);
    trial.check_percent("steady speed at the centre", velocity[20].1, exact(0.0), marks::RHEOLOGY.quick(5.0));
    trial.check(
        "steady profile, worst error (% of centre)",
        profile_error(&velocity, exact),
        0.0,
        marks::RHEOLOGY.quick(8.0),
    );
    plot_profile(trial, "Steady velocity", velocity, exact);
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_starts_at_rest_and_overshoots_as_published() {
        assert!(super::waters_king(1.0, 1.0 / 9.0, 0.0).abs() < 1e-6);
        assert!((3.0 * super::waters_king(1.0, 1.0 / 9.0, 1.22) - 2.551).abs() < 1e-3);
    }
}
