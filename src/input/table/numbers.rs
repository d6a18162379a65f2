//! Reads a table's numbers, whose commas and points may mark decimals or group thousands.

use crate::input::quoted;
use crate::input::scan::real;

const BOTH_MARKS: &str = "is ambiguous, since the file's numbers hold both points and commas; save it without thousands separators";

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

/// Whether it reads as a number with some choice of marks.
pub fn is_number(cell: &str) -> bool {
    [None, Some(','), Some('.')]
        .into_iter()
        .any(|grouping| Marks { grouping, ..Marks::default() }.parse(cell, 0).is_ok())
}

/// The decimal marks seen so far. A file with both must be using one to group thousands.
#[derive(Default)]
pub struct Marks {
    point: bool,
    comma: bool,
    grouping: Option<char>,
    /// Some comma cannot be between thousands.
    is_comma_decimal: bool,
    /// The first number whose comma could be either, and its line.
    doubtful: Option<(String, usize)>,
}

impl Marks {
    pub fn parse(&mut self, cell: &str, line: usize) -> Result<f64, &'static str> {
        let marks = [' ', '\u{a0}', '\u{202f}', '\''].into_iter().chain(self.grouping);
        let joined = marks.filter(|mark| cell.contains(*mark)).find_map(|mark| ungrouped(cell, mark));
        let cell = joined.as_deref().unwrap_or(cell);
        self.point |= cell.contains('.');
        self.comma |= cell.contains(',');
        if self.point && self.comma {
            return Err(BOTH_MARKS);
        }
        if cell.contains(',') && !self.is_comma_decimal {
            self.is_comma_decimal =
                ungrouped(&respelt(cell), ',').is_none_or(|digits| digits.contains(['e', 'E']));
            self.doubtful.get_or_insert_with(|| (cell.into(), line));
        }
        let number = real(cell).or_else(|_| real(&respelt(cell))).ok().filter(|value| value.is_finite());
        number.ok_or("is not a finite number; correct it or remove the row")
    }

    /// What is to be said of commas that were taken for decimal marks, if they may all group thousands.
    fn doubt(&self, delimiter: u8) -> Result<Option<String>, String> {
        // Semicolons part the columns just where commas mark decimals.
        let Some((cell, line)) =
            self.doubtful.as_ref().filter(|_| !self.is_comma_decimal && delimiter != b';')
        else {
            return Ok(None);
        };
        let (decimal, whole) = (cell.replace(',', "."), cell.replace(',', ""));
        let doubt = format!("line {line}: {} may mean {decimal} or {whole}", quoted(cell));
        let mend = "Save the file with decimal points, and without thousands separators";
        match delimiter {
            b',' => Err(format!("{doubt}, and no other number tells which. {mend}")),
            _ => Ok(Some(format!("{doubt}, and was taken as {decimal}. {mend}"))),
        }
    }
}

/// Gives `read` the marks that suit the table whose `cells` these are. Returns any doubt of them too.
pub fn with_marks<'a, T>(
    mut cells: impl Iterator<Item = &'a str>,
    delimiter: u8,
    mut read: impl FnMut(&mut Marks) -> Result<T, String>,
) -> Result<(T, Option<String>), String> {
    let mut marks = Marks::default();
    let cause = match read(&mut marks) {
        Ok(found) => return Ok((found, marks.doubt(delimiter)?)),
        Err(cause) => cause,
    };
    // A number such as 1,234.5 or 1,234,567 settles which mark groups the thousands.
    let shows =
        |cell: &str, mark: char| cell.matches([',', '.']).count() > 1 && ungrouped(cell, mark).is_some();
    let grouping =
        cells.find_map(|cell| [',', '.'].into_iter().find(|mark| cell.contains(*mark) && shows(cell, *mark)));
    Ok((read(&mut Marks { grouping: Some(grouping.ok_or(cause)?), ..Marks::default() })?, None))
}
