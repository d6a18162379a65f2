//! Assembles a stage's WGSL.

use super::layout::{Buffer, Layout};
use super::records::Shape;
use super::stages::{Stage, View};
use super::syntax::lookup;
use super::{bodies, constants, openings, rheology};
use crate::formula::wgsl_number;
use crate::solver::instruments::Instruments;
use crate::solver::model::Model;

macro_rules! shaders {
    ($($file:literal),*) => { concat!($(include_str!(concat!("../../../shaders/", $file, ".wgsl"))),*) };
}

/// Everything that uses no buffer but the clock.
const LIBRARY: &str = shaders!(
    "common",
    "space",
    "traffic",
    "physics/kernel",
    "physics/knots",
    "physics/polymer",
    "physics/rheology",
    "physics/tuning",
    "physics/time_step",
    "physics/shifting",
    "physics/ring",
    "physics/wall",
    "physics/capillary",
    "physics/mixture",
    "physics/rigid",
    "physics/screen",
    "physics/guard",
    "physics/opening",
    "openings/ports",
    "physics/kinematics",
    "physics/momentum",
    "physics/mls"
);

/// What all of a scene's stages begin with.
pub fn prelude(model: &Model, instruments: &Instruments, layout: &Layout, formulas: &str) -> String {
    let records: String = layout.shapes.iter().map(Shape::wgsl).collect();
    let constants = constants::wgsl(model, instruments, layout);
    let wettings =
        model.bodies.iter().map(|body| body.wetting).enumerate().filter(|(_, cosine)| *cosine != 0.0);
    let wetting =
        lookup("wetting_of(which: u32)", "f32", wettings.map(|(body, cosine)| (body, wgsl_number(cosine))));
    let gauged = instruments
        .line_fluids
        .iter()
        .enumerate()
        .filter_map(|(line, fluid)| Some((line, format!("{}u", (*fluid)? + 1))));
    let gauged = lookup("gauged_fluid(which: u32)", "u32", gauged);
    without_aliases(
        layout,
        &[
            types(layout),
            &records,
            &constants,
            LIBRARY,
            &wetting,
            &gauged,
            &rheology::wgsl(model),
            &bodies::wgsl(model),
            formulas,
            &openings::wgsl(model, instruments),
        ]
        .concat(),
    )
}

fn types(layout: &Layout) -> &'static str {
    match (layout.dimensions, layout.axisymmetric) {
        (2, false) => shaders!("dim2", "tensor2"),
        (2, true) => shaders!("dim2", "tensor3"),
        _ => shaders!("dim3", "tensor3"),
    }
}

pub fn source(prelude: &str, layout: &Layout, stage: &Stage) -> String {
    let mut source = String::new();
    for (binding, (buffer, written)) in stage.bindings().enumerate() {
        let (name, records) = match buffer.declaration() {
            (name, _) if stage.view == View::Atomic(buffer) => (name, "array<atomic<u32>>"),
            _ if stage.view == View::Words(buffer) => {
                source += &format!("const RECORD_WORDS = {}u;\n", layout.stride(buffer));
                ("records", "array<u32>")
            }
            (name, _) if stage.view == View::Plain && buffer == Buffer::Counts => {
                (name, "array<atomic<u32>>")
            }
            (name, _) if stage.view == View::Plain && Buffer::STATE.contains(&buffer) => {
                source += &format!("const {}_WORDS = {}u;\n", name.to_uppercase(), layout.stride(buffer));
                (name, "array<u32>")
            }
            (name, _) if buffer == Buffer::Index && !written => {
                source += shaders!("index");
                (name, "array<vec4u>")
            }
            usual => usual,
        };
        let declaration = match layout.table(buffer) {
            Some(table) if stage.view == View::Plain => {
                table.wgsl(layout.form.medium, written) + &table.plane_access(layout.form.medium, written)
            }
            Some(table) => table.wgsl(layout.form.medium, written),
            None if written => format!("var<storage, read_write> {name}: {records};\n"),
            None if buffer.is_uniform() => format!("var<uniform> {name}: {records};\n"),
            None => format!("var<storage, read> {name}: {records};\n"),
        };
        source += &format!("@group(0) @binding({binding}) {declaration}");
    }
    prelude.to_string() + &without_aliases(layout, &(source + &stage.sources.concat()))
}

/// naga takes an alias for a type of its own. Its HLSL then defines helpers twice, which DirectX refuses.
fn without_aliases(layout: &Layout, source: &str) -> String {
    fn alias(line: &str) -> Option<(&str, &str)> {
        line.strip_prefix("alias ")?.trim_end().strip_suffix(';')?.split_once(" = ")
    }
    let types = types(layout);
    let aliases: Vec<_> = types.lines().filter_map(alias).collect();
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut text = String::with_capacity(source.len());
    for line in source.split_inclusive('\n').filter(|line| alias(line).is_none()) {
        for piece in line.split_inclusive(|letter| !is_in_name(letter)) {
            let (word, rest) =
                piece.split_at(piece.find(|letter| !is_in_name(letter)).unwrap_or(piece.len()));
            text.extend([
                aliases.iter().find(|(name, _)| *name == word).map_or(word, |(_, kind)| kind),
                rest,
            ]);
        }
    }
    text
}
