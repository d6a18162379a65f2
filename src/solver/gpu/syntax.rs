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
