//! What every writer is given, and what it does.

use crate::Result;
use crate::animation::Rate;
use crate::geometry::Size;
use crate::raster::{Frame, PixelFormat};
use crate::timeline::Stereo;

/// Writes an output from parts that are already encoded. Nothing appears under the output's name until `finish`.
#[cfg(feature = "ffmpeg")]
pub trait Joiner {
    /// Takes the parts' next frame, and the sound that goes with it.
    fn copy_frame(&mut self, sound: &[Stereo]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

/// Takes frames in order. Nothing appears under the output's name until `finish`.
pub trait Sink {
    fn write(&mut self, frame: u64, image: &Frame) -> Result<()>;
    /// Takes the sound that goes with the frames so far, if the stream has any.
    fn write_sound(&mut self, _: &[Stereo]) -> Result<()> {
        Ok(())
    }
    fn finish(self: Box<Self>) -> Result<()>;
}

/// The frames that a sink will be given.
#[derive(Clone, Copy, Debug)]
pub struct Stream {
    pub size: Size,
    pub rate: Rate,
    /// What is stored. The frames have its depth, and always an alpha channel.
    pub format: PixelFormat,
    pub sound: bool,
}

/// The caller's choices of encoding.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    /// Stands in for the name's extension.
    pub format: Option<String>,
    pub codec: Option<String>,
    pub crf: Option<f64>,
    pub preset: Option<String>,
    /// 0 lets the encoder choose.
    pub threads: usize,
}

impl Encoding {
    pub fn preset(&self) -> &str {
        self.preset.as_deref().unwrap_or("medium")
    }
}
