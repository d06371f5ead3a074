//! A source's picture at any moment, on one of its frames or between two. It depends only on the moment, so any order
//! of reading gives the same pictures.

use crate::Result;
use crate::media::Quality;
use crate::prepare::{Cutout, CutoutReader};
use crate::raster::{Interpolation, Picture, SourceImage};
use crate::scene::{Between, SourceFrame};
use crate::timeline::TIMESTAMP_SLACK;
use crate::vision::motion::{Change, FrameInterpolator, LumaPyramid, Motion, Neighbour};
use lru::LruCache;
use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::Arc;

/// A frame is stepped over if it is one of up to this many repeats. More are a pause.
const MOST_REPEATS: usize = 3;
/// How far before and after the frame on show a moment can depend on: two runs of repeats, and a frame to compare with.
const REACH: usize = 2 * (MOST_REPEATS + 1) + 1;
/// The way between two frames, and those before and after.
const MOTIONS: NonZero<usize> = NonZero::new(3).unwrap();

struct Decoded {
    /// Let go once the film has passed it.
    picture: Option<Arc<Picture>>,
    pyramid: Option<Arc<LumaPyramid>>,
}

pub struct Footage {
    reader: CutoutReader,
    /// When each frame is due.
    times: Vec<f64>,
    /// `None` for one that cannot be read.
    frames: BTreeMap<usize, Option<Decoded>>,
    motions: LruCache<[usize; 2], Arc<Motion>>,
    /// `None` for a cut.
    interpolator: LruCache<[usize; 2], Option<Arc<FrameInterpolator>>>,
    /// The latest picture that was given, and what for.
    latest: Option<(SourceFrame, SourceImage)>,
}

impl Footage {
    pub fn open(cutout: &Cutout, quality: Quality) -> Result<Self> {
        Ok(Self {
            reader: cutout.open(quality)?,
            times: cutout.media.timing.as_ref().map(|timing| timing.due_times()).unwrap_or_default(),
            frames: BTreeMap::new(),
            motions: LruCache::new(MOTIONS),
            interpolator: LruCache::new(NonZero::<usize>::MIN),
            latest: None,
        })
    }

    fn is_plain(&self, wanted: SourceFrame) -> bool {
        wanted.between == Between::Nearest || self.times.len() < 2
    }

    pub fn holds(&self, wanted: SourceFrame) -> bool {
        match self.is_plain(wanted) {
            true => self.reader.holds(wanted.index),
            false => self.latest.as_ref().is_some_and(|(given, _)| *given == wanted),
        }
    }

    pub fn image(&mut self, wanted: SourceFrame) -> Result<SourceImage> {
        if self.is_plain(wanted) {
            return self.reader.picture(wanted.index.min(self.times.len().saturating_sub(1))).map(SourceImage::Frame);
        }
        let picture = match self.latest.take().filter(|(given, _)| *given == wanted) {
            Some((_, picture)) => picture,
            None => self.between(wanted)?,
        };
        self.latest = Some((wanted, picture.clone()));
        Ok(picture)
    }

    fn between(&mut self, SourceFrame { time, between, .. }: SourceFrame) -> Result<SourceImage> {
        let shown = crate::timeline::frame_on_show(&self.times, time);
        let is_morph = between == Between::Morph;
        self.keep_around(shown, if is_morph { REACH } else { 0 });
        let first = if is_morph { self.first_of_repeats(shown) } else { shown };
        self.let_go_before(first);
        let picture = self.whole(first)?;
        let next = if is_morph { self.next_change(first) } else { self.frame(shown + 1).map(|_| shown + 1) };
        let Some(next) = next.filter(|_| time - self.times[first] > TIMESTAMP_SLACK) else {
            return Ok(SourceImage::Frame(picture));
        };
        let fraction = ((time - self.times[first]) / (self.times[next] - self.times[first])) as f32;
        let interpolation = match is_morph.then(|| self.interpolator([first, next])) {
            None => Interpolation::Blend(fraction),
            Some(Some(interpolator)) => interpolator.at(fraction),
            Some(None) => return self.whole(shown).map(SourceImage::Frame),
        };
        Ok(SourceImage::between([picture, self.whole(next)?], interpolation))
    }

    /// Forgets what is out of reach. After a jump it reads up to `shown` in order, which takes one seek.
    fn keep_around(&mut self, shown: usize, reach: usize) {
        self.frames.retain(|index, _| index.abs_diff(shown) <= reach + 1);
        if !self.frames.contains_key(&shown) {
            for index in shown.saturating_sub(reach)..shown {
                self.pyramid(index);
                self.let_go_before(index.min(shown.saturating_sub(MOST_REPEATS)));
            }
        }
    }

    fn let_go_before(&mut self, index: usize) {
        self.frames.range_mut(..index).flat_map(|(_, frame)| frame).for_each(|frame| frame.picture = None);
    }

    fn frame(&mut self, index: usize) -> Option<&mut Decoded> {
        let read = || Some(Decoded { picture: Some(self.reader.picture(index).ok()?), pyramid: None });
        (index < self.times.len()).then(|| self.frames.entry(index).or_insert_with(read).as_mut())?
    }

    fn whole(&mut self, index: usize) -> Result<Arc<Picture>> {
        if let Some(picture) = self.frame(index).and_then(|frame| frame.picture.clone()) {
            return Ok(picture);
        }
        let picture = self.reader.picture(index)?;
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

    fn motion(&mut self, frames: [usize; 2]) -> Option<Arc<Motion>> {
        if let Some(motion) = self.motions.get(&frames) {
            return Some(motion.clone());
        }
        let motion = Arc::new(Motion::between([&*self.pyramid(frames[0])?, &*self.pyramid(frames[1])?]));
        self.motions.put(frames, motion.clone());
        Some(motion)
    }

    fn interpolator(&mut self, [first, next]: [usize; 2]) -> Option<Arc<FrameInterpolator>> {
        if let Some(interpolator) = self.interpolator.get(&[first, next]) {
            return interpolator.clone();
        }
        let before = first.checked_sub(1).map(|before| [self.first_of_repeats(before), first]);
        let after = self.next_change(next).map(|after| [next, after]);
        let [before, own, after] = [before, Some([first, next]), after].map(|frames| {
            let [from, to] = frames?;
            let length = (self.times[to] - self.times[from]) / (self.times[next] - self.times[first]);
            Some(Neighbour { motion: self.motion([from, to])?, length: length as f32 })
        });
        let interpolator = FrameInterpolator::new(&own?.motion, [before, after]).map(Arc::new);
        self.interpolator.put([first, next], interpolator.clone());
        interpolator
    }
}
