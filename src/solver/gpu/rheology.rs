//! A scene's fluids as WGSL.

use super::syntax::{call, list, lookup, lookup_or};
use crate::formula::wgsl_number;
use crate::physics::constants::{Constants, Material};
use crate::physics::declare::Literal;
use crate::physics::material::mode::{Polymer, PolymerLaw};
use crate::physics::material::rheology::Solvent;
use crate::physics::terms::mixture::MOST_FLUIDS;
use crate::solver::model::Model;
use crate::solver::state::fields::FIELDS;

/// `Properties`, the functions `properties_at` and `coupling_at`, and those for modes.
pub fn wgsl(model: &Model) -> String {
    let others = model.fluids.iter().enumerate().skip(1).map(|(which, own)| (which, properties(own)));
    let couplings = model.couplings.iter().enumerate().flat_map(|(own, row)| (own * MOST_FLUIDS..).zip(row));
    let couplings = couplings
        .filter(|(_, one)| one.is_foreign)
        .map(|(which, one)| (which, list("Coupling", &[one.weight, one.softness, one.tension])));
    let members: String =
        numbers(&model.constants.material).map(|(name, _)| format!("    {name}: f32,\n")).collect();
    // `properties` gives the order of the solvent's five numbers.
    format!(
        "struct Properties {{\n{members}    solvent_law: i32,\n    solvent: vec4f,\n    transition: f32,\n}}\n"
    ) + &lookup_or("properties_at(which: u32)", "Properties", others, &properties(&model.fluids[0]))
        + &lookup("coupling_at(which: u32)", "Coupling", couplings)
        + &modes(model)
}

fn properties(own: &Constants) -> String {
    let (law, [solvent @ .., transition]) = match own.material.rheology.solvent {
        Solvent::Constant(viscosity) => ("CONSTANT", [viscosity, 1.0, 1.0, 1.0, 1.0]),
        Solvent::CarreauYasuda { zero_shear, infinite_shear, time, index, transition } => {
            ("CARREAU_YASUDA", [zero_shear, infinite_shear, time, index, transition])
        }
        Solvent::HerschelBulkley { yield_stress, consistency, index, critical_rate } => {
            ("HERSCHEL_BULKLEY", [yield_stress, consistency, index, critical_rate, 1.0])
        }
    };
    let numbers = numbers(&own.material).map(|(_, value)| wgsl_number(value));
    call("Properties", numbers.chain([law.into(), list("vec4f", &solvent), wgsl_number(transition)]))
}

fn numbers(material: &Material) -> impl Iterator<Item = (&'static str, f64)> + use<> {
    material.literals().into_iter().filter_map(|(name, literal)| match literal {
        Literal::Number(value) => Some((name, value)),
        _ => None,
    })
}

fn mode(&Polymer { modulus, relaxation_time, law }: &Polymer) -> String {
    let (name, parameter, flow) = match law {
        PolymerLaw::OldroydB => ("OLDROYD_B", 0.0, [1.0; 2]),
        PolymerLaw::FeneP(limit) => ("FENE_P", limit, [1.0; 2]),
        PolymerLaw::FeneCr(limit) => ("FENE_CR", limit, [1.0; 2]),
        PolymerLaw::Giesekus(mobility) => ("GIESEKUS", mobility, [1.0; 2]),
        PolymerLaw::LinearPtt(epsilon) => ("LINEAR_PTT", epsilon, [1.0; 2]),
        PolymerLaw::ExponentialPtt(epsilon) => ("EXPONENTIAL_PTT", epsilon, [1.0; 2]),
        PolymerLaw::Saramito { yield_stress, consistency, index } => {
            ("SARAMITO", yield_stress, [consistency, index])
        }
        PolymerLaw::Plastic(yield_stress) => ("PLASTIC", yield_stress, [1.0; 2]),
        PolymerLaw::Viscous => ("VISCOUS", 0.0, [1.0; 2]),
    };
    let numbers = [modulus, relaxation_time, parameter, flow[0], flow[1]].map(wgsl_number);
    call("Polymer", [name.to_string()].into_iter().chain(numbers))
}

/// Functions that take each mode in turn. They have no loop, so a compiler knows each mode's law.
fn modes(model: &Model) -> String {
    let fields = || FIELDS.iter().map(|field| field.name).filter(|name| name.starts_with("polymer"));
    let (mut advance, mut sum, mut energy) = (String::new(), String::new(), String::new());
    for (number, own) in model.fluids.iter().enumerate() {
        for (polymer, field) in own.material.rheology.modes().iter().map(mode).zip(fields()) {
            advance += &format!(
                "    if !is_foreign({number}.0) {{\n        \
                 *record = with_{field}(*record, add_mode(sums, {polymer}, {field}_of(*record), gradient, dt));\n    }}\n"
            );
            sum += &format!(
                "    if fluid_of(record) == {number}.0 {{\n        sum = sum + polymer_stress({polymer}, {field}_of(record));\n    }}\n"
            );
            energy += &format!(
                "    if fluid_of(record) == {number}.0 {{\n        sum += polymer_energy({polymer}, {field}_of(record));\n    }}\n"
            );
        }
    }
    let relax = fields()
        .take(model.constants.facts.stored_modes)
        .map(|field| format!("    relaxed = with_{field}(relaxed, mat3x3f());\n"));
    format!(
        "fn advance_modes(sums: ptr<function, Resistance>, record: ptr<function, Material>, gradient: Tensor, dt: f32) {{\n\
         {advance}}}\n\
         fn stored_stress(record: Material) -> mat3x3f {{\n    var sum = mat3x3f();\n{sum}    return sum * relative_density_of(fluid_of(record));\n}}\n\
         fn elastic_energy(record: Material) -> f32 {{\n    var sum = 0.0;\n{energy}    return sum;\n}}\n\
         fn with_relaxed_modes(record: Material) -> Material {{\n    var relaxed = record;\n{}    return relaxed;\n}}\n",
        relax.collect::<String>()
    )
}
