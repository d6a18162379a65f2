//! Columns of numbers under a row of names, as spreadsheets and other programs write them.

use super::names::{Component, Quantity, is_unit, meaning};
use crate::input::scan::real;
use crate::input::{Array, Cloud, Room, Wanted, quoted};

/// How many lines may come before the numbers, and how many a quoted cell may span.
const PREAMBLE: usize = 1000;
const CELL_LINES: usize = 20;
const COLUMNS: usize = 10_000;
/// A row that begins with one of these is no particle.
const SUMMARIES: [&str; 5] = ["Total", "Totals", "Sum", "Mean", "Average"];
const BOTH_MARKS: &str = "is ambiguous, since the file's numbers hold both points and commas; save it without thousands separators";

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '"' | '\'' | '\0')
}

/// A line's cells, without their quotes. With spaces between them, brackets hold a cell together too.
fn cells(line: &str, delimiter: u8) -> Vec<&str> {
    let (mut found, mut start, mut closer, mut is_fresh) = (Vec::new(), 0, None, true);
    for (at, byte) in line.bytes().enumerate() {
        if closer.is_some() {
            // A doubled quote opens the cell again.
            (is_fresh, closer) = (byte == b'"', closer.filter(|closer| *closer != byte));
        } else if byte == delimiter || delimiter == b' ' && byte == b'\t' {
            found.push(&line[start..at]);
            (start, is_fresh) = (at + 1, true);
            if found.len() > COLUMNS {
                break;
            }
        } else {
            closer = match byte {
                b'"' if is_fresh => Some(b'"'),
                b'[' if delimiter == b' ' => Some(b']'),
                b'(' if delimiter == b' ' => Some(b')'),
                _ => None,
            };
            is_fresh &= matches!(byte, b' ' | b'=');
        }
    }
    found.push(&line[start..]);
    found.retain(|cell| delimiter != b' ' || !cell.is_empty());
    found.iter_mut().for_each(|cell| *cell = cell.trim_start_matches("=\"").trim_matches(is_padding));
    found
}

/// The lines with their numbers, joined where a quoted cell runs on.
fn rows(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    let (mut rest, mut number) = (text, 1);
    std::iter::from_fn(move || {
        let (mut lines, mut quotes) = (rest.split_inclusive('\n'), 0);
        let first = lines.next()?;
        let (mut length, mut spanned) = (0, 0);
        let opens_cell = |line: &str| {
            line.rsplit_once('"')
                .is_some_and(|(before, _)| before.is_empty() || before.ends_with([',', ';', '\t', '"']))
        };
        let closes = [first]
            .into_iter()
            .chain(lines.take(if opens_cell(first) { CELL_LINES } else { 0 }))
            .any(|line| {
                (length, spanned, quotes) =
                    (length + line.len(), spanned + 1, quotes + line.matches('"').count());
                quotes % 2 == 0
            });
        let (length, spanned) = if closes { (length, spanned) } else { (first.len(), 1) };
        let row = (rest[..length].trim_end_matches('\n'), number);
        (rest, number) = (&rest[length..], number + spanned);
        Some(row)
    })
}

/// What tells one kind of table's rows of names and of units from its other text.
pub struct Vocabulary {
    pub is_header: fn(&[String]) -> bool,
    pub is_unit: fn(&str) -> bool,
    /// An example of a header.
    pub example: &'static str,
}

/// Its header names two axes of the position.
pub const PARTICLES: Vocabulary = Vocabulary {
    is_header: |names| {
        let meanings = names.iter().filter_map(|name| meaning(name));
        meanings
            .filter(|found| found.quantity == Quantity::Position && found.component != Component::All)
            .count()
            >= 2
    },
    is_unit,
    example: "x,y,z",
};

struct Header {
    delimiter: u8,
    names: Vec<String>,
    line: usize,
}

impl Header {
    fn find(text: &str, line: usize, vocabulary: &Vocabulary) -> Option<Self> {
        let text = text.trim_start_matches(['#', '%', '/', '!', ' ']);
        // LAMMPS and Tecplot put words before the names.
        let variables =
            text.split_once('=').filter(|(before, _)| before.trim().eq_ignore_ascii_case("variables"));
        let text = text.strip_prefix("ITEM: ATOMS").or(variables.map(|(_, names)| names)).unwrap_or(text);
        b",;\t| ".iter().find_map(|&delimiter| {
            let mut names: Vec<String> = Vec::new();
            for cell in cells(text, delimiter) {
                match names.last_mut() {
                    Some(name) if delimiter == b' ' && cell.starts_with(['[', '(']) => {
                        *name += &format!(" {cell}")
                    }
                    _ => names.push(cell.into()),
                }
            }
            (vocabulary.is_header)(&names).then_some(Self { delimiter, names, line })
        })
    }

    /// Takes a row of units into the names, if that is what the row is.
    fn take_units(&mut self, row: &[&str], is_unit: fn(&str) -> bool) -> bool {
        let units: Vec<_> = row.iter().map(|cell| cell.trim_matches(['[', ']', '(', ')', ' '])).collect();
        let is_units = units.iter().any(|unit| is_unit(unit) || *unit == "-")
            && !units.iter().any(|unit| real(unit).is_ok());
        for (name, unit) in self.names.iter_mut().zip(units).filter(|(_, unit)| is_units && !unit.is_empty())
        {
            *name += &format!(" [{unit}]");
        }
        is_units
    }
}

pub fn parse(text: &str, vocabulary: &Vocabulary, wanted: Wanted, room: &mut Room) -> Result<Cloud, String> {
    let is_data = |line: &str| {
        line.trim_start_matches(|c| is_padding(c) || ",;|+-.\u{2212}".contains(c))
            .starts_with(|c: char| c.is_ascii_digit())
    };
    // A title can mention x and y too, so the header is the last such line before the numbers.
    let mut found = None;
    for (line, number) in rows(text).take(PREAMBLE) {
        if found.is_some() && is_data(line) {
            break;
        }
        let header = Header::find(line, number, vocabulary);
        // Rows may begin with text, and the header come again further down.
        if header.as_ref().zip(found.as_ref()).is_none_or(|(new, old): (_, &Header)| new.names != old.names) {
            found = header.or(found);
        }
    }
    let mut header = found.ok_or_else(|| {
        format!("no row names the columns; add one such as `{}` above the numbers", vocabulary.example)
    })?;
    let (first, repeated) = (header.line, header.names.clone());
    let mut body = rows(text).filter(move |(line, number)| *number > first && !is_remark(line)).peekable();
    if let Some((line, _)) = body.peek() {
        // The names may be spaced or punctuated otherwise than the numbers.
        if !line.contains(char::from(header.delimiter)) && is_data(line) {
            header.delimiter =
                *b"\t; ,".iter().find(|mark| line.trim().contains(char::from(**mark))).unwrap_or(&b' ');
        }
        if header.take_units(&cells(line, header.delimiter), vocabulary.is_unit) {
            body.next();
        }
    }
    let mut table = Table { header, repeated, wanted, marks: Marks::default() };
    match table.read(body.clone(), room) {
        // A number such as 1,234.5 settles which mark groups the thousands.
        Err(cause) if cause.contains(BOTH_MARKS) => {
            let mut all = body.clone().flat_map(|(line, _)| cells(line, table.header.delimiter));
            let shows = |cell: &str, mark: char| {
                cell.contains('.') && cell.contains(',') && ungrouped(cell, mark).is_some()
            };
            let grouping = all.find_map(|cell| [',', '.'].into_iter().find(|mark| shows(cell, *mark)));
            table.marks = Marks { grouping: Some(grouping.ok_or(cause)?), ..Marks::default() };
            table.read(body, room)
        }
        outcome => outcome,
    }
}

/// A comment, a code fence, a rule, or Tecplot's `ZONE`. `#N/A` is a spreadsheet's error instead.
fn is_remark(line: &str) -> bool {
    let line = line.trim_start();
    let is_error = ["#N/A", "#DIV/", "#NUM", "#VALUE", "#REF", "#NAME", "#NULL", "#WERT", "#NV", "###"]
        .iter()
        .any(|error| line.starts_with(error) && line.contains([',', ';', '\t']));
    line.starts_with('#') && !is_error
        || ["%", "//", "```", "ZONE "].iter().any(|start| line.starts_with(start))
        || line.chars().all(|c| "-=|:+ ".contains(c))
}

struct Table<'a> {
    header: Header,
    /// The header's cells as they were written.
    repeated: Vec<String>,
    wanted: Wanted<'a>,
    marks: Marks,
}

impl Table<'_> {
    fn read<'a>(
        &mut self,
        body: impl Iterator<Item = (&'a str, usize)>,
        room: &mut Room,
    ) -> Result<Cloud, String> {
        let Header { delimiter, names, .. } = &self.header;
        // One column cannot hold a vector, so `point` is a label and `velocity` a speed.
        let is_vector = |name: &str| {
            meaning(name).is_some_and(|found| {
                found.component == Component::All && found.quantity != Quantity::Pressure && !found.is_terse()
            })
        };
        let (kept, passed): (Vec<_>, Vec<_>) =
            (0..names.len()).partition(|index| (self.wanted)(&names[*index]) && !is_vector(&names[*index]));
        let array = |index: &usize| Array { name: names[*index].clone(), components: 1, values: Vec::new() };
        let mut cloud = Cloud { arrays: kept.iter().map(array).collect(), ..Cloud::default() };
        // A first column without a name numbers the rows.
        let mut is_named: Vec<_> = names.iter().map(|name| !name.is_empty()).collect();
        let mut summaries = std::collections::BTreeSet::new();
        for (line, number) in body {
            let row = cells(line, *delimiter);
            if row.iter().all(|cell| cell.is_empty()) || row == self.repeated {
                continue;
            }
            let is_short = *delimiter == b' ' && row.len() < names.len();
            if is_short || row.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
                let mend = match delimiter {
                    b',' => "with decimal commas, separate the columns by `;`",
                    _ => "give each column one name, and each row a value in it",
                };
                return Err(format!(
                    "line {number}: it has {} values under {} names; {mend}",
                    row.len(),
                    names.len()
                ));
            }
            if let Some(word) = SUMMARIES.iter().find(|word| row[0].eq_ignore_ascii_case(word)) {
                summaries.insert(format!("the row {word}"));
                continue;
            }
            room.claim(kept.len(), 8)?;
            for (index, array) in kept.iter().zip(&mut cloud.arrays) {
                let cell = row.get(*index).copied().unwrap_or("");
                let value = self.marks.parse(cell);
                array.values.push(value.map_err(|cause| {
                    format!("line {number}, column {:?}: {} {cause}", array.name, quoted(cell))
                })?);
            }
            is_named.iter_mut().zip(&row).skip(1).for_each(|(is_named, cell)| *is_named |= !cell.is_empty());
        }
        let name = |index: usize| match names[index].as_str() {
            "" => format!("column {}", index + 1),
            name => name.into(),
        };
        cloud.skipped =
            passed.into_iter().filter(|index| is_named[*index]).map(name).chain(summaries).collect();
        Ok(cloud)
    }
}

/// The number without `mark`, if that stands only between thousands.
fn ungrouped(cell: &str, mark: char) -> Option<String> {
    let mut groups = cell.split(mark);
    let (mut number, mut is_last) = (groups.next()?.to_string(), false);
    let lead = number.trim_start_matches(['-', '+', '\u{2212}']);
    let mut is_sound = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && lead.bytes().all(|byte| byte.is_ascii_digit());
    for group in groups {
        is_sound &= !is_last && group.bytes().take_while(u8::is_ascii_digit).count() == 3;
        is_last = group.len() > 3;
        number += group;
    }
    is_sound.then_some(number)
}

/// With plain digits for full-width ones, and a leading minus for a spreadsheet's `(1.5)` or `1.5-`.
fn respelt(cell: &str) -> String {
    let narrow = |c: char| {
        if ('\u{ff01}'..='\u{ff5e}').contains(&c) { char::from((c as u32 - 0xfee0) as u8) } else { c }
    };
    let cell: String = cell.chars().map(narrow).collect();
    let negative = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).or(cell.strip_suffix('-'));
    negative.map_or(cell.clone(), |size| format!("-{size}"))
}

/// The decimal marks seen so far. A file with both must be using one to group thousands.
#[derive(Default)]
struct Marks {
    point: bool,
    comma: bool,
    grouping: Option<char>,
}

impl Marks {
    fn parse(&mut self, cell: &str) -> Result<f64, &'static str> {
        let marks = [' ', '\u{a0}', '\u{202f}', '\''].into_iter().chain(self.grouping);
        let joined = marks.filter(|mark| cell.contains(*mark)).find_map(|mark| ungrouped(cell, mark));
        let cell = joined.as_deref().unwrap_or(cell);
        self.point |= cell.contains('.');
        self.comma |= cell.contains(',');
        if self.point && self.comma {
            return Err(BOTH_MARKS);
        }
        let number = real(cell).or_else(|_| real(&respelt(cell))).ok().filter(|value| value.is_finite());
        number.ok_or("is not a finite number; correct it or remove the row")
    }
}
