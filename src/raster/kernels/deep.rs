//! The kernel for pictures with alpha or depth, written once over the type of pixel, the taps and the vectors' width.
//!
//! A vector holds one, two or four whole pixels, so a row of taps is loaded as it lies, wherever that is. Each position's
//! rows are summed first. Its columns are then transposed with those of other positions, and weighed together. Every
//! width adds in the same order.
#![allow(unsafe_code)]

use super::{MARGIN, Separable, lanczos};
use crate::geometry::Size;
use crate::raster::block::{BLOCK, COLUMNS, Lanes};
use crate::raster::simd::prefetch_from;
use crate::raster::{Channels, Colours, Floats, Plane, Texel, Words, math};
use wide::f32x4;

/// Vectors of `PIXELS` pixels, as the proof that their instructions are there.
pub trait Vectors<const PIXELS: usize>: Copy {
    type Vector: bytemuck::Pod;

    fn all(self, value: f32) -> Self::Vector;
    /// # Safety
    /// `PIXELS` pixels must follow `first`.
    unsafe fn words(self, first: *const Words) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_add(self, a: Self::Vector, b: Self::Vector, sum: Self::Vector) -> Self::Vector;
    /// Fills each pixel with its own channel `CHANNEL`.
    fn spread<const CHANNEL: usize>(self, vector: Self::Vector) -> Self::Vector;
    /// Pixel `j` of vector `i` becomes pixel `i` of vector `j`.
    fn transpose_pixels(self, vectors: [Self::Vector; PIXELS]) -> [Self::Vector; PIXELS];
    /// In each pixel, channel `j` of vector `i` becomes channel `i` of vector `j`.
    fn transpose_channels(self, vectors: [Self::Vector; 4]) -> [Self::Vector; 4];
}

/// A pixel that is filtered in floats.
pub trait Deep: Texel {
    /// # Safety
    /// `PIXELS` pixels must follow `first`.
    unsafe fn vector<V: Vectors<PIXELS>, const PIXELS: usize>(vectors: V, first: *const Self) -> V::Vector;
}

impl Deep for Words {
    #[inline(always)]
    unsafe fn vector<V: Vectors<PIXELS>, const PIXELS: usize>(vectors: V, first: *const Self) -> V::Vector {
        // SAFETY: the caller's promise is the same.
        unsafe { vectors.words(first) }
    }
}

impl Deep for Floats {
    #[inline(always)]
    unsafe fn vector<V: Vectors<PIXELS>, const PIXELS: usize>(_: V, first: *const Self) -> V::Vector {
        const { assert!(size_of::<V::Vector>() == PIXELS * size_of::<Self>()) };
        // SAFETY: the caller's promise covers that many bytes, and any bytes are a vector.
        unsafe { first.cast::<V::Vector>().read_unaligned() }
    }
}

#[inline(always)]
pub(super) fn sample<V: Vectors<PIXELS>, const PIXELS: usize, T: Deep>(
    vectors: V,
    kind: Separable,
    plane: &Plane<T>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [Channels],
) {
    match kind {
        Separable::Linear => run::<V, PIXELS, T, 2>(vectors, plane, xs, ys, out),
        Separable::Cubic => run::<V, PIXELS, T, 4>(vectors, plane, xs, ys, out),
        Separable::Lanczos => run::<V, PIXELS, T, 6>(vectors, plane, xs, ys, out),
    }
}

/// How many rows below a window memory is asked for, which is where the next strip but one will read.
const ROWS_AHEAD: usize = 4;

#[inline(always)]
pub(super) fn run<V: Vectors<PIXELS>, const PIXELS: usize, T: Deep, const N: usize>(
    vectors: V,
    plane: &Plane<T>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [Channels],
) {
    let (width, height) = (plane.size().width, plane.size().height);
    // Rows of taps are loaded in whole vectors.
    let loaded = N.next_multiple_of(PIXELS);
    let mut copies = Vec::new();
    for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
        if plane.is_blank_at(xs, ys) {
            *out = Channels::BLANK;
            continue;
        }
        let (across, down) = (Axis::<N>::new(xs, width, 1.0), Axis::<N>::new(ys, height, 1.0 / T::WHITE));
        let corners = [&across.firsts, &down.firsts];
        let mut windows = Windows::in_plane(plane, corners);
        for start in windows.starts.iter().step_by(COLUMNS) {
            prefetch_from(windows.pixels.wrapping_add(*start as usize + (N + ROWS_AHEAD) * width), COLUMNS);
        }
        if across.may_leave(width, loaded) | down.may_leave(height, N) {
            windows = Windows::copied(plane, corners, Size::new(loaded, N), &mut copies);
        }
        for first in (0..BLOCK).step_by(4 * PIXELS) {
            let group = Group { vectors, windows: &windows, across: &across, down: &down, first };
            // SAFETY: each window has N rows of `loaded` pixels, in the plane or else in `copies`.
            let pixels = unsafe { [group.sums::<0>(), group.sums::<1>(), group.sums::<2>(), group.sums::<3>()] };
            for (lanes, values) in out.0.iter_mut().zip(vectors.transpose_channels(pixels)) {
                lanes[first..first + 4 * PIXELS].copy_from_slice(bytemuck::cast_slice(&[values]));
            }
        }
        make_valid(out);
    }
}

/// The taps of a block's positions along one axis.
#[repr(align(64))]
struct Axis<const N: usize> {
    firsts: [i32; BLOCK],
    weights: [Lanes; N],
}

impl<const N: usize> Axis<N> {
    /// The weights sum to `total`.
    #[inline(always)]
    fn new(positions: &Lanes, length: usize, total: f32) -> Self {
        let mut axis = Self { firsts: [0; BLOCK], weights: [[0.0; BLOCK]; N] };
        for (lane, position) in positions.iter().enumerate() {
            let position = math::clamp(*position, -MARGIN, length as f32 + MARGIN);
            // Rounds down, but for a whole number, which may get the pixel before it and a fraction of 1.
            let shifted = position - 0.5 + math::ROUNDER;
            let t = position - (shifted - math::ROUNDER);
            axis.firsts[lane] = shifted.to_bits().wrapping_sub(math::ROUNDER.to_bits() + N as u32 / 2 - 1) as i32;
            let weights = weights_at(t, N);
            for (lanes, weight) in axis.weights.iter_mut().zip(weights) {
                lanes[lane] = weight * total;
            }
        }
        axis
    }

    /// Whether `taps` pixels from any of the firsts leave 0..length.
    #[inline(always)]
    fn may_leave(&self, length: usize, taps: usize) -> bool {
        // Read as unsigned, a negative coordinate is too large as well.
        self.firsts.iter().fold(0, |most, first| (*first as u32).max(most)) as usize
            >= (length + 1).saturating_sub(taps)
    }
}

#[inline(always)]
fn weights_at(t: f32, taps: usize) -> [f32; 6] {
    let rest = 1.0 - t;
    match taps {
        2 => [rest, t, 0.0, 0.0, 0.0, 0.0],
        4 => {
            let dip = -0.5 * t * rest;
            let (first, last) = (dip * rest, dip * t);
            let third = t + first - last - last;
            [first, 1.0 - dip - third, third, last, 0.0, 0.0]
        }
        _ => lanczos::weights(t),
    }
}

/// Where each position's taps lie.
#[repr(C, align(64))]
struct Windows<T> {
    /// The index of each one's first pixel.
    starts: [u32; BLOCK],
    pixels: *const T,
    stride: usize,
}

impl<T: Texel> Windows<T> {
    /// Those that reach over the edge point anywhere.
    #[inline(always)]
    fn in_plane(plane: &Plane<T>, [lefts, tops]: [&[i32; BLOCK]; 2]) -> Self {
        let (stride, mut starts) = (plane.size().width, [0; BLOCK]);
        for (start, (left, top)) in starts.iter_mut().zip(lefts.iter().zip(tops)) {
            *start = (*top as u32).wrapping_mul(stride as u32).wrapping_add(*left as u32);
        }
        Self { starts, pixels: plane.pixels().as_ptr(), stride }
    }

    /// In `copies`, where the plane's edge is repeated.
    #[inline(always)]
    fn copied(plane: &Plane<T>, [lefts, tops]: [&[i32; BLOCK]; 2], window: Size, copies: &mut Vec<T>) -> Self {
        let (Size { width, height }, mut starts) = (plane.size(), [0; BLOCK]);
        copies.resize(BLOCK * window.area(), T::default());
        for (lane, copy) in copies.chunks_exact_mut(window.area()).enumerate() {
            for (y, copy) in (tops[lane]..).zip(copy.chunks_exact_mut(window.width)) {
                let row = &plane.pixels()[y.clamp(0, height as i32 - 1) as usize * width..][..width];
                match row.get(lefts[lane] as usize..).and_then(|rest| rest.get(..window.width)) {
                    Some(taps) => copy.copy_from_slice(taps),
                    None => {
                        (lefts[lane]..).zip(copy).for_each(|(x, tap)| *tap = row[(x.max(0) as usize).min(width - 1)])
                    }
                }
            }
            starts[lane] = (lane * window.area()) as u32;
        }
        Self { starts, pixels: copies.as_ptr(), stride: window.width }
    }
}

/// As many positions as a vector has floats, from lane `first` on.
struct Group<'a, V, const PIXELS: usize, T, const N: usize> {
    vectors: V,
    windows: &'a Windows<T>,
    across: &'a Axis<N>,
    down: &'a Axis<N>,
    first: usize,
}

impl<V: Vectors<PIXELS>, const PIXELS: usize, T: Deep, const N: usize> Group<'_, V, PIXELS, T, N> {
    /// The filtered pixels of every fourth position, from number `OFFSET` on.
    ///
    /// # Safety
    /// Each window must have N rows, of N pixels and as many more as fill the last vector.
    #[inline(always)]
    unsafe fn sums<const OFFSET: usize>(&self) -> V::Vector {
        let vectors = self.vectors;
        let mut total = vectors.all(0.0);
        for part in 0..N.div_ceil(PIXELS) {
            let mut sums = [total; PIXELS];
            for (index, sum) in sums.iter_mut().enumerate() {
                // SAFETY: the caller's promise covers these columns.
                *sum = unsafe { self.columns(self.first + 4 * index + OFFSET, part * PIXELS) };
            }
            let columns = vectors.transpose_pixels(sums);
            for tap in part * PIXELS..N.min((part + 1) * PIXELS) {
                let weights = &self.across.weights[tap][self.first..self.first + 4 * PIXELS];
                let weights = vectors.spread::<OFFSET>(bytemuck::pod_read_unaligned(bytemuck::cast_slice(weights)));
                let column = columns[tap % PIXELS];
                total = if tap == 0 { vectors.mul(column, weights) } else { vectors.mul_add(column, weights, total) };
            }
        }
        total
    }

    /// The weighted sums down one position's columns of taps, from `column` on.
    ///
    /// # Safety
    /// Its window must have N rows, each with a vector's pixels from that column on.
    #[inline(always)]
    unsafe fn columns(&self, lane: usize, column: usize) -> V::Vector {
        let (vectors, Windows { starts, pixels, stride }) = (self.vectors, self.windows);
        let mut sum = vectors.all(0.0);
        for row in 0..N {
            // SAFETY: the caller's promise covers these pixels.
            let taps = unsafe { T::vector(vectors, pixels.add(row * stride + column).add(starts[lane] as usize)) };
            let weight = vectors.all(self.down.weights[row][lane]);
            sum = if row == 0 { vectors.mul(taps, weight) } else { vectors.mul_add(taps, weight, sum) };
        }
        sum
    }
}

/// Sharp samplers overshoot.
#[inline(always)]
fn make_valid(block: &mut Channels) {
    for lane in 0..BLOCK {
        let [red, green, blue, alpha] = block.pixel(lane);
        let alpha = math::clamp(alpha, 0.0, 1.0);
        let held = |colour: f32| math::clamp(colour, 0.0, alpha);
        block.set_pixel(lane, [held(red), held(green), held(blue), alpha]);
    }
}

/// One pixel in 128 bits, for any processor.
#[derive(Clone, Copy)]
pub struct Portable;

impl Vectors<1> for Portable {
    type Vector = f32x4;

    #[inline(always)]
    fn all(self, value: f32) -> f32x4 {
        f32x4::splat(value)
    }

    #[inline(always)]
    unsafe fn words(self, first: *const Words) -> f32x4 {
        // SAFETY: the caller's promise covers this pixel.
        unsafe { first.read() }.load()
    }

    #[inline(always)]
    fn mul(self, a: f32x4, b: f32x4) -> f32x4 {
        a * b
    }

    #[inline(always)]
    fn mul_add(self, a: f32x4, b: f32x4, sum: f32x4) -> f32x4 {
        a.mul_add(b, sum)
    }

    #[inline(always)]
    fn spread<const CHANNEL: usize>(self, vector: f32x4) -> f32x4 {
        f32x4::splat(vector.to_array()[CHANNEL])
    }

    #[inline(always)]
    fn transpose_pixels(self, vectors: [f32x4; 1]) -> [f32x4; 1] {
        vectors
    }

    #[inline(always)]
    fn transpose_channels(self, vectors: [f32x4; 4]) -> [f32x4; 4] {
        f32x4::transpose(vectors)
    }
}
