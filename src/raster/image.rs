//! Finished frames.

use super::math::level;
use super::{Bytes, Floats};
use crate::geometry::Size;
use std::borrow::Cow;

/// A finished frame: rows of RGBA pixels with straight alpha.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub(crate) size: Size,
    pub(crate) samples: Samples,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Samples {
    Eight(Vec<[u8; 4]>),
    Sixteen(Vec<[u16; 4]>),
}

impl Image {
    pub(crate) fn blank(size: Size, deep: bool) -> Self {
        let area = size.area();
        let samples = if deep { Samples::Sixteen(vec![[0; 4]; area]) } else { Samples::Eight(vec![[0; 4]; area]) };
        Self { size, samples }
    }

    /// Narrowed to 8 bits, unless `deep`.
    pub(crate) fn from_words(size: Size, pixels: Vec<[u16; 4]>, deep: bool) -> Self {
        let image = Self { size, samples: Samples::Sixteen(pixels) };
        if deep { image } else { Self { size, samples: Samples::Eight(image.pixels().into_owned()) } }
    }

    pub(crate) fn is_deep(&self) -> bool {
        matches!(self.samples, Samples::Sixteen(_))
    }

    /// Has the system map its memory now, and not while it is drawn.
    pub(crate) fn mapped(mut self) -> Self {
        match &mut self.samples {
            Samples::Eight(pixels) => pixels.fill([1; 4]),
            Samples::Sixteen(pixels) => pixels.fill([1; 4]),
        }
        self
    }

    /// Width and height in pixels.
    pub fn size(&self) -> (u32, u32) {
        (self.size.width as u32, self.size.height as u32)
    }

    /// The pixels at 8 bits a channel, row by row from the top left.
    pub fn pixels(&self) -> Cow<'_, [[u8; 4]]> {
        let narrow = |pixel: &[u16; 4]| pixel.map(|level| ((u32::from(level) + 128) / 257) as u8);
        match &self.samples {
            Samples::Eight(pixels) => Cow::Borrowed(pixels),
            Samples::Sixteen(pixels) => pixels.iter().map(narrow).collect(),
        }
    }
}

/// A pixel of a finished frame.
pub trait OutputPixel: Copy + Default + Send {
    /// Whether it is given premultiplied values of any size, and not straight ones in 0..1.
    const IS_RAW: bool = false;
    /// Written so that a loop over pixels vectorises across them.
    fn from_floats(pixel: [f32; 4]) -> Self;
    /// The run itself where opaque 8-bit pixels can be written straight into it.
    fn as_bytes(run: &mut [Self]) -> Option<&mut [Bytes]>;
}

impl OutputPixel for [u8; 4] {
    #[inline(always)]
    fn from_floats(pixel: [f32; 4]) -> Self {
        let byte = |channel: usize| level(pixel[channel], 255.0) << (8 * channel);
        (byte(0) | byte(1) | byte(2) | byte(3)).to_le_bytes()
    }

    fn as_bytes(run: &mut [Self]) -> Option<&mut [Bytes]> {
        Some(run)
    }
}

impl OutputPixel for [u16; 4] {
    #[inline(always)]
    fn from_floats(pixel: [f32; 4]) -> Self {
        let word = |channel: usize| level(pixel[channel], 65535.0) as u16;
        [word(0), word(1), word(2), word(3)]
    }

    fn as_bytes(_: &mut [Self]) -> Option<&mut [Bytes]> {
        None
    }
}

impl OutputPixel for Floats {
    const IS_RAW: bool = true;

    #[inline(always)]
    fn from_floats(pixel: Floats) -> Self {
        pixel
    }

    fn as_bytes(_: &mut [Self]) -> Option<&mut [Bytes]> {
        None
    }
}
