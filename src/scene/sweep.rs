//! Motion blur: each pixel is the mean of the source along the path that it reads while the shutter is open.
//!
//! The chain is worked out at a few knots in time. Between them the path is straight, and it is read at about every
//! pixel, so no copies show however fast it goes. Blocks that do not move are left as they are.

use super::cover::Cover;
use super::lower::Input;
use super::settings::{KNOTS, RenderSettings};
use crate::geometry::Size;
use crate::raster::block::{self, Aligned, BLOCK, COLUMNS, Coordinates, Lanes, ROWS};
use crate::raster::footprint::Filter;
use crate::raster::simd::vectorised;
use crate::raster::{Colours, math, patches};
use crate::warp::Band;
use std::ops::Range;

const STRETCHES: usize = KNOTS - 1;
/// Blur sets in over paths of these lengths, in pixels.
const ONSET: Range<f32> = 0.25..1.0;
/// The most pixels from one tap to the next, while a stretch has no more than `MOST_TAPS`.
const TAP_SPACING: f32 = 1.2;
const MOST_TAPS: f32 = 64.0;
/// A stretch this many times as long as both its neighbours, and some pixels more, is a jump: over a seam of the map,
/// or at a key that holds.
const JUMP: (f32, f32) = (4.0, 8.0);
/// What a stretch counts as if only one of its ends reads anything.
const VANISHING: f32 = 1.0;

pub struct Sweep<'a> {
    input: &'a Input,
    settings: &'a RenderSettings,
    knots: Vec<([Coordinates; 2], Band)>,
    /// For each block of the current strip that moves, how much of its paths lies on the source.
    covers: Vec<Option<Cover>>,
}

/// The paths of one block.
#[repr(align(64))]
struct Paths {
    /// Along each stretch; zero for a jump.
    lengths: [Lanes; STRETCHES],
    longest: f32,
    /// How far blur has set in.
    amounts: Lanes,
}

#[inline(always)]
fn largest(values: &Lanes) -> f32 {
    // The bits of positive numbers are in the same order as the numbers.
    f32::from_bits(values.iter().fold(0, |most, value| value.to_bits().max(most)))
}

/// The fraction of a pixel at this position that lies on a side of this length.
#[inline(always)]
fn coverage_within(position: f32, length: usize) -> f32 {
    math::clamp(math::min(position + 1.0, length as f32 - position), 0.0, 1.0)
}

impl<'a> Sweep<'a> {
    /// `None` if the input does not move.
    pub fn new(input: &'a Input, settings: &'a RenderSettings, output: Size) -> Option<Self> {
        let knots = input.sweep.iter().map(|_| ([output.width; 2].map(Coordinates::new), Band::default()));
        let covers = vec![None; block::count(output.width)];
        (!input.sweep.is_empty()).then(|| Self { input, settings, knots: knots.collect(), covers })
    }

    pub fn go_to(&mut self, top: usize) {
        let reaches = self.input.sweep.iter().map(|chain| chain.moved_blocks(top, 1.0));
        let moved = reaches.filter(|blocks| !blocks.is_empty()).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let moved = moved.unwrap_or_default();
        self.covers.fill(None);
        for (chain, ([xs, ys], band)) in self.input.sweep.iter().zip(&mut self.knots) {
            chain.strip(top, moved.start, &mut xs[moved.clone()], &mut ys[moved.clone()], band);
        }
        vectorised!(for block in moved {
            self.covers[block] = self.moves(block).then(
                #[inline(always)]
                || self.cover_of(block),
            );
        });
    }

    /// `None` for a block that does not move.
    pub fn cover(&self, block: usize) -> Option<Cover> {
        self.covers[block]
    }

    #[inline(always)]
    fn knot(&self, knot: usize, block: usize) -> [&Lanes; 2] {
        let [xs, ys] = &self.knots[knot].0;
        [&xs[block], &ys[block]]
    }

    #[inline(always)]
    fn moves(&self, block: usize) -> bool {
        let [middle_xs, middle_ys] = self.knot(KNOTS / 2, block);
        let mut strays = 0u32;
        for knot in 0..KNOTS {
            let [xs, ys] = self.knot(knot, block);
            for lane in 0..BLOCK {
                let away = (xs[lane] - middle_xs[lane]).abs() + (ys[lane] - middle_ys[lane]).abs();
                strays |= u32::from((away > ONSET.start / 2.0) | (xs[lane].is_nan() != middle_xs[lane].is_nan()));
            }
        }
        strays != 0
    }

    #[inline(always)]
    fn cover_of(&self, block: usize) -> Cover {
        let (right, bottom) = (self.input.base.width as f32 - 0.5, self.input.base.height as f32 - 0.5);
        // A bit for each edge that a knot lies beyond. NaN lies beyond all.
        let (mut any, mut all) = (0u32, u32::MAX);
        for knot in 0..KNOTS {
            let [xs, ys] = self.knot(knot, block);
            for (x, y) in xs.iter().zip(ys) {
                let within = u32::from(*x >= -0.501) | u32::from(*x <= right + 0.001) << 1;
                let beyond = !(within | u32::from(*y >= -0.501) << 2 | u32::from(*y <= bottom + 0.001) << 3) & 15;
                (any, all) = (any | beyond, all & beyond);
            }
        }
        match (any, all) {
            (0, _) => Cover::Whole,
            (_, 0) => Cover::Part,
            _ => Cover::None,
        }
    }

    #[inline(always)]
    fn paths(&self, block: usize) -> Paths {
        // With a stretch of no length at each end.
        let mut all = [[0.0; BLOCK]; STRETCHES + 2];
        let mut totals = [0.0; BLOCK];
        for stretch in 0..STRETCHES {
            let ([from_xs, from_ys], [to_xs, to_ys]) = (self.knot(stretch, block), self.knot(stretch + 1, block));
            for lane in 0..BLOCK {
                let (across, down) = (to_xs[lane] - from_xs[lane], to_ys[lane] - from_ys[lane]);
                let length = (across * across + down * down).sqrt();
                all[stretch + 1][lane] = if length < f32::INFINITY { length } else { 0.0 };
                let vanishes = from_xs[lane].is_nan() != to_xs[lane].is_nan();
                totals[lane] += if vanishes { VANISHING } else { all[stretch + 1][lane] };
            }
        }
        let mut paths = Paths { lengths: [[0.0; BLOCK]; STRETCHES], longest: 0.0, amounts: [0.0; BLOCK] };
        for (stretch, lengths) in paths.lengths.iter_mut().enumerate() {
            for (lane, out) in lengths.iter_mut().enumerate() {
                let (length, beside) = (all[stretch + 1][lane], math::max(all[stretch][lane], all[stretch + 2][lane]));
                *out = if length > JUMP.0 * beside + JUMP.1 { 0.0 } else { length };
            }
            paths.longest = paths.longest.max(largest(lengths));
        }
        for (amount, total) in paths.amounts.iter_mut().zip(totals) {
            *amount = math::clamp((total - ONSET.start) / (ONSET.end - ONSET.start), 0.0, 1.0);
        }
        paths
    }

    /// The positions at a fraction of one stretch, and how much of each lies on the source.
    #[inline(always)]
    fn place(
        &self,
        block: usize,
        paths: &Paths,
        stretch: usize,
        fraction: f32,
        positions: &mut [Lanes; 2],
        coverages: &mut Lanes,
    ) {
        let (from, to) = (self.knot(stretch, block), self.knot(stretch + 1, block));
        let nearer = if fraction < 0.5 { from } else { to };
        for axis in 0..2 {
            for (lane, position) in positions[axis].iter_mut().enumerate() {
                let between = from[axis][lane] + (to[axis][lane] - from[axis][lane]) * fraction;
                *position = if paths.lengths[stretch][lane] > 0.0 { between } else { nearer[axis][lane] };
            }
        }
        let Size { width, height } = self.input.base;
        if self.covers[block] == Some(Cover::Whole) {
            return coverages.fill(1.0);
        }
        for (lane, coverage) in coverages.iter_mut().enumerate() {
            *coverage = coverage_within(positions[0][lane], width) * coverage_within(positions[1][lane], height);
        }
    }

    /// Each tap's stretch and its fraction of that, for taps that may lie `spacing` pixels apart.
    #[inline(always)]
    fn taps(paths: &Paths, spacing: f32) -> impl ExactSizeIterator<Item = (usize, f32)> + use<> {
        let count = (paths.longest / spacing).ceil().clamp(1.0, MOST_TAPS) as usize;
        (0..STRETCHES * count).map(move |tap| (tap / count, ((tap % count) as f32 + 0.5) / count as f32))
    }

    /// The level to read a block from, and the width of its pixels.
    fn level(&self, block: usize) -> (i32, f32) {
        let [xs, ys] = self.knot(KNOTS / 2, block);
        let lane = (ROWS / 2 - 1) * COLUMNS + COLUMNS / 2;
        let step = |by: usize| [xs[lane + by] - xs[lane], ys[lane + by] - ys[lane]];
        if self.settings.antialias { patches::level_for([step(1), step(COLUMNS)]) } else { (0, 1.0) }
    }

    /// Blurs the colours of the blocks from `first` on, which are sharp so far.
    pub fn blur<C: Colours>(&self, filter: &Filter, first: usize, out: &mut [C]) {
        let Aligned((positions, coverages)) = &mut Aligned(([[0.0; BLOCK]; 2], [0.0; BLOCK]));
        let Aligned(texels) = &mut Aligned(C::BLANK);
        vectorised!(for (block, out) in (first..).zip(out) {
            if matches!(self.covers[block], None | Some(Cover::None)) {
                continue;
            }
            let (mut paths, (level, pixel)) = (self.paths(block), self.level(block));
            let (mut sums, mut totals) = ([[0.0; BLOCK]; 4], [0.0; BLOCK]);
            for (stretch, fraction) in Self::taps(&paths, TAP_SPACING * pixel) {
                self.place(block, &paths, stretch, fraction, positions, coverages);
                filter.tap(self.settings.sampler, level, positions, texels);
                for lane in 0..BLOCK {
                    for (sums, channel) in sums.iter_mut().zip(texels.pixel(lane)) {
                        sums[lane] += channel * coverages[lane];
                    }
                    totals[lane] += coverages[lane];
                }
            }
            for (lane, total) in totals.into_iter().enumerate() {
                let scale = 1.0 / math::max(total, f32::MIN_POSITIVE);
                texels.set_pixel(
                    lane,
                    [sums[0][lane] * scale, sums[1][lane] * scale, sums[2][lane] * scale, sums[3][lane] * scale],
                );
                paths.amounts[lane] = if total > 0.0 { paths.amounts[lane] } else { 0.0 };
            }
            out.dissolve(texels, &paths.amounts);
        });
    }

    /// The same for a block's coverage.
    pub fn blur_coverage(&self, block: usize, coverage: &mut Lanes) {
        let Aligned((positions, coverages)) = &mut Aligned(([[0.0; BLOCK]; 2], [0.0; BLOCK]));
        vectorised!({
            let (paths, mut totals) = (self.paths(block), [0.0; BLOCK]);
            let taps = Self::taps(&paths, TAP_SPACING);
            let count = taps.len() as f32;
            for (stretch, fraction) in taps {
                self.place(block, &paths, stretch, fraction, positions, coverages);
                totals.iter_mut().zip(&*coverages).for_each(|(total, coverage)| *total += coverage);
            }
            for lane in 0..BLOCK {
                coverage[lane] += (totals[lane] / count - coverage[lane]) * paths.amounts[lane];
            }
        });
    }
}
