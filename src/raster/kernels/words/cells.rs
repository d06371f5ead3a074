//! Planes of bytes through a row of taps for each cell of 4×4 pixels.
//!
//! All pixels of a group then step the same way, so one window moves along with them.

use super::scattered::{are_within, least, places, store};
use super::vector::Vector;
use super::weigh::{Cubic, FINE_BITS, FRACTION_BITS, Linear, MIDDLE, Weights, rounded};
use super::window::{Picks, Places, WINDOW, can_read};
use super::{Kernel, unrolled};
use crate::geometry::Size;
use crate::raster::Sampler;
use crate::raster::block::{BLOCK, CELLS};
use crate::raster::footprint::Taps;
use crate::raster::kernels::plane::Levels;
use crate::raster::math::nearest;
use crate::raster::simd::prefetch_from;
use bytemuck::{cast, cast_slice};
use std::mem::MaybeUninit;
use std::ops::Range;

const ONE: i16 = 1 << FRACTION_BITS;
/// Those of a block: the upper half of each cell, and then the lower.
const GROUPS: usize = 2 * CELLS;
/// Of the taps that it takes: how many pairs, and how many pixels from one to the next along either axis.
const MOST_PAIRS: usize = 8;
const LONGEST_STEP: usize = 2;
/// By how many columns or rows the pixels of a group may lie apart. The bicubic taps of all then fit a window.
const FURTHEST: usize = WINDOW - 4;
/// Sums count from level 128, and have this many fraction bits.
const SUM_BITS: i32 = 7;
/// The fraction bits of the centre's weight.
const CENTER_BITS: i32 = 14;
/// From the lower half of a cell to a place in the strip after the next, in halves.
const HALVES_AHEAD: isize = 4;

pub struct SmearedCells<'a, const C: usize> {
    pub sampler: Sampler,
    pub planes: Levels<'a, u8>,
    pub taps: &'a Taps<'a, CELLS>,
    pub out: &'a mut [[u8; BLOCK]; C],
    /// It stays unset if the taps are too many, too far apart or too near the edge.
    pub is_done: &'a mut bool,
}

impl<const C: usize> Kernel for SmearedCells<'_, C> {
    #[inline(always)]
    fn run<V: Vector, const VECTORS: usize>(self, like: V) {
        let Self { sampler, planes, taps, out, is_done } = self;
        let centers = &mut [Places { firsts: [like; 2], fractions: [like; 2] }; VECTORS];
        let Some(windows) = Windows::<V, C, VECTORS>::new(planes, taps, centers) else { return };
        let sums = &mut [[like; C]; VECTORS];
        // SAFETY: no spread is over `FURTHEST`.
        unsafe {
            match () {
                () if windows.spread_by(1) => windows.sum::<1, 2>(sampler, sums),
                () if windows.spread_by(3) => windows.sum::<3, 4>(sampler, sums),
                () if windows.spread_by(5) => windows.sum::<5, 6>(sampler, sums),
                () if windows.spread_by(7) => windows.sum::<7, 8>(sampler, sums),
                () if windows.spread_by(9) => windows.sum::<9, 10>(sampler, sums),
                () => windows.sum::<FURTHEST, { FURTHEST + 1 }>(sampler, sums),
            }
        }
        for (plane, out) in out.iter_mut().enumerate() {
            store(
                out,
                #[inline(always)]
                |vector| {
                    let [even, odd] = [sums[vector][plane], sums[vector + 1][plane]];
                    rounded(even, SUM_BITS).narrow_signed(rounded(odd, SUM_BITS)).xor(like.all(MIDDLE))
                },
            );
        }
        *is_done = true;
    }
}

/// What a block reads. A window has the least column and row of its group's centres in its corner. It lies within the planes
/// even if it is moved to any of its taps, or by a pixel up and left.
struct Windows<'a, V, const C: usize, const VECTORS: usize> {
    planes: Levels<'a, u8>,
    taps: &'a Taps<'a, CELLS>,
    /// The index of each group's corner.
    starts: [u32; GROUPS],
    /// From there.
    centers: &'a [Places<V>; VECTORS],
    /// The most rows of those, over all vectors.
    lowest: V,
}

impl<'a, V: Vector, const C: usize, const VECTORS: usize> Windows<'a, V, C, VECTORS> {
    #[inline(always)]
    fn new(planes: Levels<'a, u8>, taps: &'a Taps<'a, CELLS>, centers: &'a mut [Places<V>; VECTORS]) -> Option<Self> {
        let (Size { width, height }, like) = (planes.size, centers[0].firsts[0]);
        assert!(can_read::<C>(planes));
        let is_short =
            taps.step.as_flattened().iter().fold(true, |all, step| all & (step.abs() <= LONGEST_STEP as f32));
        if !is_short || taps.weights.len() > MOST_PAIRS {
            return None;
        }
        let margin = taps.weights.len() * LONGEST_STEP + 1;
        let room = [width.checked_sub(2 * margin + WINDOW)?, height.checked_sub(2 * margin + WINDOW)?];
        let (mut starts, [mut furthest, mut inmost]) = ([0; GROUPS], [[like.all(0); 2]; 2]);
        for vector in in_turn(VECTORS) {
            let (mut center, mut corner) = (places::<V, 2>(like, taps.centers, vector), [like; 2]);
            for axis in 0..2 {
                corner[axis] = least(center.firsts[axis]);
                center.firsts[axis] = center.firsts[axis].sub(corner[axis]);
                furthest[axis] = furthest[axis].max_unsigned(center.firsts[axis]);
                inmost[axis] = inmost[axis].max_unsigned(corner[axis].sub(like.all(margin as i16)));
            }
            let indices = corner[0].indices(corner[1], width);
            unrolled!(group in V::GROUPS, starts[vector * V::GROUPS + group] = indices.as_ref()[4 * group]);
            centers[vector] = center;
        }
        for cell in 0..CELLS {
            let [upper, lower] = [starts[cell] as isize, starts[CELLS + cell] as isize];
            let soon = planes.all.as_ptr().wrapping_offset(lower + HALVES_AHEAD * (lower - upper));
            unrolled!(plane in C, prefetch_from(soon.wrapping_add(plane * planes.size.area()), 1));
        }
        let fit = are_within(furthest, [FURTHEST; 2]) & are_within(inmost, room);
        fit.then_some(Self { planes, taps, starts, centers, lowest: furthest[1] })
    }

    /// Whether no centre lies more than so many rows down its window.
    #[inline(always)]
    fn spread_by(&self, rows: i16) -> bool {
        self.lowest.excess(self.lowest.all(rows)).is_zero()
    }

    #[inline(always)]
    fn corner(&self, vector: usize, group: usize) -> *const u8 {
        self.planes.all.as_ptr().wrapping_add(self.starts[vector * V::GROUPS + group] as usize)
    }

    /// The centres lie up to `SPREAD` rows down their windows, and the other taps up to `FURTHER`, which is one more.
    ///
    /// # Safety
    /// `SPREAD` must be at most `FURTHEST`.
    #[inline(always)]
    unsafe fn sum<const SPREAD: usize, const FURTHER: usize>(&self, sampler: Sampler, sums: &mut [[V; C]; VECTORS]) {
        let (size, like) = (self.planes.size, self.lowest);
        // SAFETY: the caller's promise is the same.
        unsafe {
            match sampler {
                Sampler::Bilinear => self.read_centers::<Linear<V>, 2, SPREAD>(sums),
                _ => self.read_centers::<Cubic<V>, 4, SPREAD>(sums),
            }
        }
        let mut rests = [1 << CENTER_BITS; CELLS];
        for weights in self.taps.weights {
            for cell in 0..CELLS {
                rests[cell] -= nearest(weights[cell] * (2 << CENTER_BITS) as f32);
            }
            // Or the compiler would vectorise across the pairs, which are few.
            std::hint::black_box(());
        }
        let mut positions = [[like; 2]; VECTORS];
        for (vector, (position, center)) in positions.iter_mut().zip(self.centers).enumerate() {
            for level in &mut sums[vector] {
                let centered =
                    level.sub(like.all(128 << FINE_BITS)).mul(like.all(1 << (15 + SUM_BITS - FINE_BITS - CENTER_BITS)));
                *level = centered.scale(of_own_cell(like, rests, vector));
            }
            unrolled!(axis in 2, position[axis] = center.firsts[axis].mul(like.all(ONE)).add(center.fractions[axis]));
        }
        for index in 0..2 * self.taps.weights.len() {
            let tap = Tap::new(self.taps, index, size.width);
            for upper in in_turn(VECTORS / 2) {
                let [across, down] =
                    [of_own_cell(like, tap.fractions[0], upper), of_own_cell(like, tap.fractions[1], upper)];
                let (weight, offsets) = (of_own_cell(like, tap.weights, upper), &tap.offsets[upper * V::GROUPS..]);
                unrolled!(half in 2, {
                    let vector = upper + half * VECTORS / 2;
                    let [x, y] = positions[vector];
                    let picks = Picks::<V, _, 2, FURTHER>::weighing([x.add(across), y.add(down)], weight);
                    let corner = |group: usize| self.corner(vector, group).wrapping_offset(offsets[group] as isize);
                    // SAFETY: the window is moved to one of its taps, and has room for that spread.
                    let own = unsafe { picks.sums::<C>(size, corner) };
                    unrolled!(plane in C, sums[vector][plane] = sums[vector][plane].add(own[plane]));
                });
            }
        }
    }

    /// With `FINE_BITS`.
    ///
    /// # Safety
    /// `SPREAD` must be at most `FURTHEST`.
    #[inline(always)]
    unsafe fn read_centers<W: Weights<V, N>, const N: usize, const SPREAD: usize>(
        &self,
        levels: &mut [[V; C]; VECTORS],
    ) {
        let (size, mut picks) = (self.planes.size, [MaybeUninit::<Picks<V, W, N, SPREAD>>::uninit(); VECTORS]);
        // Weights are all worked out first, or the processor would mostly wait for them.
        for (picks, center) in picks.iter_mut().zip(self.centers) {
            picks.write(Picks::at(*center));
        }
        for vector in in_turn(VECTORS) {
            let corner = |group: usize| self.corner(vector, group).wrapping_sub((N / 2 - 1) * (size.width + 1));
            // SAFETY: the loop above wrote them all. The window is moved by at most a pixel, and has room for that spread.
            let sums = unsafe { picks[vector].assume_init_ref().sums::<C>(size, corner) };
            unrolled!(plane in C, levels[vector][plane] = W::fine(sums[plane]));
        }
    }
}

/// One of the taps beside the centre, for each cell.
#[derive(Default)]
struct Tap {
    /// From the centre's window to its own.
    offsets: [i32; CELLS],
    /// The rest of the way there, across and down.
    fractions: [[i32; CELLS]; 2],
    /// In the scale that leaves `Linear`'s sums with `SUM_BITS`.
    weights: [i32; CELLS],
}

impl Tap {
    /// They are counted outward, and take turns at the two sides.
    #[inline(always)]
    fn new(taps: &Taps<CELLS>, index: usize, width: usize) -> Self {
        let (pair, mut tap) = (index / 2, Self::default());
        let distance = ((pair as i32 + 1) * (1 - 2 * (index as i32 % 2)) * i32::from(ONE)) as f32;
        for cell in 0..CELLS {
            let (x, y) = (nearest(taps.step[0][cell] * distance), nearest(taps.step[1][cell] * distance));
            tap.offsets[cell] = (y >> FRACTION_BITS) * width as i32 + (x >> FRACTION_BITS);
            (tap.fractions[0][cell], tap.fractions[1][cell]) = (x & i32::from(ONE - 1), y & i32::from(ONE - 1));
            tap.weights[cell] = nearest(taps.weights[pair][cell] * ((1 << (15 + SUM_BITS)) as f32 / 255.0));
        }
        tap
    }
}

/// For a loop that is not to be unrolled, because its turns would crowd each other out of the registers.
#[inline(always)]
fn in_turn(count: usize) -> Range<usize> {
    0..std::hint::black_box(count).min(count)
}

/// For each pixel of a vector, its cell's number. That must fit a word.
#[inline(always)]
fn of_own_cell<V: Vector>(like: V, numbers: [i32; CELLS], vector: usize) -> V {
    static ORDERS: [[u16; 8]; GROUPS] = {
        let (mut orders, mut group) = ([[0; 8]; GROUPS], 0);
        while group < GROUPS {
            orders[group] = [(group % CELLS) as u16 * 0x0404 + 0x0100; 8];
            group += 1;
        }
        orders
    };
    like.each_group(cast(numbers)).pick(like.load(cast_slice(&ORDERS[vector * V::GROUPS..])))
}
