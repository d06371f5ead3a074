//! Pictures of 8 bits, four pixels at a time. Red and blue fill the lanes first, and then green and alpha.
#![allow(unsafe_code)]

use super::weigh::{along_tails, catmull_rom, cubic, linear, nearest, widened};
use super::windows::Windows;
use crate::raster::block::{BLOCK, Lanes};
use crate::raster::kernels::{MARGIN, Separable, in_blocks, lanczos};
use crate::raster::{Bytes, Plane, math};
use bytemuck::cast;
use std::array::from_fn;
use wide::{f32x4, i16x8, i32x4};

pub(in crate::raster::kernels) fn sample(
    kind: Separable,
    plane: &Plane<Bytes>,
    xs: &[f32],
    ys: &[f32],
    out: &mut [Bytes],
) {
    match kind {
        Separable::Linear => fixed_point(plane, xs, ys, out, |t| t, linear),
        Separable::Cubic => fixed_point(plane, xs, ys, out, catmull_rom, cubic),
        Separable::Lanczos => fixed_point(plane, xs, ys, out, lanczos::fixed_tails, along_tails),
    }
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
    let (pixels, size) = (plane.pixels(), plane.size());
    assert!(pixels.len() >= size.area());
    in_blocks::<BLOCK>(xs, ys, out, |xs, ys, out| {
        for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
            let windows = Windows::<N>::at([xs, ys], size);
            if !windows.are_inside {
                at_edge(plane, [xs, ys], out, &weights, &interpolate);
                continue;
            }
            windows.prefetch(pixels.as_ptr(), size.width);
            for (index, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                let starts: [usize; 4] = from_fn(|lane| windows.start(4 * index + lane, size.width));
                let mut taps = [[i16x8::ZERO; N]; N];
                for (down, row) in taps.iter_mut().enumerate() {
                    for (part, row) in row.chunks_mut(4).enumerate() {
                        let load = |lane: usize| {
                            let (first, mut run) = (starts[lane] + down * size.width + 4 * part, [[0; 4]; 4]);
                            // SAFETY: every window was found to lie inside the plane.
                            run[..row.len()].copy_from_slice(unsafe { pixels.get_unchecked(first..first + row.len()) });
                            cast(run)
                        };
                        let columns = f32x4::transpose([load(0), load(1), load(2), load(3)]);
                        row.iter_mut().zip(columns).for_each(|(tap, column)| *tap = cast(column));
                    }
                }
                let along = |axis: usize| weights(doubled(windows.fractions[axis][index]));
                *out = four_pixels(&taps, [along(0), along(1)], &interpolate);
            }
        }
    });
}

/// Each in both halves of its lane.
#[inline(always)]
fn doubled(fractions: i32x4) -> i16x8 {
    cast::<i32x4, _>(fractions | (fractions << 16))
}

#[inline(always)]
fn four_pixels<W: Copy, const N: usize>(
    taps: &[[i16x8; N]; N],
    [across, down]: [W; 2],
    interpolate: impl Fn(W, [i16x8; N]) -> i16x8,
) -> [Bytes; 4] {
    let mut channels = [i16x8::ZERO; 2];
    for (byte, channels) in channels.iter_mut().enumerate() {
        let mut rows = [i16x8::ZERO; N];
        for (row, taps) in rows.iter_mut().zip(taps) {
            let mut levels = *taps;
            levels.iter_mut().for_each(|tap| *tap = widened(*tap, byte));
            *row = interpolate(across, levels);
        }
        *channels = nearest::<N>(interpolate(down, rows));
    }
    cast::<i16x8, _>(channels[0] | (channels[1] << 8))
}

/// For a block whose windows reach over the edge.
#[inline(never)]
fn at_edge<W: Copy, const N: usize>(
    plane: &Plane<Bytes>,
    [xs, ys]: [&Lanes; 2],
    out: &mut [Bytes; BLOCK],
    weights: impl Fn(i16x8) -> W,
    interpolate: impl Fn(W, [i16x8; N]) -> i16x8,
) {
    let held = |positions: &Lanes, length: usize| positions.map(|at| math::clamp(at, -MARGIN, length as f32 + MARGIN));
    let Windows { firsts: [lefts, tops], fractions, .. } =
        Windows::<N>::at([&held(xs, plane.size().width), &held(ys, plane.size().height)], plane.size());
    for (index, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
        let mut taps = [[[[0; 4]; 4]; N]; N];
        for (down, row) in (0..).zip(&mut taps) {
            for (across, tap) in (0..).zip(row) {
                for (lane, pixel) in (4 * index..).zip(tap) {
                    *pixel = plane.clamped(lefts[lane] as i32 + across, tops[lane] as i32 + down);
                }
            }
        }
        let along = |axis: usize| weights(doubled(fractions[axis][index]));
        *out = four_pixels(&taps.map(|row| row.map(cast)), [along(0), along(1)], &interpolate);
    }
}
