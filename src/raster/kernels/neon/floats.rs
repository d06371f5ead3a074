//! The vectors that `deep` runs on.

use crate::raster::Words;
use crate::raster::kernels::deep::Vectors;
use bytemuck::cast;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct OnePixel;

impl Vectors<1> for OnePixel {
    type Vector = float32x4_t;

    #[inline(always)]
    fn all(self, value: f32) -> float32x4_t {
        cast([value; 4])
    }

    #[inline(always)]
    unsafe fn words(self, first: *const Words) -> float32x4_t {
        // SAFETY: the caller's promise covers this pixel.
        unsafe { vcvtq_f32_u32(vmovl_u16(vld1_u16(first.cast()))) }
    }

    #[inline(always)]
    fn mul(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        // SAFETY: NEON is there.
        unsafe { vmulq_f32(a, b) }
    }

    #[inline(always)]
    fn mul_add(self, a: float32x4_t, b: float32x4_t, sum: float32x4_t) -> float32x4_t {
        // SAFETY: NEON is there.
        unsafe { vfmaq_f32(sum, a, b) }
    }

    #[inline(always)]
    fn min(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        // SAFETY: NEON is there.
        unsafe { vbslq_f32(vcltq_f32(a, b), a, b) }
    }

    #[inline(always)]
    fn max(self, a: float32x4_t, b: float32x4_t) -> float32x4_t {
        // SAFETY: NEON is there.
        unsafe { vbslq_f32(vcgtq_f32(a, b), a, b) }
    }

    #[inline(always)]
    fn spread<const CHANNEL: usize>(self, vector: float32x4_t) -> float32x4_t {
        self.all(cast::<_, [f32; 4]>(vector)[CHANNEL])
    }

    #[inline(always)]
    fn transpose_pixels(self, vectors: [float32x4_t; 1]) -> [float32x4_t; 1] {
        vectors
    }

    #[inline(always)]
    fn transpose_channels(self, [a, b, c, d]: [float32x4_t; 4]) -> [float32x4_t; 4] {
        // SAFETY: NEON is there.
        let interleaved = |a, b| unsafe { [vzip1q_f32(a, b), vzip2q_f32(a, b)] };
        let ([low_even, high_even], [low_odd, high_odd]) = (interleaved(a, c), interleaved(b, d));
        cast([interleaved(low_even, low_odd), interleaved(high_even, high_odd)])
    }
}
