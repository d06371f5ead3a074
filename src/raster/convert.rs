//! Brings frames into the smallest of the kernels' formats that loses nothing.
//!
//! That is `Bytes` for opaque 8-bit pictures, and the fastest. `Words` holds one of these: alpha at 8 bits, linear light
//! from 8 bits, or 16 bits. `Floats` holds two or more of them.

use super::format::RUN;
use super::simd::vectorised;
use super::texel::{converted, is_opaque, is_opaque_deep, premultiplied, premultiplied_words};
use super::{Bytes, Components, Depth, Floats, Frame, PixelFormat, Plane, Texel, Words, math};
use crate::geometry::Size;
use rayon::prelude::*;

impl Frame {
    /// From 8-bit pixels with straight alpha.
    pub fn from_rgba8(size: Size, pixels: Vec<[u8; 4]>) -> Self {
        if is_opaque(&pixels) {
            Self::of(size, pixels)
        } else {
            Self::of(size, converted(&pixels, premultiplied_words))
        }
    }

    /// From 16-bit pixels with straight alpha.
    pub fn from_rgba16(size: Size, pixels: Vec<[u16; 4]>) -> Self {
        if is_opaque_deep(&pixels) {
            return Self::of(size, pixels);
        }
        let floats = converted(
            &pixels,
            #[inline(always)]
            |pixel| premultiplied(pixel.normalised()),
        );
        Self::of(size, floats)
    }

    /// From pixels in 0..1 with straight alpha.
    pub fn from_straight(size: Size, mut pixels: Vec<[f32; 4]>) -> Self {
        for pixel in &mut pixels {
            *pixel = premultiplied(pixel.map(|value| math::clamp(value, 0.0, 1.0)));
        }
        Self::of(size, pixels)
    }

    /// From any format. Floats are not copied if they can be read as they lie.
    pub fn to_texels(&self) -> Self {
        let PixelFormat { depth, components } = self.format;
        let is_straight = components == Components::Straight;
        let (frame, is_bounded) = match depth {
            Depth::Float if self.format.has_alpha() && Plane::<Floats>::of(self).is_some() => (self.clone(), false),
            Depth::Half | Depth::Float => (self.converted(|pixel| pixel), false),
            Depth::Byte if self.is_opaque() => (self.opaque_bytes(), true),
            Depth::Word if is_straight && !self.is_opaque() => (self.converted(|pixel| pixel), true),
            // Premultiplied colours may be brighter than their alpha, as a glow's are.
            Depth::Byte | Depth::Word => (self.converted(to_words), components != Components::Premultiplied),
        };
        Self { is_bounded, color_space: self.color_space, ..frame }
    }

    /// For 8 and 16 bits.
    fn is_opaque(&self) -> bool {
        let is_row_opaque = |y: usize| match self.format.depth {
            Depth::Byte => is_opaque(self.row(y).as_chunks().0),
            _ => self.row(y).as_chunks::<8>().0.iter().all(|pixel| pixel[6..] == [u8::MAX; 2]),
        };
        !self.format.has_alpha() || (0..self.size.height).into_par_iter().all(is_row_opaque)
    }

    fn by_rows<T: Texel>(&self, fill: impl Fn(&[u8], &mut [T]) + Sync) -> Self {
        let mut pixels = bytemuck::zeroed_vec(self.size.area());
        pixels.par_chunks_mut(self.size.width).enumerate().for_each(|(y, row)| fill(self.row(y), row));
        Self::of(self.size, pixels)
    }

    fn converted<T: Texel>(&self, convert: impl Fn(Floats) -> T + Sync) -> Self {
        self.by_rows(|bytes, row: &mut [T]| {
            let mut floats = [[0.0; 4]; RUN];
            for (bytes, run) in bytes.chunks(RUN * self.format.bytes()).zip(row.chunks_mut(RUN)) {
                self.format.read(bytes, &mut floats[..run.len()]);
                vectorised!(run.iter_mut().zip(&floats).for_each(|(out, pixel)| *out = convert(*pixel)));
            }
        })
    }

    fn opaque_bytes(&self) -> Self {
        self.by_rows(|bytes, row: &mut [Bytes]| {
            vectorised!(match self.format.components {
                Components::Grey => row.iter_mut().zip(bytes).for_each(|(out, grey)| *out = [*grey, *grey, *grey, 255]),
                Components::Rgb => {
                    for (out, [red, green, blue]) in row.iter_mut().zip(bytes.as_chunks().0) {
                        *out = [*red, *green, *blue, 255];
                    }
                }
                _ => row.as_flattened_mut().copy_from_slice(bytes),
            });
        })
    }
}

#[inline(always)]
fn to_words(pixel: Floats) -> Words {
    let word = |channel: usize| math::level(pixel[channel], Words::WHITE) as u16;
    [word(0), word(1), word(2), word(3)]
}
