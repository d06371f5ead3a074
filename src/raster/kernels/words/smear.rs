//! Planes of bytes through a row of taps for each pixel.

use super::Kernel;
use super::scattered::{Reader, places, rows_of, store};
use super::vector::Vector;
use super::weigh::{Cubic, FINE_BITS, FRACTION_BITS, Linear, Weights, rounded};
use super::window::Places;
use crate::raster::Sampler;
use crate::raster::block::BLOCK;
use crate::raster::footprint::Taps;
use crate::raster::kernels::plane::Levels;

/// The fraction bits of a step. So few that the fractions of all steps to the last tap fit a word.
const STEP_BITS: i32 = 10;
const ONE: i16 = 1 << STEP_BITS;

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
            add_pairs(reader, taps, vector, center, levels);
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

/// For one vector's pixels. Each tap draws the level toward its own, so a flat colour stays as it is.
#[inline(always)]
fn add_pairs<V: Vector, const C: usize>(
    reader: Reader<C>,
    taps: &Taps,
    vector: usize,
    center: Places<V>,
    levels: &mut [V; C],
) {
    let (like, centers) = (levels[0], *levels);
    let step = |axis: usize| like.fixed(rows_of::<V>(&taps.step[axis], vector), ONE.into());
    let (step, mut distance) = ([step(0), step(1)], like.all(0));
    for weights in taps.weights {
        let weight = like.fixed(rows_of::<V>(weights, vector), 32768.0);
        distance = distance.add(like.all(1));
        if weight.is_zero() {
            continue;
        }
        let mut sums = [[like; C]; 2];
        let sides = [stepped(center, step, distance), stepped(center, step, like.all(0).sub(distance))];
        reader.read::<V, Linear<V>, 2>(&sides, &mut sums);
        for sums in sums {
            for plane in 0..C {
                levels[plane] = levels[plane].add(Linear::fine(sums[plane]).sub(centers[plane]).scale(weight));
            }
        }
    }
}

#[inline(always)]
fn stepped<V: Vector>(mut places: Places<V>, step: [V; 2], distance: V) -> Places<V> {
    const SPARE_BITS: i32 = FRACTION_BITS - STEP_BITS;
    for (axis, step) in step.into_iter().enumerate() {
        // In two parts, since the whole way might not fit a word.
        let along = places.fractions[axis].shift_down(SPARE_BITS).add(step.and(step.all(ONE - 1)).mul(distance));
        let whole = step.shift_down(STEP_BITS).mul(distance).add(along.shift_down(STEP_BITS));
        places.firsts[axis] = places.firsts[axis].add_saturating(whole);
        places.fractions[axis] = along.mul(along.all(1 << SPARE_BITS));
    }
    places
}
