//! Planes of bytes, thirty-two pixels at a time.
//!
//! Half a block, 8×4 pixels, mostly reads one small window. Its rows are loaded whole, and one permutation picks two taps
//! of each pixel out of eight of them. Blocks that spread further are left to `Scattered`, which gives the same bytes.

use super::vector::{Wide, with_avx2};
use crate::geometry::Size;
use crate::raster::Sampler;
use crate::raster::block::{BLOCK, Lanes, ROWS};
use crate::raster::kernels::plane::Levels;
use crate::raster::kernels::words::scattered::Scattered;
use crate::raster::kernels::words::vector::Vector;
use crate::raster::kernels::words::weigh::{Cubic, FRACTION_BITS, Linear, Weights};
use crate::raster::kernels::words::window::{WINDOW, fits};
use crate::raster::simd::HasAvx512;
use bytemuck::cast;
use std::arch::x86_64::*;

/// By how many rows the pixels of a window may lie apart.
const SPREAD: usize = 7;

/// For each four levels of a block, where they lie once its halves are narrowed together.
const BLOCK_ORDER: [u32; 16] = [0, 4, 2, 6, 1, 5, 3, 7, 8, 12, 10, 14, 9, 13, 11, 15];

pub fn sample<const C: usize>(
    proof: HasAvx512,
    sampler: Sampler,
    planes: Levels<u8>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [[[u8; BLOCK]; C]],
) {
    assert!(fits(planes.size) && planes.all.len() == C * planes.size.area());
    // SAFETY: the caller has shown that AVX-512 is there.
    unsafe {
        match sampler {
            Sampler::Bilinear => run::<Linear<_>, 2, C>(proof, sampler, planes, xs, ys, out),
            _ => run::<Cubic<_>, 4, C>(proof, sampler, planes, xs, ys, out),
        }
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn run<W: Weights<Wide, N>, const N: usize, const C: usize>(
    proof: HasAvx512,
    sampler: Sampler,
    planes: Levels<u8>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [[[u8; BLOCK]; C]],
) {
    let mut done = 0;
    for block in 0..out.len() {
        let ([lefts, across], [tops, down]) = (halves::<N>(proof, &xs[block]), halves::<N>(proof, &ys[block]));
        let half = |side: usize| weighed::<W, N, C>(planes, [lefts[side], tops[side]], [across[side], down[side]]);
        let (Some(left), Some(right)) = (half(0), half(1)) else { continue };
        for (out, (left, right)) in out[block].iter_mut().zip(left.into_iter().zip(right)) {
            let [levels, _] = W::levels([left, right, right]);
            *out = cast(_mm512_permutexvar_epi32(cast(BLOCK_ORDER), levels.0));
        }
        if done < block {
            with_avx2(
                proof.avx2(),
                Scattered { sampler, planes, xs: &xs[done..], ys: &ys[done..], out: &mut out[done..block] },
            );
        }
        done = block + 1;
    }
    if done < out.len() {
        with_avx2(proof.avx2(), Scattered { sampler, planes, xs: &xs[done..], ys: &ys[done..], out: &mut out[done..] });
    }
}

/// Along one axis: the first taps of a block's left half and of its right, and then their fractions.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn halves<const N: usize>(proof: HasAvx512, positions: &Lanes) -> [[Wide; 2]; 2] {
    let (rows, scale) = (cast::<_, [__m512; ROWS]>(*positions), _mm512_set1_ps((1 << FRACTION_BITS) as f32));
    let fixed = |row: usize| _mm512_cvtps_epi32(_mm512_mul_ps(rows[row], scale));
    let (a, b, c, d) = (fixed(0), fixed(1), fixed(2), fixed(3));
    let sides = |upper, lower| {
        [
            Wide(_mm512_shuffle_i64x2::<0x44>(upper, lower), proof),
            Wide(_mm512_shuffle_i64x2::<0xee>(upper, lower), proof),
        ]
    };
    // Packing saturates, so NaN and whatever is too large stay outside.
    let firsts = |upper, lower| {
        let whole = |row| _mm512_srai_epi32::<{ FRACTION_BITS as u32 }>(row);
        _mm512_subs_epi16(_mm512_packs_epi32(whole(upper), whole(lower)), _mm512_set1_epi16(N as i16 / 2 - 1))
    };
    let fractions = |upper, lower| {
        let mask = _mm512_set1_epi32((1 << FRACTION_BITS) - 1);
        _mm512_packs_epi32(_mm512_and_si512(upper, mask), _mm512_and_si512(lower, mask))
    };
    [sides(firsts(a, b), firsts(c, d)), sides(fractions(a, b), fractions(c, d))]
}

/// `None` unless all taps lie within a window that is inside the plane.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn weighed<W: Weights<Wide, N>, const N: usize, const C: usize>(
    planes: Levels<u8>,
    [left, top]: [Wide; 2],
    [x, y]: [Wide; 2],
) -> Option<[Wide; C]> {
    let (Size { width, height }, vector) = (planes.size, |words: __m512i| Wide(words, x.1));
    // Read as unsigned, a negative coordinate is too large for any window.
    let least = _mm512_min_epu16(_mm512_unpacklo_epi16(left.0, top.0), _mm512_unpackhi_epi16(left.0, top.0));
    let least = _mm512_min_epu16(least, _mm512_shuffle_epi32::<0x4e>(least));
    let least = _mm512_min_epu16(least, _mm512_shuffle_epi32::<0xb1>(least));
    let least = _mm512_min_epu16(least, _mm512_shuffle_i64x2::<0x4e>(least, least));
    let least = _mm512_min_epu16(least, _mm512_shuffle_i64x2::<0xb1>(least, least));
    let last = _mm512_set1_epi32(((height - N - SPREAD) << 16 | (width - WINDOW)) as i32);
    let corner = vector(_mm512_min_epu16(least, last));
    let (across, down) = (left.sub(corner.shuffle(cast([[0u8, 1]; 8]))), top.sub(corner.shuffle(cast([[2u8, 3]; 8]))));
    let beyond = |offsets: Wide, most: usize| _mm512_cmpgt_epu16_mask(offsets.0, x.all(most as i16).0);
    if beyond(across, WINDOW - N) | beyond(down, SPREAD) != 0 {
        return None;
    }
    let corner = _mm512_cvtsi512_si32(corner.0) as usize;
    let from_row = |row: usize, rows, next| match row {
        0 => rows,
        1 => _mm512_alignr_epi64::<2>(next, rows),
        2 => _mm512_alignr_epi64::<4>(next, rows),
        _ => _mm512_alignr_epi64::<6>(next, rows),
    };
    let (weights, mut sums) = (W::at(x, y), [x.all(0); C]);
    let firsts = across.add(down.mul(x.all(WINDOW as i16))).mul(x.all(0x0101));
    for (index, sum) in sums.iter_mut().enumerate() {
        let start = planes.all.as_ptr().wrapping_add((index * height + (corner >> 16)) * width + (corner & 0xffff));
        for row in N + SPREAD..N + SPREAD + ROWS / 2 {
            // The strips below will most likely want these, so neighbours take turns. A prefetch may name any address.
            _mm_prefetch::<_MM_HINT_T1>(start.wrapping_add((row + (corner >> 2 & 2)) * width).cast());
        }
        let four_rows = |first: usize| {
            // SAFETY: the row is under N + SPREAD, and the corner was held back so that its window lies in the plane.
            let load =
                |row: usize| unsafe { _mm_loadu_si128(start.add((first + row).min(N + SPREAD - 1) * width).cast()) };
            let and = |rows, row: usize| _mm512_mask_broadcast_i32x4(rows, 0xf << (4 * row), load(row));
            and(and(and(_mm512_broadcast_i32x4(load(0)), 1), 2), 3)
        };
        let (upper, middle, lower) = (four_rows(0), four_rows(4), four_rows(8));
        for row in 0..N {
            let tables = [from_row(row, upper, middle), from_row(row, middle, lower)];
            let pair = |first: usize, second: usize| {
                let order = firsts.add(x.all((second << 8 | first) as i16)).0;
                vector(_mm512_permutex2var_epi8(tables[0], order, tables[1]))
            };
            *sum = sum.add(weights.row(row, W::taps(pair)));
        }
    }
    Some(sums)
}
