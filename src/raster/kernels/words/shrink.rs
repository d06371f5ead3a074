//! Shrinks planes of bytes to no less than half, with three-lobed Lanczos.
//!
//! A video needs that for every frame, and resizers for any format are slow along the rows of a single channel.

use super::Kernel;
use super::vector::Vector;
use super::weigh::rounded;
use super::window::WINDOW;
use crate::geometry::Size;
use crate::raster::kernels::plane::Levels;
use crate::raster::math;
use bytemuck::{cast, cast_slice};
use std::f32::consts::PI;

const LOBES: f32 = 3.0;
/// The taps of eight pixels then lie within a window, two at a time.
const MOST_SHRINKING: usize = 2;
/// Rows are padded to whole vectors of any width.
const STEP: usize = 64;
/// Before a row's first pixel, for taps that have no weight.
const MARGIN: usize = MOST_SHRINKING * LOBES as usize;
/// Levels times 64, and weights with fourteen fraction bits, leave a sum this many.
const SUM_BITS: i32 = 5;

pub fn takes(from: Size, to: Size) -> bool {
    let takes = |from: usize, to: usize| (to..=MOST_SHRINKING * to).contains(&from);
    takes(from.width, to.width) && takes(from.height, to.height) && from.width >= STEP
}

pub struct Shrink<'a> {
    pub planes: Levels<'a, u8>,
    pub size: Size,
    /// Its rows are added to this.
    pub out: &'a mut Vec<u8>,
}

/// How the pixels along one axis are made.
struct Axis {
    /// Each one's first tap, counted from `MARGIN` before the start.
    firsts: Vec<u32>,
    /// For each of an even number of taps, its weight for each pixel.
    weights: Vec<Vec<i16>>,
}

impl Axis {
    #[inline(always)]
    fn new(from: usize, to: usize) -> Self {
        let (scale, padded) = (from as f64 / to as f64, to.next_multiple_of(STEP));
        let (mut firsts, mut offsets, reach) = (vec![0; padded], vec![0.0; padded], f64::from(LOBES) * scale);
        for (pixel, (first, offset)) in firsts.iter_mut().zip(&mut offsets).enumerate() {
            let centre = (pixel.min(to - 1) as f64 + 0.5) * scale - 0.5 + MARGIN as f64;
            *first = (centre - reach + 1.0) as u32;
            *offset = (f64::from(*first) - centre) as f32;
        }
        let (mut exact, mut totals) = (vec![vec![0.0; padded]; 2 * reach.ceil() as usize], vec![0.0; padded]);
        for (tap, weights) in (0..).zip(&mut exact) {
            for ((weight, total), (first, offset)) in
                weights.iter_mut().zip(&mut totals).zip(firsts.iter().zip(&offsets))
            {
                let is_inside = (first + tap).wrapping_sub(MARGIN as u32) < from as u32;
                *weight = if is_inside { lanczos((offset + tap as f32) / scale as f32) } else { 0.0 };
                *total += *weight;
            }
        }
        let mut weights = vec![vec![0; padded]; exact.len()];
        for (weights, exact) in weights.iter_mut().zip(&exact) {
            for (weight, (exact, total)) in weights.iter_mut().zip(exact.iter().zip(&totals)) {
                *weight = (exact / total * 16384.0 + math::ROUNDER).to_bits() as i16;
            }
        }
        Self { firsts, weights }
    }
}

#[inline(always)]
fn lanczos(distance: f32) -> f32 {
    let angle = PI * math::max(distance.abs(), 1e-3);
    let weight = LOBES * math::sin_cos(angle).0 * math::sin_cos(angle / LOBES).0 / (angle * angle);
    if angle < PI * LOBES { weight } else { 0.0 }
}

impl Kernel for Shrink<'_> {
    #[inline(always)]
    fn run<V: Vector, const VECTORS: usize>(self, like: V) {
        let (Self { planes: Levels { all, size: from }, size, out }, bytes) = (self, 16 * V::GROUPS);
        assert!(takes(from, size));
        let (across, down) = (Axis::new(from.width, size.width), Axis::new(from.height, size.height));
        let (mut line, mut shrunk) = (vec![0; MARGIN + from.width + 2 * WINDOW], vec![0; across.firsts.len()]);

        // Two vectors are narrowed together, so the first has the even groups and the second the odd.
        let (mut starts, mut words) = (Vec::new(), Vec::new());
        for vector in 0..across.firsts.len() / 8 / V::GROUPS {
            let columns = |group: usize| 8 * (vector / 2 * 2 * V::GROUPS + 2 * group + vector % 2);
            for group in 0..V::GROUPS {
                let firsts = &across.firsts[columns(group)..][..8];
                starts.push(firsts[0] as usize);
                words.extend(firsts.iter().map(|first| (first - firsts[0]) as i16 * 0x0101 + 0x0100));
            }
            for weights in &across.weights {
                (0..V::GROUPS).for_each(|group| words.extend_from_slice(&weights[columns(group)..][..8]));
            }
        }
        assert!(starts.iter().all(|start| start + across.weights.len() + WINDOW <= line.len()));

        let [even, odd] = [like.all(64), like.all(64 << 8)];
        for (plane, y) in all.chunks(from.area()).flat_map(|plane| (0..size.height).map(move |y| (plane, y))) {
            let mut taps = [(plane, like); 2 * MARGIN];
            for (tap, (own, weights)) in taps.iter_mut().zip(&down.weights).enumerate() {
                let row = (down.firsts[y] as usize + tap).saturating_sub(MARGIN).min(from.height - 1);
                *own = (&plane[row * from.width..][..from.width], like.all(weights[y]));
            }
            for x in (0..from.width).step_by(bytes).map(|x| x.min(from.width - bytes)) {
                let mut sums = [like.all(0); 2];
                for (row, weight) in &taps[..down.weights.len()] {
                    let levels = like.load(&row[x..]);
                    sums = [sums[0].add(levels.dot(even).scale(*weight)), sums[1].add(levels.dot(odd).scale(*weight))];
                }
                let apart = rounded(sums[0], SUM_BITS).narrow(rounded(sums[1], SUM_BITS));
                apart
                    .shuffle(cast([[0u8, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15]]))
                    .store(&mut line[MARGIN + x..]);
            }

            let mut vectors = cast_slice::<_, u8>(&words)
                .chunks_exact(bytes * (1 + across.weights.len()))
                .zip(starts.chunks_exact(V::GROUPS));
            for shrunk in shrunk.chunks_exact_mut(bytes) {
                let mut sums = [like.all(0); 2];
                for (sum, (words, starts)) in sums.iter_mut().zip(&mut vectors) {
                    let order = like.load(words);
                    for (pair, weights) in words[bytes..].chunks_exact(2 * bytes).enumerate() {
                        // SAFETY: the line was found to hold a window at each tap from each start.
                        let levels = unsafe {
                            like.groups(
                                #[inline(always)]
                                |group| line.as_ptr().add(starts[group] + 2 * pair),
                            )
                        }
                        .pick(order);
                        *sum = sum
                            .add(levels.dot(even).scale(like.load(weights)))
                            .add(levels.dot(odd).scale(like.load(&weights[bytes..])));
                    }
                }
                rounded(sums[0], SUM_BITS).narrow(rounded(sums[1], SUM_BITS)).store(shrunk);
            }
            out.extend_from_slice(&shrunk[..size.width]);
        }
    }
}
