//! The three kinds of pixel that are painted.

use super::composite::unpremultiply;
use super::grade::{self, Grade, Values};
use super::math::level;
use super::{Bytes, Floats, Texel, premultiplied};

/// A pixel of a finished frame.
pub trait OutputPixel: bytemuck::Pod + Default + Send {
    /// Whether it is given premultiplied values of any size, and not straight ones in 0..1.
    const IS_RAW: bool = false;
    /// Written so that a loop over pixels vectorises across them.
    fn from_floats(pixel: [f32; 4]) -> Self;
    fn grade(row: &mut [Self], grades: &[Grade]);
    /// The rows themselves, if opaque 8-bit pixels can be written straight into them.
    fn as_bytes<'a, 'b>(_rows: &'a mut [&'b mut [Self]]) -> Option<&'a mut [&'b mut [Bytes]]> {
        None
    }
}

impl OutputPixel for [u8; 4] {
    #[inline(always)]
    fn from_floats(pixel: [f32; 4]) -> Self {
        let byte = |channel: usize| level(pixel[channel], 255.0) << (8 * channel);
        (byte(0) | byte(1) | byte(2) | byte(3)).to_le_bytes()
    }

    fn grade(row: &mut [Self], grades: &[Grade]) {
        grades.iter().for_each(|grade| grade.apply_to_bytes(row));
    }

    fn as_bytes<'a, 'b>(rows: &'a mut [&'b mut [Self]]) -> Option<&'a mut [&'b mut [Bytes]]> {
        Some(rows)
    }
}

impl OutputPixel for [u16; 4] {
    #[inline(always)]
    fn from_floats(pixel: [f32; 4]) -> Self {
        let word = |channel: usize| level(pixel[channel], 65535.0) as u16;
        [word(0), word(1), word(2), word(3)]
    }

    fn grade(row: &mut [Self], grades: &[Grade]) {
        let read = |pixel: Self| premultiplied(pixel.normalised());
        grade::apply_to_row(grades, row, Values::default(), (read, |pixel| Self::from_floats(unpremultiply(pixel))));
    }
}

impl OutputPixel for Floats {
    const IS_RAW: bool = true;

    #[inline(always)]
    fn from_floats(pixel: Floats) -> Self {
        pixel
    }

    fn grade(row: &mut [Self], grades: &[Grade]) {
        let values = Values { is_linear: false, is_unbounded: true };
        grade::apply_to_row(grades, row, values, (|pixel| pixel, |pixel| pixel));
    }
}
