//! Fluid models as a scene states them, with their limits and their form in solver units.

use super::check::{Field, Verdict};
use crate::physics::polymer::{PLASTIC_MODULUS, Polymer, PolymerLaw};
use crate::physics::rheology::{Rheology, Solvent};
use serde::{Deserialize, Serialize};

/// Viscosities are dynamic, in Pa s.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum FluidModel {
    #[default]
    Inviscid,
    Newtonian {
        viscosity: f64,
    },
    OldroydB {
        solvent_viscosity: f64,
        polymer_viscosity: f64,
        relaxation_time: f64,
    },
    FeneP {
        solvent_viscosity: f64,
        polymer_viscosity: f64,
        relaxation_time: f64,
        extensibility: f64,
    },
    Giesekus {
        solvent_viscosity: f64,
        polymer_viscosity: f64,
        relaxation_time: f64,
        mobility: f64,
    },
    LinearPtt {
        solvent_viscosity: f64,
        polymer_viscosity: f64,
        relaxation_time: f64,
        epsilon: f64,
    },
    CarreauYasuda {
        zero_shear_viscosity: f64,
        infinite_shear_viscosity: f64,
        time_constant: f64,
        flow_index: f64,
        #[serde(default = "carreau_transition")]
        transition: f64,
    },
    HerschelBulkley {
        yield_stress: f64,
        consistency: f64,
        flow_index: f64,
        #[serde(default)]
        critical_shear_rate: Option<f64>,
    },
}

fn carreau_transition() -> f64 {
    2.0
}

impl FluidModel {
    pub fn has_polymer(self) -> bool {
        matches!(
            self,
            Self::OldroydB { .. } | Self::FeneP { .. } | Self::Giesekus { .. } | Self::LinearPtt { .. }
        )
    }

    /// The model with stresses in units of `stress` Pa and times in units of `time` s. A power
    /// law that the scene does not regularise thins no further below `slow_rate`, in 1/s.
    pub fn rheology(self, stress: f64, time: f64, slow_rate: f64) -> Rheology {
        let viscous = |solvent| Rheology { solvent, polymer: None };
        let elastic = |solvent: f64, polymer: f64, relaxation_time: f64, law| Rheology {
            solvent: Solvent::Constant(solvent / (stress * time)),
            polymer: Some(Polymer {
                modulus: polymer / relaxation_time / stress,
                relaxation_time: relaxation_time / time,
                law,
            }),
        };
        match self {
            Self::Inviscid => viscous(Solvent::Constant(0.0)),
            Self::Newtonian { viscosity } => viscous(Solvent::Constant(viscosity / (stress * time))),
            Self::OldroydB { solvent_viscosity: s, polymer_viscosity: p, relaxation_time: t } => {
                elastic(s, p, t, PolymerLaw::OldroydB)
            }
            Self::FeneP { solvent_viscosity: s, polymer_viscosity: p, relaxation_time: t, extensibility } => {
                elastic(s, p, t, PolymerLaw::FeneP(extensibility))
            }
            Self::Giesekus { solvent_viscosity: s, polymer_viscosity: p, relaxation_time: t, mobility } => {
                elastic(s, p, t, PolymerLaw::Giesekus(mobility))
            }
            Self::LinearPtt { solvent_viscosity: s, polymer_viscosity: p, relaxation_time: t, epsilon } => {
                elastic(s, p, t, PolymerLaw::LinearPtt(epsilon))
            }
            Self::CarreauYasuda {
                zero_shear_viscosity,
                infinite_shear_viscosity,
                time_constant,
                flow_index,
                transition,
            } => viscous(Solvent::CarreauYasuda {
                zero_shear: zero_shear_viscosity / (stress * time),
                infinite_shear: infinite_shear_viscosity / (stress * time),
                time: time_constant / time,
                index: flow_index,
                transition,
            }),
            Self::HerschelBulkley { yield_stress, consistency, flow_index, critical_shear_rate } => {
                let (yield_stress, is_plastic) = (yield_stress / stress, critical_shear_rate.is_none());
                let consistency = consistency / (stress * time.powf(flow_index));
                let solvent = if is_plastic && flow_index == 1.0 {
                    Solvent::Constant(consistency)
                } else {
                    Solvent::HerschelBulkley {
                        yield_stress: if is_plastic { 0.0 } else { yield_stress },
                        consistency,
                        index: flow_index,
                        critical_rate: critical_shear_rate.unwrap_or(slow_rate) * time,
                    }
                };
                let law = PolymerLaw::Plastic(yield_stress);
                let plastic = Polymer { modulus: PLASTIC_MODULUS, relaxation_time: 1e9, law };
                Rheology { solvent, polymer: (is_plastic && yield_stress > 0.0).then_some(plastic) }
            }
        }
    }

    pub(super) fn check(self, field: &Field) -> Verdict {
        if let Self::OldroydB { solvent_viscosity, polymer_viscosity, relaxation_time }
        | Self::FeneP { solvent_viscosity, polymer_viscosity, relaxation_time, .. }
        | Self::Giesekus { solvent_viscosity, polymer_viscosity, relaxation_time, .. }
        | Self::LinearPtt { solvent_viscosity, polymer_viscosity, relaxation_time, .. } = self
        {
            field.at("solvent_viscosity").not_negative(solvent_viscosity)?;
            field.at("polymer_viscosity").positive(polymer_viscosity)?;
            field.at("relaxation_time").positive(relaxation_time)?;
        }
        match self {
            Self::Inviscid | Self::OldroydB { .. } => Ok(()),
            Self::Newtonian { viscosity } => field.at("viscosity").not_negative(viscosity),
            Self::FeneP { extensibility, .. } => field.at("extensibility").within(extensibility, 3.1, 1e9),
            Self::Giesekus { mobility, .. } => field.at("mobility").within(mobility, 0.0, 1.0),
            Self::LinearPtt { epsilon, .. } => field.at("epsilon").within(epsilon, 0.0, 10.0),
            Self::CarreauYasuda {
                zero_shear_viscosity,
                infinite_shear_viscosity,
                time_constant,
                flow_index,
                transition,
            } => {
                field.at("zero_shear_viscosity").positive(zero_shear_viscosity)?;
                field.at("infinite_shear_viscosity").within(
                    infinite_shear_viscosity,
                    0.0,
                    zero_shear_viscosity,
                )?;
                field.at("time_constant").positive(time_constant)?;
                field.at("flow_index").within(flow_index, 0.01, 3.0)?;
                field.at("transition").within(transition, 0.05, 5.0)
            }
            Self::HerschelBulkley { yield_stress, consistency, flow_index, critical_shear_rate } => {
                field.at("yield_stress").not_negative(yield_stress)?;
                field.at("consistency").positive(consistency)?;
                field.at("flow_index").within(flow_index, 0.01, 3.0)?;
                field.at("critical_shear_rate").positive(critical_shear_rate.unwrap_or(1.0))
            }
        }
    }
}
