//! Writes frames' composed maps in place of their pictures.

use super::Film;
use crate::error::phrase;
use crate::media::{Pattern, stmap};
use crate::prepare::{Event, Playhead, Watcher};
use crate::raster::Depth;
use crate::{Error, Result};
use std::ops::Range;
use std::path::Path;

impl Film {
    /// The map of the top clip, or of the outgoing side of a morph: one file, or a sequence.
    pub(crate) fn write_stmaps(&self, output: &Path, mut frames: Range<u64>, watcher: Watcher) -> Result<()> {
        self.check_range(&frames)?;
        let pattern = Pattern::parse(output);
        if pattern.is_none() {
            frames.end = frames.start + 1;
        }
        let (mut playhead, total) = (Playhead::new(&self.0, std::slice::from_ref(&frames)), frames.end - frames.start);
        let mut readers = self.readers(Depth::Byte, 0);
        for (frame, done) in frames.zip(1..) {
            let path = pattern.as_ref().map_or(output.to_owned(), |pattern| pattern.path(frame));
            self.refuse_overwriting(&path)?;
            playhead.seek(&self.0, frame, watcher)?;
            let list = playhead.timeline(&self.0).with_warps_alone().scene(frame).lower();
            if list.has_stencils() {
                list.fill_stencils(&readers.images(&list)?);
            }
            let empty = || {
                Error::new(format!("frame {frame} shows no clip, so it has no map"))
                    .help(phrase!["pick another with ", Flag("at")])
            };
            let (chain, source) = list.top_chain().ok_or_else(empty)?;
            stmap::write(&path, chain, list.size, source)?;
            let _ = watcher(Event::Frame { done, total });
        }
        self.conclude(Ok(Vec::new()), watcher)
    }
}
