//! Kernels on 128-bit vectors, for any processor.
//!
//! The 8-bit ones take four pixels at a time. Red and blue, then green and alpha, fill 16-bit lanes with six
//! fraction bits; weights have fifteen.

use super::{MARGIN, Sampler, in_blocks, split};
use crate::raster::block::BLOCK;
use crate::raster::simd::vectorised;
use crate::raster::{Bytes, Plane, Texel, math};
use bytemuck::cast;
use std::sync::LazyLock;
use wide::{f32x4, i16x8, i32x4, u16x8};

const PHASES: usize = 512;

/// Lanczos weights that sum to 1, at even steps from one pixel to the next.
static LANCZOS: LazyLock<[[f32; 6]; PHASES + 1]> = LazyLock::new(|| {
    std::array::from_fn(|phase| {
        let weights =
            [-2.0, -1.0, 0.0, 1.0, 2.0, 3.0].map(|tap| super::scalar::lanczos(tap - phase as f32 / PHASES as f32));
        weights.map(|weight| weight / weights.iter().sum::<f32>())
    })
});

/// One pixel at a time, its channels in a vector.
pub fn sample<T: Texel>(sampler: Sampler, plane: &Plane<T>, xs: &[f32], ys: &[f32], out: &mut [T]) {
    match sampler {
        Sampler::Nearest => nearest(plane, xs, ys, out),
        Sampler::Bilinear => separable(plane, xs, ys, out, |t| [1.0 - t, t]),
        Sampler::Gaussian(sigma) => separable(plane, xs, ys, out, |t| {
            let second = 1.0 / (1.0 + math::exp((0.5 - t) / (sigma * sigma)));
            [1.0 - second, second]
        }),
        Sampler::Tanimoto(s) => each(plane, xs, ys, out, |(x, tx), (y, ty)| {
            let (dx, dy) = (f32x4::from([0.0, 1.0, 0.0, 1.0]) - tx, f32x4::from([0.0, 0.0, 1.0, 1.0]) - ty);
            let weights = 1.0 / ((dx * dx + dy * dy) * s + 1.0);
            let taps =
                window::<T, 2>(plane, x, y).into_iter().flatten().zip((weights / weights.reduce_add()).to_array());
            T::store(taps.fold(f32x4::ZERO, |sum, (tap, weight)| sum + tap.load() * weight))
        }),
        Sampler::Lanczos => {
            let table = &*LANCZOS;
            separable::<T, 6>(plane, xs, ys, out, |t| {
                let (place, phase) = (t * PHASES as f32, ((t * PHASES as f32) as usize).min(PHASES - 1));
                std::array::from_fn(|tap| {
                    table[phase][tap] + (table[phase + 1][tap] - table[phase][tap]) * (place - phase as f32)
                })
            });
        }
        Sampler::Bicubic => separable(plane, xs, ys, out, |t| {
            let cubic = f32x4::from([-0.5, 1.5, -1.5, 0.5]) * t + f32x4::from([1.0, -2.5, 2.0, -0.5]);
            ((cubic * t + f32x4::from([-0.5, 0.0, 0.5, 0.0])) * t + f32x4::from([0.0, 1.0, 0.0, 0.0])).to_array()
        }),
    }
}

fn nearest<T: Texel>(plane: &Plane<T>, xs: &[f32], ys: &[f32], out: &mut [T]) {
    let (width, height) = (plane.size().width as u32, plane.size().height as u32);
    vectorised!(for ((xs, ys), out) in xs.chunks(BLOCK).zip(ys.chunks(BLOCK)).zip(out.chunks_mut(BLOCK)) {
        let mut indices = [0; BLOCK];
        for (index, (x, y)) in indices.iter_mut().zip(xs.iter().zip(ys)) {
            *index = nearest_pixel(*y, height).wrapping_mul(width).wrapping_add(nearest_pixel(*x, width));
        }
        out.iter_mut().zip(indices).for_each(|(out, index)| *out = plane.pixels()[index as usize]);
    });
}

/// Half way between two goes to the later one.
#[inline(always)]
fn nearest_pixel(position: f32, length: u32) -> u32 {
    let inside = math::clamp(position, 0.0, (length - 1) as f32);
    let before = math::floor(inside);
    (before + f32::from(inside - before >= 0.5) + math::ROUNDER).to_bits().wrapping_sub(math::ROUNDER.to_bits())
}

#[inline(always)]
fn each<T: Texel>(plane: &Plane<T>, xs: &[f32], ys: &[f32], out: &mut [T], read: impl Fn((i32, f32), (i32, f32)) -> T) {
    for ((x, y), out) in xs.iter().zip(ys).zip(out) {
        *out = read(split(*x, plane.size().width), split(*y, plane.size().height));
    }
}

#[inline(always)]
fn separable<T: Texel, const N: usize>(
    plane: &Plane<T>,
    xs: &[f32],
    ys: &[f32],
    out: &mut [T],
    weights: impl Fn(f32) -> [f32; N],
) {
    each(plane, xs, ys, out, |(x, tx), (y, ty)| {
        let (across, down) = (weights(tx), weights(ty));
        let mut sum = f32x4::ZERO;
        for (row, weight) in window::<T, N>(plane, x, y).iter().zip(down) {
            sum += row.iter().zip(across).fold(f32x4::ZERO, |sum, (tap, weight)| sum + tap.load() * weight) * weight;
        }
        T::store(sum)
    });
}

/// The N×N pixels around the gap after (x, y).
#[inline(always)]
fn window<T: Texel, const N: usize>(plane: &Plane<T>, x: i32, y: i32) -> [[T; N]; N] {
    let (left, top, size) = (x + 1 - N as i32 / 2, y + 1 - N as i32 / 2, plane.size());
    let mut taps = [[T::default(); N]; N];
    if left >= 0 && top >= 0 && left as usize + N <= size.width && top as usize + N <= size.height {
        for (down, row) in taps.iter_mut().enumerate() {
            row.copy_from_slice(&plane.pixels()[(top as usize + down) * size.width + left as usize..][..N]);
        }
    } else {
        for (down, row) in (top..).zip(&mut taps) {
            (left..).zip(row).for_each(|(across, tap)| *tap = plane.clamped(across, down));
        }
    }
    taps
}

pub fn bilinear_bytes(plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    fixed_point::<2>(plane, xs, ys, out, |t, [a, b]| a + scale(b - a, t));
}

pub fn bicubic_bytes(plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    fixed_point::<4>(plane, xs, ys, out, |t, [before, a, b, after]| {
        // Written about the second tap, whose own weight of up to 1 does not fit a lane.
        let square = scale(t, t) - t;
        let cube = scale(square, t);
        let (first, last): (i16x8, i16x8) = ((square - cube) >> 1, cube >> 1);
        let next = t.saturating_add(first - cube);
        a + scale(before - a, first) + scale(b - a, next) + scale(after - a, last)
    });
}

/// The product over 2¹⁵, rounded.
#[inline(always)]
fn scale(a: i16x8, b: i16x8) -> i16x8 {
    if cfg!(all(target_feature = "sse2", not(target_feature = "ssse3"))) {
        // Here `wide` has no instruction for it, and works in 32 bits.
        let (high, low): (i16x8, u16x8) = (i16x8::mul_keep_high(a, b), cast(a * b));
        return high + high + cast::<u16x8, i16x8>(((low >> 14) + u16x8::ONE) >> 1);
    }
    a.mul_scale_round(b)
}

#[inline(always)]
fn fixed_point<const N: usize>(
    plane: &Plane<Bytes>,
    xs: &[f32],
    ys: &[f32],
    out: &mut [Bytes],
    interpolate: impl Fn(i16x8, [i16x8; N]) -> i16x8,
) {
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
                    let load = |lane: usize| {
                        let (first, mut run) = (starts[lane] + down * width, [[0; 4]; 4]);
                        run[..N].copy_from_slice(&pixels[first..first + N]);
                        cast(run)
                    };
                    let columns = f32x4::transpose([load(0), load(1), load(2), load(3)]);
                    row.iter_mut().zip(columns).for_each(|(tap, column)| *tap = cast(column));
                }
            } else {
                (taps, [tx, ty]) = at_edge(plane, xs, ys);
            }
            let mut channels = [i16x8::ZERO; 2];
            for (odd, channels) in channels.iter_mut().enumerate() {
                let mut rows = [i16x8::ZERO; N];
                for (row, taps) in rows.iter_mut().zip(&taps) {
                    let mut widened = *taps;
                    for tap in &mut widened {
                        *tap = (if odd == 1 { *tap >> 2 } else { *tap << 6 }) & i16x8::splat(0x3fc0);
                    }
                    *row = interpolate(tx, widened);
                }
                let levels: i16x8 = (interpolate(ty, rows) + i16x8::splat(32)) >> 6;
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
