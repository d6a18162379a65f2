//! A run into a folder, as the command line makes one.

pub use crate::run::Request;

use crate::error::Result;
use crate::run::{Console, Run};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::Sender;

/// A run that is ready to step.
pub struct Opened(Run);

impl Opened {
    /// Sets it up, and takes its folder.
    pub fn new(request: &Request) -> Result<Self> {
        Run::open(request).map(Self)
    }

    /// The warnings that are known before the first step.
    pub fn warnings(&self) -> Vec<String> {
        self.0.simulation.warnings().into()
    }

    /// Where a browser can watch it.
    pub fn url(&self) -> Option<String> {
        self.0.url()
    }

    /// Steps to the end, or until `stop` is set. With `progress`, it shows that on standard error. The audit's
    /// warnings go to `warnings` as they arise.
    pub fn complete(self, progress: bool, warnings: Sender<String>, stop: &AtomicBool) -> Result<()> {
        self.0.complete(&Console::new(false, !progress).warning_to(warnings), stop).map(drop)
    }
}

/// As `gpusph converge`. Returns the advice for any tolerance, which is a column's name and a share of its size.
pub fn converge(
    request: &Request,
    tolerance: Option<(String, f64)>,
    progress: bool,
    warnings: Sender<String>,
    stop: &AtomicBool,
) -> Result<Option<String>> {
    let console = Console::new(false, !progress).warning_to(warnings);
    Ok(crate::converge::study(request, tolerance.as_ref(), &console, stop)?.advice)
}
