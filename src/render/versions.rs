//! Notices sources that change while they are being rendered.

use crate::media::Media;
use crate::{Error, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A file's length, when it was written, and when it was made, which a file that takes its place does not share.
type Version = Option<(u64, Option<SystemTime>, Option<SystemTime>)>;

fn version(path: &Path) -> Version {
    path.metadata().ok().map(|facts| (facts.len(), facts.modified().ok(), facts.created().ok()))
}

pub struct Versions(Vec<(PathBuf, Version)>);

impl Versions {
    pub fn of(media: &[Media]) -> Self {
        Self(media.iter().flat_map(Media::files).map(|path| (path.clone(), version(&path))).collect())
    }

    /// The first file that is no longer as it was.
    pub fn changed(&self) -> Option<&Path> {
        self.0.iter().find(|(path, then)| version(path) != *then).map(|(path, _)| &**path)
    }

    /// Names that file as one that changed during a render.
    pub fn change(&self) -> Option<Error> {
        let path = self.changed()?.display();
        let message = format!("{path} was changed during the render, so the film may show two versions of it");
        Some(Error::new(message).of_kind(ErrorKind::File).help("render it again"))
    }
}
