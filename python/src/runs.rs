//! Runs that write a folder, and the command line.

use crate::scene::Scene;
use crate::simulation::{Hardware, workers_for};
use crate::work::{RunError, Workers};
use gpusph::embedding::runs::{Opened, Request};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::channel;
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
        let stop = Arc::new(AtomicBool::new(false));
        let (sender, warnings) = channel::<String>();
        let attend = || warnings.try_iter().try_for_each(|warning| warn.call1(([warning],)).map(drop));
        self.workers.attending(py, Some(&stop.clone()), attend, move || run.complete(progress, sender, &stop))
    }

    /// Lets go of the folder, which a traceback would otherwise keep locked.
    fn close(&self) {
        self.take();
    }
}

#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| gpusph::cli::main_with(arguments))
}
