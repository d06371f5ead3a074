//! Work that the user asks for and that takes a while. It runs beside the page, one job at a time.

use super::activity::{Job, Outcome};
use super::session::Session;
use crate::prepare::Progress;
use crate::threads::lock;
use crate::{Error, Result};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

pub type Shared = Arc<Mutex<Session>>;

/// The project may change while `work` runs.
pub fn start(
    shared: &Shared,
    session: &mut Session,
    title: &'static str,
    work: impl FnOnce(&Shared, Progress) -> Result<Outcome> + Send + 'static,
) -> Result<()> {
    if session.is_working() {
        return Err(Error::new("another job is still running").help("wait for it, or cancel it"));
    }
    let number = session.job.as_ref().map_or(1, |job| job.number + 1);
    session.job = Some(Job { number, title, ..Job::default() });
    let shared = shared.clone();
    std::thread::spawn(move || {
        let outcome = work(&shared, &mut |done, total| match &mut lock(&shared).job {
            Some(job) if !job.is_cancelled => {
                (job.done, job.total) = (done, total);
                ControlFlow::Continue(())
            }
            _ => ControlFlow::Break(()),
        });
        if let Some(job) = &mut lock(&shared).job {
            job.end(outcome);
        }
    });
    Ok(())
}
