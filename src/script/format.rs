//! The kind of array that a script gets back.

use crate::geometry::Size;
use crate::media::Media;
use crate::raster::foreign::{Components, Depth, Layout};

/// Rows from the top down, with no gaps.
#[derive(Clone, Copy)]
pub struct Format {
    pub size: Size,
    pub layout: Layout,
}

impl Format {
    /// That of `sources` if they are arrays of one kind, and otherwise the least that holds them all.
    pub(super) fn layout_like<'a>(
        sources: impl IntoIterator<Item = &'a Media>,
        needs_alpha: impl FnOnce() -> bool,
    ) -> Layout {
        let layout_of = |media: &Media| {
            let depth = if media.deep { Depth::Word } else { Depth::Byte };
            media.underlying_array().map_or(Layout { depth, components: Components::Rgb }, |array| array.layout)
        };
        let layouts: Vec<Layout> = sources.into_iter().filter(|media| media.has_picture()).map(layout_of).collect();
        let depth = layouts.iter().map(|layout| layout.depth).max_by_key(|depth| depth.bytes());
        let are_all = |components| !layouts.is_empty() && layouts.iter().all(|layout| layout.components == components);
        let components = if are_all(Components::Straight) || needs_alpha() {
            Components::Straight
        } else if are_all(Components::Grey) {
            Components::Grey
        } else {
            Components::Rgb
        };
        Layout { depth: depth.unwrap_or(Depth::Byte), components }
    }
}
