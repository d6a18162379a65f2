//! VTK's XML files: `.vtu`, `.vtp`, `.vts`, and the lists `.pvtu`, `.pvtp`, `.vtm` and `.pvd`.

use super::packed::{Compressor, Packing, Source};
use super::{Cells, Contents, is_readable, join, points};
use crate::input::scan::{CUT_SHORT, Encoding, Scalar, Scanner, count, whole};
use crate::input::{Array, Cloud, Room, Wanted, quoted};
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;

/// The lists of cells, in the order that their arrays follow, each with the attribute that counts it.
const CELL_LISTS: [(&str, &str); 5] = [
    ("Cells", "NumberOfCells"),
    ("Verts", "NumberOfVerts"),
    ("Lines", "NumberOfLines"),
    ("Polys", "NumberOfPolys"),
    ("Strips", "NumberOfStrips"),
];

#[derive(Default)]
struct Element<'a> {
    tag: String,
    attributes: Vec<(String, String)>,
    text: Cow<'a, [u8]>,
}

impl Element<'_> {
    fn new(start: &BytesStart, room: &mut Room) -> Result<Self, String> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut attributes = Vec::new();
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| "its XML has a damaged attribute")?;
            let raw = text(&attribute.value);
            let value = quick_xml::escape::unescape(&raw).map_or(raw.clone(), Cow::into_owned);
            room.claim(1, 128)?;
            attributes.push((text(attribute.key.as_ref()), value));
        }
        room.claim(1, 128)?;
        Ok(Self { tag: text(start.name().as_ref()), attributes, text: Cow::default() })
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    fn count(&self, name: &str, default: usize) -> Result<usize, String> {
        self.get(name).map_or(Ok(default), count)
    }
}

#[derive(Default)]
struct Piece<'a> {
    element: Element<'a>,
    /// Each with the tag of the element that holds it.
    arrays: Vec<(String, Element<'a>)>,
}

#[derive(Default)]
struct Document<'a> {
    root: Element<'a>,
    pieces: Vec<Piece<'a>>,
    /// The names of arrays that belong to no point.
    fields: Vec<String>,
    /// The elements that name other files.
    members: Vec<Element<'a>>,
    /// What follows the XML, and whether it is base64.
    appended: (&'a [u8], bool),
}

pub fn parse(bytes: &[u8], wanted: Wanted, room: &mut Room) -> Result<Contents, String> {
    let document = Document::outline(bytes, room)?;
    let kind = document.root.get("type").unwrap_or("");
    if kind.ends_with("ImageData") || kind.ends_with("RectilinearGrid") || kind == "Table" {
        return Err(format!("it holds {}, which lists no points", quoted(kind)));
    }
    let mut contents = Contents::default();
    for member in &document.members {
        let file = member.get("Source").or(member.get("file")).unwrap_or("");
        if member.get("timestep") != document.members[0].get("timestep") {
            return Err(format!("it lists several times, so name the file of one, such as {}", quoted(file)));
        }
        contents.members.push(file.into());
    }
    for piece in &document.pieces {
        join(&mut contents.cloud, document.piece(piece, wanted, room)?)?;
    }
    contents.cloud.skipped.extend(document.fields);
    Ok(contents)
}

impl<'a> Document<'a> {
    /// Stops at appended data, which need not be XML.
    fn outline(bytes: &'a [u8], room: &mut Room) -> Result<Self, String> {
        let (mut reader, mut document) = (quick_xml::Reader::from_reader(bytes), Self::default());
        reader.config_mut().expand_empty_elements = true;
        let (mut open, mut arrays) = (Vec::<Element>::new(), Vec::new());
        loop {
            let event = reader.read_event();
            let at = reader.buffer_position() as usize;
            match event.map_err(|_| format!("its XML is damaged or cut short near byte {at}"))? {
                Event::Start(start) if start.name().as_ref() == b"AppendedData" => {
                    let data = bytes.get(at..).and_then(|rest| rest.trim_ascii_start().strip_prefix(b"_"));
                    let is_raw = Element::new(&start, room)?.get("encoding") == Some("raw");
                    document.appended = (data.unwrap_or_default(), !is_raw);
                    document.root = open.into_iter().next().unwrap_or_default();
                    return Ok(document);
                }
                Event::Start(start) => open.push(Element::new(&start, room)?),
                Event::Text(text) if !text.trim_ascii().is_empty() => match open.last_mut() {
                    Some(element) if element.text.is_empty() => element.text = text.into_inner(),
                    Some(element) => element.text.to_mut().extend(b" ".iter().chain(text.iter())),
                    None => {}
                },
                Event::End(_) => {
                    let element = open.pop().unwrap_or_default();
                    let Some(parent) = open.last() else {
                        return match element.tag == "VTKFile" {
                            true => Ok(Self { root: element, ..document }),
                            false => Err("it is XML, but not VTK's".into()),
                        };
                    };
                    let names_file =
                        element.get("Source").or(element.get("file")).is_some_and(|name| !name.is_empty());
                    match element.tag.as_str() {
                        "Piece" | "DataSet" if names_file => document.members.push(element),
                        "Piece" => {
                            document.pieces.push(Piece { element, arrays: std::mem::take(&mut arrays) })
                        }
                        "DataArray" | "Array" if parent.tag == "FieldData" => {
                            document.fields.extend(element.get("Name").map(String::from))
                        }
                        "DataArray" | "Array" => {
                            room.claim(parent.tag.len(), 1)?;
                            arrays.push((parent.tag.clone(), element))
                        }
                        _ => {}
                    }
                }
                Event::Eof => return Err(CUT_SHORT.into()),
                _ => {}
            }
        }
    }

    fn packing(&self) -> Result<Packing, String> {
        Ok(Packing {
            order: if self.root.get("byte_order") == Some("BigEndian") {
                Encoding::Big
            } else {
                Encoding::Little
            },
            header: Scalar::named(self.root.get("header_type").unwrap_or("UInt32"))?,
            compressor: match self.root.get("compressor").unwrap_or("") {
                "" => None,
                "vtkZLibDataCompressor" => Some(Compressor::Zlib),
                "vtkLZ4DataCompressor" => Some(Compressor::Lz4),
                "vtkLZMADataCompressor" => Some(Compressor::Lzma),
                other => return Err(format!("its compressor, {}, is unknown", quoted(other))),
            },
        })
    }

    fn values(&self, array: &Element, count: usize, room: &mut Room) -> Result<Vec<f64>, String> {
        room.claim(count, 8)?;
        let mut read = || {
            let scalar = Scalar::named(array.get("type").unwrap_or(""))?;
            match array.get("format").unwrap_or("ascii") {
                "appended" => {
                    let (data, is_base64) = self.appended;
                    let data = data.get(array.count("offset", 0)?..).ok_or(CUT_SHORT)?;
                    self.packing()?.unpack(Source::new(data, is_base64), scalar, count, room)
                }
                "binary" => {
                    let mut letters = array.text.to_vec();
                    letters.retain(|letter| !letter.is_ascii_whitespace());
                    self.packing()?.unpack(Source::new(&letters, true), scalar, count, room)
                }
                _ => {
                    let mut scanner = Scanner { rest: &array.text, encoding: Encoding::Text };
                    let values = scanner.numbers(scalar, count)?;
                    if scanner.word().is_empty() {
                        Ok(values)
                    } else {
                        Err(format!("it has over {count} values"))
                    }
                }
            }
        };
        read().map_err(|cause| {
            format!("in the array {}, {cause}", quoted(array.get("Name").unwrap_or("Points")))
        })
    }

    fn piece(&self, piece: &Piece, wanted: Wanted, room: &mut Room) -> Result<Cloud, String> {
        let (mut cloud, count) = (Cloud::default(), piece.point_count()?);
        if count == 0 {
            return Ok(cloud);
        }
        let array = piece.within("Points").next().ok_or("a piece has no points")?;
        if array.count("NumberOfComponents", 3)? != 3 {
            return Err("its points do not have three components".into());
        }
        cloud.points = points(&self.values(array, count.saturating_mul(3), room)?);
        let mut cells = None;
        for holder in ["PointData", "CellData"] {
            for array in piece.within(holder) {
                let name = array.get("Name").unwrap_or("").to_string();
                let components = array.count("NumberOfComponents", 1)?;
                let is_numeric = Scalar::named(array.get("type").unwrap_or("")).is_ok();
                if !wanted(&name) || !is_readable(components) || !is_numeric {
                    cloud.skipped.push(name);
                } else if holder == "PointData" {
                    let values = self.values(array, count * components, room)?;
                    cloud.arrays.push(Array { name, components, values });
                } else {
                    let cells = match &mut cells {
                        Some(cells) => cells,
                        none => none.insert(self.cells(piece, room)?),
                    };
                    let values = self.values(array, cells.ends.len() * components, room)?;
                    cells.spread(Array { name, components, values }, &mut cloud, room)?;
                }
            }
        }
        Ok(cloud)
    }

    fn cells(&self, piece: &Piece, room: &mut Room) -> Result<Cells, String> {
        let mut cells = Cells::default();
        for (holder, counter) in CELL_LISTS {
            let named = |name| piece.within(holder).find(|array| array.get("Name") == Some(name));
            if let (count @ 1.., Some(ends), Some(connectivity)) =
                (piece.element.count(counter, 0)?, named("offsets"), named("connectivity"))
            {
                let ends = self.values(ends, count, room)?;
                cells.append(&ends, &self.values(connectivity, whole(ends[count - 1])?, room)?)?;
            }
        }
        Ok(cells)
    }
}

impl<'a> Piece<'a> {
    fn within(&self, holder: &str) -> impl Iterator<Item = &Element<'a>> {
        self.arrays.iter().filter(move |(tag, _)| tag == holder).map(|(_, array)| array)
    }

    fn point_count(&self) -> Result<usize, String> {
        let Some(extent) = self.element.get("Extent") else {
            return self.element.count("NumberOfPoints", 0);
        };
        let ends =
            Scanner { rest: extent.as_bytes(), encoding: Encoding::Text }.numbers(Scalar::Signed(4), 6)?;
        whole(ends.chunks(2).map(|range| range[1] - range[0] + 1.0).product())
    }
}
