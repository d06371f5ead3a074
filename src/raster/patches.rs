//! Works out the patch of source that each output pixel covers, and the taps that stand for it.
//!
//! The patch is the ellipse of the map's Jacobian. Its short axis picks between two levels of the picture, and taps
//! along its long axis cover the rest. Every weight grows from zero as the patch does, so no switch shows.
//! It approximates Greene and Heckbert's elliptical weighted average filter (1986).

use super::block::{BLOCK, CELLS};
use super::math;
use super::steps::Steps;
use std::f32::consts::{LN_2, LOG2_E};
use std::ops::{Range, RangeInclusive};

/// Levels on either side of the base: enough for the largest source.
pub const LEVELS: i32 = 32;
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
fn lane<const N: usize>([xs, ys]: &[[f32; N]; 2], index: usize) -> [f32; 2] {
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

#[inline(always)]
pub fn shorter_steps(mut on: Steps, back: &Steps) -> Steps {
    for (on, back) in [(&mut on.across, &back.across), (&mut on.down, &back.down)] {
        for i in 0..BLOCK {
            [on[0][i], on[1][i]] = shorter(lane(on, i), lane(back, i));
        }
    }
    on
}

/// The least and the greatest of positive numbers, whose bits are in the same order as they are.
#[inline(always)]
fn extremes<const N: usize>(numbers: &[f32; N]) -> [f32; 2] {
    let (mut least, mut greatest) = (u32::MAX, 0);
    for number in numbers {
        (least, greatest) = (least.min(number.to_bits()), greatest.max(number.to_bits()));
    }
    [f32::from_bits(least), f32::from_bits(greatest)]
}

/// What each of some pixels reads. One may stand for a cell, as under any smooth map, or for a triangle of a mesh.
pub struct Patches<const N: usize> {
    pub level: [f32; N],
    /// From one tap to the next.
    pub step: [[f32; N]; 2],
    /// How many taps it is to the window's end.
    reach: [f32; N],
    /// One over the square of that.
    narrowness: [f32; N],
    /// If not, all levels are 0.
    may_leave_base: bool,
}

/// Whether a patch, given by the squares of its axes, might need another level than the base.
#[inline(always)]
fn leaves_base(long: f32, short: f32, has_finer: bool) -> bool {
    (short > 1.51) | (long > LONGEST * LONGEST) | (has_finer & ((long < 0.78) | (short < 0.35)))
}

#[inline(always)]
pub fn needs_filter(across: [f32; 2], down: [f32; 2], has_finer: bool) -> bool {
    let (long, short, _) = axes(across, down);
    long.is_nan() | (long > ONE_TAP * ONE_TAP) | leaves_base(long, short, has_finer)
}

/// For each, 1 if it `needs_filter` and else 0.
#[inline(always)]
pub fn filters_needed<const N: usize>(steps: &Steps<N>, has_finer: bool) -> [u32; N] {
    let mut needs = [0; N];
    for (i, needs) in needs.iter_mut().enumerate() {
        *needs = u32::from(needs_filter(lane(&steps.across, i), lane(&steps.down, i), has_finer));
    }
    needs
}

#[inline(always)]
pub fn any(flags: &[u32]) -> bool {
    flags.iter().fold(0, |any, flag| any | flag) != 0
}

/// The one level that suits a patch best, and the width of its pixels.
pub fn level_for([across, down]: [[f32; 2]; 2]) -> (i32, f32) {
    let (_, short, _) = axes(across, down);
    let level = math::clamp((math::max(short, 1.0).log2() + 1.0 - FADE.start).floor(), 0.0, LEVELS as f32);
    (level as i32, (level / 2.0).exp2())
}

impl<const N: usize> Patches<N> {
    /// `finest` is the level that is the full picture. In several short loops, which keep the processor busier than one long one.
    #[inline(always)]
    pub fn new(steps: &Steps<N>, finest: f32) -> Self {
        let [mut long, mut short, mut step_x, mut step_y, mut levels, mut reach, mut narrowness] = [[0.0; N]; 7];
        let mut other_levels = 0u32;
        for i in 0..N {
            (long[i], short[i], [step_x[i], step_y[i]]) = axes(lane(&steps.across, i), lane(&steps.down, i));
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
            reach[i] = math::max(math::min(1.0 + 2.5 * (length - SLACK), 1.3 * length), 1.0);
            let scale = pixel[i] / (step_x[i] * step_x[i] + step_y[i] * step_y[i] + 1e-30).sqrt();
            (narrowness[i], step_x[i], step_y[i]) = (1.0 / (reach[i] * reach[i]), step_x[i] * scale, step_y[i] * scale);
        }
        Self { level: levels, step: [step_x, step_y], reach, narrowness, may_leave_base: other_levels != 0 }
    }

    /// Where these are the cells of several blocks.
    #[inline(always)]
    pub fn of_block(&self, block: usize) -> Patches<CELLS> {
        let own = |all: &[f32; N]| all.as_chunks().0[block];
        let (level, step) = (own(&self.level), [own(&self.step[0]), own(&self.step[1])]);
        Patches {
            level,
            step,
            reach: own(&self.reach),
            narrowness: own(&self.narrowness),
            may_leave_base: self.may_leave_base,
        }
    }

    /// All that any of them reads.
    #[inline(always)]
    pub fn levels(&self) -> RangeInclusive<i32> {
        const RAISE: f32 = 2.0 * LEVELS as f32;
        if !self.may_leave_base {
            return 0..=0;
        }
        let mut raised = self.level;
        for level in &mut raised {
            *level += RAISE;
        }
        let [lowest, highest] = extremes(&raised);
        (lowest - RAISE).floor() as i32..=(highest - RAISE).ceil() as i32
    }

    /// Makes `Taps::weights` in `room`.
    #[inline(always)]
    pub fn pair_weights<'a>(&self, room: &'a mut Vec<f32>) -> &'a [[f32; N]] {
        let pairs = ((1.001 - FAINT).sqrt() * extremes(&self.reach)[1]) as usize;
        if room.len() < pairs * N {
            room.resize(pairs * N, 0.0);
        }
        let (all, mut totals) = (&mut room.as_chunks_mut::<N>().0[..pairs], [1.0; N]);
        for (distance, weights) in (1..).zip(&mut *all) {
            for i in 0..N {
                let window = 1.0 - (distance * distance) as f32 * self.narrowness[i];
                weights[i] = if window > FAINT { window * window * window } else { 0.0 };
                totals[i] += 2.0 * weights[i];
            }
            // Or the compiler would vectorise across the pairs, which are few.
            std::hint::black_box(());
        }
        for total in &mut totals {
            *total = total.recip();
        }
        for weights in &mut *all {
            for i in 0..N {
                weights[i] *= totals[i];
            }
            std::hint::black_box(());
        }
        all
    }
}
