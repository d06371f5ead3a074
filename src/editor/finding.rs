//! The jobs that write points into the project: tracking, and keeping a morph's matches.

use super::jobs::{self, Outcome, Shared};
use super::session::Session;
use crate::prepare::Effort;
use crate::prepare::retracking::{Direction, Followed, TrackRequest};
use crate::project::edit::Change;
use crate::project::node::Value;
use crate::text::count;
use crate::threads::lock;
use crate::timeline::Timeline;
use crate::{Error, Result};

/// Writes what matching finds as ordinary points.
pub fn keep_matches(shared: &Shared, session: &mut Session, clip: usize) -> Result<()> {
    let cache = session.cache.clone();
    jobs::start(shared, session, "Matching", move |shared, progress| {
        // If the project changes meanwhile the pictures have been studied, so the next round is quick.
        loop {
            let session = lock(shared);
            let (revision, mut document) = (session.revision, session.document()?);
            drop(session);
            document.set(&["clips", &clip.to_string(), "morph", "auto"], Value::Bool(true))?;
            let mut prepared = document.check()?.prepare_from_files(&cache, Effort::Full, progress)?;
            prepared.keep_only_matches_of(clip);
            let mut session = lock(shared);
            if session.revision == revision {
                session.edit(document.match_changes(&prepared), None)?;
                return Ok(Outcome::new("Matched", prepared.warnings));
            }
        }
    })
}

/// Tracks through the whole of a source, as `warpline track` does.
pub fn track_source(shared: &Shared, session: &mut Session, source: String, only: Vec<String>) -> Result<()> {
    let (document, revision) = (session.document()?, session.revision);
    jobs::start(shared, session, "Tracking", move |shared, progress| {
        let (changes, lost) = document.track_changes(&source, &only, false, progress)?;
        let mut session = lock(shared);
        if session.revision != revision {
            return Err(Error::new("the project changed meanwhile, so nothing was done"));
        }
        session.edit(changes, None).map(|()| Outcome::new("Tracked", lost))
    })
}

#[derive(serde::Deserialize)]
pub struct Following {
    clips: Vec<usize>,
    frame: u64,
    points: Vec<String>,
    direction: Direction,
}

impl Following {
    /// `None` unless the clip shows a video that has some of the points.
    fn request(&self, clip: usize, timeline: &Timeline) -> Option<TrackRequest> {
        let clip = timeline.clips.get(clip)?;
        let source = &timeline.sources[clip.source];
        let shown = |frame: u64| source.frame_at(clip.source_time_at(frame, timeline.rate)).0;
        let has_any = source.points.iter().any(|point| self.points.contains(&point.name));
        (has_any && source.frame_times.len() > 1).then(|| TrackRequest {
            source: source.name.clone(),
            points: self.points.clone(),
            frames: shown(clip.frames.start)..shown(clip.frames.end) + 1,
            present: shown(self.frame),
            direction: self.direction,
        })
    }
}

/// Tracks through what some clips show of their videos.
pub fn follow(shared: &Shared, session: &mut Session, following: Following) -> Result<()> {
    let shown = session.current()?;
    let requests: Vec<TrackRequest> =
        following.clips.iter().filter_map(|clip| following.request(*clip, &shown.film.timeline)).collect();
    if requests.is_empty() {
        return Err(Error::new("there is nothing to track").help("place a point on a video first"));
    }
    let document = shown.document.clone();
    jobs::start(shared, session, "Tracking", move |shared, progress| {
        const STEPS: u64 = 1000;
        let mut followed = Vec::new();
        for (number, request) in (0..).zip(&requests) {
            let mut progress =
                |done, total| progress(number * STEPS + done * STEPS / total, requests.len() as u64 * STEPS);
            followed.extend(document.follow(request, &mut progress)?);
        }
        write_tracks(&mut lock(shared), followed)
    })
}

/// A point that the user has changed meanwhile stays as they left it.
fn write_tracks(session: &mut Session, followed: Vec<Followed>) -> Result<Outcome> {
    let shown = session.current()?;
    let is_unchanged = |point: &Followed| {
        let mut sources = shown.film.timeline.sources.iter();
        sources.any(|source| source.name == point.source && source.points.contains(&point.before))
    };
    let (kept, changed): (Vec<_>, Vec<_>) = followed.into_iter().partition(is_unchanged);
    let changes: Vec<Change> = kept.iter().flat_map(|point| shown.document.followed_changes(point)).collect();
    let names = |points: &mut dyn Iterator<Item = &Followed>| {
        crate::text::list(
            &points.map(|point| format!("`{}` in `{}`", point.before.name, point.source)).collect::<Vec<_>>(),
        )
    };
    let mut notes = Vec::new();
    if kept.iter().any(|point| !point.tracked.gaps.is_empty()) {
        let lost = names(&mut kept.iter().filter(|point| !point.tracked.gaps.is_empty()));
        notes.push(
            Error::new(format!("lost on the way, where the timeline shows red: {lost}"))
                .help("put the point right where it shows again, and track on from there"),
        );
    }
    if !changed.is_empty() {
        notes.push(Error::new(format!("changed meanwhile, and so left alone: {}", names(&mut changed.iter()))));
    }
    session.edit(changes, None)?;
    Ok(Outcome::new(format!("Tracked {}", count(kept.len(), "point")), notes))
}
