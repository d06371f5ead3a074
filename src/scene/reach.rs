//! The part of the frame that a layer can show anything in. A caption or a logo costs nothing outside it.

use super::lower::Layer;
use crate::geometry::{Rect, inverse};
use crate::raster::block::{COLUMNS, ROWS};
use crate::raster::{SourceImage, with_plane};
use std::ops::Range;

/// More than antialiasing spreads a pixel, in pixels of the frame.
const SPREAD: f64 = 4.0;

#[derive(Clone, Default)]
pub(super) struct Reach {
    strips: Range<usize>,
    blocks: Range<usize>,
}

impl Reach {
    /// `None` if the layer may show anywhere.
    pub fn of(layer: &Layer, images: &[SourceImage]) -> Option<Self> {
        let ([input], [SourceImage::Frame(picture)]) = (&layer.inputs[..], images) else { return None };
        let to_frame = inverse(&input.chain.as_matrix().filter(|_| input.sweep.is_empty())?)?;
        let level = picture.level(input.base, 0);
        let is_sparse = !picture.is_bytes() && level.size == input.base;
        let shown =
            if is_sparse { with_plane!(&level, plane => plane.shown()) } else { Some(Rect::covering(input.base)) };
        let in_frame = |shown: Rect| {
            let Rect { low, high } = shown.moved(&to_frame).grown(SPREAD);
            let span =
                |axis: usize, step: usize| low[axis] as usize / step..(high[axis].ceil() as usize).div_ceil(step);
            Self { strips: span(1, ROWS), blocks: span(0, COLUMNS) }
        };
        Some(shown.map(in_frame).unwrap_or_default())
    }

    /// The blocks of the strip that starts at row `top`.
    pub fn blocks(&self, top: usize) -> Range<usize> {
        if self.strips.contains(&(top / ROWS)) { self.blocks.clone() } else { 0..0 }
    }
}
