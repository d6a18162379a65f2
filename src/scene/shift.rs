//! The laws by which a fluid's viscosities and times follow its temperature.

use super::field::{FieldPath, Verdict};
use crate::physics::material::shift::{LARGEST_SHIFT, exponent};
use serde::{Deserialize, Serialize};

/// In J/(mol K).
const GAS_CONSTANT: f64 = 8.314_462_618;

/// Each gives the factor a on them, at T, against the fluid's reference temperature T0.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum TemperatureShift {
    /// ln a = E (1/T - 1/T0)/R, with E in J/mol.
    Arrhenius { activation_energy: f64 },
    /// log10 a = -c1 (T - T0)/(c2 + T - T0).
    Wlf { c1: f64, c2: f64 },
    /// ln a = -coefficient (T - T0).
    Exponential { coefficient: f64 },
}

/// Any of them, as `physics::material::shift` has it.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    pub reference: f64,
    pub slope: f64,
    pub bend: f64,
}

impl TemperatureShift {
    pub fn about(self, reference: f64) -> Shift {
        let (slope, bend) = match self {
            Self::Arrhenius { activation_energy } => {
                (activation_energy / (GAS_CONSTANT * reference * reference), reference.recip())
            }
            Self::Wlf { c1, c2 } => (std::f64::consts::LN_10 * c1 / c2, c2.recip()),
            Self::Exponential { coefficient } => (coefficient, 0.0),
        };
        Shift { reference, slope, bend }
    }

    pub fn needs_kelvin(self) -> bool {
        matches!(self, Self::Arrhenius { .. })
    }

    pub(super) fn check(self, field: &FieldPath) -> Verdict {
        match self {
            Self::Arrhenius { activation_energy } => {
                field.at("activation_energy").not_negative(activation_energy)
            }
            Self::Wlf { c1, c2 } => field.at("c1").not_negative(c1).and(field.at("c2").positive(c2)),
            Self::Exponential { coefficient } => field.at("coefficient").not_negative(coefficient),
        }
    }
}

impl Shift {
    /// A glass's own viscosity can be many times `LARGEST_SHIFT` away from the melt's, so only cooling is held to that.
    pub fn factor_at(self, temperature: f64) -> f64 {
        exponent(self.slope, self.bend, temperature - self.reference).clamp(-100.0, LARGEST_SHIFT).exp()
    }

    /// The same law, with its factors taken against that at another temperature.
    pub fn moved_to(self, reference: f64) -> Self {
        let stretch = (1.0 + self.bend * (reference - self.reference)).max(1e-3);
        Self { reference, slope: self.slope / (stretch * stretch), bend: self.bend / stretch }
    }
}
