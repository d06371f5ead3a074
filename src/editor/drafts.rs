//! Replaces a draft by the final film, beside the page, once the project has been left alone for a moment.

use super::activity::Draft;
use super::session::{Session, Shown};
use crate::prepare::{Effort, STEPS_IN_A_KEY_FRAME};
use crate::threads::lock;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Duration;

/// Long enough not to start between two steps of a drag.
const PAUSE: Duration = Duration::from_millis(150);
const POLL_INTERVAL: Duration = Duration::from_millis(30);

pub fn keep_finishing(shared: &Mutex<Session>) -> ! {
    loop {
        std::thread::sleep(POLL_INTERVAL);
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
        // An analysis holds for any points, so one that has begun is finished whatever has changed.
        let is_between_analyses = done.is_multiple_of(STEPS_IN_A_KEY_FRAME) && done < total;
        has_given_way = is_between_analyses && (session.revision != revision || session.is_working());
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
