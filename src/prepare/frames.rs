//! Where preparing gets its pictures.

use super::cutout::{Cutout, CutoutReader};
use crate::Result;
use crate::media::Quality;
use crate::raster::Picture;
use crate::scene::SourceFrame;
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
}

/// The project's own files.
pub struct Files {
    sources: Vec<Cutout>,
    /// For each side, the latest clip and its reader.
    open: [Option<(usize, CutoutReader)>; 2],
}

impl Files {
    pub fn new(sources: Vec<Cutout>) -> Self {
        Self { sources, open: [None, None] }
    }
}

fn picture(open: &mut Option<(usize, CutoutReader)>, sources: &[Cutout], frame: SourceFrame) -> Result<Arc<Picture>> {
    let reader = match open.take().filter(|(clip, _)| *clip == frame.clip) {
        Some((_, reader)) => reader,
        None => sources[frame.source].open(Quality::default())?,
    };
    open.insert((frame.clip, reader)).1.picture(frame.index)
}

impl Frames for Files {
    fn fingerprint(&self, frame: SourceFrame) -> u64 {
        self.sources[frame.source].fingerprint(frame.index)
    }

    fn content_hash(&self, sources: [usize; 2]) -> Option<[u8; 32]> {
        let mut hasher = Sha256::new();
        for Cutout { media, mattes, .. } in sources.map(|source| &self.sources[source]) {
            hasher.update(media.content_hash()?);
            hasher.update(format!("{mattes:?}"));
        }
        Some(hasher.finalize().into())
    }

    fn pictures(&mut self, frames: [SourceFrame; 2]) -> Result<[Arc<Picture>; 2]> {
        let Self { sources, open: [first, second] } = self;
        let (first, second) =
            rayon::join(|| picture(first, sources, frames[0]), || picture(second, sources, frames[1]));
        Ok([first?, second?])
    }
}
