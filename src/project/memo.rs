//! Remembers what files hold and what was slow to work out, for a project that is read again after each small change.

use super::annotations::Annotations;
use super::found_file::FoundFile;
use super::pairing::{Linked, Partners};
use crate::Result;
use crate::media::{Media, Version, version};
use crate::raster::lut::Lut;
use crate::threads::lock;
use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

type Known<K, V> = Mutex<HashMap<K, V>>;

/// One value for each name, with a hash of what it was made from.
pub struct Latest<V>(Known<String, (u64, Arc<V>)>);

impl<V> Default for Latest<V> {
    fn default() -> Self {
        Self(Known::default())
    }
}

impl<V> Latest<V> {
    pub fn get(&self, name: &str, inputs: u64, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        if let Some((_, value)) = lock(&self.0).get(name).filter(|(known, _)| *known == inputs) {
            return Ok(value.clone());
        }
        let value = Arc::new(make()?);
        lock(&self.0).insert(name.to_owned(), (inputs, value.clone()));
        Ok(value)
    }
}

#[derive(Default)]
pub struct Memo {
    /// By the source.
    pub(super) annotations: Latest<Annotations>,
    /// By the two sources of a morph.
    pub(super) partners: Latest<Partners>,
    pub(super) links: Latest<Linked>,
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

    /// A file that has changed is probed again.
    pub fn media(&self, path: &Path, key: &str, probe: impl FnOnce() -> Result<Media>) -> Result<Media> {
        let key = (path.to_owned(), key.to_owned());
        let known = lock(&self.media).get(&key).cloned();
        known
            .filter(|media| media.changed_file().is_none())
            .map_or_else(|| probe().inspect(|media| drop(lock(&self.media).insert(key, media.clone()))), Ok)
    }

    pub fn forget(&self, path: &Path) {
        lock(&self.media).retain(|(known, _), _| known != path);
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

pub fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
