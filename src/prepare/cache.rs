//! Keeps slow results by what they came from, so that a small change costs little.

use super::disk::Disk;
use crate::Result;
use crate::threads::lock;
use crate::vision::{Found, Memory, Study};
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};

/// Each takes 10 to 35 MB.
const STUDIES_WHILE_EDITING: usize = 4;

/// Keys are hashes.
pub struct Cache {
    /// By their pictures, the latest last.
    studies: Mutex<VecDeque<(u64, Arc<Study>)>>,
    most_studies: usize,
    /// By the pictures of a whole morph: the latest matches, and the given points that they were for.
    matches: Mutex<HashMap<u64, (u64, Arc<Found>)>>,
    disk: Option<Disk>,
    turn: Mutex<()>,
}

impl Cache {
    /// Leaves nothing on disk.
    pub fn in_memory() -> Self {
        Self {
            studies: Mutex::default(),
            most_studies: 0,
            matches: Mutex::default(),
            disk: None,
            turn: Mutex::default(),
        }
    }

    pub fn for_one_use() -> Self {
        Self { disk: Disk::new(), ..Self::in_memory() }
    }

    pub fn for_editing() -> Self {
        Self { most_studies: STUDIES_WHILE_EDITING, ..Self::for_one_use() }
    }

    /// Threads take turns at matching, so that the second finds what the first has done.
    pub(super) fn take_turn(&self) -> MutexGuard<'_, ()> {
        lock(&self.turn)
    }

    pub(super) fn memory(&self) -> Option<&dyn Memory> {
        self.disk.as_ref().map(|disk| disk as _)
    }

    pub(super) fn study(&self, pictures: u64, make: impl FnOnce() -> Result<Study>) -> Result<Arc<Study>> {
        let known = lock(&self.studies).iter().find(|(key, _)| *key == pictures).map(|(_, study)| study.clone());
        let study = known.map_or_else(|| make().map(Arc::new), Ok)?;
        let mut studies = lock(&self.studies);
        studies.retain(|(key, _)| *key != pictures);
        studies.push_back((pictures, study.clone()));
        if studies.len() > self.most_studies {
            studies.pop_front();
        }
        Ok(study)
    }

    pub(super) fn latest_matches(&self, pictures: u64) -> Option<(u64, Arc<Found>)> {
        lock(&self.matches).get(&pictures).cloned()
    }

    pub(super) fn keep_matches(&self, pictures: u64, given: u64, found: Arc<Found>) {
        lock(&self.matches).insert(pictures, (given, found));
    }
}
