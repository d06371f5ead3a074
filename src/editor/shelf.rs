//! The sources that are open for the page, and the frames that they hold.

use crate::Result;
use crate::media::{Media, Quality};
use crate::raster::Picture;
use crate::recent::Recent;
use crate::render::Footage;
use crate::threads::lock;
use crate::timeline::SourceFrame;
use std::hash::{DefaultHasher, Hasher};
use std::sync::{Arc, Mutex};

/// Pixels in all open readers. A decoder holds many frames, so a video counts several times.
const MOST_PIXELS: usize = 160_000_000;
const FRAMES_IN_A_DECODER: usize = 8;
/// However small, each reader counts for this much, and however large, for no more than that.
const LEAST_WEIGHT: usize = MOST_PIXELS / 40;
const MOST_WEIGHT: usize = MOST_PIXELS / 4;

/// A video is opened once for each, so that playing ahead does not carry off the frame that is being edited.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Editing,
    Playing,
}

#[derive(PartialEq)]
struct Key {
    content: u64,
    linear_light: bool,
    /// For a video, the clip and the purpose.
    place: Option<(usize, Purpose)>,
}

pub struct Shelf(Mutex<Recent<Key, Arc<Mutex<Footage>>>>);

pub fn fingerprint(media: &Media) -> u64 {
    let mut hasher = DefaultHasher::new();
    media.hash_frame(0, &mut hasher);
    hasher.finish()
}

impl Shelf {
    pub fn new() -> Self {
        Self(Recent::new(MOST_PIXELS).into())
    }

    pub fn picture(
        &self,
        media: &Media,
        frame: SourceFrame,
        linear_light: bool,
        purpose: Purpose,
    ) -> Result<Arc<Picture>> {
        let key = Key {
            content: fingerprint(media),
            linear_light,
            place: media.timing.is_some().then_some((frame.clip, purpose)),
        };
        let mut readers = lock(&self.0);
        let reader = match readers.get(&key) {
            Some(reader) => reader,
            None => {
                let reader =
                    Arc::new(Mutex::new(Footage::open(media, Quality { linear_light, ..Quality::default() })?));
                let frames = if media.timing.is_some() { FRAMES_IN_A_DECODER } else { 1 };
                readers.keep_weighing(
                    key,
                    reader.clone(),
                    (frames * media.size.area()).clamp(LEAST_WEIGHT, MOST_WEIGHT),
                );
                reader
            }
        };
        drop(readers);
        lock(&reader).picture(frame)
    }
}
