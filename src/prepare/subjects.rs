//! Gives the sources that have `cutout = true` their way to find a subject. The work is done as frames are read.

use super::disk::Disk;
use super::{Cache, Effort, Prepared};
use crate::geometry::Size;
use crate::media::{Media, Quality, Reader, SubjectCutter, SubjectFinder};
use crate::raster::Picture;
use crate::recent::Recent;
use crate::vision::Tools;
use crate::vision::matte::{Cover, Sighting};
use crate::{Error, Result};
use std::sync::Arc;

/// The network looks at every so many frames of a video, and each frame goes by those that are nearer than `REACH`.
const FRAMES_APART: usize = 4;
const REACH: usize = 6;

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
            pictures: Recent::new(REACH + FRAMES_APART),
            sightings: Recent::new((2 * REACH).div_ceil(FRAMES_APART) + 2),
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
    pictures: Recent<usize, Arc<Picture>>,
    sightings: Recent<usize, Arc<Sighting>>,
    /// The frame after the one that was read last.
    ahead: usize,
}

impl Cutter {
    /// Frames that are passed on a short way there are kept, since they are wanted next.
    fn picture(&mut self, index: usize) -> Result<Arc<Picture>> {
        if let Some(picture) = self.pictures.get(&index) {
            return Ok(picture);
        }
        for passed in (self.ahead..index).filter(|_| index <= self.ahead + REACH).collect::<Vec<_>>() {
            self.reader.picture(passed).into_iter().for_each(|picture| self.pictures.keep(passed, picture));
        }
        let picture = self.reader.picture(index)?;
        self.pictures.keep(index, picture.clone());
        self.ahead = index + 1;
        Ok(picture)
    }

    fn sighting(&mut self, index: usize, picture: &Arc<Picture>) -> Result<Arc<Sighting>> {
        let tools = Tools { memory: self.disk.as_ref().map(|disk| disk as _), step_done: &|| Ok(()) };
        let look = if self.last == 0 { Sighting::in_still } else { Sighting::in_video };
        let sighting = self.sightings.get(&index).map_or_else(|| look(picture, &tools).map(Arc::new), Ok)?;
        self.sightings.keep(index, sighting.clone());
        Ok(sighting)
    }

    fn has_subject(mut self, index: usize) -> Result<bool> {
        let picture = self.picture(index.min(self.last))?;
        Ok(self.sighting(index, &picture)?.is_clear)
    }

    fn cover(&mut self, index: usize) -> Result<Cover> {
        let mut near = Vec::new();
        let last = self.last;
        let is_looked_at = |frame: &usize| last > 0 && (frame.is_multiple_of(FRAMES_APART) || *frame == last);
        for frame in (index.saturating_sub(REACH - 1)..(index + REACH).min(last + 1)).filter(is_looked_at) {
            let weight = (REACH - frame.abs_diff(index)) as f32;
            match self.sightings.get(&frame) {
                Some(sighting) => near.push((sighting, weight)),
                // A frame that is lost has no say.
                None => {
                    if let Ok(picture) = self.picture(frame) {
                        near.push((self.sighting(frame, &picture)?, weight));
                    }
                }
            }
        }
        let picture = self.picture(index)?;
        let carried = (!near.is_empty()).then(|| Cover::among(&picture, &near)).flatten();
        carried.map_or_else(|| Ok(self.sighting(index, &picture)?.cover()), Ok)
    }
}

impl SubjectCutter for Cutter {
    fn cut(&mut self, index: usize, image: &mut image::Rgba32FImage) -> Result<()> {
        let size = Size::new(image.width() as usize, image.height() as usize);
        self.cover(index.min(self.last))?.cut(size, image.as_chunks_mut().0);
        Ok(())
    }
}
