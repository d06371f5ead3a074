//! Keeps what was loaded from files until the settings or the files change.

use super::Setting;
use crate::prepare::Prepared;
use crate::threads::lock;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

/// A failure may lie in a file that was never reached, so it is tried again this often.
const RETRY: Duration = Duration::from_millis(500);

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

pub struct Watch<T>(Mutex<Option<Loaded<T>>>);

impl<T> Default for Watch<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Watch<T> {
    /// What `get` would give, if that takes no loading and no waiting.
    pub fn at_hand(&self, settings: &[Setting]) -> Option<Result<Arc<T>>> {
        let kept = self.0.try_lock().ok()?;
        kept.as_ref().filter(|loaded| loaded.is_current(settings)).map(|loaded| loaded.value.clone())
    }

    /// `load` gives the files that it read, and the value. Any text among `settings` may name a file too.
    pub fn get(&self, settings: Vec<Setting>, load: impl FnOnce() -> Result<(Vec<PathBuf>, T)>) -> Result<Arc<T>> {
        let mut kept = lock(&self.0);
        if let Some(loaded) = kept.as_ref().filter(|loaded| loaded.is_current(&settings)) {
            return loaded.value.clone();
        }
        let stamped = |path: PathBuf| (path.clone(), stamp(&path));
        let texts = settings.iter().map(Setting::text).filter(|text| !text.is_empty());
        let mut files: Vec<_> = texts.map(|text| stamped(text.into())).collect();
        let value = load().map(|(inputs, value)| {
            files.extend(inputs.into_iter().map(stamped));
            Arc::new(value)
        });
        if value.as_ref().is_err_and(Error::is_cancelled) {
            return value;
        }
        kept.insert(Loaded { settings, files, when: Instant::now(), value }).value.clone()
    }
}

impl Watch<Prepared> {
    pub fn prepared(&self, settings: Vec<Setting>, load: impl FnOnce() -> Result<Prepared>) -> Result<Arc<Prepared>> {
        self.get(settings, || load().map(|prepared| (prepared.inputs.clone(), prepared)))
    }
}
