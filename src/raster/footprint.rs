//! Filters over the patch of source that each output pixel covers, wherever a map shrinks the picture.
//!
//! The patch is the ellipse of the map's Jacobian. Its short axis picks between two levels of the picture, and taps
//! along its long axis cover the rest. Every weight grows from zero as the patch does, so no switch shows.
//! It approximates Greene and Heckbert's elliptical weighted average filter (1986).

use super::block::{Aligned, BLOCK, Lanes};
use super::simd::vectorised;
use super::steps::{Steps, Surroundings};
use super::{Colours, Frame, Sampler, SourceImage, math};
use crate::geometry::Size;
use std::cell::OnceCell;
use std::f32::consts::{LN_2, LOG2_E};
use std::ops::Range;
use std::slice::{from_mut, from_ref};

/// Levels on either side of the base: enough for the largest source.
const LEVELS: i32 = 32;
/// How much longer than wide a patch may be before it is blurred across as well.
const LONGEST: f32 = 16.0;
/// The part of the way from one level to the next in which they are mixed.
const FADE: Range<f32> = 0.6..0.98;
/// A patch this much longer than a level's pixel needs only one tap.
const SLACK: f32 = 1.35;
/// Up to this length the other taps are still too faint to be read.
const ONE_TAP: f32 = SLACK + 0.045;

/// Taps where the window is below this are left out. Its cube, their weight, is under 1%.
const FAINT: f32 = 0.2;

#[inline(always)]
fn lane([xs, ys]: &[Lanes; 2], index: usize) -> [f32; 2] {
    [xs[index], ys[index]]
}

/// The squares of an ellipse's two axes, and a vector along the longer.
#[inline(always)]
fn axes(across: [f32; 2], down: [f32; 2]) -> (f32, f32, [f32; 2]) {
    let (xx, yy) = (across[0] * across[0] + down[0] * down[0], across[1] * across[1] + down[1] * down[1]);
    let (xy, mean, half) = (across[0] * across[1] + down[0] * down[1], (xx + yy) / 2.0, (xx - yy) / 2.0);
    let (spread, is_wide) = ((half * half + xy * xy).sqrt(), half > 0.0);
    (mean + spread, mean - spread, [if is_wide { spread + half } else { xy }, if is_wide { xy } else { spread - half }])
}

/// The step back is the true one where the step on crosses a seam, or ends where nothing is read. A step on that needs
/// no filter always stands, so a pixel reads the same whether or not others in its block need one.
#[inline(always)]
fn shorter(on: [f32; 2], back: [f32; 2]) -> [f32; 2] {
    let (length_on, length_back) = (on[0] * on[0] + on[1] * on[1], back[0] * back[0] + back[1] * back[1]);
    let use_back = ((4.0 * length_back < length_on) & (length_on > ONE_TAP * ONE_TAP)) | length_on.is_nan();
    let (x, y) = (if use_back { back[0] } else { on[0] }, if use_back { back[1] } else { on[1] });
    let is_tame = x.abs() + y.abs() < 1e6;
    [if is_tame { x } else { 0.0 }, if is_tame { y } else { 0.0 }]
}

/// Reads one picture through a map that addresses its `base` level.
pub struct Filter<'a> {
    image: &'a SourceImage,
    base: Size,
    sampler: Sampler,
    /// The level that is the full picture.
    finest: f32,
    /// Of the picture, and of the next frame if it lies between two.
    levels: [[OnceCell<Frame>; 2]; 2 * LEVELS as usize + 2],
}

/// What each pixel of a block reads. With an `N` of 1 they all read alike, as they do within a triangle of a mesh.
struct Patches<const N: usize> {
    level: [f32; N],
    /// From one tap to the next.
    step: [[f32; N]; 2],
    /// One over the square of how many taps it is to the window's end.
    narrowness: [f32; N],
}

/// Whether a patch, given by the squares of its axes, might need another level than the base.
#[inline(always)]
fn leaves_base(long: f32, short: f32, has_finer: bool) -> bool {
    (short > 1.51) | (long > LONGEST * LONGEST) | (has_finer & ((long < 0.78) | (short < 0.35)))
}

#[inline(always)]
fn needs_filter(across: [f32; 2], down: [f32; 2], has_finer: bool) -> bool {
    let (long, short, _) = axes(across, down);
    long.is_nan() | (long > ONE_TAP * ONE_TAP) | leaves_base(long, short, has_finer)
}

#[inline(always)]
fn any_needs_filter<const N: usize>(steps: &Steps, has_finer: bool) -> bool {
    let mut needs = 0u32;
    for i in 0..N {
        needs |= u32::from(needs_filter(lane(&steps.across, i), lane(&steps.down, i), has_finer));
    }
    needs != 0
}

impl<'a> Filter<'a> {
    pub fn new(image: &'a SourceImage, base: Size, sampler: Sampler) -> Self {
        let shrunk = image.pictures()[0].size().extent().component_div(&base.extent()).max();
        let finest = -(2.0 * shrunk.log2()).ceil().clamp(0.0, LEVELS.into()) as f32;
        Self { image, base, sampler, finest, levels: std::array::from_fn(|_| Default::default()) }
    }

    fn level_of(&self, picture: usize, level: i32) -> &Frame {
        self.levels[(level + LEVELS) as usize][picture]
            .get_or_init(|| self.image.pictures()[picture].level(self.base, level))
    }

    pub fn level(&self, level: i32) -> &Frame {
        self.level_of(0, level)
    }

    /// Whether a pixel of the base level is the picture's colour at that place.
    pub fn can_copy(&self) -> bool {
        matches!(self.image, SourceImage::Frame(_))
    }

    /// The positions count that level's pixels.
    fn sample<C: Colours>(&self, sampler: Sampler, level: i32, xs: &[Lanes], ys: &[Lanes], out: &mut [C]) {
        match self.image {
            SourceImage::Frame(_) => C::sample(sampler, self.level(level), xs, ys, out),
            SourceImage::Between(_, interpolation) => {
                interpolation.sample(sampler, [0, 1].map(|picture| self.level_of(picture, level)), xs, ys, out)
            }
        }
    }

    /// One tap of a level for each position, which is used up.
    #[inline(always)]
    pub fn tap<C: Colours>(&self, sampler: Sampler, level: i32, [xs, ys]: &mut [Lanes; 2], out: &mut C) {
        if level != 0 {
            let scale = self.level(level).size.extent().component_div(&self.base.extent()).cast::<f32>();
            for (positions, scale) in [(&mut *xs, scale.x), (&mut *ys, scale.y)] {
                positions.iter_mut().for_each(|position| *position = *position * scale + (scale - 1.0) / 2.0);
            }
        }
        self.sample(sampler, level, from_ref(xs), from_ref(ys), from_mut(out));
    }

    /// The one level that suits a patch best, and the width of its pixels.
    pub fn level_for(&self, [across, down]: [[f32; 2]; 2]) -> (i32, f32) {
        let (_, short, _) = axes(across, down);
        let level = math::clamp((math::max(short, 1.0).log2() + 1.0 - FADE.start).floor(), 0.0, LEVELS as f32);
        (level as i32, (level / 2.0).exp2())
    }

    /// Whether a patch might need more than one tap of the base level. It errs toward yes.
    pub fn is_needed(&self, [across, down]: [[f32; 2]; 2]) -> bool {
        needs_filter(across, down, self.finest < 0.0)
    }

    /// One tap of the base level for each position.
    pub fn plain<C: Colours>(&self, xs: &[Lanes], ys: &[Lanes], out: &mut [C]) {
        if !out.is_empty() {
            self.sample(self.sampler, 0, xs, ys, out);
        }
    }

    /// Reads the blocks from `first` on. Filtering is looked into only for those that are `suspect`.
    pub fn read<C: Colours>(&self, around: &Surroundings, first: usize, suspect: &[bool], out: &mut [C]) {
        let (mut done, has_finer, [xs, ys]) = (0, self.finest < 0.0, around.strips[1]);
        let plain = |done: usize, out: &mut [C]| self.plain(&xs[first + done..], &ys[first + done..], out);
        if suspect.contains(&true) {
            vectorised!(for index in (0..out.len()).filter(|index| suspect[*index]) {
                let (on, centers) = (around.steps::<true>(first + index), around.positions(first + index));
                let is_even = on.is_even();
                // The first pixel mostly settles it.
                let needs =
                    any_needs_filter::<1>(&on, has_finer) || (!is_even && any_needs_filter::<BLOCK>(&on, has_finer));
                if needs {
                    plain(done, &mut out[done..index]);
                    if is_even {
                        self.filter(centers, &self.patches::<1>(&on, &on), &mut out[index]);
                    } else {
                        let back = around.steps::<false>(first + index);
                        self.filter(centers, &self.patches::<BLOCK>(&on, &back), &mut out[index]);
                    }
                    done = index + 1;
                }
            });
        }
        plain(done, &mut out[done..]);
    }

    /// In several short loops, which keep the processor busier than one long one.
    #[inline(always)]
    fn patches<const N: usize>(&self, on: &Steps, back: &Steps) -> Patches<N> {
        let [mut long, mut short, mut step_x, mut step_y, mut levels, mut narrowness] = [[0.0; N]; 6];
        let (finest, mut other_levels) = (self.finest, 0u32);
        for i in 0..N {
            let across = shorter(lane(&on.across, i), lane(&back.across, i));
            (long[i], short[i], [step_x[i], step_y[i]]) = axes(across, shorter(lane(&on.down, i), lane(&back.down, i)));
            other_levels |= u32::from(leaves_base(long[i], short[i], finest < 0.0));
        }
        let mut pixel = [1.0; N];
        if other_levels != 0 {
            for i in 0..N {
                // Stay on the base level while it is nearly fine enough, since that is the cheap one.
                let sharp = math::max(math::min(1.0, math::min(long[i], 2.25 * short[i])), short[i]);
                let exact = math::ln(math::max(math::max(sharp, long[i] / (LONGEST * LONGEST)), 1e-12)) * LOG2_E;
                let biased =
                    math::clamp(if exact < 0.0 { math::min(exact + 0.35, 0.0) } else { exact }, finest, LEVELS as f32);
                let whole = math::floor(biased);
                levels[i] = whole + math::clamp((biased - whole - FADE.start) / (FADE.end - FADE.start), 0.0, 1.0);
            }
            for (pixel, level) in pixel.iter_mut().zip(levels) {
                *pixel = math::exp(level * LN_2 / 2.0);
            }
        }
        for i in 0..N {
            let length = math::min(long[i].sqrt() / pixel[i], SLACK * LONGEST);
            let reach = math::max(math::min(1.0 + 2.5 * (length - SLACK), 1.3 * length), 1.0);
            let scale = pixel[i] / (step_x[i] * step_x[i] + step_y[i] * step_y[i] + 1e-30).sqrt();
            (narrowness[i], step_x[i], step_y[i]) = (1.0 / (reach * reach), step_x[i] * scale, step_y[i] * scale);
        }
        Patches { level: levels, step: [step_x, step_y], narrowness }
    }

    #[inline(always)]
    fn filter<C: Colours, const N: usize>(&self, centers: [&Lanes; 2], patches: &Patches<N>, out: &mut C) {
        let ([center_xs, center_ys], Patches { level: levels, step, narrowness }) = (centers, patches);
        // The bits of positive numbers are in the same order as the numbers.
        let (mut lowest, mut highest, mut widest) = (u32::MAX, 0, u32::MAX);
        for i in 0..N {
            let raised = (levels[i] + 2.0 * LEVELS as f32).to_bits();
            (lowest, highest, widest) = (lowest.min(raised), highest.max(raised), widest.min(narrowness[i].to_bits()));
        }
        let [lowest, highest] = [lowest, highest].map(|bits| f32::from_bits(bits) - 2.0 * LEVELS as f32);
        let taps = ((1.001 - FAINT) / f32::from_bits(widest)).sqrt() as i32;
        if (lowest, highest, taps) == (0.0, 0.0, 0) {
            return self.plain(from_ref(center_xs), from_ref(center_ys), from_mut(out));
        }

        let (mut sums, mut totals, mut weights) = ([[0.0; BLOCK]; 4], [0.0; N], [0.0; N]);
        let (Aligned(positions), Aligned(texels)) = (&mut Aligned([[0.0; BLOCK]; 2]), &mut Aligned(C::BLANK));
        for level in lowest.floor() as i32..=highest.ceil() as i32 {
            for tap in -taps..=taps {
                for i in 0..N {
                    let window = 1.0 - (tap * tap) as f32 * narrowness[i];
                    let window = if window > FAINT { window } else { 0.0 };
                    weights[i] = window * window * window * math::max(1.0 - (levels[i] - level as f32).abs(), 0.0);
                    totals[i] += weights[i];
                }
                for i in 0..BLOCK {
                    positions[0][i] = center_xs[i] + step[0][i % N] * tap as f32;
                    positions[1][i] = center_ys[i] + step[1][i % N] * tap as f32;
                }
                // The outer taps are there to blur, so a sharp sampler would be wasted on them.
                let sampler = if tap == 0 { self.sampler } else { Sampler::Bilinear };
                self.tap(sampler, level, positions, texels);
                for i in 0..BLOCK {
                    for (sums, channel) in sums.iter_mut().zip(texels.pixel(i)) {
                        sums[i] += channel * weights[i % N];
                    }
                }
            }
        }
        for i in 0..BLOCK {
            let scale = 1.0 / totals[i % N];
            out.set_pixel(i, [sums[0][i] * scale, sums[1][i] * scale, sums[2][i] * scale, sums[3][i] * scale]);
        }
    }
}
