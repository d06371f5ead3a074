//! Writes an output from parts that are already encoded.

use super::sink::Joiner;
use super::{Form, Target};
use crate::animation::Rate;
use crate::media::Pattern;
use crate::media::staged::{StagedFolder, write_error};
use crate::timeline::Stereo;
use crate::{Error, Result};
use std::ops::Range;
use std::path::PathBuf;

impl Target {
    /// Animated pictures cannot: their frames lean on each other and on rounded delays.
    pub fn can_be_joined(&self) -> bool {
        self.is_sequence() || self.holds_sound()
    }

    /// `parts` are this format's files for `frames`, in order.
    pub fn joiner(&self, parts: Vec<PathBuf>, frames: Range<u64>, rate: Rate, sound: bool) -> Result<Box<dyn Joiner>> {
        Ok(match &self.form {
            Form::Sequence(_, pattern) => {
                let (folder, pattern) = (StagedFolder::creating(&pattern.folder)?, pattern.clone());
                Box::new(SequenceJoiner { folder, pattern, stills: frames.zip(parts) })
            }
            Form::Video(container, _) => {
                Box::new(super::video::VideoJoiner::open(&self.path, container, parts, rate, sound)?)
            }
            _ => return Err(Error::file("join parts into", &self.path, "it is no video and no sequence")),
        })
    }
}

struct SequenceJoiner {
    folder: StagedFolder,
    pattern: Pattern,
    stills: std::iter::Zip<Range<u64>, std::vec::IntoIter<PathBuf>>,
}

impl Joiner for SequenceJoiner {
    fn copy_frame(&mut self, _: &[Stereo]) -> Result<()> {
        let Some((frame, still)) = self.stills.next() else { return Ok(()) };
        let name = self.pattern.name(frame);
        let copied = std::fs::copy(still, self.folder.path().join(&name));
        copied.map(drop).map_err(|cause| write_error(&self.pattern.folder.join(name), cause))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.folder.commit().map_err(|cause| write_error(&self.pattern.folder, cause))
    }
}
