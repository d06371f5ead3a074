//! The fixed-point kernels of `portable`, eight pixels at a time.
//!
//! Neighbouring taps are fetched with one load for each pixel and then transposed, which beats gathers.
#![allow(unsafe_code)]

use super::{MARGIN, in_blocks};
use crate::raster::simd::HasAvx2;
use crate::raster::{Bytes, Plane};
use bytemuck::cast;
use std::arch::x86_64::*;

pub fn bilinear(_: HasAvx2, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    // SAFETY: the caller has shown that AVX2 is there.
    unsafe { bilinear_run(plane, xs, ys, out) }
}

pub fn bicubic(_: HasAvx2, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    // SAFETY: the caller has shown that AVX2 is there.
    unsafe { bicubic_run(plane, xs, ys, out) }
}

#[target_feature(enable = "avx2")]
fn bilinear_run(plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    let source = Source::new(plane);
    in_blocks::<8>(xs, ys, out, |xs, ys| {
        let block = source.locate::<2>(xs, ys);
        let [top, bottom] = match source.interior::<2>(&block) {
            // SAFETY: `interior` found each 2×2 window inside the plane.
            Some(starts) => unsafe { [source.pairs(&starts, 0), source.pairs(&starts, 1)] },
            None => source.clamped_rows(&block),
        };
        let lerp = |a, b, t| _mm256_add_epi16(a, _mm256_mulhrs_epi16(_mm256_sub_epi16(b, a), t));
        let channels = |pick| {
            let row = |[a, b]: [__m256i; 2]| lerp(widen(a, pick), widen(b, pick), block.tx);
            lerp(row(top), row(bottom), block.ty)
        };
        narrow(channels(EVEN), channels(ODD))
    });
}

#[target_feature(enable = "avx2")]
fn bicubic_run(plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    let source = Source::new(plane);
    in_blocks::<8>(xs, ys, out, |xs, ys| {
        let block = source.locate::<4>(xs, ys);
        let (across, down) = (cubic_weights(block.tx), cubic_weights(block.ty));
        let mut rows = [[_mm256_setzero_si256(); 4]; 2];
        let mut filter = |row: usize, [a, b, c, d]: [__m256i; 4]| {
            for (rows, pick) in rows.iter_mut().zip([EVEN, ODD]) {
                rows[row] = cubic([widen(a, pick), widen(b, pick), widen(c, pick), widen(d, pick)], across);
            }
        };
        match source.interior::<4>(&block) {
            Some(starts) => {
                for row in 0..4 {
                    // SAFETY: `interior` found each 4×4 window inside the plane.
                    filter(row, unsafe { source.quads(&starts, row) });
                }
            }
            None => source.clamped_rows(&block).into_iter().enumerate().for_each(|(row, taps)| filter(row, taps)),
        }
        narrow(cubic(rows[0], down), cubic(rows[1], down))
    });
}

struct Source<'a> {
    pixels: &'a [Bytes],
    width: i32,
    height: i32,
}

/// The top left taps of eight windows, and the fractions in both halves of each lane.
struct Block {
    left: __m256i,
    top: __m256i,
    tx: __m256i,
    ty: __m256i,
}

impl<'a> Source<'a> {
    fn new(plane: &'a Plane<Bytes>) -> Self {
        Self { pixels: plane.pixels(), width: plane.size().width as i32, height: plane.size().height as i32 }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn locate<const N: usize>(&self, xs: &[f32; 8], ys: &[f32; 8]) -> Block {
        let split = |positions: &[f32; 8], length: i32| {
            // `max` gives its second operand for NaN.
            let raised = _mm256_max_ps(cast(*positions), _mm256_set1_ps(-MARGIN));
            let inside = _mm256_min_ps(raised, _mm256_set1_ps(length as f32 + MARGIN));
            let fixed = _mm256_cvtps_epi32(_mm256_mul_ps(inside, _mm256_set1_ps(32768.0)));
            let low_halves = cast([[0u8, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13]; 2]);
            let fraction = _mm256_and_si256(_mm256_shuffle_epi8(fixed, low_halves), _mm256_set1_epi16(0x7fff));
            (_mm256_sub_epi32(_mm256_srai_epi32::<15>(fixed), _mm256_set1_epi32(N as i32 / 2 - 1)), fraction)
        };
        let ((left, tx), (top, ty)) = (split(xs, self.width), split(ys, self.height));
        Block { left, top, tx, ty }
    }

    /// The index of each N×N window's first pixel, if all of them lie inside the plane.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn interior<const N: usize>(&self, block: &Block) -> Option<[u32; 8]> {
        let room =
            |first, length: i32| _mm256_or_si256(first, _mm256_sub_epi32(_mm256_set1_epi32(length - N as i32), first));
        let negative = _mm256_or_si256(room(block.left, self.width), room(block.top, self.height));
        if _mm256_movemask_ps(_mm256_castsi256_ps(negative)) != 0 {
            return None;
        }
        let starts = _mm256_add_epi32(_mm256_mullo_epi32(block.top, _mm256_set1_epi32(self.width)), block.left);
        // Reading the lanes back from memory costs less than extracting them.
        Some(std::hint::black_box(cast(starts)))
    }

    /// Two neighbouring taps of eight windows.
    ///
    /// # Safety
    /// Each start, `row` rows down, must be followed by another pixel of the plane.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn pairs(&self, starts: &[u32; 8], row: usize) -> [__m256i; 2] {
        let base = self.pixels.as_ptr().wrapping_add(row * self.width as usize);
        // SAFETY: the caller's promise covers these eight bytes.
        let load = |lane: usize| unsafe { base.add(starts[lane] as usize).cast::<f64>().read_unaligned() };
        let four = |a, b, c, d| _mm256_castpd_ps(_mm256_setr_pd(load(a), load(b), load(c), load(d)));
        let (low, high) = (four(0, 1, 4, 5), four(2, 3, 6, 7));
        [cast(_mm256_shuffle_ps::<0b10_00_10_00>(low, high)), cast(_mm256_shuffle_ps::<0b11_01_11_01>(low, high))]
    }

    /// Four neighbouring taps of eight windows.
    ///
    /// # Safety
    /// Each start, `row` rows down, must be followed by three more pixels of the plane.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn quads(&self, starts: &[u32; 8], row: usize) -> [__m256i; 4] {
        let base = self.pixels.as_ptr().wrapping_add(row * self.width as usize);
        // SAFETY: the caller's promise covers these two runs of sixteen bytes.
        let load = |lane: usize| unsafe {
            _mm256_loadu2_m128i(base.add(starts[lane + 4] as usize).cast(), base.add(starts[lane] as usize).cast())
        };
        let (a, b, c, d) = (load(0), load(1), load(2), load(3));
        let (ab_first, ab_last) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        let (cd_first, cd_last) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
        [
            _mm256_unpacklo_epi64(ab_first, cd_first),
            _mm256_unpackhi_epi64(ab_first, cd_first),
            _mm256_unpacklo_epi64(ab_last, cd_last),
            _mm256_unpackhi_epi64(ab_last, cd_last),
        ]
    }

    /// All taps of windows that reach over the edge.
    #[cold]
    #[target_feature(enable = "avx2")]
    fn clamped_rows<const N: usize>(&self, block: &Block) -> [[__m256i; N]; N] {
        let inside = |first, step: usize, length: i32| {
            let position = _mm256_add_epi32(first, _mm256_set1_epi32(step as i32));
            _mm256_min_epi32(_mm256_max_epi32(position, _mm256_setzero_si256()), _mm256_set1_epi32(length - 1))
        };
        let mut taps = [[_mm256_setzero_si256(); N]; N];
        for (down, row) in taps.iter_mut().enumerate() {
            let start = _mm256_mullo_epi32(inside(block.top, down, self.height), _mm256_set1_epi32(self.width));
            for (across, tap) in row.iter_mut().enumerate() {
                let indices = _mm256_add_epi32(start, inside(block.left, across, self.width));
                // SAFETY: rows and columns were clamped to the plane, whose length fits an `i32`.
                *tap = unsafe { _mm256_i32gather_epi32::<4>(self.pixels.as_ptr().cast(), indices) };
            }
        }
        taps
    }
}

/// Multipliers that pick red and blue, or green and alpha, and give them six fraction bits.
const EVEN: i16 = 0x0040;
const ODD: i16 = 0x4000;

#[inline]
#[target_feature(enable = "avx2")]
fn widen(pixels: __m256i, pick: i16) -> __m256i {
    _mm256_maddubs_epi16(pixels, _mm256_set1_epi16(pick))
}

#[inline]
#[target_feature(enable = "avx2")]
fn narrow(even: __m256i, odd: __m256i) -> [Bytes; 8] {
    let levels = |channels| _mm256_mulhrs_epi16(channels, _mm256_set1_epi16(1 << 9));
    let interleave = cast([[0u8, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15]; 2]);
    cast(_mm256_shuffle_epi8(_mm256_packus_epi16(levels(even), levels(odd)), interleave))
}

/// Catmull-Rom weights of the first, third and fourth taps.
#[inline]
#[target_feature(enable = "avx2")]
fn cubic_weights(t: __m256i) -> [__m256i; 3] {
    let square = _mm256_sub_epi16(_mm256_mulhrs_epi16(t, t), t);
    let cube = _mm256_mulhrs_epi16(square, t);
    let first = _mm256_srai_epi16::<1>(_mm256_sub_epi16(square, cube));
    let next = _mm256_adds_epi16(t, _mm256_sub_epi16(first, cube));
    [first, next, _mm256_srai_epi16::<1>(cube)]
}

#[inline]
#[target_feature(enable = "avx2")]
fn cubic([before, a, b, after]: [__m256i; 4], [first, next, last]: [__m256i; 3]) -> __m256i {
    let term = |tap, weight| _mm256_mulhrs_epi16(_mm256_sub_epi16(tap, a), weight);
    _mm256_add_epi16(_mm256_add_epi16(a, term(before, first)), _mm256_add_epi16(term(b, next), term(after, last)))
}
