//! PLY, in text or binary of either byte order: a mesh, or points with their properties.

use super::scan::{Encoding, Scalar, Scanner, count, whole};
use super::{Array, Cloud, Room, Wanted, decode, quoted};

struct Property {
    name: String,
    scalar: Scalar,
    /// The type of its length, if it is a list.
    length: Option<Scalar>,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

#[derive(Default)]
pub struct Ply {
    pub vertices: Cloud,
    /// Each face's corners, counted from zero.
    pub faces: Vec<Vec<usize>>,
}

pub fn parse(bytes: &[u8], wanted: Wanted, room: &mut Room) -> Result<Ply, String> {
    let text;
    let mut scanner = Scanner { rest: bytes, encoding: Encoding::Text };
    // An editor may have saved a text file in another encoding.
    if !bytes.starts_with(b"ply\n") && !bytes.starts_with(b"ply\r\n") {
        text = decode(bytes);
        scanner.rest = text.trim_start().as_bytes();
    }
    let mut ply = Ply::default();
    for element in header(&mut scanner)?.iter().filter(|element| !element.properties.is_empty()) {
        let is_vertex = element.name == "vertex";
        if is_vertex && !ply.vertices.arrays.is_empty() {
            return Err("it has two lists of vertices".into());
        }
        let mut slots = Vec::new();
        for Property { name, length, .. } in &element.properties {
            let is_kept = is_vertex && length.is_none() && wanted(name);
            slots.push(is_kept.then_some(ply.vertices.arrays.len()));
            if is_kept {
                ply.vertices.arrays.push(Array { name: name.clone(), components: 1, values: Vec::new() });
            } else if is_vertex {
                ply.vertices.skipped.push(name.clone());
            }
        }
        for _ in 0..element.count {
            for (property, slot) in element.properties.iter().zip(&slots) {
                let length = property.length.map_or(Ok(1), |scalar| whole(scanner.number(scalar)?))?;
                if let Some(slot) = slot {
                    room.claim(1, 8)?;
                    ply.vertices.arrays[*slot].values.push(scanner.number(property.scalar)?);
                } else if property.length.is_some() && property.name.starts_with("vertex_ind") {
                    // Each index of a strip makes a face.
                    let faces = if element.name == "tristrips" { length } else { 1 };
                    room.claim(length + 8 * faces, 8)?;
                    let corners = scanner.numbers(property.scalar, length)?;
                    ply.add_faces(&element.name, &corners)?;
                } else {
                    scanner.skip(property.scalar, length)?;
                }
            }
        }
    }
    Ok(ply)
}

impl Ply {
    fn add_faces(&mut self, element: &str, corners: &[f64]) -> Result<(), String> {
        let indices = |corners: &[f64]| corners.iter().copied().map(whole).collect::<Result<Vec<_>, _>>();
        if element == "face" {
            self.faces.push(indices(corners)?);
        } else if element == "tristrips" {
            for strip in corners.split(|index| *index < 0.0) {
                for (place, three) in indices(strip)?.windows(3).enumerate() {
                    self.faces.push(vec![three[place % 2], three[1 - place % 2], three[2]]);
                }
            }
        }
        Ok(())
    }
}

fn header(scanner: &mut Scanner) -> Result<Vec<Element>, String> {
    if !scanner.line()?.eq_ignore_ascii_case("ply") {
        return Err("it does not begin with `ply`".into());
    }
    let mut elements: Vec<Element> = Vec::new();
    loop {
        let line = scanner.line()?.to_lowercase();
        let (name, scalar, length) = match line.split_whitespace().take(6).collect::<Vec<_>>()[..] {
            ["end_header"] => return Ok(elements),
            ["property", "list", length, scalar, name] => (name, scalar, Some(Scalar::named(length)?)),
            ["property", scalar, name] => (name, scalar, None),
            ["element", name, number] => {
                elements.push(Element { name: name.into(), count: count(number)?, properties: Vec::new() });
                continue;
            }
            ["format", format, ..] => {
                scanner.encoding = match format {
                    "ascii" => Encoding::Text,
                    "binary_little_endian" => Encoding::Little,
                    "binary_big_endian" => Encoding::Big,
                    _ => return Err(format!("its format, {}, is unknown", quoted(format))),
                };
                continue;
            }
            ["property" | "element", ..] => return Err(format!("its header has the line {}", quoted(&line))),
            // Some programs write comments without the keyword.
            _ => continue,
        };
        let element = elements.last_mut().ok_or("its header has a property before any element")?;
        element.properties.push(Property { name: name.into(), scalar: Scalar::named(scalar)?, length });
    }
}
