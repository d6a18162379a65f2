//! Tells the user how a run is going: a bar on a terminal, and plain lines elsewhere.

use crate::error::rounded;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

const LINE_INTERVAL: Duration = Duration::from_secs(10);
const BAR_LENGTH: u64 = 1000;

/// Where messages go. Clones share the bar.
#[derive(Clone)]
pub struct Console {
    bar: ProgressBar,
    quiet: bool,
    /// Another process speaks for this one.
    mute: bool,
    /// It takes the warnings, in place of the terminal.
    listener: Option<Sender<String>>,
}

impl Console {
    pub fn new(quiet: bool, mute: bool) -> Self {
        let shown = !quiet && !mute && std::io::stderr().is_terminal();
        let bar = if shown { ProgressBar::new(BAR_LENGTH) } else { ProgressBar::hidden() };
        let style = ProgressStyle::with_template("{bar:24} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self {
            bar: bar.with_style(style).with_finish(indicatif::ProgressFinish::AndClear),
            quiet,
            mute,
            listener: None,
        }
    }

    pub fn warning_to(self, listener: Sender<String>) -> Self {
        Self { listener: Some(listener), ..self }
    }

    /// Even when it is quiet.
    pub fn print(&self, line: &str) {
        if !self.mute {
            // A closed terminal must not end a run.
            let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{line}"));
        }
    }

    pub fn say(&self, line: &str) {
        if !self.quiet {
            self.print(line);
        }
    }

    pub fn warn(&self, warning: &str) {
        match &self.listener {
            // The summary has it too, if nothing listens any more.
            Some(listener) => drop(listener.send(warning.into())),
            None => self.print(&format!("warning: {warning}")),
        }
    }
}

pub struct Progress<'a> {
    console: &'a Console,
    started: Instant,
    last_line: Instant,
    /// The share that was done before this process took over.
    first_share: f64,
}

impl<'a> Progress<'a> {
    pub fn new(console: &'a Console, first_share: f64) -> Self {
        Self { console, started: Instant::now(), last_line: Instant::now(), first_share }
    }

    pub fn show(&mut self, share: f64, time: f64, step: u64) {
        let left = self.started.elapsed().as_secs_f64() * (1.0 - share) / (share - self.first_share);
        let left = Duration::try_from_secs_f64(left.min(1e9)).unwrap_or_default();
        let line = format!(
            "{:3.0}%  t = {} s  step {step}  {} left",
            100.0 * share,
            rounded(time),
            HumanDuration(left)
        );
        if !self.console.bar.is_hidden() {
            self.console.bar.set_position((share * BAR_LENGTH as f64) as u64);
            self.console.bar.set_message(line);
        } else if self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            self.console.say(&line);
        }
    }
}
