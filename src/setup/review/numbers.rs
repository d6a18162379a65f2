//! A scene's dimensionless numbers.

use crate::error::rounded;
use crate::scene::Definition;
use crate::setup::scheme::speed::Scales;
use crate::setup::uniform_flow::Sample;

/// Re, Wi, We and Bn, and the speed and the length that they are taken with. They are those of the true density.
pub fn describe(scene: &Definition, scales: &Scales) -> String {
    let (fluid, speed, length) = (&scene.fluid, scales.flow_speed, scales.width);
    let (rate, sample) = (speed / length, Sample::new(&fluid.model));
    let (viscosity, yield_stress) = (sample.flowing_viscosity(rate), sample.yield_stress());
    let momentum = fluid.density / scene.inertia_factor() * speed * length;
    let numbers = [
        ("Re", momentum / viscosity),
        ("Wi", sample.relaxation_times().map_or(0.0, |(_, longest)| longest * rate)),
        ("We", momentum * speed / fluid.surface_tension),
        ("Bn", if yield_stress > 0.0 { yield_stress / (viscosity * rate) } else { 0.0 }),
    ];
    let shown = |value: f64| if value.is_finite() { rounded(value) } else { "infinite".into() };
    let numbers = numbers.map(|(name, value)| format!("{name} {}", shown(value))).join(", ");
    format!("{numbers}, for a speed of {} m/s and a length of {} m", rounded(speed), rounded(length))
}
