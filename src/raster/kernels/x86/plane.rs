//! Planes of bytes, sixteen pixels at a time.
//!
//! Each half of a vector has 4×2 pixels, which mostly read a small window. Its rows are loaded whole, and shuffles pick
//! out the taps. The rows are dealt into N slots. A pixel then needs one row of each slot, and its weights are turned to
//! match. Pixels that spread further load their own taps.

use super::vector::{KEEP, Narrow, Vector};
use super::weigh::{Cubic, FRACTION_BITS, Linear, Weights};
use crate::geometry::Size;
use crate::raster::Sampler;
use crate::raster::block::{BLOCK, Lanes, ROWS};
use crate::raster::kernels::plane::Levels;
use crate::raster::simd::HasAvx2;
use bytemuck::cast;
use std::arch::x86_64::*;

/// The width of a window.
pub(super) const WINDOW: usize = 16;
/// By how many rows the pixels of a window may lie apart.
const SPREAD: usize = 2;
/// Each vector of a block has two rows of half its width. These are its first rows, in eighths of the block.
const EIGHTHS: [usize; 4] = [0, 1, 4, 5];
/// The bytes that a pixel loads from each row when it loads its own.
const OWN: usize = 4;

/// Any window lies within it, and its coordinates are signed words.
pub fn fits(size: Size) -> bool {
    [size.width, size.height].iter().all(|length| (WINDOW..i16::MAX as usize).contains(length))
}

pub fn sample<const C: usize>(
    proof: HasAvx2,
    sampler: Sampler,
    planes: Levels<u8>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [[[u8; BLOCK]; C]],
) {
    assert!(fits(planes.size) && planes.all.len() == C * planes.size.area());
    // SAFETY: the caller has shown that AVX2 is there.
    unsafe {
        match sampler {
            Sampler::Bilinear => run::<Linear<_>, 2, C>(proof, planes, xs, ys, out),
            _ => run::<Cubic<_>, 4, C>(proof, planes, xs, ys, out),
        }
    }
}

/// Of sixteen pixels, across and down.
#[derive(Clone, Copy)]
struct Places {
    /// Each one's first tap.
    firsts: [Narrow; 2],
    fractions: [Narrow; 2],
}

#[target_feature(enable = "avx2")]
fn run<W: Weights<Narrow, N>, const N: usize, const C: usize>(
    proof: HasAvx2,
    planes: Levels<u8>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [[[u8; BLOCK]; C]],
) {
    for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
        let mut sums = [[Narrow(_mm256_setzero_si256(), proof); C]; 4];
        // Neighbours spread alike, so once one has not fitted, the rest of the block do not try.
        let mut may_fit = true;
        // All are located before any is filtered, so that loads need not wait for their addresses.
        let locate = |vector: usize| places::<N>(proof, xs, ys, EIGHTHS[vector]);
        for (vector, (sums, &places)) in sums.iter_mut().zip(&[locate(0), locate(1), locate(2), locate(3)]).enumerate()
        {
            let found = if may_fit { windowed::<W, N, C>(planes, places, vector % 2) } else { None };
            may_fit = found.is_some();
            *sums = match found {
                Some(found) => found,
                None => one_by_one::<W, N, C>(planes, places),
            };
        }
        for (plane, out) in out.iter_mut().enumerate() {
            for (out, [left, right]) in out.as_chunks_mut::<32>().0.iter_mut().zip(sums.as_chunks().0) {
                let [levels, _] = W::levels([left[plane], right[plane], right[plane]]);
                *out = cast(_mm256_permutevar8x32_epi32(levels.0, cast([0, 4, 2, 6, 1, 5, 3, 7])));
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn places<const N: usize>(proof: HasAvx2, xs: &Lanes, ys: &Lanes, eighth: usize) -> Places {
    let split = |positions: &Lanes| {
        let scale = _mm256_set1_ps((1 << FRACTION_BITS) as f32);
        let fixed =
            |eighth: usize| _mm256_cvtps_epi32(_mm256_mul_ps(cast(positions.as_chunks::<8>().0[eighth]), scale));
        let (upper, lower, mask) = (fixed(eighth), fixed(eighth + 2), _mm256_set1_epi32((1 << FRACTION_BITS) - 1));
        // Packing saturates, so NaN and whatever is too large stay outside.
        let whole =
            _mm256_packs_epi32(_mm256_srai_epi32::<FRACTION_BITS>(upper), _mm256_srai_epi32::<FRACTION_BITS>(lower));
        let fractions = _mm256_packs_epi32(_mm256_and_si256(upper, mask), _mm256_and_si256(lower, mask));
        (Narrow(_mm256_subs_epi16(whole, _mm256_set1_epi16(N as i16 / 2 - 1)), proof), Narrow(fractions, proof))
    };
    let ((left, x), (top, y)) = (split(xs), split(ys));
    Places { firsts: [left, top], fractions: [x, y] }
}

/// Whether no word, read as unsigned, is above its vector's limit.
#[inline]
#[target_feature(enable = "avx2")]
fn are_within([across, down]: [Narrow; 2], limits: [usize; 2]) -> bool {
    let beyond = |words: Narrow, most: usize| _mm256_subs_epu16(words.0, words.all(most as i16).0);
    let excess = _mm256_or_si256(beyond(across, limits[0]), beyond(down, limits[1]));
    _mm256_testz_si256(excess, excess) == 1
}

/// `None` unless each half's taps lie within a window that is inside the plane. `side` is 0 or 1.
#[inline]
#[target_feature(enable = "avx2")]
fn windowed<W: Weights<Narrow, N>, const N: usize, const C: usize>(
    planes: Levels<u8>,
    Places { firsts: [left, top], fractions: [x, y] }: Places,
    side: usize,
) -> Option<[Narrow; C]> {
    let (Size { width, height }, vector) = (planes.size, |words: __m256i| Narrow(words, x.1));
    // Read as unsigned, a negative coordinate is too large for any window.
    let least = _mm256_min_epu16(_mm256_unpacklo_epi16(left.0, top.0), _mm256_unpackhi_epi16(left.0, top.0));
    let least = _mm256_min_epu16(least, _mm256_shuffle_epi32::<0x4e>(least));
    let least = _mm256_min_epu16(least, _mm256_shuffle_epi32::<0xb1>(least));
    let corner =
        vector(_mm256_min_epu16(least, _mm256_set1_epi32(((height - N - SPREAD) << 16 | (width - WINDOW)) as i32)));
    let (across, down) = (left.sub(corner.shuffle(cast([[0u8, 1]; 8]))), top.sub(corner.shuffle(cast([[2u8, 3]; 8]))));
    if !are_within([across, down], [WINDOW - N, SPREAD]) {
        return None;
    }
    let starts: [u32; 8] = cast(_mm256_madd_epi16(corner.0, _mm256_set1_epi32((width << 16 | 1) as i32)));
    let mut weights = W::at(x, y);
    for bit in 0..N.ilog2() {
        let (step, before) = (1 << bit, *weights.down());
        let is_turned = _mm256_cmpeq_epi16(down.and(x.all(step as i16)).0, x.all(step as i16).0);
        for (slot, weight) in weights.down().iter_mut().enumerate() {
            *weight = vector(_mm256_blendv_epi8(weight.0, before[(slot + N - step) % N].0, is_turned));
        }
    }
    let (columns, mut sums) = (across.mul(x.all(0x0101)), [x.all(0); C]);
    for (plane, sum) in sums.iter_mut().enumerate() {
        let at = |half: usize, row: usize| {
            planes.all.as_ptr().wrapping_add((plane * height + row) * width + starts[4 * half] as usize)
        };
        // The strip after the next will most likely want this. A prefetch may name any address.
        _mm_prefetch::<_MM_HINT_T1>(at(0, 2 * ROWS + N - 2 + side).cast());
        // SAFETY: `row` is under N + SPREAD, and each corner was held back so that its window lies in the plane.
        let load = |row: usize| unsafe { _mm256_loadu2_m128i(at(1, row).cast(), at(0, row).cast()) };
        for slot in 0..N {
            let pair = |first: usize, second: usize| {
                let order = columns.add(x.all((second << 8 | first) as i16)).0;
                let mut taps = _mm256_shuffle_epi8(load(slot), order);
                if slot < SPREAD {
                    let is_past = _mm256_cmpgt_epi16(down.0, x.all(slot as i16).0);
                    taps = _mm256_blendv_epi8(taps, _mm256_shuffle_epi8(load(N + slot), order), is_past);
                }
                vector(taps)
            };
            *sum = sum.add(weights.row(slot, W::taps(pair)));
        }
    }
    Some(sums)
}

/// For any places, with the same sums.
#[inline]
#[target_feature(enable = "avx2")]
fn one_by_one<W: Weights<Narrow, N>, const N: usize, const C: usize>(
    planes: Levels<u8>,
    places: Places,
) -> [Narrow; C] {
    let (Size { width, height }, Places { firsts: [left, top], fractions: [x, y] }) = (planes.size, places);
    if !are_within([left, top], [width - OWN, height - N]) {
        return at_edge::<W, N, C>(planes, &places);
    }
    let index = |corners| _mm256_madd_epi16(corners, _mm256_set1_epi32((width << 16 | 1) as i32));
    let starts = [index(_mm256_unpacklo_epi16(left.0, top.0)), index(_mm256_unpackhi_epi16(left.0, top.0))];
    // Read back from memory, they take no vector instructions.
    let starts: [[u32; 8]; 2] = cast(starts);
    let starts = std::hint::black_box(&starts);
    let (weights, mut sums) = (W::at(x, y), [x.all(0); C]);
    for (plane, sum) in sums.iter_mut().enumerate() {
        for row in 0..N {
            let first = planes.all.as_ptr().wrapping_add((plane * height + row) * width);
            // SAFETY: each pixel's N rows of OWN bytes were found to lie inside the plane.
            let taps = unsafe { [gathered(first, &starts[0]), gathered(first, &starts[1])] };
            *sum = sum.add(weights.row(row, W::taps(|first, second| picked(x, taps, [first, second]))));
        }
    }
    sums
}

/// Plain loads and blends beat the instruction for it.
///
/// # Safety
/// Four bytes must be readable at each of `starts`.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn gathered(first: *const u8, starts: &[u32; 8]) -> __m256i {
    let load = |lane: usize| {
        // SAFETY: the caller's promise covers these.
        let mut taps = _mm256_set1_epi32(unsafe { first.add(starts[lane] as usize).cast::<i32>().read_unaligned() });
        // SAFETY: it holds no instruction. It keeps the compiler from trading the blends for slower shuffles.
        unsafe { std::arch::asm!("/* {0} */", inout(ymm_reg) taps, options(pure, nomem, nostack, preserves_flags)) };
        taps
    };
    let two = |lane: usize| _mm256_blend_epi32::<0xaa>(load(lane), load(lane + 1));
    let four = |lane: usize| _mm256_blend_epi32::<0xcc>(two(lane), two(lane + 2));
    _mm256_blend_epi32::<0xf0>(four(0), four(4))
}

/// Two of each pixel's own taps as a word, from those of the upper row's pixels and of the lower's.
#[inline]
#[target_feature(enable = "avx2")]
fn picked(like: Narrow, [upper, lower]: [__m256i; 2], [first, second]: [usize; 2]) -> Narrow {
    let (a, b) = (first as u8, second as u8);
    let order = [a, b, a + 4, b + 4, a + 8, b + 8, a + 12, b + 12, KEEP, KEEP, KEEP, KEEP, KEEP, KEEP, KEEP, KEEP];
    let words = |taps: __m256i| Narrow(taps, like.1).shuffle(order).0;
    Narrow(_mm256_unpacklo_epi64(words(upper), words(lower)), like.1)
}

#[cold]
#[inline(never)]
#[target_feature(enable = "avx2")]
fn at_edge<W: Weights<Narrow, N>, const N: usize, const C: usize>(
    planes: Levels<u8>,
    &Places { firsts: [left, top], fractions: [x, y] }: &Places,
) -> [Narrow; C] {
    let Size { width, height } = planes.size;
    let held = |places: Narrow, most: usize| {
        Narrow(_mm256_min_epi16(_mm256_max_epi16(places.0, x.all(0).0), x.all(most as i16).0), x.1)
    };
    // Each loads the nearest bytes that are inside, and picks from them the nearest to its taps.
    let (inside, weights, mut sums) = (held(left, width - OWN), W::at(x, y), [x.all(0); C]);
    let byte = |tap: usize| held(left.add_saturating(x.all(tap as i16)), width - 1).sub(inside);
    let pair = |taps: [__m256i; 2], first: usize, second: usize| {
        let order = byte(first).pair(byte(second)).add(Narrow(cast([[0u8, 0, 4, 4, 8, 8, 12, 12]; 4]), x.1)).0;
        Narrow(
            _mm256_blend_epi32::<0xcc>(_mm256_shuffle_epi8(taps[0], order), _mm256_shuffle_epi8(taps[1], order)),
            x.1,
        )
    };
    for row in 0..N {
        let down = held(top.add_saturating(x.all(row as i16)), height - 1);
        let index =
            |corners| -> [u32; 8] { cast(_mm256_madd_epi16(corners, _mm256_set1_epi32((width << 16 | 1) as i32))) };
        let starts = [index(_mm256_unpacklo_epi16(inside.0, down.0)), index(_mm256_unpackhi_epi16(inside.0, down.0))];
        for (plane, sum) in sums.iter_mut().enumerate() {
            let first = planes.all[plane * planes.size.area()..].as_ptr();
            // SAFETY: each start was held to a row of the plane, and to OWN bytes before its end.
            let taps = unsafe { [gathered(first, &starts[0]), gathered(first, &starts[1])] };
            *sum = sum.add(weights.row(row, W::taps(|first, second| pair(taps, first, second))));
        }
    }
    sums
}
