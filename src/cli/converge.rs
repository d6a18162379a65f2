//! `gpusph converge`: what it asks for, and what it says.

use super::arguments::Converge;
use crate::communicator::Communicator;
use crate::converge::{self, Outcome};
use crate::error::Result;
use crate::output::folder;
use crate::run::{Console, Request};
use std::path::Path;
use std::sync::atomic::AtomicBool;

pub fn run(asked: &Converge, stop: &AtomicBool, print: &dyn Fn(&str)) -> Result<()> {
    let scene = asked.overrides.load(&asked.scene)?;
    let folder = asked.out.clone().unwrap_or_else(|| Path::new("out").join(scene.name()));
    let (options, &Converge { resume, overwrite, .. }) =
        (asked.hardware.options(&Communicator::ALONE), asked);
    let request = Request { scene, folder, options, steps: None, resume, overwrite, watch: None };
    let tolerance = asked.of.clone().zip(asked.tolerance);
    let Outcome { findings, advice } =
        converge::study(&request, tolerance.as_ref(), &Console::new(asked.quiet, false), stop)?;
    if !asked.quiet {
        let width = findings.columns.iter().map(|own| own.name.chars().count()).max().unwrap_or(0);
        findings.columns.iter().for_each(|own| print(&format!("{:<width$}  {}", own.name, own.sentence())));
        let [table, report] = [folder::BANDS, folder::REPORT].map(|name| request.folder.join(name));
        print(&format!("Wrote the bands to {}, and drew them in {}", table.display(), report.display()));
    }
    advice.iter().for_each(|advice| print(advice));
    Ok(())
}
