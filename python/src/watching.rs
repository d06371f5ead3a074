//! Work runs on a thread of its own. The caller waits without the GIL, and takes it only to let Python handle signals
//! and progress.

use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;
use warpline::internal::script::{self, Call};
use warpline::{Progress, Result};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(20);
/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;
/// Past the package's own function, to the line that called it.
const CALLERS_LEVEL: u32 = 2;

/// The worker waits until the sender is dropped, so that even the last call of a callback can cancel.
type Report = (Progress, Sender<()>);

pub fn watched<T: Send>(py: Python, call: &Call, work: impl FnOnce(&Call) -> Result<T> + Send) -> PyResult<T> {
    watched_with_progress(py, call, None, |_| work(call))
}

/// Raises the call's warnings, and then its error. An exception in `callback` or a signal handler stops the work.
pub fn watched_with_progress<T: Send>(
    py: Python,
    call: &Call,
    callback: Option<&Bound<PyAny>>,
    work: impl FnOnce(&dyn Fn(Progress)) -> Result<T> + Send,
) -> PyResult<T> {
    let (reporter, mut reports) = channel::<Report>();
    let is_followed = callback.is_some();
    let report = move |progress| {
        let (receipt, seen) = channel();
        if is_followed && reporter.send((progress, receipt)).is_ok() {
            let _ = seen.recv();
        }
    };
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker = thread.spawn_scoped(scope, move || script::work(move || work(&report)))?;
        let interruption = loop {
            let reports = &mut reports;
            let report = match py.detach(move || reports.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
                Err(RecvTimeoutError::Disconnected) => break Ok(()),
                report => report.ok(),
            };
            if let Err(exception) = attend(py, callback, report.as_ref()) {
                call.stop();
                break Err(exception);
            }
        };
        drop(reports);
        let outcome = py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        interruption.map(|()| outcome)
    })?;
    for warning in call.take_warnings() {
        py.import("warnings")?
            .call_method1("warn", (script::worded(&warning), py.get_type::<PyUserWarning>(), CALLERS_LEVEL))?;
    }
    outcome.map_err(|error| raised(py, &error))
}

fn attend(py: Python, callback: Option<&Bound<PyAny>>, report: Option<&Report>) -> PyResult<()> {
    if let Some((callback, (progress, _))) = callback.zip(report) {
        callback.call1((progress.done, progress.total))?;
    }
    py.check_signals()
}

/// As a `warpline.Error`, with its `kind`.
pub fn raised(py: Python, error: &warpline::Error) -> PyErr {
    let raised = crate::Error::new_err(script::worded(error));
    raised.value(py).setattr("kind", error.kind().name()).err().unwrap_or(raised)
}
