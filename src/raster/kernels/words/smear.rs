//! Planes of bytes through a row of taps for each pixel.
//!
//! The pixels of a group mostly step the same way, so one window moves along with them.

use super::Kernel;
use super::scattered::{Reader, are_within, least, places, rows_of, store};
use super::vector::Vector;
use super::weigh::{Cubic, FINE_BITS, FRACTION_BITS, Linear, Weights, rounded};
use super::window::{Picks, Places, WINDOW};
use crate::raster::Sampler;
use crate::raster::block::BLOCK;
use crate::raster::footprint::Taps;
use crate::raster::kernels::plane::Levels;
use bytemuck::cast;

/// The fraction bits of a position that counts from its group's first pixel.
const NEAR_BITS: i32 = 10;
const ONE: i16 = 1 << NEAR_BITS;
/// So no such position is further than this.
const NEAR: usize = 1 << (15 - NEAR_BITS);
/// With more pairs of taps, they might go further.
const MOST_PAIRS: usize = 10;
/// How far a pixel's last tap may stray from the way that its window goes.
const DRIFT: i16 = ONE / 8;
/// By how many rows the pixels of a window may lie apart, in each of the ways to read one.
const LOW: usize = 3;
const MIDDLE: usize = 5;
const TALL: usize = 9;

pub struct Smeared<'a, const C: usize> {
    pub sampler: Sampler,
    pub planes: Levels<'a, u8>,
    pub taps: &'a Taps<'a>,
    pub out: &'a mut [[u8; BLOCK]; C],
}

impl<const C: usize> Kernel for Smeared<'_, C> {
    #[inline(always)]
    fn run<V: Vector, const VECTORS: usize>(self, like: V) {
        let Self { sampler, planes, taps, out } = self;
        let (reader, mut levels) = (Reader::<C>::new(planes), [[like; C]; VECTORS]);
        let mut centers = [Places { firsts: [like; 2], fractions: [like; 2] }; VECTORS];
        for (vector, center) in centers.iter_mut().enumerate() {
            *center = places::<V, 2>(like, taps.centers, vector);
        }
        if sampler == Sampler::Bilinear {
            read::<V, Linear<V>, 2, C>(reader, &centers, &mut levels);
        } else {
            let mut wider = centers;
            for first in wider.iter_mut().flat_map(|places| &mut places.firsts) {
                *first = first.sub_saturating(like.all(1));
            }
            read::<V, Cubic<V>, 4, C>(reader, &wider, &mut levels);
        }

        for (vector, (levels, center)) in levels.iter_mut().zip(centers).enumerate() {
            let step = |axis: usize| rows_of::<V>(&taps.step[axis], vector);
            let row =
                Row { center, step: [like.fixed(step(0), ONE.into()), like.fixed(step(1), ONE.into())], taps, vector };
            let near = Near::of(&row, planes);
            match near.lowest {
                Some(lowest) if lowest.excess(like.all(LOW as i16)).is_zero() => {
                    near.add::<C, LOW>(&row, planes, levels)
                }
                Some(lowest) if lowest.excess(like.all(MIDDLE as i16)).is_zero() => {
                    near.add::<C, MIDDLE>(&row, planes, levels)
                }
                Some(_) => near.add::<C, TALL>(&row, planes, levels),
                None => row.add_one_by_one(reader, levels),
            }
        }
        for (plane, out) in out.iter_mut().enumerate() {
            store(
                out,
                #[inline(always)]
                |vector| {
                    rounded(levels[vector][plane], FINE_BITS).narrow(rounded(levels[vector + 1][plane], FINE_BITS))
                },
            );
        }
    }
}

#[inline(always)]
fn read<V: Vector, W: Weights<V, N>, const N: usize, const C: usize>(
    reader: Reader<C>,
    all: &[Places<V>],
    levels: &mut [[V; C]],
) {
    reader.read::<V, W, N>(all, levels);
    for level in levels.as_flattened_mut() {
        *level = W::fine(*level);
    }
}

/// The taps of one vector's pixels.
struct Row<'a, V> {
    center: Places<V>,
    /// With `NEAR_BITS`.
    step: [V; 2],
    taps: &'a Taps<'a>,
    vector: usize,
}

impl<V: Vector> Row<'_, V> {
    /// Each tap draws the level toward its own, so a flat colour stays as it is. `tap` reads so many steps from the centre.
    #[inline(always)]
    fn add<const C: usize>(&self, levels: &mut [V; C], mut tap: impl FnMut(V) -> [V; C]) {
        let (like, centers) = (self.step[0], *levels);
        let mut distance = like.all(0);
        for weights in self.taps.weights {
            let weight = like.fixed(rows_of::<V>(weights, self.vector), 32768.0);
            distance = distance.add(like.all(1));
            // Unrolled, the two sides would crowd each other out of the registers.
            for _ in 0..std::hint::black_box(2) {
                let sums = tap(distance);
                for plane in 0..C {
                    levels[plane] = levels[plane].add(Linear::fine(sums[plane]).sub(centers[plane]).scale(weight));
                }
                distance = like.all(0).sub(distance);
            }
        }
    }

    #[inline(always)]
    fn add_one_by_one<const C: usize>(&self, reader: Reader<C>, levels: &mut [V; C]) {
        self.add(
            levels,
            #[inline(always)]
            |distance| {
                let mut places = self.center;
                for axis in 0..2 {
                    // In two parts, since the whole way might not fit a word.
                    let (step, fraction) = (self.step[axis], coarser(places.fractions[axis]));
                    let along = fraction.add(step.and(step.all(ONE - 1)).mul(distance));
                    let whole = step.shift_down(NEAR_BITS).mul(distance).add(along.shift_down(NEAR_BITS));
                    (places.firsts[axis], places.fractions[axis]) =
                        (places.firsts[axis].add_saturating(whole), finer(along));
                }
                reader.one_by_one::<V, Linear<V>, 2>(places)
            },
        );
    }
}

#[inline(always)]
fn coarser<V: Vector>(fraction: V) -> V {
    fraction.shift_down(FRACTION_BITS - NEAR_BITS)
}

#[inline(always)]
fn finer<V: Vector>(position: V) -> V {
    position.mul(position.all(1 << (FRACTION_BITS - NEAR_BITS)))
}

/// A row as it is seen from each group's first pixel. Each array is across and down.
struct Near<V> {
    /// The column and row that positions count from.
    origin: [V; 2],
    centers: [V; 2],
    /// The corner of the window for the centres, and its step.
    corner: [V; 2],
    step: [V; 2],
    /// How many rows down its window a pixel may come to lie. `None` if windows cannot be used.
    lowest: Option<V>,
}

impl<V: Vector> Near<V> {
    #[inline(always)]
    fn of(row: &Row<V>, planes: Levels<u8>) -> Self {
        let (like, pairs, first_word) = (row.step[0], row.taps.weights.len(), cast([[0u8, 1]; 8]));
        let mut near = Self { origin: [like; 2], centers: [like; 2], corner: [like; 2], step: [like; 2], lowest: None };
        let ([mut offsets, mut drifts, mut margins, mut furthest], sign) = ([[like; 2]; 4], like.all(i16::MIN));
        for axis in 0..2 {
            near.origin[axis] = row.center.firsts[axis].shuffle(first_word);
            near.step[axis] = row.step[axis].shuffle(first_word);
            let offset = row.center.firsts[axis].sub(near.origin[axis]);
            near.centers[axis] = offset.mul(like.all(ONE)).add(coarser(row.center.fractions[axis]));
            near.corner[axis] = least(near.centers[axis].xor(sign)).xor(sign).sub(like.all(DRIFT));
            offsets[axis] = offset.add(like.all(WINDOW as i16));
            drifts[axis] = row.step[axis].sub(near.step[axis]).mul(like.all(pairs as i16)).add(like.all(DRIFT));
            margins[axis] = near.origin[axis].sub(like.all(NEAR as i16));
            furthest[axis] =
                near.centers[axis].sub(near.corner[axis]).add(like.all(DRIFT + ONE)).shift_down_unsigned(NEAR_BITS);
        }
        let room = |length: usize| length.checked_sub(2 * NEAR + WINDOW);
        if let (Some(across), Some(down)) = (room(planes.size.width), room(planes.size.height)) {
            let are_together = are_within(offsets, [2 * WINDOW; 2]) & are_within(drifts, [2 * DRIFT as usize; 2]);
            let fits = are_within(margins, [across, down]) & are_within(furthest, [WINDOW - 2, TALL]);
            near.lowest = (are_together & fits & (pairs <= MOST_PAIRS)).then_some(furthest[1]);
        }
        near
    }

    #[inline(always)]
    fn add<const C: usize, const SPREAD: usize>(&self, row: &Row<V>, planes: Levels<u8>, levels: &mut [V; C]) {
        row.add(
            levels,
            #[inline(always)]
            |distance| {
                let (mut places, mut corner) = (row.center, self.origin);
                for (axis, corner) in corner.iter_mut().enumerate() {
                    let window = self.corner[axis].add(self.step[axis].mul(distance));
                    let within = self.centers[axis].add(row.step[axis].mul(distance)).sub(window.and(window.all(-ONE)));
                    (places.firsts[axis], places.fractions[axis]) = (within.shift_down(NEAR_BITS), finer(within));
                    *corner = corner.add(window.shift_down(NEAR_BITS));
                }
                let starts = corner[0].indices(corner[1], planes.size.width);
                let corner = |group: usize| planes.all.as_ptr().wrapping_add(starts.as_ref()[4 * group] as usize);
                // SAFETY: a corner is within NEAR of its origin, which was found to be that far, and a window more, from the edges.
                unsafe { Picks::<V, Linear<V>, 2, SPREAD>::at(places).sums(planes.size, corner) }
            },
        );
    }
}
