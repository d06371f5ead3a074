//! Finds the subject of each source that has `cutout = true`, or strokes.

use super::disk::{self, Disk};
use crate::Result;
use crate::geometry::Size;
use crate::media::{Media, Quality, Reader, Stroke};
use crate::raster::Picture;
use crate::threads::Stop;
use crate::vision::Tools;
use crate::vision::matte::{Cover, Saliency, Sight, Verdict};
use lru::LruCache;
use std::collections::BTreeMap;
use std::num::NonZero;
use std::ops::Range;
use std::sync::Arc;

/// The network looks at every so many frames of a video, and each frame goes by those that are nearer than `REACH`.
const FRAMES_APART: usize = 4;
const REACH: usize = 6;
const KEPT_PICTURES: NonZero<usize> = NonZero::new(REACH + FRAMES_APART).unwrap();
const KEPT_SALIENCIES: NonZero<usize> = NonZero::new((2 * REACH).div_ceil(FRAMES_APART) + 2).unwrap();
/// About how many patches strokes see in a still, and in a frame of a video.
const STILL_PATCHES: usize = 36 * 36;
const VIDEO_PATCHES: usize = 24 * 24;
/// A video has a subject if any of this many frames shows one.
const LOOKS_FOR_A_SUBJECT: usize = 6;

/// It has a reader of its own, which runs ahead of the film.
pub struct SubjectCutter {
    reader: Reader,
    last: usize,
    disk: Option<Disk>,
    pictures: LruCache<usize, Arc<Picture>>,
    saliencies: LruCache<usize, Arc<Saliency>>,
    strokes: Arc<[Stroke]>,
    sights: LruCache<usize, Arc<Sight>>,
    /// By the frames that have strokes, once they are worked out.
    paintings: BTreeMap<usize, (Arc<Sight>, Verdict)>,
    /// The frames' saliency with the strokes carried to it.
    covers: LruCache<usize, Cover>,
    /// The frame after the one that was read last.
    ahead: usize,
    stop: Stop,
}

fn on_frame(strokes: &[Stroke], frame: usize) -> Vec<&Stroke> {
    strokes.iter().filter(|stroke| stroke.frame == frame).collect()
}

impl SubjectCutter {
    pub fn open(media: &Media, stop: &Stop) -> Result<Self> {
        let count = media.timing.as_ref().filter(|_| !media.is_still()).map_or(1, |timing| timing.frame_times.len());
        Ok(Self {
            reader: media.open(Quality::default())?,
            last: count.saturating_sub(1),
            // A video's frames would push all else out.
            disk: Disk::new(disk::SUBJECTS).filter(|_| count == 1),
            pictures: LruCache::new(KEPT_PICTURES),
            saliencies: LruCache::new(KEPT_SALIENCIES),
            strokes: media.strokes.clone(),
            sights: LruCache::new(KEPT_SALIENCIES),
            paintings: BTreeMap::new(),
            covers: LruCache::new(KEPT_SALIENCIES),
            ahead: 0,
            stop: stop.clone(),
        })
    }

    /// Frames that are passed on a short way there are kept, since they are wanted next.
    pub fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        if let Some(picture) = self.pictures.get(&index) {
            return Ok(picture.clone());
        }
        for passed in (self.ahead..index).filter(|_| index <= self.ahead + REACH).collect::<Vec<_>>() {
            self.reader.picture(passed).into_iter().for_each(|picture| drop(self.pictures.put(passed, picture)));
        }
        let picture = self.reader.picture(index)?;
        self.pictures.put(index, picture.clone());
        self.ahead = index + 1;
        Ok(picture)
    }

    fn with_tools<T>(&self, work: impl FnOnce(&Tools) -> Result<T>) -> Result<Arc<T>> {
        let Self { disk, stop, .. } = self;
        stop.check()?;
        work(&Tools { memory: disk.as_ref().map(|disk| disk as _), step_done: &|| stop.check() }).map(Arc::new)
    }

    fn saliency(&mut self, index: usize) -> Result<Arc<Saliency>> {
        if let Some(known) = self.saliencies.get(&index) {
            return Ok(known.clone());
        }
        let (picture, look) =
            (self.picture(index)?, if self.last == 0 { Saliency::in_still } else { Saliency::in_video });
        self.with_tools(|tools| look(&picture, tools)).inspect(|own| drop(self.saliencies.put(index, own.clone())))
    }

    fn sight(&mut self, index: usize) -> Result<Arc<Sight>> {
        if let Some(known) = self.sights.get(&index) {
            return Ok(known.clone());
        }
        let (picture, patches) = (self.picture(index)?, if self.last == 0 { STILL_PATCHES } else { VIDEO_PATCHES });
        self.with_tools(|tools| Sight::new(&picture, patches, tools))
            .inspect(|own| drop(self.sights.put(index, own.clone())))
    }

    /// Takes other strokes, and does now the slow work that one more on the frame `index` would need.
    #[cfg(feature = "editor")]
    pub fn await_strokes(&mut self, strokes: &Arc<[Stroke]>, index: usize) -> Result<()> {
        let old = std::mem::replace(&mut self.strokes, strokes.clone());
        self.paintings.retain(|frame, _| on_frame(&old, *frame) == on_frame(strokes, *frame));
        self.covers.clear();
        let index = index.min(self.last);
        self.looked_at_around(index).chain([index]).try_for_each(|frame| self.sight(frame).map(drop))
    }

    fn paint(&mut self) -> Result<()> {
        let strokes = self.strokes.clone();
        for Stroke { frame, .. } in strokes.iter() {
            if !self.paintings.contains_key(frame) {
                let sight = self.sight(*frame)?;
                self.paintings.insert(*frame, (sight.clone(), sight.painted(&on_frame(&strokes, *frame))));
            }
        }
        Ok(())
    }

    /// By one frame alone. Where painted frames disagree, the nearest wins.
    fn own_cover(&mut self, index: usize) -> Result<Cover> {
        if let Some(known) = self.covers.get(&index) {
            return Ok(known.clone());
        }
        let mut cover = self.saliency(index)?.cover();
        if !self.strokes.is_empty() {
            let sight = self.sight(index)?;
            let mut paintings = Vec::from_iter(&self.paintings);
            paintings.sort_by_key(|(frame, _)| std::cmp::Reverse(frame.abs_diff(index)));
            for (frame, (painted, verdict)) in paintings {
                let carried = (*frame != index).then(|| sight.carried_from(painted, verdict));
                cover = cover.corrected(carried.as_ref().unwrap_or(verdict));
            }
        }
        self.covers.put(index, cover.clone());
        Ok(cover)
    }

    /// Whether any of these frames shows one. A stroke that keeps something says so.
    pub fn has_subject(&mut self, frames: Range<usize>) -> Result<bool> {
        if self.strokes.iter().any(|stroke| stroke.keeps) {
            return Ok(true);
        }
        for frame in frames.clone().step_by(frames.len().div_ceil(LOOKS_FOR_A_SUBJECT).max(1)) {
            if self.saliency(frame.min(self.last))?.is_clear {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn looked_at_around(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let last = self.last;
        let is_looked_at = move |frame: &usize| last > 0 && (frame.is_multiple_of(FRAMES_APART) || *frame == last);
        (index.saturating_sub(REACH - 1)..(index + REACH).min(last + 1)).filter(is_looked_at)
    }

    pub fn cover(&mut self, index: usize) -> Result<Cover> {
        let (index, mut near) = (index.min(self.last), Vec::new());
        self.paint()?;
        for frame in self.looked_at_around(index) {
            // A frame that is lost has no say.
            if self.saliencies.contains(&frame) || self.picture(frame).is_ok() {
                near.push((self.saliency(frame)?, self.own_cover(frame)?, (REACH - frame.abs_diff(index)) as f32));
            }
        }
        let picture = self.picture(index)?;
        match (!near.is_empty()).then(|| Cover::among(&picture, &near)).flatten() {
            Some(cover) => Ok(self.paintings.get(&index).into_iter().fold(cover, |cover, own| cover.corrected(&own.1))),
            None => self.own_cover(index),
        }
    }

    /// Makes all but the subject transparent in `image`, which is the frame `index`.
    pub fn cut(&mut self, index: usize, image: &mut image::Rgba32FImage) -> Result<()> {
        let size = Size::new(image.width() as usize, image.height() as usize);
        self.cover(index)?.cut(size, image.as_chunks_mut().0);
        Ok(())
    }
}
