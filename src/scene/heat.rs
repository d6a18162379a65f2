//! Temperatures as a scene states them, in K, and what they do to a fluid.

use super::definition::{Definition, Measure};
use super::field::{FieldPath, Variables, Verdict};
use super::fluid::Fluid;
use super::model::FluidModel;
use super::values::Formula;
use crate::formula::Expression;
use crate::physics::material::mode::MOST_MODES;

impl Definition {
    pub fn has_heat(&self) -> bool {
        self.fill.iter().any(|fill| fill.temperature.is_some())
            || self.inlets.iter().any(|inlet| inlet.temperature.is_some())
            || self.walls.iter().any(|wall| wall.temperature.is_some())
            || self.air.is_some()
    }

    pub fn is_buoyant(&self) -> bool {
        self.has_heat()
            && self.whole_gravity().length() > 0.0
            && self.all_fluids().any(|fluid| fluid.thermal_expansion != 0.0)
    }

    /// That of a fill or an inlet of this fluid, in a scene that has heat.
    pub fn temperature_of(&self, stated: &Option<Formula>, fluid: &Option<String>) -> Option<Expression> {
        let fallback = || Expression::number(self.fluid_named(fluid).reference_temperature.unwrap_or(0.0));
        self.has_heat().then(|| stated.as_ref().map_or_else(fallback, |formula| formula.expression.clone()))
    }
}

pub fn check(scene: &Definition, root: &FieldPath) -> Verdict {
    let has_heat = scene.has_heat();
    for (number, fluid) in scene.all_fluids().enumerate() {
        let field = if number == 0 { root.at("fluid") } else { root.at("fluids").at(number - 1) };
        check_fluid(fluid, has_heat, &field)?;
    }
    let fills = scene.fill.iter().enumerate().map(|(index, fill)| {
        (root.at("fill").at(index), &fill.temperature, &fill.fluid, Variables::Position)
    });
    let inlets = scene.inlets.iter().enumerate().map(|(index, inlet)| {
        (root.at("inlets").at(index), &inlet.temperature, &inlet.fluid, Variables::Both)
    });
    for (field, temperature, fluid, allowed) in fills.chain(inlets) {
        match temperature {
            Some(formula) => field.at("temperature").formula(formula, allowed)?,
            None => field.require(
                !has_heat || scene.fluid_named(fluid).reference_temperature.is_some(),
                "the scene has heat, so give this a `temperature` in K, or give its fluid a `reference_temperature`",
            )?,
        }
    }
    for (index, wall) in scene.walls.iter().enumerate() {
        let field = root.at("walls").at(index);
        field.at("temperature").finite(wall.temperature.unwrap_or(0.0))?;
        field.at("heat_transfer").positive(wall.heat_transfer.unwrap_or(1.0))?;
        field.at("heat_transfer").require(
            wall.heat_transfer.is_none() || wall.temperature.is_some(),
            "it passes heat to the wall's `temperature`; add one",
        )?;
    }
    if let Some(air) = &scene.air {
        root.at("air.temperature").finite(air.temperature)?;
        root.at("air.heat_transfer").positive(air.heat_transfer)?;
    }
    scene.probes.iter().enumerate().try_for_each(|(index, probe)| {
        let is_thermal = matches!(
            probe.measure,
            Measure::Temperature { .. } | Measure::BulkTemperature { .. } | Measure::HeatFlow { .. }
        );
        root.at("probes").at(index).at("measure").require(
            has_heat || !is_thermal,
            "the scene has no heat; give a fill, an inlet or a wall a `temperature`",
        )
    })
}

fn check_fluid(fluid: &Fluid, has_heat: bool, field: &FieldPath) -> Verdict {
    for (name, value, unit) in
        [("conductivity", fluid.conductivity, "W/(m K)"), ("specific_heat", fluid.specific_heat, "J/(kg K)")]
    {
        field.require(
            !has_heat || value.is_some(),
            format_args!("the scene has heat, so the fluid needs a `{name}` in {unit}; add one"),
        )?;
        field.at(name).positive(value.unwrap_or(1.0))?;
    }
    field.at("thermal_expansion").finite(fluid.thermal_expansion)?;
    let (reference, is_cross) =
        (field.at("reference_temperature"), matches!(fluid.model, FluidModel::CrossWlf { .. }));
    reference.finite(fluid.reference_temperature.unwrap_or(0.0))?;
    let needs = [
        (fluid.temperature_shift.is_some(), "at which its model holds"),
        (fluid.thermal_expansion != 0.0, "at which it has its density"),
        (is_cross && !has_heat, "at which it flows"),
    ];
    needs.into_iter().try_for_each(|(is_needed, meaning)| {
        field.require(
            !is_needed || fluid.reference_temperature.is_some(),
            format_args!("it needs the `reference_temperature` in K {meaning}; add one"),
        )
    })?;
    let Some(shift) = fluid.temperature_shift else { return Ok(()) };
    let own = field.at("temperature_shift");
    own.require(!is_cross, "CrossWlf has a shift of its own; remove this one")?;
    own.require(
        fluid.model.polymer().is_none_or(|(solvent, modes)| solvent == 0.0 || modes.len() < MOST_MODES),
        format_args!(
            "a solvent that can freeze counts as one of the {MOST_MODES} modes; use one fewer, or no solvent"
        ),
    )?;
    shift.check(&own)?;
    reference.positive(if shift.needs_kelvin() { fluid.reference_temperature.unwrap_or(1.0) } else { 1.0 })
}
