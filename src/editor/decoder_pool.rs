//! The sources that are open for the page, and the frames that they hold.

use crate::Result;
use crate::media::Quality;
use crate::prepare::{Cutout, hash_of};
use crate::raster::{ColorSpace, SourceImage};
use crate::render::Footage;
use crate::scene::SourceFrame;
use crate::threads::lock;
use lru::LruCache;
use std::sync::{Arc, Mutex};

/// Pixels in all open readers. A decoder holds many frames, so a video counts several times.
const MOST_PIXELS: usize = 160_000_000;
const FRAMES_IN_A_DECODER: usize = 8;
/// However small, each reader counts for this much, and however large, for no more than that.
const LEAST_WEIGHT: usize = MOST_PIXELS / 40;
const MOST_WEIGHT: usize = MOST_PIXELS / 4;

/// A video is opened once for each, so that playing ahead does not carry off the frame that is being edited.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    Editing,
    Playing,
}

/// With its weight.
type Reader = (Arc<Mutex<Footage>>, usize);

/// By a hash of what each reads and why.
pub struct DecoderPool(Mutex<LruCache<u64, Reader>>);

impl DecoderPool {
    pub fn new() -> Self {
        Self(LruCache::unbounded().into())
    }

    pub fn image(
        &self,
        cutout: &Cutout,
        frame: SourceFrame,
        color_space: ColorSpace,
        purpose: Purpose,
    ) -> Result<SourceImage> {
        let is_video = cutout.media.timing.is_some();
        let key = hash_of((cutout.fingerprint(0), color_space, is_video.then_some((frame.clip, purpose))));
        let open = || {
            let footage = Footage::open(cutout, Quality { color_space, ..Quality::default() })?;
            let pixels = cutout.media.size.area() * if is_video { FRAMES_IN_A_DECODER } else { 1 };
            Result::<_>::Ok((Arc::new(footage.into()), pixels.clamp(LEAST_WEIGHT, MOST_WEIGHT)))
        };
        let mut readers = lock(&self.0);
        let reader = readers.try_get_or_insert(key, open)?.0.clone();
        while readers.iter().map(|(_, (_, weight))| weight).sum::<usize>() > MOST_PIXELS {
            readers.pop_lru();
        }
        drop(readers);
        lock(&reader).image(frame)
    }
}
