//! The bicubic kernel of `avx2`, with the same results, sixteen pixels at a time. A bilinear one in this style is no
//! faster than that of `avx2`.
//!
//! Neighbouring output pixels mostly read a strip of the source that is a few rows high. Those rows are loaded whole,
//! and each tap is picked out by a permutation. Whatever is steeper, wider or over the edge is left to `avx2`.
#![allow(unsafe_code)]

use super::avx2::{self, EVEN, HIGH_HALVES, INTERLEAVE, LOW_HALVES, ODD};
use crate::geometry::Size;
use crate::raster::simd::HasAvx512;
use crate::raster::{Bytes, Plane};
use bytemuck::cast;
use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::MaybeUninit;

/// Taps along each side of a window.
const N: usize = 4;
/// Pixels across a strip: two vectors.
const STRIP: usize = 32;
/// Rows that a block may climb. Beyond this the passes cost more than fetching each pixel's taps.
const STEEPEST: usize = 4;
/// Blocks that are located together.
const BATCH: usize = 16;

pub fn bicubic(proof: HasAvx512, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    // SAFETY: the caller has shown that AVX-512 is there.
    unsafe { run(proof, plane, xs, ys, out) }
}

#[target_feature(enable = "avx512f,avx512bw")]
fn run(proof: HasAvx512, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    // `locate` packs coordinates into signed 16-bit numbers.
    let fits = [plane.size().width, plane.size().height].iter().all(|length| *length <= i16::MAX as usize);
    let (batches, mut done) = (out.len().div_ceil(16 * BATCH), 0);
    for start in (0..if fits { batches } else { 0 }).map(|batch| batch * 16 * BATCH) {
        let end = out.len().min(start + 16 * BATCH);
        let mut drawn = batch(plane, &xs[start..end], &ys[start..end], &mut out[start..end]);
        while drawn != 0 {
            let (skipped, length) = (drawn.trailing_zeros(), (drawn >> drawn.trailing_zeros()).trailing_ones());
            let first = start + 16 * skipped as usize;
            if done < first {
                avx2::bicubic(proof.avx2(), plane, &xs[done..], &ys[done..], &mut out[done..first]);
            }
            (done, drawn) = (first + 16 * length as usize, drawn & u32::MAX << (skipped + length));
        }
    }
    if done < out.len() {
        avx2::bicubic(proof.avx2(), plane, &xs[done..], &ys[done..], &mut out[done..]);
    }
}

/// Sixteen windows. Each pair of 16-bit numbers is an x and a y.
#[derive(Clone, Copy)]
struct Block {
    /// From the strip's first pixel to each window's.
    offsets: __m512i,
    fractions: __m512i,
    origin: [u16; 2],
    /// From the origin to the further end of the block.
    span: [u16; 2],
}

/// Draws the blocks that it can, and returns a bit for each of them. All are located before any is filtered, so that
/// loads need not wait for their addresses.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn batch(plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) -> u32 {
    let (Size { width, height }, mut blocks) = (plane.size(), [MaybeUninit::<Block>::uninit(); BATCH]);
    let (mut regular, mut drawn) = (0u32, 0);
    for (index, ((xs, ys), block)) in
        xs.as_chunks::<16>().0.iter().zip(ys.as_chunks::<16>().0).zip(&mut blocks).enumerate()
    {
        if (ys[0] - ys[15]).abs() < STEEPEST as f32 {
            regular |= u32::from(locate(cast(*xs), cast(*ys), block)) << index;
        }
    }
    for (index, (out, block)) in out.as_chunks_mut::<16>().0.iter_mut().zip(&blocks).enumerate() {
        if regular & 1 << index == 0 {
            continue;
        }
        // SAFETY: a block's bit is set only after it was written.
        let block = unsafe { block.assume_init_ref() };
        let [[left, top], [length, climb]] = [block.origin, block.span].map(|pair| pair.map(usize::from));
        // A strip may run on into the next row, as long as no window does.
        if length + N <= STRIP
            && left + length + N <= width
            && (top + climb + N - 1) * width + left + STRIP <= width * height
        {
            // The caller's next run most likely follows this one. A prefetch may name any address.
            _mm_prefetch::<_MM_HINT_T1>(out.as_ptr().wrapping_add(32 * BATCH).cast());
            // SAFETY: the strip's `climb + N` rows have just been found to lie inside the plane.
            *out = cast(filter(
                unsafe { pick(plane.pixels().as_ptr().add(top * width + left), width, block) },
                block.fractions,
            ));
            drawn |= 1 << index;
        }
    }
    drawn
}

/// Fills `block`, and says whether all its windows lie between its first and its last.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn locate(xs: __m512, ys: __m512, block: &mut MaybeUninit<Block>) -> bool {
    const YS: u32 = 0xaaaa_aaaa;
    // NaN and whatever is too large become -32768. Read as unsigned, that is outside, like any negative number.
    let [x, y] = [xs, ys].map(|positions| _mm512_cvtps_epi32(_mm512_mul_ps(positions, _mm512_set1_ps(65536.0))));
    let pixels = _mm512_mask_blend_epi16(YS, _mm512_srli_epi32::<16>(x), y);
    let firsts = _mm512_sub_epi16(pixels, _mm512_set1_epi16(1));
    let [first, last] = [0, 15].map(|lane| _mm512_permutexvar_epi32(_mm512_set1_epi32(lane), firsts));
    let origin = _mm512_min_epu16(first, last);
    let (offsets, span) = (_mm512_sub_epi16(firsts, origin), _mm512_sub_epi16(_mm512_max_epu16(first, last), origin));
    let fractions = _mm512_srli_epi16::<1>(_mm512_mask_blend_epi16(YS, x, _mm512_slli_epi32::<16>(y)));
    let pair = |pairs| cast(_mm512_cvtsi512_si32(pairs));
    block.write(Block { offsets, fractions, origin: pair(origin), span: pair(span) });
    _mm512_cmpgt_epu16_mask(offsets, span) == 0
}

/// The taps of a block's windows, by row and column.
///
/// # Safety
/// `STRIP` pixels must follow `first`, and the same place in each of the next `span[1] + N - 1` rows.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
unsafe fn pick(first: *const Bytes, width: usize, block: &Block) -> [[__m512i; N]; N] {
    // SAFETY: it is called only for the rows of the caller's promise.
    let load = |row: usize| unsafe { first.add(row * width).cast::<[__m512i; 2]>().read_unaligned() };
    let (climb, one_row) = (usize::from(block.span[1]), _mm512_set1_epi32(1 << 16));
    // The next output rows will most likely want the pixels below.
    _mm_prefetch::<_MM_HINT_T1>(first.wrapping_add((climb + N + 1) * width).cast());
    // A permutation reads only an index's low bits. Each lane holds its tap's column until its row's pass fills it.
    let mut taps = [from_fn::<_, N, _>(|across| _mm512_add_epi32(block.offsets, _mm512_set1_epi32(across as i32))); N];
    let (mut rows, mut offsets): ([_; N], _) = (from_fn(|down| load(down.saturating_sub(1))), block.offsets);
    for last in N - 1..climb + N {
        rows = from_fn(|down| if down + 1 < N { rows[down + 1] } else { load(last) });
        let lanes = _mm512_cmplt_epu32_mask(offsets, one_row);
        offsets = _mm512_sub_epi32(offsets, one_row);
        for (taps, [near, far]) in taps.iter_mut().zip(rows) {
            taps.iter_mut().for_each(|tap| *tap = _mm512_mask2_permutex2var_epi32(near, *tap, lanes, far));
        }
    }
    taps
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn filter(taps: [[__m512i; N]; N], fractions: __m512i) -> __m512i {
    let [tx, ty] = [LOW_HALVES, HIGH_HALVES].map(|order| _mm512_shuffle_epi8(fractions, cast([order; 4])));
    let levels = |pick: i16| {
        let mut rows = [tx; N];
        for (row, mut taps) in rows.iter_mut().zip(taps) {
            taps.iter_mut().for_each(|tap| *tap = _mm512_maddubs_epi16(*tap, _mm512_set1_epi16(pick)));
            *row = interpolate(&taps, tx);
        }
        _mm512_mulhrs_epi16(interpolate(&rows, ty), _mm512_set1_epi16(1 << 9))
    };
    _mm512_shuffle_epi8(_mm512_packus_epi16(levels(EVEN), levels(ODD)), cast([INTERLEAVE; 4]))
}

/// Catmull-Rom.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn interpolate(taps: &[__m512i; N], t: __m512i) -> __m512i {
    let a = taps[1];
    let term = |tap: usize, weight| _mm512_mulhrs_epi16(_mm512_sub_epi16(taps[tap], a), weight);

    let square = _mm512_sub_epi16(_mm512_mulhrs_epi16(t, t), t);
    let cube = _mm512_mulhrs_epi16(square, t);
    let first = _mm512_srai_epi16::<1>(_mm512_sub_epi16(square, cube));
    let (next, last) = (_mm512_adds_epi16(t, _mm512_sub_epi16(first, cube)), _mm512_srai_epi16::<1>(cube));
    _mm512_add_epi16(_mm512_add_epi16(a, term(0, first)), _mm512_add_epi16(term(2, next), term(3, last)))
}
