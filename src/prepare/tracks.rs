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
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Both,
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
    /// The frames over which each point was tracked, unless that is the whole video.
    reaches: HashMap<String, Range<usize>>,
}

/// More keys than this, with one on every so many frames or closer, are a track that was written into the project.
const MOST_KEYS_BY_HAND: usize = 8;
const FRAMES_APART_IN_A_TRACK: usize = 4;

/// The times of the keys that the project itself gives a point.
fn own_times(point: &Landmark) -> Vec<f64> {
    point.key_times().into_iter().filter(|time| !point.is_key_beside(*time)).collect()
}

fn holds_a_track(source: &Source, point: &Landmark) -> bool {
    let times = own_times(point);
    let frames = || source.frame_at(times[times.len() - 1]).0 - source.frame_at(times[0]).0;
    times.len() > MOST_KEYS_BY_HAND && frames() <= times.len() * FRAMES_APART_IN_A_TRACK
}

impl Stretch {
    /// The present frame, unless the point is lost there. Then the nearest on which it is not, if possible from behind.
    fn known_frame(&self, source: &Source, point: &Landmark) -> usize {
        let lost = source.lost.get(&point.name).map_or(&[][..], Vec::as_slice);
        let last = source.frame_times[source.frame_times.len() - 1];
        let is_ahead = |frame: usize| match self.direction {
            Direction::Backward => frame < self.present,
            Direction::Forward | Direction::Both => frame > self.present,
        };
        let known = self.frames.clone().filter(|frame| !lies_in(source.frame_times[*frame], lost, last));
        known.min_by_key(|frame| (is_ahead(*frame), frame.abs_diff(self.present))).unwrap_or(self.present)
    }

    /// The frames over which a point is tracked, and the point with only the keys that it is followed from.
    ///
    /// Those are the keys that the user placed. Tracking on or back sets out from the nearest of them behind the
    /// present frame, so that it takes in a correction on whichever frame that was made.
    fn seed(&self, source: &Source, point: &Landmark) -> (Range<usize>, Landmark) {
        let (frame_of, Range { start, end }) = (|time: &f64| source.frame_at(*time).0, self.frames.clone());
        let mut keyed = own_times(point);
        let is_replaced = self.direction != Direction::Both && holds_a_track(source, point);
        keyed.retain(|time| self.frames.contains(&frame_of(time)) && !is_replaced);
        let (mut keyed_frames, known) = (keyed.iter().map(frame_of), self.known_frame(source, point));
        let (origin, reach) = match self.direction {
            Direction::Both => (keyed_frames.next().unwrap_or(known), start..end),
            Direction::Forward => {
                let origin = keyed_frames.rfind(|frame| *frame <= self.present).unwrap_or(known);
                (origin, origin..end)
            }
            Direction::Backward => {
                let origin = keyed_frames.find(|frame| *frame >= self.present).unwrap_or(known);
                (origin, start..origin + 1)
            }
        };
        keyed.retain(|time| reach.contains(&frame_of(time)));
        if !keyed.iter().any(|time| frame_of(time) == origin) {
            keyed.push(written_time(source.frame_times[origin]));
            keyed.sort_by(f64::total_cmp);
        }
        let keys: Vec<_> = keyed.into_iter().map(|time| (time, point.at(time).map(rounded))).collect();
        (reach, Landmark::through(&point.name, &keys))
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
        if !source.is_video() {
            return Err(Error::new(format!("`{name}` is not a video, so there is nothing to track")));
        }
        if let Some(unknown) = only.iter().find(|wanted| request.stretch.is_none() && source.point(wanted).is_none()) {
            let names = source.points.iter().map(|point| &*point.name);
            return Err(Error::new(format!("`{name}` has no point `{unknown}`")).suggest(unknown, names));
        }
        let mut reaches = HashMap::new();
        let seed = |point: &Landmark| {
            let Some((reach, seed)) = request.stretch.as_ref().map(|stretch| stretch.seed(&source, point)) else {
                return own_keys(point);
            };
            reaches.insert(point.name.clone(), reach);
            seed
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
        let frames = reaches.values().cloned().reduce(|all, own| all.start.min(own.start)..all.end.max(own.end));
        let frames = frames.unwrap_or(0..frame_times.len());
        let points = track(&mut |index| reader.picture(index), frame_times, frames, &seeds, face, progress)?;
        change_among([&media], "tracking").map_or(Ok(()), Err)?;
        Ok(Tracks { source, points, outdated, signature, reaches })
    }

    /// Puts the tracks in place of the keys that their points had over that time.
    pub fn track_changes(&self, tracks: &Tracks, storage: Storage) -> Result<Vec<Change>> {
        let source = &tracks.source;
        let (mut changes, found) = (Vec::new(), self.found_file()?);
        let strays = entries(&found.source(&source.name)[Finder::Tracking.table()])
            .filter(|(name, _)| source.point(name).is_none());
        changes.extend(strays.flat_map(|(name, _)| crate::project::point_keys::removal(&source.name, name)));
        for tracked in &tracks.points {
            let (name, times) = (&tracked.landmark.name, tracks.times_of(tracked));
            let mut keys = match source.point(name) {
                // All the keys of such a point were found, wherever they are written.
                Some(point) if point.origin != PointOrigin::User && point.keys_beside.is_empty() => {
                    PointKeys::of(point, storage)
                }
                point => point.map(|point| self.point_keys(&source.name, point)).unwrap_or_default(),
            };
            keys.replace_within(times.clone(), PointKeys::of(&tracks.mended(tracked), storage));
            changes.extend(self.point_changes(source, name, keys, Finder::Tracking));

            let outside =
                |span: &Range<f64>| [span.start..span.end.min(*times.start()), span.start.max(*times.end())..span.end];
            let kept = source.lost.get(name).into_iter().flatten().flat_map(outside);
            let mut lost: Vec<_> = kept
                .filter(|span| span.end - span.start > SAME_TIME)
                .chain(tracks.unknown_stretches(tracked))
                .collect();
            lost.sort_by(|a, b| a.start.total_cmp(&b.start));
            if storage == Storage::Beside || !lost.is_empty() || source.lost.contains_key(name) {
                changes.extend(storage.put_lost(&source.name, name, &lost));
            }
        }
        changes.extend(storage.put_signature(&source.name, Finder::Tracking, &tracks.signature));
        Ok(self.with_points_moved_in(std::slice::from_ref(source), changes))
    }
}

/// A lost stretch that runs to the `last` frame ends on it, and any other on the first frame that is known again.
fn lies_in(time: f64, stretches: &[Range<f64>], last: f64) -> bool {
    let reaches = |stretch: &Range<f64>| time < stretch.end - SAME_TIME || stretch.end > last - SAME_TIME;
    stretches.iter().any(|stretch| time > stretch.start - SAME_TIME && reaches(stretch))
}

fn overlap(first: &Range<f64>, second: &Range<f64>) -> Option<Range<f64>> {
    Some(first.start.max(second.start)..first.end.min(second.end)).filter(|both| both.end - both.start > SAME_TIME)
}

impl Tracks {
    /// Over which a point's track is replaced.
    fn times_of(&self, point: &Tracked) -> RangeInclusive<f64> {
        let (reach, times) = (self.reaches.get(&point.landmark.name), &self.source.frame_times);
        reach.map_or(f64::MIN..=f64::MAX, |frames| times[frames.start]..=times[frames.end - 1])
    }

    /// Where it was lost within those times.
    pub fn gaps_of(&self, point: &Tracked) -> Vec<Range<f64>> {
        let (start, end) = self.times_of(point).into_inner();
        let within = |gap: &Range<f64>| {
            overlap(gap, &(start..end)).or((gap.is_empty() && gap.start == end).then(|| gap.clone()))
        };
        point.gaps.iter().filter_map(within).collect()
    }

    /// The point with the track that it had, and where that was lost, if only a stretch of it is replaced.
    fn earlier(&self, point: &Tracked) -> Option<(&Landmark, &[Range<f64>])> {
        let name = &point.landmark.name;
        let earlier = self.source.point(name).filter(|_| self.reaches.contains_key(name))?;
        let lost = self.source.lost.get(name).map(Vec::as_slice);
        Some((earlier, lost.or(holds_a_track(&self.source, earlier).then_some(&[]))?))
    }

    /// Those of its gaps that no earlier track fills.
    pub fn unknown_stretches(&self, point: &Tracked) -> Vec<Range<f64>> {
        let gaps = self.gaps_of(point);
        let Some((_, lost)) = self.earlier(point) else { return gaps };
        gaps.iter().flat_map(|gap| lost.iter().filter_map(|span| overlap(gap, span))).collect()
    }

    /// Its new track within its times, and the earlier one wherever it was lost.
    fn mended(&self, point: &Tracked) -> Landmark {
        let (times, mut keys) = (self.times_of(point), point.landmark.keys());
        keys.retain(|(time, _)| (times.start() - SAME_TIME..times.end() + SAME_TIME).contains(time));
        if let Some((earlier, lost)) = self.earlier(point) {
            let (gaps, keyed) = (self.gaps_of(point), earlier.key_times());
            let is_in = |time: f64, spans: &[Range<f64>]| lies_in(time, spans, *times.end());
            let is_free = |time: f64| !keys.iter().any(|(own, _)| (own - time).abs() < SAME_TIME);
            let is_filled =
                |time: &f64| times.contains(time) && is_in(*time, &gaps) && !is_in(*time, lost) && is_free(*time);
            let mut filling = Vec::new();
            for run in
                self.source.frame_times.chunk_by(|a, b| is_filled(a) == is_filled(b)).filter(|run| is_filled(&run[0]))
            {
                let (first, last) = (written_time(run[0]), written_time(run[run.len() - 1]));
                let inner = keyed.iter().copied().filter(|time| (first + SAME_TIME..last - SAME_TIME).contains(time));
                filling.extend([first].into_iter().chain(inner).chain((run.len() > 1).then_some(last)));
            }
            keys.extend(filling.into_iter().map(|time| (time, earlier.at(time).map(rounded))));
            keys.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        Landmark::through(&point.landmark.name, &keys)
    }

    /// One for each time that a point was lost.
    pub fn warnings(&self) -> Vec<Error> {
        let lost = self.points.iter().flat_map(|point| {
            point.lost.iter().map(|time| format!("`{}` was lost at {time:.2} s", point.landmark.name))
        });
        lost.map(|message| Error::new(message).help("give it a key where it shows again, and track once more"))
            .collect()
    }
}
