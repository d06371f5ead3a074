//! The fixed-point kernels of `portable`, eight pixels at a time.
//!
//! Neighbouring taps are fetched with one load for each pixel and then transposed, which beats gathers.
#![allow(unsafe_code)]

use super::{MARGIN, in_blocks};
use crate::raster::simd::HasAvx2;
use crate::raster::{Bytes, Plane};
use bytemuck::cast;
use std::arch::x86_64::*;
use std::mem::MaybeUninit;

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
    let source = Source::<2>::new(plane);
    let filter = |[top, bottom]: [[__m256i; 2]; 2], [tx, ty]: [__m256i; 2]| {
        let lerp = |a, b, t| _mm256_add_epi16(a, _mm256_mulhrs_epi16(_mm256_sub_epi16(b, a), t));
        let channels = |pick| {
            let row = |[a, b]: [__m256i; 2]| lerp(widen(a, pick), widen(b, pick), tx);
            lerp(row(top), row(bottom), ty)
        };
        narrow(channels(EVEN), channels(ODD))
    };
    source.run(xs, ys, out, filter, move |block| {
        // SAFETY: `run` passes only blocks whose 2×2 windows lie inside the plane.
        filter(unsafe { [source.pairs(&block.starts, 0), source.pairs(&block.starts, 1)] }, block.fractions())
    });
}

#[target_feature(enable = "avx2")]
fn bicubic_run(plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    let source = Source::<4>::new(plane);
    let across = |[a, b, c, d]: [__m256i; 4], weights| {
        let channels = |pick| cubic([widen(a, pick), widen(b, pick), widen(c, pick), widen(d, pick)], weights);
        (channels(EVEN), channels(ODD))
    };
    let down = |[a, b, c, d]: [(__m256i, __m256i); 4], ty| {
        let weights = cubic_weights(ty);
        narrow(cubic([a.0, b.0, c.0, d.0], weights), cubic([a.1, b.1, c.1, d.1], weights))
    };
    let at_edge =
        |rows: [[__m256i; 4]; 4], [tx, ty]: [__m256i; 2]| down(rows.map(|row| across(row, cubic_weights(tx))), ty);
    source.run(xs, ys, out, at_edge, move |block| {
        let [tx, ty] = block.fractions();
        let (weights, mut rows) = (cubic_weights(tx), [(tx, tx); 4]);
        for (index, row) in rows.iter_mut().enumerate() {
            // SAFETY: `run` passes only blocks whose 4×4 windows lie inside the plane.
            *row = across(unsafe { source.quads(&block.starts, index) }, weights);
        }
        down(rows, ty)
    });
}

/// A plane that is read in windows of N×N pixels.
#[derive(Clone, Copy)]
struct Source<'a, const N: usize> {
    pixels: &'a [Bytes],
    width: i32,
    height: i32,
}

/// Eight windows that lie inside the plane.
#[derive(Clone, Copy)]
struct Block {
    /// The index of each one's first pixel.
    starts: [u32; 8],
    /// x's in the low half of each lane and y's in the high half.
    fractions: __m256i,
}

impl Block {
    /// x's and y's fractions, each in both halves of its lane.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn fractions(&self) -> [__m256i; 2] {
        [LOW_HALVES, HIGH_HALVES].map(|order| _mm256_shuffle_epi8(self.fractions, cast([order; 2])))
    }
}

impl<'a, const N: usize> Source<'a, N> {
    fn new(plane: &'a Plane<Bytes>) -> Self {
        Self { pixels: plane.pixels(), width: plane.size().width as i32, height: plane.size().height as i32 }
    }

    /// Gives each block to `inside`, or where a window reaches over the edge, its taps and fractions to `at_edge`.
    /// A batch is located before any of it is filtered, so that loads need not wait for their addresses.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn run(
        &self,
        xs: &[f32],
        ys: &[f32],
        out: &mut [Bytes],
        at_edge: impl Fn([[__m256i; N]; N], [__m256i; 2]) -> [Bytes; 8],
        inside: impl Fn(&Block) -> [Bytes; 8] + Copy,
    ) {
        const BATCH: usize = 32;
        // `locate` packs coordinates and the width into signed 16-bit numbers.
        let fits = [self.width, self.height].iter().all(|length| (N as i32..=i16::MAX.into()).contains(length));
        in_blocks::<8>(xs, ys, out, |xs, ys, out| {
            // Local copies stay in registers.
            let (source, inside) = (*self, inside);
            for ((xs, ys), out) in xs.chunks(BATCH).zip(ys.chunks(BATCH)).zip(out.chunks_mut(BATCH)) {
                let mut blocks = [MaybeUninit::<Block>::uninit(); BATCH];
                let mut over_edge = if fits { 0 } else { u32::MAX };
                for (index, ((xs, ys), block)) in xs.iter().zip(ys).zip(&mut blocks).enumerate() {
                    if !source.locate(xs, ys, block) {
                        std::hint::cold_path();
                        over_edge |= 1 << index;
                    }
                }
                for (index, (out, block)) in out.iter_mut().zip(&blocks[..xs.len().min(ys.len())]).enumerate() {
                    // The caller's next run most likely follows this one.
                    _mm_prefetch::<_MM_HINT_T1>(out.as_ptr().wrapping_add(2 * 8 * BATCH).cast());
                    if over_edge & 1 << index == 0 {
                        // SAFETY: the loop above wrote a block for each of these positions.
                        *out = inside(unsafe { block.assume_init_ref() });
                    } else {
                        self.clamped(&xs[index], &ys[index], out, &at_edge);
                    }
                }
            }
        });
    }

    /// Fills `block`, and says whether its windows all lie inside the plane.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn locate(&self, xs: &[f32; 8], ys: &[f32; 8], block: &mut MaybeUninit<Block>) -> bool {
        // NaN and whatever is too large become -32768, which is outside.
        let fixed = |positions: &[f32; 8]| _mm256_cvtps_epi32(_mm256_mul_ps(cast(*positions), _mm256_set1_ps(65536.0)));
        let halves = |low: i32, high: i32| _mm256_set1_epi32(low & 0xffff | high << 16);
        let (x, y, reach) = (fixed(xs), fixed(ys), N as i32);
        let pixels = _mm256_blend_epi16::<0b1010_1010>(_mm256_srli_epi32::<16>(x), y);
        let firsts = _mm256_sub_epi16(pixels, halves(reach / 2 - 1, reach / 2 - 1));
        let starts = _mm256_madd_epi16(firsts, halves(1, self.width));
        let fractions = _mm256_srli_epi16::<1>(_mm256_blend_epi16::<0b1010_1010>(x, _mm256_slli_epi32::<16>(y)));
        block.write(Block { starts: cast(starts), fractions });
        // The next output rows will most likely want the pixels below. A prefetch may name any address.
        let below = self.pixels.as_ptr().wrapping_add((N + 1) * self.width as usize);
        _mm_prefetch::<_MM_HINT_T1>(below.wrapping_add(_mm256_cvtsi256_si32(starts) as u32 as usize).cast());
        // Read as unsigned, a negative coordinate is too large as well.
        let excess = _mm256_subs_epu16(firsts, halves(self.width - reach, self.height - reach));
        _mm256_testz_si256(excess, excess) == 1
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

    /// Filters windows that reach over the edge.
    #[cold]
    #[inline(never)]
    #[target_feature(enable = "avx2")]
    fn clamped(
        &self,
        xs: &[f32; 8],
        ys: &[f32; 8],
        out: &mut [Bytes; 8],
        filter: impl Fn([[__m256i; N]; N], [__m256i; 2]) -> [Bytes; 8],
    ) {
        let split = |positions: &[f32; 8], length: i32| {
            // `max` gives its second operand for NaN.
            let raised = _mm256_max_ps(cast(*positions), _mm256_set1_ps(-MARGIN));
            let near = _mm256_min_ps(raised, _mm256_set1_ps(length as f32 + MARGIN));
            let whole = _mm256_floor_ps(near);
            // Rounded exactly as in `locate`, so that a pixel does not depend on its neighbours in the block.
            let fine = _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_sub_ps(near, whole), _mm256_set1_ps(65536.0)));
            let pixel = _mm256_add_epi32(_mm256_cvtps_epi32(whole), _mm256_srli_epi32::<16>(fine));
            let fraction =
                _mm256_srli_epi16::<1>(_mm256_blend_epi16::<0b1010_1010>(fine, _mm256_slli_epi32::<16>(fine)));
            (_mm256_sub_epi32(pixel, _mm256_set1_epi32(N as i32 / 2 - 1)), fraction)
        };
        let ((left, tx), (top, ty)) = (split(xs, self.width), split(ys, self.height));
        let inside = |first, step: usize, length: i32| {
            let position = _mm256_add_epi32(first, _mm256_set1_epi32(step as i32));
            _mm256_min_epi32(_mm256_max_epi32(position, _mm256_setzero_si256()), _mm256_set1_epi32(length - 1))
        };
        let mut taps = [[_mm256_setzero_si256(); N]; N];
        for (down, row) in taps.iter_mut().enumerate() {
            let start = _mm256_mullo_epi32(inside(top, down, self.height), _mm256_set1_epi32(self.width));
            for (across, tap) in row.iter_mut().enumerate() {
                let indices = _mm256_add_epi32(start, inside(left, across, self.width));
                // SAFETY: rows and columns were clamped to the plane, whose length fits an `i32`.
                *tap = unsafe { _mm256_i32gather_epi32::<4>(self.pixels.as_ptr().cast(), indices) };
            }
        }
        *out = filter(taps, [tx, ty]);
    }
}

/// Multipliers that pick red and blue, or green and alpha, and give them six fraction bits.
pub const EVEN: i16 = 0x0040;
pub const ODD: i16 = 0x4000;
/// Orders of bytes: one half of each lane twice, and packed even and odd channels back as pixels.
pub const LOW_HALVES: [u8; 16] = [0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13];
pub const HIGH_HALVES: [u8; 16] = [2, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15];
pub const INTERLEAVE: [u8; 16] = [0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15];

#[inline]
#[target_feature(enable = "avx2")]
fn widen(pixels: __m256i, pick: i16) -> __m256i {
    _mm256_maddubs_epi16(pixels, _mm256_set1_epi16(pick))
}

#[inline]
#[target_feature(enable = "avx2")]
fn narrow(even: __m256i, odd: __m256i) -> [Bytes; 8] {
    let levels = |channels| _mm256_mulhrs_epi16(channels, _mm256_set1_epi16(1 << 9));
    cast(_mm256_shuffle_epi8(_mm256_packus_epi16(levels(even), levels(odd)), cast([INTERLEAVE; 2])))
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
