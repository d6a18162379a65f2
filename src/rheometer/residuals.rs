//! How far a fluid's model is from measurements.

use super::overlay::{Overlay, Plot};
use crate::input::measurements::Quantity;
use crate::parallel;
use crate::scene::FluidModel;
use crate::setup::uniform_flow::{RANGE, Sample, extension, in_shear, shear};

/// Where a model has no positive value, it is taken to be this many e-folds wrong.
const FARTHEST: f64 = 50.0;

/// The positive readings of one overlay, in order.
pub struct Series {
    pub plot: Plot,
    pub quantity: Quantity,
    pub label: String,
    pub points: Vec<(f64, f64)>,
    rate: f64,
}

impl Series {
    /// A transient at no known rate gives none. Nor does a steady shear stress, which repeats the viscosity.
    pub fn of(overlay: &Overlay) -> Option<Self> {
        let Overlay { plot, quantity, rate, .. } = *overlay;
        let is_steady = matches!(plot, Plot::SteadyViscosity | Plot::SteadyStresses | Plot::Moduli);
        let rate = rate.filter(|rate| RANGE.contains(rate)).or(is_steady.then_some(0.0))?;
        let mut points = overlay.points.clone();
        points.retain(|(x, y)| RANGE.contains(x) && *y > 0.0);
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        (!points.is_empty() && quantity != Quantity::ShearStress).then(|| Self {
            plot,
            quantity,
            label: overlay.label.clone(),
            points,
            rate,
        })
    }

    /// The logarithm of the model's value over each reading.
    pub fn residuals(&self, model: &FluidModel) -> Vec<f64> {
        let (sample, xs) = (Sample::new(model), Vec::from_iter(self.points.iter().map(|point| point.0)));
        let sheared = |stress, rate| {
            in_shear(stress, rate)[usize::from(self.quantity == Quantity::FirstNormalDifference)]
        };
        let values: Vec<f64> = match self.plot {
            Plot::Moduli => xs
                .iter()
                .map(|x| linear_moduli(model, *x)[usize::from(self.quantity == Quantity::LossModulus)])
                .collect(),
            Plot::SteadyViscosity | Plot::SteadyStresses => {
                parallel::map(&xs, 1, |rate| sheared(sample.steady_shear(*rate), *rate))
            }
            Plot::StartUpViscosity | Plot::StartUpNormalStress => sample
                .start_up(shear(self.rate), &xs)
                .into_iter()
                .map(|stress| sheared(stress, self.rate))
                .collect(),
            Plot::Extension => {
                let stresses = sample.start_up(extension(self.rate), &xs);
                stresses.into_iter().map(|stress| (stress.0[0][0] - stress.0[1][1]) / self.rate).collect()
            }
        };
        let residual = |(value, (_, reading)): (f64, &(f64, f64))| {
            Some((value / reading).ln()).filter(|found| found.abs() < FARTHEST).unwrap_or(FARTHEST)
        };
        values.into_iter().zip(&self.points).map(residual).collect()
    }
}

/// G' and G'' of Maxwell's modes, which every polymer that is fitted has at a small strain.
fn linear_moduli(model: &FluidModel, frequency: f64) -> [f64; 2] {
    let (solvent, modes) = model.polymer().unwrap_or_default();
    modes.into_iter().fold([0.0, solvent * frequency], |[storage, loss], mode| {
        let (viscosity, time) = mode.viscosity_and_time();
        let own = viscosity * frequency / (1.0 + (time * frequency).powi(2));
        [storage + own * time * frequency, loss + own]
    })
}
