//! How far the work beside the page has come: finishing a draft, and the job that the user asked for.

use super::wording;
use crate::{Error, Result};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::time::Instant;

pub enum Draft {
    Resting {
        since: Instant,
    },
    /// With the steps of matching; `total` is 0 while there are none.
    Finishing {
        done: u64,
        total: u64,
    },
    /// It stays a draft until the next change: it was cancelled, or failed for this reason.
    Stopped(Option<Error>),
}

impl Draft {
    pub fn new() -> Self {
        Self::Resting { since: Instant::now() }
    }

    pub fn failure(&self) -> Option<&Error> {
        if let Self::Stopped(failure) = self { failure.as_ref() } else { None }
    }

    pub fn progress(&self) -> Option<Value> {
        let Self::Finishing { done, total: total @ 1.. } = self else { return None };
        Some(json!({ "done": done, "total": total }))
    }
}

#[derive(Default, serde::Serialize)]
pub struct Job {
    /// Counts the jobs of this run.
    pub number: u64,
    pub title: &'static str,
    pub done: u64,
    /// 0 while it is unknown.
    pub total: u64,
    #[serde(skip)]
    pub is_cancelled: bool,
    /// What came of it, once it has ended.
    pub outcome: Option<String>,
    pub failed: bool,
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
    pub fn end(&mut self, outcome: Result<Outcome>) {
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
