//! Sets planes upright.

use crate::geometry::Size;
use crate::raster::Frame;
use crate::raster::yuv::{Sample, Siting};
use image::metadata::Orientation;

/// Rows and columns may change places, and then each axis may be reversed.
#[derive(Clone, Copy)]
pub struct Turn {
    is_transposed: bool,
    pub reverses: [bool; 2],
}

impl Turn {
    pub fn of(orientation: Orientation, is_mirrored: bool) -> Self {
        let (is_transposed, across, down) = match orientation {
            Orientation::NoTransforms => (false, false, false),
            Orientation::FlipHorizontal => (false, true, false),
            Orientation::FlipVertical => (false, false, true),
            Orientation::Rotate180 => (false, true, true),
            Orientation::Rotate90FlipH => (true, false, false),
            Orientation::Rotate90 => (true, true, false),
            Orientation::Rotate270 => (true, false, true),
            Orientation::Rotate270FlipH => (true, true, true),
        };
        Self { is_transposed, reverses: [across != is_mirrored, down] }
    }

    pub fn is_none(self) -> bool {
        !self.is_transposed && self.reverses == [false; 2]
    }

    /// Of something that is given across and down.
    pub fn axes<T>(self, [across, down]: [T; 2]) -> [T; 2] {
        if self.is_transposed { [down, across] } else { [across, down] }
    }

    pub fn siting(self, Siting(places): Siting) -> Siting {
        let places = self.axes(places);
        Siting([0, 1].map(|axis| if self.reverses[axis] { 2 - places[axis] } else { places[axis] }))
    }

    /// Of a frame of luma or chroma.
    pub fn planes<T: Sample>(self, mut levels: Vec<T>, size: Size) -> Frame {
        let ([width, height], count) = (self.axes([size.width, size.height]), levels.len() / size.area());
        if self.is_transposed {
            let mut turned = vec![T::ZERO; levels.len()];
            levels
                .chunks(size.area())
                .zip(turned.chunks_mut(size.area()))
                .for_each(|(own, out)| transpose(own, size, out));
            levels = turned;
        }
        if self.reverses[1] {
            levels.chunks_mut(size.area()).for_each(<[T]>::reverse);
        }
        if self.reverses[0] != self.reverses[1] {
            levels.chunks_mut(width).for_each(<[T]>::reverse);
        }
        Frame::new(Size::new(width, height), T::format(count), levels)
    }
}

/// A few rows at a time, which stay in the cache.
fn transpose<T: Sample>(levels: &[T], Size { width, height }: Size, out: &mut [T]) {
    const ROWS: usize = 16;
    for (top, rows) in (0..).step_by(ROWS).zip(levels.chunks(ROWS * width)) {
        for (x, column) in out.chunks_exact_mut(height).enumerate() {
            column[top..].iter_mut().zip(rows.chunks_exact(width)).for_each(|(level, row)| *level = row[x]);
        }
    }
}
