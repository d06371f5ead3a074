//! Adds and moves points and their keys, as changes to the project.

use super::shown::Shown;
use crate::geometry::{Point, transform};
use crate::project::edit::Change;
use crate::project::found_file::Finder;
use crate::project::point_keys::{PointKeys, SAME_TIME, Storage};
use crate::text::{rounded, written_time};
use crate::timeline::{Clip, Landmark, Source, Timeline};
use crate::warp::{Chain, Map, Step};
use crate::{Error, Result};
use std::collections::HashSet;

/// The clip whose morph is in the panes, at a frame of the film.
#[derive(Clone, Copy, serde::Deserialize)]
pub struct Playhead {
    pub clip: usize,
    pub frame: u64,
}

/// One picture of that morph, or the clip itself if it has none.
#[derive(Clone, Copy)]
pub struct Pane<'a> {
    pub index: usize,
    pub clip: &'a Clip,
    pub source: &'a Source,
    /// The source's frame and time.
    pub shown: usize,
    pub time: f64,
    /// What matching has found on it.
    pub found: &'a [Landmark],
}

impl Playhead {
    pub fn sides(self, timeline: &Timeline) -> Vec<Pane<'_>> {
        let Some(clip) = timeline.clips.get(self.clip) else { return Vec::new() };
        let indices = match &clip.morph {
            Some(morph) => vec![(morph.from, &morph.links.found[0][..]), (self.clip, &morph.links.found[1])],
            None => vec![(self.clip, &[][..])],
        };
        let side = |(index, found)| {
            let clip: &Clip = &timeline.clips[index];
            let source = &timeline.sources[clip.source];
            let (shown, time) = source.frame_at(clip.source_time_at(self.frame, timeline.rate));
            Pane { index, clip, source, shown, time, found }
        };
        indices.into_iter().map(side).filter(|side| side.source.has_picture()).collect()
    }

    pub fn pair(self, timeline: &Timeline) -> Result<[Pane<'_>; 2]> {
        let no_morph = |_| Error::new("points belong to a morph, and this clip has none");
        self.sides(timeline).try_into().map_err(no_morph)
    }

    /// Where the present warp puts the partner of a point on one side, in source pixels.
    pub fn partner(self, timeline: &Timeline, side: usize, at: Point) -> Option<Point> {
        let (morph, sides) = (timeline.clips.get(self.clip)?.morph.as_ref()?, self.pair(timeline).ok()?);
        let (from, to, canvas) = (sides[side], sides[1 - side], timeline.canvas);
        let frame = self.frame.clamp(morph.frames.start, morph.frames.end - 1);
        let pairs = timeline.pairs([morph.from, self.clip], &morph.links, frame, 0.0);
        let mesh = morph.mesh.meshes(&pairs, |_| side as f64)[1 - side].clone();
        let on_canvas = transform(&timeline.to_canvas(from.index, self.frame, 0.0), at);
        let (mut xs, mut ys) = ([on_canvas.x as f32], [on_canvas.y as f32]);
        Chain::new([Step::from(mesh)], canvas).apply(&mut xs, &mut ys);
        // A part of the picture that the canvas crops has no warp.
        let warped = Some(Point::new(xs[0].into(), ys[0].into())).filter(|at| at.iter().all(|value| value.is_finite()));
        Some(transform(
            &crate::geometry::inverse(&timeline.to_canvas(to.index, self.frame, 0.0))?,
            warped.unwrap_or(on_canvas),
        ))
    }
}

impl Pane<'_> {
    /// Of one of the user's points, or else of one that matching has found.
    pub fn position_of(&self, name: &str) -> Option<Point> {
        let found = || self.found.iter().find(|point| point.name == name);
        self.source.point(name).or_else(found).map(|point| point.at(self.time))
    }

    /// Where a tracked point is on the frames before and after. A track has few keys, so without keys there a
    /// correction would bend it far to either side. They count as found, so that tracking again replaces them.
    fn tracked_neighbours(&self, name: &str) -> Vec<(f64, Point)> {
        let Some((point, lost)) = self.source.point(name).zip(self.source.lost.get(name)) else {
            return Vec::new();
        };
        let keyed = point.key_times();
        let is_between_keys = |time: &f64| {
            let next = keyed.partition_point(|key| *key < time - SAME_TIME);
            next > 0 && keyed.get(next).is_some_and(|key| *key > time + SAME_TIME)
        };
        let is_known = |time: &f64| !lost.iter().any(|span| span.contains(&(time + SAME_TIME)));
        let frames = [self.shown.wrapping_sub(1), self.shown + 1];
        let times = frames.into_iter().filter_map(|frame| self.source.frame_times.get(frame).copied());
        let times = times.filter(is_between_keys).filter(is_known);
        times.map(|time| (written_time(time), point.at(time).map(rounded))).collect()
    }

    /// On a video, or where the point has keys already, this sets a key.
    pub fn placed(&self, shown: &Shown, name: &str, at: Point) -> Vec<Change> {
        let at = at.map(|value| rounded((value * 100.0).round() / 100.0));
        let known = self.source.point(name);
        let mut keys = known.map(|point| shown.document.point_keys(&self.source.name, point)).unwrap_or_default();
        if !self.source.is_video() && keys.len() <= 1 {
            keys = PointKeys::of(&Landmark::fixed(name, at), Storage::Project);
        } else {
            self.tracked_neighbours(name).into_iter().for_each(|(time, known)| keys.set_found(time, known));
            keys.set(written_time(self.time), at);
        }
        shown.document.point_changes(self.source, name, keys, Finder::Tracking)
    }
}

pub fn all_names(timeline: &Timeline) -> HashSet<&str> {
    timeline.sources.iter().flat_map(|source| source.points.iter()).map(|point| &*point.name).collect()
}

/// No source has these, so a new pair joins no other morph by chance.
pub fn free_names(timeline: &Timeline) -> impl Iterator<Item = String> + use<> {
    let points = timeline.sources.iter().flat_map(|source| source.points.iter());
    let taken: HashSet<u64> = points.filter_map(|point| point.name.strip_prefix('p')?.parse().ok()).collect();
    (1..).filter(move |number| !taken.contains(number)).map(|number| format!("p{number}"))
}

/// Also returns the pair's name.
pub fn add(shown: &Shown, moment: Playhead, side: usize, at: Point) -> Result<(Vec<Change>, String)> {
    let timeline = &shown.film.timeline;
    let sides = moment.pair(timeline)?;
    if sides[0].source.name == sides[1].source.name {
        return Err(Error::new("both sides of this morph are one source, so a point has one place in both")
            .help("add the file again, and morph into that"));
    }
    let name = free_names(timeline).next().unwrap_or_default();
    let partner = moment.partner(timeline, side, at).unwrap_or(at);
    Ok(([sides[side].placed(shown, &name, at), sides[1 - side].placed(shown, &name, partner)].concat(), name))
}

/// A point that matching found becomes the user's own, on both sides.
pub fn place(shown: &Shown, moment: Playhead, side: usize, places: &[(String, [f64; 2])]) -> Result<Vec<Change>> {
    let sides = moment.pair(&shown.film.timeline)?;
    let other = sides[1 - side];
    let mut changes = Vec::new();
    for (name, at) in places {
        changes.extend(sides[side].placed(shown, name, (*at).into()));
        let found = other.found.iter().find(|point| point.name == *name && other.source.point(name).is_none());
        changes.extend(found.into_iter().flat_map(|point| other.placed(shown, name, point.at(other.time))));
    }
    Ok(changes)
}

/// Moves the keys that points have at `moment` to the frame `to`, or else removes them.
pub fn move_keys(
    shown: &Shown,
    moment: Playhead,
    side: usize,
    keys: &[(String, f64)],
    to: Option<u64>,
) -> Result<Vec<Change>> {
    let timeline = &shown.film.timeline;
    let own = Playhead { frame: to.unwrap_or(moment.frame), ..moment }.pair(timeline)?[side];
    let change = |(name, time): &(String, f64)| {
        let point = own.source.point(name).ok_or_else(|| Error::new(format!("there is no point `{name}`")))?;
        let mut keys: PointKeys = shown.document.point_keys(&own.source.name, point);
        match to {
            Some(_) => keys.shift(*time, written_time(own.time)),
            None if keys.len() > 1 => keys.remove_within(*time..=*time),
            None => return Err(Error::new(format!("this is the only key of `{name}`")).help("delete the point itself")),
        }
        Ok(shown.document.point_changes(own.source, name, keys, Finder::Tracking))
    };
    Ok(keys.iter().map(change).collect::<Result<Vec<_>>>()?.concat())
}
