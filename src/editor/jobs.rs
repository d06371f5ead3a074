//! Matching, tracking and rendering, which run beside the page one at a time.

use super::session::Session;
use crate::media::staged::folder_of;
use crate::prepare::{Effort, Progress};
use crate::project::Document;
use crate::project::edit::Change;
use crate::project::node::Value;
use crate::threads::lock;
use crate::{Error, Film, Options, Result};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};

#[derive(serde::Serialize)]
pub struct Job {
    title: &'static str,
    done: u64,
    /// 0 while it is unknown.
    total: u64,
    #[serde(skip)]
    pub is_cancelled: bool,
    /// What came of it, once it has ended.
    outcome: Option<String>,
}

/// `work` gives changes to make and words for the user.
fn start(
    shared: &Arc<Mutex<Session>>,
    session: &mut Session,
    title: &'static str,
    work: impl FnOnce(Document, Progress) -> Result<(Vec<Change>, String)> + Send + 'static,
) -> Result<()> {
    if session.job.as_ref().is_some_and(|job| job.outcome.is_none()) {
        return Err(Error::new("another job is still running"));
    }
    let (shared, document, revision) = (shared.clone(), session.document()?, session.revision);
    session.job = Some(Job { title, done: 0, total: 0, is_cancelled: false, outcome: None });
    std::thread::spawn(move || {
        let result = work(document, &mut |done, total| match &mut lock(&shared).job {
            Some(job) if !job.is_cancelled => {
                (job.done, job.total) = (done, total);
                ControlFlow::Continue(())
            }
            _ => ControlFlow::Break(()),
        });
        let mut session = lock(&shared);
        let is_cancelled = session.job.as_ref().is_some_and(|job| job.is_cancelled);
        let outcome = match result {
            Ok((changes, words)) if changes.is_empty() => words,
            _ if is_cancelled => "Cancelled".to_owned(),
            Ok(_) if session.revision != revision => "The project changed meanwhile, so nothing was done".to_owned(),
            result => result
                .and_then(|(changes, words)| session.edit(changes, None).map(|()| words))
                .unwrap_or_else(|error| error.to_string()),
        };
        session.job.iter_mut().for_each(|job| job.outcome = Some(outcome.clone()));
    });
    Ok(())
}

fn with_warnings(words: String, warnings: &[Error]) -> String {
    warnings.iter().fold(words, |words, warning| format!("{words}\n{warning}"))
}

pub fn find_matches(shared: &Arc<Mutex<Session>>, session: &mut Session, clip: usize) -> Result<()> {
    let cache = session.cache.clone();
    start(shared, session, "Matching", move |mut document, progress| {
        document.set(&["clips", &clip.to_string(), "morph", "auto"], Value::Bool(true))?;
        let prepared = document.check()?.prepare_from_files(&cache, Effort::Full, progress)?;
        Ok((document.match_changes(&prepared), with_warnings("Matched".to_owned(), &prepared.warnings)))
    })
}

pub fn track(shared: &Arc<Mutex<Session>>, session: &mut Session, source: String, only: Vec<String>) -> Result<()> {
    start(shared, session, "Tracking", move |document, progress| {
        let (changes, lost) = document.track_changes(&source, &only, false, progress)?;
        Ok((changes, with_warnings("Tracked".to_owned(), &lost)))
    })
}

pub fn render(shared: &Arc<Mutex<Session>>, session: &mut Session, name: &str) -> Result<()> {
    let (path, words) = (folder_of(&session.file).join(name), format!("Wrote {name}"));
    if Path::new(name).file_name() != Some(name.as_ref()) || path.is_symlink() {
        return Err(Error::new("the editor writes only beside the project").help("give a plain name such as film.mp4"));
    }
    let cache = session.cache.clone();
    start(shared, session, "Rendering", move |document, progress| {
        let film = Film(document.check()?.prepare_from_files(&cache, Effort::Full, progress)?);
        let notes = film.render(path, &Options::default(), |at| progress(at.done, at.total))?;
        Ok((Vec::new(), with_warnings(words, &notes)))
    })
}
