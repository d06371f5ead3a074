//! The jobs that write points into the project: tracking, and keeping a morph's matches.

use super::activity::Outcome;
use super::jobs::{self, Shared};
use super::session::Session;
use crate::prepare::Effort;
use crate::prepare::tracks::{Direction, Stretch, TrackRequest, Tracks};
use crate::project::Document;
use crate::project::node::Value;
use crate::project::point_keys::Storage;
use crate::text::count;
use crate::threads::lock;
use crate::timeline::Timeline;
use crate::vision::tracking::Tracked;
use crate::{Error, Result};

/// Keeps what matching finds, as points that can be moved.
pub fn keep_matches(shared: &Shared, session: &mut Session, clip: usize) -> Result<()> {
    let cache = session.cache.clone();
    jobs::start(shared, session, "Matching", move |shared, progress| {
        // If the project changes meanwhile the pictures have been analysed, so the next round is quick.
        loop {
            let session = lock(shared);
            let (revision, mut document) = (session.revision, Document::clone(&*session.document()?));
            drop(session);
            document.set(&["clips", &clip.to_string(), "morph", "auto"], Value::Bool(true))?;
            let mut plan = document.check()?;
            plan.morphs.retain(|morph| morph.clips[1] == clip);
            let prepared = plan.prepare_from_files(&cache, Effort::Full, progress)?;
            let mut session = lock(shared);
            if session.revision == revision {
                session.edit(document.match_changes(&prepared, Storage::Beside)?, None)?;
                return Ok(Outcome::new("Matched", prepared.warnings));
            }
        }
    })
}

/// Tracks through the whole of a source, as `warpline track` does.
pub fn track_source(shared: &Shared, session: &mut Session, source: String, only: Vec<String>) -> Result<()> {
    let (document, revision) = (session.document()?, session.revision);
    jobs::start(shared, session, "Tracking", move |shared, progress| {
        let tracks =
            document.track(&TrackRequest { source, points: only, adds_face: false, stretch: None }, progress)?;
        let mut session = lock(shared);
        if session.revision != revision {
            return Err(Error::new("the project changed meanwhile, so nothing was done"));
        }
        session.edit(document.track_changes(&tracks, Storage::Beside)?, None)?;
        Ok(Outcome::new("Tracked", tracks.warnings()))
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
        let clip = timeline.clips.get(clip).filter(|clip| clip.repeats.is_none())?;
        let source = &timeline.sources[clip.source];
        let shown = |frame: u64| source.frame_at(clip.source_time_at(frame, timeline.rate)).0;
        let has_any = source.points.iter().any(|point| self.points.contains(&point.name));
        let last = clip.time_at(clip.frames.end - 1, timeline.rate);
        let starts_again = clip.source_time(last) < clip.unwrapped_time(last);
        let frames = if starts_again {
            0..source.frame_times.len()
        } else {
            shown(clip.frames.start)..shown(clip.frames.end) + 1
        };
        let stretch = Some(Stretch { frames, present: shown(self.frame), direction: self.direction });
        let request =
            TrackRequest { source: source.name.clone(), points: self.points.clone(), adds_face: false, stretch };
        (has_any && source.is_video()).then_some(request)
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
            followed.push(document.track(request, &mut progress)?);
        }
        write_tracks(&mut lock(shared), followed)
    })
}

/// A point that the user has changed meanwhile stays as they left it.
fn write_tracks(session: &mut Session, all: Vec<Tracks>) -> Result<Outcome> {
    let shown = session.current()?;
    let (mut changes, mut count_kept, mut changed) = (Vec::new(), 0, Vec::new());
    let (mut lost, mut left_as_before) = (Vec::new(), Vec::new());
    for mut tracks in all {
        let (then, now) =
            (&tracks.source, shown.film.timeline.sources.iter().find(|source| source.name == tracks.source.name));
        let name = |point: &Tracked| format!("`{}` in `{}`", point.landmark.name, then.name);
        let is_changed = |point: &mut Tracked| {
            now.and_then(|now| now.point(&point.landmark.name)) != then.point(&point.landmark.name)
        };
        changed.extend(tracks.points.extract_if(.., is_changed).map(|point| name(&point)));
        for point in tracks.points.iter().filter(|point| !tracks.gaps_of(point).is_empty()) {
            if tracks.unknown_stretches(point).is_empty() { &mut left_as_before } else { &mut lost }.push(name(point));
        }
        count_kept += tracks.points.len();
        if let Some(now) = now.filter(|_| !tracks.points.is_empty()) {
            tracks.source = now.clone();
            changes.extend(shown.document.track_changes(&tracks, Storage::Beside)?);
        }
    }
    let note = |what: &str, names: &[String]| {
        (!names.is_empty()).then(|| Error::new(format!("{what}: {}", crate::text::list(names))))
    };
    let lost = note("lost on the way, where the timeline shows red", &lost)
        .map(|note| note.help("put the point right where it shows again, and track on from there"));
    session.edit(changes, None)?;
    let left_as_before = note("lost on the way, and from there left as tracked before", &left_as_before);
    let notes = [lost, left_as_before, note("changed meanwhile, and so left alone", &changed)].into_iter().flatten();
    Ok(Outcome::new(format!("Tracked {}", count(count_kept, "point")), notes.collect()))
}
