//! The tables of walls along which fluid slips by a law.

use super::speed::Scales;
use crate::physics::slip::{SLIP_RATES, SlipLaw};
use crate::scene::{Condition, Definition};
use crate::setup::stress::shear_viscosity;
use crate::solver::units::Units;

/// A table spans these multiples of the flow's speed over its width.
const RATES: [f64; 2] = [1e-4, 1e3];
/// In smoothing lengths. A shorter length is no slip, and a longer one is free slip, to the precision of an f32.
const LENGTHS: [f64; 2] = [1e-7, 1e7];

/// In solver units.
pub fn law(scene: &Definition, condition: Condition, scales: &Scales, units: &Units) -> Option<SlipLaw> {
    let entry = |metres: f64| (metres / units.length).clamp(LENGTHS[0], LENGTHS[1]).ln();
    match condition {
        Condition::NoSlip | Condition::FreeSlip | Condition::WallLaw { .. } => None,
        Condition::NavierSlip { length } => {
            Some(SlipLaw { first: 0.0, step: 0.0, lengths: [entry(length); SLIP_RATES] })
        }
        Condition::PowerLawSlip { coefficient, exponent } => {
            let typical = scales.speed / scales.width;
            let viscosity = shear_viscosity(&scene.fluid.model, typical);
            let (least, step) = (RATES[0] * typical, (RATES[1] / RATES[0]).ln() / (SLIP_RATES - 1) as f64);
            let length = |place: usize| {
                let rate = least * (step * place as f64).exp();
                entry(coefficient * (viscosity(rate) * rate).powf(exponent) / rate)
            };
            Some(SlipLaw { first: (least * units.time()).ln(), step, lengths: std::array::from_fn(length) })
        }
    }
}
