//! Runs that write a folder, and the command line.

use crate::scene::Scene;
use crate::simulation::{Hardware, workers_for};
use crate::work::{RunError, Workers};
use gpusph::embedding::runs::{self, Opened, Request};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};

#[pyclass(frozen, module = "gpusph._native")]
pub struct Running {
    workers: Workers,
    /// Until it is completed or closed.
    run: Mutex<Option<Opened>>,
    #[pyo3(get)]
    warnings: Vec<String>,
    #[pyo3(get)]
    url: Option<String>,
}

impl Running {
    fn take(&self) -> Option<Opened> {
        self.run.lock().ok()?.take()
    }
}

#[pymethods]
impl Running {
    #[new]
    fn new(
        py: Python,
        scene: &Scene,
        folder: PathBuf,
        hardware: Hardware,
        plan: (Option<u64>, bool, bool),
        watch: Option<u16>,
    ) -> PyResult<Self> {
        let ((workers, options), (steps, resume, overwrite)) = (workers_for(hardware)?, plan);
        let request = Request { scene: scene.0.clone(), folder, options, steps, resume, overwrite, watch };
        // Set-up cannot be stopped, but it is waited for, since it would go on to change the folder.
        let run = workers.interruptibly(py, Some(&AtomicBool::new(false)), move || Opened::new(&request))?;
        Ok(Self { workers, warnings: run.warnings(), url: run.url(), run: Some(run).into() })
    }

    /// `warn` is called with each of the audit's warnings, as it arises.
    fn complete(&self, py: Python, progress: bool, warn: Bound<PyAny>) -> PyResult<()> {
        let run = self.take().ok_or_else(|| RunError::new_err("this run is over"))?;
        warning(py, &self.workers, warn, move |sender, stop| run.complete(progress, sender, stop))
    }

    /// Lets go of the folder, which a traceback would otherwise keep locked.
    fn close(&self) {
        self.take();
    }
}

/// `plan` says whether to resume, to overwrite and to show progress.
#[pyfunction]
pub fn converge(
    py: Python,
    scene: &Scene,
    folder: PathBuf,
    hardware: Hardware,
    plan: (bool, bool, bool),
    tolerance: Option<(String, f64)>,
    warn: Bound<PyAny>,
) -> PyResult<Option<String>> {
    let ((workers, options), (resume, overwrite, progress)) = (workers_for(hardware)?, plan);
    let request =
        Request { scene: scene.0.clone(), folder, options, steps: None, resume, overwrite, watch: None };
    warning(py, &workers, warn, move |sender, stop| {
        runs::converge(&request, tolerance, progress, sender, stop)
    })
}

/// Does work that Ctrl-C stops, and calls `warn` with each warning that it sends.
fn warning<T: Send + 'static>(
    py: Python,
    workers: &Workers,
    warn: Bound<PyAny>,
    work: impl FnOnce(Sender<String>, &AtomicBool) -> gpusph::Result<T> + Send + 'static,
) -> PyResult<T> {
    let stop = Arc::new(AtomicBool::new(false));
    let (sender, warnings) = channel::<String>();
    let attend = || warnings.try_iter().try_for_each(|warning| warn.call1(([warning],)).map(drop));
    workers.attending(py, Some(&stop.clone()), attend, move || work(sender, &stop))
}

#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| gpusph::cli::main_with(arguments))
}
