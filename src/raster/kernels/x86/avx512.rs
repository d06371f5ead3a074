//! Thirty-two pixels at a time, for positions that come in blocks.
//!
//! Half a block, 8×4 pixels, mostly reads a small window of the source. The window's rows are loaded whole, and the taps
//! are picked out by permutations. One of those reaches 64 bytes, so each channel's rows are dealt into as many tables
//! as a pixel has rows of taps. A pixel then needs one row of every table, and its weights are turned to match.
//! Blocks that spread further are left to `avx2`.

use super::avx2;
use super::vector::Wide;
use crate::raster::block::BLOCK;
use crate::raster::kernels::Separable;
use crate::raster::kernels::words::vector::{KEEP, Vector, every_four};
use crate::raster::kernels::words::weigh::{Cubic, FRACTION_BITS, Lanczos, Linear, Weights};
use crate::raster::simd::HasAvx512;
use crate::raster::{Bytes, Plane};
use bytemuck::cast;
use std::arch::x86_64::*;
use std::mem::MaybeUninit;

pub fn sample(proof: HasAvx512, kind: Separable, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    // SAFETY: the caller has shown that AVX-512 is there.
    unsafe {
        match kind {
            Separable::Linear => run::<Linear<_>, 2>(proof, kind, plane, xs, ys, out),
            Separable::Cubic => run::<Cubic<_>, 4>(proof, kind, plane, xs, ys, out),
            Separable::Lanczos => run::<Lanczos<_>, 6>(proof, kind, plane, xs, ys, out),
        }
    }
}

/// The side of the largest window.
const WINDOW: usize = 16;

/// The height that serves most windows of N×N taps, at less cost.
const fn short_window<const N: usize>() -> usize {
    if N == 2 { 8 } else { 12 }
}

/// Blocks that are located before any is filtered, so that loads need not wait for their addresses.
const BATCH: usize = 16;
/// Sums with this leave a position within a window in their low word.
const PACKER: f32 = (1 << (23 - FRACTION_BITS)) as f32;

/// The left and right halves of a block.
#[derive(Clone, Copy)]
struct Halves {
    /// x and y within the window. A vector has rows 0 and 1 of each column in turn, and then rows 2 and 3.
    positions: [[Wide; 2]; 2],
    /// Each window starts with the x and y of its first pixel.
    corners: [[i32; 8]; 2],
    window: Window,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Window {
    Short,
    Tall,
    /// Tall, and it may reach outside the plane.
    AtEdge,
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn run<W: Weights<Wide, N>, const N: usize>(
    proof: HasAvx512,
    kind: Separable,
    plane: &Plane<Bytes>,
    xs: &[f32],
    ys: &[f32],
    out: &mut [Bytes],
) {
    let (count, mut done) = (if plane.size().width >= WINDOW { out.len() / BLOCK } else { 0 }, 0);
    let (x_blocks, y_blocks) = (&xs.as_chunks::<BLOCK>().0[..count], &ys.as_chunks::<BLOCK>().0[..count]);
    for first in (0..count).step_by(BATCH) {
        let (mut batch, mut fitting) = ([MaybeUninit::<Halves>::uninit(); BATCH], 0u32);
        let blocks = x_blocks[first..].iter().zip(&y_blocks[first..]);
        for (index, (halves, (xs, ys))) in batch.iter_mut().zip(blocks).enumerate() {
            fitting |= u32::from(locate::<N>(proof, plane, cast(*xs), cast(*ys), halves)) << index;
        }
        while fitting != 0 {
            let index = fitting.trailing_zeros() as usize;
            let start = (first + index) * BLOCK;
            if done < start {
                avx2::sample(proof.avx2(), kind, plane, &xs[done..], &ys[done..], &mut out[done..start]);
            }
            // SAFETY: a block's bit is set only after it was written.
            let halves = unsafe { batch[index].assume_init_ref() };
            let block = out[start..].first_chunk_mut().expect("only whole blocks were counted");
            match halves.window {
                Window::Short => filter::<W, N, false, true>(plane, halves, block),
                Window::Tall => filter_tall::<W, N, true>(plane, halves, block),
                Window::AtEdge => filter_tall::<W, N, false>(plane, halves, block),
            }
            (done, fitting) = (start + BLOCK, fitting & (fitting - 1));
        }
    }
    if done < out.len() {
        avx2::sample(proof.avx2(), kind, plane, &xs[done..], &ys[done..], &mut out[done..]);
    }
}

/// Fills `halves` and returns true, if the taps of each lie within a window.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn locate<const N: usize>(
    proof: HasAvx512,
    plane: &Plane<Bytes>,
    xs: [__m512; 4],
    ys: [__m512; 4],
    halves: &mut MaybeUninit<Halves>,
) -> bool {
    let least = |[a, b, c, d]: [__m512; 4]| _mm512_min_ps(_mm512_min_ps(a, b), _mm512_min_ps(c, d));
    let (x, y) = (least(xs), least(ys));
    let corners = _mm512_min_ps(_mm512_unpacklo_ps(x, y), _mm512_unpackhi_ps(x, y));
    let corners = _mm512_min_ps(corners, _mm512_permute_ps::<0b01_00_11_10>(corners));
    let corners = _mm512_min_ps(corners, _mm512_shuffle_f32x4::<0b10_11_00_01>(corners, corners));
    let corners = _mm512_cvt_roundps_epi32::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(corners);
    // Further out the sums would not be exact. A window that is held back fits nothing but what is as far out.
    let corners = _mm512_min_epi32(corners, _mm512_set1_epi32(1 << 20));
    let is_far = _mm512_cmplt_epi32_mask(corners, _mm512_set1_epi32(-1 << 20));
    let shifts = _mm512_sub_ps(_mm512_set1_ps(PACKER), _mm512_cvtepi32_ps(corners));

    let within = |[a, b, c, d]: [__m512; 4], shift| {
        let row = |positions| _mm512_castps_si512(_mm512_add_ps(positions, shift));
        let [a, b, c, d] = [row(a), row(b), row(c), row(d)];
        // Read as unsigned numbers, the bits of NaNs and negatives are too large.
        let most = _mm512_max_epu32(_mm512_max_epu32(a, b), _mm512_max_epu32(c, d));
        let two = |a, b| Wide(a, proof).merge(Wide(b, proof), const { every_four([KEEP, KEEP, 0, 1], 4) }).0;
        let (upper, lower) = (two(a, b), two(c, d));
        let halves = [_mm512_shuffle_i32x4::<0x44>(upper, lower), _mm512_shuffle_i32x4::<0xee>(upper, lower)];
        (halves, most)
    };
    let ((xs, widest), (ys, tallest)) =
        (within(xs, _mm512_moveldup_ps(shifts)), within(ys, _mm512_movehdup_ps(shifts)));
    let exceeds = |most, side: usize| _mm512_cmpge_epu32_mask(most, cast([PACKER + (side + 1 - N) as f32; 16]));

    let firsts = _mm512_sub_epi32(corners, _mm512_set1_epi32(N as i32 / 2 - 1));
    let leaves_plane = |height: usize| {
        let room = |length: usize, window: usize| (length + 1).saturating_sub(window) as u32;
        let rooms = [room(plane.size().width, WINDOW), room(plane.size().height, height)];
        _mm512_cmpge_epu32_mask(firsts, cast([rooms; 8]))
    };
    let window = if exceeds(tallest, short_window::<N>()) | leaves_plane(short_window::<N>()) == 0 {
        Window::Short
    } else if leaves_plane(WINDOW) == 0 {
        Window::Tall
    } else {
        Window::AtEdge
    };
    let positions = [[Wide(xs[0], proof), Wide(ys[0], proof)], [Wide(xs[1], proof), Wide(ys[1], proof)]];
    halves.write(Halves { positions, corners: cast(firsts), window });
    is_far | exceeds(_mm512_max_epu32(widest, tallest), WINDOW) == 0
}

/// Kept apart, so that the usual case has the registers to itself.
#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn filter_tall<W: Weights<Wide, N>, const N: usize, const IS_INSIDE: bool>(
    plane: &Plane<Bytes>,
    halves: &Halves,
    out: &mut [Bytes; BLOCK],
) {
    filter::<W, N, true, IS_INSIDE>(plane, halves, out);
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn filter<W: Weights<Wide, N>, const N: usize, const IS_TALL: bool, const IS_INSIDE: bool>(
    plane: &Plane<Bytes>,
    halves: &Halves,
    out: &mut [Bytes; BLOCK],
) {
    let (source, width, height) = (plane.pixels(), plane.size().width, plane.size().height);
    for (half, ([x, y], [left, top, ..])) in halves.positions.iter().zip(&halves.corners).enumerate() {
        let first = source.as_ptr().wrapping_offset(*top as isize * width as isize + *left as isize);
        // The strips below and the blocks to the right will most likely want these. A prefetch may name any address.
        let (ahead, rows) = (|x: usize, y: usize| first.wrapping_add(y * width + x).cast(), short_window::<N>() / 2);
        (0..2).for_each(|row| _mm_prefetch::<_MM_HINT_T1>(ahead(0, WINDOW + 2 * half + row)));
        (0..rows).for_each(|row| _mm_prefetch::<_MM_HINT_T0>(ahead(3 * WINDOW, rows * half + row)));
        let row = |down: usize| {
            if IS_INSIDE {
                // SAFETY: `locate` found the window to lie inside the plane.
                return Wide(unsafe { _mm512_loadu_si512(first.add(down * width).cast()) }, x.1);
            }
            let start = (*left).clamp(0, (width - WINDOW) as i32);
            let row = &source[(top + down as i32).clamp(0, height as i32 - 1) as usize * width..];
            let row: [Bytes; WINDOW] = *row[start as usize..].first_chunk().expect("it was clamped");
            let columns: [i32; WINDOW] = std::array::from_fn(|step| (left - start + step as i32).clamp(0, 15));
            Wide(_mm512_permutexvar_epi32(cast(columns), cast(row)), x.1)
        };
        let [red_green, blue_alpha] = W::levels(sums::<W, N, IS_TALL>(*x, *y, row));
        let pixels = |first, second| red_green.shuffle(first).merge(blue_alpha, second).0;
        let even = pixels(const { every_four([0, 8, KEEP, KEEP], 2) }, const { every_four([KEEP, KEEP, 0, 8], 2) });
        let odd = pixels(const { every_four([1, 9, KEEP, KEEP], 2) }, const { every_four([KEEP, KEEP, 1, 9], 2) });
        let [[first, third], [second, fourth]]: [[[Bytes; 8]; 2]; 2] = cast([even, odd]);
        for (row, pixels) in [first, second, third, fourth].iter().enumerate() {
            out[16 * row + 8 * half..][..8].copy_from_slice(pixels);
        }
    }
}

/// The sums of each channel, from the rows of a window.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn sums<W: Weights<Wide, N>, const N: usize, const IS_TALL: bool>(
    x: Wide,
    y: Wide,
    row: impl Fn(usize) -> Wide,
) -> [Wide; 3] {
    let whole =
        |position: Wide, bits: i32| Wide(_mm512_srl_epi16(position.0, cast([FRACTION_BITS + bits, 0, 0, 0])), x.1);
    // The table in which a pixel's taps start, and the row of that table.
    let (turn, slot) = if N.is_power_of_two() {
        (whole(y, 0).and(y.all(N as i16 - 1)), whole(y, N.ilog2() as i32))
    } else {
        let slot = Wide(_mm512_mulhi_epu16(whole(y, 0).0, y.all(((1 << 16) / N + 1) as i16).0), x.1);
        (whole(y, 0).sub(slot.mul(y.all(N as i16))), slot)
    };
    let mut weights = W::at(x, y);
    for bit in 0..N.next_power_of_two().ilog2() {
        let (before, lanes) = (*weights.down(), _mm512_test_epi16_mask(turn.0, y.all(1 << bit).0));
        for (table, weight) in weights.down().iter_mut().enumerate() {
            weight.0 = _mm512_mask_blend_epi16(lanes, weight.0, before[(table + N - (1 << bit)) % N].0);
        }
    }
    // A table has four bytes for each column, one from each of its rows. More rows need a second table.
    let height = if IS_TALL { WINDOW } else { short_window::<N>() };
    let place = whole(x, 0).mul(x.all(4)).add(slot);
    let (places, mut sums) = (place.pair(place), [x.all(0); 3]);
    for table in 0..N {
        let slots = (height - table).div_ceil(N);
        let passed = if table + 1 < N { _mm512_cmpgt_epi16_mask(turn.0, y.all(table as i16).0) } else { 0 };
        let next = |words: Wide, step: i16| Wide(_mm512_mask_add_epi16(words.0, passed, words.0, x.all(step).0), x.1);
        let in_second = _mm512_movm_epi16(_mm512_cmpgt_epi16_mask(next(slot, 1).0, x.all(3).0));
        let first = tables(slots.min(4), |slot| row(table + N * slot));
        let second = if slots > 4 { tables(4, |slot| row(table + N * (slot + 4))) } else { first };
        for (sum, (first, second)) in sums.iter_mut().zip(first.into_iter().zip(second)) {
            let pair = |left: usize, right: usize| {
                let places = next(places, 0x0101).add(x.all(4 * (left | right << 8) as i16));
                let taps = _mm512_permutexvar_epi8(places.0, first.0);
                let (bytes, lower) = (_mm512_movepi8_mask(in_second), places.sub(x.all(0x0404)));
                Wide(if slots > 4 { _mm512_mask_permutexvar_epi8(taps, bytes, lower.0, second.0) } else { taps }, x.1)
            };
            *sum = sum.add(weights.row(table, W::taps(pair)));
        }
    }
    sums
}

/// Transposes two to four rows of pixels into a table for each channel.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn tables(rows: usize, row: impl Fn(usize) -> Wide) -> [Wide; 3] {
    let take = |into: Wide, from: Wide, order: [u8; 4]| into.merge(from, every_four(order, 4));
    let (a, b) = (row(0), row(1));
    let (red_blue, green) = (a.pair(b), take(b, a, [1, KEEP, KEEP, KEEP]));
    if rows == 2 {
        return [red_blue, green, red_blue.shuffle(const { every_four([2, 3, 2, 3], 4) })];
    }
    let c = row(2);
    if rows == 3 {
        let blue = take(c, red_blue, [2, 3, KEEP, KEEP]);
        return [take(red_blue, c, [KEEP, KEEP, 0, 0]), take(green, c, [KEEP, KEEP, 1, 1]), blue];
    }
    let (lower_red_blue, lower_green) = (c.pair(row(3)), take(row(3), c, [1, KEEP, KEEP, KEEP]));
    [
        take(red_blue, lower_red_blue, [KEEP, KEEP, 0, 1]),
        take(green, lower_green, [KEEP, KEEP, 0, 1]),
        take(lower_red_blue, red_blue, [2, 3, KEEP, KEEP]),
    ]
}
