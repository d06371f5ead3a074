//! A frame in colour and nearly in full, for what is too thin to show in its pyramid.

use crate::geometry::Point;
use crate::raster::{Bytes, ColorSpace, Picture, Texel, with_plane};
use crate::vision::grid::Grid;

/// The longer side, at most.
const SIDE: f64 = 1280.0;

pub type Detail = Grid<Bytes>;

pub fn detail(picture: &Picture) -> Detail {
    let frame = picture.level(picture.size().shrunk_to(Point::repeat(SIDE)), 0);
    let is_linear = frame.color_space == ColorSpace::Linear;
    let byte = |level: f32| (255.0 * if is_linear { level.sqrt() } else { level } + 0.5) as u8;
    let cells = match picture.is_bytes() && !is_linear {
        true => frame.pixels().to_vec(),
        false => {
            with_plane!(&frame, plane => plane.pixels().iter().map(|pixel| pixel.normalised().map(byte)).collect())
        }
    };
    Grid { size: frame.size, cells }
}

/// In the channel that differs most.
#[inline(always)]
pub fn difference(a: Bytes, b: Bytes) -> u8 {
    (0..4).fold(0, |most, channel| a[channel].abs_diff(b[channel]).max(most))
}
