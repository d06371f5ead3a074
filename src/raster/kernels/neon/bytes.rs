//! Pictures of 8 bits, eight pixels at a time, at any positions.
//!
//! Neighbouring taps are fetched with one load for each pixel, and their channels are then unzipped.

use super::vector::Neon;
use crate::raster::kernels::words::vector::Vector;
use crate::raster::kernels::words::weigh::{Cubic, Lanczos, Linear, Weights};
use crate::raster::kernels::words::{scattered::are_within, unrolled};
use crate::raster::kernels::{MARGIN, Separable, in_blocks, portable};
use crate::raster::{Bytes, Plane, math};
use bytemuck::cast;
use std::arch::aarch64::*;
use std::array::from_fn;

const LANES: usize = 8;

pub fn sample(kind: Separable, plane: &Plane<Bytes>, xs: &[f32], ys: &[f32], out: &mut [Bytes]) {
    // Coordinates are signed words here.
    if plane.size().width.max(plane.size().height) + MARGIN as usize >= i16::MAX as usize {
        return portable::bytes::sample(kind, plane, xs, ys, out);
    }
    in_blocks(xs, ys, out, |xs, ys, out| match kind {
        Separable::Linear => run::<Linear<_>, 2>(plane, xs, ys, out),
        Separable::Cubic => run::<Cubic<_>, 4>(plane, xs, ys, out),
        Separable::Lanczos => run::<Lanczos<_>, 6>(plane, xs, ys, out),
    });
}

fn run<W: Weights<Neon, N>, const N: usize>(
    plane: &Plane<Bytes>,
    xs: &[[f32; LANES]],
    ys: &[[f32; LANES]],
    out: &mut [[Bytes; LANES]],
) {
    let (pixels, width, height) = (plane.pixels().as_ptr(), plane.size().width, plane.size().height);
    for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
        let ([left, x], [top, y]) = (split::<N>(xs), split::<N>(ys));
        *out = match width
            .checked_sub(N)
            .zip(height.checked_sub(N))
            .is_some_and(|last| are_within([left, top], last.into()))
        {
            // SAFETY: every window was found to lie inside the plane.
            true => unsafe { filter(&W::at(x, y), pixels, &left.indices(top, width), width) },
            false => at_edge::<W, N>(plane, xs, ys),
        };
    }
}

/// The first taps and the fractions.
#[inline(always)]
fn split<const N: usize>(positions: &[f32; LANES]) -> [Neon; 2] {
    let like = Neon(cast([0i16; LANES]));
    let [pixels, fractions] = like.split([&positions[..4], &positions[4..]]);
    [pixels.sub_saturating(like.all(N as i16 / 2 - 1)), fractions]
}

/// Filters windows that reach over the edge, from a copy in which the edge is repeated.
#[cold]
fn at_edge<W: Weights<Neon, N>, const N: usize>(
    plane: &Plane<Bytes>,
    xs: &[f32; LANES],
    ys: &[f32; LANES],
) -> [Bytes; LANES] {
    let held = |positions: &[f32; LANES], length: usize| {
        split::<N>(&positions.map(|position| math::clamp(position, -MARGIN, length as f32 + MARGIN)))
    };
    let ([left, x], [top, y]) = (held(xs, plane.size().width), held(ys, plane.size().height));
    let [left, top] = [left, top].map(|firsts| cast::<_, [i16; LANES]>(firsts.0).map(i32::from));
    let copy: [[[Bytes; N]; LANES]; N] =
        from_fn(|row| from_fn(|lane| from_fn(|tap| plane.clamped(left[lane] + tap as i32, top[lane] + row as i32))));
    // SAFETY: the copy has N rows, with N pixels for each lane.
    unsafe { filter(&W::at(x, y), copy.as_ptr().cast(), &from_fn(|lane| (lane * N) as u32), LANES * N) }
}

/// # Safety
/// N pixels must follow each of `starts`, and the same place in each of the next N − 1 rows.
#[inline(always)]
unsafe fn filter<W: Weights<Neon, N>, const N: usize>(
    weights: &W,
    pixels: *const Bytes,
    starts: &[u32; LANES],
    stride: usize,
) -> [Bytes; LANES] {
    let mut sums = [Neon(cast([0i16; LANES])); 3];
    unrolled!(row in N, {
        let at = |lane: usize| pixels.wrapping_add(row * stride).wrapping_add(starts[lane] as usize);
        // SAFETY: the caller's promise covers these.
        let [inner, outer] = unsafe { if N == 2 { [pairs(at); 2] } else { quads(at) } };
        // SAFETY: and these, where there are six taps.
        let last = if N == 6 { unsafe { pairs(|lane| at(lane).wrapping_add(4)) } } else { outer };
        for (channel, sum) in sums.iter_mut().enumerate() {
            *sum = sum.add(weights.row(row, W::taps(|left, _| Neon(cast([outer, inner, last][left.min(2)][channel])))));
        }
    });
    let [red_green, blue_alpha] = W::levels(sums);
    let [red_blue, green_alpha] = zipped(cast(red_green.0), cast(blue_alpha.0));
    cast(zipped(red_blue, green_alpha))
}

#[inline(always)]
fn zipped(a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] {
    // SAFETY: NEON is there.
    unsafe { [vzip1q_u8(a, b), vzip2q_u8(a, b)] }
}

/// The red, green and blue of sixteen pixels.
#[inline(always)]
fn by_channel([a, b, c, d]: [uint8x16_t; 4]) -> [uint8x16_t; 3] {
    // SAFETY: NEON is there.
    unsafe {
        let (red_blue, green_alpha) = ([vuzp1q_u8(a, b), vuzp1q_u8(c, d)], [vuzp2q_u8(a, b), vuzp2q_u8(c, d)]);
        [
            vuzp1q_u8(red_blue[0], red_blue[1]),
            vuzp1q_u8(green_alpha[0], green_alpha[1]),
            vuzp2q_u8(red_blue[0], red_blue[1]),
        ]
    }
}

/// Each channel of two neighbouring taps.
///
/// # Safety
/// `at` must give each lane an address from which two pixels can be read.
#[inline(always)]
unsafe fn pairs(at: impl Fn(usize) -> *const Bytes) -> [uint8x16_t; 3] {
    // SAFETY: the caller's promise covers these.
    let two = |lane: usize| unsafe { vcombine_u8(vld1_u8(at(lane).cast()), vld1_u8(at(lane + 1).cast())) };
    by_channel([two(0), two(2), two(4), two(6)])
}

/// Each channel of the inner two of four neighbouring taps, and of the outer two.
///
/// # Safety
/// `at` must give each lane an address from which four pixels can be read.
#[inline(always)]
unsafe fn quads(at: impl Fn(usize) -> *const Bytes) -> [[uint8x16_t; 3]; 2] {
    const INNER: [u8; 16] = [1, 2, 5, 6, 9, 10, 13, 14, 17, 18, 21, 22, 25, 26, 29, 30];
    const OUTER: [u8; 16] = [0, 3, 4, 7, 8, 11, 12, 15, 16, 19, 20, 23, 24, 27, 28, 31];
    // SAFETY: the caller's promise covers these.
    let load = |lane: usize| unsafe { vld1q_u8(at(lane).cast()) };
    let (low, high) =
        (by_channel([load(0), load(1), load(2), load(3)]), by_channel([load(4), load(5), load(6), load(7)]));
    // SAFETY: NEON is there.
    let pick =
        |channel: usize, order: [u8; 16]| unsafe { vqtbl2q_u8(uint8x16x2_t(low[channel], high[channel]), cast(order)) };
    [[pick(0, INNER), pick(1, INNER), pick(2, INNER)], [pick(0, OUTER), pick(1, OUTER), pick(2, OUTER)]]
}
