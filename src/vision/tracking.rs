//! Tracks points through a video by pyramidal Lucas-Kanade, forward and backward from their keys.
//! Losses are found after Kalal et al. (2010), "Forward-backward error: automatic detection of tracking failures".

use super::faces::FaceFinder;
use super::grid::{Grid, luma, view};
use super::lucas_kanade::Patch;
use crate::geometry::{Matrix, Point, translation};
use crate::raster::Picture;
use crate::text::written_time;
use crate::timeline::{Landmark, frame_on_show};
use crate::{Error, Result};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

/// How far the thinned track may stray from the tracked positions, in pixels.
const TOLERANCE: f64 = 0.25;
/// Bytes of frames that are decoded at a time for the backward pass.
const BLOCK_BYTES: usize = 200 << 20;

pub struct Tracked {
    pub landmark: Landmark,
    /// The times at which it was lost. It has no keys from there until it is known again.
    pub lost: Vec<f64>,
    /// The stretches of time in which it is not known.
    pub gaps: Vec<Range<f64>>,
}

type Pyramid = Vec<Grid<f32>>;

fn position(place: &Matrix) -> Point {
    Point::new(place.m13, place.m23)
}

/// Pyramidal Lucas-Kanade from one frame to the next.
fn step(from: &Pyramid, to: &Pyramid, at: Point) -> Option<Point> {
    let (mut moved, mut ncc) = (Point::zeros(), 0.0);
    for (before, after) in from.iter().zip(to).rev() {
        let scale = before.size.extent().component_div(&from[0].size.extent());
        let here = at.add_scalar(0.5).component_mul(&scale).add_scalar(-0.5);
        let found = Patch::<2>::new(before, here)
            .and_then(|patch| patch.find(after, translation(here + moved.component_mul(&scale))));
        ncc = found.map_or(0.0, |(_, ncc)| ncc);
        moved = found.filter(|_| ncc > 0.5).map_or(moved, |(place, _)| (position(&place) - here).component_div(&scale));
    }
    (ncc > 0.7).then(|| at + moved)
}

/// One tracked point. The template from its last key keeps small errors from adding up.
struct Tracker {
    place: Matrix,
    template: Option<Patch<6>>,
}

impl Tracker {
    fn new(frame: &Pyramid, at: Point) -> Self {
        Self { place: translation(at), template: Patch::new(&frame[0], at) }
    }

    fn advance(self, from: &Pyramid, to: &Pyramid) -> Option<Self> {
        let (at, size) = (position(&self.place), to[0].size);
        let next = step(from, to, at).filter(|next| (next - size.center()).abs() <= size.extent() / 2.0)?;
        step(to, from, next).filter(|back| (back - at).norm() < 1.0)?;
        let corrected =
            self.template.as_ref().and_then(|patch| patch.find(&to[0], translation(next - at) * self.place));
        Some(match corrected {
            Some((place, ncc)) if ncc > 0.85 && (position(&place) - next).norm() < 1.5 => Self { place, ..self },
            _ => Self::new(to, next),
        })
    }
}

/// One direction's pass over all points.
struct Pass<'a> {
    points: &'a [Landmark],
    /// For each point, the frames of its keys.
    keyed: &'a [Vec<usize>],
    trackers: Vec<Option<Tracker>>,
    previous: Option<Pyramid>,
    face: Option<Vec<Point>>,
    /// For each point, its position at each frame.
    found: Vec<Vec<Option<Point>>>,
}

impl Pass<'_> {
    fn take(&mut self, index: usize, time: f64, picture: &Arc<Picture>, face_choice: Option<usize>) -> Result<()> {
        let colours = view(picture, &Matrix::identity(), picture.size());
        let mut frame = colours.map(luma).blurred(1).pyramid(24);
        frame.truncate(5);
        let earlier = self.face.take();
        if self.points.iter().any(|point| point.origin.face().is_some()) {
            let finder = FaceFinder::new()?;
            self.face = earlier
                .as_ref()
                .map_or_else(|| finder.landmarks(picture, face_choice), |face| finder.follow(picture, face))?;
        }
        for (number, (point, tracker)) in self.points.iter().zip(&mut self.trackers).enumerate() {
            let landmark = point.origin.face();
            *tracker = match (tracker.take(), &self.previous, landmark) {
                _ if self.keyed[number].contains(&index) => Some(Tracker::new(&frame, point.at(time))),
                (Some(old), _, Some(mark)) => earlier.as_ref().zip(self.face.as_ref()).map(|(before, now)| Tracker {
                    place: translation(now[mark] - before[mark]) * old.place,
                    template: None,
                }),
                (Some(old), Some(previous), None) => old.advance(previous, &frame),
                _ => None,
            };
            self.found[number][index] = tracker.as_ref().map(|tracker| position(&tracker.place));
        }
        self.previous = Some(frame);
        Ok(())
    }
}

/// Looks only at `frames`, among which the keys must lie. `progress` is told of frames done and frames in all.
/// A face's landmarks follow that face.
pub fn track(
    picture: &mut dyn FnMut(usize) -> Result<Arc<Picture>>,
    times: &[f64],
    frames: Range<usize>,
    points: &[Landmark],
    face: Option<usize>,
    mut progress: impl FnMut(u64, u64) -> ControlFlow<()>,
) -> Result<Vec<Tracked>> {
    let times = &times[frames.clone()];
    let key_frames = |point: &Landmark| point.key_times().into_iter().map(|time| frame_on_show(times, time)).collect();
    let keyed: Vec<Vec<usize>> = points.iter().map(key_frames).collect();
    let (first, last) =
        keyed.iter().flatten().fold((times.len(), 0), |(first, last), frame| (first.min(*frame), last.max(*frame)));
    let pass = || {
        let (trackers, found) = (points.iter().map(|_| None).collect(), vec![vec![None; times.len()]; points.len()]);
        Pass { points, keyed: &keyed, trackers, previous: None, face: None, found }
    };
    let (mut forward, mut backward) = (pass(), pass());
    let (total, area) = ((times.len() - first + last + 1) as u64, picture(frames.start + first)?.size().area());
    let mut report = |done: u64| progress(done, total).continue_value().ok_or_else(Error::cancelled);
    for (done, index) in (1..).zip(first..times.len()) {
        forward.take(index, times[index], &picture(frames.start + index)?, face)?;
        report(done)?;
    }
    for block in (0..=last).collect::<Vec<_>>().rchunks((BLOCK_BYTES / (4 * area)).max(1)) {
        let pictures = block.iter().map(|index| picture(frames.start + index)).collect::<Result<Vec<_>>>()?;
        for (&index, picture) in block.iter().zip(&pictures).rev() {
            backward.take(index, times[index], picture, face)?;
            report(total - index as u64)?;
        }
    }
    let join = |i: usize| joined(&points[i], &keyed[i], times, [&forward.found[i], &backward.found[i]]);
    Ok((0..points.len()).map(join).collect())
}

/// Between two keys, each pass counts for more the nearer its own key is.
fn joined(point: &Landmark, keyed: &[usize], times: &[f64], [forward, backward]: [&[Option<Point>]; 2]) -> Tracked {
    let at = |frame: usize| {
        let next = keyed.partition_point(|key| *key <= frame);
        match (forward[frame], backward[frame], keyed[..next].last().zip(keyed.get(next))) {
            (Some(a), Some(b), Some((from, to))) => Some(a.lerp(&b, (frame - from) as f64 / (to - from) as f64)),
            (a, b, _) => a.or(b),
        }
    };
    let positions: Vec<Option<Point>> = (0..times.len()).map(at).collect();
    let is_lost = |frame: usize| {
        let toward_key = if frame < keyed[0] { frame + 1 } else { frame.saturating_sub(1) };
        positions[frame].is_none() && positions[toward_key].is_some()
    };
    let own = point.keys();
    let short = |frame: usize| {
        Some((written_time(times[frame]), positions[frame]?.map(|value| (value * 100.0).round() / 100.0)))
    };
    let mut samples: Vec<(f64, Point)> =
        (0..times.len()).filter(|frame| !keyed.contains(frame)).filter_map(short).chain(own.clone()).collect();
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let keys = thinned(&samples, |sample| own.contains(sample));
    Tracked {
        landmark: Landmark::through(&point.name, &keys),
        lost: (0..times.len()).filter(|frame| is_lost(*frame)).map(|frame| times[frame]).collect(),
        gaps: gaps(&positions, times),
    }
}

/// Each runs from its first frame to the next that is known, or to the last.
fn gaps(positions: &[Option<Point>], times: &[f64]) -> Vec<Range<f64>> {
    let (mut gaps, mut start) = (Vec::new(), 0);
    for run in positions.chunk_by(|a, b| a.is_some() == b.is_some()) {
        let end = start + run.len();
        gaps.extend(run[0].is_none().then(|| times[start]..times[end.min(times.len() - 1)]));
        start = end;
    }
    gaps
}

/// Each key reaches as far as a straight line stays near all that it passes.
fn thinned(samples: &[(f64, Point)], is_kept: impl Fn(&(f64, Point)) -> bool) -> Vec<(f64, Point)> {
    let (mut keys, mut start) = (vec![samples[0]], 0);
    for end in 2..samples.len() {
        let ((from_time, from), (to_time, to)) = (samples[start], samples[end]);
        let strays = |sample @ (time, at): &(f64, Point)| {
            is_kept(sample) || (from.lerp(&to, (time - from_time) / (to_time - from_time)) - at).norm() > TOLERANCE
        };
        if samples[start + 1..end].iter().any(strays) {
            start = end - 1;
            keys.push(samples[start]);
        }
    }
    keys.extend(samples[1..].last());
    keys
}
