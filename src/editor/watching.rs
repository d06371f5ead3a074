//! Notices when a file that the project names is changed, removed or put back.

use super::files::named_files;
use crate::media::{Pattern, version};
use crate::prepare::hash_of;
use crate::project::Document;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A hash of each file's version, as it was before the project was read.
#[derive(Default)]
pub struct Watchlist(HashMap<PathBuf, u64>);

fn stamp(file: &Path) -> u64 {
    let Some(pattern) = Pattern::parse(file).filter(|_| !file.exists()) else { return hash_of(version(file)) };
    let frames = pattern.numbers().unwrap_or_default().into_iter();
    frames.map(|number| hash_of((number, version(&pattern.path(number))))).fold(0, u64::wrapping_add)
}

impl Watchlist {
    /// The files of `document`. Those that are on this list already are not looked at again.
    pub fn for_project(&self, document: &Document) -> Self {
        let files = named_files(&document.root).into_iter().map(|name| document.folder().join(name));
        let stamped = |file: PathBuf| {
            let stamp = self.0.get(&file).copied().unwrap_or_else(|| stamp(&file));
            (file, stamp)
        };
        Self(files.map(stamped).collect())
    }

    /// Those that have changed since the last look.
    pub fn changes(&mut self) -> Vec<PathBuf> {
        let changed = self.0.iter_mut().filter_map(|(file, known)| {
            let now = stamp(file);
            (std::mem::replace(known, now) != now).then(|| file.clone())
        });
        changed.collect()
    }
}
