//! Notices sources that change after they were first read, and tells their contents from any others.

use super::facts::version;
use super::source::{Kind, Media};
use crate::error::phrase;
use crate::{Error, ErrorKind};
use sha2::{Digest, Sha256};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

impl Media {
    fn first_changed(&self, files: std::ops::Range<usize>) -> Option<&Path> {
        let mut known = self.own_files().iter().zip(&*self.versions).take(files.end).skip(files.start);
        known.find(|(path, then)| version(path) != **then).map(|(path, _)| &**path)
    }

    /// The first of its files that is no longer as it was when it was probed.
    pub fn changed_file(&self) -> Option<&Path> {
        self.first_changed(0..usize::MAX).or_else(|| self.matte.as_ref()?.changed_file())
    }

    /// The same for the files of one frame, which is quick for a long sequence too.
    pub fn changed_file_at(&self, frame: usize) -> Option<&Path> {
        let file = frame.min(self.versions.len().saturating_sub(1));
        self.first_changed(file..file + 1).or_else(|| self.matte.as_ref()?.changed_file_at(frame))
    }

    /// A hash of its files as they were when it was probed, and of how they are read. It reads nothing.
    pub fn identity(&self) -> u64 {
        let (mut hasher, length) = (DefaultHasher::new(), self.timing.as_ref().map(|timing| timing.duration));
        let (drawing, matte) = (self.drawing().map(|own| own.hash), self.matte.as_ref().map(|own| own.identity()));
        let reading = (self.tags, self.is_mirrored, self.symmetry);
        (&self.path, &self.versions, self.size, reading, length, drawing, matte).hash(&mut hasher);
        hasher.finish()
    }

    /// Stands for its frames under any name. Footage is too long to read, so it goes by samples and dates.
    /// `None` if it has changed or cannot be read.
    pub fn content_hash(&self) -> Option<[u8; 32]> {
        let mut reading = DefaultHasher::new();
        let length = self.timing.as_ref().map(|timing| timing.duration);
        (self.size, self.format, self.tags, self.is_mirrored, self.symmetry, length).hash(&mut reading);
        let mut hasher = Sha256::new();
        match &self.kind {
            Kind::StandIn => return None,
            Kind::Array(array) => (0..array.size.height).for_each(|y| hasher.update(array.row(y))),
            Kind::Svg(drawing) | Kind::Generated(drawing) => hasher.update(drawing.hash.to_le_bytes()),
            Kind::Still => hasher.update(
                (*self.file_hash.get_or_init(|| Some(Sha256::digest(std::fs::read(&self.path).ok()?).into())))?,
            ),
            _ => {
                self.versions.iter().flatten().for_each(|(length, written, _)| (length, written).hash(&mut reading));
                hasher.update(self.sample_hash()?);
            }
        }
        if let Some(matte) = &self.matte {
            hasher.update(matte.content_hash()?);
        }
        self.changed_file().is_none().then(|| hasher.chain_update(reading.finish().to_le_bytes()).finalize().into())
    }
}

/// Names the first source that has changed during some `work`, such as "the render".
pub fn change_among<'a>(sources: impl IntoIterator<Item = &'a Media>, work: &str) -> Option<Error> {
    let path = sources.into_iter().find_map(Media::changed_file)?;
    let what = format!(" was changed during {work}, so the result may come from two versions of it");
    Some(Error::new(phrase![File(path.into()), what]).of_kind(ErrorKind::File).help("do it again"))
}
