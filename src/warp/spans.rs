//! Scan-converts a mesh a band of rows at a time.
//!
//! Each triangle's spans in the band's rows are worked out together, in vectors. It then fills its own pixels of every
//! block that it touches in a strip.

use super::chain::affine_strip;
use super::mesh_map::{BAND_ROWS, Patch};
use crate::geometry::Matrix;
use crate::raster::block::{COLUMNS, Lanes, ROWS, Row, STEPS, each};
use crate::raster::pieces::Piece;
use crate::raster::simd::vectorised;
use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;

const STRIPS: usize = BAND_ROWS / ROWS;
/// In pixels, on average. Narrower triangles are quicker through a position for each pixel.
const NARROWEST_PIECES: usize = 24;
const FEW_PIECES: usize = 8;

/// One triangle in each row of the band.
struct Spans {
    starts: [f32; BAND_ROWS],
    lengths: [f32; BAND_ROWS],
    /// The starts again, and the ends.
    columns: [[u32; BAND_ROWS]; 2],
    /// The x and the y that each span's first pixel reads.
    origins: [[f32; BAND_ROWS]; 2],
    /// How far those move for a step to the right, and for one down.
    steps: [[f32; 2]; 2],
    /// In each strip, the first block that it touches or borders on the right, and the one after the last.
    blocks: [[u32; 2]; STRIPS],
    /// The same for the blocks that it fills.
    inner: [[u32; 2]; STRIPS],
}

impl Spans {
    #[inline(always)]
    fn blocks(&self, strip: usize) -> Range<usize> {
        self.blocks[strip][0] as usize..self.blocks[strip][1] as usize
    }
}

/// The band of one mesh that was scanned last.
#[derive(Default)]
pub struct Band {
    index: Option<usize>,
    triangles: Vec<Spans>,
    /// Whether the spans leave out no pixel of each row.
    is_full: [bool; BAND_ROWS],
}

impl Band {
    /// Makes this the band that holds row `y`.
    pub(super) fn scan<'a>(&mut self, y: usize, width: usize, patches: impl Iterator<Item = &'a Patch>) {
        if self.index.replace(y / BAND_ROWS) == Some(y / BAND_ROWS) {
            return;
        }
        self.triangles.clear();
        let heights: [f64; BAND_ROWS] = from_fn(|row| (y / BAND_ROWS * BAND_ROWS + row) as f64);
        // Short loops over whole arrays are what the compiler turns into vectors.
        vectorised!({
            let most = f64::from(width as i32);
            let ([mut totals, mut lasts], mut firsts) = ([[0.0; BAND_ROWS]; 2], [most; BAND_ROWS]);
            for patch in patches {
                let ([mut lefts, mut rights], mut lengths) = (patch.crossings(heights), [0.0; BAND_ROWS]);
                for row in 0..BAND_ROWS {
                    (lefts[row], rights[row]) = (column(lefts[row], most), column(rights[row], most));
                }
                for row in 0..BAND_ROWS {
                    let (left, right) = (lefts[row], rights[row]);
                    lengths[row] = select_unpredictable(left < right, right - left, 0.0);
                    lefts[row] = select_unpredictable(left < right, left, most);
                    rights[row] = select_unpredictable(left < right, right, 0.0);
                }
                for row in 0..BAND_ROWS {
                    totals[row] += lengths[row];
                    firsts[row] = if lefts[row] < firsts[row] { lefts[row] } else { firsts[row] };
                    lasts[row] = if rights[row] > lasts[row] { rights[row] } else { lasts[row] };
                }
                let origins = |axis: usize| -> [f32; BAND_ROWS] {
                    let [a, b, c] = [0, 1, 2].map(|term| patch.map[(axis, term)]);
                    from_fn(|row| (a * lefts[row] + b * heights[row] + c) as f32)
                };
                let (starts, ends) = (lefts.map(whole_number), rights.map(whole_number));
                let ([mut blocks, mut inner], side) = ([[[0; 2]; STRIPS]; 2], COLUMNS as u32);
                for strip in 0..STRIPS {
                    let extremes = |columns: &[u32; BAND_ROWS]| {
                        let [a, b, c, d] = columns.as_chunks::<ROWS>().0[strip];
                        (a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
                    };
                    let ((first_start, last_start), (first_end, last_end)) = (extremes(&starts), extremes(&ends));
                    blocks[strip] = [first_start.saturating_sub(1) / side, last_end.div_ceil(side)];
                    inner[strip] = [last_start.div_ceil(side), first_end / side];
                }
                self.triangles.push(Spans {
                    starts: lefts.map(|left| left as f32),
                    lengths: lengths.map(|length| length as f32),
                    columns: [starts, ends],
                    origins: [origins(0), origins(1)],
                    steps: patch.map.fixed_view::<2, 2>(0, 0).map(|step| step as f32).into(),
                    blocks,
                    inner,
                });
            }
            self.is_full = from_fn(|row| totals[row] == most && firsts[row] == 0.0 && lasts[row] == most);
        });
    }

    /// Whether the triangles fill a strip and do not overlap.
    fn is_tiled(&self, strip: usize) -> bool {
        self.is_full.as_chunks::<ROWS>().0[strip] == [true; ROWS]
    }

    /// Adds the pieces of the strip at `top` whose steps are wanted, if it has few enough for that to pay.
    pub(super) fn pieces(
        &self,
        top: usize,
        width: usize,
        is_wanted: impl Fn([[f32; 2]; 2]) -> bool,
        pieces: &mut Vec<Piece>,
    ) -> bool {
        let (row, strip) = (top % BAND_ROWS, top % BAND_ROWS / ROWS);
        if !self.is_tiled(strip) || self.triangles.len() > width.div_ceil(NARROWEST_PIECES).max(FEW_PIECES) {
            return false;
        }
        for spans in self.triangles.iter().filter(|spans| !spans.blocks(strip).is_empty() && is_wanted(spans.steps)) {
            let [starts, ends]: [[u32; ROWS]; 2] =
                [spans.columns[0].as_chunks().0[strip], spans.columns[1].as_chunks().0[strip]];
            let ([a, b, c, d], [e, f, g, h]) = (starts, ends);
            let columns = a.min(b).min(c.min(d)) as usize..e.max(f).max(g.max(h)) as usize;
            let distance = columns.start as i32 as f32 - spans.starts[row];
            let corner = [0, 1].map(|axis| spans.origins[axis][row] + spans.steps[0][axis] * distance);
            pieces.push(Piece { starts, ends, columns, corner, steps: spans.steps });
        }
        true
    }

    /// Fills the strip that starts at row `top` of the band that was scanned, from block `first` on.
    pub(super) fn strip(&self, top: usize, first: usize, outside: &Matrix, xs: &mut [Lanes], ys: &mut [Lanes]) {
        let strip = top % BAND_ROWS / ROWS;
        if !self.is_tiled(strip) {
            affine_strip(outside, first, top, xs, ys);
        }
        vectorised!(for spans in &self.triangles {
            let blocks = spans.blocks(strip).start.max(first)..spans.blocks(strip).end.min(first + xs.len());
            if blocks.is_empty() {
                continue;
            }
            let own = blocks.start - first..blocks.end - first;
            let (xs, ys) = (&mut xs[own.clone()], &mut ys[own]);
            let rows = |values: &[f32; BAND_ROWS]| values.as_chunks::<ROWS>().0[strip];
            let (starts, lengths, [step_x, step_y]) = (rows(&spans.starts), rows(&spans.lengths), spans.steps[0]);
            let (origins_x, origins_y) = (rows(&spans.origins[0]), rows(&spans.origins[1]));
            let mut columns = each(|lane| STEPS[lane] + (blocks.start * COLUMNS) as i32 as f32);
            let [inner_start, inner_end] = spans.inner[strip];
            for (block, (xs, ys)) in (blocks.start as u32..).zip(xs.iter_mut().zip(ys)) {
                let rows = xs.as_chunks_mut::<COLUMNS>().0.iter_mut().zip(ys.as_chunks_mut::<COLUMNS>().0).enumerate();
                let along = |row: usize| each(|lane| columns[lane] - starts[row]);
                if (inner_start <= block) & (block < inner_end) {
                    for (row, (xs, ys)) in rows {
                        (*xs, *ys) =
                            (line(&along(row), origins_x[row], step_x), line(&along(row), origins_y[row], step_y));
                    }
                } else {
                    for (row, (xs, ys)) in rows {
                        let along = along(row);
                        *xs = within(&along, lengths[row], line(&along, origins_x[row], step_x), xs);
                        *ys = within(&along, lengths[row], line(&along, origins_y[row], step_y), ys);
                    }
                }
                columns = each(|lane| columns[lane] + COLUMNS as f32);
            }
        });
    }

    /// Marks the blocks of that strip that are touched by a triangle whose steps pass `test`.
    pub(super) fn mark(&self, top: usize, test: impl Fn([[f32; 2]; 2]) -> bool, marks: &mut [bool]) {
        for spans in self.triangles.iter().filter(|spans| test(spans.steps)) {
            marks.get_mut(spans.blocks(top % BAND_ROWS / ROWS)).unwrap_or_default().fill(true);
        }
    }
}

#[inline(always)]
fn line(along: &Row, origin: f32, step: f32) -> Row {
    each(|lane| origin + step * along[lane])
}

/// `new` for the pixels that lie from 0 to `length` along a span, and `old` for the others.
#[inline(always)]
fn within(along: &Row, length: f32, new: Row, old: &Row) -> Row {
    // Adding zero keeps the compiler from masked stores, which are very slow on some processors.
    let old = each(|lane| old[lane] + 0.0);
    // Read as unsigned numbers, the bits of negatives are larger than those of any length.
    each(|lane| select_unpredictable(along[lane].to_bits() < length.to_bits(), new[lane], old[lane]))
}

/// Adding this rounds to a whole number, which is left in the low bits.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// The first column at or after `x`, held within 0..=most.
#[inline(always)]
fn column(x: f64, most: f64) -> f64 {
    let raised = if x > 0.0 { x } else { 0.0 };
    (if raised < most { raised } else { most }).ceil()
}

/// A cast would spend time on cases that cannot arise.
#[inline(always)]
fn whole_number(value: f64) -> u32 {
    (value + ROUNDER).to_bits() as u32
}
