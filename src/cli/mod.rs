//! The `gpusph` program.

mod arguments;
mod commands;

use crate::error::{ErrorKind, Result, panic_is_contained};
use crate::output::folder;
use crate::{rheometer, validate, view};
use arguments::{Cli, Command};
use clap::{CommandFactory, Parser};
use std::io::Write;
use std::process::ExitCode;

/// Prints a line. A closed pipe, as from `| head`, is no error.
fn print(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

fn complain(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "error: {message}");
}

/// The command line, less the `run` that people expect before a scene.
fn arguments() -> Vec<std::ffi::OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if arguments.get(1).is_some_and(|first| first == "run") && !std::path::Path::new("run").is_file() {
        arguments.remove(1);
    }
    arguments
}

pub fn main() -> ExitCode {
    crate::limits::spare_addresses();
    std::panic::set_hook(Box::new(|panic| {
        if !panic_is_contained() {
            complain(format_args!(
                "gpusph hit a fault of its own; please report it with your scene. A run can go on with --resume.\n{panic}"
            ));
        }
    }));
    match std::panic::catch_unwind(|| execute(Cli::parse_from(arguments()))) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => {
            complain(&error);
            ExitCode::from(match error.kind() {
                ErrorKind::Input => 2,
                ErrorKind::Interrupted => 130,
                ErrorKind::BlowUp | ErrorKind::Failed => 1,
            })
        }
        Err(_) => ExitCode::FAILURE,
    }
}

fn execute(cli: Cli) -> Result<()> {
    match &cli.command {
        None => commands::run(&cli)?,
        Some(Command::Check { scene, overrides }) => commands::check(&overrides.load(scene)?)?,
        Some(Command::Rheometer { scene, data, rates, out, overrides }) => {
            let notes = rheometer::run(&overrides.load(scene)?.definition.fluid.model, rates, data, out)?;
            notes.iter().for_each(|note| print(&format!("note: {note}")));
            print(&format!("Wrote rheometer.svg, and a table for each test, to {}", out.display()));
        }
        Some(Command::New { name }) => commands::new(name.as_deref())?,
        Some(Command::Devices) => commands::devices(),
        Some(Command::Shaders { scene, out, overrides }) => {
            commands::shaders(scene.as_deref(), overrides, out)?
        }
        Some(Command::Bench(bench)) => commands::bench(bench)?,
        Some(Command::Dispersion { bar, out }) => commands::dispersion(bar, out)?,
        Some(Command::Validate { cases, quick, out, hardware }) => {
            validate::run(cases, *quick, &hardware.options(), out, &print)?
        }
        Some(Command::Report { dir }) => {
            view::report::rebuild(dir)?;
            print(&format!("Wrote {}", dir.join(folder::REPORT).display()));
        }
        Some(Command::Render { dir, field, width }) => {
            let count = view::render::render(dir, *field, usize::from(*width))?;
            print(&format!("Wrote {count} PNG frames and {}", dir.join(folder::ANIMATION).display()));
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "gpusph", &mut script);
            print(&String::from_utf8_lossy(&script));
        }
    }
    Ok(())
}
