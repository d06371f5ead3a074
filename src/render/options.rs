//! What a caller chooses for a render, and what it is told.

use crate::media::output::Encoding;
use std::ops::Range;

/// How to render. The default is the whole film, in the format that the output's name asks for.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) frames: Option<Range<u64>>,
    pub(crate) encoding: Encoding,
}

impl Options {
    /// Renders only these frames.
    pub fn frames(mut self, frames: Range<u64>) -> Self {
        self.frames = Some(frames);
        self
    }

    /// The video codec, or any of ffmpeg's encoders, named as for `--codec`.
    pub fn codec(mut self, name: &str) -> Self {
        self.encoding.codec = Some(name.to_owned());
        self
    }

    /// The quality of a lossy codec: lower is better.
    pub fn crf(mut self, crf: f64) -> Self {
        self.encoding.crf = Some(crf);
        self
    }

    /// The encoder's effort, from `ultrafast` to `veryslow`.
    pub fn preset(mut self, name: &str) -> Self {
        self.encoding.preset = Some(name.to_owned());
        self
    }

    /// Bits a second, in place of a constant quality: `8M` or `2500k`.
    pub fn bitrate(mut self, rate: &str) -> Self {
        self.encoding.bitrate = Some(rate.to_owned());
        self
    }

    /// Sets one of the encoder's own options, by ffmpeg's name for it.
    pub fn encoder_option(mut self, key: &str, value: &str) -> Self {
        self.encoding.options.push((key.to_owned(), value.to_owned()));
        self
    }

    /// Threads for drawing and for each codec. 0, the default, uses every core.
    pub fn threads(mut self, count: usize) -> Self {
        self.encoding.threads = count;
        self
    }
}

/// How far a render has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Frames written so far.
    pub done: u64,
    /// Frames to draw in all.
    pub total: u64,
}
