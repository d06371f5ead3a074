//! Gives the sources that have `cutout = true` their way to find a subject. The work is done as frames are read.

use super::disk::Disk;
use super::{Cache, Effort, Prepared};
use crate::geometry::Size;
use crate::media::{Media, Quality, Reader, SubjectCutter, SubjectFinder};
use crate::raster::Picture;
use crate::vision::Tools;
use crate::vision::matte::{Cover, Saliency};
use crate::{Error, Result};
use lru::LruCache;
use std::num::NonZero;
use std::sync::Arc;

/// The network looks at every so many frames of a video, and each frame goes by those that are nearer than `REACH`.
const FRAMES_APART: usize = 4;
const REACH: usize = 6;
const KEPT_PICTURES: NonZero<usize> = NonZero::new(REACH + FRAMES_APART).unwrap();
const KEPT_SALIENCIES: NonZero<usize> = NonZero::new((2 * REACH).div_ceil(FRAMES_APART) + 2).unwrap();

pub fn add(prepared: &mut Prepared, cache: &Cache, effort: Effort) -> Result<()> {
    let timeline = &prepared.timeline;
    for (index, media) in prepared.media.iter_mut().enumerate() {
        let Some(source) = media.wanting_subject() else { continue };
        let Some(clip) = timeline.clips.iter().position(|clip| clip.source == index) else { continue };
        let first = timeline.source_frame(clip, timeline.clips[clip].frames.start).index;
        let finder = Finder { source: source.clone(), has_disk: cache.memory().is_some() };
        let name = &timeline.sources[index].name;
        let look =
            || finder.cutter()?.has_subject(first).map_err(|error| error.about(format_args!("cutting out `{name}`")));
        match cache.has_subject(source.fingerprint(first), (effort == Effort::Full).then_some(look))? {
            Some(true) => media.find_subject_with(Arc::new(finder)),
            Some(false) => prepared.warnings.push(
                Error::new(format!("`{name}` has no clear subject to cut out, so it is left whole"))
                    .help("crop it closer to the subject, or give it a `matte` or a `key`"),
            ),
            None => prepared.is_draft = true,
        }
    }
    Ok(())
}

struct Finder {
    source: Media,
    has_disk: bool,
}

impl Finder {
    fn cutter(&self) -> Result<Cutter> {
        let count = self.source.timing.as_ref().map_or(1, |timing| timing.frame_times.len());
        Ok(Cutter {
            reader: self.source.open(Quality::default())?,
            last: count.saturating_sub(1),
            // A video's frames would push all else out.
            disk: Disk::new().filter(|_| self.has_disk && count == 1),
            pictures: LruCache::new(KEPT_PICTURES),
            saliencies: LruCache::new(KEPT_SALIENCIES),
            ahead: 0,
        })
    }
}

impl SubjectFinder for Finder {
    fn open(&self) -> Result<Box<dyn SubjectCutter>> {
        Ok(Box::new(self.cutter()?))
    }
}

/// It has a reader of its own, which runs ahead of the film.
struct Cutter {
    reader: Reader,
    last: usize,
    disk: Option<Disk>,
    pictures: LruCache<usize, Arc<Picture>>,
    saliencies: LruCache<usize, Arc<Saliency>>,
    /// The frame after the one that was read last.
    ahead: usize,
}

impl Cutter {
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
        let tools = Tools { memory: self.disk.as_ref().map(|disk| disk as _), step_done: &|| Ok(()) };
        let look = if self.last == 0 { Saliency::in_still } else { Saliency::in_video };
        self.saliencies.try_get_or_insert(index, || look(picture, &tools).map(Arc::new)).cloned()
    }

    fn has_subject(mut self, index: usize) -> Result<bool> {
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
}

impl SubjectCutter for Cutter {
    fn cut(&mut self, index: usize, image: &mut image::Rgba32FImage) -> Result<()> {
        let size = Size::new(image.width() as usize, image.height() as usize);
        self.cover(index.min(self.last))?.cut(size, image.as_chunks_mut().0);
        Ok(())
    }
}
