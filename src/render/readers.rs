//! Keeps open only the sources that are in play.

use super::Footage;
use crate::Result;
use crate::media::{Media, Quality};
use crate::raster::Picture;
use crate::threads::{joined, revived};
use crate::timeline::{Scene, SourceFrame};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// A source, and for a video its clip too, since two clips may be at different places in it.
type Key = (usize, Option<usize>);

pub struct Readers {
    media: Vec<Media>,
    quality: Quality,
    open: HashMap<Key, Footage>,
}

impl Readers {
    pub fn new(media: Vec<Media>, quality: Quality) -> Self {
        Self { media, quality, open: HashMap::new() }
    }

    /// The pictures of a scene, in the order of `Scene::frames`.
    pub fn pictures(&mut self, scene: &Scene) -> Result<Vec<Arc<Picture>>> {
        let key = |frame: SourceFrame| (frame.source, self.media[frame.source].timing.is_some().then_some(frame.clip));
        self.open.retain(|open, _| scene.frames().any(|frame| key(frame) == *open));
        for frame in scene.frames() {
            if let Entry::Vacant(entry) = self.open.entry(key(frame)) {
                entry.insert(Footage::open(&self.media[frame.source], self.quality)?);
            }
        }
        let wanted = |open: &Key| scene.frames().find(|frame| key(*frame) == *open).unwrap_or_default();
        let behind: Vec<_> = self
            .open
            .iter_mut()
            .map(|(key, reader)| (wanted(key), reader))
            .filter(|(frame, reader)| !reader.holds(*frame))
            .collect();
        if behind.len() > 1 && self.quality.threads != 1 {
            std::thread::scope(|scope| {
                let decoders: Vec<_> = behind
                    .into_iter()
                    .map(|(frame, reader)| scope.spawn(move || revived(|| reader.picture(frame))))
                    .collect();
                decoders.into_iter().try_for_each(|decoder| joined(decoder).map(drop))
            })?;
        }
        let picture = |frame: SourceFrame| self.open.get_mut(&key(frame)).map(|reader| reader.picture(frame));
        let pictures: Vec<Arc<Picture>> = scene.frames().filter_map(picture).collect::<Result<_>>()?;
        // Shrunk here, the base levels do not hold up the threads that draw.
        scene.sides().zip(&pictures).for_each(|(side, picture)| picture.shrink_to(side.base));
        Ok(pictures)
    }
}
