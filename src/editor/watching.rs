//! Notices when a file that the project names is changed, removed or put back.

use super::files::files_of;
use crate::Error;
use crate::geometry::Size;
use crate::media::{Pattern, version};
use crate::prepare::hash_of;
use crate::project::Document;
use crate::timeline::Source;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Watchlist {
    /// A hash of each file's version, as it was before the project was read.
    stamps: HashMap<PathBuf, u64>,
    /// By source, as they were before any file had changed under the present text.
    sizes: HashMap<String, Size>,
}

fn stamp(file: &Path) -> u64 {
    let Some(pattern) = Pattern::parse(file).filter(|_| !file.exists()) else { return hash_of(version(file)) };
    let frames = pattern.numbers().unwrap_or_default().into_iter();
    frames.map(|number| hash_of((number, version(&pattern.path(number))))).fold(0, u64::wrapping_add)
}

impl Watchlist {
    /// The files of `document`. Those that are on this list already are not looked at again.
    pub fn for_project(&self, document: &Document) -> Self {
        let files = files_of(document).into_iter().map(|name| document.resolve(name));
        let stamped = |file: PathBuf| {
            let stamp = self.stamps.get(&file).copied().unwrap_or_else(|| stamp(&file));
            (file, stamp)
        };
        Self { stamps: files.map(stamped).collect(), sizes: HashMap::new() }
    }

    /// Those that have changed since the last look.
    pub fn changes(&mut self) -> Vec<PathBuf> {
        let changed = self.stamps.iter_mut().filter_map(|(file, known)| {
            let now = stamp(file);
            (std::mem::replace(known, now) != now).then(|| file.clone())
        });
        changed.collect()
    }

    /// To be called before the project is read again.
    pub fn note_sizes(&mut self, sources: &[Source]) {
        sources.iter().for_each(|source| _ = self.sizes.entry(source.name.clone()).or_insert(source.size));
    }

    /// Warns of each source with points that has another size than the one noted.
    pub fn resized(&self, sources: &[Source]) -> Vec<Error> {
        let warning = |Source { name, size, points, .. }: &Source| {
            let old = *self.sizes.get(name)?;
            (old != *size && !points.is_empty()).then(|| {
                Error::new(format!("`{name}` has changed from {old} to {size}, and its points count the old pixels"))
                    .help("save it at the old size, or select the points and scale them by a corner of their box")
            })
        };
        sources.iter().filter_map(warning).collect()
    }
}
