//! One relaxation mode of a viscoelastic fluid, with its limits and its form in solver units.

use super::field::{FieldPath, Verdict};
use crate::physics::material::mode::{Polymer, PolymerLaw};
use serde::{Deserialize, Serialize};

/// Each is the fluid model of the same name, without its solvent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Mode {
    OldroydB {
        polymer_viscosity: f64,
        relaxation_time: f64,
    },
    FeneP {
        polymer_viscosity: f64,
        relaxation_time: f64,
        extensibility: f64,
    },
    FeneCr {
        polymer_viscosity: f64,
        relaxation_time: f64,
        extensibility: f64,
    },
    Giesekus {
        polymer_viscosity: f64,
        relaxation_time: f64,
        mobility: f64,
    },
    LinearPtt {
        polymer_viscosity: f64,
        relaxation_time: f64,
        epsilon: f64,
    },
    ExponentialPtt {
        polymer_viscosity: f64,
        relaxation_time: f64,
        epsilon: f64,
    },
    Saramito {
        polymer_viscosity: f64,
        relaxation_time: f64,
        yield_stress: f64,
        #[serde(default = "one")]
        flow_index: f64,
        #[serde(default)]
        consistency: Option<f64>,
    },
}

pub(super) fn one() -> f64 {
    1.0
}

impl Mode {
    pub fn viscosity_and_time(self) -> (f64, f64) {
        let (Self::OldroydB { polymer_viscosity, relaxation_time }
        | Self::FeneP { polymer_viscosity, relaxation_time, .. }
        | Self::FeneCr { polymer_viscosity, relaxation_time, .. }
        | Self::Giesekus { polymer_viscosity, relaxation_time, .. }
        | Self::LinearPtt { polymer_viscosity, relaxation_time, .. }
        | Self::ExponentialPtt { polymer_viscosity, relaxation_time, .. }
        | Self::Saramito { polymer_viscosity, relaxation_time, .. }) = self;
        (polymer_viscosity, relaxation_time)
    }

    /// With its viscosity and its time multiplied by a factor.
    pub fn slowed(mut self, factor: f64) -> Self {
        if let Self::Saramito { consistency: Some(consistency), flow_index, .. } = &mut self {
            *consistency *= factor.powf(*flow_index);
        }
        let (Self::OldroydB { polymer_viscosity, relaxation_time }
        | Self::FeneP { polymer_viscosity, relaxation_time, .. }
        | Self::FeneCr { polymer_viscosity, relaxation_time, .. }
        | Self::Giesekus { polymer_viscosity, relaxation_time, .. }
        | Self::LinearPtt { polymer_viscosity, relaxation_time, .. }
        | Self::ExponentialPtt { polymer_viscosity, relaxation_time, .. }
        | Self::Saramito { polymer_viscosity, relaxation_time, .. }) = &mut self;
        *polymer_viscosity *= factor;
        *relaxation_time *= factor;
        self
    }

    /// With stresses in units of `stress` Pa and times in units of `time` s.
    pub fn in_units(self, stress: f64, time: f64) -> Polymer {
        let (viscosity, relaxation_time) = self.viscosity_and_time();
        let law = match self {
            Self::OldroydB { .. } => PolymerLaw::OldroydB,
            Self::FeneP { extensibility, .. } => PolymerLaw::FeneP(extensibility),
            Self::FeneCr { extensibility, .. } => PolymerLaw::FeneCr(extensibility),
            Self::Giesekus { mobility, .. } => PolymerLaw::Giesekus(mobility),
            Self::LinearPtt { epsilon, .. } => PolymerLaw::LinearPtt(epsilon),
            Self::ExponentialPtt { epsilon, .. } => PolymerLaw::ExponentialPtt(epsilon),
            Self::Saramito { yield_stress, flow_index, consistency, .. } => PolymerLaw::Saramito {
                yield_stress: yield_stress / stress,
                consistency: consistency.unwrap_or(viscosity) / (stress * time.powf(flow_index)),
                index: flow_index,
            },
        };
        Polymer {
            modulus: viscosity / relaxation_time / stress,
            relaxation_time: relaxation_time / time,
            law,
        }
    }

    pub(super) fn check(self, field: &FieldPath) -> Verdict {
        let (viscosity, time) = self.viscosity_and_time();
        field.at("polymer_viscosity").positive(viscosity)?;
        field.at("relaxation_time").positive(time)?;
        match self {
            Self::OldroydB { .. } => Ok(()),
            Self::FeneP { extensibility, .. } | Self::FeneCr { extensibility, .. } => {
                field.at("extensibility").within(extensibility, 3.1, 1e9)
            }
            Self::Giesekus { mobility, .. } => field.at("mobility").within(mobility, 0.0, 1.0),
            Self::LinearPtt { epsilon, .. } | Self::ExponentialPtt { epsilon, .. } => {
                field.at("epsilon").within(epsilon, 0.0, 10.0)
            }
            Self::Saramito { yield_stress, flow_index, consistency, .. } => {
                field.at("yield_stress").not_negative(yield_stress)?;
                field.at("flow_index").within(flow_index, 0.1, 1.0)?;
                field.at("flow_index").require(
                    flow_index == 1.0 || consistency.is_some(),
                    "is not 1, so the flow above the yield stress needs a `consistency` in Pa s^n; add one",
                )?;
                field.at("consistency").positive(consistency.unwrap_or(1.0))
            }
        }
    }
}
