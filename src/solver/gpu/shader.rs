//! Assembles a stage's WGSL.

use super::layout::{Buffer, Layout};
use super::pieces::{self, Split};
use super::records::Shape;
use super::sizes::Sizes;
use super::stages::{Stage, View};
use super::syntax::lookup;
use super::{bodies, constants, openings, rheology, terms};
use crate::solver::measure::instruments::Instruments;
use crate::solver::model::Model;
use std::collections::HashMap;

macro_rules! shaders {
    ($($file:literal),*) => { concat!($(include_str!(concat!("../../../shaders/", $file, ".wgsl"))),*) };
}

/// With the terms, this is everything that uses no buffer but the clock.
const LIBRARY: &str = shaders!(
    "common",
    "space",
    "traffic",
    "physics/kernel",
    "physics/nearness",
    "physics/material/equation_of_state",
    "physics/material/mode",
    "physics/material/rheology",
    "physics/material/shift",
    "physics/tuning",
    "physics/time_step",
    "physics/ring",
    "physics/catenary",
    "physics/rigid",
    "physics/screen",
    "physics/slip",
    "physics/wall_law",
    "physics/guard",
    "physics/opening",
    "openings/table",
    "physics/momentum",
    "physics/mls"
);

/// What all of a scene's stages begin with.
pub struct Prelude {
    text: String,
    /// Words that are spelt out before naga sees them: sizes that may change, and aliases. naga takes an alias for a
    /// type of its own, and its HLSL then defines helpers twice, which DirectX refuses.
    spellings: HashMap<String, String>,
}

impl Prelude {
    pub fn new(
        model: &Model,
        instruments: &Instruments,
        layout: &Layout,
        sizes: &Sizes,
        formulas: &str,
    ) -> Self {
        let records: String = layout.shapes.iter().map(Shape::wgsl).collect();
        let constants = constants::wgsl(model, instruments, layout);
        let carriers = instruments.face_carriers.iter().map(|carrier| format!("{carrier}u"));
        let carriers = lookup("face_carrier(which: u32)", "u32", carriers.enumerate());
        let text = [
            types(layout),
            &records,
            &constants,
            &sizes.wgsl(),
            LIBRARY,
            crate::physics::terms::WGSL,
            &terms::wgsl(&model.constants),
            &carriers,
            &rheology::wgsl(model),
            &bodies::wgsl(model),
            formulas,
            &openings::wgsl(model, instruments),
        ];
        let aliases = types(layout).lines().filter_map(alias).map(|(name, kind)| (name.into(), kind.into()));
        let spellings = aliases.chain(sizes.readings()).collect();
        Self { text: spelt_out(&text.concat(), &spellings), spellings }
    }

    pub fn source(&self, layout: &Layout, stage: &Stage) -> String {
        let (mut declarations, mut splits) = (Vec::new(), Vec::new());
        let mut body = format!("const WORKGROUP = {}u;\n", stage.workgroup(layout));
        for (buffer, written) in stage.bindings() {
            body += &companions(layout, stage, buffer, written);
            let space = match written {
                true => "storage, read_write",
                false if buffer.is_uniform() => "uniform",
                false => "storage, read",
            };
            if layout.texture(buffer).is_some() {
                let (name, access) = (buffer.declaration().0, if written { "write" } else { "read" });
                declarations.push(format!("var {name}: texture_storage_2d<rgba32uint, {access}>"));
            }
            let (kind, words) = match buffer {
                _ if stage.view == View::Atomic(buffer) => ("array<atomic<u32>>", 1),
                _ if stage.view == View::Words(buffer) => ("array<u32>", 1),
                Buffer::Index if !written => ("array<vec4u>", 4),
                _ => (buffer.declaration().1, layout.stride(buffer) as u64),
            };
            for array in layout.arrays(buffer) {
                let name =
                    if stage.view == View::Words(buffer) { "records".into() } else { array.name.clone() };
                if !array.is_split() {
                    declarations.push(format!("var<{space}> {name}: {kind}"));
                    continue;
                }
                let element = kind["array<".len()..kind.len() - 1].into();
                let split = Split {
                    name,
                    element,
                    length: array.piece_bytes / (4 * words),
                    pieces: array.pieces().count(),
                };
                declarations.extend(
                    (0..split.pieces)
                        .map(|piece| format!("var<{space}> {}: {kind}", split.piece_name(piece))),
                );
                splits.push(split);
            }
        }
        body += &stage.sources.concat();
        if !splits.is_empty() {
            body = pieces::rewritten(&body, &splits);
        }
        let bindings = declarations
            .iter()
            .enumerate()
            .map(|(binding, text)| format!("@group(0) @binding({binding}) {text};\n"));
        self.text.clone() + &spelt_out(&bindings.chain([body]).collect::<String>(), &self.spellings)
    }
}

/// The functions and constants that come with a buffer.
fn companions(layout: &Layout, stage: &Stage, buffer: Buffer, written: bool) -> String {
    match (buffer, layout.table(buffer)) {
        (_, Some(table)) => table.wgsl(written),
        _ if stage.view == View::Words(buffer) => {
            format!("const RECORD_WORDS = {}u;\n", layout.stride(buffer))
        }
        (Buffer::Index, _) if !written => shaders!("index").into(),
        (Buffer::Parcel, _) => {
            let state: String = layout.shapes.iter().map(|shape| shape.parcel_access(written)).collect();
            state + &layout.stressed.parcel_access(written)
        }
        _ => String::new(),
    }
}

fn types(layout: &Layout) -> &'static str {
    match (layout.dimensions, layout.axisymmetric) {
        (2, false) => shaders!("dim2", "tensor2"),
        (2, true) => shaders!("dim2", "tensor3"),
        _ => shaders!("dim3", "tensor3"),
    }
}

fn alias(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix("alias ")?.trim_end().strip_suffix(';')?.split_once(" = ")
}

fn spelt_out(source: &str, spellings: &HashMap<String, String>) -> String {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut text = String::with_capacity(source.len());
    for line in source.split_inclusive('\n').filter(|line| alias(line).is_none()) {
        for piece in line.split_inclusive(|letter| !is_in_name(letter)) {
            let (word, rest) =
                piece.split_at(piece.find(|letter| !is_in_name(letter)).unwrap_or(piece.len()));
            text.extend([spellings.get(word).map_or(word, String::as_str), rest]);
        }
    }
    text
}
