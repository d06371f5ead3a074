//! Tracks points over a part of a video, in place of the keys that they had there.

use super::Progress;
use crate::animation::{Ease, Key, Track};
use crate::project::edit::{Change, path};
use crate::project::point_keys::{PointKeys, SAME_TIME};
use crate::project::{Document, lost};
use crate::timeline::Landmark;
use crate::vision::tracking::{Tracked, track};
use crate::{Result, text};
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

/// Frames are the source's own.
pub struct TrackRequest {
    pub source: String,
    pub points: Vec<String>,
    /// Those that the clip shows.
    pub frames: Range<usize>,
    pub present: usize,
    pub direction: Direction,
}

pub struct Followed {
    pub source: String,
    /// The point as it was when tracking began.
    pub before: Landmark,
    pub tracked: Tracked,
    times: RangeInclusive<f64>,
}

impl TrackRequest {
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
            keyed.push(text::written_time(present));
        }
        let key = |axis: usize, at: f64| Key { at, value: text::rounded(point.at(at)[axis]), ease: Ease::Linear };
        let tracks = [0, 1].map(|axis| Track::new(keyed.iter().map(|time| key(axis, *time)).collect()));
        Landmark { name: point.name.clone(), tracks }
    }
}

impl Document {
    pub fn follow(&self, request: &TrackRequest, progress: Progress) -> Result<Vec<Followed>> {
        let (source, mut reader, face) = self.open_for_tracking(&request.source)?;
        let (frames, frame_times) = (request.reach(), &source.frame_times);
        let times = frame_times[frames.start]..=frame_times[frames.end - 1];
        let points: Vec<&Landmark> =
            source.points.iter().filter(|point| request.points.contains(&point.name)).collect();
        let seeds: Vec<Landmark> =
            points.iter().map(|point| request.seed(point, &times, frame_times[request.present])).collect();
        let tracked = track(&mut |index| reader.picture(index), frame_times, frames, &seeds, face, progress)?;
        let followed = |(before, tracked): (&Landmark, Tracked)| Followed {
            source: source.name.clone(),
            before: before.clone(),
            tracked,
            times: times.clone(),
        };
        Ok(points.into_iter().zip(tracked).map(followed).collect())
    }

    pub fn followed_changes(&self, Followed { source, before, tracked, times }: &Followed) -> [Change; 2] {
        let mut keys = self.point_keys(source, before);
        keys.replace_within(times.clone(), PointKeys::of(&tracked.landmark));
        let outside = |span: Range<f64>| {
            [span.start..span.end.min(*times.start()), span.start.max(*times.end())..span.end].into_iter()
        };
        let kept = self.lost(source, &before.name).into_iter().flatten().flat_map(outside);
        let mut spans: Vec<_> = kept.filter(|span| span.end - span.start > SAME_TIME).collect();
        spans.extend(tracked.gaps.iter().cloned());
        spans.sort_by(|a, b| a.start.total_cmp(&b.start));
        let point = (path(&["sources", source, "points", &before.name]), Some(keys.into_node()));
        [point, lost::change(source, &before.name, &spans)]
    }
}
