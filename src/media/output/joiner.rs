//! Writes an output from parts that are already encoded.

use super::sink::{Carried, Joiner};
use super::stills::StagedSequence;
use super::{Form, Target};
use crate::animation::Rate;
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
    pub fn joiner(
        &self,
        parts: Vec<PathBuf>,
        frames: Range<u64>,
        rate: Rate,
        sound: bool,
        carried: &[Carried],
    ) -> Result<Box<dyn Joiner>> {
        Ok(match &self.form {
            Form::Sequence(_, pattern) => {
                Box::new(SequenceJoiner { files: StagedSequence::new(pattern)?, stills: frames.zip(parts) })
            }
            Form::Video(container, _) => {
                Box::new(super::video::VideoJoiner::open(&self.path, container, parts, rate, sound, carried)?)
            }
            _ => return Err(Error::file("join parts into", &self.path, "it is no video and no sequence")),
        })
    }
}

struct SequenceJoiner {
    files: StagedSequence,
    stills: std::iter::Zip<Range<u64>, std::vec::IntoIter<PathBuf>>,
}

impl Joiner for SequenceJoiner {
    fn copy_frame(&mut self, _: &[Stereo]) -> Result<()> {
        let Some((frame, still)) = self.stills.next() else { return Ok(()) };
        self.files.add(frame, |path| std::fs::copy(still, path).map(drop))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.files.commit()
    }
}
