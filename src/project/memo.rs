//! Remembers what files hold, for a project that is read again after each small change.

use super::found_file::FoundFile;
use crate::Result;
use crate::media::{Media, Version, version};
use crate::raster::lut::Lut;
use crate::threads::lock;
use std::collections::HashMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

type Known<K, V> = Mutex<HashMap<K, V>>;

#[derive(Default)]
pub struct Memo {
    /// By the file and the key that names it, since a matte must hold a picture and a source need not.
    media: Known<(PathBuf, String), Media>,
    /// By the file and its version.
    luts: Known<(PathBuf, Version), Arc<Lut>>,
    /// Only the latest.
    found: Known<PathBuf, Arc<FoundFile>>,
    /// By a source's fingerprint and a signature.
    fits: Known<(u64, String), bool>,
}

fn remembered<K: Hash + Eq, V: Clone>(known: &Known<K, V>, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
    let value = lock(known).get(&key).cloned();
    let value = value.map_or_else(make, Ok)?;
    lock(known).insert(key, value.clone());
    Ok(value)
}

impl Memo {
    /// Has `path` stand for a picture or video from now on.
    pub fn keep(&self, path: &Path, media: &Media) {
        lock(&self.media).extend(["path", "matte"].map(|key| ((path.to_owned(), key.to_owned()), media.clone())));
    }

    pub fn media(&self, path: &Path, key: &str, probe: impl FnOnce() -> Result<Media>) -> Result<Media> {
        remembered(&self.media, (path.to_owned(), key.to_owned()), probe)
    }

    pub fn lut(&self, path: &Path) -> Result<Arc<Lut>> {
        remembered(&self.luts, (path.to_owned(), version(path)), || super::cube::read(path).map(Arc::new))
    }

    pub fn found_file(&self, path: &Path) -> Result<Arc<FoundFile>> {
        lock(&self.found).retain(|known, _| known == path);
        remembered(&self.found, path.to_owned(), || FoundFile::read(path).map(Arc::new))
    }

    pub fn fits(&self, media: &Media, signature: &str) -> Result<bool> {
        remembered(&self.fits, (media.fingerprint(0), signature.to_owned()), || media.fits(signature))
    }
}
