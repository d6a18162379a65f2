//! The records that pair loops read of each neighbour.
//!
//! A record holds only the words that the scene needs, packed in fours. Each four has a plane of its
//! own, in order of slot, so that neighbouring threads read neighbouring memory.

use super::layout::Buffer;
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

pub struct Table {
    name: &'static str,
    record: &'static str,
    /// The record's scalar fields, in WGSL.
    words: Vec<String>,
    /// WGSL that fills in the fields that are not stored.
    completion: String,
    slots: usize,
}

impl Table {
    /// `None` for a buffer that is no table.
    pub fn of(buffer: Buffer, model: &Model) -> Option<Self> {
        let (constants, d) = (&model.constants, model.dimensions());
        let vector = |name: &str| (0..d).map(|a| format!("{name}[{a}]")).collect::<Vec<_>>();
        let scalar = |name: &str| vec![name.to_string()];
        let (mut slots, mut completion) = (model.fluid_count, String::new());
        let fields = match buffer {
            Buffer::Sorted => {
                slots += model.walls.len();
                vec![vector("position"), vector("velocity"), scalar("dilation"), scalar("knot")]
            }
            Buffer::Stressed => {
                let mut fields = vec![scalar("density"), scalar("knot")];
                if constants.shifts() {
                    fields.push(vector("inward"));
                }
                match constants.uniform_viscosity {
                    Some(_) => completion += "    record.viscosity = UNIFORM_VISCOSITY;\n",
                    None => fields.push(scalar("viscosity")),
                }
                if constants.isotropic {
                    fields.push(scalar("stress[0][0]"));
                    completion += "    record.stress = IDENTITY * record.stress[0][0];\n";
                } else {
                    fields.extend((0..d).map(|column| vector(&format!("stress[{column}]"))));
                }
                fields
            }
            _ => return None,
        };
        let (name, record) = buffer.declaration();
        Some(Self { name, record, words: fields.concat(), completion, slots })
    }

    fn planes(&self) -> usize {
        self.words.len().div_ceil(4)
    }

    /// A power of two, so that a slot's place takes no division.
    fn width(&self) -> usize {
        (self.planes() * self.slots).isqrt().next_power_of_two()
    }

    /// In one plane.
    fn rows(&self) -> usize {
        self.slots.div_ceil(self.width())
    }

    /// The width and height, in fours of words.
    pub fn extent(&self) -> [usize; 2] {
        [self.width(), self.planes() * self.rows()]
    }

    pub fn bytes(&self) -> u64 {
        16 * self.extent().iter().product::<usize>() as u64
    }

    /// The declaration, and either `store_<name>(slot, record)` or `load_<name>(slot)`. Compilers drop
    /// the load of a plane whose words go unused.
    pub fn wgsl(&self, medium: Medium, written: bool) -> String {
        let Self { name, record, completion, .. } = self;
        let (width, rows) = (self.width(), self.rows());
        let mut body = String::new();
        for (plane, words) in self.words.chunks(4).enumerate() {
            let element = format!("{name}[slot + {}u]", plane * rows * width);
            let texel = format!(
                "{name}, vec2u(slot & {}u, (slot >> {}u) + {}u)",
                width - 1,
                width.ilog2(),
                plane * rows
            );
            if written {
                let word = |at: usize| {
                    words.get(at).map_or("0u".into(), |word| format!("bitcast<u32>(record.{word})"))
                };
                let four = format!("vec4u({})", [0, 1, 2, 3].map(word).join(", "));
                body += &match medium {
                    Medium::Buffers => format!("    {element} = {four};\n"),
                    Medium::Textures => format!("    textureStore({texel}, {four});\n"),
                };
                continue;
            }
            let four = if medium == Medium::Buffers { element } else { format!("textureLoad({texel})") };
            body += &format!("    let plane{plane} = {four};\n");
            for (at, word) in words.iter().enumerate() {
                let kind = if word.starts_with("position") { "i32" } else { "f32" };
                body += &format!("    record.{word} = bitcast<{kind}>(plane{plane}[{at}]);\n");
            }
        }
        let declaration = match (medium, written) {
            (Medium::Buffers, true) => format!("var<storage, read_write> {name}: array<vec4u>"),
            (Medium::Buffers, false) => format!("var<storage, read> {name}: array<vec4u>"),
            (Medium::Textures, true) => format!("var {name}: texture_storage_2d<rgba32uint, write>"),
            (Medium::Textures, false) => format!("var {name}: texture_storage_2d<rgba32uint, read>"),
        };
        if written {
            return format!("{declaration};\nfn store_{name}(slot: u32, record: {record}) {{\n{body}}}\n");
        }
        format!(
            "{declaration};\nfn load_{name}(slot: u32) -> {record} {{\n    var record = {record}();\n\
             {body}{completion}    return record;\n}}\n"
        )
    }
}
