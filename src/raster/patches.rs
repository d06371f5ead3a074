//! Works out the patch of source that each output pixel covers, and the taps that stand for it.
//!
//! The patch is the ellipse of the map's Jacobian. Its short axis picks between two levels of the picture, and taps
//! along its long axis cover the rest. Every weight grows from zero as the patch does, so no switch shows.
//! It approximates Greene and Heckbert's elliptical weighted average filter (1986).

use super::block::{BLOCK, Lanes};
use super::math;
use super::steps::Steps;
use std::f32::consts::{LN_2, LOG2_E};
use std::ops::Range;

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

/// Fills a block with a number, a row or a block.
#[inline(always)]
pub fn repeat<const N: usize>(out: &mut Lanes, value: impl Fn(usize) -> f32) {
    let mut values = [0.0; N];
    for (i, own) in values.iter_mut().enumerate() {
        *own = value(i);
    }
    for part in out.as_chunks_mut().0 {
        *part = values;
    }
}

/// What each pixel of a block reads. With an `N` of 1 they all read alike, as they do within a triangle of a mesh. With one
/// of `COLUMNS` those of a column do, as under any smooth map.
pub struct Patches<const N: usize> {
    pub level: [f32; N],
    /// The lowest of those and the highest.
    pub range: [f32; 2],
    /// From one tap to the next.
    pub step: [[f32; N]; 2],
    /// One over the square of how many taps it is to the window's end.
    narrowness: [f32; N],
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

#[inline(always)]
pub fn any_needs_filter<const N: usize>(steps: &Steps<N>, has_finer: bool) -> bool {
    let mut needs = 0u32;
    for i in 0..N {
        needs |= u32::from(needs_filter(lane(&steps.across, i), lane(&steps.down, i), has_finer));
    }
    needs != 0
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
        let [mut long, mut short, mut step_x, mut step_y, mut levels, mut narrowness] = [[0.0; N]; 6];
        let mut other_levels = 0u32;
        for i in 0..N {
            (long[i], short[i], [step_x[i], step_y[i]]) = axes(lane(&steps.across, i), lane(&steps.down, i));
            other_levels |= u32::from(leaves_base(long[i], short[i], finest < 0.0));
        }
        let (mut pixel, mut range) = ([1.0; N], [0.0; 2]);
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
            let mut raised = levels;
            for level in &mut raised {
                *level += 2.0 * LEVELS as f32;
            }
            range = extremes(&raised).map(|level| level - 2.0 * LEVELS as f32);
        }
        for i in 0..N {
            let length = math::min(long[i].sqrt() / pixel[i], SLACK * LONGEST);
            let reach = math::max(math::min(1.0 + 2.5 * (length - SLACK), 1.3 * length), 1.0);
            let scale = pixel[i] / (step_x[i] * step_x[i] + step_y[i] * step_y[i] + 1e-30).sqrt();
            (narrowness[i], step_x[i], step_y[i]) = (1.0 / (reach * reach), step_x[i] * scale, step_y[i] * scale);
        }
        Self { level: levels, range, step: [step_x, step_y], narrowness }
    }

    /// Makes `Taps::weights` in `room`.
    #[inline(always)]
    pub fn pair_weights<'a>(&self, room: &'a mut Vec<Lanes>) -> &'a [Lanes] {
        let (narrowness, [widest, _]) = (&self.narrowness, extremes(&self.narrowness));
        let pairs = ((1.001 - FAINT) / widest).sqrt() as usize;
        if room.len() < pairs {
            room.resize(pairs, [0.0; BLOCK]);
        }
        let (all, mut totals) = (&mut room[..pairs], [1.0; N]);
        for (distance, weights) in (1..).zip(&mut *all) {
            for i in 0..N {
                let window = 1.0 - (distance * distance) as f32 * narrowness[i];
                weights[i] = if window > FAINT { window * window * window } else { 0.0 };
                totals[i] += 2.0 * weights[i];
            }
        }
        for total in &mut totals {
            *total = total.recip();
        }
        for weights in &mut *all {
            let own: [f32; N] = *weights.first_chunk().expect("N is at most a block");
            repeat::<N>(weights, |i| own[i] * totals[i]);
        }
        all
    }
}
