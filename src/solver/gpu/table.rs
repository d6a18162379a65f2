//! The records that pair loops read of each neighbour.
//!
//! A record holds only the words that the scene needs, packed in fours. Each four has a plane of its
//! own, in order of slot, so that neighbouring threads read neighbouring memory.

use super::form::{Form, Medium};
use super::pieces::Array;
use super::syntax::{type_of, word_access};
use crate::physics::terms::record::{Member, Rank};
use crate::physics::terms::{MOVING_OPTIONAL, STRESSED_OPTIONAL, STRESSED_PACKED};
use crate::solver::model::Model;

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
pub struct Table {
    parts: Vec<Part>,
    form: Form,
}

fn scalar(name: &str) -> Vec<String> {
    vec![name.into()]
}

fn vector(name: &str, model: &Model) -> Vec<String> {
    (0..model.dimensions()).map(|a| format!("{name}[{a}]")).collect()
}

/// The words of a member of `Moving` or `Stressed`, if the scene reads it.
fn member_words(member: &Member, model: &Model) -> Vec<String> {
    let name = member.name;
    match member.rank {
        _ if !(member.is_read)(&model.constants) => Vec::new(),
        Rank::Scalar => scalar(name),
        Rank::Vector => vector(name, model),
        Rank::Tensor => {
            (0..model.dimensions()).flat_map(|column| vector(&format!("{name}[{column}]"), model)).collect()
        }
    }
}

impl Table {
    /// What the sort leaves for both sweeps.
    pub fn sorted(model: &Model, form: Form, room: usize, walls: usize) -> Self {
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
            part(name, record, &fields, room + walls)
        };
        let wall = Part {
            is_overlaid: true,
            ..moving("sorted_wall", "SortedWall", ["guard_radius", "body_and_no_slip"])
        };
        let mut face = part("wall_face", "WallFace", &[vector("normal", model), scalar("depth")], walls);
        if model.walls.iter().all(|wall| wall.share == 1.0) {
            face.completion += "    record.share = 1.0;\n";
        } else {
            face.words.push("share".into());
        }
        face.words.extend(model.walls.iter().any(|wall| wall.curvature != 0.0).then(|| "curvature".into()));
        if model.constants.facts.thin_walls {
            face.words.extend([scalar("thickness"), vector("screen", model)].concat());
        }
        let mut extras = part("extras", "Moving", &[], room);
        if model.constants.facts.axisymmetric {
            extras.words.push("area".into());
        } else {
            extras.completion += "    record.area = 1.0;\n";
        }
        extras.words.extend(MOVING_OPTIONAL.iter().flat_map(|member| member_words(member, model)));
        extras.words.extend(model.constants.facts.mixed.then(|| "fluid".into()));
        Self { parts: vec![moving("sorted", "Sorted", ["dilation", "knot"]), wall, face, extras], form }
    }

    /// What the first sweep leaves for the second.
    pub fn stressed(model: &Model, form: Form, room: usize) -> Self {
        let (constants, mut completion) = (&model.constants, String::new());
        let mut fields = Vec::new();
        for member in STRESSED_PACKED.iter().chain(STRESSED_OPTIONAL) {
            // A GPU would rather work a value out than read it.
            match member.name {
                "half_sound_speed" => {}
                "viscosity" if constants.options.uniform_viscosity.is_some() => {
                    completion += "    record.viscosity = UNIFORM_VISCOSITY;\n"
                }
                "stress" if constants.options.isotropic => {
                    fields.push(scalar("stress[0][0]"));
                    completion += "    record.stress = IDENTITY * record.stress[0][0];\n";
                }
                _ => fields.push(member_words(member, model)),
            }
        }
        if constants.facts.axisymmetric {
            fields.extend(["radius", "area"].map(scalar));
        }
        fields.extend(constants.facts.mixed.then(|| scalar("fluid")));
        let (words, slots) = (fields.concat(), room);
        let part =
            Part { name: "stressed", record: "Stressed", words, completion, slots, is_overlaid: false };
        Self { parts: vec![part], form }
    }

    fn name(&self) -> &'static str {
        self.parts[0].name
    }

    fn separate_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| !part.is_overlaid)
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

    /// Whether it is too large for one buffer, so that each plane is an array of its own.
    fn is_split(&self) -> bool {
        self.form.medium == Medium::Buffers && self.bytes() > self.form.largest_binding
    }

    pub fn arrays(&self) -> Vec<Array> {
        if self.form.medium == Medium::Textures {
            return Vec::new();
        } else if !self.is_split() {
            return vec![Array { name: self.name().into(), bytes: self.bytes(), piece_bytes: self.bytes() }];
        }
        let planes =
            self.separate_parts().flat_map(|part| (0..part.planes()).map(move |plane| (part, plane)));
        let array = |(part, plane): (&Part, usize)| Array {
            name: format!("{}{plane}", part.name),
            bytes: 16 * part.slots.max(1) as u64,
            piece_bytes: self.form.largest_binding / 16 * 16,
        };
        planes.map(array).collect()
    }

    /// The names and values that its WGSL needs: the bits of its width, and for each part, the first entry and the
    /// entries from one plane to the next.
    pub fn sizes(&self) -> Vec<(String, usize)> {
        let (width, mut start) = (self.width(), 0);
        let mut sizes = vec![(format!("{}_BITS", self.name().to_uppercase()), width.ilog2() as usize)];
        for part in self.separate_parts() {
            let (name, pitch) = (part.name.to_uppercase(), part.slots.next_multiple_of(width));
            sizes.extend([(format!("{name}_START"), start), (format!("{name}_PITCH"), pitch)]);
            start += part.planes() * pitch;
        }
        sizes
    }

    /// For each part, either `store_<name>(slot, record)` or `load_<name>(slot)`.
    pub fn wgsl(&self, written: bool) -> String {
        let (name, medium, mut text) = (self.name(), self.form.medium, String::new());
        let (bits, mut owner) = (format!("{}_BITS", name.to_uppercase()), name);
        for part in &self.parts {
            owner = if part.is_overlaid { owner } else { part.name };
            let start = |plane: usize| format!("({0}_START + {plane}u * {0}_PITCH)", owner.to_uppercase());
            let place = |plane: usize| match medium {
                Medium::Buffers if self.is_split() => format!("{owner}{plane}[slot]"),
                Medium::Buffers => format!("{name}[slot + {}]", start(plane)),
                Medium::Textures => format!(
                    "{name}, vec2u(slot & ((1u << {bits}) - 1u), (slot >> {bits}) + ({} >> {bits}))",
                    start(plane)
                ),
            };
            text += &if written { part.store(medium, place) } else { part.load(medium, place) };
        }
        text
    }

    /// The words of a record of its first part.
    pub fn words(&self) -> usize {
        self.parts[0].words.len()
    }

    /// `put_<name>` or `take_<name>`, for such a record in the parcel.
    pub fn parcel_access(&self, puts: bool) -> String {
        word_access(self.parts[0].record, &self.parts[0].words, puts)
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
                let kind = type_of(word);
                body += &format!("    record.{word} = bitcast<{kind}>(plane{plane}[{at}]);\n");
            }
        }
        format!("fn load_{name}(slot: u32) -> {record} {{\n{body}{completion}    return record;\n}}\n")
    }
}
