//! Works out the one outline of two subjects, a strip at a time.

use super::border::BorderFade;
use super::cover::Cover;
use super::retreat::{Retreat, Silhouette};
use super::scan::Scan;
use super::settings::RenderSettings;
use super::tree::Outline;
use crate::geometry::{Matrix, Rect, inverse};
use crate::raster::block::{Aligned, BLOCK, COLUMNS, Lanes, ROWS};
use crate::raster::footprint::Filter;
use crate::raster::simd::vectorised;
use crate::raster::{ByteBlock, Channels, Colours, Sampler, composite, math, with_plane};
use std::ops::Range;
use std::slice::{from_mut, from_ref};

/// Over this fraction of a morph at each end, whatever is too faint to draw back fades instead.
const END_FADE: f32 = 0.03;
const END_FADE_IN_A_PHOTO: f32 = 0.15;
/// In a photo, a part without a partner has half of its own colours back this many cells from the other side's outline.
const OWN_COLOURS: f32 = 5.0;
/// Less alpha than this changes no pixel.
const UNSEEN: f32 = 0.5 / 255.0;

struct Side<'a> {
    alpha: Filter<'a>,
    has_bytes: bool,
    is_photo: bool,
    to_canvas: Matrix,
    /// The part of its base level that its border leaves alone.
    inner: Rect,
}

pub(super) struct OutlineScan<'a> {
    outline: &'a Outline,
    sides: [Side<'a>; 2],
    retreats: Option<&'a [Retreat; 2]>,
    /// Both pictures are opaque, so the outline is the frame's.
    fills_frame: bool,
    /// For each block of the current strip. Only those that it covers in part have alphas.
    pub covers: Vec<Cover>,
    pub alphas: Vec<Lanes>,
}

/// Positions through an affine matrix.
#[inline(always)]
fn moved([xs, ys]: [&Lanes; 2], matrix: &Matrix) -> [Lanes; 2] {
    let mut moved = [*xs, *ys];
    for (axis, positions) in moved.iter_mut().enumerate() {
        let (across, down, shift) = (matrix[(axis, 0)] as f32, matrix[(axis, 1)] as f32, matrix[(axis, 2)] as f32);
        (0..BLOCK).for_each(|lane| positions[lane] = xs[lane] * across + ys[lane] * down + shift);
    }
    moved
}

#[inline(always)]
fn are_within([xs, ys]: [&Lanes; 2], rect: Rect) -> bool {
    let ([left, top], [right, bottom]): ([f32; 2], [f32; 2]) = (rect.low.cast().into(), rect.high.cast().into());
    let mut count = 0;
    for lane in 0..BLOCK {
        count += u32::from((xs[lane] >= left) & (xs[lane] <= right) & (ys[lane] >= top) & (ys[lane] <= bottom));
    }
    count == BLOCK as u32
}

#[inline(always)]
fn count(values: &Lanes, test: impl Fn(f32) -> bool) -> usize {
    values.iter().map(|value| u32::from(test(*value))).sum::<u32>() as usize
}

impl Side<'_> {
    /// The alpha of a whole block, if that is plain without reading it.
    #[inline(always)]
    fn flat(&self, scan: &Scan, block: usize) -> Option<f32> {
        let ([xs, ys], level) = (scan.positions(block), self.alpha.level(0));
        if !self.alpha.can_copy() || scan.is_swept(block) {
            return None;
        }
        with_plane!(level, plane => match plane.is_blank_at(xs, ys) {
            true => Some(0.0),
            false => plane.is_full_at(xs, ys).then_some(1.0),
        })
    }

    #[inline(always)]
    fn read(&self, scan: &Scan, block: usize) -> Lanes {
        let Aligned((channels, bytes)) = &mut Aligned((Channels::BLANK, ByteBlock::BLANK));
        if self.has_bytes {
            scan.read_from(&self.alpha, block, from_mut(bytes));
            channels.set(bytes);
        } else {
            scan.read_from(&self.alpha, block, from_mut(channels));
        }
        channels.0[0]
    }
}

impl<'a> OutlineScan<'a> {
    pub fn new(
        outline: &'a Outline,
        silhouettes: [Silhouette<'a>; 2],
        retreats: Option<&'a [Retreat; 2]>,
        settings: &RenderSettings,
    ) -> Self {
        let side = |side: usize| {
            let (Silhouette { alpha, base, is_photo }, from_canvas) = (silhouettes[side], &outline.from_canvas[side]);
            Side {
                alpha: Filter::new(alpha, base, settings.sampler),
                has_bytes: alpha.pictures()[0].is_bytes(),
                is_photo,
                to_canvas: inverse(from_canvas).unwrap_or_default(),
                inner: outline.borders[side].inner(from_canvas),
            }
        };
        let is_opaque = |side: &Silhouette| {
            !side.is_photo && with_plane!(side.alpha.pictures()[0].frame(), plane => plane.is_all_full())
        };
        let (sides, fills_frame) = ([0, 1].map(side), silhouettes.iter().all(is_opaque));
        Self { outline, sides, retreats, fills_frame, covers: Vec::new(), alphas: Vec::new() }
    }

    /// Takes the strip that `scans` are at. Its `blends` are shifted away from a side that has no picture at a place.
    pub fn scan(&mut self, scans: &[Scan], blends: &mut [Lanes]) {
        let (mut covers, mut alphas) = (std::mem::take(&mut self.covers), std::mem::take(&mut self.alphas));
        covers.clear();
        alphas.resize(blends.len(), [0.0; BLOCK]);
        vectorised!(for (block, (alphas, blends)) in alphas.iter_mut().zip(blends).enumerate() {
            let flats = [self.sides[0].flat(&scans[0], block), self.sides[1].flat(&scans[1], block)];
            let is_inner = |side: usize| are_within(scans[side].positions(block), self.sides[side].inner);
            covers.push(match flats {
                [Some(0.0), Some(0.0)] => Cover::None,
                [Some(1.0), Some(1.0)] if is_inner(0) && is_inner(1) => Cover::Whole,
                _ => self.block(scans, block, flats, blends, alphas),
            });
        });
        (self.covers, self.alphas) = (covers, alphas);
    }

    /// Ends a run where its cover changes.
    pub fn shorten(&self, run: &mut Range<usize>) {
        let covers = &self.covers[run.clone()];
        run.end = run.start + covers.iter().take_while(|cover| **cover == covers[0]).count();
    }

    #[inline(always)]
    fn block(
        &self,
        scans: &[Scan],
        block: usize,
        flats: [Option<f32>; 2],
        blends: &mut Lanes,
        out: &mut Lanes,
    ) -> Cover {
        let [mut alphas, mut extents, mut presences, mut nearness] = [[[1.0; BLOCK]; 2]; 4];
        for (index, side) in self.sides.iter().enumerate() {
            let positions = scans[index].positions(block);
            alphas[index] = if let Some(flat) = flats[index] { [flat; BLOCK] } else { side.read(&scans[index], block) };
            if !are_within(positions, side.inner) {
                let ([xs, ys], border) = (moved(positions, &side.to_canvas), self.outline.borders[index]);
                for lane in 0..BLOCK {
                    extents[index][lane] = border.extent(xs[lane], ys[lane]);
                    alphas[index][lane] *= extents[index][lane];
                    presences[index][lane] = border.presence(xs[lane], ys[lane]);
                }
            }
        }
        let [first, second] = &alphas;
        for lane in 0..BLOCK {
            out[lane] = math::min(first[lane], second[lane]);
        }
        for side in 0..2 {
            let [mut excess, mut kept] = [[0.0; BLOCK]; 2];
            for lane in 0..BLOCK {
                excess[lane] = math::max(alphas[side][lane] - alphas[1 - side][lane], 0.0);
                // The outline is a matter of shape, but it never runs ahead of the colours that must fill it.
                let gone =
                    if self.retreats.is_some() { math::min(blends[lane], self.outline.shape) } else { blends[lane] };
                kept[lane] = math::clamp(if side == 0 { 1.0 - gone } else { gone }, 0.0, 1.0);
            }
            if let Some(retreats) = self.retreats.filter(|_| count(&excess, |excess| excess > 0.0) > 0) {
                let end_fade = if self.sides[side].is_photo { END_FADE_IN_A_PHOTO } else { END_FADE };
                let fractions = kept;
                let back = draw_back(&retreats[side], scans[side].positions(block), end_fade, &mut kept);
                // A fill has no outline to draw back to, so what lies over the other's dissolves into it.
                for lane in (0..BLOCK).filter(|_| self.outline.are_filled[1 - side] && self.sides[1 - side].is_photo) {
                    kept[lane] += (fractions[lane] - kept[lane]) * (1.0 - extents[1 - side][lane]);
                }
                // Colours that are only continued would wash out its detail.
                for lane in (0..BLOCK).filter(|_| self.sides[side].is_photo) {
                    let near = 1.0 / (1.0 + (math::max(back[lane], 0.0) / OWN_COLOURS).powi(2));
                    nearness[1 - side][lane] =
                        1.0 - (1.0 - near) * excess[lane] / math::max(alphas[side][lane], UNSEEN);
                }
            }
            for lane in 0..BLOCK {
                out[lane] += excess[lane] * kept[lane];
            }
        }
        let (is_solid, fades) = (self.retreats.is_some(), !self.fills_frame);
        for lane in 0..BLOCK {
            let shape = |side: usize| {
                if is_solid { presences[side][lane] } else { BorderFade::of_outline(presences[side][lane]) }
            };
            let shown = [first[lane] * shape(0), second[lane] * shape(1)];
            let real =
                math::max(shown[0], shown[1]) / math::max(math::max(first[lane], second[lane]), f32::MIN_POSITIVE);
            out[lane] *= if fades { real } else { 1.0 };
            let weight =
                |side: usize| if is_solid { presences[side][lane] * nearness[side][lane] } else { shown[side] };
            let weights = [weight(0), weight(1)];
            blends[lane] = composite::weighed_blend(blends[lane], weights);
        }
        match (count(out, |alpha| alpha > UNSEEN), count(out, |alpha| alpha > 1.0 - UNSEEN)) {
            (0, _) => Cover::None,
            (_, BLOCK) => Cover::Whole,
            _ => Cover::Part,
        }
    }
}

/// Turns the fraction of a side's own parts that is kept into whether each pixel is. Returns how far each lies from
/// the shared shape.
#[inline(always)]
fn draw_back(retreat: &Retreat, positions: [&Lanes; 2], end_fade: f32, kept: &mut Lanes) -> Lanes {
    let (Aligned([xs, ys]), mut field) = (&Aligned(moved(positions, &retreat.from_base)), Channels::BLANK);
    Channels::sample(Sampler::Bilinear, &retreat.field, from_ref(xs), from_ref(ys), from_mut(&mut field));
    let ([back, on, softness, _], mut depths) = (&field.0, [0.0; BLOCK + COLUMNS]);
    for lane in 0..BLOCK {
        depths[lane] = kept[lane] * on[lane] - (1.0 - kept[lane]) * back[lane];
    }
    // The steps to the next pixel. The last column and the last row take those before them.
    let [mut across, mut down] = [[0.0; BLOCK]; 2];
    for lane in 0..BLOCK {
        (across[lane], down[lane]) = (depths[lane + 1] - depths[lane], depths[lane + COLUMNS] - depths[lane]);
    }
    (1..=ROWS).for_each(|row| across[row * COLUMNS - 1] = across[row * COLUMNS - 2]);
    down.copy_within(BLOCK - 2 * COLUMNS..BLOCK - COLUMNS, BLOCK - COLUMNS);
    for lane in 0..BLOCK {
        let pixel = (across[lane] * across[lane] + down[lane] * down[lane]).sqrt();
        let inside = 0.5 + depths[lane] / math::max(math::max(pixel, softness[lane]), 1e-3);
        let (least, most) = (1.0 - (1.0 - kept[lane]) / end_fade, kept[lane] / end_fade);
        kept[lane] = math::clamp(inside, math::max(least, 0.0), math::min(most, 1.0));
    }
    *back
}
