//! The trained models, and where they are kept.

mod catalogue;
#[cfg(feature = "editor")]
mod fetching;
#[cfg(feature = "editor")]
mod http;

pub use catalogue::{FACE_MESH, FAR_FACES, FEATURES, IRIS, NEAR_FACES, PEOPLE_MASK, SUBJECT_MASK};
#[cfg(feature = "editor")]
pub use fetching::Missing;

use super::networks::Network;
use crate::error::phrase;
use crate::{Error, ErrorKind, Result};
use catalogue::{ALL, Publisher};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

#[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only fetching asks where a model comes from"))]
pub struct Model {
    file: &'static str,
    bytes: u64,
    /// The SHA-256 of its publisher's file, and of other editions that serve as well.
    pub hashes: &'static [&'static str],
    publisher: Publisher,
    to_onnx: fn(Vec<u8>) -> Vec<u8>,
    /// How many of its results are used.
    pub outputs: usize,
    loaded: OnceLock<Network>,
}

impl Model {
    /// Only these very bytes are ever parsed.
    fn is(&self, bytes: &[u8]) -> bool {
        self.hashes.contains(&&*crate::text::hex(&Sha256::digest(bytes)))
    }

    fn read_from(&self, folder: &Path) -> Result<Vec<u8>> {
        let path = folder.join(self.file);
        let bytes = std::fs::read(&path).map_err(|cause| Error::file("read the model", &path, cause))?;
        self.is(&bytes).then_some(bytes).ok_or_else(|| Error::file("use the model", &path, "it is damaged"))
    }

    /// Loaded when it is first needed. The error says how to get it.
    pub fn network(&self) -> Result<&Network> {
        if let Some(network) = self.loaded.get() {
            return Ok(network);
        }
        let with_help =
            |error: Error| error.of_kind(ErrorKind::Model).help(phrase!["run ", Command("warpline models")]);
        let onnx = (self.to_onnx)(self.read_from(&folder()).map_err(with_help)?);
        let network = Network::new(onnx, self.outputs).map_err(|error| error.about(self.file))?;
        Ok(self.loaded.get_or_init(|| network))
    }
}

/// Loading always uses rten's own pool, which a fork would find without threads. So once one model has started it, the
/// rest are loaded beforehand.
pub fn prepare_for_fork() {
    if !crate::threads::is_forked() && ALL.iter().any(|model| model.loaded.get().is_some()) {
        // One that is missing is reported when it is needed.
        ALL.iter().for_each(|model| drop(model.network()));
    }
}

/// The length of each one's file. With other models, matching finds other points.
pub fn inventory() -> Vec<Option<u64>> {
    let folder = folder();
    ALL.iter().map(|model| Some(folder.join(model.file).metadata().ok()?.len())).collect()
}

/// `WARPLINE_MODELS`, or else a folder in the user's cache.
pub fn folder() -> PathBuf {
    crate::system::folders::named_or_cached("WARPLINE_MODELS", "models")
}
