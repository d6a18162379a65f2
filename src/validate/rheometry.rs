//! The rheometer against closed forms, and against each law's differential equation as it is published.

use super::curves::worst;
use super::flow_curves::flow_curve;
use super::marks;
use super::trial::Trial;
use crate::error::Result;
use crate::scene::Mode;
use crate::setup::uniform_flow::{Sample, Tensor, extension, shear};
use crate::view::chart::Chart;
use glam::DMat3;

const POLYMER: &str = "solvent_viscosity: 0.1, polymer_viscosity: 1.5, relaxation_time: 0.5";

fn trace(tensor: DMat3) -> f64 {
    tensor.x_axis.x + tensor.y_axis.y + tensor.z_axis.z
}

/// For a conformation A: the stress over the modulus, and what relaxation takes from dA/dt, times lambda.
fn law(mode: Mode, conformation: DMat3) -> (DMat3, DMat3) {
    let (strain, (viscosity, time)) = (conformation - DMat3::IDENTITY, mode.viscosity_and_time());
    let stress = match mode {
        Mode::FeneP { extensibility: limit, .. } => {
            conformation * ((limit - 3.0) / (limit - trace(conformation))) - DMat3::IDENTITY
        }
        Mode::FeneCr { extensibility: limit, .. } => strain * (limit / (limit - trace(conformation))),
        _ => strain,
    };
    let relaxation = match mode {
        Mode::OldroydB { .. } | Mode::FeneP { .. } | Mode::FeneCr { .. } => stress,
        Mode::Giesekus { mobility, .. } => stress + stress * stress * mobility,
        Mode::LinearPtt { epsilon, .. } => stress * (1.0 + epsilon * trace(stress)),
        Mode::ExponentialPtt { epsilon, .. } => stress * (epsilon * trace(stress)).exp(),
        Mode::Saramito { yield_stress, flow_index, consistency, .. } => {
            let deviator = (stress - DMat3::IDENTITY * trace(stress) / 3.0) * viscosity / time;
            let size = (trace(deviator * deviator) / 2.0).sqrt().max(1e-30);
            let flow =
                ((size - yield_stress).max(0.0) / consistency.unwrap_or(viscosity)).powf(1.0 / flow_index);
            stress * (viscosity * flow / size)
        }
    };
    (stress, relaxation)
}

/// The stress at the end of each of `count` spans, by the classical Runge-Kutta method.
fn integrated((solvent, modes): &(f64, Vec<Mode>), gradient: Tensor, span: f64, count: usize) -> Vec<DMat3> {
    const STEPS: usize = 400;
    let (k, dt) = (DMat3::from_cols_array_2d(&gradient.0).transpose(), span / STEPS as f64);
    let mut stresses = vec![(k + k.transpose()) * *solvent; count];
    for &mode in modes {
        let ((viscosity, time), mut state) = (mode.viscosity_and_time(), DMat3::IDENTITY);
        let rate = |a: DMat3| k * a + a * k.transpose() - law(mode, a).1 / time;
        for stress in &mut stresses {
            for _ in 0..STEPS {
                let first = rate(state);
                let second = rate(state + first * dt / 2.0);
                let third = rate(state + second * dt / 2.0);
                state += (first + (second + third) * 2.0 + rate(state + third * dt)) * dt / 6.0;
            }
            *stress += law(mode, state).0 * viscosity / time;
        }
    }
    stresses
}

/// Each mode is Maxwell's at small strain, or else a solid.
fn moduli((solvent, modes): &(f64, Vec<Mode>), frequency: f64) -> [f64; 2] {
    modes.iter().fold([0.0, solvent * frequency], |[storage, loss], mode| {
        let (viscosity, time) = mode.viscosity_and_time();
        let x = frequency
            * match *mode {
                Mode::Saramito { .. } => return [storage + viscosity / time, loss],
                Mode::FeneCr { extensibility, .. } => time * (1.0 - 3.0 / extensibility),
                _ => time,
            };
        let viscous = viscosity * frequency / (1.0 + x * x);
        [storage + viscous * x, loss + viscous]
    })
}

fn percent(measured: f64, exact: f64) -> f64 {
    if measured == exact { 0.0 } else { 100.0 * (measured / exact - 1.0) }
}

pub fn rheometer(trial: &mut Trial) -> Result<()> {
    let elastic = |name: &str, rest: &str| format!("{name}({POLYMER}, {rest})");
    let models = [
        ("Oldroyd-B", Some(elastic("OldroydB", ""))),
        ("FENE-P", Some(elastic("FeneP", "extensibility: 50"))),
        ("FENE-CR", Some(elastic("FeneCr", "extensibility: 50"))),
        ("Giesekus", Some(elastic("Giesekus", "mobility: 0.3"))),
        ("linear PTT", Some(elastic("LinearPtt", "epsilon: 0.2"))),
        ("exponential PTT", Some(elastic("ExponentialPtt", "epsilon: 0.2"))),
        ("Saramito", Some(elastic("Saramito", "yield_stress: 1"))),
        ("Saramito, n = 0.5", Some(elastic("Saramito", "yield_stress: 1, flow_index: 0.5, consistency: 2"))),
        ("three modes", None),
        ("Carreau-Yasuda", Some("CarreauYasuda(zero_shear_viscosity: 2, infinite_shear_viscosity: 0.1, time_constant: 1, flow_index: 0.4)".into())),
        ("Herschel-Bulkley", Some("HerschelBulkley(yield_stress: 1, consistency: 2, flow_index: 0.6)".into())),
    ];
    let rates: Vec<f64> = (-4..=4)
        .step_by(trial.or_quick(1, 4))
        .map(|power| 2.0 * 10f64.powf(f64::from(power) / 2.0))
        .collect();
    let mut chart = Chart::new("Steady shear viscosity (Pa s)", "shear rate (1/s)");
    for (name, text) in models {
        let mut scene = trial.shipped("channel_multimode", 0.1)?;
        text.iter().try_for_each(|text| scene.set("fluid.model", text))?;
        let (model, sample) = (&scene.definition.fluid.model, Sample::new(&scene.definition.fluid.model));
        let curve: Vec<_> =
            rates.iter().map(|rate| (*rate, sample.steady_shear(*rate).0[0][1] / rate)).collect();
        let errors =
            curve.iter().map(|(rate, viscosity)| percent(viscosity * rate, flow_curve(model, *rate)));
        trial.check(&format!("{name}: steady shear, worst error (%)"), worst(errors), 0.0, marks::CURVES);
        chart = chart.line(name, curve);
        let Some(polymer) = model.polymer() else { continue };

        let errors = rates.iter().flat_map(|frequency| {
            let pairs = sample.oscillation(*frequency).into_iter().zip(moduli(&polymer, *frequency));
            pairs.map(|(measured, exact)| percent(measured, exact))
        });
        trial.check(&format!("{name}: oscillation, worst error (%)"), worst(errors), 0.0, marks::CURVES);
        for (test, flow) in [("start-up", shear as fn(f64) -> Tensor), ("extension", extension)] {
            let mut errors = Vec::new();
            for rate in [0.6, 2.0, 20.0] {
                let times: Vec<f64> = (1..=30).map(|index| f64::from(index) * 0.2 / rate).collect();
                let exact = integrated(&polymer, flow(rate), times[0], times.len());
                for (measured, exact) in sample.start_up(flow(rate), &times).into_iter().zip(exact) {
                    let [[xx, xy, _], [_, yy, _], _] = measured.0;
                    errors.extend([
                        percent(xy, exact.y_axis.x),
                        percent(xx - yy, exact.x_axis.x - exact.y_axis.y),
                    ]);
                }
            }
            trial.check(&format!("{name}: {test}, worst error (%)"), worst(errors), 0.0, marks::CURVES);
        }
    }
    trial.plot(chart.logarithmic());
    Ok(())
}
