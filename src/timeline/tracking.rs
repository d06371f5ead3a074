//! What preparing tracks in a clip's source, and where that is at any moment.

use super::spots::{FACE_OUTLINE, FACE_SIDES, Spot};
use super::{Clip, Landmark, Source, Timeline, frame_on_show};
use crate::geometry::{Matrix, Point, Size, inverse, transform, translation};
use crate::scene::{Between, Matte};
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sought {
    Camera,
    Face,
    Subject,
    /// Not a place but the subject's shape, for a mask.
    Outline,
    Surface(usize),
}

/// Some points on each of a run of a source's frames.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trail {
    pub first: usize,
    /// How many each frame has.
    pub width: usize,
    pub points: Vec<[f32; 2]>,
    /// The frames that do not follow from the one before: where it was lost and holds, or for a camera the cuts.
    pub breaks: Vec<Range<usize>>,
}

impl Trail {
    /// From the points of each frame, if they are known. Until they are, the first that are known stand in.
    pub fn holding(first: usize, frames: impl Iterator<Item = Option<Vec<Point>>> + Clone) -> Option<Self> {
        let mut held = frames.clone().flatten().next()?;
        let mut trail = Self { first, width: held.len(), ..Self::default() };
        for (index, frame) in (first..).zip(frames) {
            held = frame.clone().unwrap_or(held);
            trail.points.extend(held.iter().map(|point| <[f32; 2]>::from(point.cast())));
            match trail.breaks.last_mut() {
                _ if frame.is_some() => {}
                Some(last) if last.end == index => last.end += 1,
                _ => trail.breaks.push(index..index + 1),
            }
        }
        Some(trail)
    }

    pub fn frames(&self) -> Range<usize> {
        self.first..self.first + self.points.len() / self.width
    }

    fn break_around(&self, frame: usize) -> Option<&Range<usize>> {
        self.breaks.get(self.breaks.partition_point(|run| run.end <= frame)).filter(|run| run.contains(&frame))
    }

    pub fn breaks_at(&self, frame: usize) -> bool {
        self.break_around(frame).is_some()
    }

    /// The frame whose points stand in, if it is lost in this one.
    fn held_frame(&self, frame: usize) -> Option<usize> {
        self.break_around(frame).map(|run| if run.start > self.first { run.start - 1 } else { run.end })
    }

    /// Beyond its frames the nearest holds.
    pub fn on_frame(&self, frame: usize, point: usize) -> Point {
        let row = frame.clamp(self.first, self.frames().end - 1) - self.first;
        Point::from(self.points[row * self.width + point].map(f64::from))
    }

    fn at(&self, moment: &SourceMoment, point: usize) -> Point {
        let [before, after] = moment.frames.map(|frame| self.on_frame(frame, point));
        if self.breaks_at(moment.frames[1]) { before } else { before.lerp(&after, moment.fraction) }
    }
}

/// How a clip is stabilised.
#[derive(Clone)]
pub struct Steadying {
    /// From the steady picture to each frame, about their centres: a complex factor, and then a shift.
    pub shakes: Arc<Trail>,
    /// The most that a frame is enlarged.
    pub zoom: f64,
}

impl Steadying {
    pub fn new(shakes: Trail) -> Self {
        let zoom = shakes.frames().map(|frame| shakes.on_frame(frame, 0).norm().recip()).fold(1.0, f64::max);
        Self { shakes: shakes.into(), zoom }
    }
}

#[derive(Clone, Default)]
pub struct Tracking {
    /// What preparing has yet to look for, and the frames of the film at which anything may follow the clip.
    pub awaited: BTreeSet<Sought>,
    pub frames: Range<u64>,
    /// What an effect cannot do without, since it has no other clip to follow. Others may turn out to be `absent`.
    pub needed: BTreeSet<Sought>,
    pub absent: BTreeSet<Sought>,
    pub trails: BTreeMap<Sought, Arc<Trail>>,
    pub steadying: Option<Steadying>,
    /// What cuts its subject out for a mask.
    pub outline: Option<Vec<Matte>>,
}

impl Tracking {
    pub fn seek(&mut self, sought: Option<Sought>, frames: Range<u64>) {
        let before = if self.frames.is_empty() { &frames } else { &self.frames };
        self.frames = before.start.min(frames.start)..before.end.max(frames.end);
        self.awaited.extend(sought);
    }
}

/// Where in its source a clip is.
pub(super) struct SourceMoment {
    time: f64,
    /// The frames that it lies between, and how far from the first. After a loop's last frame comes its first.
    frames: [usize; 2],
    fraction: f64,
    /// When that last frame starts, if it lies after it.
    wraps_from: Option<f64>,
}

impl SourceMoment {
    /// For a trail, which goes by frames alone.
    fn on(frame: usize) -> Self {
        Self { time: 0.0, frames: [frame; 2], fraction: 0.0, wraps_from: None }
    }

    /// After a loop's last frame a point moves back to where it began, as its picture does.
    pub fn place_of(&self, point: &Landmark) -> Point {
        self.wraps_from.map_or_else(|| point.at(self.time), |last| point.at(last).lerp(&point.at(0.0), self.fraction))
    }

    /// The same, except that it waits on the last frame that it was seen in wherever tracking lost it.
    fn held_place_of(&self, point: &Landmark, source: &Source) -> Point {
        let lost = source.lost.get(&point.name).into_iter().flatten();
        let gap = lost
            .into_iter()
            .find(|gap| (source.frame_at(gap.start).0..source.frame_at(gap.end).0).contains(&self.frames[0]));
        let seen = gap.and_then(|gap| source.frame_at(gap.start).0.checked_sub(1));
        seen.map_or_else(|| self.place_of(point), |frame| point.at(source.frame_times[frame]))
    }
}

/// A face in the middle of a picture, which stands in until the real one has been found.
fn nominal_face(point: usize, size: Size) -> Point {
    /// In half widths of the face.
    const NAMED: [[f64; 2]; FACE_SIDES[1] + 1] =
        [[0.0, 0.0], [-0.45, -0.35], [0.45, -0.35], [0.0, 0.15], [0.0, 0.6], [-1.0, 0.0], [1.0, 0.0]];
    const HALF_WIDTH: f64 = 0.2;
    let around = || (TAU * (point - FACE_OUTLINE.start) as f64 / FACE_OUTLINE.len() as f64).sin_cos().into();
    size.center() + Point::from(NAMED.get(point).copied().unwrap_or_else(around)) * HALF_WIDTH * size.extent().min()
}

/// A corner, or where the diagonals cross.
fn corner_or_middle(corners: [Point; 4], corner: Option<usize>) -> Point {
    let (first, second) = (corners[2] - corners[0], corners[3] - corners[1]);
    let middle = || corners[0] + first * ((corners[1] - corners[0]).perp(&second) / first.perp(&second));
    corner.map_or_else(middle, |corner| corners[corner])
}

impl Timeline {
    /// `time` seconds into the clip, and a further `offset` within the time that the shutter is open.
    pub(super) fn source_moment(&self, clip: &Clip, time: f64, offset: f64) -> SourceMoment {
        let (source, exposed) = (&self.sources[clip.source], offset * clip.speed.at(time));
        let time = clip.source_time(time);
        let time = exposed + if clip.between == Between::Nearest { source.frame_at(time).1 } else { time };
        let shown = frame_on_show(&source.frame_times, time);
        let start = source.frame_times.get(shown).copied().unwrap_or(0.0);
        let (next, end) = match source.frame_times.get(shown + 1) {
            Some(end) => (shown + 1, Some(*end)),
            None => (0, clip.period.filter(|period| time > start && *period > start)),
        };
        let fraction = end.filter(|end| *end > start).map_or(0.0, |end| ((time - start) / (end - start)).max(0.0));
        SourceMoment { time, frames: [shown, next], fraction, wraps_from: end.filter(|_| next == 0).map(|_| start) }
    }

    /// From a stabilised clip's steady picture to its source's frame.
    pub(super) fn shake(&self, clip: &Clip, moment: &SourceMoment) -> Option<Matrix> {
        let (shakes, center) = (&clip.tracking.steadying.as_ref()?.shakes, self.sources[clip.source].size.center());
        let [factor, shift] = [0, 1].map(|point| shakes.at(moment, point));
        let about_center = Matrix::new(factor.x, -factor.y, shift.x, factor.y, factor.x, shift.y, 0.0, 0.0, 1.0);
        Some(translation(center) * about_center * translation(-center))
    }

    /// As in a `SourceFrame`, `time` seconds into the clip.
    pub(super) fn camera_between(&self, clip: &Clip, time: f64) -> Option<[Matrix; 2]> {
        let moment = self.source_moment(clip, time, 0.0);
        let steadied = inverse(&self.shake(clip, &moment)?)?;
        let [before, after] = moment.frames.map(|frame| self.shake(clip, &SourceMoment::on(frame)));
        Some([before? * steadied, after? * steadied])
    }

    /// From the pixels of a clip's source to the canvas, `time` seconds after frame `start` of the film.
    pub fn to_canvas(&self, index: usize, start: u64, time: f64) -> Matrix {
        let clip = &self.clips[index];
        let moment = self.source_moment(clip, clip.time_after(start, time, self.rate), 0.0);
        self.steadied(clip, &moment, self.placement(index, start, time).to_canvas)
    }

    fn steadied(&self, clip: &Clip, moment: &SourceMoment, to_canvas: Matrix) -> Matrix {
        self.shake(clip, moment).and_then(|shake| inverse(&shake)).map_or(to_canvas, |steadied| to_canvas * steadied)
    }

    /// Where it lies before any morph or effect. Before the clip and after it, it holds.
    pub(super) fn spot_on_canvas(&self, index: usize, spot: Spot, frame: u64, offset: f64) -> Point {
        let clip = &self.clips[index];
        let (source, frame) = (&self.sources[clip.source], frame.clamp(clip.frames.start, clip.frames.end - 1));
        let moment = self.source_moment(clip, clip.time_at(frame, self.rate), offset);
        let placement = self.placement(index, frame, offset);
        let trail = spot.sought().and_then(|sought| clip.tracking.trails.get(&sought));
        // What is lost holds its place in the steadied picture too.
        let moment = trail.and_then(|trail| trail.held_frame(moment.frames[0])).map_or(moment, SourceMoment::on);
        let tracked = |point: usize| trail.map(|trail| trail.at(&moment, point));
        let in_source = match spot {
            Spot::Picture(corner) => {
                return transform(&placement.to_canvas, corner_or_middle(placement.window.corners(), corner));
            }
            Spot::Point(point) => moment.held_place_of(&source.points[point], source),
            Spot::Face(point) => tracked(point).unwrap_or_else(|| nominal_face(point, source.size)),
            Spot::Subject => tracked(0).unwrap_or(source.size.center()),
            Spot::Surface(surface, corner) => {
                let marked = source.surfaces[surface].corners;
                corner_or_middle(std::array::from_fn(|corner| tracked(corner).unwrap_or(marked[corner])), corner)
            }
        };
        transform(&self.steadied(clip, &moment, placement.to_canvas), in_source)
    }

    /// The corners of a clip's picture on the canvas, before any morph or effect.
    pub fn picture_corners(&self, clip: usize, frame: u64) -> [Point; 4] {
        std::array::from_fn(|corner| self.spot_on_canvas(clip, Spot::Picture(Some(corner)), frame, 0.0))
    }

    /// The frames of its source that a clip may show, or move on toward.
    pub fn source_frames(&self, index: usize) -> Range<usize> {
        let clip = &self.clips[self.original(index)];
        let (source, end) =
            (&self.sources[clip.source], clip.unwrapped_time(clip.time_at(clip.frames.end - 1, self.rate)));
        let count = source.frame_times.len().max(1);
        if clip.period.is_some() && source.frame_at(end).0 + 1 >= count {
            return 0..count;
        }
        let toward = usize::from(clip.between != Between::Nearest);
        frame_on_show(&source.frame_times, clip.trim)..(source.frame_at(end).0 + 1 + toward).min(count)
    }
}
