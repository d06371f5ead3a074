//! Sixteen pixels at a time, at any positions.
//!
//! Neighbouring taps are fetched with one load for each pixel and then transposed, which beats gathers. The words of a
//! vector are those of pixels 0 to 3, 8 to 11, 4 to 7 and 12 to 15, as packing leaves them.

use super::vector::Narrow;
use crate::raster::kernels::words::vector::{KEEP, Vector};
use crate::raster::kernels::words::weigh::{Cubic, FRACTION_BITS, Lanczos, Linear, Weights};
use crate::raster::kernels::{Separable, in_blocks};
use crate::raster::simd::HasAvx2;
use crate::raster::{Bytes, Plane};
use bytemuck::cast;
use std::arch::asm;
use std::arch::x86_64::*;
use std::mem::MaybeUninit;

pub fn sample(proof: HasAvx2, kind: Separable, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    // SAFETY: the caller has shown that AVX2 is there.
    in_blocks(xs, ys, out, |xs, ys, out| unsafe {
        match kind {
            Separable::Linear => run::<Linear<_>, 2>(proof, plane, xs, ys, out),
            Separable::Cubic => run::<Cubic<_>, 4>(proof, plane, xs, ys, out),
            Separable::Lanczos => run::<Lanczos<_>, 6>(proof, plane, xs, ys, out),
        }
    });
}

const LANES: usize = 16;
/// Vectors that are located before any is filtered, so that loads need not wait for their addresses.
const BATCH: usize = 16;

/// Sixteen windows of taps.
#[derive(Clone, Copy)]
struct Windows<W> {
    /// The index of each one's first pixel.
    starts: [u32; LANES],
    weights: W,
}

#[target_feature(enable = "avx2")]
fn run<W: Weights<Narrow, N>, const N: usize>(
    proof: HasAvx2,
    plane: &Plane<Bytes>,
    xs: &[[f32; LANES]],
    ys: &[[f32; LANES]],
    out: &mut [[Bytes; LANES]],
) {
    let (pixels, width, height) = (plane.pixels().as_ptr(), plane.size().width, plane.size().height);
    // `locate` packs coordinates and the width into signed 16-bit numbers.
    let fits = [width, height].iter().all(|length| (N..i16::MAX as usize).contains(length));
    for ((xs, ys), out) in xs.chunks(BATCH).zip(ys.chunks(BATCH)).zip(out.chunks_mut(BATCH)) {
        let mut batch = [MaybeUninit::<Windows<W>>::uninit(); BATCH];
        let mut over_edge = if fits { 0 } else { u32::MAX };
        for (index, ((xs, ys), windows)) in xs.iter().zip(ys).zip(&mut batch).enumerate() {
            if !locate(proof, [width as i32, height as i32], [cast(*xs), cast(*ys)], windows) {
                std::hint::cold_path();
                over_edge |= 1 << index;
            }
        }
        for (index, (out, windows)) in out.iter_mut().zip(&batch[..xs.len().min(ys.len())]).enumerate() {
            if over_edge & 1 << index != 0 {
                *out = at_edge::<W, N>(proof, plane, &xs[index], &ys[index]);
                continue;
            }
            // SAFETY: the loop above wrote the windows of each of these positions.
            let Windows { starts, weights } = unsafe { windows.assume_init_ref() };
            // The strips below and the blocks to the right will most likely want these. A prefetch may name any address.
            let ahead = |x: usize, y: usize| pixels.wrapping_add(starts[0] as usize + y * width + x).cast();
            _mm_prefetch::<_MM_HINT_T1>(ahead(0, N + 12));
            _mm_prefetch::<_MM_HINT_T0>(ahead(3 * LANES, N - 1));
            // SAFETY: `locate` found every window to lie inside the plane.
            *out = unsafe { filter(proof, weights, pixels, starts, width) };
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn fixed(positions: __m256) -> __m256i {
    _mm256_cvtps_epi32(_mm256_mul_ps(positions, _mm256_set1_ps((1 << FRACTION_BITS) as f32)))
}

/// Fills `windows`, and says whether they all lie inside a plane of this size.
#[inline]
#[target_feature(enable = "avx2")]
fn locate<W: Weights<Narrow, N>, const N: usize>(
    proof: HasAvx2,
    [width, height]: [i32; 2],
    positions: [[__m256; 2]; 2],
    windows: &mut MaybeUninit<Windows<W>>,
) -> bool {
    let reach = N as i32;
    let split = |[low, high]: [__m256; 2], length: i32| {
        let (low, high, mask) = (fixed(low), fixed(high), _mm256_set1_epi32((1 << FRACTION_BITS) - 1));
        // Packing saturates, so NaN and whatever is too large stay outside.
        let whole =
            _mm256_packs_epi32(_mm256_srai_epi32::<FRACTION_BITS>(low), _mm256_srai_epi32::<FRACTION_BITS>(high));
        let firsts = _mm256_sub_epi16(whole, _mm256_set1_epi16(N as i16 / 2 - 1));
        let fractions = _mm256_packs_epi32(_mm256_and_si256(low, mask), _mm256_and_si256(high, mask));
        // Read as unsigned, a negative coordinate is too large as well.
        (firsts, Narrow(fractions, proof), _mm256_subs_epu16(firsts, _mm256_set1_epi16((length - reach) as i16)))
    };
    let ((left, x, too_wide), (top, y, too_low)) = (split(positions[0], width), split(positions[1], height));
    let index = |corners| _mm256_madd_epi16(corners, _mm256_set1_epi32(width << 16 | 1));
    let starts = cast([index(_mm256_unpacklo_epi16(left, top)), index(_mm256_unpackhi_epi16(left, top))]);
    windows.write(Windows { starts, weights: W::at(x, y) });
    let excess = _mm256_or_si256(too_wide, too_low);
    _mm256_testz_si256(excess, excess) == 1
}

/// # Safety
/// N pixels must follow each of `starts`, and the same place in each of the next N − 1 rows.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn filter<W: Weights<Narrow, N>, const N: usize>(
    proof: HasAvx2,
    weights: &W,
    pixels: *const Bytes,
    starts: &[u32; LANES],
    stride: usize,
) -> [Bytes; LANES] {
    let mut sums = [Narrow(_mm256_setzero_si256(), proof); 3];
    for row in 0..N {
        let at = |lane: usize| pixels.wrapping_add(row * stride).wrapping_add(starts[lane] as usize);
        // SAFETY: the caller's promise covers these.
        let [inner, outer] = unsafe { if N == 2 { [pairs(proof, at); 2] } else { quads(proof, at) } };
        // SAFETY: and these, where there are six taps.
        let last = if N == 6 { unsafe { pairs(proof, |lane| at(lane).wrapping_add(4)) } } else { outer };
        for (channel, sum) in sums.iter_mut().enumerate() {
            let taps = W::taps(|left, _| Narrow([outer, inner, last][left.min(2)][channel], proof));
            *sum = sum.add(weights.row(row, taps));
        }
    }
    let [red_green, blue_alpha] = W::levels(sums);
    let (red_blue, green_alpha) =
        (_mm256_unpacklo_epi8(red_green.0, blue_alpha.0), _mm256_unpackhi_epi8(red_green.0, blue_alpha.0));
    cast([_mm256_unpacklo_epi8(red_blue, green_alpha), _mm256_unpackhi_epi8(red_blue, green_alpha)])
}

/// From four vectors that each hold two pixels' words for three channels, to one vector for each channel.
#[inline]
#[target_feature(enable = "avx2")]
fn by_channel([a, b, c, d]: [__m256i; 4]) -> [__m256i; 3] {
    let (first, second) = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
    let blue = _mm256_unpacklo_epi64(_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
    [_mm256_unpacklo_epi64(first, second), _mm256_unpackhi_epi64(first, second), blue]
}

/// Each channel of two neighbouring taps.
///
/// # Safety
/// `at` must give each lane an address from which two pixels can be read.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn pairs(proof: HasAvx2, at: impl Fn(usize) -> *const Bytes) -> [__m256i; 3] {
    let load = |lane: usize| {
        // SAFETY: the caller's promise covers these eight bytes.
        let mut taps = _mm256_set1_epi64x(unsafe { at(lane).cast::<i64>().read_unaligned() });
        // SAFETY: it holds no instruction. It keeps the compiler from trading the blends for slower shuffles.
        unsafe { asm!("/* {0} */", inout(ymm_reg) taps, options(pure, nomem, nostack, preserves_flags)) };
        taps
    };
    let two = |lane: usize| {
        let pair = |lane: usize| _mm256_blend_epi32::<0xcc>(load(lane), load(lane + 1));
        let taps = Narrow(_mm256_blend_epi32::<0xf0>(pair(lane), pair(lane + 4)), proof);
        taps.shuffle([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, KEEP, KEEP, KEEP, KEEP]).0
    };
    by_channel([two(0), two(2), two(8), two(10)])
}

/// Each channel of the inner two of four neighbouring taps, and of the outer two.
///
/// # Safety
/// `at` must give each lane an address from which four pixels can be read.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn quads(proof: HasAvx2, at: impl Fn(usize) -> *const Bytes) -> [[__m256i; 3]; 2] {
    let load = |lane: usize| {
        // SAFETY: the caller's promise covers these two runs of sixteen bytes.
        let taps = Narrow(unsafe { _mm256_loadu2_m128i(at(lane + 4).cast(), at(lane).cast()) }, proof);
        taps.shuffle([4, 8, 5, 9, 6, 10, 0, 12, 1, 13, 2, 14, KEEP, KEEP, KEEP, KEEP]).0
    };
    let four = |lane: usize| {
        let (a, b, c, d) = (load(lane), load(lane + 1), load(lane + 2), load(lane + 3));
        let (first, second) = (_mm256_unpacklo_epi16(a, b), _mm256_unpacklo_epi16(c, d));
        let last = _mm256_unpacklo_epi32(_mm256_unpackhi_epi16(a, b), _mm256_unpackhi_epi16(c, d));
        [_mm256_unpacklo_epi32(first, second), _mm256_unpackhi_epi32(first, second), last]
    };
    let (low, high) = (four(0), four(8));
    let [[red, green], [blue, outer_red], [outer_green, outer_blue]] = [0, 1, 2]
        .map(|part| [_mm256_unpacklo_epi64(low[part], high[part]), _mm256_unpackhi_epi64(low[part], high[part])]);
    [[red, green, blue], [outer_red, outer_green, outer_blue]]
}

/// Filters windows that reach over the edge, from a copy in which the edge is repeated.
#[cold]
#[inline(never)]
#[target_feature(enable = "avx2")]
fn at_edge<W: Weights<Narrow, N>, const N: usize>(
    proof: HasAvx2,
    plane: &Plane<Bytes>,
    xs: &[f32; LANES],
    ys: &[f32; LANES],
) -> [Bytes; LANES] {
    // Beyond any window of `avx512`, since a fraction sways the rounding even where the taps are alike.
    const FAR: f32 = 2e6;
    let split = |positions: &[f32; LANES]| {
        let [low, high] = cast::<_, [__m256; 2]>(*positions).map(|positions| {
            // `max` gives its second operand for NaN.
            let raised = _mm256_max_ps(positions, _mm256_set1_ps(-FAR));
            let near = _mm256_min_ps(raised, _mm256_set1_ps(FAR));
            // Rounded exactly as in `locate`, so that a pixel does not depend on its neighbours.
            let whole = _mm256_cvttps_epi32(near);
            let fine = fixed(_mm256_sub_ps(near, _mm256_cvtepi32_ps(whole)));
            (_mm256_add_epi32(whole, _mm256_srai_epi32::<FRACTION_BITS>(fine)), fine)
        });
        (cast::<_, [i32; LANES]>([low.0, high.0]), Narrow(_mm256_packs_epi32(low.1, high.1), proof))
    };
    let ((columns, x), (rows, y)) = (split(xs), split(ys));
    let (mut copy, before) = ([[[[0; 4]; N]; LANES]; N], N as i32 / 2 - 1);
    for (lane, (column, row)) in columns.into_iter().zip(rows).enumerate() {
        for (y, copy) in (row - before..).zip(&mut copy) {
            (column - before..).zip(&mut copy[lane]).for_each(|(x, tap)| *tap = plane.clamped(x, y));
        }
    }
    let starts = std::array::from_fn(|lane| (lane * N) as u32);
    // SAFETY: the copy has N rows, with N pixels for each lane.
    unsafe { filter(proof, &W::at(x, y), copy.as_ptr().cast(), &starts, LANES * N) }
}
