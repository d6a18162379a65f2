//! The one error type, and the exit status that each kind maps to.

use glam::DVec3;
use std::path::Path;
use std::{fmt, io};

/// A result whose error is gpusph's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in a message that names the place, the cause and the mend.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// In m, where a flow went wrong.
    place: Option<DVec3>,
}

/// The broad class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scene, a file that it names, or an option is at fault.
    Input,
    /// The flow became unphysical.
    BlowUp,
    /// The device, the disk or a validation failed.
    Failed,
    /// The run was asked to stop.
    Interrupted,
}

impl ErrorKind {
    /// In the order of their numbers.
    pub(crate) const ALL: [Self; 4] = [Self::Input, Self::BlowUp, Self::Failed, Self::Interrupted];
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), place: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    pub(crate) fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self::input(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: io::Error) -> Self {
        let mend = match cause.kind() {
            io::ErrorKind::FileTooLarge => {
                "Raise the limit on a file's size (`ulimit -f`), or use a disk that takes larger files"
            }
            _ => "Check that the disk has room and the folder is writable",
        };
        Self::failed(format!("cannot write {}: {cause}. {mend}", path.display()))
    }

    pub(crate) fn at(self, place: Option<DVec3>) -> Self {
        Self { place, ..self }
    }

    pub(crate) fn place(&self) -> Option<DVec3> {
        self.place
    }

    pub(crate) fn with_note(self, note: impl fmt::Display) -> Self {
        Self { message: format!("{}\n{note}", self.message), ..self }
    }

    /// The broad class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The known name most like `found`, as a question, or else the whole list.
pub(crate) fn suggestion(found: &str, known: &[&str]) -> String {
    let plain = |name: &str| name.to_lowercase().replace(['_', '-'], "");
    let likeness = |name: &str| strsim::jaro_winkler(&plain(found), &plain(name));
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(best) if likeness(best) > 0.8 => format!("did you mean `{best}`?"),
        _ => format!("use one of `{}`", known.join("`, `")),
    }
}

/// A number to four significant digits, for messages.
pub(crate) fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}

/// A point, for messages.
pub(crate) fn point(position: DVec3, dimensions: usize) -> String {
    let components: Vec<_> = (0..dimensions).map(|a| rounded(position[a])).collect();
    format!("({})", components.join(", "))
}

thread_local! {
    static CONTAINING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Turns a panic in another crate's parser into an error.
pub(crate) fn contain_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    CONTAINING.set(true);
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    CONTAINING.set(false);
    result.map_err(|_| "it is malformed".into())
}

/// Whether a panic on this thread will be reported as an error, so that a hook need not print it.
pub(crate) fn panic_is_contained() -> bool {
    CONTAINING.get()
}
