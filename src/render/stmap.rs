//! Writes frames' composed maps in place of their pictures.

use super::Film;
use crate::error::phrase;
use crate::media::{Pattern, stmap};
use crate::{Error, Result};
use std::ops::Range;
use std::path::Path;

impl Film {
    /// The map of the top clip, or of the outgoing side of a morph: one file, or a sequence.
    pub(crate) fn write_stmaps(&self, output: &Path, frames: Range<u64>) -> Result<()> {
        self.check_range(&frames)?;
        let pattern = Pattern::parse(output);
        for frame in frames.take(if pattern.is_some() { usize::MAX } else { 1 }) {
            let path = pattern.as_ref().map_or(output.to_owned(), |pattern| pattern.path(frame));
            self.refuse_overwriting(&path)?;
            let list = self.0.timeline.scene(frame).lower();
            let empty = || {
                Error::new(format!("frame {frame} shows no clip, so it has no map"))
                    .help(phrase!["pick another with ", Flag("at")])
            };
            let (chain, source) = list.top_chain().ok_or_else(empty)?;
            stmap::write(&path, chain, list.size, source)?;
        }
        Ok(())
    }
}
