//! Kernels for 8-bit pictures on 128-bit vectors, for any processor.
//!
//! They take four pixels at a time. Red and blue, then green and alpha, fill 16-bit lanes with six fraction bits;
//! weights have fifteen.

use super::lanczos::{self, Fixed};
use super::{MARGIN, Separable, in_blocks};
use crate::raster::{Bytes, Plane, math};
use bytemuck::cast;
use wide::{f32x4, i16x8, i32x4};

pub(super) fn sample(kind: Separable, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    match kind {
        Separable::Linear => fixed_point(plane, xs, ys, out, |t| t, |t, [a, b]| a + scale(b - a, t)),
        Separable::Cubic => fixed_point(plane, xs, ys, out, catmull_rom, cubic),
        Separable::Lanczos => fixed_point(plane, xs, ys, out, lanczos::fixed_tails, along_tails),
    }
}

/// The weights of all taps but the second, whose own of up to 1 does not fit a lane.
#[inline(always)]
fn catmull_rom(t: i16x8) -> [i16x8; 3] {
    let square = scale(t, t) - t;
    let cube = scale(square, t);
    let (first, last): (i16x8, i16x8) = ((square - cube) >> 1, cube >> 1);
    [first, t.saturating_add(first - cube), last]
}

#[inline(always)]
fn cubic([first, next, last]: [i16x8; 3], [before, a, b, after]: [i16x8; 4]) -> i16x8 {
    a + scale(before - a, first) + scale(b - a, next) + scale(after - a, last)
}

/// From the third tap, each tail adds its fraction of the step out to it.
#[inline(always)]
fn along_tails(tails: [i16x8; 5], taps: [i16x8; 6]) -> i16x8 {
    let before = scale(taps[0] - taps[1], tails[0]) + scale(taps[1] - taps[2], tails[1]);
    let after = scale(taps[4] - taps[3], tails[3]) + scale(taps[5] - taps[4], tails[4]);
    taps[2] + scale(taps[3] - taps[2], tails[2]) + before + after
}

impl Fixed for i16x8 {
    #[inline(always)]
    fn constant(self, word: i16) -> Self {
        Self::splat(word)
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        scale(self, other)
    }
}

/// SSE2 has no rounded product, and making one takes seven instructions.
const ROUNDS_DOWN: bool = cfg!(all(target_feature = "sse2", not(target_feature = "ssse3")));

/// The product over 2¹⁵. With `ROUNDS_DOWN` it is one too small on average.
#[inline(always)]
fn scale(a: i16x8, b: i16x8) -> i16x8 {
    if ROUNDS_DOWN { i16x8::mul_keep_high(a, b) << 1 } else { a.mul_scale_round(b) }
}

#[inline(always)]
fn fixed_point<W: Copy, const N: usize>(
    plane: &Plane<Bytes>,
    xs: &[f32],
    ys: &[f32],
    out: &mut [Bytes],
    weights: impl Fn(i16x8) -> W,
    interpolate: impl Fn(W, [i16x8; N]) -> i16x8,
) {
    // Each of the two passes has N − 1 products.
    let half_level = 32 + if ROUNDS_DOWN { 2 * (N as i16 - 1) } else { 0 };
    in_blocks::<4>(xs, ys, out, |xs, ys, out| {
        let (pixels, width, height) = (plane.pixels(), plane.size().width, plane.size().height);
        let (last_left, last_top) = (i32x4::splat(width as i32 - N as i32), i32x4::splat(height as i32 - N as i32));
        for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
            let ((left, mut tx), (top, mut ty)) = (split_lanes::<N>((*xs).into()), split_lanes::<N>((*ys).into()));
            let mut taps = [[i16x8::ZERO; N]; N];
            if (left | (last_left - left) | top | (last_top - top)).to_bitmask() == 0 {
                let (left, top) = (left.to_array(), top.to_array());
                let start = |lane: usize| top[lane] as u32 as usize * width + left[lane] as u32 as usize;
                let starts = [start(0), start(1), start(2), start(3)];
                for (down, row) in taps.iter_mut().enumerate() {
                    for (part, row) in row.chunks_mut(4).enumerate() {
                        let load = |lane: usize| {
                            let (first, mut run) = (starts[lane] + down * width + 4 * part, [[0; 4]; 4]);
                            run[..row.len()].copy_from_slice(&pixels[first..first + row.len()]);
                            cast(run)
                        };
                        let columns = f32x4::transpose([load(0), load(1), load(2), load(3)]);
                        row.iter_mut().zip(columns).for_each(|(tap, column)| *tap = cast(column));
                    }
                }
            } else {
                (taps, [tx, ty]) = at_edge(plane, xs, ys);
            }
            let (across, down) = (weights(tx), weights(ty));
            let mut channels = [i16x8::ZERO; 2];
            for (odd, channels) in channels.iter_mut().enumerate() {
                let mut rows = [i16x8::ZERO; N];
                for (row, taps) in rows.iter_mut().zip(&taps) {
                    let mut widened = *taps;
                    for tap in &mut widened {
                        *tap = (if odd == 1 { *tap >> 2 } else { *tap << 6 }) & i16x8::splat(0x3fc0);
                    }
                    *row = interpolate(across, widened);
                }
                let levels: i16x8 = (interpolate(down, rows) + i16x8::splat(half_level)) >> 6;
                *channels = if N == 2 { levels } else { levels.max(i16x8::ZERO).min(i16x8::splat(255)) };
            }
            *out = cast::<i16x8, _>(channels[0] | (channels[1] << 8));
        }
    });
}

/// The taps and fractions of windows that reach over the edge.
#[cold]
fn at_edge<const N: usize>(plane: &Plane<Bytes>, xs: &[f32; 4], ys: &[f32; 4]) -> ([[i16x8; N]; N], [i16x8; 2]) {
    let split = |positions: &[f32; 4], length: usize| {
        let (firsts, fractions) =
            split_lanes::<N>(positions.map(|position| math::clamp(position, -MARGIN, length as f32 + MARGIN)).into());
        (firsts.to_array(), fractions)
    };
    let ((left, tx), (top, ty)) = (split(xs, plane.size().width), split(ys, plane.size().height));
    let tap =
        |across: i32, down: i32| cast([0, 1, 2, 3].map(|lane| plane.clamped(left[lane] + across, top[lane] + down)));
    (std::array::from_fn(|down| std::array::from_fn(|across| tap(across as i32, down as i32))), [tx, ty])
}

/// The first of N taps, and each fraction in both halves of its lane. What is too large lands outside any picture. NaN
/// lands there or on 0, and so reads the first pixel either way.
#[inline(always)]
fn split_lanes<const N: usize>(positions: f32x4) -> (i32x4, i16x8) {
    let fixed = (positions * 32768.0).fast_round_int();
    let fraction = fixed & i32x4::splat(0x7fff);
    let (pixels, doubled): (i32x4, i32x4) = (fixed >> 15, fraction | (fraction << 16));
    (pixels - i32x4::splat(N as i32 / 2 - 1), cast(doubled))
}
