//! Replaces a draft by the final film, beside the page, once the project has been left alone for a moment.

use super::session::Session;
use crate::prepare::Effort;
use crate::threads::lock;
use serde_json::{Value, json};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_millis(400);

pub enum Draft {
    Resting {
        since: Instant,
    },
    /// With the steps of matching; `total` is 0 while there are none.
    Finishing {
        done: u64,
        total: u64,
    },
    /// It stays a draft until the next change.
    Cancelled,
}

impl Draft {
    pub fn new() -> Self {
        Self::Resting { since: Instant::now() }
    }

    pub fn cancel(&mut self) {
        if self.progress().is_some() {
            *self = Self::Cancelled;
        }
    }

    pub fn progress(&self) -> Option<Value> {
        let Self::Finishing { done, total: total @ 1.. } = self else { return None };
        Some(json!({ "done": done, "total": total }))
    }
}

/// Starts the work if it is due. Any change to the project ends it.
pub fn finish(shared: &Arc<Mutex<Session>>) {
    let mut session = lock(shared);
    if !matches!(session.draft, Some(Draft::Resting { since }) if since.elapsed() > PAUSE) {
        return;
    }
    session.draft = Some(Draft::Finishing { done: 0, total: 0 });
    let revision = session.revision;
    let is_wanted =
        move |session: &Session| session.revision == revision && !matches!(session.draft, Some(Draft::Cancelled));
    let document = session.document();
    let cache = session.cache.clone();
    let shared = shared.clone();
    std::thread::spawn(move || {
        let mut progress = |done, total| {
            let mut session = lock(&shared);
            if !is_wanted(&session) {
                return ControlFlow::Break(());
            }
            session.draft = Some(Draft::Finishing { done, total });
            ControlFlow::Continue(())
        };
        let start = Instant::now();
        let film = document.and_then(|document| {
            Ok((document.check()?.prepare_from_files(&cache, Effort::Full, &mut progress)?, document))
        });
        let mut session = lock(&shared);
        if is_wanted(&session) {
            session.take(film, start.elapsed());
        }
    });
}
