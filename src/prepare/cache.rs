//! Keeps slow results by what they came from, so that a small change costs little.

use super::disk::{self, Disk};
use super::separator::LatestLayers;
use super::steps::STEPS_IN_A_KEY_FRAME;
use super::stored::StoredMatches;
use crate::Result;
pub use crate::project::memo::hash_of;
use crate::scene::{Matte, Splitter};
use crate::threads::lock;
use crate::timeline::{Steadying, Trail};
use crate::vision::faces::FaceScan;
use crate::vision::{Flow, Found, Memory, PairAnalysis, Survey};
use crate::warp::{MorphMesh, PointPairs};
use lru::LruCache;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// Besides those of the latest morph, which has up to 17 if it is of videos. Each takes 10 to 35 MB.
const SPARE_ANALYSES: usize = 3;
/// Enough for the key frames around a point that is being dragged.
const ANALYSES_IN_A_HOST: usize = 4;
/// Each takes under 1 MB with found points.
const MESHES_WHILE_EDITING: usize = 128;
/// A face takes 200 bytes a frame, and the others less.
const TRAILS: usize = 2048;
const STEADYINGS: usize = 64;
/// Of morphs that a script has drawn a frame of, and may come back to.
const RECENT_MORPHS: usize = 8;

/// For each sample of a stretch, each side's flow to it from the key frame before and from the one after.
pub(super) type StretchFlows = Vec<[[Arc<Flow>; 2]; 2]>;

/// Those of a morph in layers.
pub(super) type Splitters = Option<[Arc<dyn Splitter>; 2]>;

/// A morph's matches, and the given points of each sample that they were found for.
pub(super) struct Solution {
    pub given: Arc<[PointPairs]>,
    pub found: Arc<Found>,
    pub splitters: Splitters,
}

/// An LRU cache for several threads, by hashes. It is not locked while a value is made.
pub struct SharedLru<T>(Option<Mutex<LruCache<u64, Arc<T>>>>);

/// It keeps nothing.
impl<T> Default for SharedLru<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> SharedLru<T> {
    pub fn new(capacity: usize) -> Self {
        Self(capacity.try_into().ok().map(|capacity| LruCache::new(capacity).into()))
    }

    pub fn get(&self, key: u64) -> Option<Arc<T>> {
        lock(self.0.as_ref()?).get(&key).cloned()
    }

    pub fn get_or_insert(&self, key: u64, make: impl FnOnce() -> T) -> Arc<T> {
        let Ok(value) = self.try_get_or_insert(key, || Ok::<_, std::convert::Infallible>(make()));
        value
    }

    pub fn try_get_or_insert<E>(&self, key: u64, make: impl FnOnce() -> Result<T, E>) -> Result<Arc<T>, E> {
        let value = self.get(key).map_or_else(|| make().map(Arc::new), Ok)?;
        self.put(key, value.clone());
        Ok(value)
    }

    /// It never shrinks.
    fn make_room_for(&self, count: usize) {
        for mut cache in self.0.iter().map(lock) {
            let capacity = cache.cap().max(count.try_into().unwrap_or(cache.cap()));
            cache.resize(capacity);
        }
    }

    pub fn put(&self, key: u64, value: Arc<T>) {
        self.0.iter().for_each(|cache| drop(lock(cache).put(key, value.clone())));
    }
}

/// Keys are hashes. By default it leaves nothing on disk.
#[derive(Default)]
pub struct Cache {
    /// By their pictures.
    pub(super) analyses: SharedLru<PairAnalysis>,
    pub(super) flows: SharedLru<StretchFlows>,
    /// The latest, by the pictures of a whole morph.
    pub(super) matches: SharedLru<Solution>,
    pub(super) stored: Option<StoredMatches>,
    /// By their points and recipe.
    pub(super) meshes: SharedLru<MorphMesh>,
    pub(super) layers: Arc<LatestLayers>,
    /// Whether `matches` keeps those of videos in layers, whose plates take up to 100 MB.
    pub(super) keeps_plates: bool,
    /// Whether a frame has a clear subject.
    pub(super) subjects: Mutex<HashMap<u64, bool>>,
    /// By a frame and the choice of face.
    pub(super) surveys: Mutex<HashMap<u64, Survey>>,
    /// By a photo.
    pub(super) scans: SharedLru<FaceScan>,
    /// By a source and what is tracked in it.
    pub(super) trails: SharedLru<Trail>,
    /// By a camera's trail and the settings, with the shots that could not be held.
    pub(super) steadyings: SharedLru<(Steadying, Vec<Range<usize>>)>,
    /// By a frame, the mattes that leave its subject if it has one.
    pub(super) outlines: SharedLru<Option<Vec<Matte>>>,
    disk: Option<Disk>,
    /// Threads take turns at matching, so that the second finds what the first has done.
    pub(super) turn: Mutex<()>,
}

impl Cache {
    pub fn for_one_film() -> Self {
        let (matches, meshes) = (SharedLru::new(RECENT_MORPHS), SharedLru::new(RECENT_MORPHS));
        let (trails, steadyings, outlines) =
            (SharedLru::new(TRAILS), SharedLru::new(STEADYINGS), SharedLru::new(crate::limits::CLIPS));
        Self {
            matches,
            meshes,
            trails,
            steadyings,
            outlines,
            scans: SharedLru::new(crate::limits::CLIPS),
            disk: Disk::new(disk::FEATURES),
            stored: StoredMatches::new(),
            ..Self::default()
        }
    }

    pub fn for_editing() -> Self {
        let (analyses, flows) = (SharedLru::new(SPARE_ANALYSES), SharedLru::new(SPARE_ANALYSES));
        let (matches, meshes) = (SharedLru::new(crate::limits::CLIPS), SharedLru::new(MESHES_WHILE_EDITING));
        Self { analyses, flows, matches, meshes, keeps_plates: true, ..Self::for_one_film() }
    }

    /// Keeps all the analyses of a morph of so many steps, so that a correction costs only the solving.
    pub fn make_room_for(&self, steps: u64) {
        let count = (steps / STEPS_IN_A_KEY_FRAME) as usize + SPARE_ANALYSES;
        self.analyses.make_room_for(count);
        self.flows.make_room_for(count);
    }

    pub fn for_a_host() -> Self {
        Self { analyses: SharedLru::new(ANALYSES_IN_A_HOST), ..Self::for_one_film() }
    }

    pub(super) fn memory(&self) -> Option<&dyn Memory> {
        self.disk.as_ref().map(|disk| disk as _)
    }

    /// How many morphs' pictures have been matched so far.
    pub fn morphs_matched(&self) -> usize {
        self.matches.0.as_ref().map_or(0, |matches| lock(matches).len())
    }
}
