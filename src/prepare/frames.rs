//! Where preparing gets its pictures.

use super::cutout::{Cutout, CutoutReader};
use crate::Result;
use crate::media::Quality;
use crate::raster::Picture;
use crate::scene::SourceFrame;
use crate::vision::matte::Cover;
use sha2::{Digest, Sha256};
use std::sync::Arc;

pub trait Frames {
    /// A number that changes whenever the frame's content does. It should be quicker to get than the picture.
    fn fingerprint(&self, frame: SourceFrame) -> u64;
    /// Stands for all frames of two sources, in any later run too. `None` if nothing does.
    fn content_hash(&self, _sources: [usize; 2]) -> Option<[u8; 32]> {
        None
    }
    /// Whether the frames that are drawn may be other than those that it gives, even for a still.
    fn may_move(&self) -> bool {
        false
    }
    /// Those of a morph's two sides at one moment.
    fn pictures(&mut self, frames: [SourceFrame; 2]) -> Result<[Arc<Picture>; 2]>;
    /// The subjects of those that have strokes and are not cut out.
    fn painted_subjects(&mut self, _frames: [SourceFrame; 2]) -> Result<[Option<Cover>; 2]> {
        Ok([None, None])
    }
}

/// The project's own files.
pub struct Files {
    sources: Vec<Cutout>,
    /// For each side, the latest clip and its reader.
    open: [Open; 2],
    /// Those of the latest pictures that drawing could use as they are.
    pub stills: Vec<Arc<Picture>>,
}

impl Files {
    pub fn new(sources: Vec<Cutout>) -> Self {
        Self { sources, open: [None, None], stills: Vec::new() }
    }
}

type Open = Option<(usize, CutoutReader)>;

fn reader<'a>(open: &'a mut Open, sources: &[Cutout], frame: SourceFrame) -> Result<&'a mut CutoutReader> {
    let reader = match open.take().filter(|(clip, _)| *clip == frame.clip) {
        Some((_, reader)) => reader,
        None => sources[frame.source].open(Quality::default())?,
    };
    Ok(&mut open.insert((frame.clip, reader)).1)
}

impl Frames for Files {
    fn fingerprint(&self, frame: SourceFrame) -> u64 {
        self.sources[frame.source].fingerprint(frame.index)
    }

    fn content_hash(&self, sources: [usize; 2]) -> Option<[u8; 32]> {
        let mut hasher = Sha256::new();
        for Cutout { media, mattes, .. } in sources.map(|source| &self.sources[source]) {
            hasher.update(media.content_hash()?);
            hasher.update(format!("{mattes:?} {:?}", media.strokes));
        }
        Some(hasher.finalize().into())
    }

    fn pictures(&mut self, frames: [SourceFrame; 2]) -> Result<[Arc<Picture>; 2]> {
        let Self { sources, open: [first, second], stills } = self;
        stills.clear();
        let picture = |open: &mut Open, frame: SourceFrame| reader(open, sources, frame)?.picture(frame.index);
        let (first, second) = rayon::join(|| picture(first, frames[0]), || picture(second, frames[1]));
        let pictures = [first?, second?];
        let is_plain = |side: &usize| sources[frames[*side].source].is_a_plain_still();
        stills.extend((0..2).filter(is_plain).map(|side| pictures[side].clone()));
        Ok(pictures)
    }

    fn painted_subjects(&mut self, frames: [SourceFrame; 2]) -> Result<[Option<Cover>; 2]> {
        let mut subject = |side: usize| {
            reader(&mut self.open[side], &self.sources, frames[side])?.painted_subject(frames[side].index)
        };
        Ok([subject(0)?, subject(1)?])
    }
}
