//! The `gpusph` program.

mod arguments;
mod commands;
mod converge;
mod launch;
mod rheometer;
mod terms;

use crate::communicator::Communicator;
use crate::communicator::launcher::Launch;
use crate::error::{Error, ErrorKind, Result, panic_is_contained};
use crate::output::folder;
use crate::{selftest, validate, view};
use arguments::{Cli, Command};
use clap::{CommandFactory, Parser};
use launch::Role;
use std::ffi::OsString;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

/// Prints a line. A closed pipe, as from `| head`, is no error.
fn print(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

fn complain(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "error: {message}");
}

/// The command line, less the `run` that people expect before a scene.
fn without_run(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments.get(1).is_some_and(|first| first == "run") && !std::path::Path::new("run").is_file() {
        arguments.remove(1);
    }
    arguments
}

pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect()).into()
}

/// Returns the exit status. The first argument is the program's name.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    crate::limits::spare_addresses();
    // A write past `ulimit -f` then fails with a message, where this signal would end the process in silence.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    std::panic::set_hook(Box::new(|panic| {
        if !panic_is_contained() {
            complain(format_args!(
                "gpusph hit a fault of its own; please report it with your scene. A run can go on with --resume.\n{panic}"
            ));
        }
    }));
    let (cli, launch) =
        (Cli::parse_from(without_run(arguments)), Launch::found(|name| std::env::var(name).ok()));
    let role = launch.filter(|_| is_shared(&cli)).map_or(Ok(Role::Work(Communicator::ALONE)), launch::role);
    let comm = match role {
        Ok(Role::Work(comm)) => comm,
        Ok(Role::Leave) => return 0,
        Err(error) => return report(&error, &Communicator::ALONE),
    };
    let status = match catch_unwind(AssertUnwindSafe(|| comm.together(|| execute(cli, &comm)))) {
        Ok(Ok(())) => 0,
        Ok(Err(error)) => report(&error, &comm),
        Err(_) => 1,
    };
    comm.part();
    status
}

/// Whether the processes that a launcher has started do this together.
fn is_shared(cli: &Cli) -> bool {
    match &cli.command {
        None => !cli.hardware.alone,
        Some(Command::Validate { hardware, bands: false, .. }) => !hardware.alone,
        Some(Command::Check { hardware, .. }) => !hardware.alone && cfg!(feature = "mpi"),
        Some(_) => false,
    }
}

fn report(error: &Error, comm: &Communicator) -> u8 {
    if comm.leads() {
        complain(error);
    }
    match error.kind() {
        ErrorKind::Input => 2,
        ErrorKind::Interrupted => 130,
        ErrorKind::BlowUp | ErrorKind::Failed => 1,
    }
}

fn execute(cli: Cli, comm: &Communicator) -> Result<()> {
    if let Some(threads) = cli.hardware().and_then(|hardware| hardware.threads) {
        // This fails only if a program that embeds the command line has started the pool, which then serves as it is.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    }
    match &cli.command {
        None => commands::run(&cli, comm)?,
        Some(Command::Check { scene, overrides, hardware }) => {
            commands::check(&overrides.load(scene)?, &hardware.options(comm))?
        }
        Some(Command::Selftest { minutes, out, hardware }) => {
            selftest::run(*minutes, &hardware.options(comm), out, &print)?
        }
        Some(Command::Converge(request)) => converge::run(request, &*commands::stop_flag()?, &print)?,
        Some(Command::Rheometer(request)) => rheometer::run(request, &print)?,
        Some(Command::New { name }) => commands::new(name.as_deref())?,
        Some(Command::Devices) => commands::devices(),
        Some(Command::Shaders { scene, out, overrides }) => {
            commands::shaders(scene.as_deref(), overrides, out)?
        }
        Some(Command::Terms { scene, out, overrides }) => terms::run(&overrides.load(scene)?, out, &print)?,
        Some(Command::Bench(bench)) => commands::bench(bench)?,
        Some(Command::Dispersion { bar, out }) => commands::dispersion(bar, out)?,
        Some(Command::Validate { cases, bands: true, out, hardware, .. }) => {
            validate::run_bands(cases, &hardware.options(comm), out, &print)?
        }
        Some(Command::Validate { cases, quick, out, page, hardware, .. }) => validate::run(
            cases,
            *quick,
            &hardware.options(comm),
            out,
            page.as_deref(),
            if comm.leads() { &print } else { &|_| () },
        )?,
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
