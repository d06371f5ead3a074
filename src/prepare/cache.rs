//! Keeps slow results by what they came from, so that a small change costs little.

use super::disk::Disk;
use crate::Result;
use crate::recent::Recent;
use crate::threads::lock;
use crate::vision::{Found, Memory, Study};
use crate::warp::{MorphMesh, Pose};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

/// Each takes 10 to 35 MB, and a morph of videos has up to 17.
const STUDIES_WHILE_EDITING: usize = 20;
/// Enough for the key frames around a point that is being dragged.
const STUDIES_IN_A_HOST: usize = 4;
/// Each takes under 1 MB with found points.
const MESHES_WHILE_EDITING: usize = 128;

/// A morph's matches, and the given points of each moment that they were found for.
#[derive(Clone)]
pub(super) struct Solution {
    pub given: Arc<[Pose]>,
    pub found: Arc<Found>,
}

/// Keys are hashes.
pub struct Cache {
    /// By their pictures.
    studies: Mutex<Recent<u64, Arc<Study>>>,
    /// The latest, by the pictures of a whole morph.
    matches: Mutex<HashMap<u64, Solution>>,
    /// By their points and recipe.
    meshes: Mutex<Recent<u64, Arc<MorphMesh>>>,
    /// Whether a frame has a clear subject.
    subjects: Mutex<HashMap<u64, bool>>,
    disk: Option<Disk>,
    turn: Mutex<()>,
}

impl Cache {
    /// Leaves nothing on disk.
    pub fn in_memory() -> Self {
        Self {
            studies: Recent::new(0).into(),
            matches: Mutex::default(),
            meshes: Recent::new(0).into(),
            subjects: Mutex::default(),
            disk: None,
            turn: Mutex::default(),
        }
    }

    pub fn for_one_use() -> Self {
        Self { disk: Disk::new(), ..Self::in_memory() }
    }

    pub fn for_editing() -> Self {
        Self {
            studies: Recent::new(STUDIES_WHILE_EDITING).into(),
            meshes: Recent::new(MESHES_WHILE_EDITING).into(),
            ..Self::for_one_use()
        }
    }

    pub fn for_a_host() -> Self {
        Self { studies: Recent::new(STUDIES_IN_A_HOST).into(), ..Self::for_one_use() }
    }

    /// Threads take turns at matching, so that the second finds what the first has done.
    pub(super) fn take_turn(&self) -> MutexGuard<'_, ()> {
        lock(&self.turn)
    }

    pub(super) fn memory(&self) -> Option<&dyn Memory> {
        self.disk.as_ref().map(|disk| disk as _)
    }

    pub(super) fn study(&self, pictures: u64, make: impl FnOnce() -> Result<Study>) -> Result<Arc<Study>> {
        if let Some(study) = lock(&self.studies).get(&pictures) {
            return Ok(study);
        }
        let study = Arc::new(make()?);
        lock(&self.studies).keep(pictures, study.clone());
        Ok(study)
    }

    /// `None` if that is not known yet, and there is no way to `look`.
    pub(super) fn has_subject(&self, frame: u64, look: Option<impl FnOnce() -> Result<bool>>) -> Result<Option<bool>> {
        let known = lock(&self.subjects).get(&frame).copied();
        let answer = known.map(Ok).or_else(|| look.map(|look| look())).transpose()?;
        lock(&self.subjects).extend(answer.map(|answer| (frame, answer)));
        Ok(answer)
    }

    pub(super) fn latest_matches(&self, pictures: u64) -> Option<Solution> {
        lock(&self.matches).get(&pictures).cloned()
    }

    pub(super) fn keep_matches(&self, pictures: u64, solution: Solution) {
        lock(&self.matches).insert(pictures, solution);
    }

    /// How many morphs' pictures have been matched so far.
    pub fn morphs_matched(&self) -> usize {
        lock(&self.matches).len()
    }

    pub(super) fn known_mesh(&self, key: u64) -> Option<Arc<MorphMesh>> {
        lock(&self.meshes).get(&key)
    }

    pub(super) fn mesh(&self, key: u64, make: impl FnOnce() -> MorphMesh) -> Arc<MorphMesh> {
        self.known_mesh(key).unwrap_or_else(|| {
            let mesh = Arc::new(make());
            lock(&self.meshes).keep(key, mesh.clone());
            mesh
        })
    }
}

pub fn hash_of(value: impl std::hash::Hash) -> u64 {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
