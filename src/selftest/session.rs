//! Keeps the selftest's time and its report.

use crate::error::{Error, ErrorKind, Result, contain_panic};
use crate::options::Options;
use crate::output::folder;
use crate::solver::{cpu, gpu};
use serde::Serialize;
use serde_json::{Map, Value};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub const REPORT: &str = "selftest.json";

#[derive(Default, Serialize)]
struct Report {
    /// `running` until the end, and then `passed`, `wrong` or `failed`.
    status: &'static str,
    version: &'static str,
    system: String,
    processor: String,
    #[serde(flatten)]
    machine: Value,
    seconds_allowed: f64,
    seconds: f64,
    /// If a driver has ended the process, it was in one of these.
    in_progress: Vec<String>,
    wrong: Vec<String>,
    failed: Vec<String>,
    /// For each part, its items.
    results: Map<String, Value>,
    left_out: Map<String, Value>,
}

/// What one item of a part has found.
#[derive(Default)]
pub struct Finding {
    /// An object.
    pub figures: Value,
    /// The same, for the terminal.
    pub line: String,
    pub wrong: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Deadline(pub Instant);

impl Deadline {
    pub fn seconds_left(self) -> f64 {
        self.0.saturating_duration_since(Instant::now()).as_secs_f64()
    }

    pub fn allows(self, seconds: f64) -> bool {
        seconds < self.seconds_left()
    }
}

pub struct Session<'a> {
    pub options: Options,
    /// The adapter of a GPU back end.
    pub adapter: Option<wgpu::Adapter>,
    pub folder: &'a Path,
    started: Instant,
    allowed: Duration,
    print: &'a (dyn Fn(&str) + Sync),
    report: Mutex<Report>,
}

fn push(lists: &mut Map<String, Value>, part: &str, item: Value) {
    if let Value::Array(items) = lists.entry(part).or_insert(Value::Array(Vec::new())) {
        items.push(item);
    }
}

impl<'a> Session<'a> {
    pub fn begin(
        allowed: Duration,
        options: &Options,
        folder: &'a Path,
        print: &'a (dyn Fn(&str) + Sync),
    ) -> Self {
        let report = Report {
            status: "running",
            version: env!("CARGO_PKG_VERSION"),
            system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            processor: cpu::device_name(cpu::default_threads()),
            seconds_allowed: allowed.as_secs_f64(),
            ..Report::default()
        };
        let (options, report) = (options.clone(), report.into());
        Self { options, adapter: None, folder, started: Instant::now(), allowed, print, report }
    }

    /// When this share of all the time has passed.
    pub fn until(&self, share: f64) -> Deadline {
        Deadline(self.started + self.allowed.mul_f64(share))
    }

    pub fn share_of_rest(&self, share: f64) -> Deadline {
        Deadline(Instant::now() + Duration::from_secs_f64(share * self.until(1.0).seconds_left()))
    }

    /// Changes the report, and saves it.
    fn amend(&self, change: impl FnOnce(&mut Report)) -> Result<()> {
        let mut report = self.report.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut report);
        report.seconds = self.started.elapsed().as_secs_f64();
        folder::write_atomically(&self.folder.join(REPORT), |file| {
            serde_json::to_writer_pretty(&mut *file, &*report)?;
            writeln!(file)
        })
    }

    pub fn note_machine(&self, machine: Value) -> Result<()> {
        self.amend(|report| report.machine = machine)
    }

    pub fn leave_out(&self, part: &str, item: &str, reason: &str) {
        let mut report = self.report.lock().unwrap_or_else(PoisonError::into_inner);
        push(&mut report.left_out, part, format!("{item}: {reason}").into());
    }

    /// Does an item of a part if it `fits` in the time, and records how that went. Returns its figures, if it has any.
    pub fn attempt(
        &self,
        part: &str,
        item: &str,
        fits: bool,
        work: impl FnOnce() -> Result<Finding>,
    ) -> Option<Value> {
        if !fits {
            self.leave_out(part, item, "no time");
            return None;
        }
        let (name, started) = (format!("{part}, {item}"), Instant::now());
        // A disk that stays full is reported when the report is saved for the last time.
        let _ = self.amend(|report| report.in_progress.push(name.clone()));
        let outcome =
            contain_panic(work).unwrap_or_else(|_| Err(Error::failed("gpusph or the driver hit a fault")));
        let mut figures = None;
        let _ = self.amend(|report| {
            report.in_progress.retain(|other| *other != name);
            match outcome {
                Ok(Finding { figures: Value::Object(found), line, wrong }) => {
                    let head = [("name", item.into()), ("seconds", started.elapsed().as_secs_f64().into())];
                    let whole = Value::Object(
                        head.map(|(key, value)| (key.to_string(), value)).into_iter().chain(found).collect(),
                    );
                    push(&mut report.results, part, figures.insert(whole).clone());
                    (self.print)(&format!("{name}: {line}"));
                    wrong.iter().for_each(|miss| (self.print)(&format!("  WRONG: {miss}")));
                    report.wrong.extend(wrong.iter().map(|miss| format!("{name}: {miss}")));
                }
                Ok(_) => report.failed.push(format!("{name}: it gave no figures")),
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    push(&mut report.left_out, part, format!("{item}: time ran out").into());
                }
                Err(error) => {
                    let is_wrong = error.kind() == ErrorKind::BlowUp;
                    (self.print)(&format!("{name}: {}: {error}", if is_wrong { "WRONG" } else { "FAILED" }));
                    if is_wrong { &mut report.wrong } else { &mut report.failed }
                        .push(format!("{name}: {error}"));
                }
            }
        });
        figures
    }

    /// Does untimed items in order. Most of a small scene's time on a hardware GPU is the host's, so there up to `most`
    /// go side by side, as in a user's sweep.
    pub fn side_by_side<T: Sync>(&self, items: &[T], most: usize, work: impl Fn(&T) + Sync) {
        let is_hardware = self.adapter.as_ref().is_some_and(gpu::is_hardware);
        let (threads, next) =
            (if is_hardware { most.min(cpu::default_threads()) } else { 1 }, AtomicUsize::new(0));
        let take_turns =
            || std::iter::from_fn(|| items.get(next.fetch_add(1, Ordering::Relaxed))).for_each(&work);
        std::thread::scope(|scope| {
            // If a thread cannot be had, the others do its share.
            (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, take_turns)));
            take_turns();
        });
    }

    /// Gives `work` an empty folder, which is removed afterwards.
    pub fn in_scratch<T>(&self, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("scratch-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path: PathBuf = self.folder.join(name);
        std::fs::create_dir(&path).map_err(|cause| Error::writing(&path, cause))?;
        let outcome = work(&path);
        let removed = std::fs::remove_dir_all(&path).map_err(|cause| Error::writing(&path, cause));
        outcome.and_then(|found| removed.map(|()| found))
    }

    pub fn finish(self) -> Result<()> {
        let mut verdict = Ok(());
        self.amend(|report| {
            let count = |lists: &Map<String, Value>| lists.values().filter_map(Value::as_array).map(Vec::len).sum::<usize>();
            for (part, items) in &report.left_out {
                let names: Vec<_> = items.as_array().into_iter().flatten().filter_map(Value::as_str).collect();
                let more = if names.len() > 3 { format!("; and {} more", names.len() - 3) } else { String::new() };
                (self.print)(&format!("left out of {part}: {}{more}", names[..names.len().min(3)].join("; ")));
            }
            (self.print)(&format!(
                "{} items done, {} wrong answers, {} failures and {} items left out, in {:.0} s. The report is {}",
                count(&report.results),
                report.wrong.len(),
                report.failed.len(),
                count(&report.left_out),
                self.started.elapsed().as_secs_f64(),
                self.folder.join(REPORT).display()
            ));
            let trouble = [("wrong", &report.wrong), ("failed", &report.failed)].into_iter().find(|(_, list)| !list.is_empty());
            report.status = trouble.map_or("passed", |(status, _)| status);
            if let Some((_, list)) = trouble {
                verdict = Err(Error::failed(format!(
                    "the selftest did not pass. The first trouble was in {}\nPlease attach {REPORT} to a bug report.",
                    list[0]
                )));
            }
        })?;
        verdict
    }
}
