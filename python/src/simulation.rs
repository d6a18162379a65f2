//! A simulation in memory.

use crate::arrays::{self, Arrays};
use crate::scene::Scene;
use crate::work::{RunError, Workers, exception};
use gpusph::embedding::{self, frames};
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use std::sync::{Mutex, PoisonError};

/// The back end, the adapter and the number of threads.
pub type Hardware = (String, Option<String>, Option<i64>);

pub fn workers_for((backend, adapter, threads): Hardware) -> PyResult<(Workers, gpusph::Options)> {
    let options = embedding::options(&backend, adapter, threads).map_err(exception)?;
    Ok((Workers::new(options.threads)?, options))
}

#[pyclass(frozen, module = "gpusph._native")]
pub struct Simulation {
    /// Absent only while it is dropped.
    parts: Option<(Workers, Mutex<gpusph::Simulation>)>,
    /// A thread holds it while it waits, so that one which is stepping cannot always go first.
    queue: Mutex<()>,
    /// A fork has none of the threads of the process that made it.
    process: u32,
}

impl Simulation {
    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut gpusph::Simulation) -> gpusph::Result<T> + Send,
    ) -> PyResult<T> {
        let Some((workers, simulation)) = self.parts.as_ref().filter(|_| self.process == std::process::id())
        else {
            return Err(RunError::new_err(
                "this simulation was made in another process; pass its scene instead, and make one here",
            ));
        };
        let turn = self.queue.lock_py_attached(py);
        let mut guard = simulation.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        drop(turn);
        let simulation = &mut *guard;
        workers.briefly(py, || work(simulation))
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.parts.take());
        }
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, scene: &Scene, hardware: Hardware) -> PyResult<Self> {
        let ((workers, options), scene) = (workers_for(hardware)?, scene.0.clone());
        let simulation = workers.interruptibly(py, None, move || embedding::start(&scene, &options))?;
        Ok(Self {
            parts: Some((workers, simulation.into())),
            queue: Mutex::new(()),
            process: std::process::id(),
        })
    }

    fn clock(&self, py: Python) -> PyResult<(f64, u64)> {
        self.with(py, |simulation| Ok((simulation.time(), simulation.steps())))
    }

    fn device(&self, py: Python) -> PyResult<String> {
        self.with(py, |simulation| Ok(simulation.device().into()))
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        self.with(py, |simulation| Ok(simulation.warnings().into()))
    }

    fn reasons(&self, py: Python) -> PyResult<Vec<String>> {
        self.with(py, gpusph::Simulation::reasons)
    }

    /// Each law that is broken, by number, with its warning.
    fn suspicions(&self, py: Python) -> PyResult<Vec<(u8, String)>> {
        self.with(py, |simulation| Ok(embedding::suspicions(simulation)))
    }

    /// Stops at `time`, or after `steps`. Signals are answered between bursts, so an interrupted simulation can go on.
    fn advance(&self, py: Python, time: f64, steps: u64) -> PyResult<()> {
        let last = self.clock(py)?.1.saturating_add(steps);
        let burst = |simulation: &mut gpusph::Simulation| {
            let left = last.saturating_sub(simulation.steps());
            Ok(left == 0 || embedding::take_burst(simulation, time, left)?)
        };
        while !self.with(py, burst)? {
            py.check_signals()?;
        }
        Ok(())
    }

    fn frame(&self, py: Python) -> PyResult<(f64, Arrays)> {
        let (time, frame) =
            self.with(py, |simulation| Ok((simulation.time(), frames::present(simulation)?)))?;
        Ok((time, arrays::frame_to_python(py, frame)))
    }

    fn measure(&self, py: Python) -> PyResult<Vec<(String, f64)>> {
        self.with(py, embedding::measure)
    }

    fn sample(&self, py: Python, points: &[u8]) -> PyResult<Arrays> {
        let fields = self
            .with(py, |simulation| Ok(frames::sampled(&simulation.snapshot()?, &arrays::points(points))))?;
        Ok(arrays::to_python(py, fields))
    }
}
