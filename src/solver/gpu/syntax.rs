//! Pieces of WGSL.

use crate::formula::wgsl_number;

pub fn call(function: &str, arguments: impl IntoIterator<Item = String>) -> String {
    format!("{function}({})", arguments.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn list(constructor: &str, values: &[f64]) -> String {
    call(constructor, values.iter().copied().map(wgsl_number))
}

/// A function that returns the case whose number is `which`, or else a zero value.
pub fn lookup(signature: &str, result: &str, cases: impl IntoIterator<Item = (usize, String)>) -> String {
    lookup_or(signature, result, cases, &format!("{result}()"))
}

pub fn lookup_or(
    signature: &str,
    result: &str,
    cases: impl IntoIterator<Item = (usize, String)>,
    otherwise: &str,
) -> String {
    let case = |(which, value)| format!("    if which == {which}u {{\n        return {value};\n    }}\n");
    let cases: String = cases.into_iter().map(case).collect();
    format!("fn {signature} -> {result} {{\n{cases}    return {otherwise};\n}}\n")
}

/// The type of a record's word, as in `position[0]`.
pub fn type_of(word: &str) -> &'static str {
    match word.split('[').next() {
        Some("position") => "i32",
        Some("body_and_no_slip") => "u32",
        _ => "f32",
    }
}

/// For a record whose `words` lie side by side in the parcel, either `put_<record>(at, record)` or `take_<record>(at)`.
pub fn word_access(record: &str, words: &[String], puts: bool) -> String {
    let line = |(at, word): (usize, &String)| match puts {
        true => format!("    put(at + {at}u, bitcast<u32>(record.{word}));\n"),
        false => format!("    record.{word} = bitcast<{}>(parcel[at + {at}u]);\n", type_of(word)),
    };
    let (name, body): (_, String) = (record.to_lowercase(), words.iter().enumerate().map(line).collect());
    let count = format!("const {}_WORDS = {}u;\n", name.to_uppercase(), words.len());
    match puts {
        true => format!("{count}fn put_{name}(at: u32, record: {record}) {{\n{body}}}\n"),
        false => format!(
            "{count}fn take_{name}(at: u32) -> {record} {{\n    var record = {record}();\n{body}    return record;\n}}\n"
        ),
    }
}
