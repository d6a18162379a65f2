//! Flows between an inlet and an outlet.

use super::channel::{plot_profile, profile_error};
use super::curves::{Curve, between, mean, worst};
use super::marks;
use super::trial::{Moment, Trial};
use crate::error::Result;
use crate::output::sampler::{Reading, Sampler};
use crate::scene::FluidModel;
use crate::snapshot::Snapshot;
use crate::view::chart::Chart;
use crate::view::scenery::Colouring;
use cpu_time::ProcessTime;
use glam::DVec3;
use std::f64::consts::TAU;

/// A field from wall to wall, as the mean of several sections from just behind the inlet to just before the outlet.
fn profile(snapshot: &Snapshot, field: impl Fn(Reading) -> f64) -> Curve {
    let sampler = Sampler::new(snapshot);
    let at = |x: f64, y: f64| sampler.read(DVec3::new(x, y, 0.0)).map_or(f64::NAN, &field);
    let heights = (-20..=20).map(|step| f64::from(step) / 20.0);
    heights.map(|y| (y, mean((0..10).map(|section| at(0.25 + 0.5 * f64::from(section), y))))).collect()
}

/// In particles, how far the mass present is from that at the start plus what came in less what went out.
fn imbalance(moment: &Moment) -> f64 {
    let (model, [entered, left, present]) = (&moment.setup.model, moment.totals().masses);
    (present - entered + left) / model.particle_mass() - model.fluid_count as f64
}

/// The viscosity is 1 and the mean speed 1, so the pressure falls by 3 in each unit of length.
pub fn channel(trial: &mut Trial) -> Result<()> {
    let all = [(false, false), (true, true), (false, true), (true, false)];
    for (is_elastic, by_pressure) in all.into_iter().take(trial.or_quick(4, 2)) {
        let mut scene = trial.scene(0.1)?;
        if by_pressure {
            scene.set_all([("inlets.0.flow_rate", "None"), ("inlets.0.pressure", "15")])?;
        }
        if !is_elastic {
            scene.definition.fluid.model = FluidModel::Newtonian { viscosity: 1.0 };
        }
        let name = format!(
            "{} by {}",
            if is_elastic { "Oldroyd-B" } else { "Newtonian" },
            if by_pressure { "pressure" } else { "rate" }
        );
        trial.variant(&name);
        let (mut drops, mut fluxes, mut imbalances) = (Curve::new(), Curve::new(), Vec::new());
        let end = trial.watch(&scene, 60, |_, moment| {
            drops.push((moment.time, moment.probe("upstream", 0) - moment.probe("downstream", 0)));
            fluxes.push((moment.time, moment.probe("flux", 0)));
            imbalances.push(imbalance(moment));
            Ok(())
        })?;
        let late = |curve: &Curve| mean(between(curve, 5.0, 6.0).map(|point| point.1));
        let (velocity, parabola) =
            (profile(&end, |reading| reading.velocity.x), |y: f64| 1.5 * (1.0 - y * y));
        let error = profile_error(&velocity, parabola);
        trial.check("profile, worst error (% of centre)", error, 0.0, marks::SPEED.quick(3.0));
        trial.check_percent("pressure drop (Pa)", late(&drops), 9.0, marks::LOAD.quick(3.0));
        trial.check_percent("flux (m²/s)", late(&fluxes), 2.0, marks::SPEED.quick(2.0));
        trial.check("mass unaccounted for (particles)", worst(imbalances), 0.0, marks::MASS);
        // With a shear rate of -3y: tau_xy = eta_p rate, and tau_xx = 2 lambda eta_p rate^2.
        for (part, component, factor, power) in
            [("xy", 3, -1.5, 1), ("xx", 0, 4.5, 2)].into_iter().filter(|_| is_elastic)
        {
            let (stress, exact) =
                (profile(&end, |reading| reading.polymer_stress[component]), |y: f64| factor * y.powi(power));
            let figure = format!("polymer stress {part}, worst error (%)");
            trial.check(&figure, profile_error(&stress, exact), 0.0, marks::RHEOLOGY.quick(5.0));
            if by_pressure {
                plot_profile(trial, &format!("Polymer stress {part}, {name}"), stress, exact);
            }
        }
        plot_profile(trial, &format!("Velocity, {name}"), velocity, parabola);
    }
    Ok(())
}

/// The channel for 100 times the time that its fluid takes to pass through. The cost is shown, and not judged.
pub fn endurance(trial: &mut Trial) -> Result<()> {
    let mut scene = trial.shipped("open_channel", 0.2)?;
    scene.definition.spacing = trial.or_quick(0.1, 0.2);
    scene.definition.end_time = 5.0 * trial.or_quick(100.0, 10.0);
    let (mut counts, mut drops, mut costs, mut imbalances) =
        (Curve::new(), Curve::new(), Vec::new(), Vec::new());
    let started = ProcessTime::now();
    trial.watch(&scene, 100, |_, moment| {
        counts.push((moment.time / 5.0, moment.snapshot.state.len() as f64));
        drops.push((moment.time / 5.0, moment.probe("upstream", 0) - moment.probe("downstream", 0)));
        costs.push((started.elapsed().as_secs_f64(), moment.snapshot.clock.step as f64));
        imbalances.push(imbalance(moment));
        Ok(())
    })?;
    let [early, late] = [10..30, 80..100];
    let over =
        |curve: &Curve, span: &std::ops::Range<usize>| mean(curve[span.clone()].iter().map(|point| point.1));
    trial.check_percent(
        "particles held late, against early",
        over(&counts, &late),
        over(&counts, &early),
        marks::STEADINESS,
    );
    trial.check_percent(
        "pressure drop late, against early (Pa)",
        over(&drops, &late),
        over(&drops, &early),
        marks::STEADINESS,
    );
    trial.check("mass unaccounted for (particles)", worst(imbalances), 0.0, marks::MASS);
    let cost = |span: std::ops::Range<usize>| {
        (costs[span.end].0 - costs[span.start].0) / (costs[span.end].1 - costs[span.start].1)
    };
    trial.note("CPU time of a step, late over early", cost(late) / cost(early));
    trial.plot(Chart::new("Particles held, buffers included", "times through").line("gpusph", counts));
    Ok(())
}

/// The mean of a curve, and the amplitude of its part with this frequency.
fn harmonic(curve: &[(f64, f64)], frequency: f64) -> (f64, f64) {
    let level = mean(curve.iter().map(|point| point.1));
    let part = |wave: fn(f64) -> f64| {
        mean(curve.iter().map(|(time, value)| (value - level) * wave(TAU * frequency * time)))
    };
    (level, 2.0 * part(f64::cos).hypot(part(f64::sin)))
}

/// Schaefer and Turek 1996, with Nabh's (1998) figures for Re 20. Coefficients are 2 F/(rho U^2 D).
pub fn cylinder_wake(trial: &mut Trial) -> Result<()> {
    let mut shedding = trial.scene(0.01)?;
    // A coarse run has a shorter channel.
    if trial.or_quick(false, true) {
        let channel = "Box(min: (0, 0), max: (0.9, 0.41))";
        shedding.set_all([
            ("fill.0.shape", channel),
            ("walls.0.shape", &format!("Container({channel})")),
            ("outlets.0.face", "Line(from: (0.9, 0), to: (0.9, 0.41))"),
        ])?;
    }
    let mut steady = shedding.clone();
    steady.set("inlets.0.flow_rate", "0.082")?;
    steady.definition.end_time = trial.or_quick(6.0, 4.0);
    let (mut drags, mut drops) = (Curve::new(), Curve::new());
    trial.variant("Re 20");
    trial.watch(&steady, 120, |_, moment| {
        drags.push((moment.time, 500.0 * moment.probe("force", 0)));
        drops.push((moment.time, moment.probe("front", 0) - moment.probe("back", 0)));
        Ok(())
    })?;
    let late = |curve: &Curve| mean(between(curve, 3.0, f64::MAX).map(|point| point.1));
    trial.check_percent("drag coefficient", late(&drags), 5.5795, marks::LOAD.quick(5.0));
    if trial.or_quick(true, false) {
        trial.check_percent("pressure across the cylinder (Pa)", late(&drops), 0.11752, marks::LOAD);
    }
    trial.plot(
        Chart::new("Drag coefficient at Re 20", "t (s)")
            .line("gpusph", between(&drags, 0.5, f64::MAX))
            .line("Nabh", [(0.5, 5.5795), (steady.end_time(), 5.5795)]),
    );

    shedding.definition.end_time = trial.or_quick(6.0, 4.0);
    let (end, mut drags, mut lifts) = (shedding.end_time(), Curve::new(), Curve::new());
    trial.variant("Re 100");
    trial.watch(&shedding, 600, |trial, moment| {
        drags.push((moment.time, 20.0 * moment.probe("force", 0)));
        lifts.push((moment.time, 20.0 * moment.probe("force", 1)));
        trial.picture_at(moment, end, Colouring::Speed, "")
    })?;
    // Particles that pass the surface make the force noisy, so its peaks are those of a fit over the last two seconds.
    let [drag, lift] = [&drags, &lifts].map(|curve| between(curve, end - 2.0, end).collect::<Curve>());
    let frequencies = (1000..5000).map(|step| f64::from(step) * 1e-3);
    let frequency = frequencies
        .max_by(|a, b| harmonic(&lift, *a).1.total_cmp(&harmonic(&lift, *b).1))
        .unwrap_or(f64::NAN);
    let ((level, swing), (offset, amplitude)) =
        (harmonic(&drag, 2.0 * frequency), harmonic(&lift, frequency));
    trial.check_percent("Strouhal number", 0.1 * frequency, 0.3, marks::UNSTEADY_LOAD.quick(10.0));
    trial.check_percent("peak drag coefficient", level + swing, 3.23, marks::UNSTEADY_LOAD.quick(12.0));
    if trial.or_quick(true, false) {
        trial.check_percent(
            "the greatest single reading of it",
            worst(drag.iter().map(|point| point.1)),
            3.23,
            marks::UNSTEADY_LOAD,
        );
        trial.check_percent("peak lift coefficient", offset + amplitude, 1.0, marks::UNSTEADY_LOAD);
    }
    trial.plot(
        Chart::new("Coefficients at Re 100", "t (s)")
            .line("drag", between(&drags, 0.5, end))
            .line("lift", lifts),
    );
    Ok(())
}
