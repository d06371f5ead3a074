//! Scan-converts a mesh a band of rows at a time.
//!
//! Each triangle's spans in the band's rows are worked out together, in vectors. A row is then filled from left to
//! right in whole blocks, each span writing over the excess of the one before, so that short spans cost little.

use super::chain::affine_run;
use super::mesh_map::{BAND_ROWS, Patch};
use crate::geometry::Matrix;
use crate::raster::simd::vectorised;
use std::array::from_fn;

const BLOCK: usize = 16;

/// One triangle in each row of the band.
struct Spans {
    starts: [u32; BAND_ROWS],
    ends: [u32; BAND_ROWS],
    /// The x and the y that each span's first pixel reads, and their steps along it.
    origins: [[f32; BAND_ROWS]; 2],
    steps: [f32; 2],
}

/// The band of one mesh that was scanned last.
#[derive(Default)]
pub struct Band {
    index: Option<usize>,
    triangles: Vec<Spans>,
    /// For each column and row, the triangle whose span starts there and where it ends. Entries may be left from
    /// earlier bands.
    starting: Vec<[[u16; 2]; BAND_ROWS]>,
    firsts: [u32; BAND_ROWS],
    counts: [u32; BAND_ROWS],
}

impl Band {
    pub(super) fn scan<'a>(&mut self, y: usize, width: usize, patches: impl Iterator<Item = &'a Patch>) {
        if self.index.replace(y / BAND_ROWS) == Some(y / BAND_ROWS) {
            return;
        }
        self.triangles.clear();
        self.starting.resize(width + 1, [[0; 2]; BAND_ROWS]);
        let (mut firsts, mut counts) = ([width as u32; BAND_ROWS], [0; BAND_ROWS]);
        let heights: [f64; BAND_ROWS] = from_fn(|row| (y / BAND_ROWS * BAND_ROWS + row) as f64);
        // Short loops over whole arrays are what the compiler turns into vectors.
        vectorised!(for (index, patch) in (0u32..).zip(patches) {
            let ([mut lefts, mut rights], most) = ([[0.0; BAND_ROWS]; 2], f64::from(width as i32));
            for row in 0..BAND_ROWS {
                let (is_crossed, crossing) = patch.crossing_if_any(heights[row]);
                let (left, right) = (column(crossing.start, most), column(crossing.end, most));
                (lefts[row], rights[row]) = (if is_crossed & (left < right) { left } else { most }, right);
            }
            let origins = |axis: usize| -> [f32; BAND_ROWS] {
                let [a, b, c] = [0, 1, 2].map(|term| patch.map[(axis, term)]);
                from_fn(|row| (a * lefts[row] + b * heights[row] + c) as f32)
            };
            let (starts, ends) = (lefts.map(whole_number), rights.map(whole_number));
            self.triangles.push(Spans {
                starts,
                ends,
                origins: [origins(0), origins(1)],
                steps: [patch.map.m11 as f32, patch.map.m21 as f32],
            });
            firsts = from_fn(|row| firsts[row].min(starts[row]));
            counts = from_fn(|row| counts[row] + u32::from(starts[row] < width as u32));
            for row in 0..BAND_ROWS {
                self.starting[starts[row] as usize][row] = [index as u16, ends[row] as u16];
            }
        });
        (self.firsts, self.counts) = (firsts, counts);
    }

    /// Fills a row of the band that was scanned. It is quickest if `xs` and `ys` have room past its end.
    pub(super) fn row(&self, y: usize, outside: &Matrix, xs: &mut [f32], ys: &mut [f32]) {
        let (row, width) = (y % BAND_ROWS, self.starting.len() - 1);
        vectorised!({
            let first = self.firsts[row] as usize;
            let last = self.fill_in_order(row, xs, ys).unwrap_or_else(|| self.fill_exactly(row, xs, ys));
            affine_run(outside, 0, y, &mut xs[..first], &mut ys[..first]);
            affine_run(outside, last, y, &mut xs[last..width], &mut ys[last..width]);
        });
    }

    /// Returns where the last span ends. `None` if they do not follow each other, as where the mesh folds.
    #[inline(always)]
    fn fill_in_order(&self, row: usize, xs: &mut [f32], ys: &mut [f32]) -> Option<usize> {
        let (mut x, width) = (self.firsts[row] as usize, self.starting.len() - 1);
        for _ in 0..self.counts[row] {
            let [index, end] = self.starting[x][row].map(usize::from);
            let is_current = |spans: &&Spans| {
                spans.starts[row] as usize == x && x < width && self.triangles.len() <= u16::MAX.into()
            };
            let spans = self.triangles.get(index).filter(is_current)?;
            let mut steps: [f32; BLOCK] = from_fn(|lane| lane as f32);
            let ([origin_x, origin_y], [step_x, step_y]) =
                ([spans.origins[0][row], spans.origins[1][row]], spans.steps);
            while x < end {
                *xs.get_mut(x..)?.first_chunk_mut()? = steps.map(|steps| origin_x + step_x * steps);
                *ys.get_mut(x..)?.first_chunk_mut()? = steps.map(|steps| origin_y + step_y * steps);
                (x, steps) = (x + BLOCK, steps.map(|steps| steps + BLOCK as f32));
            }
            x = end;
        }
        Some(x)
    }

    #[inline(always)]
    fn fill_exactly(&self, row: usize, xs: &mut [f32], ys: &mut [f32]) -> usize {
        let mut last = self.firsts[row];
        for spans in self.triangles.iter().filter(|spans| spans.starts[row] < spans.ends[row]) {
            let columns = spans.starts[row] as usize..spans.ends[row] as usize;
            for (axis, out) in [&mut xs[columns.clone()], &mut ys[columns]].into_iter().enumerate() {
                let (origin, step) = (spans.origins[axis][row], spans.steps[axis]);
                (0..).zip(out).for_each(|(index, out)| *out = origin + step * index as f32);
            }
            last = last.max(spans.ends[row]);
        }
        last as usize
    }
}

/// Adding this rounds to a whole number, which is left in the low bits.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// The first column at or after `x`, held within 0..=most.
#[inline(always)]
fn column(x: f64, most: f64) -> f64 {
    let raised = if x > 0.0 { x } else { 0.0 };
    let held = if raised < most { raised } else { most };
    let nearest = (held + ROUNDER) - ROUNDER;
    nearest + if nearest < held { 1.0 } else { 0.0 }
}

/// A cast would spend time on cases that cannot arise.
#[inline(always)]
fn whole_number(value: f64) -> u32 {
    (value + ROUNDER).to_bits() as u32
}
