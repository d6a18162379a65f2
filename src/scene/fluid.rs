//! A fluid as a scene states it.

use super::field::{FieldPath, Verdict};
use super::model::FluidModel;
use super::shift::{Shift, TemperatureShift};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fluid {
    #[serde(default)]
    pub name: Option<String>,
    pub density: f64,
    #[serde(default)]
    pub model: FluidModel,
    /// The tension of its free surface, in N/m.
    #[serde(default)]
    pub surface_tension: f64,
    /// In m^2/s.
    #[serde(default)]
    pub tracer_diffusivity: f64,
    /// In W/(m K), and in J/(kg K). A scene that has heat needs both.
    #[serde(default)]
    pub conductivity: Option<f64>,
    #[serde(default)]
    pub specific_heat: Option<f64>,
    /// In K, that at which it has its `density` and its `model`.
    #[serde(default)]
    pub reference_temperature: Option<f64>,
    /// The share of its volume that it gains with each K.
    #[serde(default)]
    pub thermal_expansion: f64,
    #[serde(default)]
    pub temperature_shift: Option<TemperatureShift>,
    #[serde(default = "yes")]
    pub viscous_heating: bool,
    /// In a stand-in, the shift of the fluid that it stands for.
    #[serde(skip)]
    pub working_shift: Option<Shift>,
}

pub(super) fn yes() -> bool {
    true
}

impl Fluid {
    /// As a scene has it after `fluid:`, with a line for each mode.
    pub fn text_of(density: f64, model: &FluidModel) -> String {
        let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
        // Numbers and names alone cannot fail.
        format!(
            "(density: {density}, model: {})\n",
            ron::ser::to_string_pretty(model, style).unwrap_or_default()
        )
    }

    /// How temperature slows it, if it does.
    pub fn shift(&self) -> Option<Shift> {
        let stated = || match self.model {
            FluidModel::CrossWlf { d2, a1, a2, .. } => {
                Some(Shift { reference: d2, slope: a1 / a2, bend: a2.recip() })
            }
            _ => Some(self.temperature_shift?.about(self.reference_temperature?)),
        };
        self.working_shift.or_else(stated)
    }

    /// With no temperature, it is at its reference one.
    pub fn model_at(&self, temperature: Option<f64>) -> FluidModel {
        let shifted = self.shift().zip(temperature.or(self.reference_temperature));
        shifted.map_or_else(
            || self.model.clone(),
            |(shift, temperature)| self.model.slowed(shift.factor_at(temperature)),
        )
    }

    pub(super) fn check(&self, field: &FieldPath) -> Verdict {
        field.at("density").positive(self.density)?;
        field.at("surface_tension").not_negative(self.surface_tension)?;
        field.at("tracer_diffusivity").not_negative(self.tracer_diffusivity)?;
        self.model.check(&field.at("model"))
    }
}
