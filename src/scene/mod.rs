//! Scenes: reading, overriding and checking them.

mod body;
mod check;
mod definition;
mod field;
mod fluid;
mod heat;
mod mixture;
mod mode;
mod model;
mod numerics;
mod openings;
mod shape;
mod shift;
mod sources;
mod stand_in;
mod syntax;
mod values;
mod waves;
mod zones;

pub use body::{FreeBody, Numbers};
pub use definition::*;
pub use field::Problem;
pub use fluid::Fluid;
pub use mode::Mode;
pub use model::FluidModel;
pub use numerics::*;
pub use openings::{EnteringStress, Face, Inlet, Outlet, Profile};
pub use shape::Shape;
pub use sources::Place;
pub use values::{Components, Formula, Point, Table, expressions};
pub use waves::{Maker, Wave, WaveMaker, heading};

use crate::error::{Error, Result, suggestion};
use crate::{input, limits};
use std::path::{Path, PathBuf};

/// A description of a flow, in the format of docs/scenes.md.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) definition: Definition,
    path: PathBuf,
    text: String,
    /// Fields whose values no longer come from `text`.
    overridden: Vec<String>,
}

impl Scene {
    /// Reads a scene file. The files that it names are found relative to it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse_as(&input::read_text(path, limits::SCENE_BYTES)?, path)
    }

    /// Reads a scene from its text. The files that it names are found relative to the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_as(text, Path::new("scene"))
    }

    pub(crate) fn parse_as(text: &str, path: &Path) -> Result<Self> {
        let report = |position, message: String| Error::input(excerpt(path, text, position, &message));
        // A later version's fields would otherwise be reported as misspellings.
        let version = syntax::locate(text, "version").span;
        if let Ok(Err(problem)) = text[version.clone()].parse().map(check::version) {
            return Err(report(syntax::line_and_column(text, version.start), problem.message));
        }
        let definition = deserialize(text).map_err(|(position, message)| report(position, message))?;
        let scene = Self { definition, path: path.into(), text: text.into(), overridden: Vec::new() };
        scene.check()?;
        Ok(scene)
    }

    /// Replaces one field, given its dotted path and its new value as a scene file would have it:
    /// `scene.set("numerics.knots", "Fixed")`. On an error the scene is unchanged.
    pub fn set(&mut self, field: &str, value: &str) -> Result<()> {
        self.set_all([(field, value)])
    }

    /// Checks the scene only after the last change, since fields can depend on each other.
    pub(crate) fn set_all<'a>(
        &mut self,
        changes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<()> {
        let mut changed = self.clone();
        for (field, value) in changes {
            let refuse = |cause: String| Error::input(format!("cannot set {field} to {value}: {cause}"));
            let mut text = changed.definition.to_ron();
            let location = syntax::locate(&text, field);
            if let Some((part, known)) = location.missing {
                let known: Vec<_> = known.iter().map(String::as_str).collect();
                let mend = if known.is_empty() {
                    "set the field that would hold it".into()
                } else {
                    suggestion(&part, &known)
                };
                return Err(refuse(format!("there is no `{part}` there; {mend}")));
            }
            text.replace_range(location.span, value);
            changed.definition = deserialize(&text).map_err(|(_, message)| refuse(message))?;
            changed.overridden.push(field.into());
        }
        changed.check()?;
        *self = changed;
        Ok(())
    }

    fn check(&self) -> Result<()> {
        check::check(&self.definition).map_err(|problem| self.explain(problem))
    }

    /// The time at which the flow is meant to end, in seconds.
    pub fn end_time(&self) -> f64 {
        self.definition.end_time
    }

    /// The file's name without its extension.
    pub(crate) fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// The definition, with its files named so that they are found from any folder.
    pub(crate) fn with_absolute_paths(&self) -> Definition {
        let mut definition = self.definition.clone();
        let folder = self.path.parent().unwrap_or(Path::new(""));
        definition.for_each_file(&mut |file| {
            // Scenes written on Windows may separate folders with backslashes.
            let joined = folder.join(file.to_string_lossy().replace('\\', "/"));
            *file = std::path::absolute(&joined).unwrap_or(joined);
        });
        definition
    }

    /// Points at the field's place in the file, unless its value came from elsewhere.
    pub(crate) fn explain(&self, Problem { path, message }: Problem) -> Error {
        if self.overridden.iter().any(|field| path.starts_with(field)) {
            return Error::in_file(&self.path, format!("{path} (as overridden): {message}"));
        }
        let position = syntax::line_and_column(&self.text, syntax::locate(&self.text, &path).span.start);
        Error::input(excerpt(&self.path, &self.text, position, &format!("{path}: {message}")))
    }
}

fn ron_options() -> ron::Options {
    // ron counts several levels for each bracket.
    ron::Options::default()
        .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
        .with_recursion_limit(8 * limits::NESTING)
}

impl Definition {
    /// Every field, defaults included.
    pub fn to_ron(&self) -> String {
        let text =
            ron_options().to_string_pretty(self, ron::ser::PrettyConfig::new().depth_limit(3).new_line("\n"));
        // Only a path that is not Unicode can fail, and scene text holds none.
        format!("Scene{}\n", text.unwrap_or_default())
    }
}

/// On failure, gives the line and column with the message.
fn deserialize(text: &str) -> Result<Definition, ((usize, usize), String)> {
    if let Some(offset) = syntax::too_deep(text, limits::NESTING) {
        let message =
            format!("brackets may nest {} deep; list the shapes in one Union instead", limits::NESTING);
        return Err((syntax::line_and_column(text, offset), message));
    }
    ron_options().from_str(&syntax::with_plain_paths(text)).map_err(|error| {
        let ron::error::Position { line, col } = error.span.start;
        let message = match error.code {
            ron::Error::NoSuchStructField { expected, found, .. } => {
                format!("unknown field `{found}`; {}", suggestion(&found, expected))
            }
            ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                format!("unknown name `{found}`; {}", suggestion(&found, expected))
            }
            ron::Error::MissingStructField { field, .. } => {
                format!("the field `{field}` is missing; add it to the brackets that end here")
            }
            _ if text.trim().is_empty() => {
                "the file is empty; `gpusph new` writes a scene to start from".into()
            }
            other => {
                format!("{other}{}", typing_hint(text.lines().nth(error.span.end.line - 1).unwrap_or("")))
            }
        };
        ((line, col), message)
    })
}

/// The likely cause of a syntax error on a line.
fn typing_hint(line: &str) -> &'static str {
    let code = line.split("//").next().unwrap_or(line);
    let decimal_comma =
        |three: &[u8]| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit();
    if code.contains(['\u{201c}', '\u{201d}', '\u{201e}', '\u{2212}', '\u{2013}', '\u{a0}', '\u{200b}']) {
        "; retype this line's quotes, minus signs and spaces, which are a word processor's"
    } else if code.contains('\\') {
        "; write folders in a path with / instead of \\"
    } else if code.trim_start().starts_with('#') {
        "; comments begin with //"
    } else if code.as_bytes().windows(3).any(decimal_comma) {
        "; decimals take a point, not a comma"
    } else {
        "; check the commas and brackets here"
    }
}

/// `file:line:column: message`, and the line with a mark under the column.
fn excerpt(path: &Path, text: &str, (line, column): (usize, usize), message: &str) -> String {
    let skipped = column.saturating_sub(70);
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String =
        text.lines().nth(line - 1).unwrap_or("").chars().skip(skipped).take(110).map(visible).collect();
    format!(
        "{}:{line}:{column}: {message}\n  | {shown}\n  | {:>width$}",
        path.display(),
        "^",
        width = column - skipped
    )
}
