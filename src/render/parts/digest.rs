//! Hashes that tell one version of a file, or of a film, from another.

use crate::media::output::Target;
use crate::project::Document;
use crate::{Error, Film, Result};
use sha2::{Digest, Sha256};
use std::io::Read;
use std::ops::Range;
use std::path::Path;

pub fn of_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<String> {
    let (mut hasher, mut buffer) = (Sha256::new(), vec![0; 1 << 18]);
    let mut add = |path: &Path| {
        let mut file = std::fs::File::open(path)?;
        while let length @ 1.. = file.read(&mut buffer)? {
            hasher.update(&buffer[..length]);
        }
        std::io::Result::Ok(())
    };
    for path in paths {
        add(path.as_ref()).map_err(|cause| Error::file("read", path.as_ref(), cause))?;
    }
    Ok(crate::text::hex(&hasher.finalize()))
}

/// Only contents count, so a project may be moved, copied or given new comments.
pub fn of_film(film: &Film, document: &Document, frames: &Range<u64>, target: &Target) -> Result<String> {
    let timeline = &film.0.timeline;
    // A machine without the models finds other points.
    let models = film.0.awaits_matching().then(crate::vision::models::inventory);
    // A sequence's pattern is among the inputs beside its files.
    let sources = film.0.inputs.iter().filter(|input| input.is_file() && Some(input.as_path()) != document.file());
    let facts = serde_json::json!([
        env!("CARGO_PKG_VERSION"),
        document.root.to_json(),
        of_files(sources)?,
        models,
        frames,
        format!("{} {} {:?}", timeline.size, timeline.canvas, timeline.inspection),
        target.settings(),
    ]);
    Ok(crate::text::hex(&Sha256::digest(facts.to_string())))
}
