//! Keeps what was loaded from files until the settings or the files change.

use super::Setting;
use crate::prepare::Prepared;
use crate::threads::lock;
use crate::{Error, Result};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

/// A failure may lie in a file that was never reached, so it is tried again this often.
const RETRY: Duration = Duration::from_millis(500);

const MOST_RECENT: usize = 8;

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|metadata| Ok((metadata.modified()?, metadata.len()))).ok()
}

struct Loaded<T> {
    settings: Vec<Setting>,
    files: Vec<(PathBuf, Stamp)>,
    when: Instant,
    value: Result<Arc<T>>,
}

impl<T> Loaded<T> {
    fn is_current(&self, settings: &[Setting]) -> bool {
        let is_due = self.value.is_err() && self.when.elapsed() > RETRY;
        self.settings == settings && !is_due && self.files.iter().all(|(path, old)| stamp(path) == *old)
    }
}

/// What other instances have lately loaded from files.
pub struct Recent<T>(Mutex<VecDeque<Arc<Loaded<T>>>>);

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

pub struct Watch<T> {
    kept: Mutex<Option<Arc<Loaded<T>>>>,
    recent: Option<Arc<Recent<T>>>,
}

impl<T> Default for Watch<T> {
    fn default() -> Self {
        Self { kept: Mutex::new(None), recent: None }
    }
}

impl<T> Watch<T> {
    /// All that share `recent` must load the same for the same settings.
    pub fn sharing(recent: &Arc<Recent<T>>) -> Self {
        Self { recent: Some(recent.clone()), ..Self::default() }
    }

    /// What `get` would give, if that takes no loading and no waiting.
    pub fn at_hand(&self, settings: &[Setting]) -> Option<Result<Arc<T>>> {
        let kept = self.kept.try_lock().ok()?;
        kept.as_ref().filter(|loaded| loaded.is_current(settings)).map(|loaded| loaded.value.clone())
    }

    /// `load` gives the files that it read, and the value. Any text among `settings` may name a file too.
    pub fn get(&self, settings: Vec<Setting>, load: impl FnOnce() -> Result<(Vec<PathBuf>, T)>) -> Result<Arc<T>> {
        let mut kept = lock(&self.kept);
        if let Some(loaded) = kept.as_ref().filter(|loaded| loaded.is_current(&settings)) {
            return loaded.value.clone();
        }
        let shared =
            |recent: &Arc<Recent<T>>| lock(&recent.0).iter().find(|loaded| loaded.is_current(&settings)).cloned();
        if let Some(loaded) = self.recent.as_ref().and_then(shared) {
            return kept.insert(loaded).value.clone();
        }
        let stamped = |path: PathBuf| (path.clone(), stamp(&path));
        let texts = settings.iter().map(Setting::text).filter(|text| !text.is_empty());
        let mut files: Vec<_> = texts.map(|text| stamped(text.into())).collect();
        let mut reads_files = false;
        let value = load().map(|(inputs, value)| {
            reads_files = !inputs.is_empty();
            files.extend(inputs.into_iter().map(stamped));
            Arc::new(value)
        });
        if value.as_ref().is_err_and(Error::is_cancelled) {
            return value;
        }
        let loaded = kept.insert(Loaded { settings, files, when: Instant::now(), value }.into());
        if let Some(mut recent) = self.recent.as_ref().filter(|_| reads_files).map(|recent| lock(&recent.0)) {
            recent.push_front(loaded.clone());
            recent.truncate(MOST_RECENT);
        }
        loaded.value.clone()
    }
}

impl Watch<Prepared> {
    pub fn prepared(&self, settings: Vec<Setting>, load: impl FnOnce() -> Result<Prepared>) -> Result<Arc<Prepared>> {
        self.get(settings, || load().map(|prepared| (prepared.inputs.clone(), prepared)))
    }
}
