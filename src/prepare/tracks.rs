//! Tracks a source's points through its video, as changes to a project.

use super::Progress;
use super::cutout::Cutout;
use crate::error::phrase;
use crate::media::change_among;
use crate::project::Document;
use crate::project::edit::Change;
use crate::project::found_file::{Finder, entries};
use crate::project::point_keys::{PointKeys, SAME_TIME, Storage};
use crate::text::{rounded, written_time};
use crate::timeline::{Landmark, PointOrigin, Source};
use crate::vision::faces::FaceFinder;
use crate::vision::tracking::{Tracked, track};
use crate::{Error, Result};
use std::ops::{Range, RangeInclusive};

#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// From the keys that there are, which stay.
    Both,
    /// From the present frame alone.
    Forward,
    Backward,
}

/// The part of a video that a clip shows, in the source's own frames.
pub struct Stretch {
    pub frames: Range<usize>,
    pub present: usize,
    pub direction: Direction,
}

pub struct TrackRequest {
    pub source: String,
    /// With none, all that it has.
    pub points: Vec<String>,
    /// Adds the landmarks of the face in the first frame.
    pub adds_face: bool,
    /// With none, the whole video.
    pub stretch: Option<Stretch>,
}

/// What came of a request.
pub struct Tracks {
    /// As it was when tracking began.
    pub source: Source,
    pub points: Vec<Tracked>,
    /// As in the film's plan.
    pub outdated: Vec<Change>,
    signature: String,
    times: RangeInclusive<f64>,
}

impl Stretch {
    fn reach(&self) -> Range<usize> {
        match self.direction {
            Direction::Both => self.frames.clone(),
            Direction::Forward => self.present..self.frames.end,
            Direction::Backward => self.frames.start..self.present + 1,
        }
    }

    /// The point with only the keys that it is followed from.
    fn seed(&self, point: &Landmark, times: &RangeInclusive<f64>, present: f64) -> Landmark {
        let is_within = |time: &f64| (times.start() - SAME_TIME..times.end() + SAME_TIME).contains(time);
        let mut keyed = point.key_times();
        keyed.retain(|time| self.direction == Direction::Both && is_within(time));
        if keyed.is_empty() {
            keyed.push(written_time(present));
        }
        let keys: Vec<_> = keyed.into_iter().map(|time| (time, point.at(time).map(rounded))).collect();
        Landmark::through(&point.name, &keys)
    }
}

/// A whole video is tracked from the project's own keys, so that a key which was moved leads the track anew.
fn own_keys(point: &Landmark) -> Landmark {
    let mut keys = point.keys();
    keys.retain(|(time, _)| !point.is_in_project() || !point.is_key_beside(*time));
    Landmark::through(&point.name, &keys)
}

impl Document {
    pub fn track(&self, request: &TrackRequest, progress: Progress) -> Result<Tracks> {
        // A film that is not whole yet has no morphs to mind.
        let (mut current, outdated) = (self.clone(), self.check().map(|plan| plan.outdated).unwrap_or_default());
        current.apply(&outdated)?;
        let (name, only) = (&request.source, &request.points);
        let (source, media, face) = current.source(name)?;
        let frame_times = &source.frame_times;
        if frame_times.len() < 2 {
            return Err(Error::new(format!("`{name}` is not a video, so there is nothing to track")));
        }
        if let Some(unknown) = only.iter().find(|wanted| request.stretch.is_none() && source.point(wanted).is_none()) {
            let names = source.points.iter().map(|point| &*point.name);
            return Err(Error::new(format!("`{name}` has no point `{unknown}`")).suggest(unknown, names));
        }
        let frames = request.stretch.as_ref().map_or(0..frame_times.len(), Stretch::reach);
        let times = frame_times[frames.start]..=frame_times[frames.end - 1];
        let seed = |point: &Landmark| match &request.stretch {
            Some(stretch) => stretch.seed(point, &times, frame_times[stretch.present]),
            None => own_keys(point),
        };
        let mut seeds: Vec<Landmark> =
            source.points.iter().filter(|point| only.is_empty() || only.contains(&point.name)).map(seed).collect();
        // Finding its subject would take longer than tracking.
        let mattes = source.given_mattes();
        let (signature, mut reader) =
            (media.signature()?, Cutout::new(media.clone(), mattes).open(Default::default())?);
        if request.adds_face {
            let marks = FaceFinder::new()?.landmarks(&reader.picture(0)?, face)?;
            let marks = marks.ok_or_else(|| Error::new(format!("the first frame of `{name}` shows no face")))?;
            let all =
                (0..).zip(marks).map(|(index, at)| Landmark::fixed(PointOrigin::face_name(index), at.map(rounded)));
            seeds.extend(all.filter(|mark| source.point(&mark.name).is_none()));
        }
        if seeds.is_empty() {
            let error = Error::new(format!("`{name}` has no points to track")).help("place one on any frame");
            return Err(error.hint(", or ", phrase!["use ", Flag("face")]));
        }
        let points = track(&mut |index| reader.picture(index), frame_times, frames, &seeds, face, progress)?;
        change_among([&media], "tracking").map_or(Ok(()), Err)?;
        let times = if request.stretch.is_some() { times } else { f64::MIN..=f64::MAX };
        Ok(Tracks { source, points, outdated, signature, times })
    }

    /// Puts the tracks in place of the keys that their points had over that time.
    pub fn track_changes(&self, tracks: &Tracks, storage: Storage) -> Result<Vec<Change>> {
        let Tracks { source, times, .. } = tracks;
        let (mut changes, found) = (Vec::new(), self.found_file()?);
        let strays = entries(&found.source(&source.name)[Finder::Tracking.table()])
            .filter(|(name, _)| source.point(name).is_none());
        changes.extend(strays.flat_map(|(name, _)| crate::project::point_keys::removal(&source.name, name)));
        for Tracked { landmark, gaps, .. } in &tracks.points {
            let name = &landmark.name;
            let mut keys = match source.point(name) {
                // All the keys of such a point were found, wherever they are written.
                Some(point) if point.origin != PointOrigin::User && point.keys_beside.is_empty() => {
                    PointKeys::of(point, storage)
                }
                point => point.map(|point| self.point_keys(&source.name, point)).unwrap_or_default(),
            };
            keys.replace_within(times.clone(), PointKeys::of(landmark, storage));
            changes.extend(self.point_changes(source, name, keys, Finder::Tracking));

            let outside =
                |span: &Range<f64>| [span.start..span.end.min(*times.start()), span.start.max(*times.end())..span.end];
            let kept = source.lost.get(name).into_iter().flatten().flat_map(outside);
            let mut lost: Vec<_> =
                kept.filter(|span| span.end - span.start > SAME_TIME).chain(gaps.iter().cloned()).collect();
            lost.sort_by(|a, b| a.start.total_cmp(&b.start));
            if storage == Storage::Beside || !lost.is_empty() || source.lost.contains_key(name) {
                changes.extend(storage.put_lost(&source.name, name, &lost));
            }
        }
        changes.extend(storage.put_signature(&source.name, Finder::Tracking, &tracks.signature));
        Ok(self.with_points_moved_in(std::slice::from_ref(source), changes))
    }
}

impl Tracks {
    /// One for each time that a point was lost.
    pub fn warnings(&self) -> Vec<Error> {
        let lost = self.points.iter().flat_map(|point| {
            point.lost.iter().map(|time| format!("`{}` was lost at {time:.2} s", point.landmark.name))
        });
        lost.map(|message| Error::new(message).help("give it a key where it shows again, and track once more"))
            .collect()
    }
}
