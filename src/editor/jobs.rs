//! Work that the user asks for and that takes a while. It runs beside the page, one job at a time.

use super::session::Session;
use super::wording;
use crate::prepare::Progress;
use crate::threads::lock;
use crate::{Error, Result};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

pub type Shared = Arc<Mutex<Session>>;

#[derive(Default, serde::Serialize)]
pub struct Job {
    /// Counts the jobs of this run.
    number: u64,
    title: &'static str,
    done: u64,
    /// 0 while it is unknown.
    total: u64,
    #[serde(skip)]
    pub is_cancelled: bool,
    /// What came of it, once it has ended.
    outcome: Option<String>,
    failed: bool,
    #[serde(skip)]
    pub result: Option<PathBuf>,
}

pub struct Outcome {
    pub words: String,
    pub notes: Vec<Error>,
    /// A file to show.
    pub result: Option<PathBuf>,
}

impl Outcome {
    pub fn new(words: impl Into<String>, notes: Vec<Error>) -> Self {
        Self { words: words.into(), notes, result: None }
    }
}

impl Job {
    fn end(&mut self, outcome: Result<Outcome>) {
        self.failed = outcome.is_err() && !self.is_cancelled;
        self.outcome = Some(match outcome {
            Ok(Outcome { words, notes, result }) => {
                self.result = result;
                notes.iter().fold(words, |words, note| format!("{words}\n{}", wording::plain(note)))
            }
            Err(_) if self.is_cancelled => "Cancelled".to_owned(),
            Err(error) => wording::plain(&error),
        });
    }
}

impl Session {
    pub fn is_working(&self) -> bool {
        self.job.as_ref().is_some_and(|job| job.outcome.is_none())
    }
}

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
