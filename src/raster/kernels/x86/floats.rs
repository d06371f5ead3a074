//! The vectors of `deep` on x86: two pixels with AVX2, and four with AVX-512.

use crate::raster::block::Lanes;
use crate::raster::kernels::Separable;
use crate::raster::kernels::deep::{self, Deep, Vectors};
use crate::raster::simd::{HasAvx2, HasAvx512};
use crate::raster::{Channels, Plane, Words};
use bytemuck::cast;
use std::arch::x86_64::*;

#[target_feature(enable = "avx2,fma")]
pub fn avx2<T: Deep>(
    proof: HasAvx2,
    kind: Separable,
    plane: &Plane<T>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [Channels],
) {
    deep::sample(proof, kind, plane, xs, ys, out);
}

#[target_feature(enable = "avx512f,avx512bw,avx512vl,fma")]
pub fn avx512<T: Deep>(
    proof: HasAvx512,
    kind: Separable,
    plane: &Plane<T>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [Channels],
) {
    match kind {
        // Two taps would fill half of a wide vector.
        Separable::Linear => deep::run::<_, 2, T, 2>(proof.avx2(), plane, xs, ys, out),
        Separable::Cubic => deep::run::<_, 4, T, 4>(proof, plane, xs, ys, out),
        Separable::Lanczos => deep::run::<_, 4, T, 6>(proof, plane, xs, ys, out),
    }
}

/// What both widths do with instructions that differ only in name.
macro_rules! operations {
    (
        $vector:ty, $floats:literal, mul_add = $mul_add:ident, permute = $permute:ident, shuffle = $shuffle:ident,
        low = $low:ident, high = $high:ident, $($name:ident = $instruction:ident),*
    ) => {
        type Vector = $vector;

        #[inline(always)]
        fn all(self, value: f32) -> $vector {
            cast([value; $floats])
        }

        $(#[inline(always)]
        fn $name(self, a: $vector, b: $vector) -> $vector {
            // SAFETY: `self` is the proof that the instruction is there.
            unsafe { $instruction(a, b) }
        })*

        #[inline(always)]
        fn mul_add(self, a: $vector, b: $vector, sum: $vector) -> $vector {
            // SAFETY: as above.
            unsafe { $mul_add(a, b, sum) }
        }

        #[inline(always)]
        fn spread<const CHANNEL: usize>(self, vector: $vector) -> $vector {
            // SAFETY: as above.
            unsafe { $permute(vector, cast([CHANNEL as i32; $floats])) }
        }

        #[inline(always)]
        fn transpose_channels(self, [a, b, c, d]: [$vector; 4]) -> [$vector; 4] {
            // SAFETY: as above.
            unsafe {
                let ([ab, cd], [later_ab, later_cd]) = ([$low(a, b), $low(c, d)], [$high(a, b), $high(c, d)]);
                [
                    $shuffle::<0x44>(ab, cd),
                    $shuffle::<0xee>(ab, cd),
                    $shuffle::<0x44>(later_ab, later_cd),
                    $shuffle::<0xee>(later_ab, later_cd),
                ]
            }
        }
    };
}

impl Vectors<2> for HasAvx2 {
    operations! {
        __m256, 8, mul_add = _mm256_fmadd_ps, permute = _mm256_permutevar_ps, shuffle = _mm256_shuffle_ps,
        low = _mm256_unpacklo_ps, high = _mm256_unpackhi_ps,
        mul = _mm256_mul_ps, min = _mm256_min_ps, max = _mm256_max_ps
    }

    #[inline(always)]
    unsafe fn words(self, first: *const Words) -> __m256 {
        // SAFETY: `self` is the proof of AVX2, and the caller's promise covers these two pixels.
        unsafe { _mm256_cvtepi32_ps(_mm256_cvtepu16_epi32(_mm_loadu_si128(first.cast()))) }
    }

    #[inline(always)]
    fn transpose_pixels(self, [a, b]: [__m256; 2]) -> [__m256; 2] {
        // SAFETY: `self` is the proof of AVX2.
        unsafe { [_mm256_permute2f128_ps::<0x20>(a, b), _mm256_permute2f128_ps::<0x31>(a, b)] }
    }
}

impl Vectors<4> for HasAvx512 {
    operations! {
        __m512, 16, mul_add = _mm512_fmadd_ps, permute = _mm512_permutevar_ps, shuffle = _mm512_shuffle_ps,
        low = _mm512_unpacklo_ps, high = _mm512_unpackhi_ps,
        mul = _mm512_mul_ps, min = _mm512_min_ps, max = _mm512_max_ps
    }

    #[inline(always)]
    unsafe fn words(self, first: *const Words) -> __m512 {
        // SAFETY: `self` is the proof of AVX-512, and the caller's promise covers these four pixels.
        unsafe { _mm512_cvtepi32_ps(_mm512_cvtepu16_epi32(_mm256_loadu_si256(first.cast()))) }
    }

    #[inline(always)]
    fn transpose_pixels(self, [a, b, c, d]: [__m512; 4]) -> [__m512; 4] {
        // SAFETY: `self` is the proof of AVX-512.
        unsafe {
            let (ab, cd) = (_mm512_shuffle_f32x4::<0x44>(a, b), _mm512_shuffle_f32x4::<0x44>(c, d));
            let (later_ab, later_cd) = (_mm512_shuffle_f32x4::<0xee>(a, b), _mm512_shuffle_f32x4::<0xee>(c, d));
            [
                _mm512_shuffle_f32x4::<0x88>(ab, cd),
                _mm512_shuffle_f32x4::<0xdd>(ab, cd),
                _mm512_shuffle_f32x4::<0x88>(later_ab, later_cd),
                _mm512_shuffle_f32x4::<0xdd>(later_ab, later_cd),
            ]
        }
    }
}
