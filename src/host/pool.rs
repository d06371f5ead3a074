//! Drawing threads that all instances share, and that end with the last of them, since a host may then unload the
//! library.

use crate::threads::lock;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

pub const WATCH_EVERY: Duration = Duration::from_millis(5);

pub struct Pool {
    pool: Option<ThreadPool>,
    threads: Vec<JoinHandle<()>>,
}

impl Pool {
    /// `None` if no thread can be started.
    pub fn shared() -> Option<Arc<Self>> {
        static SHARED: Mutex<Weak<Pool>> = Mutex::new(Weak::new());
        let mut shared = lock(&SHARED);
        shared.upgrade().or_else(|| {
            let mut threads = Vec::new();
            let spawn = |thread: rayon::ThreadBuilder| {
                let builder = std::thread::Builder::new().name("warpline-host".to_owned());
                builder.spawn(|| thread.run()).map(|handle| threads.push(handle))
            };
            let pool = ThreadPoolBuilder::new().spawn_handler(spawn).build().ok();
            let pool = Some(Arc::new(Self { pool, threads })).filter(|pool| pool.pool.is_some())?;
            *shared = Arc::downgrade(&pool);
            Some(pool)
        })
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Calls `watch` on this thread now and then, until the work is done.
    pub fn run_watched<T: Send>(&self, work: impl FnOnce() -> T + Send, watch: impl Fn()) -> T {
        let Some(pool) = &self.pool else { return work() };
        let mut result = None;
        pool.in_place_scope(|scope| {
            let ((working, finished), result) = (channel::<()>(), &mut result);
            scope.spawn(move |_| {
                *result = Some(work());
                drop(working);
            });
            while finished.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                watch();
            }
        });
        result.expect("a scope passes on its work's panic")
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.pool = None;
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
