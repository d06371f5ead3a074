//! Filters over the patch of source that each output pixel covers, wherever a map shrinks the picture.
//!
//! The patch is the ellipse of the map's Jacobian. Its short axis picks between two levels of the picture, and taps
//! along its long axis cover the rest. Every weight grows from zero as the patch does, so no switch shows.

use super::kernels::Sample;
use super::simd::{Backend, vectorised};
use super::{Picture, Pixels, Sampler, math};
use crate::geometry::{Matrix, Size};
use std::cell::OnceCell;
use std::f32::consts::{LN_2, LOG2_E};
use std::ops::Range;
use std::sync::Arc;

/// Pixels that are filtered together.
pub const GROUP: usize = 32;
/// Levels on either side of the base: enough for the largest source.
const LEVELS: i32 = 32;
/// How much longer than wide a patch may be before it is blurred across as well.
const LONGEST: f32 = 16.0;
/// The part of the way from one level to the next in which they are mixed.
const FADE: Range<f32> = 0.6..0.98;
/// A patch this much longer than a level's pixel needs only one tap.
const SLACK: f32 = 1.35;

/// Taps where the window is below this are left out. Its cube, their weight, is under 1%.
const FAINT: f32 = 0.2;

/// The positions that three neighbouring rows read: above, here and below. Each starts one pixel early, and goes on
/// for a `GROUP` and a pixel past the end.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub xs: [&'a [f32]; 3],
    pub ys: [&'a [f32]; 3],
}

type Lanes = [f32; GROUP];

/// `Rows` for one group. Lengths that the compiler knows let it vectorise.
#[derive(Clone, Copy)]
struct Group<'a> {
    rows: Rows<'a>,
    start: usize,
}

impl<'a> Group<'a> {
    /// The x and y read by the pixels at `column` of `row`; (1, 1) is the group itself.
    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> [&'a Lanes; 2] {
        let lanes = |positions: &'a [f32]| positions[self.start + column..].first_chunk().expect("rows are padded");
        [lanes(self.rows.xs[row]), lanes(self.rows.ys[row])]
    }
}

/// Loops run over a whole group, because only a known length vectorises fully. This masks the lanes past its end.
#[inline(always)]
fn is_among(lane: usize, count: usize) -> bool {
    (lane as u32) < count as u32
}

#[inline(always)]
fn step(from: [&Lanes; 2], to: [&Lanes; 2], i: usize) -> [f32; 2] {
    [to[0][i] - from[0][i], to[1][i] - from[1][i]]
}

/// The squares of an ellipse's two axes, and a vector along the longer.
#[inline(always)]
fn axes(across: [f32; 2], down: [f32; 2]) -> (f32, f32, [f32; 2]) {
    let (xx, yy) = (across[0] * across[0] + down[0] * down[0], across[1] * across[1] + down[1] * down[1]);
    let (xy, mean, half) = (across[0] * across[1] + down[0] * down[1], (xx + yy) / 2.0, (xx - yy) / 2.0);
    let (spread, is_wide) = ((half * half + xy * xy).sqrt(), half > 0.0);
    (mean + spread, mean - spread, [if is_wide { spread + half } else { xy }, if is_wide { xy } else { spread - half }])
}

/// The step back is the true one where the step on crosses a seam, or ends where nothing is read.
#[inline(always)]
fn shorter(on: [f32; 2], back: [f32; 2]) -> [f32; 2] {
    let (length_on, length_back) = (on[0] * on[0] + on[1] * on[1], back[0] * back[0] + back[1] * back[1]);
    let use_back = (4.0 * length_back < length_on) | length_on.is_nan();
    let (x, y) = (if use_back { back[0] } else { on[0] }, if use_back { back[1] } else { on[1] });
    let is_tame = x.abs() + y.abs() < 1e6;
    [if is_tame { x } else { 0.0 }, if is_tame { y } else { 0.0 }]
}

/// Reads one picture through a map that addresses its `base` level.
pub struct Filter<'a> {
    picture: &'a Picture,
    base: Size,
    sampler: Sampler,
    /// The level that is the full picture.
    finest: f32,
    levels: [OnceCell<Arc<Pixels>>; 2 * LEVELS as usize + 2],
}

/// What each pixel of a group reads.
struct Patches {
    level: Lanes,
    /// From one tap to the next.
    step: [Lanes; 2],
    /// One over the square of how many taps it is to the window's end.
    narrowness: Lanes,
}

/// Whether a patch, given by the squares of its axes, might need another level than the base.
#[inline(always)]
fn leaves_base(long: f32, short: f32, has_finer: bool) -> bool {
    (short > 1.51) | (long > LONGEST * LONGEST) | (has_finer & ((long < 0.78) | (short < 0.35)))
}

#[inline(always)]
fn needs_filter(across: [f32; 2], down: [f32; 2], has_finer: bool) -> bool {
    let (long, short, _) = axes(across, down);
    long.is_nan() | (long > (SLACK + 0.045) * (SLACK + 0.045)) | leaves_base(long, short, has_finer)
}

impl<'a> Filter<'a> {
    pub fn new(picture: &'a Picture, base: Size, sampler: Sampler) -> Self {
        let shrunk = picture.pixels().size().extent().component_div(&base.extent()).max();
        let finest = -(2.0 * shrunk.log2()).ceil().clamp(0.0, LEVELS.into()) as f32;
        Self { picture, base, sampler, finest, levels: std::array::from_fn(|_| OnceCell::new()) }
    }

    pub fn level(&self, level: i32) -> &Pixels {
        self.levels[(level + LEVELS) as usize].get_or_init(|| self.picture.level(self.base, level))
    }

    /// Whether a patch might need more than one tap of the base level. It errs toward yes.
    pub fn is_needed(&self, jacobian: &Matrix) -> bool {
        let m = jacobian.cast::<f32>();
        needs_filter([m.m11, m.m21], [m.m12, m.m22], self.finest < 0.0)
    }

    /// One tap of the base level for each position. It does nothing unless `T` is the picture's type of pixel.
    pub fn plain<T: Sample>(&self, xs: &[f32], ys: &[f32], out: &mut [T]) {
        if let (Some(plane), false) = (T::plane(self.level(0)), out.is_empty()) {
            T::sample(Backend::current(), self.sampler, plane, xs, ys, out);
        }
    }

    /// Filtering is looked into only for the groups of pixels that `is_suspect` picks.
    pub fn read<T: Sample>(&self, rows: Rows, is_suspect: impl Fn(Range<usize>) -> bool, out: &mut [T]) {
        let (mut done, has_finer) = (0, self.finest < 0.0);
        vectorised!(for start in (0..out.len()).step_by(GROUP) {
            let (group, end) = (Group { rows, start }, (start + GROUP).min(out.len()));
            if !is_suspect(start..end) {
                continue;
            }
            let (here, right, below, mut needs) = (group.at(1, 1), group.at(1, 2), group.at(2, 1), 0u32);
            for i in 0..GROUP {
                needs |= u32::from(
                    is_among(i, end - start) & needs_filter(step(here, right, i), step(here, below, i), has_finer),
                );
            }
            if needs != 0 {
                self.plain(&rows.xs[1][done + 1..], &rows.ys[1][done + 1..], &mut out[done..start]);
                self.filter(group, &mut out[start..end]);
                done = end;
            }
        });
        self.plain(&rows.xs[1][done + 1..], &rows.ys[1][done + 1..], &mut out[done..]);
    }

    /// In several short loops, which keep the processor busier than one long one.
    #[inline(always)]
    fn patches(&self, group: Group, count: usize) -> Patches {
        let [mut long, mut short, mut step_x, mut step_y, mut levels, mut narrowness] = [[0.0; GROUP]; 6];
        let (here, finest, mut other_levels) = (group.at(1, 1), self.finest, 0u32);
        let (left, right, above, below) = (group.at(1, 0), group.at(1, 2), group.at(0, 1), group.at(2, 1));
        for i in 0..GROUP {
            let across = shorter(step(here, right, i), step(here, left, i));
            let found = axes(across, shorter(step(here, below, i), step(here, above, i)));
            [long[i], short[i]] = [found.0, found.1].map(|square| if is_among(i, count) { square } else { 1.0 });
            [step_x[i], step_y[i]] = found.2;
            other_levels |= u32::from(leaves_base(long[i], short[i], finest < 0.0));
        }
        let mut pixel = [1.0; GROUP];
        if other_levels != 0 {
            for i in 0..GROUP {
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
        for i in 0..GROUP {
            let length = math::min(long[i].sqrt() / pixel[i], SLACK * LONGEST);
            let reach = math::max(math::min(1.0 + 2.5 * (length - SLACK), 1.3 * length), 1.0);
            let scale = pixel[i] / (step_x[i] * step_x[i] + step_y[i] * step_y[i] + 1e-30).sqrt();
            (narrowness[i], step_x[i], step_y[i]) = (1.0 / (reach * reach), step_x[i] * scale, step_y[i] * scale);
        }
        Patches { level: levels, step: [step_x, step_y], narrowness }
    }

    #[inline(always)]
    fn filter<T: Sample>(&self, group: Group, out: &mut [T]) {
        let count = out.len().min(GROUP);
        let Patches { level: levels, step, narrowness } = self.patches(group, count);
        // The bits of positive numbers are in the same order as the numbers.
        let (mut lowest, mut highest, mut widest) = (u32::MAX, 0, u32::MAX);
        for i in 0..GROUP {
            let raised = (levels[i] + 2.0 * LEVELS as f32).to_bits();
            (lowest, highest, widest) = (lowest.min(raised), highest.max(raised), widest.min(narrowness[i].to_bits()));
        }
        let [lowest, highest] = [lowest, highest].map(|bits| f32::from_bits(bits) - 2.0 * LEVELS as f32);
        let taps = ((1.001 - FAINT) / f32::from_bits(widest)).sqrt() as i32;
        let [center_xs, center_ys] = group.at(1, 1);
        if (lowest, highest, taps) == (0.0, 0.0, 0) {
            return self.plain(center_xs, center_ys, out);
        }

        let (mut sums, mut totals) = ([[0.0; GROUP]; 4], [0.0; GROUP]);
        let (mut xs, mut ys, mut weights, mut texels) =
            ([0.0; GROUP], [0.0; GROUP], [0.0; GROUP], [T::default(); GROUP]);
        for level in lowest.floor() as i32..=highest.ceil() as i32 {
            let Some(plane) = T::plane(self.level(level)) else { continue };
            let scale = plane.size().extent().component_div(&self.base.extent()).cast::<f32>();
            let (scale_x, scale_y, shift_x, shift_y) = (scale.x, scale.y, (scale.x - 1.0) / 2.0, (scale.y - 1.0) / 2.0);
            for tap in -taps..=taps {
                for i in 0..GROUP {
                    let window = 1.0 - (tap * tap) as f32 * narrowness[i];
                    let window = if window > FAINT { window } else { 0.0 };
                    weights[i] = window * window * window * math::max(1.0 - (levels[i] - level as f32).abs(), 0.0);
                    xs[i] = (center_xs[i] + step[0][i] * tap as f32) * scale_x + shift_x;
                    ys[i] = (center_ys[i] + step[1][i] * tap as f32) * scale_y + shift_y;
                }
                // The outer taps are there to blur, so a sharp sampler would be wasted on them.
                let sampler = if tap == 0 { self.sampler } else { Sampler::Bilinear };
                T::sample(Backend::current(), sampler, plane, &xs, &ys, &mut texels[..count]);
                for i in 0..GROUP {
                    for (sums, channel) in sums.iter_mut().zip(texels[i].channels()) {
                        sums[i] += channel * weights[i];
                    }
                    totals[i] += weights[i];
                }
            }
        }
        for (i, texel) in texels.iter_mut().enumerate() {
            let share = 1.0 / totals[i];
            *texel = T::from_channels([sums[0][i] * share, sums[1][i] * share, sums[2][i] * share, sums[3][i] * share]);
        }
        out[..count].copy_from_slice(&texels[..count]);
    }
}
