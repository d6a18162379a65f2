//! Assembles a stage's WGSL. A scene's constants are compiled in, so an option that is off costs nothing.

use super::layout::{Buffer, SCAN_ITEMS, WORKGROUP};
use super::stages::Stage;
use super::table::{Medium, Table};
use crate::formula::{Expression, wgsl_number};
use crate::physics::rheology::{PolymerLaw, Rheology, Solvent};
use crate::physics::{guard, kernel, kinematics, knots, shifting, time_step, wall};
use crate::solver::model::Model;
use crate::solver::space::FARTHEST;
use crate::solver::step::{EXCESS_RANGE, LARGEST_SPEED};

macro_rules! shaders {
    ($($file:literal),*) => { concat!($(include_str!(concat!("../../../shaders/", $file, ".wgsl"))),*) };
}

/// Everything that uses no buffer.
const LIBRARY: &str = shaders!(
    "common",
    "space",
    "physics/kernel",
    "physics/knots",
    "physics/rheology",
    "physics/time_step",
    "physics/shifting",
    "physics/wall",
    "physics/guard",
    "physics/kinematics",
    "physics/momentum",
    "physics/mls"
);

/// What all of a scene's stages begin with.
fn prelude(model: &Model) -> String {
    let types = if model.dimensions() == 2 { shaders!("dim2") } else { shaders!("dim3") };
    let material =
        if model.has_polymer() { shaders!("material_polymer") } else { shaders!("material_simple") };
    let constants =
        [numbers(model), options(model), geometry(model), rheology(model.constants.rheology)].concat();
    let constants: String =
        constants.iter().map(|(name, value)| format!("const {name} = {value};\n")).collect();
    [types, material, &constants, &formulas(model), LIBRARY].concat()
}

pub fn source(model: &Model, medium: Medium, stage: &Stage) -> String {
    let mut source = prelude(model);
    for (binding, (buffer, written)) in stage.bindings().enumerate() {
        let (name, records) = match buffer {
            Buffer::Clock if !written => ("clock", "ClockView"),
            Buffer::Index if stage.counts => ("counters", "array<atomic<u32>>"),
            _ => buffer.declaration(),
        };
        let access = if written { "read_write" } else { "read" };
        let declaration = match Table::of(buffer, model) {
            Some(table) => table.wgsl(medium, written),
            None => format!("var<storage, {access}> {name}: {records};\n"),
        };
        source += &format!("@group(0) @binding({binding}) {declaration}");
    }
    source + &stage.sources.concat()
}

type Constants = Vec<(&'static str, String)>;

fn call(function: &str, arguments: impl IntoIterator<Item = String>) -> String {
    format!("{function}({})", arguments.into_iter().collect::<Vec<_>>().join(", "))
}

fn list(constructor: &str, values: &[f64]) -> String {
    call(constructor, values.iter().copied().map(wgsl_number))
}

fn numbers(model: &Model) -> Constants {
    let c = &model.constants;
    let scalars = [
        ("SPACING", c.spacing),
        ("VOLUME", c.volume),
        ("KNOT_MARGIN", c.knot_margin),
        ("COMPRESSION_KNOT", c.compression_knot.unwrap_or(0.0)),
        ("DENSITY_DIFFUSION", c.density_diffusion),
        ("SHIFTING", c.shifting),
        ("CUBIC_AT_SPACING", c.cubic_at_spacing),
        ("UNIFORM_VISCOSITY", c.uniform_viscosity.unwrap_or(0.0)),
        ("HOURGLASS_VISCOSITY", c.hourglass_viscosity),
        ("COURANT", c.courant),
        ("FIXED_RATE", c.step_rate(0.0)),
        ("COLLAPSE_RATE", c.collapse_rate),
        ("LARGEST_SPEED", LARGEST_SPEED),
        ("LEAST_EXCESS", EXCESS_RANGE.0),
        ("MOST_EXCESS", EXCESS_RANGE.1),
        ("CUT_RIM", kernel::CUT_RIM),
        ("LARGEST_STRAIN", knots::LARGEST_STRAIN),
        ("FULL_TENSION", knots::FULL_TENSION),
        ("KNOT_RATE", knots::KNOT_RATE),
        ("COMPACTION_RATE", c.compaction_rate),
        ("VISCOUS_LIMIT", time_step::VISCOUS_LIMIT),
        ("FORCE_LIMIT", time_step::FORCE_LIMIT),
        ("STEP_SLACK", time_step::STEP_SLACK),
        ("NORMAL_REACH", shifting::NORMAL_REACH),
        ("FASTEST_SHIFTING", shifting::FASTEST_SHIFTING),
        ("LEAST_HEIGHT", wall::LEAST_HEIGHT),
        ("GUARD_CLEARANCE", guard::CLEARANCE),
        ("GUARD_REACH", guard::GUARD_REACH),
    ];
    let ramps = [
        ("SPRAY_FULLNESS", shifting::SPRAY_FULLNESS),
        ("SURFACE_FULLNESS", shifting::SURFACE_FULLNESS),
        ("TRUSTED_MOMENT", kinematics::TRUSTED_MOMENT),
    ];
    let scalars = scalars.map(|(name, value)| (name, wgsl_number(value)));
    scalars.into_iter().chain(ramps.map(|(name, ends)| (name, list("array", &ends)))).collect()
}

fn options(model: &Model) -> Constants {
    let c = &model.constants;
    let flags = [
        ("AVERAGE_KNOTS", c.average_knots),
        ("GRADIENT_CORRECTION", c.gradient_correction),
        ("HAS_COMPRESSION_KNOT", c.compression_knot.is_some()),
        ("SHIFTS", c.shifts()),
        ("HAS_WALLS", !model.walls.is_empty()),
        ("WALLS_TURN", c.walls_turn),
        ("SEALED", c.sealed),
        ("HAS_POLYMER", model.has_polymer()),
        ("PERIODIC", model.space.is_periodic()),
    ];
    let choices = [
        ("KNOTS", c.knots as usize),
        ("NEIGHBOR_DISTANCE", c.neighbor_distance as usize),
        ("GUARD_PUSHES", guard::PUSHES),
    ];
    flags
        .map(|(name, flag)| (name, flag.to_string()))
        .into_iter()
        .chain(choices.map(|(name, choice)| (name, choice.to_string())))
        .collect()
}

fn geometry(model: &Model) -> Constants {
    let (space, d) = (&model.space, model.dimensions());
    let counts = [
        ("WORKGROUP", WORKGROUP),
        ("SCAN_ITEMS", SCAN_ITEMS),
        ("FLUID", model.fluid_count),
        ("PARTICLES", model.fluid_count + model.walls.len()),
        ("BODIES", model.bodies.len()),
        ("CELL_COUNT", space.cell_count()),
        ("MLS_INTERVAL", model.constants.mls_interval as usize),
    ];
    let mut constants = counts.map(|(name, count)| (name, format!("{count}u"))).to_vec();
    constants.extend([
        ("GRAVITY", list("Vec", &model.constants.gravity[..d])),
        ("QUANTUM", list("Vec", &space.quantum.to_array()[..d])),
        ("PERIOD", call("IVec", space.period[..d].iter().map(i32::to_string))),
        ("CELLS", call("vec3i", space.cells.iter().map(i32::to_string))),
        ("FARTHEST", FARTHEST.to_string()),
    ]);
    constants
}

fn rheology(Rheology { solvent, polymer }: Rheology) -> Constants {
    let (solvent_law, solvent) = match solvent {
        Solvent::Constant(viscosity) => ("CONSTANT", [viscosity, 1.0, 1.0, 1.0, 1.0]),
        Solvent::CarreauYasuda { zero_shear, infinite_shear, time, index, transition } => {
            ("CARREAU_YASUDA", [zero_shear, infinite_shear, time, index, transition])
        }
        Solvent::HerschelBulkley { yield_stress, consistency, index, critical_rate } => {
            ("HERSCHEL_BULKLEY", [yield_stress, consistency, index, critical_rate, 1.0])
        }
    };
    let (polymer_law, parameter) = match polymer.map_or(PolymerLaw::OldroydB, |polymer| polymer.law) {
        PolymerLaw::OldroydB => ("OLDROYD_B", 0.0),
        PolymerLaw::FeneP(limit) => ("FENE_P", limit),
        PolymerLaw::Giesekus(mobility) => ("GIESEKUS", mobility),
        PolymerLaw::LinearPtt(epsilon) => ("LINEAR_PTT", epsilon),
    };
    let polymer = polymer.map_or([1.0; 3], |polymer| [polymer.modulus, polymer.relaxation_time, parameter]);
    vec![
        ("SOLVENT_LAW", solvent_law.into()),
        ("SOLVENT", list("array", &solvent)),
        ("POLYMER_LAW", polymer_law.into()),
        ("POLYMER", list("array", &polymer)),
    ]
}

/// `body_force(position, time)` and `body_at(index, time)`.
fn formulas(model: &Model) -> String {
    let mut functions = Vec::new();
    let mut vector = |formulas: &[&Expression]| {
        let value = |formula: &&Expression| {
            let name = format!("formula_{}", functions.len());
            functions.push(formula.to_wgsl(&name));
            name + "(v)"
        };
        call(&format!("vec{}f", formulas.len()), formulas.iter().map(value))
    };
    let force = model.body_force.as_ref().map_or("vec3f()".into(), |formulas| vector(&formulas.each_ref()));
    let mut cases = String::new();
    for (index, body) in model.bodies.iter().enumerate() {
        let [track, rate, second_rate] =
            [0, 1, 2].map(|order| vector(&body.tracks.each_ref().map(|track| &track.derivatives[order])));
        let track = format!("{track} - {}", list("vec4f", &body.tracks.each_ref().map(|track| track.start)));
        let fields = [
            wgsl_number(body.grip),
            list("vec3f", &body.pivot.to_array()),
            list("vec3f", &body.axis.to_array()),
            track,
            rate,
            second_rate,
            vector(&body.slide.each_ref()),
        ];
        cases += &format!("    if which == {index}u {{ return {}; }}\n", call("Body", fields));
    }
    format!(
        "{}fn body_force(position: vec3f, time: f32) -> vec3f {{\n    let v = vec4f(position, time);\n    return {force};\n}}\n\
         fn body_at(which: u32, time: f32) -> Body {{\n    let v = vec4f(0.0, 0.0, 0.0, time);\n{cases}    return Body();\n}}\n",
        functions.concat()
    )
}
