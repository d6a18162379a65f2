//! The laws of fluids as a scene states them, with their limits and their form in solver units.

use super::field::{FieldPath, Verdict};
use super::mode::{Mode, one};
use crate::physics::material::mode::{MOST_MODES, PLASTIC_MODULUS, Polymer, PolymerLaw};
use crate::physics::material::rheology::{Rheology, Solvent};
use serde::{Deserialize, Serialize};

/// Viscosities are dynamic, in Pa s.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    ExponentialPtt {
        solvent_viscosity: f64,
        polymer_viscosity: f64,
        relaxation_time: f64,
        epsilon: f64,
    },
    FeneCr {
        solvent_viscosity: f64,
        polymer_viscosity: f64,
        relaxation_time: f64,
        extensibility: f64,
    },
    Saramito {
        solvent_viscosity: f64,
        polymer_viscosity: f64,
        relaxation_time: f64,
        yield_stress: f64,
        #[serde(default = "one")]
        flow_index: f64,
        #[serde(default)]
        consistency: Option<f64>,
    },
    Multimode {
        solvent_viscosity: f64,
        modes: Vec<Mode>,
    },
    CarreauYasuda {
        zero_shear_viscosity: f64,
        infinite_shear_viscosity: f64,
        time_constant: f64,
        flow_index: f64,
        #[serde(default = "carreau_transition")]
        transition: f64,
    },
    /// Cross's law, whose viscosity at rest is d1 exp(-a1 (T - d2)/(a2 + T - d2)), as data sheets for moulding give it.
    CrossWlf {
        flow_index: f64,
        critical_stress: f64,
        d1: f64,
        d2: f64,
        a1: f64,
        a2: f64,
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
    /// The solvent's viscosity and the modes, if the fluid is viscoelastic.
    pub fn polymer(&self) -> Option<(f64, Vec<Mode>)> {
        Some(match *self {
            Self::OldroydB { solvent_viscosity, polymer_viscosity, relaxation_time } => {
                (solvent_viscosity, vec![Mode::OldroydB { polymer_viscosity, relaxation_time }])
            }
            Self::FeneP { solvent_viscosity, polymer_viscosity, relaxation_time, extensibility } => {
                (solvent_viscosity, vec![Mode::FeneP { polymer_viscosity, relaxation_time, extensibility }])
            }
            Self::FeneCr { solvent_viscosity, polymer_viscosity, relaxation_time, extensibility } => {
                (solvent_viscosity, vec![Mode::FeneCr { polymer_viscosity, relaxation_time, extensibility }])
            }
            Self::Giesekus { solvent_viscosity, polymer_viscosity, relaxation_time, mobility } => {
                (solvent_viscosity, vec![Mode::Giesekus { polymer_viscosity, relaxation_time, mobility }])
            }
            Self::LinearPtt { solvent_viscosity, polymer_viscosity, relaxation_time, epsilon } => {
                (solvent_viscosity, vec![Mode::LinearPtt { polymer_viscosity, relaxation_time, epsilon }])
            }
            Self::ExponentialPtt { solvent_viscosity, polymer_viscosity, relaxation_time, epsilon } => (
                solvent_viscosity,
                vec![Mode::ExponentialPtt { polymer_viscosity, relaxation_time, epsilon }],
            ),
            Self::Saramito {
                solvent_viscosity,
                polymer_viscosity,
                relaxation_time,
                yield_stress,
                flow_index,
                consistency,
            } => (
                solvent_viscosity,
                vec![Mode::Saramito {
                    polymer_viscosity,
                    relaxation_time,
                    yield_stress,
                    flow_index,
                    consistency,
                }],
            ),
            Self::Multimode { solvent_viscosity, ref modes } => (solvent_viscosity, modes.clone()),
            Self::Inviscid
            | Self::Newtonian { .. }
            | Self::CarreauYasuda { .. }
            | Self::CrossWlf { .. }
            | Self::HerschelBulkley { .. } => {
                return None;
            }
        })
    }

    pub fn has_polymer(&self) -> bool {
        self.polymer().is_some()
    }

    /// With every viscosity and every time multiplied by a factor.
    pub fn slowed(&self, factor: f64) -> Self {
        match *self {
            Self::Inviscid => Self::Inviscid,
            Self::Newtonian { viscosity } => Self::Newtonian { viscosity: viscosity * factor },
            Self::CarreauYasuda {
                zero_shear_viscosity,
                infinite_shear_viscosity,
                time_constant,
                flow_index,
                transition,
            } => Self::CarreauYasuda {
                zero_shear_viscosity: zero_shear_viscosity * factor,
                infinite_shear_viscosity: infinite_shear_viscosity * factor,
                time_constant: time_constant * factor,
                flow_index,
                transition,
            },
            Self::CrossWlf { flow_index, critical_stress, d1, .. } => Self::CarreauYasuda {
                zero_shear_viscosity: d1 * factor,
                infinite_shear_viscosity: 0.0,
                time_constant: d1 * factor / critical_stress,
                flow_index,
                transition: 1.0 - flow_index,
            },
            Self::HerschelBulkley { yield_stress, consistency, flow_index, critical_shear_rate } => {
                Self::HerschelBulkley {
                    yield_stress,
                    consistency: consistency * factor.powf(flow_index),
                    flow_index,
                    critical_shear_rate: critical_shear_rate.map(|rate| rate / factor),
                }
            }
            _ => {
                let (solvent, modes) = self.polymer().unwrap_or_default();
                Self::Multimode {
                    solvent_viscosity: solvent * factor,
                    modes: modes.into_iter().map(|mode| mode.slowed(factor)).collect(),
                }
            }
        }
    }

    /// The model with stresses in units of `stress` Pa and times in units of `time` s. A power
    /// law that the scene does not regularise thins no further below `slow_rate`, in 1/s.
    pub fn rheology(&self, stress: f64, time: f64, slow_rate: f64) -> Rheology {
        let viscous = |solvent| Rheology::new(solvent, []);
        match *self {
            Self::Newtonian { viscosity } => viscous(Solvent::Constant(viscosity / (stress * time))),
            Self::CrossWlf { .. } => self.slowed(1.0).rheology(stress, time, slow_rate),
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
                Rheology::new(solvent, (is_plastic && yield_stress > 0.0).then_some(plastic))
            }
            _ => {
                let (solvent, modes) = self.polymer().unwrap_or_default();
                let modes = modes.into_iter().map(|mode| mode.in_units(stress, time));
                Rheology::new(Solvent::Constant(solvent / (stress * time)), modes)
            }
        }
    }

    pub(super) fn check(&self, field: &FieldPath) -> Verdict {
        match *self {
            Self::Newtonian { viscosity } => field.at("viscosity").not_negative(viscosity),
            Self::Multimode { solvent_viscosity, ref modes } => {
                field.at("solvent_viscosity").not_negative(solvent_viscosity)?;
                let (field, count) = (field.at("modes"), modes.len());
                field.require(count > 0, "has no mode; add one, or use the model Newtonian")?;
                field.require(
                    count <= MOST_MODES,
                    format_args!("has {count} modes, and the limit is {MOST_MODES}; add the viscosity of the fastest to the solvent's"),
                )?;
                modes.iter().enumerate().try_for_each(|(index, mode)| mode.check(&field.at(index)))
            }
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
            Self::CrossWlf { flow_index, critical_stress, d1, d2, a1, a2 } => {
                field.at("flow_index").within(flow_index, 0.01, 0.95)?;
                [("critical_stress", critical_stress), ("d1", d1), ("d2", d2), ("a1", a1), ("a2", a2)]
                    .into_iter()
                    .try_for_each(|(name, value)| field.at(name).positive(value))
            }
            Self::HerschelBulkley { yield_stress, consistency, flow_index, critical_shear_rate } => {
                field.at("yield_stress").not_negative(yield_stress)?;
                field.at("consistency").positive(consistency)?;
                field.at("flow_index").within(flow_index, 0.01, 3.0)?;
                field.at("critical_shear_rate").positive(critical_shear_rate.unwrap_or(1.0))
            }
            _ => {
                let (solvent, modes) = self.polymer().unwrap_or_default();
                field.at("solvent_viscosity").not_negative(solvent)?;
                modes.iter().try_for_each(|mode| mode.check(field))
            }
        }
    }
}
