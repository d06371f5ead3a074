//! The file that vouches for a part.

use crate::Result;
use crate::media::staged;
use std::path::Path;

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Receipt {
    /// How many parts the film has.
    pub count: u64,
    pub extension: String,
    pub fingerprint: String,
    pub(super) sha256: String,
    /// How to make the film again.
    pub recipe: serde_json::Value,
}

impl Receipt {
    pub(super) fn read(stem: &Path) -> Option<Self> {
        serde_json::from_str(&crate::project::text_file::read(&stem.with_extension("json")).ok()?).ok()
    }

    pub(super) fn write(&self, stem: &Path) -> Result<()> {
        staged::write_file(&stem.with_extension("json"), format!("{:#}\n", serde_json::json!(self)).as_bytes())
    }

    /// The newest first.
    pub fn all_in(folder: &Path) -> Vec<Self> {
        let mut paths: Vec<_> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        paths.sort_by_cached_key(|path| std::cmp::Reverse(path.metadata().and_then(|file| file.modified()).ok()));
        paths.iter().filter_map(|path| Self::read(path)).collect()
    }
}
