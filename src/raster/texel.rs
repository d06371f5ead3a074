//! The three kinds of pixel that the kernels read.

use super::simd::vectorised;
use super::{Components, Depth, PixelFormat, math};
use wide::f32x4;

/// An opaque 8-bit pixel.
pub type Bytes = [u8; 4];
/// A 16-bit pixel with premultiplied alpha.
pub type Words = [u16; 4];
/// A pixel with premultiplied alpha: in 0..1, unless its plane is unbounded.
pub type Floats = [f32; 4];

/// A pixel that can be filtered.
pub trait Texel: bytemuck::Pod + Default + Send + Sync {
    const FORMAT: PixelFormat;
    /// The level of white, and of an opaque alpha.
    const WHITE: f32;
    /// The channels in the pixel's own scale.
    fn load(self) -> f32x4;
    /// The valid pixel nearest to a filtered value, which may overshoot.
    fn store(value: f32x4) -> Self;
    /// The pixel for a value that may be invalid, but that its type can hold.
    fn store_unbounded(value: f32x4) -> Self {
        Self::store(value)
    }
    /// The channels in 0..1, written so that a loop over pixels vectorises across them.
    fn normalised(self) -> Floats;
}

/// A filtered value with its alpha held within 0..=white, and its colours within that alpha.
#[inline(always)]
fn valid(value: f32x4, white: f32) -> f32x4 {
    value.fast_max(f32x4::ZERO).fast_min(f32x4::splat(math::clamp(value.to_array()[3], 0.0, white)))
}

impl Texel for Bytes {
    const FORMAT: PixelFormat = PixelFormat { depth: Depth::Byte, components: Components::Opaque };
    const WHITE: f32 = 255.0;

    #[inline(always)]
    fn load(self) -> f32x4 {
        f32x4::from(self.map(f32::from))
    }

    #[inline(always)]
    fn store(value: f32x4) -> Self {
        let levels = value.fast_max(f32x4::ZERO).fast_min(f32x4::splat(255.0)) + f32x4::HALF;
        levels.fast_trunc_int().to_array().map(|level| level as u8)
    }

    #[inline(always)]
    fn normalised(self) -> Floats {
        let value = |shift: u32| (u32::from_le_bytes(self) >> shift & 255) as i32 as f32 * (1.0 / Self::WHITE);
        [value(0), value(8), value(16), 1.0]
    }
}

impl Texel for Words {
    const FORMAT: PixelFormat = PixelFormat { depth: Depth::Word, components: Components::Premultiplied };
    const WHITE: f32 = 65535.0;

    #[inline(always)]
    fn load(self) -> f32x4 {
        let [red, green, blue, alpha] = self;
        f32x4::from_i32x4([i32::from(red), i32::from(green), i32::from(blue), i32::from(alpha)].into())
    }

    #[inline(always)]
    fn store(value: f32x4) -> Self {
        Self::store_unbounded(valid(value, Self::WHITE))
    }

    #[inline(always)]
    fn store_unbounded(value: f32x4) -> Self {
        (value + f32x4::HALF).fast_trunc_int().to_array().map(|level| level as u16)
    }

    #[inline(always)]
    fn normalised(self) -> Floats {
        let value = |channel: usize| f32::from(self[channel]) * (1.0 / Self::WHITE);
        [value(0), value(1), value(2), value(3)]
    }
}

impl Texel for Floats {
    const FORMAT: PixelFormat = PixelFormat { depth: Depth::Float, components: Components::Premultiplied };
    const WHITE: f32 = 1.0;

    #[inline(always)]
    fn load(self) -> f32x4 {
        f32x4::from(self)
    }

    #[inline(always)]
    fn store(value: f32x4) -> Self {
        valid(value, Self::WHITE).to_array()
    }

    #[inline(always)]
    fn store_unbounded(value: f32x4) -> Self {
        value.to_array()
    }

    #[inline(always)]
    fn normalised(self) -> Floats {
        self
    }
}

/// How many pixels are looked at before a search may stop.
const SEARCH_RUN: usize = 4096;

pub fn is_opaque(pixels: &[[u8; 4]]) -> bool {
    let alpha =
        |run: &[[u8; 4]]| vectorised!(run.iter().fold(u32::MAX, |all, pixel| all & u32::from_le_bytes(*pixel))) >> 24;
    pixels.chunks(SEARCH_RUN).all(|run| alpha(run) == 255)
}

pub fn is_opaque_deep(pixels: &[[u16; 4]]) -> bool {
    let common =
        |run: &[[u16; 4]]| vectorised!(run.iter().fold(u64::MAX, |all, pixel| all & bytemuck::cast::<_, u64>(*pixel)));
    pixels.chunks(SEARCH_RUN).all(|run| bytemuck::cast::<_, [u16; 4]>(common(run))[3] == u16::MAX)
}

#[inline(always)]
pub fn premultiplied_words(pixel: [u8; 4]) -> Words {
    let level = |shift: u32| (u32::from_le_bytes(pixel) >> shift & 255) as i32 as f32;
    let scale = level(24) * (Words::WHITE / (255.0 * 255.0));
    let word = |level: f32| (level * scale + math::ROUNDER).to_bits() as u16;
    [word(level(0)), word(level(8)), word(level(16)), word(255.0)]
}

#[inline(always)]
pub fn premultiplied([red, green, blue, alpha]: [f32; 4]) -> Floats {
    [red * alpha, green * alpha, blue * alpha, alpha]
}

/// Each pixel converted by a function that is marked `#[inline(always)]`.
#[inline(always)]
pub fn converted<T: Copy, U: Texel>(pixels: &[T], convert: impl Fn(T) -> U) -> Vec<U> {
    // Converted in the cache and then copied, which saves clearing the memory first.
    const RUN: usize = 256;
    let (mut all, mut some) = (Vec::with_capacity(pixels.len()), [U::default(); RUN]);
    vectorised!(for run in pixels.chunks(RUN) {
        for (out, pixel) in some.iter_mut().zip(run) {
            *out = convert(*pixel);
        }
        all.extend_from_slice(&some[..run.len()]);
    });
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_lose_no_colour_at_any_alpha() {
        for (level, alpha) in (0..=255).flat_map(|level| (1..=255).map(move |alpha| (level, alpha))) {
            let [red, _, _, stored] = premultiplied_words([level, 0, 0, alpha]).map(f64::from);
            assert_eq!(stored, 257.0 * f64::from(alpha));
            assert!((red / stored * 255.0 - f64::from(level)).abs() < 0.499, "{level} at {alpha}");
        }
    }
}
