//! Runs gpusph's code without the GIL, and turns its errors and panics into exceptions.
//!
//! Each piece of work has a pool of threads of its own. Rayon's global one would hang a process that Python has forked.

use gpusph::ErrorKind;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::import_exception;
use pyo3::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

import_exception!(gpusph.errors, InputError);
import_exception!(gpusph.errors, BlowUpError);
import_exception!(gpusph.errors, RunError);

/// The stack of a program's main thread.
const STACK_BYTES: usize = 8 << 20;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pub fn exception(error: gpusph::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Input => InputError::new_err(message),
        ErrorKind::BlowUp => BlowUpError::new_err(message),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => RunError::new_err(message),
    }
}

fn own_fault() -> PyErr {
    RunError::new_err("gpusph hit a fault of its own; please report it with your scene")
}

pub struct Workers(rayon::ThreadPool);

impl Workers {
    /// By default, one for each core.
    pub fn new(threads: Option<usize>) -> PyResult<Self> {
        let builder =
            rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK_BYTES);
        builder.build().map(Self).map_err(|cause| {
            RunError::new_err(format!("cannot start threads: {cause}. Ask for fewer with `threads`"))
        })
    }

    /// For work that is over before Ctrl-C would be missed.
    pub fn briefly<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce() -> gpusph::Result<T> + Send,
    ) -> PyResult<T> {
        let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(|| self.0.install(work))));
        outcome.map_err(|_| own_fault())?.map_err(exception)
    }

    /// Ctrl-C sets any `stop` and waits for the work to end. Without one, or a second time, it leaves the work behind.
    pub fn interruptibly<T: Send + 'static>(
        &self,
        py: Python,
        stop: Option<&AtomicBool>,
        work: impl FnOnce() -> gpusph::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.attending(py, stop, || Ok(()), work)
    }

    /// The same, with `attend` called on this thread as it waits. An exception from that acts as Ctrl-C does.
    pub fn attending<T: Send + 'static>(
        &self,
        py: Python,
        mut stop: Option<&AtomicBool>,
        attend: impl Fn() -> PyResult<()>,
        work: impl FnOnce() -> gpusph::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (sender, receiver) = channel();
        self.0.spawn(move || drop(catch_unwind(AssertUnwindSafe(work)).map(|outcome| sender.send(outcome))));
        let (receiver, mut interruption) = (Mutex::new(receiver), None);
        loop {
            match py.detach(|| {
                receiver.lock().map_or(Err(RecvTimeoutError::Disconnected), |receiver| {
                    receiver.recv_timeout(SIGNAL_INTERVAL)
                })
            }) {
                Ok(outcome) => {
                    return interruption.or_else(|| attend().err()).map_or(outcome.map_err(exception), Err);
                }
                Err(RecvTimeoutError::Disconnected) => return Err(own_fault()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(raised) =
                py.check_signals().and_then(|()| if interruption.is_none() { attend() } else { Ok(()) })
            {
                let Some(stop) = stop.take() else { return Err(raised) };
                stop.store(true, Ordering::Relaxed);
                interruption = Some(raised);
            }
        }
    }
}
