//! Bounded least squares over positive parameters, by rmpfit's Levenberg-Marquardt method.

use rmpfit::{MPConfig, MPFitter, MPPar, MPResult};

/// The scatter below which a closer fit says nothing more of a fluid, since no rheometer is so good.
const LEAST_SCATTER: f64 = 1e-3;

/// It is fitted by its logarithm.
#[derive(Clone, Copy)]
pub struct Parameter {
    pub start: f64,
    pub least: f64,
    pub most: f64,
}

impl Parameter {
    /// Within a factor of its start.
    pub fn around(start: f64, factor: f64) -> Self {
        Self { start, least: start / factor, most: start * factor }
    }
}

pub struct Solution {
    pub values: Vec<f64>,
    /// The standard error of each one's logarithm.
    pub errors: Vec<f64>,
    /// Schwarz's (1978) criterion. Of two models of the same data, the one with the lower is the likelier.
    pub criterion: f64,
}

struct Problem<F> {
    residuals: F,
    count: usize,
    bounds: Vec<MPPar>,
    config: MPConfig,
}

impl<F: Fn(&[f64]) -> Vec<f64>> MPFitter for Problem<F> {
    fn eval(&mut self, logarithms: &[f64], deviates: &mut [f64]) -> MPResult<()> {
        deviates
            .copy_from_slice(&(self.residuals)(&Vec::from_iter(logarithms.iter().map(|value| value.exp()))));
        Ok(())
    }

    fn number_of_points(&self) -> usize {
        self.count
    }

    fn config(&self) -> &MPConfig {
        &self.config
    }

    fn parameters(&self) -> &[MPPar] {
        &self.bounds
    }
}

/// `precision` is that of the residuals. There is no solution unless they outnumber the parameters.
pub fn solve(
    parameters: &[Parameter],
    precision: f64,
    residuals: impl Fn(&[f64]) -> Vec<f64>,
) -> Option<Solution> {
    let starts: Vec<f64> = parameters.iter().map(|own| own.start.max(own.least).min(own.most)).collect();
    let count = residuals(&starts).len();
    let spare = count.checked_sub(parameters.len()).filter(|spare| *spare > 0)?;
    let bound = |own: &Parameter| MPPar {
        limited_low: true,
        limited_up: true,
        limit_low: own.least.ln(),
        limit_up: own.most.ln(),
        step: precision.sqrt(),
        ..MPPar::new()
    };
    let config = MPConfig { ftol: precision.max(1e-10), step_factor: 1.0, ..MPConfig::new() };
    let mut logarithms: Vec<f64> = starts.iter().map(|value| value.ln()).collect();
    let bounds = parameters.iter().map(bound).collect();
    let status = Problem { residuals, count, bounds, config }.mpfit(&mut logarithms).ok()?;
    let (count, squares) = (count as f64, status.best_norm.max(count as f64 * LEAST_SCATTER.powi(2)));
    Some(Solution {
        values: logarithms.iter().map(|value| value.exp()).collect(),
        errors: status.xerror.iter().map(|error| error * (squares / spare as f64).sqrt()).collect(),
        criterion: count * squares.ln() + parameters.len() as f64 * count.ln(),
    })
}
