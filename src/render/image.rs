//! A finished frame, as the library hands it out.

use crate::raster::Frame;
use std::borrow::Cow;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// A finished frame: rows of RGBA pixels with straight alpha.
#[derive(Clone)]
pub struct Image(pub(crate) Frame);

impl Image {
    /// Width and height in pixels.
    pub fn size(&self) -> (u32, u32) {
        (self.0.size.width as u32, self.0.size.height as u32)
    }

    /// The pixels at 8 bits a channel, row by row from the top left.
    pub fn pixels(&self) -> Cow<'_, [[u8; 4]]> {
        self.0.rgba8()
    }
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        (self.size(), self.pixels()) == (other.size(), other.pixels())
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Image").field("size", &self.size()).field("pixels", &self.pixels()).finish()
    }
}

// It owns its pixels, and they never change.
impl UnwindSafe for Image {}
impl RefUnwindSafe for Image {}
