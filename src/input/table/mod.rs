//! Columns of numbers under a row of names, as spreadsheets, instruments and other programs write them.

mod header;
mod numbers;
mod rows;

pub use header::Vocabulary;

use crate::input::{Array, Cloud, Room, Wanted, quoted};
use header::Header;
use numbers::{Marks, is_number, with_marks};
use rows::{Row, begins_with_number, cells, is_remark, rows};

/// How many lines may come before the numbers.
const PREAMBLE: usize = 1000;
/// A row that begins with one of these is no point.
const SUMMARIES: [&str; 5] = ["Total", "Totals", "Sum", "Mean", "Average"];
/// What instruments and spreadsheets put where there is no reading.
const NO_READING: [&str; 8] = ["", "-", "--", "---", "nan", "na", "n/a", "#n/a"];

/// One table, whose wanted cells must all hold numbers.
pub fn parse(text: &str, vocabulary: &Vocabulary, wanted: Wanted, room: &mut Room) -> Result<Cloud, String> {
    // A title can mention x and y too, so the header is the last such line before the numbers.
    let mut found = None;
    for row in rows(text).take(PREAMBLE) {
        if found.is_some() && begins_with_number(row.0) {
            break;
        }
        let header = Header::find(row, vocabulary);
        // Rows may begin with text, and the header come again further down.
        if header.as_ref().zip(found.as_ref()).is_none_or(|(new, old): (_, &Header)| new.names != old.names) {
            found = header.or(found);
        }
    }
    under(found.ok_or_else(|| no_header(vocabulary))?, text, vocabulary, wanted, room)
}

/// A table that begins with its numbers. Its columns are named by their places, from 1. It is `None` if there is a row of names.
pub fn parse_bare(text: &str, room: &mut Room) -> Option<Result<Cloud, String>> {
    let (line, _) = rows(text).find(|(line, _)| has_content(line))?;
    let splits = b";\t, ".iter().map(|delimiter| (*delimiter, cells(line, *delimiter)));
    let (delimiter, row) =
        splits.into_iter().find(|(_, row)| row.len() > 1 && row.iter().all(|cell| is_number(cell)))?;
    let names = (1..=row.len()).map(|place| place.to_string()).collect();
    let vocabulary = Vocabulary { is_header: &|_| false, is_unit: |_| false, mend: "" };
    Some(under(Header { delimiter, names, written: Vec::new(), line: 0 }, text, &vocabulary, &|_| true, room))
}

fn under(
    mut header: Header,
    text: &str,
    vocabulary: &Vocabulary,
    wanted: Wanted,
    room: &mut Room,
) -> Result<Cloud, String> {
    let first = header.line;
    let mut body = rows(text).filter(move |(line, number)| *number > first && has_content(line)).peekable();
    body.next_if(|(line, _)| header.meet(line, vocabulary));
    let all = body.clone().flat_map(|(line, _)| cells(line, header.delimiter));
    let table = Table { header: &header, wanted, has_gaps: false };
    let (cloud, doubt) = with_marks(all, header.delimiter, |marks| table.read(body.clone(), marks, room))?;
    Ok(Cloud { doubt, ..cloud })
}

/// A table for each row of names that has numbers under it, as an instrument exports the steps of a procedure. A cell
/// with no reading gives NaN. The first table has any doubt of them all.
pub fn parse_blocks(
    text: &str,
    vocabulary: &Vocabulary,
    wanted: Wanted,
    room: &mut Room,
) -> Result<Vec<Cloud>, String> {
    let mut blocks: Vec<(Header, Vec<Row>)> = Vec::new();
    for row in rows(text) {
        let has_numbers = row.0.split([',', ';', '\t']).filter(|cell| is_number(cell.trim())).count() > 1;
        if let Some(header) = (!has_numbers).then(|| Header::find(row, vocabulary)).flatten() {
            blocks.push((header, Vec::new()));
        } else if let Some((_, body)) = blocks.last_mut().filter(|_| has_content(row.0)) {
            room.claim(1, size_of::<Row>())?;
            body.push(row);
        }
    }
    for (header, body) in &mut blocks {
        if body.first().is_some_and(|(line, _)| header.meet(line, vocabulary)) {
            body.remove(0);
        }
        body.truncate(Table { header, wanted, has_gaps: true }.length(body));
    }
    let delimiter = blocks.last().ok_or_else(|| no_header(vocabulary))?.0.delimiter;
    blocks.retain(|(_, body)| !body.is_empty());
    let all = blocks
        .iter()
        .flat_map(|(header, body)| body.iter().flat_map(|(line, _)| cells(line, header.delimiter)));
    let (mut clouds, doubt) = with_marks(all, delimiter, |marks| {
        let read = |(header, body): &(Header, Vec<Row>)| {
            Table { header, wanted, has_gaps: true }.read(body.iter().copied(), marks, room)
        };
        blocks.iter().map(read).collect::<Result<Vec<_>, _>>()
    })?;
    clouds.iter_mut().take(1).for_each(|first| first.doubt = doubt.clone());
    Ok(clouds)
}

fn no_header(vocabulary: &Vocabulary) -> String {
    format!("no row names the columns; {}", vocabulary.mend)
}

fn has_content(line: &str) -> bool {
    !is_remark(line) && line.contains(|c: char| !c.is_whitespace() && !",;\"".contains(c))
}

fn is_gap(cell: &str) -> bool {
    NO_READING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

struct Table<'a> {
    header: &'a Header,
    wanted: Wanted<'a>,
    /// Whether a cell may lack a reading, and a row be a title.
    has_gaps: bool,
}

impl Table<'_> {
    fn wanted_cells<'a>(&self, row: &[&'a str]) -> impl Iterator<Item = &'a str> {
        self.header.names.iter().zip(row).filter(|(name, _)| (self.wanted)(name)).map(|(_, cell)| *cell)
    }

    /// Whether a row has words and no reading, or gives the value of a label.
    fn is_title(&self, row: &[&str]) -> bool {
        row.first().is_some_and(|cell| cell.ends_with([':', '=']))
            || !self.wanted_cells(row).any(is_number) && !row.first().is_some_and(|cell| is_number(cell))
    }

    /// The rows that are its own. Those from the first title after its last readings on introduce the next table.
    fn length(&self, body: &[Row]) -> usize {
        let split = |(line, _): &Row<'_>| {
            let row = cells(line, self.header.delimiter);
            (self.is_title(&row), self.wanted_cells(&row).all(|cell| is_gap(cell) || is_number(cell)))
        };
        let sound = body.iter().rposition(|row| split(row) == (false, true)).map_or(0, |last| last + 1);
        sound + body[sound..].iter().take_while(|row| !split(row).0).count()
    }

    fn read<'a>(
        &self,
        body: impl Iterator<Item = Row<'a>>,
        marks: &mut Marks,
        room: &mut Room,
    ) -> Result<Cloud, String> {
        let Header { delimiter, names, written, .. } = self.header;
        let (kept, passed): (Vec<_>, Vec<_>) =
            (0..names.len()).partition(|index| (self.wanted)(&names[*index]));
        let array = |index: &usize| Array { name: names[*index].clone(), components: 1, values: Vec::new() };
        let mut cloud = Cloud { arrays: kept.iter().map(array).collect(), ..Cloud::default() };
        // A first column without a name numbers the rows.
        let mut is_named: Vec<_> = names.iter().map(|name| !name.is_empty()).collect();
        let mut summaries = std::collections::BTreeSet::new();
        for (line, number) in body {
            let row = cells(line, *delimiter);
            if row.iter().all(|cell| cell.is_empty()) || row == *written {
                continue;
            }
            if self.has_gaps && self.is_title(&row) {
                summaries.insert(format!("line {number}"));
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
            room.claim(kept.len() + 1, 8)?;
            cloud.lines.push(number as u32);
            for (index, array) in kept.iter().zip(&mut cloud.arrays) {
                let cell = row.get(*index).copied().unwrap_or("");
                let value =
                    if self.has_gaps && is_gap(cell) { Ok(f64::NAN) } else { marks.parse(cell, number) };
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
