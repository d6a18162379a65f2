//! The range of a scene's temperatures, and the constants of its heat.

use crate::physics::constants::{Facts, Material};
use crate::physics::material::mode::{PLASTIC_MODULUS, Polymer, PolymerLaw};
use crate::physics::material::rheology::Rheology;
use crate::scene::{Definition, Fluid, Problem};
use crate::setup::seeding::Seeds;
use crate::solver::units::Units;

/// Over c0 h, the viscosity that the step of sound bears in any case.
pub const FREE_VISCOSITY: f64 = 0.1;

/// In K, the least and the greatest that the scene states.
pub fn range(scene: &Definition, seeds: &Seeds) -> Result<Option<[f64; 2]>, Problem> {
    if !scene.has_heat() {
        return Ok(None);
    }
    let inlets = seeds.openings[..scene.inlets.len()].iter().flat_map(|opening| {
        opening.times(scene).flat_map(move |time| {
            opening.columns.iter().map(move |column| opening.at(column, time).temperature)
        })
    });
    let outside = scene
        .walls
        .iter()
        .filter_map(|wall| wall.temperature)
        .chain(scene.air.iter().map(|air| air.temperature));
    let all = seeds.fluid.iter().map(|seed| seed.temperature).chain(inlets).chain(outside);
    let [least, greatest] = all.fold([f64::MAX, f64::MIN], |[low, high], own| [low.min(own), high.max(own)]);
    let (least, greatest) = (seeds.comm().least(least), seeds.comm().greatest(greatest));
    if least <= 0.0
        && scene.all_fluids().any(|fluid| fluid.temperature_shift.is_some_and(|shift| shift.needs_kelvin()))
    {
        return Err(Problem::new(
            "fluid",
            format!(
                "Arrhenius's law takes temperatures in K, and the scene has one of {least}; add 273.15 to each"
            ),
        ));
    }
    Ok(Some([least, greatest]))
}

/// Fills in those of heat.
pub fn facts(scene: &Definition, units: &Units, rest: Facts) -> Facts {
    let air = scene.air.as_ref().filter(|_| !rest.sealed);
    Facts {
        has_heat: scene.has_heat(),
        measures_heat: scene.measures_heat(),
        shifts_viscosity: scene.has_heat() && scene.all_fluids().any(|fluid| fluid.shift().is_some()),
        is_buoyant: scene.is_buoyant(),
        buoyancy: (-scene.whole_gravity() / units.acceleration()).to_array(),
        working_temperature: units.temperature,
        air_temperature: air.map_or(0.0, |air| air.temperature - units.temperature),
        air_resistance: air.map(|air| units.heat_transfer() / air.heat_transfer),
        is_driven: rest.is_driven || scene.is_buoyant(),
        ..rest
    }
}

/// The same for a fluid. If it can freeze, a further mode bears as much of its solvent's viscosity as the step could not.
pub fn material(fluid: &Fluid, units: &Units, facts: &Facts, rest: Material) -> Material {
    if !facts.has_heat {
        return rest;
    }
    let capacity = fluid.density / units.inertia * fluid.specific_heat.unwrap_or(1.0);
    let conductivity = fluid.conductivity.unwrap_or(0.0) / (units.heat_transfer() * units.length);
    let (shift, mut own) = (fluid.shift().map(|shift| shift.moved_to(units.temperature)), rest);
    if shift.is_some() && rest.rheology.solvent.viscosity(0.0) > 0.0 {
        let mode = Polymer {
            modulus: PLASTIC_MODULUS,
            relaxation_time: PLASTIC_MODULUS.recip(),
            law: PolymerLaw::Viscous,
        };
        own.rheology =
            Rheology::new(rest.rheology.solvent, rest.rheology.modes().iter().copied().chain([mode]));
        own.most_viscosity = FREE_VISCOSITY * rest.relative_sound;
        own.hourglass_viscosity = rest.hourglass_viscosity.min(own.most_viscosity);
        own.resting_diffusivity = own.most_viscosity.max(rest.tracer_diffusivity);
    }
    let heat_capacity = capacity / units.heat_capacity;
    // Beside a better conductor, the mean of the two is up to twice its own.
    let diffusivity = conductivity / heat_capacity * if facts.mixed { 2.0 } else { 1.0 };
    Material {
        conductivity,
        heat_capacity,
        heating: units.stress() * rest.relative_density / capacity * f64::from(fluid.viscous_heating),
        expansion: fluid.thermal_expansion,
        neutral_temperature: fluid.reference_temperature.unwrap_or(0.0) - units.temperature,
        shift_slope: shift.map_or(0.0, |shift| shift.slope),
        shift_bend: shift.map_or(0.0, |shift| shift.bend),
        resting_diffusivity: own.resting_diffusivity.max(diffusivity),
        ..own
    }
}
