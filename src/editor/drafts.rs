//! Replaces a draft by the final film, beside the page, once the project has been left alone for a moment.

use super::session::{Session, Shown};
use crate::Error;
use crate::prepare::{Effort, STEPS_IN_A_MOMENT};
use crate::threads::lock;
use serde_json::{Value, json};
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Long enough not to start between two steps of a drag.
const PAUSE: Duration = Duration::from_millis(150);
const GLANCE: Duration = Duration::from_millis(30);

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

pub fn keep_finishing(shared: &Mutex<Session>) -> ! {
    loop {
        std::thread::sleep(GLANCE);
        let session = lock(shared);
        let is_due = matches!(session.draft, Some(Draft::Resting { since }) if since.elapsed() > PAUSE);
        if is_due && !session.is_working() {
            drop(session);
            finish(shared);
        }
    }
}

fn finish(shared: &Mutex<Session>) {
    let mut session = lock(shared);
    session.draft = Some(Draft::Finishing { done: 0, total: 0 });
    let (revision, document, cache) = (session.revision, session.document(), session.cache.clone());
    drop(session);

    let mut matched = cache.morphs_matched();
    let mut has_given_way = false;
    let mut progress = |done: u64, total: u64| {
        let mut session = lock(shared);
        if matches!(session.draft, Some(Draft::Stopped(_))) {
            return ControlFlow::Break(());
        }
        // Each morph is shown as soon as it is matched.
        if std::mem::replace(&mut matched, cache.morphs_matched()) != matched {
            session.refresh();
        }
        session.draft.iter_mut().for_each(|draft| *draft = Draft::Finishing { done, total });
        // A study holds for any points, so one that has begun is finished whatever has changed.
        let is_between_studies = done.is_multiple_of(STEPS_IN_A_MOMENT) && done < total;
        has_given_way = is_between_studies && (session.revision != revision || session.is_working());
        if has_given_way { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let shown = document.and_then(|document| Shown::new(document, &cache, Effort::Full, &mut progress));

    let mut session = lock(shared);
    match session.draft {
        None | Some(Draft::Stopped(_)) => {}
        _ if session.revision != revision || has_given_way => session.refresh(),
        _ if shown.is_ok() => session.take(shown),
        _ => session.draft = Some(Draft::Stopped(shown.err())),
    }
}
