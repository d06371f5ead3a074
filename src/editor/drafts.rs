//! Finishes a draft beside the page, once the project has been left alone for a moment.

use super::activity::Draft;
use super::session::Session;
use super::shown::Shown;
use crate::Result;
use crate::prepare::{Cache, Effort, STEPS_IN_A_KEY_FRAME};
use crate::project::MorphPlan;
use crate::threads::lock;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Long enough not to start between two steps of a drag.
const PAUSE: Duration = Duration::from_millis(150);
const POLL_INTERVAL: Duration = Duration::from_millis(30);

pub fn keep_finishing(shared: &Mutex<Session>) -> ! {
    loop {
        std::thread::sleep(POLL_INTERVAL);
        let mut session = lock(shared);
        let is_due = matches!(session.draft, Some(Draft::Resting { since }) if since.elapsed() > PAUSE);
        let Some(copy) = session.shown.as_ref().filter(|_| is_due && !session.is_working()).cloned() else { continue };
        session.draft = Some(Draft::Finishing { done: 0, total: 0 });
        let round = Round { shared, reading: session.readings, cache: session.cache.clone() };
        drop(session);
        // Morphs go by what the rest of the work finds.
        let outcome = if copy.film.is_draft { round.finish_clips(&copy) } else { round.finish_morphs(copy) };
        round.end(outcome);
    }
}

/// The work on one reading of the project.
struct Round<'a> {
    shared: &'a Mutex<Session>,
    reading: u64,
    cache: Arc<Cache>,
}

impl Round<'_> {
    fn gives_way(&self, session: &Session) -> bool {
        session.readings != self.reading || session.is_working()
    }

    /// `own` is the progress of the piece of work in hand, and `all` that of the round.
    fn report(&self, own: [u64; 2], [done, total]: [u64; 2]) -> ControlFlow<()> {
        let mut session = lock(self.shared);
        if matches!(session.draft, Some(Draft::Stopped(_))) {
            return ControlFlow::Break(());
        }
        session.draft.iter_mut().for_each(|draft| *draft = Draft::Finishing { done, total });
        // An analysis holds for any points, so one that has begun is finished whatever has changed.
        let is_between_analyses = own[0].is_multiple_of(STEPS_IN_A_KEY_FRAME) && own[0] < own[1];
        if is_between_analyses && self.gives_way(&session) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Subjects, surveys and tracks.
    fn finish_clips(&self, copy: &Shown) -> Result<()> {
        let progress = &mut |done, total| self.report([done, total], [done, total]);
        let finished = Shown::new(copy.document.clone(), &self.cache, Effort::Full, progress);
        let mut session = lock(self.shared);
        match finished {
            _ if matches!(session.draft, Some(Draft::Stopped(_))) => {}
            Ok(shown) if session.readings == self.reading => {
                let shown = session.as_successor(shown)?;
                session.take(Ok(shown));
            }
            Err(error) if !self.gives_way(&session) => return Err(error),
            _ => session.refresh(),
        }
        Ok(())
    }

    /// The nearest to the playhead comes first, and each is shown as soon as it is done.
    fn finish_morphs(&self, mut copy: Shown) -> Result<()> {
        let (mut done, total) = (0, copy.unfinished().map(|plan| copy.steps_of(plan)).sum());
        loop {
            let frame = lock(self.shared).playhead;
            let distance = |plan: &&MorphPlan| frame.abs_diff(frame.clamp(plan.frames.start, plan.frames.end));
            let Some(plan) = copy.unfinished().min_by_key(distance) else { return Ok(()) };
            let (clip, steps) = (plan.clips[1], copy.steps_of(plan));
            self.cache.make_room_for(steps);
            let finished =
                copy.finish(clip, &self.cache, &mut |own, _| self.report([own, steps], [done + own, total]))?;
            done += steps;
            let mut session = lock(self.shared);
            if self.gives_way(&session) || matches!(session.draft, Some(Draft::Stopped(_))) {
                return Ok(());
            }
            if let Some(shown) = &mut session.shown {
                shown.adopt(finished);
            }
            session.showing += 1;
        }
    }

    fn end(&self, outcome: Result<()>) {
        let session = &mut *lock(self.shared);
        let has_given_way = self.gives_way(session);
        let (Some(shown), Some(Draft::Resting { .. } | Draft::Finishing { .. })) = (&mut session.shown, &session.draft)
        else {
            return;
        };
        if has_given_way {
            shown.let_go();
            session.showing += 1;
        }
        session.draft = match outcome {
            Err(error) if !has_given_way && !error.is_cancelled() => Some(Draft::Stopped(Some(error))),
            _ => shown.is_draft().then(Draft::new),
        };
    }
}
