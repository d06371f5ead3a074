//! One call from a script: the arrays that it brings, its warnings, and the way to stop it.

use crate::Error;
use crate::prepare::Event;
use crate::raster::Frame;
use crate::threads::lock;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Call {
    /// Each with the name that stands for it wherever a path would.
    pub(super) arrays: Vec<(PathBuf, Frame)>,
    pub(super) is_stopped: AtomicBool,
    warnings: Mutex<Vec<Error>>,
    listener: Mutex<Option<Listener>>,
}

/// Is told of the steps done and the steps in all.
pub type Listener = Box<dyn Fn(u64, u64) + Send>;

impl Call {
    pub fn with_arrays(arrays: Vec<(PathBuf, Frame)>) -> Self {
        Self { arrays, ..Self::default() }
    }

    /// Asks the work to end soon, from any thread.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    pub fn set_listener(&self, listener: Option<Listener>) {
        *lock(&self.listener) = listener;
    }

    /// Tells of progress, and says whether to go on.
    pub(super) fn report(&self, done: u64, total: u64) -> ControlFlow<()> {
        lock(&self.listener).iter().for_each(|listener| listener(done, total));
        self.flow()
    }

    /// As the watcher of work on a film, of which it reports the frames.
    pub(super) fn watch(&self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Frame { done, total } => return self.report(done, total),
            Event::Warning(warning) => self.warn(&[warning]),
            Event::Step(_) | Event::Waiting => {}
        }
        self.flow()
    }

    pub fn take_warnings(&self) -> Vec<Error> {
        std::mem::take(&mut lock(&self.warnings))
    }

    pub(super) fn warn(&self, warnings: &[Error]) {
        lock(&self.warnings).extend_from_slice(warnings);
    }

    pub(super) fn flow(&self) -> ControlFlow<()> {
        if self.is_stopped.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
