//! The records that pair loops read of each neighbour.
//!
//! A record holds only the words that the scene needs, packed in fours. Each four has a plane of its
//! own, in order of slot, so that neighbouring threads read neighbouring memory.

use crate::solver::model::Model;

/// What holds the planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Medium {
    /// What hardware reads best.
    Buffers,
    /// Free of the limit on a buffer's size, and faster on a software adapter.
    Textures,
}

/// In order of preference.
pub const MEDIA: [Medium; 2] = [Medium::Buffers, Medium::Textures];

/// One kind of record in a table.
struct Part {
    name: &'static str,
    record: &'static str,
    /// The record's scalar fields, in WGSL.
    words: Vec<String>,
    /// WGSL that fills in the fields that are not stored.
    completion: String,
    slots: usize,
    /// Its slots lie among those of the part before it, which has the same number of words.
    is_overlaid: bool,
}

/// It takes the name of its first part.
pub struct Table(Vec<Part>);

fn scalar(name: &str) -> Vec<String> {
    vec![name.into()]
}

fn vector(name: &str, model: &Model) -> Vec<String> {
    (0..model.dimensions()).map(|a| format!("{name}[{a}]")).collect()
}

impl Table {
    /// What the sort leaves for both sweeps.
    pub fn sorted(model: &Model, room: usize) -> Self {
        let part = |name: &'static str, record: &'static str, fields: &[Vec<String>], slots| Part {
            name,
            record,
            words: fields.concat(),
            completion: String::new(),
            slots,
            is_overlaid: false,
        };
        let moving = |name, record, [first, second]: [&str; 2]| {
            let fields =
                [vector("position", model), vector("velocity", model), scalar(first), scalar(second)];
            part(name, record, &fields, room + model.walls.len())
        };
        let wall = Part {
            is_overlaid: true,
            ..moving("sorted_wall", "SortedWall", ["guard_radius", "body_and_grip"])
        };
        let mut face =
            part("wall_face", "WallFace", &[vector("normal", model), scalar("depth")], model.walls.len());
        if model.walls.iter().all(|wall| wall.share == 1.0) {
            face.completion += "    record.share = 1.0;\n";
        } else {
            face.words.push("share".into());
        }
        face.words.extend(model.walls.iter().any(|wall| wall.bend != 0.0).then(|| "bend".into()));
        face.words.extend(model.constants.thin_walls.then(|| "thickness".into()));
        let mut extras = part("extras", "Extras", &[], room);
        if model.constants.axisymmetric {
            extras.words.push("area".into());
        } else {
            extras.completion += "    record.area = 1.0;\n";
        }
        extras.words.extend(vector("outward", model).into_iter().filter(|_| model.constants.is_capillary()));
        extras.words.extend(
            vector("joint_outward", model).into_iter().filter(|_| model.constants.has_joint_surface()),
        );
        extras.words.extend(model.constants.mixed.then(|| "fluid".into()));
        Self(vec![moving("sorted", "Sorted", ["dilation", "knot"]), wall, face, extras])
    }

    /// What the first sweep leaves for the second.
    pub fn stressed(model: &Model, room: usize) -> Self {
        let (constants, mut completion) = (&model.constants, String::new());
        let mut fields = vec![scalar("excess"), scalar("knot")];
        if constants.shifts() && !constants.sealed {
            fields.push(vector("inward", model));
        }
        match constants.uniform_viscosity.filter(|_| !constants.mixed) {
            Some(_) => completion += "    record.viscosity = UNIFORM_VISCOSITY;\n",
            None => fields.push(scalar("viscosity")),
        }
        if constants.isotropic {
            fields.push(scalar("stress[0][0]"));
            completion += "    record.stress = IDENTITY * record.stress[0][0];\n";
        } else {
            fields.extend((0..model.dimensions()).map(|column| vector(&format!("stress[{column}]"), model)));
        }
        if constants.density_diffusion > 0.0 {
            fields.push(vector("slope", model));
        }
        if constants.axisymmetric {
            fields.extend(["hoop", "radius", "area"].map(scalar));
        }
        fields.extend(constants.mixed.then(|| scalar("fluid")));
        let (words, slots) = (fields.concat(), room);
        Self(vec![Part {
            name: "stressed",
            record: "Stressed",
            words,
            completion,
            slots,
            is_overlaid: false,
        }])
    }

    fn separate_parts(&self) -> impl Iterator<Item = &Part> {
        self.0.iter().filter(|part| !part.is_overlaid)
    }

    /// A power of two, so that a slot's place takes no division.
    fn width(&self) -> usize {
        self.separate_parts()
            .map(|part| part.planes() * part.slots)
            .sum::<usize>()
            .isqrt()
            .next_power_of_two()
    }

    /// The width and height, in fours of words.
    pub fn extent(&self) -> [usize; 2] {
        let width = self.width();
        [width, self.separate_parts().map(|part| part.planes() * part.slots.div_ceil(width)).sum()]
    }

    pub fn bytes(&self) -> u64 {
        16 * self.extent().iter().product::<usize>() as u64
    }

    /// Of its first part.
    pub fn planes(&self) -> usize {
        self.0[0].planes()
    }

    /// Either `store_<name>_plane(slot, plane, words)` or `load_<name>_plane(slot, plane)`, for its first part.
    pub fn plane_access(&self, medium: Medium, written: bool) -> String {
        let (name, width) = (self.0[0].name, self.width());
        let row = format!("plane * {}u", self.0[0].slots.div_ceil(width));
        let texel = format!("{name}, vec2u(slot & {}u, (slot >> {}u) + {row})", width - 1, width.ilog2());
        let entry = format!("{name}[slot + {row} * {width}u]");
        let body = match (medium, written) {
            (Medium::Buffers, true) => format!("{entry} = words"),
            (Medium::Buffers, false) => format!("return {entry}"),
            (Medium::Textures, true) => format!("textureStore({texel}, words)"),
            (Medium::Textures, false) => format!("return textureLoad({texel})"),
        };
        let (verb, rest) = if written { ("store", ", words: vec4u)") } else { ("load", ") -> vec4u") };
        format!("fn {verb}_{name}_plane(slot: u32, plane: u32{rest} {{\n    {body};\n}}\n")
    }

    /// The declaration, and for each part either `store_<name>(slot, record)` or `load_<name>(slot)`.
    pub fn wgsl(&self, medium: Medium, written: bool) -> String {
        let (name, width) = (self.0[0].name, self.width());
        let mut text = match (medium, written) {
            (Medium::Buffers, true) => format!("var<storage, read_write> {name}: array<vec4u>;\n"),
            (Medium::Buffers, false) => format!("var<storage, read> {name}: array<vec4u>;\n"),
            (Medium::Textures, true) => format!("var {name}: texture_storage_2d<rgba32uint, write>;\n"),
            (Medium::Textures, false) => format!("var {name}: texture_storage_2d<rgba32uint, read>;\n"),
        };
        let mut first_row = 0;
        for part in &self.0 {
            let rows = part.slots.div_ceil(width);
            first_row -= if part.is_overlaid { part.planes() * rows } else { 0 };
            let place = |plane: usize| match (medium, first_row + plane * rows) {
                (Medium::Buffers, row) => format!("{name}[slot + {}u]", row * width),
                (Medium::Textures, row) => {
                    format!("{name}, vec2u(slot & {}u, (slot >> {}u) + {row}u)", width - 1, width.ilog2())
                }
            };
            text += &if written { part.store(medium, place) } else { part.load(medium, place) };
            first_row += part.planes() * rows;
        }
        text
    }
}

impl Part {
    fn planes(&self) -> usize {
        self.words.len().div_ceil(4)
    }

    fn store(&self, medium: Medium, place: impl Fn(usize) -> String) -> String {
        let mut body = String::new();
        for (plane, words) in self.words.chunks(4).enumerate() {
            let word =
                |at: usize| words.get(at).map_or("0u".into(), |word| format!("bitcast<u32>(record.{word})"));
            let four = format!("vec4u({})", [0, 1, 2, 3].map(word).join(", "));
            body += &match medium {
                Medium::Buffers => format!("    {} = {four};\n", place(plane)),
                Medium::Textures => format!("    textureStore({}, {four});\n", place(plane)),
            };
        }
        format!("fn store_{}(slot: u32, record: {}) {{\n{body}}}\n", self.name, self.record)
    }

    /// Compilers drop the load of a plane whose words go unused.
    fn load(&self, medium: Medium, place: impl Fn(usize) -> String) -> String {
        let Self { name, record, completion, .. } = self;
        let mut body = format!("    var record = {record}();\n");
        for (plane, words) in self.words.chunks(4).enumerate() {
            body += &match medium {
                Medium::Buffers => format!("    let plane{plane} = {};\n", place(plane)),
                Medium::Textures => format!("    let plane{plane} = textureLoad({});\n", place(plane)),
            };
            for (at, word) in words.iter().enumerate() {
                let kind = match word.split('[').next() {
                    Some("position") => "i32",
                    Some("body_and_grip") => "u32",
                    _ => "f32",
                };
                body += &format!("    record.{word} = bitcast<{kind}>(plane{plane}[{at}]);\n");
            }
        }
        format!("fn load_{name}(slot: u32) -> {record} {{\n{body}{completion}    return record;\n}}\n")
    }
}
