//! Work runs on a thread of its own. The caller waits without the GIL, and takes it only to let Python handle signals
//! and progress.

use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;
use warpline::Result;
use warpline::internal::script::{self, Call, STACK_BYTES};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(20);
/// Past the package's own function, to the line that called it.
const CALLERS_LEVEL: u32 = 2;

/// The worker waits until the sender is dropped, so that even the last call of a callback can cancel.
type Report = ((u64, u64), Sender<()>);

/// Closes the call's line to the caller when the work ends, however it ends.
struct Listening<'a>(&'a Call);

impl Drop for Listening<'_> {
    fn drop(&mut self) {
        self.0.set_listener(None);
    }
}

/// Raises the call's warnings, and then its error. An exception in `callback` or a signal handler stops the work.
pub fn watched<T: Send>(
    py: Python,
    call: &Call,
    callback: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Call) -> Result<T> + Send,
) -> PyResult<T> {
    let (reporter, mut reports) = channel::<Report>();
    let is_followed = callback.is_some();
    call.set_listener(Some(Box::new(move |done, total| {
        let (receipt, seen) = channel();
        if is_followed && reporter.send(((done, total), receipt)).is_ok() {
            let _ = seen.recv();
        }
    })));
    let work = move || {
        let _listening = Listening(call);
        work(call)
    };
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker = thread.spawn_scoped(scope, move || script::work(work))?;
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
        callback.call1(*progress)?;
    }
    py.check_signals()
}

/// As a `warpline.Error`, with its `kind`.
pub fn raised(py: Python, error: &warpline::Error) -> PyErr {
    let raised = crate::Error::new_err(script::worded(error));
    raised.value(py).setattr("kind", error.kind().name()).err().unwrap_or(raised)
}
