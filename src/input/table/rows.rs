//! Splits a table's text into rows and cells.

/// How many lines a quoted cell may span.
const CELL_LINES: usize = 20;
const COLUMNS: usize = 10_000;

/// A row's text, and the number of its first line.
pub type Row<'a> = (&'a str, usize);

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '"' | '\'' | '\0')
}

/// A line's cells, without their quotes. With spaces between them, brackets hold a cell together too.
pub fn cells(line: &str, delimiter: u8) -> Vec<&str> {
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
pub fn rows(text: &str) -> impl Iterator<Item = Row<'_>> + Clone {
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

/// A comment, a code fence, a rule, or Tecplot's `ZONE`. `#N/A` is a spreadsheet's error instead.
pub fn is_remark(line: &str) -> bool {
    let line = line.trim_start();
    let is_error = ["#N/A", "#DIV/", "#NUM", "#VALUE", "#REF", "#NAME", "#NULL", "#WERT", "#NV", "###"]
        .iter()
        .any(|error| line.starts_with(error) && line.contains([',', ';', '\t']));
    line.starts_with('#') && !is_error
        || ["%", "//", "```", "ZONE "].iter().any(|start| line.starts_with(start))
        || line.chars().all(|c| "-=|:+ ".contains(c))
}

pub fn begins_with_number(line: &str) -> bool {
    line.trim_start_matches(|c| is_padding(c) || ",;|+-.\u{2212}".contains(c))
        .starts_with(|c: char| c.is_ascii_digit())
}
