//! VTK's legacy `.vtk` files, in text or binary, of versions 1 to 5.1.

use super::{Cells, is_readable, points};
use crate::input::scan::{CUT_SHORT, Encoding, Scalar, Scanner, count, whole};
use crate::input::{Array, Cloud, Room, Wanted, quoted};

/// In the order that their arrays follow.
const CELL_LISTS: [&str; 5] = ["cells", "vertices", "lines", "polygons", "triangle_strips"];

/// What the arrays that follow belong to, and how many of those there are.
#[derive(Clone, Copy)]
enum Owner {
    DataSet,
    Points(usize),
    Cells(usize),
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    wanted: Wanted<'a>,
    room: &'a mut Room,
    owner: Owner,
    cloud: Cloud,
    /// The ends and the connectivity of each of `CELL_LISTS`.
    cell_lists: [(Vec<f64>, Vec<f64>); 5],
    cell_arrays: Vec<Array>,
}

pub fn parse(bytes: &[u8], wanted: Wanted, room: &mut Room) -> Result<Cloud, String> {
    let mut scanner = Scanner { rest: bytes, encoding: Encoding::Text };
    if !scanner.line()?.to_lowercase().contains("vtk") {
        return Err("it is not a VTK file".into());
    }
    let _title = scanner.line()?;
    match scanner.word().to_ascii_lowercase().as_slice() {
        b"ascii" => {}
        b"binary" => scanner.encoding = Encoding::Big,
        _ => return Err("its third line is neither ASCII nor BINARY".into()),
    }
    let (cloud, cell_lists, cell_arrays) = Default::default();
    let mut parser = Parser { scanner, wanted, room, owner: Owner::DataSet, cloud, cell_lists, cell_arrays };
    while let Some(words) = parser.statement()? {
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        parser.section(&words).map_err(|cause| format!("at {}, {cause}", quoted(&words.join(" "))))?;
    }
    let (mut cloud, mut cells) = (parser.cloud, Cells::default());
    if cloud.arrays.iter().any(|array| array.values.len() != array.components * cloud.points.len()) {
        return Err("its POINT_DATA does not count as many points as its POINTS".into());
    }
    if !parser.cell_arrays.is_empty() {
        parser.cell_lists.iter().try_for_each(|(ends, connectivity)| cells.append(ends, connectivity))?;
    }
    parser.cell_arrays.into_iter().try_for_each(|array| cells.spread(array, &mut cloud, room))?;
    Ok(cloud)
}

impl Parser<'_> {
    /// The words of the next line that has any.
    fn statement(&mut self) -> Result<Option<Vec<String>>, String> {
        self.scanner.rest = self.scanner.rest.trim_ascii_start();
        if self.scanner.rest.is_empty() {
            return Ok(None);
        }
        self.room.claim(1, 128)?;
        Ok(Some(self.scanner.line()?.split_whitespace().take(8).map(String::from).collect()))
    }

    /// If the next line begins with `keyword`, takes it and gives the rest.
    fn optional(&mut self, keyword: &str) -> Option<String> {
        let mut ahead = self.scanner;
        let start = ahead.rest.trim_ascii_start().get(..keyword.len())?;
        start.eq_ignore_ascii_case(keyword.as_bytes()).then(|| {
            ahead.word();
            let rest = ahead.line().unwrap_or_default();
            self.scanner = ahead;
            rest
        })
    }

    fn section(&mut self, words: &[&str]) -> Result<(), String> {
        let keyword = words.first().unwrap_or(&"").to_lowercase();
        let tuples = match self.owner {
            Owner::DataSet => 0,
            Owner::Points(count) | Owner::Cells(count) => count,
        };
        let colour = if self.scanner.encoding == Encoding::Text { "float" } else { "unsigned_char" };
        match (keyword.as_str(), words.get(1..).unwrap_or_default()) {
            ("dataset", [kind]) => match kind.to_lowercase().as_str() {
                "unstructured_grid" | "polydata" | "structured_grid" => {}
                _ => return Err("it lists no points".into()),
            },
            ("dimensions", _) => {}
            ("points", [number, kind]) => {
                self.cloud.points = points(&self.numbers(kind, count(number)?, 3)?)
            }
            ("cell_types", [number]) => self.pass_over("int", count(number)?, 1)?,
            ("point_data", [number]) => self.owner = Owner::Points(count(number)?),
            ("cell_data", [number]) => self.owner = Owner::Cells(count(number)?),
            ("scalars", [name, kind, components @ ..]) => {
                self.optional("lookup_table");
                self.array(name, kind, tuples, components.first().map_or(Ok(1), |word| count(word))?)?
            }
            ("color_scalars", [name, components]) => self.array(name, colour, tuples, count(components)?)?,
            ("lookup_table", [_, size]) => self.pass_over(colour, count(size)?, 4)?,
            ("vectors" | "normals", [name, kind]) => self.array(name, kind, tuples, 3)?,
            ("tensors", [name, kind]) => self.array(name, kind, tuples, 9)?,
            ("tensors6", [name, kind]) => self.array(name, kind, tuples, 6)?,
            ("texture_coordinates", [name, size, kind]) => self.array(name, kind, tuples, count(size)?)?,
            ("global_ids" | "pedigree_ids" | "edge_flags", [name, kind]) => {
                self.array(name, kind, tuples, 1)?
            }
            ("field", [.., arrays]) => {
                for _ in 0..count(arrays)? {
                    match &self.statement()?.ok_or(CUT_SHORT)?[..] {
                        [name, components, tuples, kind] => {
                            self.array(name, kind, count(tuples)?, count(components)?)?
                        }
                        [null] if null == "NULL_ARRAY" => {}
                        other => {
                            return Err(format!("{} does not describe an array", quoted(&other.join(" "))));
                        }
                    }
                }
            }
            (_, rest) => match (CELL_LISTS.iter().position(|list| *list == keyword), rest) {
                (Some(list), [cells, size]) => {
                    self.cell_lists[list] = self.cells(count(cells)?, count(size)?)?
                }
                _ if keyword.starts_with('#') => {}
                _ => return Err("a section was expected, so a count before it may be wrong".into()),
            },
        }
        Ok(())
    }

    /// Version 5 lists offsets and then points. Earlier ones put each cell's size before its points.
    fn cells(&mut self, cells: usize, size: usize) -> Result<(Vec<f64>, Vec<f64>), String> {
        if let Some(kind) = self.optional("offsets") {
            let mut ends = self.numbers(&kind, cells, 1)?;
            ends.drain(..cells.min(1));
            let kind = self.optional("connectivity").ok_or(CUT_SHORT)?;
            return Ok((ends, self.numbers(&kind, size, 1)?));
        }
        let (values, mut ends, mut connectivity) = (self.numbers("int", size, 1)?, Vec::new(), Vec::new());
        let mut rest = &values[..];
        while let Some(length) = rest.split_off_first() {
            connectivity.extend(rest.split_off(..whole(*length)?).ok_or("a cell runs past the list's end")?);
            ends.push(connectivity.len() as f64);
        }
        Ok((ends, connectivity))
    }

    fn array(&mut self, name: &str, kind: &str, tuples: usize, components: usize) -> Result<(), String> {
        let name = unescaped(name);
        let is_useful = (self.wanted)(&name) && is_readable(components) && Scalar::named(kind).is_ok();
        if !is_useful || matches!(self.owner, Owner::DataSet) {
            self.cloud.skipped.push(name);
            return self.pass_over(kind, tuples, components);
        }
        let array = Array { name, components, values: self.numbers(kind, tuples, components)? };
        match self.owner {
            Owner::Cells(_) => self.cell_arrays.push(array),
            _ => self.cloud.arrays.push(array),
        }
        Ok(())
    }

    fn numbers(&mut self, kind: &str, tuples: usize, components: usize) -> Result<Vec<f64>, String> {
        let count = tuples.saturating_mul(components);
        if count > self.scanner.rest.len() {
            return Err(CUT_SHORT.into());
        }
        self.room.claim(count, 8)?;
        let values = self.scanner.numbers(Scalar::named(kind)?, count)?;
        self.metadata(components).map(|()| values)
    }

    fn pass_over(&mut self, kind: &str, tuples: usize, components: usize) -> Result<(), String> {
        let (count, is_text) = (tuples.saturating_mul(components), self.scanner.encoding == Encoding::Text);
        match kind.to_lowercase().as_str() {
            "bit" => {
                self.scanner.skip(Scalar::Unsigned(1), if is_text { count } else { count.div_ceil(8) })?
            }
            "string" | "utf8_string" if !is_text => (0..count).try_for_each(|_| self.binary_string())?,
            "string" | "utf8_string" | "variant" => {
                (0..count).try_for_each(|_| self.scanner.line().map(drop))?
            }
            _ => self.scanner.skip(Scalar::named(kind)?, count)?,
        }
        self.metadata(components)
    }

    /// The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
    fn binary_string(&mut self) -> Result<(), String> {
        let first = self.scanner.take(1)?[0];
        let more = self.scanner.take((8 >> (first >> 6)) - 1)?;
        let length =
            more.iter().fold(usize::from(first & 63), |length, byte| length << 8 | usize::from(*byte));
        self.scanner.take(length).map(drop)
    }

    /// Passes over the block that may follow an array. A blank line ends it, unless it is a name.
    fn metadata(&mut self, components: usize) -> Result<(), String> {
        if self.optional("metadata").is_some() {
            while let Some(line) = self.scanner.line().ok().filter(|line| !line.is_empty()) {
                if line.eq_ignore_ascii_case("component_names") {
                    (0..components).try_for_each(|_| self.scanner.line().map(drop))?;
                }
            }
        }
        Ok(())
    }
}

/// Undoes the `%20` that stands for a space in a name, and its like.
fn unescaped(name: &str) -> String {
    let mut parts = name.split('%');
    let mut bytes = parts.next().unwrap_or("").as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}
