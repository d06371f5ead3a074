//! A source's picture at any moment, on one of its frames or between two. It depends only on the moment, so any order
//! of reading gives the same pictures.

use super::exposure::Exposure;
use crate::Result;
use crate::animation::seconds;
use crate::media::Quality;
use crate::prepare::{Cutout, CutoutReader};
use crate::raster::{Interpolation, Picture, SourceImage};
use crate::scene::{Between, SourceFrame};
use crate::timeline::{TIMESTAMP_SLACK, frame_on_show};
use crate::vision::motion::{Change, Detail, FootageMotion, FrameInterpolator, LumaPyramid, Neighbour, detail};
use lru::LruCache;
use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::Arc;

/// A frame is stepped over if it is one of up to this many repeats. More are a pause.
const MOST_REPEATS: usize = 3;
/// How far before and after the frame on show a moment can depend on: two runs of repeats, and a frame to compare with.
const REACH: usize = 2 * (MOST_REPEATS + 1) + 1;
/// A shutter takes in no more than this many frames on each side.
const MOST_EXPOSED: usize = 8;
/// A loop is laid out with this many frames of the round before it, and of the one after.
const LOOP_MARGIN: usize = REACH + MOST_EXPOSED + 2;
/// The way between two frames and those before and after, their four frames, and the two ways that a shutter may span.
const MOTIONS: NonZero<usize> = NonZero::new(3).unwrap();
const DETAILS: NonZero<usize> = NonZero::new(4).unwrap();
const INTERPOLATORS: NonZero<usize> = NonZero::new(2).unwrap();

struct Decoded {
    /// Let go once the film has passed it.
    picture: Option<Arc<Picture>>,
    pyramid: Option<Arc<LumaPyramid>>,
}

pub struct Footage {
    reader: CutoutReader,
    /// When each of the source's frames is due, and how long it lasts.
    own_times: Vec<f64>,
    length: f64,
    loops: bool,
    /// Steadying undoes a straight move from each frame to the next, so the frames between must then make just that.
    is_steadied: bool,
    /// The same with a loop's margins. All indices below count these.
    times: Vec<f64>,
    /// `None` for one that cannot be read.
    frames: BTreeMap<usize, Option<Decoded>>,
    details: LruCache<usize, Arc<Detail>>,
    motions: LruCache<[usize; 2], Arc<FootageMotion>>,
    /// `None` for a cut.
    interpolators: LruCache<[usize; 2], Option<Arc<FrameInterpolator>>>,
    /// The latest picture that was given, and what for.
    latest: Option<(SourceFrame, SourceImage)>,
}

impl Footage {
    pub fn open(cutout: &Cutout, quality: Quality) -> Result<Self> {
        let timing = cutout.media.timing.as_ref();
        let times = timing.map(|timing| timing.due_times()).unwrap_or_default();
        Ok(Self {
            reader: cutout.open(quality)?,
            own_times: times.clone(),
            length: timing.map_or(0.0, |timing| seconds(timing.duration)),
            loops: false,
            is_steadied: false,
            times,
            frames: BTreeMap::new(),
            details: LruCache::new(DETAILS),
            motions: LruCache::new(MOTIONS),
            interpolators: LruCache::new(INTERPOLATORS),
            latest: None,
        })
    }

    /// The round of a loop that a frame lies in, and its index in the source.
    fn in_source(&self, index: usize) -> (isize, usize) {
        let (index, count) =
            (index as isize - if self.loops { LOOP_MARGIN as isize } else { 0 }, self.own_times.len() as isize);
        (index.div_euclid(count), index.rem_euclid(count) as usize)
    }

    fn set_manner(&mut self, loops: bool, is_steadied: bool) {
        if (self.loops, self.is_steadied) == (loops, is_steadied) {
            return;
        }
        (self.loops, self.is_steadied) = (loops, is_steadied);
        let frames =
            (0..self.own_times.len() + if loops { 2 * LOOP_MARGIN } else { 0 }).map(|index| self.in_source(index));
        self.times = frames.map(|(round, index)| self.own_times[index] + round as f64 * self.length).collect();
        self.frames.clear();
        self.details.clear();
        self.motions.clear();
        self.interpolators.clear();
    }

    fn is_plain(&self, wanted: SourceFrame) -> bool {
        wanted.between == Between::Nearest || self.own_times.len() < 2
    }

    pub fn holds(&self, wanted: SourceFrame) -> bool {
        match self.is_plain(wanted) {
            true => self.reader.holds(wanted.index),
            false => self.latest.as_ref().is_some_and(|(given, _)| *given == wanted),
        }
    }

    pub fn image(&mut self, wanted: SourceFrame) -> Result<SourceImage> {
        if self.is_plain(wanted) {
            return self
                .reader
                .picture(wanted.index.min(self.own_times.len().saturating_sub(1)))
                .map(SourceImage::Frame);
        }
        let picture = match self.latest.take().filter(|(given, _)| *given == wanted) {
            Some((_, picture)) => picture,
            None => {
                self.set_manner(wanted.loops, wanted.camera.is_some());
                // From inside the pool, the many small parallel steps need not each wake it.
                rayon::scope(|_| {
                    self.exposed(wanted)?
                        .map_or_else(|| self.between(wanted), |picture| Ok(SourceImage::Frame(picture)))
                })?
            }
        };
        self.latest = Some((wanted, picture.clone()));
        Ok(picture)
    }

    fn between(&mut self, SourceFrame { time, between, camera, .. }: SourceFrame) -> Result<SourceImage> {
        let shown = frame_on_show(&self.times, time);
        let is_morph = between == Between::Morph;
        self.keep_around(shown, if is_morph { REACH } else { 0 });
        let first = if is_morph { self.first_of_repeats(shown) } else { shown };
        let kept = if is_morph { self.change_before(first).unwrap_or(first) } else { first };
        self.let_go_before(kept);
        let picture = self.whole(first)?;
        let next = if is_morph { self.next_change(first) } else { self.frame(shown + 1).map(|_| shown + 1) };
        let Some(next) = next.filter(|_| time - self.times[first] > TIMESTAMP_SLACK) else {
            return Ok(SourceImage::Frame(picture));
        };
        let fraction = ((time - self.times[first]) / (self.times[next] - self.times[first])) as f32;
        let interpolation = match is_morph.then(|| self.interpolator([first, next])) {
            None => camera.map_or(Interpolation::Blend(fraction), |ways| {
                Interpolation::aligned_blend(&ways, picture.size(), fraction)
            }),
            Some(Some(interpolator)) => interpolator.at(fraction, 0.0),
            Some(None) => return self.whole(shown).map(SourceImage::Frame),
        };
        Ok(SourceImage::between([picture, self.whole(next)?], interpolation))
    }

    /// The mean over the time that the shutter is open, as far as that lies within one shot. `None` if it takes in no motion.
    fn exposed(
        &mut self,
        SourceFrame { time, exposure: [before, after], .. }: SourceFrame,
    ) -> Result<Option<Arc<Picture>>> {
        if before + after <= 0.0 {
            return Ok(None);
        }
        let shown = frame_on_show(&self.times, time);
        let opens = (time - before).max(self.times[shown.saturating_sub(MOST_EXPOSED)]);
        let closes = (time + after).min(self.times[(shown + MOST_EXPOSED).min(self.times.len() - 1)]);
        let start = frame_on_show(&self.times, opens);
        self.keep_around(start, REACH + frame_on_show(&self.times, closes).saturating_sub(start));
        let (mut first, mut exposure) = (self.first_of_repeats(start), Exposure::default());
        let kept = self.change_before(first).unwrap_or(first);
        self.let_go_before(kept);
        while let Some(next) = (self.times[first] < closes).then(|| self.next_change(first)).flatten() {
            let (from, to) = (self.times[first], self.times[next]);
            let seen = from.max(opens)..to.min(closes);
            let fraction = |time: f64| ((time - from) / (to - from)) as f32;
            match self.interpolator([first, next]) {
                Some(interpolator) if !seen.is_empty() => {
                    let (frames, seconds) = ([self.whole(first)?, self.whole(next)?], (seen.end - seen.start) as f32);
                    exposure.add(frames, &interpolator, fraction(seen.start)..fraction(seen.end), seconds);
                }
                Some(_) => {}
                None if next <= shown => exposure = Exposure::default(),
                None => break,
            }
            first = next;
        }
        Ok(exposure.mean())
    }

    /// Forgets what is out of reach. After a jump it reads up to `shown` in order, which takes one seek.
    fn keep_around(&mut self, shown: usize, reach: usize) {
        self.frames.retain(|index, _| index.abs_diff(shown) <= reach + 1);
        if !self.frames.contains_key(&shown) {
            for index in shown.saturating_sub(reach)..shown {
                self.pyramid(index);
                self.let_go_before(index.min(shown.saturating_sub(2 * MOST_REPEATS + 1)));
            }
        }
    }

    fn let_go_before(&mut self, index: usize) {
        self.frames.range_mut(..index).flat_map(|(_, frame)| frame).for_each(|frame| frame.picture = None);
    }

    fn frame(&mut self, index: usize) -> Option<&mut Decoded> {
        let (_, own) = self.in_source(index);
        let read = || Some(Decoded { picture: Some(self.reader.picture(own).ok()?), pyramid: None });
        (index < self.times.len()).then(|| self.frames.entry(index).or_insert_with(read).as_mut())?
    }

    fn whole(&mut self, index: usize) -> Result<Arc<Picture>> {
        if let Some(picture) = self.frame(index).and_then(|frame| frame.picture.clone()) {
            return Ok(picture);
        }
        let picture = self.reader.picture(self.in_source(index).1)?;
        self.frame(index).into_iter().for_each(|frame| frame.picture = Some(picture.clone()));
        Ok(picture)
    }

    fn pyramid(&mut self, index: usize) -> Option<Arc<LumaPyramid>> {
        if let Some(pyramid) = &self.frame(index)?.pyramid {
            return Some(pyramid.clone());
        }
        let pyramid = Arc::new(LumaPyramid::of(&*self.whole(index).ok()?));
        self.frame(index)?.pyramid = Some(pyramid.clone());
        Some(pyramid)
    }

    /// How a frame differs from the one before it.
    fn change(&mut self, index: usize) -> Option<Change> {
        let before = self.pyramid(index.checked_sub(1)?)?;
        Some(before.change_to(&*self.pyramid(index)?))
    }

    /// Whether a frame only repeats the one before it, in a short run with motion on both sides.
    fn is_repeat(&mut self, index: usize) -> bool {
        if self.is_steadied {
            return false;
        }
        let mut is_still = |index: usize| self.change(index).is_some_and(Change::is_slight);
        if !is_still(index) {
            return false;
        }
        let first = index - (1..=MOST_REPEATS.min(index)).take_while(|back| is_still(index - back)).count();
        let last = index + (1..=MOST_REPEATS).take_while(|on| is_still(index + on)).count();
        if last - first >= MOST_REPEATS {
            return false;
        }
        let within: Vec<Change> = (first..=last).filter_map(|index| self.change(index)).collect();
        let dwarfs = |outer: Change| within.iter().all(|inner| outer.dwarfs(*inner));
        self.change(first - 1).is_none_or(dwarfs) && self.change(last + 1).is_some_and(dwarfs)
    }

    fn first_of_repeats(&mut self, index: usize) -> usize {
        (1..=index).rev().find(|index| !self.is_repeat(*index)).unwrap_or(0)
    }

    /// The next frame that is not a repeat, if it can be read.
    fn next_change(&mut self, index: usize) -> Option<usize> {
        (index + 1..).find(|next| !self.is_repeat(*next)).filter(|next| self.frame(*next).is_some())
    }

    /// The frame before, or the one that it repeats.
    fn change_before(&mut self, index: usize) -> Option<usize> {
        Some(self.first_of_repeats(index.checked_sub(1)?))
    }

    fn detail(&mut self, index: usize) -> Option<Arc<Detail>> {
        let known = self.details.get(&index).cloned();
        let detail = known.or_else(|| Some(Arc::new(detail(&*self.whole(index).ok()?))))?;
        self.details.put(index, detail.clone());
        Some(detail)
    }

    fn motion(&mut self, [from, to]: [usize; 2]) -> Option<Arc<FootageMotion>> {
        if let Some(motion) = self.motions.get(&[from, to]) {
            return Some(motion.clone());
        }
        let pyramids = [&*self.pyramid(from)?, &*self.pyramid(to)?];
        let motion = Arc::new(FootageMotion::between(pyramids, [&*self.detail(from)?, &*self.detail(to)?]));
        self.motions.put([from, to], motion.clone());
        Some(motion)
    }

    fn interpolator(&mut self, [first, next]: [usize; 2]) -> Option<Arc<FrameInterpolator>> {
        if let Some(interpolator) = self.interpolators.get(&[first, next]) {
            return interpolator.clone();
        }
        let neighbour = |footage: &mut Self, [from, to]: [usize; 2], far: usize| {
            let length = (footage.times[to] - footage.times[from]) / (footage.times[next] - footage.times[first]);
            Some(Neighbour { detail: footage.detail(far)?, motion: footage.motion([from, to])?, length: length as f32 })
        };
        let before = self.change_before(first).and_then(|before| neighbour(self, [before, first], before));
        let own = self.motion([first, next])?;
        let frames = ([&*self.pyramid(first)?, &*self.pyramid(next)?], [&*self.detail(first)?, &*self.detail(next)?]);
        let after = self.next_change(next).and_then(|after| neighbour(self, [next, after], after));
        let interpolator = FrameInterpolator::new(&own, frames, [before, after], self.is_steadied).map(Arc::new);
        self.interpolators.put([first, next], interpolator.clone());
        interpolator
    }
}
