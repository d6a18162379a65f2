//! Arrays that are too long for one binding. wgpu allows 2 GiB in each on Vulkan and DirectX, whatever the card.
//!
//! Such an array is held in pieces, and each use of it in a shader is rewritten to choose among them. The shaders
//! themselves are written as if every array were whole.

use std::ops::Range;

/// An array as a shader names it.
pub struct Array {
    pub name: String,
    pub bytes: u64,
    /// The bytes of each piece but the last. No record lies across two.
    pub piece_bytes: u64,
}

const ATOMICS: [&str; 7] =
    ["atomicMax", "atomicAdd", "atomicSub", "atomicOr", "atomicAnd", "atomicExchange", "atomicStore"];

impl Array {
    /// The bytes of each.
    pub fn pieces(&self) -> impl Iterator<Item = u64> + use<> {
        let Self { bytes, piece_bytes, .. } = *self;
        (0..bytes.div_ceil(piece_bytes)).map(move |piece| piece_bytes.min(bytes - piece * piece_bytes))
    }

    pub fn is_split(&self) -> bool {
        self.bytes > self.piece_bytes
    }

    /// Each piece that holds some of these bytes, with their place in it.
    pub fn locate(&self, bytes: Range<u64>) -> impl Iterator<Item = (usize, Range<u64>)> + use<> {
        let length = self.piece_bytes;
        let pieces = if bytes.is_empty() { 0..0 } else { bytes.start / length..bytes.end.div_ceil(length) };
        pieces.map(move |piece| {
            let first = piece * length;
            (piece as usize, bytes.start.max(first) - first..bytes.end.min(first + length) - first)
        })
    }
}

/// A split array as one stage declares it.
pub struct Split {
    pub name: String,
    /// Its type in WGSL.
    pub element: String,
    /// The elements in each piece but the last.
    pub length: u64,
    pub pieces: usize,
}

impl Split {
    pub fn piece_name(&self, piece: usize) -> String {
        format!("{}_piece{piece}", self.name)
    }

    /// Gives `statement` the element whose index is in the variable `place`.
    fn choose(&self, statement: impl Fn(String) -> String) -> String {
        let branch = |piece: usize| {
            let first = piece as u64 * self.length;
            let body = statement(format!("{}[place - {first}u]", self.piece_name(piece)));
            match piece + 1 < self.pieces {
                true => format!("if place < {}u {{ {body}; }}", first + self.length),
                false => format!("{{ {body}; }}"),
            }
        };
        (0..self.pieces).map(branch).collect::<Vec<_>>().join(" else ")
    }

    /// What the rewritten uses call.
    fn functions(&self) -> String {
        let function = |verb: &str, rest: &str, statement: &dyn Fn(String) -> String| {
            format!("fn {verb}_in_{}(place: u32{rest} {{\n    {}\n}}\n", self.name, self.choose(statement))
        };
        if self.element != "atomic<u32>" {
            return function("element", &format!(") -> {}", self.element), &|at| format!("return {at}"));
        }
        let change = |verb: &str| match verb {
            "atomicStore" => function(verb, ", value: u32)", &|at| format!("{verb}(&{at}, value)")),
            _ => function(verb, ", value: u32) -> u32", &|at| format!("return {verb}(&{at}, value)")),
        };
        function("atomicLoad", ") -> u32", &|at| format!("return atomicLoad(&{at})"))
            + &ATOMICS.map(change).concat()
    }
}

/// A stage's source, with each use of these arrays led to the right piece.
pub fn rewritten(source: &str, splits: &[Split]) -> String {
    let code: String =
        source.lines().flat_map(|line| [line.split("//").next().unwrap_or(""), "\n"]).collect();
    let functions = splits.iter().map(Split::functions);
    functions.chain([with_uses_rewritten(&code, splits)]).collect()
}

fn with_uses_rewritten(mut code: &str, splits: &[Split]) -> String {
    let mut done = String::new();
    while let Some((before, after)) = code.split_once('[') {
        let start = before.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        let name = &before[start.len()..];
        let Some(split) = splits.iter().find(|split| split.name == name && !start.ends_with('.')) else {
            done.extend([before, "["]);
            code = after;
            continue;
        };
        let (index, rest) = until_closed(after);
        let index = with_uses_rewritten(index, splits);
        if let Some(call) = start.strip_suffix("(&") {
            done += &format!("{call}_in_{name}(u32({index})");
            code = rest;
        } else if let Some((target, value, rest)) = assignment(rest) {
            let value = with_uses_rewritten(value, splits);
            let choice = split.choose(|at| format!("{at}{target}= assigned"));
            done += &format!("{start}{{ let assigned = {value}; let place = u32({index}); {choice} }}");
            code = rest;
        } else {
            done += &format!("{start}element_in_{name}(u32({index}))");
            code = rest;
        }
    }
    done + code
}

/// What lies before the bracket that closes an index, and what follows it.
fn until_closed(code: &str) -> (&str, &str) {
    let mut depth = 1;
    let end = code.find(|letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        depth == 0
    });
    end.map_or((code, ""), |end| (&code[..end], &code[end + 1..]))
}

/// If what follows an element assigns to it or to a member: the text up to the `=`, the value, and all after the `;`.
fn assignment(code: &str) -> Option<(&str, &str, &str)> {
    let (target, rest) = code.split_once("= ")?;
    let (member, operator) = target.split_once(' ')?;
    let is_member = member.chars().all(|letter| letter.is_alphanumeric() || "._".contains(letter));
    let (value, rest) = rest.split_once(';')?;
    (is_member && ["", "+", "-"].contains(&operator)).then_some((target, value, rest))
}
