//! Source pictures, in the two forms that the kernels read.

use super::simd::vectorised;
use crate::geometry::Size;
use wide::f32x4;

/// An opaque 8-bit pixel.
pub type Bytes = [u8; 4];
/// A pixel in 0..1 with premultiplied alpha.
pub type Floats = [f32; 4];

/// A pixel that can be filtered.
pub trait Texel: Copy + Default + Send + Sync {
    /// The channels in the pixel's own scale.
    fn load(self) -> f32x4;
    /// The valid pixel nearest to a filtered value, which may overshoot.
    fn store(value: f32x4) -> Self;
    /// `load`, written so that a loop over pixels vectorises across them.
    fn channels(self) -> [f32; 4];
    /// `store` in the same way, for a mean of valid pixels.
    fn from_channels(channels: [f32; 4]) -> Self;
}

impl Texel for Bytes {
    #[inline(always)]
    fn channels(self) -> [f32; 4] {
        let level = |shift: u32| (u32::from_le_bytes(self) >> shift & 255) as i32 as f32;
        [level(0), level(8), level(16), 255.0]
    }

    #[inline(always)]
    fn from_channels([red, green, blue, _]: [f32; 4]) -> Self {
        let level = |value: f32| (value + super::math::ROUNDER).to_bits() & 255;
        (level(red) | level(green) << 8 | level(blue) << 16 | 0xff00_0000).to_le_bytes()
    }

    #[inline(always)]
    fn load(self) -> f32x4 {
        f32x4::from(self.map(f32::from))
    }

    #[inline(always)]
    fn store(value: f32x4) -> Self {
        let levels = value.fast_max(f32x4::ZERO).fast_min(f32x4::splat(255.0)) + f32x4::HALF;
        levels.fast_trunc_int().to_array().map(|level| level as u8)
    }
}

impl Texel for Floats {
    #[inline(always)]
    fn channels(self) -> [f32; 4] {
        self
    }

    #[inline(always)]
    fn from_channels(channels: [f32; 4]) -> Self {
        channels
    }

    #[inline(always)]
    fn load(self) -> f32x4 {
        f32x4::from(self)
    }

    #[inline(always)]
    fn store(value: f32x4) -> Self {
        let alpha = f32x4::splat(value.to_array()[3].clamp(0.0, 1.0));
        value.fast_max(f32x4::ZERO).fast_min(alpha).to_array()
    }
}

/// Rows of pixels without padding. The vector kernels rely on its length matching its size.
#[derive(Clone, Debug)]
pub struct Plane<T> {
    size: Size,
    pixels: Vec<T>,
}

impl<T: Copy> Plane<T> {
    pub fn new(size: Size, pixels: Vec<T>) -> Self {
        assert!(size.area() > 0 && size.area() == pixels.len() && pixels.len() <= i32::MAX as usize);
        Self { size, pixels }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn pixels(&self) -> &[T] {
        &self.pixels
    }

    /// The pixel nearest to (x, y) that is inside the plane.
    #[inline(always)]
    pub fn clamped(&self, x: i32, y: i32) -> T {
        let inside = |position: i32, length: usize| (position.max(0) as usize).min(length - 1);
        self.pixels[inside(y, self.size.height) * self.size.width + inside(x, self.size.width)]
    }
}

#[derive(Clone, Debug)]
pub enum Pixels {
    /// The fast form.
    Bytes(Plane<Bytes>),
    /// For alpha and deep colour: 8 bits cannot hold a premultiplied colour without loss.
    Floats(Plane<Floats>),
}

pub fn is_opaque(pixels: &[[u8; 4]]) -> bool {
    let alpha =
        |run: &[[u8; 4]]| vectorised!(run.iter().fold(u32::MAX, |all, pixel| all & u32::from_le_bytes(*pixel))) >> 24;
    pixels.chunks(4096).all(|run| alpha(run) == 255)
}

impl Pixels {
    /// From 8-bit pixels with straight alpha.
    pub fn from_rgba8(size: Size, pixels: Vec<[u8; 4]>) -> Self {
        if is_opaque(&pixels) {
            return Self::Bytes(Plane::new(size, pixels));
        }
        Self::from_straight(size, pixels.iter().map(|pixel| pixel.map(|level| f32::from(level) / 255.0)).collect())
    }

    /// From pixels in 0..1 with straight alpha.
    pub fn from_straight(size: Size, mut pixels: Vec<[f32; 4]>) -> Self {
        for pixel in &mut pixels {
            let [red, green, blue, alpha] = pixel.map(|value| super::math::clamp(value, 0.0, 1.0));
            *pixel = [red * alpha, green * alpha, blue * alpha, alpha];
        }
        Self::Floats(Plane::new(size, pixels))
    }

    pub fn size(&self) -> Size {
        match self {
            Self::Bytes(plane) => plane.size(),
            Self::Floats(plane) => plane.size(),
        }
    }
}
