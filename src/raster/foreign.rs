//! Pictures in a host's or a script's own memory and layout.

use super::composite::unpremultiply;
use super::picture::premultiplied;
use super::simd::vectorised;
use super::{Bytes, Floats, Image, Pixels, Plane, Samples, Texel, Words, math};
use crate::geometry::Size;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;
use std::hash::Hasher;
use std::sync::Arc;

/// Pixels that are converted at a time, which stay in the first-level cache.
const RUN: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Depth {
    Byte,
    Word,
    Half,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Components {
    Grey,
    Rgb,
    /// RGBA.
    Premultiplied,
    Straight,
}

/// How one pixel is stored, in the machine's byte order. Without alpha, whatever is transparent lies over black.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub depth: Depth,
    pub components: Components,
}

impl Depth {
    pub fn bytes(self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Word | Self::Half => 2,
            Self::Float => 4,
        }
    }

    /// Of halves, no more than `RUN` pixels at a time.
    pub fn read(self, bytes: &[u8], values: &mut [f32]) {
        let words = || bytes.as_chunks().0.iter().map(|word| u16::from_ne_bytes(*word));
        match self {
            Self::Byte => vectorised!(for (value, byte) in values.iter_mut().zip(bytes) {
                *value = f32::from(*byte) * (1.0 / Bytes::WHITE);
            }),
            Self::Word => vectorised!(for (value, word) in values.iter_mut().zip(words()) {
                *value = f32::from(word) * (1.0 / Words::WHITE);
            }),
            Self::Half => {
                let halves = &mut [f16::ZERO; 4 * RUN][..values.len()];
                halves.iter_mut().zip(words()).for_each(|(half, word)| *half = f16::from_bits(word));
                halves.convert_to_f32_slice(values);
            }
            Self::Float => bytemuck::cast_slice_mut(values).copy_from_slice(bytes),
        }
    }

    fn write(self, values: &[f32], bytes: &mut [u8]) {
        match self {
            Self::Byte => vectorised!(for (byte, value) in bytes.iter_mut().zip(values) {
                *byte = math::level(*value, Bytes::WHITE) as u8;
            }),
            Self::Word => vectorised!(for (word, value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
                *word = (math::level(*value, Words::WHITE) as u16).to_ne_bytes();
            }),
            Self::Half => {
                let halves = &mut [f16::ZERO; 4 * RUN][..values.len()];
                halves.convert_from_f32_slice(values);
                bytes.as_chunks_mut().0.iter_mut().zip(halves).for_each(|(word, half)| *word = half.to_ne_bytes());
            }
            Self::Float => bytes.copy_from_slice(bytemuck::cast_slice(values)),
        }
    }
}

impl Components {
    pub fn count(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb => 3,
            Self::Premultiplied | Self::Straight => 4,
        }
    }
}

impl Layout {
    /// That of `Floats`.
    const FLOATS: Self = Self { depth: Depth::Float, components: Components::Premultiplied };

    pub fn bytes(self) -> usize {
        self.depth.bytes() * self.components.count()
    }

    /// Reads up to `RUN` pixels.
    fn read(self, bytes: &[u8], pixels: &mut [Floats]) {
        let values = &mut [0.0; 4 * RUN][..pixels.len() * self.components.count()];
        self.depth.read(bytes, values);
        vectorised!(match self.components {
            Components::Grey => pixels.iter_mut().zip(values).for_each(|(out, grey)| *out = [*grey, *grey, *grey, 1.0]),
            Components::Rgb => {
                for (out, [red, green, blue]) in pixels.iter_mut().zip(values.as_chunks().0) {
                    *out = [*red, *green, *blue, 1.0];
                }
            }
            Components::Premultiplied => pixels.copy_from_slice(values.as_chunks().0),
            Components::Straight => {
                pixels.iter_mut().zip(values.as_chunks().0).for_each(|(out, pixel)| *out = premultiplied(*pixel));
            }
        });
    }

    pub fn write_floats(self, pixels: &[Floats], bytes: &mut [u8]) {
        if self == Self::FLOATS {
            return bytes.copy_from_slice(bytemuck::cast_slice(pixels));
        }
        let mut values = [0.0; 4 * RUN];
        for (pixels, bytes) in pixels.chunks(RUN).zip(bytes.chunks_mut(RUN * self.bytes())) {
            let values = &mut values[..pixels.len() * self.components.count()];
            vectorised!(match self.components {
                Components::Grey => values.iter_mut().zip(pixels).for_each(|(grey, pixel)| *grey = pixel[1]),
                Components::Rgb => {
                    for (out, [red, green, blue, _]) in values.as_chunks_mut().0.iter_mut().zip(pixels) {
                        *out = [*red, *green, *blue];
                    }
                }
                Components::Premultiplied => values.copy_from_slice(pixels.as_flattened()),
                Components::Straight => {
                    for (out, pixel) in values.as_chunks_mut().0.iter_mut().zip(pixels) {
                        *out = unpremultiply(*pixel);
                    }
                }
            });
            self.depth.write(values, bytes);
        }
    }

    /// From 8-bit pixels with straight alpha, for a layout of that depth.
    pub fn write_bytes(self, pixels: &[[u8; 4]], bytes: &mut [u8]) {
        if self.components != Components::Straight && !super::is_opaque(pixels) {
            let straight = Self { components: Components::Straight, ..self };
            for (pixels, bytes) in pixels.chunks(RUN).zip(bytes.chunks_mut(RUN * self.bytes())) {
                let floats = &mut [[0.0; 4]; RUN][..pixels.len()];
                straight.read(pixels.as_flattened(), floats);
                self.write_floats(floats, bytes);
            }
            return;
        }
        vectorised!(match self.components {
            Components::Grey => bytes.iter_mut().zip(pixels).for_each(|(grey, pixel)| *grey = pixel[1]),
            Components::Rgb => {
                for (out, [red, green, blue, _]) in bytes.as_chunks_mut().0.iter_mut().zip(pixels) {
                    *out = [*red, *green, *blue];
                }
            }
            Components::Premultiplied | Components::Straight => bytes.copy_from_slice(pixels.as_flattened()),
        });
    }
}

/// Where a picture's rows lie in memory that its owner lends for as long as this lasts.
#[derive(Clone)]
pub struct Rows {
    memory: Arc<dyn AsRef<[u8]> + Send + Sync>,
    top: usize,
    stride: isize,
}

impl std::fmt::Debug for Rows {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "rows from byte {}, {} apart", self.top, self.stride)
    }
}

impl Rows {
    /// The top row starts at byte `top`, and each next one `stride` bytes further on.
    pub fn new(memory: Arc<dyn AsRef<[u8]> + Send + Sync>, top: usize, stride: isize) -> Self {
        Self { memory, top, stride }
    }

    pub(super) fn parts(&self) -> (&[u8], usize, isize) {
        ((*self.memory).as_ref(), self.top, self.stride)
    }
}

/// A picture that is not empty.
#[derive(Clone)]
pub struct Foreign {
    pub rows: Rows,
    pub size: Size,
    pub layout: Layout,
}

impl Foreign {
    pub fn row(&self, y: usize) -> &[u8] {
        let (bytes, top, stride) = self.rows.parts();
        &bytes[top.wrapping_add_signed(y as isize * stride)..][..self.size.width * self.layout.bytes()]
    }

    /// One clear pixel.
    pub fn transparent() -> Self {
        let layout = Layout { depth: Depth::Byte, components: Components::Straight };
        Self { rows: Rows::new(Arc::new([0; 4]), 0, 4), size: Size::new(1, 1), layout }
    }

    /// A copy of a finished frame.
    pub fn of_image(image: &Image) -> Self {
        let (depth, bytes) = match &image.samples {
            Samples::Eight(pixels) => (Depth::Byte, pixels.as_flattened()),
            Samples::Sixteen(pixels) => (Depth::Word, bytemuck::cast_slice(pixels)),
        };
        let layout = Layout { depth, components: Components::Straight };
        let rows = Rows::new(Arc::new(bytes.to_vec()), 0, (image.size.width * layout.bytes()) as isize);
        Self { rows, size: image.size, layout }
    }

    /// All of a small picture's rows, and enough of a tall one's to tell it from any other that would match differently.
    fn some_rows(&self) -> impl Iterator<Item = &[u8]> {
        const MOST: usize = 360;
        (0..self.size.height).step_by(self.size.height.div_ceil(MOST)).map(|y| self.row(y))
    }

    pub fn fingerprint(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        self.some_rows().for_each(|row| hasher.write(row));
        hasher.finish()
    }

    /// Whether it is of one colour.
    pub fn is_flat(&self) -> bool {
        let first = &self.row(0)[..self.layout.bytes()];
        self.some_rows().all(|row| row.chunks(first.len()).all(|pixel| pixel == first))
    }

    /// For 8 and 16 bits.
    fn is_opaque(&self) -> bool {
        let is_row_opaque = |y: usize| {
            let row = self.row(y);
            match self.layout.depth {
                Depth::Byte => super::is_opaque(row.as_chunks().0),
                _ => row.as_chunks::<8>().0.iter().all(|pixel| pixel[6..] == [u8::MAX; 2]),
            }
        };
        self.layout.components.count() < 4 || (0..self.size.height).into_par_iter().all(is_row_opaque)
    }

    /// In the smallest form that loses nothing. Floats are not copied if they can be read as they lie.
    pub fn pixels(&self) -> Pixels {
        let Layout { depth, components } = self.layout;
        let is_straight = components == Components::Straight;
        let lent =
            || Plane::lent(self.size, &self.rows, is_straight).filter(|_| self.layout.bytes() == size_of::<Floats>());
        // Premultiplied colours may be brighter than their alpha, as a glow's are.
        let is_bounded = components != Components::Premultiplied;
        match depth {
            Depth::Half | Depth::Float => {
                Pixels::Floats(lent().unwrap_or_else(|| self.converted(|pixel| pixel)).bounded(false))
            }
            Depth::Byte if self.is_opaque() => Pixels::Bytes(self.opaque_bytes()),
            Depth::Word if is_straight && !self.is_opaque() => Pixels::Floats(self.converted(|pixel| pixel)),
            Depth::Byte | Depth::Word => Pixels::Words(self.converted(to_words).bounded(is_bounded)),
        }
    }

    fn plane<T: Texel>(&self, fill: impl Fn(&[u8], &mut [T]) + Sync) -> Plane<T> {
        let mut pixels = bytemuck::zeroed_vec(self.size.area());
        pixels.par_chunks_mut(self.size.width).enumerate().for_each(|(y, row)| fill(self.row(y), row));
        Plane::new(self.size, pixels)
    }

    fn converted<T: Texel>(&self, convert: impl Fn(Floats) -> T + Sync) -> Plane<T> {
        self.plane(|bytes, row: &mut [T]| {
            let mut floats = [[0.0; 4]; RUN];
            for (bytes, run) in bytes.chunks(RUN * self.layout.bytes()).zip(row.chunks_mut(RUN)) {
                self.layout.read(bytes, &mut floats[..run.len()]);
                vectorised!(run.iter_mut().zip(&floats).for_each(|(out, pixel)| *out = convert(*pixel)));
            }
        })
    }

    fn opaque_bytes(&self) -> Plane<Bytes> {
        self.plane(|bytes, row: &mut [Bytes]| {
            vectorised!(match self.layout.components {
                Components::Grey => row.iter_mut().zip(bytes).for_each(|(out, grey)| *out = [*grey, *grey, *grey, 255]),
                Components::Rgb => {
                    for (out, [red, green, blue]) in row.iter_mut().zip(bytes.as_chunks().0) {
                        *out = [*red, *green, *blue, 255];
                    }
                }
                Components::Premultiplied | Components::Straight => row.as_flattened_mut().copy_from_slice(bytes),
            });
        })
    }
}

#[inline(always)]
fn to_words(pixel: Floats) -> Words {
    let word = |channel: usize| math::level(pixel[channel], Words::WHITE) as u16;
    [word(0), word(1), word(2), word(3)]
}

/// Where a part of a frame is to be written.
pub struct Window<'a> {
    /// From the top down, all of one length.
    pub rows: Vec<&'a mut [u8]>,
    pub layout: Layout,
    /// The frame's pixel at its top left.
    pub left: usize,
    pub top: usize,
}

impl Window<'_> {
    pub fn width(&self) -> usize {
        self.rows.first().map_or(0, |row| row.len() / self.layout.bytes())
    }

    /// From a picture of the frame's size, in the same layout.
    pub fn copy_from(&mut self, picture: &Foreign) {
        let (start, top) = (self.left * self.layout.bytes(), self.top);
        let copy = |(y, row): (usize, &mut &mut [u8])| row.copy_from_slice(&picture.row(top + y)[start..][..row.len()]);
        self.rows.par_iter_mut().enumerate().for_each(copy);
    }
}
