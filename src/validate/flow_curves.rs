//! Each fluid's stress in steady shear, by closed forms that share no code with the solver (Bird, Armstrong and
//! Hassager 1987; Oliveira 2002; Saramito 2009).

use crate::scene::{FluidModel, Mode};

/// The x at which an increasing function that starts at or below `wanted` reaches it.
pub fn solve(function: impl Fn(f64) -> f64, wanted: f64) -> f64 {
    (0..60).fold(0.0, |x, bit| {
        Some(x + 1024.0 / 2f64.powi(bit)).filter(|next| function(*next) <= wanted).unwrap_or(x)
    })
}

fn of_mode(mode: Mode, rate: f64) -> f64 {
    let (viscosity, time) = mode.viscosity_and_time();
    let modulus = viscosity / time;
    // In units of the modulus, a shear stress s goes with a tension 2 s^2 along the flow.
    let thinned =
        |relaxation: &dyn Fn(f64) -> f64| modulus * solve(|s| s * relaxation(2.0 * s * s), time * rate);
    match mode {
        Mode::OldroydB { .. } | Mode::FeneCr { .. } => viscosity * rate,
        Mode::FeneP { extensibility, .. } => thinned(&|tension| 1.0 + tension / extensibility),
        Mode::LinearPtt { epsilon, .. } => thinned(&|tension| 1.0 + epsilon * tension),
        Mode::ExponentialPtt { epsilon, .. } => thinned(&|tension| (epsilon * tension).exp()),
        Mode::Giesekus { mobility: alpha, .. } => {
            let chi =
                (2.0 / (1.0 + (1.0 + 16.0 * alpha * (1.0 - alpha) * (time * rate).powi(2)).sqrt())).sqrt();
            let f = (1.0 - chi) / (1.0 + (1.0 - 2.0 * alpha) * chi);
            viscosity * (1.0 - f).powi(2) / (1.0 + (1.0 - 2.0 * alpha) * f) * rate
        }
        Mode::Saramito { yield_stress, flow_index, consistency, .. } => {
            let rate_under = |stress: f64| {
                let size = stress.hypot(2.0 * stress * stress / modulus / 3f64.sqrt());
                let flow = ((size - yield_stress).max(0.0) / consistency.unwrap_or(viscosity))
                    .powf(1.0 / flow_index);
                flow * stress / size
            };
            solve(rate_under, rate)
        }
    }
}

pub fn flow_curve(model: &FluidModel, rate: f64) -> f64 {
    match *model {
        FluidModel::Newtonian { viscosity } => viscosity * rate,
        FluidModel::CarreauYasuda {
            zero_shear_viscosity: high,
            infinite_shear_viscosity: low,
            time_constant,
            flow_index,
            transition,
        } => {
            let thinning =
                (1.0 + (time_constant * rate).powf(transition)).powf((flow_index - 1.0) / transition);
            (low + (high - low) * thinning) * rate
        }
        // With no regularisation, so that its error is counted too.
        FluidModel::HerschelBulkley { yield_stress, consistency, flow_index, .. } => {
            yield_stress + consistency * rate.powf(flow_index)
        }
        _ => {
            let (solvent, modes) = model.polymer().unwrap_or_default();
            solvent * rate + modes.into_iter().map(|mode| of_mode(mode, rate)).sum::<f64>()
        }
    }
}
