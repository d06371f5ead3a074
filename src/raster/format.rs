//! How pixels are stored and what their numbers mean, and the conversion of rows between formats.

use super::composite::unpremultiply;
use super::simd::vectorised;
use super::texel::{is_opaque, premultiplied};
use super::{Bytes, Floats, Texel, Words, math};
use half::f16;
use half::slice::HalfFloatSliceExt;

/// Pixels that are converted at a time, which stay in the first-level cache.
pub(super) const RUN: usize = 256;

/// Both have the primaries of sRGB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ColorSpace {
    #[default]
    Srgb,
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Depth {
    #[default]
    Byte,
    Word,
    Half,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Components {
    Grey,
    /// The whole plane of blue chroma, and then that of red. Such a frame has no rows, and is only sampled and resized.
    Chroma,
    Rgb,
    /// RGBA whose alpha is known to be full.
    Opaque,
    Premultiplied,
    Straight,
}

/// How one pixel is stored, in the machine's byte order. Without alpha, whatever is transparent lies over black.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PixelFormat {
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
            Self::Chroma => 2,
            Self::Rgb => 3,
            Self::Opaque | Self::Premultiplied | Self::Straight => 4,
        }
    }
}

impl PixelFormat {
    pub const RGBA8: Self = Self::straight(Depth::Byte);
    pub const RGBA16: Self = Self::straight(Depth::Word);

    pub const fn straight(depth: Depth) -> Self {
        Self { depth, components: Components::Straight }
    }

    pub fn colour(depth: Depth, has_alpha: bool) -> Self {
        Self { depth, components: if has_alpha { Components::Straight } else { Components::Rgb } }
    }

    pub fn has_alpha(self) -> bool {
        matches!(self.components, Components::Premultiplied | Components::Straight)
    }

    pub fn is_deep(self) -> bool {
        self.depth != Depth::Byte
    }

    pub fn bytes(self) -> usize {
        self.depth.bytes() * self.components.count()
    }

    /// Reads up to `RUN` pixels.
    pub(super) fn read(self, bytes: &[u8], pixels: &mut [Floats]) {
        let values = &mut [0.0; 4 * RUN][..pixels.len() * self.components.count()];
        self.depth.read(bytes, values);
        vectorised!(match self.components {
            Components::Grey => pixels.iter_mut().zip(values).for_each(|(out, grey)| *out = [*grey, *grey, *grey, 1.0]),
            Components::Rgb => {
                for (out, [red, green, blue]) in pixels.iter_mut().zip(values.as_chunks().0) {
                    *out = [*red, *green, *blue, 1.0];
                }
            }
            Components::Chroma => unreachable!("chroma is not read as colours"),
            Components::Opaque | Components::Premultiplied => pixels.copy_from_slice(values.as_chunks().0),
            Components::Straight => {
                pixels.iter_mut().zip(values.as_chunks().0).for_each(|(out, pixel)| *out = premultiplied(*pixel));
            }
        });
    }

    pub fn write_floats(self, pixels: &[Floats], bytes: &mut [u8]) {
        if self == Floats::FORMAT {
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
                Components::Chroma => unreachable!("chroma is not written from colours"),
                Components::Opaque | Components::Premultiplied => values.copy_from_slice(pixels.as_flattened()),
                Components::Straight => {
                    for (out, pixel) in values.as_chunks_mut().0.iter_mut().zip(pixels) {
                        *out = unpremultiply(*pixel);
                    }
                }
            });
            self.depth.write(values, bytes);
        }
    }

    /// From 8-bit pixels with straight alpha, for a format of that depth.
    pub fn write_bytes(self, pixels: &[[u8; 4]], bytes: &mut [u8]) {
        if self.components != Components::Straight && !is_opaque(pixels) {
            for (pixels, bytes) in pixels.chunks(RUN).zip(bytes.chunks_mut(RUN * self.bytes())) {
                let floats = &mut [[0.0; 4]; RUN][..pixels.len()];
                Self::RGBA8.read(pixels.as_flattened(), floats);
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
            _ => bytes.copy_from_slice(pixels.as_flattened()),
        });
    }
}
