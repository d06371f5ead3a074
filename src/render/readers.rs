//! Keeps open only the sources that are in play.

use crate::Result;
use crate::media::{Media, Quality, Reader};
use crate::raster::Picture;
use crate::timeline::{Scene, SourceFrame};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

pub struct Readers<'a> {
    media: &'a [Media],
    quality: Quality,
    /// By source, and for a video by clip too, since two clips may be at different places in it.
    open: HashMap<(usize, Option<usize>), Reader>,
}

impl<'a> Readers<'a> {
    pub fn new(media: &'a [Media], quality: Quality) -> Self {
        Self { media, quality, open: HashMap::new() }
    }

    /// The pictures of a scene, in the order of `Scene::frames`.
    pub fn pictures(&mut self, scene: &Scene) -> Result<Vec<Arc<Picture>>> {
        let key = |frame: SourceFrame| (frame.source, self.media[frame.source].timing.is_some().then_some(frame.clip));
        self.open.retain(|open, _| scene.frames().any(|frame| key(frame) == *open));
        let picture = |frame: SourceFrame| match self.open.entry(key(frame)) {
            Entry::Occupied(entry) => entry.into_mut().picture(frame.index),
            Entry::Vacant(entry) => entry.insert(self.media[frame.source].open(self.quality)?).picture(frame.index),
        };
        scene.frames().map(picture).collect()
    }
}
