//! A scene's dimensionless numbers.

use crate::error::rounded;
use crate::scene::{Definition, FluidModel};
use crate::setup::scheme::speed::Scales;

/// Re, Wi, We and Bn, and the speed and the length that they are taken with.
pub fn describe(scene: &Definition, scales: &Scales) -> String {
    let (fluid, speed, length) = (&scene.fluid, scales.typical_speed, scales.width);
    let (rate, rheology) = (speed / length, fluid.model.rheology(1.0, 1.0, 1e-12));
    let yield_stress = match fluid.model {
        FluidModel::HerschelBulkley { yield_stress, .. } => yield_stress,
        _ => rheology.modes().iter().filter_map(|polymer| polymer.yield_stress()).sum(),
    };
    let viscosity = match fluid.model {
        FluidModel::HerschelBulkley { consistency, flow_index, .. } => {
            consistency * rate.powf(flow_index - 1.0)
        }
        _ => rheology.steady_viscosity(rate) - yield_stress / rate,
    };
    let relative_density = fluid.density * speed * length;
    let numbers = [
        ("Re", relative_density / viscosity),
        ("Wi", rheology.longest_relaxation() * rate),
        ("We", relative_density * speed / fluid.surface_tension),
        ("Bn", if yield_stress > 0.0 { yield_stress / (viscosity * rate) } else { 0.0 }),
    ];
    let shown = |value: f64| if value.is_finite() { rounded(value) } else { "infinite".into() };
    let numbers = numbers.map(|(name, value)| format!("{name} {}", shown(value))).join(", ");
    format!("{numbers}, for a speed of {} m/s and a length of {} m", rounded(speed), rounded(length))
}
