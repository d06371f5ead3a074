//! Kernels on 128-bit vectors, for any processor.
//!
//! The 8-bit ones take four pixels at a time. Red and blue, then green and alpha, fill 16-bit lanes with six
//! fraction bits; weights have fifteen.

use super::{MARGIN, Sampler, in_blocks, split};
use crate::raster::{Bytes, Plane, Texel, math};
use bytemuck::cast;
use std::sync::LazyLock;
use wide::{f32x4, i16x8, i32x4};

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
        Sampler::Nearest => each(plane, xs, ys, out, |(x, tx), (y, ty)| {
            plane.clamped(x + i32::from(tx >= 0.5), y + i32::from(ty >= 0.5))
        }),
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
    fixed_point::<2>(plane, xs, ys, out, |t, [a, b]| a + (b - a).mul_scale_round(t));
}

pub fn bicubic_bytes(plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    fixed_point::<4>(plane, xs, ys, out, |t, [before, a, b, after]| {
        // Written about the second tap, whose own weight of up to 1 does not fit a lane.
        let square = t.mul_scale_round(t) - t;
        let cube = square.mul_scale_round(t);
        let (first, last): (i16x8, i16x8) = ((square - cube) >> 1, cube >> 1);
        let next = t.saturating_add(first - cube);
        a + (before - a).mul_scale_round(first) + (b - a).mul_scale_round(next) + (after - a).mul_scale_round(last)
    });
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
        for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
            let ((x, tx), (y, ty)) = (split_lanes(xs, plane.size().width), split_lanes(ys, plane.size().height));
            let (size, reach) = (plane.size(), N as i32);
            let (left, top) = (x - i32x4::splat(reach / 2 - 1), y - i32x4::splat(reach / 2 - 1));
            let room = |first: i32x4, length: usize| first | (i32x4::splat(length as i32 - reach) - first);
            let mut taps = [[i16x8::ZERO; N]; N];
            if (room(left, size.width) | room(top, size.height)).to_bitmask() == 0 {
                let (left, top) = (left.to_array(), top.to_array());
                let starts = [0, 1, 2, 3].map(|lane| top[lane] as usize * size.width + left[lane] as usize);
                for (down, row) in taps.iter_mut().enumerate() {
                    let load = |lane: usize| {
                        let run = &plane.pixels()[starts[lane] + down * size.width..][..N];
                        f32x4::from([0, 1, 2, 3].map(|tap| f32::from_ne_bytes(run[tap % N])))
                    };
                    let columns = f32x4::transpose([load(0), load(1), load(2), load(3)]);
                    row.iter_mut().zip(columns).for_each(|(tap, column)| *tap = cast(column));
                }
            } else {
                taps = clamped_taps(plane, left.to_array(), top.to_array());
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
                *channels = levels.max(i16x8::ZERO).min(i16x8::splat(255));
            }
            *out = cast::<i16x8, _>(channels[0] | (channels[1] << 8));
        }
    });
}

#[cold]
fn clamped_taps<const N: usize>(plane: &Plane<Bytes>, left: [i32; 4], top: [i32; 4]) -> [[i16x8; N]; N] {
    let tap =
        |across: i32, down: i32| cast([0, 1, 2, 3].map(|lane| plane.clamped(left[lane] + across, top[lane] + down)));
    std::array::from_fn(|down| std::array::from_fn(|across| tap(across as i32, down as i32)))
}

/// Whole pixels, and each fraction in both halves of its lane.
#[inline(always)]
fn split_lanes(positions: &[f32; 4], length: usize) -> (i32x4, i16x8) {
    let positions = f32x4::from(*positions).max(f32x4::splat(-MARGIN)).min(f32x4::splat(length as f32 + MARGIN));
    let fixed = (positions * 32768.0).fast_round_int();
    let fraction = fixed & i32x4::splat(0x7fff);
    let (pixels, doubled): (i32x4, i32x4) = (fixed >> 15, fraction | (fraction << 16));
    (pixels, cast(doubled))
}
