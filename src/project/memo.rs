//! Remembers what files hold, for a project that is read again after each small change.

use crate::Result;
use crate::media::Media;
use crate::threads::lock;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// By the file and the key that names it, since a matte must hold a picture and a source need not.
#[derive(Default)]
pub struct Memo(Mutex<HashMap<(PathBuf, String), Media>>);

impl Memo {
    /// Has `path` stand for a picture or video from now on.
    pub fn keep(&self, path: &Path, media: &Media) {
        lock(&self.0).extend(["path", "matte"].map(|key| ((path.to_owned(), key.to_owned()), media.clone())));
    }

    pub fn media(&self, path: &Path, key: &str, probe: impl FnOnce() -> Result<Media>) -> Result<Media> {
        let name = (path.to_owned(), key.to_owned());
        if let Some(media) = lock(&self.0).get(&name) {
            return Ok(media.clone());
        }
        let media = probe()?;
        lock(&self.0).insert(name, media.clone());
        Ok(media)
    }
}
