//! Finds the subject of each source that has `cutout = true`.

use super::disk::{self, Disk};
use crate::Result;
use crate::geometry::Size;
use crate::media::{Media, Quality, Reader};
use crate::raster::Picture;
use crate::threads::Stop;
use crate::vision::Tools;
use crate::vision::matte::{Cover, Saliency};
use lru::LruCache;
use std::num::NonZero;
use std::sync::Arc;

/// The network looks at every so many frames of a video, and each frame goes by those that are nearer than `REACH`.
const FRAMES_APART: usize = 4;
const REACH: usize = 6;
const KEPT_PICTURES: NonZero<usize> = NonZero::new(REACH + FRAMES_APART).unwrap();
const KEPT_SALIENCIES: NonZero<usize> = NonZero::new((2 * REACH).div_ceil(FRAMES_APART) + 2).unwrap();

/// It has a reader of its own, which runs ahead of the film.
pub struct SubjectCutter {
    reader: Reader,
    last: usize,
    disk: Option<Disk>,
    pictures: LruCache<usize, Arc<Picture>>,
    saliencies: LruCache<usize, Arc<Saliency>>,
    /// The frame after the one that was read last.
    ahead: usize,
    stop: Stop,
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
            ahead: 0,
            stop: stop.clone(),
        })
    }

    /// Frames that are passed on a short way there are kept, since they are wanted next.
    fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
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

    fn saliency(&mut self, index: usize, picture: &Arc<Picture>) -> Result<Arc<Saliency>> {
        let tools = Tools { memory: self.disk.as_ref().map(|disk| disk as _), step_done: &|| self.stop.check() };
        self.stop.check()?;
        let look = if self.last == 0 { Saliency::in_still } else { Saliency::in_video };
        self.saliencies.try_get_or_insert(index, || look(picture, &tools).map(Arc::new)).cloned()
    }

    pub fn has_subject(&mut self, index: usize) -> Result<bool> {
        let picture = self.picture(index.min(self.last))?;
        Ok(self.saliency(index, &picture)?.is_clear)
    }

    fn cover(&mut self, index: usize) -> Result<Cover> {
        let mut near = Vec::new();
        let last = self.last;
        let is_looked_at = |frame: &usize| last > 0 && (frame.is_multiple_of(FRAMES_APART) || *frame == last);
        for frame in (index.saturating_sub(REACH - 1)..(index + REACH).min(last + 1)).filter(is_looked_at) {
            let weight = (REACH - frame.abs_diff(index)) as f32;
            match self.saliencies.get(&frame) {
                Some(saliency) => near.push((saliency.clone(), weight)),
                // A frame that is lost has no say.
                None => {
                    if let Ok(picture) = self.picture(frame) {
                        near.push((self.saliency(frame, &picture)?, weight));
                    }
                }
            }
        }
        let picture = self.picture(index)?;
        let carried = (!near.is_empty()).then(|| Cover::among(&picture, &near)).flatten();
        carried.map_or_else(|| Ok(self.saliency(index, &picture)?.cover()), Ok)
    }

    /// Makes all but the subject transparent in `image`, which is the frame `index`.
    pub fn cut(&mut self, index: usize, image: &mut image::Rgba32FImage) -> Result<()> {
        let size = Size::new(image.width() as usize, image.height() as usize);
        self.cover(index.min(self.last))?.cut(size, image.as_chunks_mut().0);
        Ok(())
    }
}
