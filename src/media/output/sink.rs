//! What every writer is given, and what it does.

use crate::animation::Rate;
use crate::geometry::Size;
use crate::media::{Mastering, Media};
use crate::raster::yuv::{Planes, Siting, Yuv};
use crate::raster::{Frame, Gamut, PixelFormat};
use crate::timeline::Stereo;
use crate::{Error, Result};
use std::ops::Range;

/// Writes an output from parts that are already encoded. Nothing appears under the output's name until `finish`.
#[cfg(feature = "ffmpeg")]
pub trait Joiner {
    /// Takes the parts' next frame, and the sound that goes with it.
    fn copy_frame(&mut self, sound: &[Stereo]) -> Result<()>;
    /// As a sink's.
    fn left_out(&self) -> Vec<Error> {
        Vec::new()
    }
    fn finish(self: Box<Self>) -> Result<()>;
}

/// Takes frames in order. Nothing appears under the output's name until `finish`.
pub trait Sink {
    fn write(&mut self, frame: u64, image: &Frame) -> Result<()>;
    /// The planes that it takes in place of any frame, if it does.
    fn yuv(&self) -> Option<Yuv> {
        None
    }
    fn write_planes(&mut self, _: &Planes) -> Result<()> {
        unreachable!("it has not asked for planes")
    }
    /// Takes the sound that goes with the frames so far, if the stream has any.
    fn write_sound(&mut self, _: &[Stereo]) -> Result<()> {
        Ok(())
    }
    /// Names what it was to carry along and could not.
    fn left_out(&self) -> Vec<Error> {
        Vec::new()
    }
    fn finish(self: Box<Self>) -> Result<()>;
}

/// A clip's further sound tracks, subtitles and chapters, which go along with its picture.
#[derive(Clone)]
pub struct Carried {
    pub media: Media,
    /// The seconds of the source that are shown.
    pub window: Range<f64>,
    /// Added to the source's time, it gives the output's.
    pub shift: f64,
}

impl Carried {
    pub fn left_out(media: &Media, what: &[String], reason: &str) -> Option<Error> {
        let message = format!("leaving out {} of {}, since {reason}", crate::text::list(what), media.path.display());
        (!what.is_empty()).then(|| Error::new(message))
    }
}

/// The frames that a sink will be given.
#[derive(Clone, Copy, Debug)]
pub struct Stream {
    pub size: Size,
    pub rate: Rate,
    /// What is stored. The frames have its depth, and always an alpha channel.
    pub format: PixelFormat,
    pub sound: bool,
    pub colour: Colour,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Colour {
    pub gamut: Gamut,
    /// That of the film's video, whose chroma then need not be moved.
    pub siting: Option<Siting>,
    pub mastering: Mastering,
}

/// The caller's choices of encoding.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    /// Stands in for the name's extension.
    pub format: Option<String>,
    pub codec: Option<String>,
    pub crf: Option<f64>,
    pub preset: Option<String>,
    /// Bits a second, as in `8M`.
    pub bitrate: Option<String>,
    /// The encoder's own, by ffmpeg's names.
    pub options: Vec<(String, String)>,
    /// 0 lets the encoder choose.
    pub threads: usize,
}

impl Encoding {
    pub fn preset(&self) -> &str {
        self.preset.as_deref().unwrap_or("medium")
    }
}
