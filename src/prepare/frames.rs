//! Where preparing gets its pictures.

use crate::Result;
use crate::media::{Media, Quality, Reader};
use crate::raster::Picture;
use crate::timeline::SourceFrame;
use std::sync::Arc;

pub trait Frames {
    /// A number that changes whenever the frame's content does. It should be quicker to get than the picture.
    fn fingerprint(&self, frame: SourceFrame) -> u64;
    /// Those of a morph's two sides at one moment.
    fn pictures(&mut self, frames: [SourceFrame; 2]) -> Result<[Arc<Picture>; 2]>;
}

/// The project's own files.
pub struct Files {
    media: Vec<Media>,
    /// For each side, the latest clip and its reader.
    open: [Option<(usize, Reader)>; 2],
}

impl Files {
    pub fn new(media: Vec<Media>) -> Self {
        Self { media, open: [None, None] }
    }
}

fn picture(open: &mut Option<(usize, Reader)>, media: &[Media], frame: SourceFrame) -> Result<Arc<Picture>> {
    let reader = match open.take().filter(|(clip, _)| *clip == frame.clip) {
        Some((_, reader)) => reader,
        None => media[frame.source].open(Quality::default())?,
    };
    open.insert((frame.clip, reader)).1.picture(frame.index)
}

impl Frames for Files {
    fn fingerprint(&self, frame: SourceFrame) -> u64 {
        self.media[frame.source].fingerprint(frame.index)
    }

    fn pictures(&mut self, frames: [SourceFrame; 2]) -> Result<[Arc<Picture>; 2]> {
        let Self { media, open: [first, second] } = self;
        let (first, second) = rayon::join(|| picture(first, media, frames[0]), || picture(second, media, frames[1]));
        Ok([first?, second?])
    }
}
