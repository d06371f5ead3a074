//! Keeps what was loaded from files until the settings or the files change.

use super::Setting;
use crate::Result;
use crate::threads::lock;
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

pub struct Watch<T>(Mutex<Option<Loaded<T>>>);

impl<T> Watch<T> {
    pub fn new() -> Self {
        Self(Mutex::new(None))
    }

    /// `load` gives the value and the files that it read. Any text among `settings` may name a file too.
    pub fn get(&self, settings: Vec<Setting>, load: impl FnOnce() -> Result<(T, Vec<PathBuf>)>) -> Result<Arc<T>> {
        let mut kept = lock(&self.0);
        let is_current = |loaded: &&Loaded<T>| {
            let is_due = loaded.value.is_err() && loaded.when.elapsed() > RETRY;
            loaded.settings == settings && !is_due && loaded.files.iter().all(|(path, old)| stamp(path) == *old)
        };
        if let Some(loaded) = kept.as_ref().filter(is_current) {
            return loaded.value.clone();
        }
        let stamped = |path: PathBuf| (path.clone(), stamp(&path));
        let mut files: Vec<_> = settings
            .iter()
            .map(Setting::text)
            .filter(|text| !text.is_empty())
            .map(|text| stamped(text.into()))
            .collect();
        let value = load().map(|(value, inputs)| {
            files.extend(inputs.into_iter().map(stamped));
            Arc::new(value)
        });
        kept.insert(Loaded { settings, files, when: Instant::now(), value }).value.clone()
    }
}
