//! A colour matrix on 8-bit pixels.

use crate::raster::grade::ColorMatrix;
use crate::raster::simd::vectorised;
use crate::raster::{Bytes, math};

/// Alpha stays as it is.
pub fn color_matrix(matrix: &ColorMatrix, pixels: &mut [Bytes]) {
    vectorised!({
        let rows = matrix.map(|[red, green, blue, offset]| [red, green, blue, offset * 255.0]);
        for pixel in pixels {
            let word = u32::from_le_bytes(*pixel);
            let level = |shift: u32| (word >> shift & 255) as i32 as f32;
            let (red, green, blue) = (level(0), level(8), level(16));
            let graded = |[r, g, b, offset]: [f32; 4]| {
                (math::clamp(r * red + g * green + b * blue + offset, 0.0, 255.0) + math::ROUNDER).to_bits() & 255
            };
            *pixel =
                (graded(rows[0]) | graded(rows[1]) << 8 | graded(rows[2]) << 16 | word & 0xff00_0000).to_le_bytes();
        }
    });
}
