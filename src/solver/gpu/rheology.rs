//! A scene's fluid model as WGSL.

use super::syntax::{call, list};
use crate::formula::wgsl_number;
use crate::physics::polymer::{Polymer, PolymerLaw};
use crate::physics::rheology::{Rheology, Solvent};
use crate::solver::fields::FIELDS;

/// The solvent's constants, and functions that take each mode in turn. They have no loop, so a compiler knows
/// each mode's law.
pub fn wgsl(rheology: &Rheology) -> String {
    let (solvent_law, solvent) = match rheology.solvent {
        Solvent::Constant(viscosity) => ("CONSTANT", [viscosity, 1.0, 1.0, 1.0, 1.0]),
        Solvent::CarreauYasuda { zero_shear, infinite_shear, time, index, transition } => {
            ("CARREAU_YASUDA", [zero_shear, infinite_shear, time, index, transition])
        }
        Solvent::HerschelBulkley { yield_stress, consistency, index, critical_rate } => {
            ("HERSCHEL_BULKLEY", [yield_stress, consistency, index, critical_rate, 1.0])
        }
    };
    let mode = |Polymer { modulus, relaxation_time, law }: Polymer| {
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
        };
        let numbers = [modulus, relaxation_time, parameter, flow[0], flow[1]].map(wgsl_number);
        call("Polymer", [name.to_string()].into_iter().chain(numbers))
    };
    let (mut advance, mut sum, mut relax) = (String::new(), String::new(), String::new());
    let fields = FIELDS.iter().map(|field| field.name).filter(|name| name.starts_with("polymer"));
    for (polymer, field) in rheology.modes().iter().copied().map(mode).zip(fields) {
        advance += &format!(
            "    *record = with_{field}(*record, add_mode(sums, {polymer}, {field}_of(*record), gradient, dt));\n"
        );
        sum += &format!(" + polymer_stress({polymer}, {field}_of(record))");
        relax += &format!("    relaxed = with_{field}(relaxed, mat3x3f());\n");
    }
    format!(
        "const SOLVENT_LAW = {solvent_law};\nconst SOLVENT = {};\n\
         fn advance_modes(sums: ptr<function, Resistance>, record: ptr<function, Material>, gradient: Tensor, dt: f32) {{\n\
         {advance}}}\n\
         fn stored_stress(record: Material) -> mat3x3f {{\n    let none = mat3x3f();\n    return none{sum};\n}}\n\
         fn with_relaxed_modes(record: Material) -> Material {{\n    var relaxed = record;\n{relax}    return relaxed;\n}}\n",
        list("array", &solvent)
    )
}
