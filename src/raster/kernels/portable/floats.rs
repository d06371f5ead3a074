//! The vectors that `deep` runs on where there are no wider ones.
#![allow(unsafe_code)]

use crate::raster::kernels::deep::Vectors;
use crate::raster::{Texel, Words};
use wide::f32x4;

/// One pixel in 128 bits, for any processor.
#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors<1> for Portable {
    type Vector = f32x4;

    #[inline(always)]
    fn all(self, value: f32) -> f32x4 {
        f32x4::splat(value)
    }

    #[inline(always)]
    unsafe fn words(self, first: *const Words) -> f32x4 {
        // SAFETY: the caller's promise covers this pixel.
        unsafe { first.read() }.load()
    }

    #[inline(always)]
    fn mul(self, a: f32x4, b: f32x4) -> f32x4 {
        a * b
    }

    #[inline(always)]
    fn mul_add(self, a: f32x4, b: f32x4, sum: f32x4) -> f32x4 {
        a.mul_add(b, sum)
    }

    #[inline(always)]
    fn min(self, a: f32x4, b: f32x4) -> f32x4 {
        a.simd_lt(b).select(a, b)
    }

    #[inline(always)]
    fn max(self, a: f32x4, b: f32x4) -> f32x4 {
        a.simd_gt(b).select(a, b)
    }

    #[inline(always)]
    fn spread<const CHANNEL: usize>(self, vector: f32x4) -> f32x4 {
        f32x4::splat(vector.to_array()[CHANNEL])
    }

    #[inline(always)]
    fn transpose_pixels(self, vectors: [f32x4; 1]) -> [f32x4; 1] {
        vectors
    }

    #[inline(always)]
    fn transpose_channels(self, vectors: [f32x4; 4]) -> [f32x4; 4] {
        f32x4::transpose(vectors)
    }
}
