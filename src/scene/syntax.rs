//! Finds fields in a scene's text, for error positions and for `--set`.

use std::ops::Range;

/// Brackets, commas, colons, strings and bare words, without comments and white space.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let ends_word = |at: usize| b"()[]{},:\"/".contains(&bytes[at]) || bytes[at].is_ascii_whitespace();
    let (mut found, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let (start, rest) = (at, &bytes[at..]);
        if rest.starts_with(b"//") || rest.starts_with(b"#!") {
            at += rest.iter().position(|byte| *byte == b'\n').unwrap_or(rest.len());
        } else if rest.starts_with(b"/*") {
            at += rest[2..].windows(2).position(|pair| pair == b"*/").map_or(rest.len(), |end| end + 4);
        } else if rest[0].is_ascii_whitespace() {
            at += 1;
        } else {
            at += 1;
            if rest[0] == b'"' {
                while at < bytes.len() && bytes[at] != b'"' {
                    at += 1 + usize::from(bytes[at] == b'\\');
                }
                at = bytes.len().min(at + 1);
            } else if !ends_word(start) {
                while at < bytes.len() && !ends_word(at) {
                    at += 1;
                }
            }
            found.push(start..at);
        }
    }
    found
}

/// How a token changes the depth of brackets.
fn nesting(token: &str) -> isize {
    isize::from(matches!(token, "(" | "[" | "{")) - isize::from(matches!(token, ")" | "]" | "}"))
}

/// Where the brackets first nest deeper than `limit`.
pub fn too_deep(text: &str, limit: usize) -> Option<usize> {
    let mut depth = 0;
    let culprit = tokens(text).into_iter().find(|token| {
        depth += nesting(&text[token.clone()]);
        depth > limit as isize
    });
    culprit.map(|token| token.start)
}

/// With `/` for each backslash in the path of a `file`, where `meshes\tank.stl` does not mean a tab.
/// Escapes that a written scene needs are kept, and so is every position.
pub fn with_plain_paths(text: &str) -> String {
    let mut plain = text.to_string();
    for three in tokens(text).windows(3) {
        let [name, colon, path] = [0, 1, 2].map(|index| &text[three[index].clone()]);
        if (name, colon) == ("file", ":") && path.starts_with('"') {
            let mut backslashes = path.match_indices('\\').map(|(at, _)| at);
            while let Some(at) = backslashes.next() {
                if path[at + 1..].starts_with('\\') {
                    backslashes.next();
                } else if !["\"", "'", "u{"].iter().any(|escape| path[at + 1..].starts_with(escape)) {
                    plain.replace_range(three[2].start + at..=three[2].start + at, "/");
                }
            }
        }
    }
    plain
}

/// An item of a bracketed value: its field name, if any, and its own tokens.
type Item<'a> = (Option<&'a str>, &'a [Range<usize>]);

fn items<'a>(text: &'a str, value: &'a [Range<usize>]) -> Vec<Item<'a>> {
    let word = |index: usize| &text[value[index].clone()];
    let (mut found, mut depth, mut start) = (Vec::new(), 0, 0);
    for index in 0..value.len() {
        let before = depth;
        depth += nesting(word(index));
        if before == 1 && (depth == 0 || word(index) == ",") && index > start {
            let named = index > start + 2 && word(start + 1) == ":";
            found.push(if named {
                (Some(word(start)), &value[start + 2..index])
            } else {
                (None, &value[start..index])
            });
        }
        if depth == 1 && (before == 0 || word(index) == ",") {
            start = index + 1;
        }
    }
    match found[..] {
        // The list in `Union([..])` is entered at once.
        [(None, list)] if &text[list[0].clone()] == "[" && word(0) != "[" => items(text, list),
        _ => found,
    }
}

pub struct Location {
    /// The value at the path, or the innermost one on the way to it.
    pub span: Range<usize>,
    /// The part of the path that was not found, and the names that could stand there.
    pub missing: Option<(String, Vec<String>)>,
}

/// Follows a dotted path of field names and list indices.
pub fn locate(text: &str, path: &str) -> Location {
    let all = tokens(text);
    let (mut value, mut missing) = (&all[..], None);
    for part in path.split(['.', '[', ']']).filter(|part| !part.is_empty()) {
        let items = items(text, value);
        let name = |index: usize| items[index].0.map_or(index.to_string(), String::from);
        match (0..items.len()).find(|&index| name(index) == part) {
            Some(index) => value = items[index].1,
            None => {
                missing = Some((part.into(), (0..items.len()).map(name).collect()));
                break;
            }
        }
    }
    let span = value.first().zip(value.last()).map_or(0..0, |(first, last)| first.start..last.end);
    Location { span, missing }
}

/// The line and column of a byte offset, counted from 1.
pub fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..offset];
    (before.matches('\n').count() + 1, before.chars().rev().take_while(|c| *c != '\n').count() + 1)
}
