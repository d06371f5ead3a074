//! Locking, joining, stopping and counting, for all that uses threads.

use crate::{Error, Result};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::ScopedJoinHandle;
use std::time::Duration;

/// Locks even after a thread panicked with the lock held.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread's result. Its panic goes on in this one.
pub fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Whether this process is a fork of the one that first asked, as Python's workers are. A fork has none of that one's
/// threads, so work that is sent to its pools would wait for ever.
pub fn is_forked() -> bool {
    static FIRST: OnceLock<u32> = OnceLock::new();
    *FIRST.get_or_init(std::process::id) != std::process::id()
}

/// Does `work`, in a fork with a pool of its own. A new thread that may use rayon starts with this.
pub fn revived<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match is_forked() {
        true => rayon::ThreadPoolBuilder::new().build().expect("failed to spawn threads").install(work),
        false => work(),
    }
}

/// Does `work` for each item on a thread of its own, unless there is only one. It suits work that waits, as a decoder does.
pub fn at_once<I: Send, T: Send>(items: Vec<I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
    if items.len() < 2 {
        return items.into_iter().map(work).collect();
    }
    std::thread::scope(|scope| {
        let start = |item| scope.spawn(|| revived(|| work(item)));
        Vec::from_iter(items.into_iter().map(start)).into_iter().map(joined).collect()
    })
}

/// As much as the program's main thread has.
pub const STACK_BYTES: usize = 8 << 20;

/// Does `work` on another thread. What it tells, from any of its threads, is heard and answered on this one.
pub fn relayed<M: Send, T: Send>(
    work: impl FnOnce(&mut (dyn FnMut(M) -> ControlFlow<()> + Send)) -> T + Send,
    mut listen: impl FnMut(M) -> ControlFlow<()>,
) -> T {
    std::thread::scope(|scope| {
        let ((messages_in, messages), (answers_in, answers)) = (channel(), channel());
        let mut tell = move |message| {
            messages_in.send(message).ok().and_then(|()| answers.recv().ok()).unwrap_or(ControlFlow::Break(()))
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker = thread.spawn_scoped(scope, move || revived(move || work(&mut tell)));
        for message in messages {
            let _ = answers_in.send(listen(message));
        }
        joined(worker.expect("failed to spawn thread"))
    })
}

/// How often a caller is asked whether to go on, during work that has no steps to tell of.
pub const POLL_INTERVAL: Duration = Duration::from_millis(300);

/// Asks work on other threads to end.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Does `work`, while another thread now and then asks `goes_on`, and raises this if not.
    pub fn polling<T>(&self, goes_on: impl Fn() -> bool + Send, work: impl FnOnce() -> T) -> T {
        std::thread::scope(|scope| {
            let (_working, ended) = channel::<()>();
            scope.spawn(move || {
                while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if !goes_on() {
                        return self.raise();
                    }
                }
            });
            work()
        })
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
