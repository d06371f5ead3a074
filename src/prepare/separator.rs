//! Splits a morph's frames into layers as they are drawn, and keeps the latest.

use super::cache::hash_of;
use crate::geometry::{Matrix, Size};
use crate::raster::Picture;
use crate::scene::{Layers, SplitRequest, Splitter};
use crate::threads::lock;
use crate::vision::layers::{self, Key};
use std::sync::{Arc, Mutex, Weak};

/// Layers are kept for as long as their pictures are, up to this many. A host's pictures last for one frame, so a few stay anyway.
const MOST_KEPT: usize = 8;
const LEAST_KEPT: usize = 3;

/// All that layers depend on besides their picture.
#[derive(Clone, Copy, PartialEq)]
struct Recipe {
    keys: u64,
    index: usize,
    size: Size,
}

struct Kept {
    recipe: Recipe,
    picture: Weak<Picture>,
    contents: u64,
    layers: Arc<Layers>,
}

/// The latest is last. It is not locked while layers are made.
#[derive(Default)]
pub struct LatestLayers(Mutex<Vec<Kept>>);

impl LatestLayers {
    fn find(&self, recipe: Recipe, picture: &Arc<Picture>, is_of_it: impl Fn(&Kept) -> bool) -> Option<Arc<Layers>> {
        let mut all = lock(&self.0);
        let place = all.iter().position(|kept| kept.recipe == recipe && is_of_it(kept))?;
        let kept = Kept { picture: Arc::downgrade(picture), ..all.remove(place) };
        let layers = kept.layers.clone();
        all.push(kept);
        Some(layers)
    }

    fn get_or_insert(&self, recipe: Recipe, picture: &Arc<Picture>, make: impl FnOnce() -> Layers) -> Arc<Layers> {
        let weak = Arc::downgrade(picture);
        if let Some(layers) = self.find(recipe, picture, |kept| kept.picture.ptr_eq(&weak)) {
            return layers;
        }
        let contents = picture.frame().content_hash();
        self.find(recipe, picture, |kept| kept.contents == contents).unwrap_or_else(|| {
            let layers = Arc::new(make());
            let mut all = lock(&self.0);
            all.push(Kept { recipe, picture: weak, contents, layers: layers.clone() });
            let mut left = all.len();
            all.retain(|kept| {
                left -= 1;
                left < if kept.picture.strong_count() > 0 { MOST_KEPT } else { LEAST_KEPT }
            });
            layers
        })
    }
}

enum Keys {
    /// In order. With none, a picture's own alpha is its subject.
    OfSource(Vec<Key>),
    /// Those of one moment in a host, with their weights.
    Weighed(Vec<(Key, f32)>),
}

pub struct Separator {
    keys: Keys,
    /// Stands for the keys.
    fingerprint: u64,
    is_linear: bool,
    latest: Arc<LatestLayers>,
}

impl Separator {
    pub(super) fn of(keys: Vec<Key>, latest: &Arc<LatestLayers>) -> Arc<dyn Splitter> {
        let fingerprint = hash_of(keys.iter().map(|key| (key.index, key.fingerprint)).collect::<Vec<_>>());
        Arc::new(Self { keys: Keys::OfSource(keys), fingerprint, is_linear: false, latest: latest.clone() })
    }

    /// One that goes by several of a host's key frames. Each has its weight, and the way from its canvas to the present one.
    /// `is_linear` says that the host's pictures hold linear light.
    pub fn among(parts: &[(Arc<dyn Splitter>, f32, Matrix)], is_linear: bool) -> Arc<dyn Splitter> {
        let (mut keys, mut marks, mut latest) = (Vec::new(), Vec::new(), None);
        for (splitter, weight, to_canvas) in parts {
            let own: &Self =
                (&**splitter as &dyn std::any::Any).downcast_ref().expect("preparing makes no other splitter");
            keys.extend(own.keys_at(0).into_iter().map(|(key, own)| (key.moved(to_canvas), own * weight)));
            marks.push((own.fingerprint, weight.to_bits(), to_canvas.map(f64::to_bits)));
            latest.get_or_insert_with(|| own.latest.clone());
        }
        let (fingerprint, latest) = (hash_of((marks, is_linear)), latest.unwrap_or_default());
        Arc::new(Self { keys: Keys::Weighed(keys), fingerprint, is_linear, latest })
    }

    fn keys_at(&self, index: usize) -> Vec<(Key, f32)> {
        match &self.keys {
            Keys::OfSource(keys) if keys.is_empty() => Vec::new(),
            Keys::OfSource(keys) => Key::around(keys, index),
            Keys::Weighed(keys) => keys.clone(),
        }
    }
}

impl Splitter for Separator {
    fn split(&self, request: SplitRequest) -> Arc<Layers> {
        let size = layers::working_size(request.picture.size(), request.size);
        let recipe = Recipe { keys: self.fingerprint, index: request.index, size };
        let separate = || layers::separate(request, &self.keys_at(request.index), self.is_linear);
        self.latest.get_or_insert(recipe, request.picture, separate)
    }

    fn has_background(&self) -> bool {
        !self.keys_at(0).is_empty()
    }
}
