//! The kernel for pictures with alpha or depth, written once over the type of pixel, the taps and the vectors' width.
//!
//! A vector holds one, two or four whole pixels, so a row of taps is loaded as it lies, wherever that is. Each position's
//! rows are summed first. Its columns are then transposed with those of other positions, and weighed together. Every
//! width adds in the same order.
#![allow(unsafe_code)]

use super::{MARGIN, Separable, lanczos};
use crate::geometry::Size;
use crate::raster::block::{BLOCK, COLUMNS, Lanes};
use crate::raster::excess::Excess;
use crate::raster::simd::prefetch_from;
use crate::raster::{Channels, Colours, Floats, Plane, Texel, Words, math};

/// Vectors of `PIXELS` pixels, as the proof that their instructions are there.
pub trait Vectors<const PIXELS: usize>: Copy {
    type Vector: bytemuck::Pod;

    fn all(self, value: f32) -> Self::Vector;
    /// # Safety
    /// `PIXELS` pixels must follow `first`.
    unsafe fn words(self, first: *const Words) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_add(self, a: Self::Vector, b: Self::Vector, sum: Self::Vector) -> Self::Vector;
    /// Where either is NaN, these give `b`.
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Fills each pixel with its own channel `CHANNEL`.
    fn spread<const CHANNEL: usize>(self, vector: Self::Vector) -> Self::Vector;
    /// Pixel `j` of vector `i` becomes pixel `i` of vector `j`.
    fn transpose_pixels(self, vectors: [Self::Vector; PIXELS]) -> [Self::Vector; PIXELS];
    /// In each pixel, channel `j` of vector `i` becomes channel `i` of vector `j`.
    fn transpose_channels(self, vectors: [Self::Vector; 4]) -> [Self::Vector; 4];
}

/// A pixel that is filtered in floats.
pub trait Deep: Texel {
    /// Only floats are ever lent, so only they need a kernel for straight alpha.
    const MAY_BE_STRAIGHT: bool;

    /// # Safety
    /// `PIXELS` pixels must follow `first`.
    unsafe fn vector<V: Vectors<PIXELS>, const PIXELS: usize>(vectors: V, first: *const Self) -> V::Vector;
}

impl Deep for Words {
    const MAY_BE_STRAIGHT: bool = false;

    #[inline(always)]
    unsafe fn vector<V: Vectors<PIXELS>, const PIXELS: usize>(vectors: V, first: *const Self) -> V::Vector {
        // SAFETY: the caller's promise is the same.
        unsafe { vectors.words(first) }
    }
}

impl Deep for Floats {
    const MAY_BE_STRAIGHT: bool = true;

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
    if T::MAY_BE_STRAIGHT && plane.is_straight() {
        filter::<V, PIXELS, T, N, true>(vectors, plane, xs, ys, out);
    } else {
        filter::<V, PIXELS, T, N, false>(vectors, plane, xs, ys, out);
    }
}

#[inline(always)]
fn filter<V: Vectors<PIXELS>, const PIXELS: usize, T: Deep, const N: usize, const IS_STRAIGHT: bool>(
    vectors: V,
    plane: &Plane<T>,
    xs: &[Lanes],
    ys: &[Lanes],
    out: &mut [Channels],
) {
    let (width, height) = (plane.size().width, plane.size().height);
    // Rows of taps are loaded in whole vectors.
    let loaded = N.next_multiple_of(PIXELS);
    let (rows, mut copies) = (*plane, Vec::new());
    for ((xs, ys), out) in xs.iter().zip(ys).zip(out) {
        if plane.is_blank_at(xs, ys) {
            *out = Channels::BLANK;
            continue;
        }
        let (across, down) = (Axis::<N>::new(xs, width, 1.0), Axis::<N>::new(ys, height, 1.0 / T::WHITE));
        let corners = [&across.firsts, &down.firsts];
        let mut windows = Windows::in_plane(&rows, corners);
        let ahead = windows.pixels.wrapping_offset((N + ROWS_AHEAD) as isize * windows.stride);
        for start in windows.starts.iter().step_by(COLUMNS) {
            prefetch_from(ahead.wrapping_add(*start as usize), COLUMNS);
        }
        if across.may_leave(width, loaded) | down.may_leave(height, N) {
            windows = Windows::copied(&rows, corners, Size::new(loaded, N), &mut copies);
        }
        let group = |first: usize| Group::<V, PIXELS, T, N, IS_STRAIGHT> {
            vectors,
            windows: &windows,
            across: &across,
            down: &down,
            first,
        };
        // SAFETY: each window has N rows of `loaded` pixels, in the plane or else in `copies`.
        unsafe {
            // Most straight footage is opaque, and need not be multiplied by its alpha. Where it is not, the sums tell.
            let seems_opaque = IS_STRAIGHT && windows.starts_opaque();
            if seems_opaque {
                sum_block::<V, PIXELS, T, N, false>(vectors, &windows, [&across, &down], out);
            }
            if !(seems_opaque && is_nearly_opaque(out)) {
                sum_block::<V, PIXELS, T, N, IS_STRAIGHT>(vectors, &windows, [&across, &down], out);
            }
        }
        if plane.is_bounded() {
            hold(out, |_| Excess::default());
        } else if N > 2 && !is_nearly_valid(out) {
            let [mut below, mut above] = [Channels::BLANK; 2];
            for group in (0..BLOCK).step_by(4 * PIXELS).map(group) {
                // SAFETY: as for the sums.
                let [a, b, c, d] =
                    unsafe { [group.extremes(0), group.extremes(1), group.extremes(2), group.extremes(3)] };
                group.store([a[0], b[0], c[0], d[0]], &mut below);
                group.store([a[1], b[1], c[1], d[1]], &mut above);
            }
            above.0[3].iter_mut().for_each(|alpha| *alpha = math::max(*alpha - 1.0, 0.0));
            hold(
                out,
                #[inline(always)]
                |lane| Excess { below: below.pixel(lane), above: above.pixel(lane) },
            );
        }
    }
}

/// # Safety
/// As for `Group::sums`.
#[inline(always)]
unsafe fn sum_block<V: Vectors<PIXELS>, const PIXELS: usize, T: Deep, const N: usize, const IS_STRAIGHT: bool>(
    vectors: V,
    windows: &Windows<T>,
    [across, down]: [&Axis<N>; 2],
    out: &mut Channels,
) {
    for first in (0..BLOCK).step_by(4 * PIXELS) {
        let group = Group::<V, PIXELS, T, N, IS_STRAIGHT> { vectors, windows, across, down, first };
        // SAFETY: the caller's promise is the same.
        group.store(unsafe { [group.sums::<0>(), group.sums::<1>(), group.sums::<2>(), group.sums::<3>()] }, out);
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
    stride: isize,
}

impl<T: Texel> Windows<T> {
    /// Those that reach over the edge point anywhere.
    #[inline(always)]
    fn in_plane(rows: &Plane<T>, [lefts, tops]: [&[i32; BLOCK]; 2]) -> Self {
        let ((memory, first, stride), mut starts) = (rows.parts(), [0; BLOCK]);
        for (start, (left, top)) in starts.iter_mut().zip(lefts.iter().zip(tops)) {
            *start = (*top as u32).wrapping_mul(stride as u32).wrapping_add(first as u32).wrapping_add(*left as u32);
        }
        Self { starts, pixels: memory.as_ptr(), stride }
    }

    /// In `copies`, where the plane's edge is repeated.
    #[inline(always)]
    fn copied(rows: &Plane<T>, [lefts, tops]: [&[i32; BLOCK]; 2], window: Size, copies: &mut Vec<T>) -> Self {
        let (width, mut starts) = (rows.size().width, [0; BLOCK]);
        copies.resize(BLOCK * window.area(), T::default());
        for (lane, copy) in copies.chunks_exact_mut(window.area()).enumerate() {
            for (y, copy) in (tops[lane]..).zip(copy.chunks_exact_mut(window.width)) {
                let row = rows.nearest_row(y);
                match row.get(lefts[lane] as usize..).and_then(|rest| rest.get(..window.width)) {
                    Some(taps) => copy.copy_from_slice(taps),
                    None => {
                        (lefts[lane]..).zip(copy).for_each(|(x, tap)| *tap = row[(x.max(0) as usize).min(width - 1)])
                    }
                }
            }
            starts[lane] = (lane * window.area()) as u32;
        }
        Self { starts, pixels: copies.as_ptr(), stride: window.width as isize }
    }

    /// Whether the first tap of the first and of the last position is opaque.
    ///
    /// # Safety
    /// Those windows must lie in the plane or in the copies.
    #[inline(always)]
    unsafe fn starts_opaque(&self) -> bool {
        // SAFETY: the caller's promise covers these pixels.
        let alpha =
            |lane: usize| unsafe { self.pixels.add(self.starts[lane] as usize).read_unaligned() }.normalised()[3];
        alpha(0) == 1.0 && alpha(BLOCK - 1) == 1.0
    }
}

/// As many positions as a vector has floats, from lane `first` on.
struct Group<'a, V, const PIXELS: usize, T, const N: usize, const IS_STRAIGHT: bool> {
    vectors: V,
    windows: &'a Windows<T>,
    across: &'a Axis<N>,
    down: &'a Axis<N>,
    first: usize,
}

impl<V: Vectors<PIXELS>, const PIXELS: usize, T: Deep, const N: usize, const IS_STRAIGHT: bool>
    Group<'_, V, PIXELS, T, N, IS_STRAIGHT>
{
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

    /// Puts the four vectors of `sums` in their lanes.
    #[inline(always)]
    fn store(&self, pixels: [V::Vector; 4], out: &mut Channels) {
        for (lanes, values) in out.0.iter_mut().zip(self.vectors.transpose_channels(pixels)) {
            lanes[self.first..self.first + 4 * PIXELS].copy_from_slice(bytemuck::cast_slice(&[values]));
        }
    }

    /// For the same positions as `sums`: the least of their taps and 0; and the most of each colour less its alpha, of
    /// the alpha itself, and of 0.
    ///
    /// # Safety
    /// As for `sums`.
    #[inline(always)]
    unsafe fn extremes(&self, offset: usize) -> [V::Vector; 2] {
        let (vectors, zero) = (self.vectors, self.vectors.all(0.0));
        let colours = Self::repeated([-1.0, -1.0, -1.0, 0.0]);
        let (mut least, mut most) = (zero, zero);
        for part in 0..N.div_ceil(PIXELS) {
            let (mut lows, mut highs) = ([zero; PIXELS], [zero; PIXELS]);
            for (index, (low, high)) in lows.iter_mut().zip(&mut highs).enumerate() {
                for row in 0..N {
                    // SAFETY: the caller's promise covers these pixels.
                    let taps = unsafe { self.taps(self.first + 4 * index + offset, part * PIXELS, row) };
                    *low = vectors.min(taps, *low);
                    *high = vectors.max(vectors.mul_add(vectors.spread::<3>(taps), colours, taps), *high);
                }
            }
            let (lows, highs) = (vectors.transpose_pixels(lows), vectors.transpose_pixels(highs));
            for tap in 0..PIXELS.min(N - part * PIXELS) {
                (least, most) = (vectors.min(lows[tap], least), vectors.max(highs[tap], most));
            }
        }
        let scale = vectors.all(1.0 / T::WHITE);
        [vectors.mul(least, scale), vectors.mul(most, scale)]
    }

    /// # Safety
    /// The position's window must have this row, with a vector's pixels from `column` on.
    #[inline(always)]
    unsafe fn taps(&self, lane: usize, column: usize, row: usize) -> V::Vector {
        let Windows { starts, pixels, stride } = self.windows;
        let first = pixels.wrapping_offset(row as isize * stride + column as isize);
        // SAFETY: the caller's promise covers these pixels.
        let taps = unsafe { T::vector(self.vectors, first.wrapping_add(starts[lane] as usize)) };
        if !IS_STRAIGHT {
            return taps;
        }
        let (colours, alpha) = (Self::repeated([1.0, 1.0, 1.0, 0.0]), Self::repeated([0.0, 0.0, 0.0, 1.0]));
        self.vectors.mul(taps, self.vectors.mul_add(self.vectors.spread::<3>(taps), colours, alpha))
    }

    #[inline(always)]
    fn repeated(pixel: Floats) -> V::Vector {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&[pixel; PIXELS]))
    }

    /// The weighted sums down one position's columns of taps, from `column` on.
    ///
    /// # Safety
    /// Its window must have N rows, each with a vector's pixels from that column on.
    #[inline(always)]
    unsafe fn columns(&self, lane: usize, column: usize) -> V::Vector {
        let vectors = self.vectors;
        let mut sum = vectors.all(0.0);
        for row in 0..N {
            // SAFETY: the caller's promise covers these pixels.
            let taps = unsafe { self.taps(lane, column, row) };
            let weight = vectors.all(self.down.weights[row][lane]);
            sum = if row == 0 { vectors.mul(taps, weight) } else { vectors.mul_add(taps, weight, sum) };
        }
        sum
    }
}

/// Sharp samplers overshoot.
#[inline(always)]
fn hold(block: &mut Channels, excess: impl Fn(usize) -> Excess) {
    for lane in 0..BLOCK {
        block.set_pixel(lane, excess(lane).hold(block.pixel(lane)));
    }
}

/// What rounding may add to a sum of valid pixels.
const ROUNDING: f32 = 1e-6;

#[inline(always)]
fn is_nearly_opaque(block: &Channels) -> bool {
    block.0[3].iter().map(|alpha| u32::from((alpha - 1.0).abs() <= ROUNDING)).sum::<u32>() == BLOCK as u32
}

#[inline(always)]
fn is_nearly_valid(block: &Channels) -> bool {
    let mut valid = 0;
    for lane in 0..BLOCK {
        let [red, green, blue, alpha] = block.pixel(lane);
        let is_within = |value: f32, most: f32| (value >= 0.0) & (value <= most + ROUNDING);
        valid +=
            u32::from(is_within(red, alpha) & is_within(green, alpha) & is_within(blue, alpha) & is_within(alpha, 1.0));
    }
    valid == BLOCK as u32
}
