//! The video formats that can be written, as data.

use super::Encoding;
use crate::geometry::Size;
use crate::{Error, Result};

pub struct Container {
    pub extension: &'static str,
    pub muxer: &'static str,
    /// The first is the default.
    codecs: &'static [&'static Codec],
}

pub struct Codec {
    pub name: &'static str,
    /// ffmpeg's encoders for it, best first.
    pub encoders: &'static [&'static str],
    /// ffmpeg's pixel formats for: plain, with alpha, deep, deep with alpha.
    pixels: [&'static str; 4],
    /// The default and the greatest `--crf`, where it has one.
    pub crf: Option<(f64, f64)>,
    /// Width and height must be even.
    even: bool,
}

const H264: Codec =
    Codec { name: "h264", encoders: &["libx264"], pixels: ["yuv420p"; 4], crf: Some((18.0, 51.0)), even: true };
const FFV1: Codec = Codec {
    name: "ffv1",
    encoders: &["ffv1"],
    pixels: ["bgr0", "bgra", "gbrp16le", "gbrap16le"],
    crf: None,
    even: false,
};

pub const CONTAINERS: &[Container] = &[
    Container { extension: "mp4", muxer: "mp4", codecs: &[&H264] },
    Container { extension: "mkv", muxer: "matroska", codecs: &[&FFV1, &H264] },
];

impl Container {
    pub fn codec(&self, encoding: &Encoding) -> Result<&'static Codec> {
        let mut codecs = self.codecs.iter().copied();
        let Some(name) = encoding.codec.as_deref().map(str::to_lowercase) else {
            let wants_lossy = encoding.crf.is_some() || encoding.preset.is_some();
            return Ok(codecs.find(|codec| wants_lossy && codec.crf.is_some()).unwrap_or(self.codecs[0]));
        };
        codecs.find(|codec| codec.name == name || codec.encoders.contains(&&*name)).ok_or_else(|| {
            let names: Vec<&str> = self.codecs.iter().map(|codec| codec.name).collect();
            Error::new(format!("there is no codec `{name}` for .{} files", self.extension))
                .help(format!("use one of: {}", names.join(", ")))
        })
    }
}

impl Codec {
    pub fn pixel_format(&self, alpha: bool, deep: bool) -> &'static str {
        self.pixels[usize::from(alpha) + 2 * usize::from(deep)]
    }

    pub fn holds_alpha(&self) -> bool {
        self.pixels[0] != self.pixels[1]
    }

    pub fn holds_depth(&self) -> bool {
        self.pixels[2].ends_with("le")
    }

    pub fn stored_size(&self, size: Size) -> Size {
        let step = if self.even { 2 } else { 1 };
        Size::new(size.width.next_multiple_of(step), size.height.next_multiple_of(step))
    }
}
