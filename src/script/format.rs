//! The kind of array that a script gets back.

use crate::geometry::Size;
use crate::media::Media;
use crate::raster::{Components, Depth, PixelFormat};

/// Rows from the top down, with no gaps.
#[derive(Clone, Copy)]
pub struct Format {
    pub size: Size,
    pub pixel_format: PixelFormat,
}

impl Format {
    /// That of `sources` if they are arrays of one kind, and otherwise the least that holds them all.
    pub(super) fn pixels_like<'a>(
        sources: impl IntoIterator<Item = &'a Media>,
        needs_alpha: impl FnOnce() -> bool,
    ) -> PixelFormat {
        let format_of =
            |media: &Media| media.array().map_or(PixelFormat::colour(media.format.depth, false), |array| array.format);
        let formats: Vec<_> = sources.into_iter().filter(|media| media.has_picture()).map(format_of).collect();
        let depth = formats.iter().map(|format| format.depth).max_by_key(|depth| depth.bytes());
        let are_all = |components| !formats.is_empty() && formats.iter().all(|format| format.components == components);
        let components = if are_all(Components::Straight) || needs_alpha() {
            Components::Straight
        } else if are_all(Components::Grey) {
            Components::Grey
        } else {
            Components::Rgb
        };
        PixelFormat { depth: depth.unwrap_or(Depth::Byte), components }
    }
}
