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
use nalgebra::Matrix2x3;
use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;

const STRIPS: usize = BAND_ROWS / ROWS;
/// In pixels, on average. Narrower triangles are quicker through a position for each pixel.
const NARROWEST_PIECES: usize = 24;
const FEW_PIECES: usize = 8;
/// In pixels of the source. A triangle with a longer step may be a sliver, whose steps say little about the pixels that it gets.
const LONGEST_STEP: f32 = 4.0;

/// Whether a band with so many triangles is worth drawing in pieces.
pub(super) fn are_few(triangles: usize, width: usize) -> bool {
    triangles <= width.div_ceil(NARROWEST_PIECES).max(FEW_PIECES)
}

/// One triangle in each row of the band.
struct Spans {
    /// Its first column, and the one after its last. In a row that it passes by, they are the frame's width and 0.
    starts: [u32; BAND_ROWS],
    ends: [u32; BAND_ROWS],
    /// The least and the greatest of those in each strip.
    columns: [Range<u32>; STRIPS],
    map: Matrix2x3<f64>,
    /// How far that moves for a step to the right, and for one down.
    steps: [[f32; 2]; 2],
}

impl Spans {
    /// Those that it touches in a strip, or borders on the right.
    #[inline(always)]
    fn blocks(&self, strip: usize) -> Range<usize> {
        let Range { start, end } = self.columns[strip];
        start.saturating_sub(1) as usize / COLUMNS..(end as usize).div_ceil(COLUMNS)
    }

    #[inline(always)]
    fn rows(&self, strip: usize) -> [[u32; ROWS]; 2] {
        [self.starts.as_chunks().0[strip], self.ends.as_chunks().0[strip]]
    }

    /// One coordinate of what a pixel reads.
    #[inline(always)]
    fn reads(&self, axis: usize, column: u32, row: usize) -> f32 {
        let [a, b, c] = [self.map[(axis, 0)], self.map[(axis, 1)], self.map[(axis, 2)]];
        (a * f64::from(column as i32) + b * f64::from(row as i32) + c) as f32
    }
}

#[inline(always)]
fn least([a, b, c, d]: [u32; ROWS]) -> u32 {
    a.min(b).min(c.min(d))
}

#[inline(always)]
fn greatest([a, b, c, d]: [u32; ROWS]) -> u32 {
    a.max(b).max(c.max(d))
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
        // Short loops over whole arrays are what the compiler turns into vectors. Apart, they do not confuse it.
        vectorised!(for patch in patches {
            let ([lefts, rights], most) = (patch.crossings(heights), f64::from(width as i32));
            let [mut starts, mut ends] = [[0; BAND_ROWS]; 2];
            for row in 0..BAND_ROWS {
                (starts[row], ends[row]) = (column(lefts[row], most), column(rights[row], most));
            }
            let steps = patch.map.fixed_view::<2, 2>(0, 0).map(|step| step as f32).into();
            self.triangles.push(Spans { starts, ends, columns: Default::default(), map: patch.map, steps });
        });
        vectorised!({
            let (most, [mut totals, mut lasts]) = (width as u32, [[0; BAND_ROWS]; 2]);
            let mut firsts = [most; BAND_ROWS];
            for Spans { starts, ends, .. } in &mut self.triangles {
                for row in 0..BAND_ROWS {
                    let is_crossed = starts[row] < ends[row];
                    totals[row] += ends[row].saturating_sub(starts[row]);
                    starts[row] = starts[row].max(most * u32::from(!is_crossed));
                    ends[row] *= u32::from(is_crossed);
                    (firsts[row], lasts[row]) = (firsts[row].min(starts[row]), lasts[row].max(ends[row]));
                }
                std::hint::black_box(());
            }
            self.is_full = from_fn(|row| totals[row] == most && firsts[row] == 0 && lasts[row] == most);
            for spans in &mut self.triangles {
                for strip in 0..STRIPS {
                    let [starts, ends] = spans.rows(strip);
                    spans.columns[strip] = least(starts)..greatest(ends);
                }
            }
        });
    }

    /// Whether the triangles fill a strip and do not overlap.
    fn is_tiled(&self, strip: usize) -> bool {
        self.is_full.as_chunks::<ROWS>().0[strip] == [true; ROWS]
    }

    /// Says whether the strip at `top` can be taken in pieces, and adds them even if not.
    pub(super) fn pieces(&self, top: usize, mut add: impl FnMut(Piece)) -> bool {
        let strip = top % BAND_ROWS / ROWS;
        let mut is_tame = self.is_tiled(strip);
        for spans in self.triangles.iter().filter(|spans| !spans.columns[strip].is_empty()) {
            let ([starts, ends], Range { start, end }, steps) = (spans.rows(strip), &spans.columns[strip], spans.steps);
            is_tame = steps.as_flattened().iter().fold(is_tame, |all, step| all & (step.abs() <= LONGEST_STEP));
            let corner = [spans.reads(0, *start, top), spans.reads(1, *start, top)];
            add(Piece { starts, ends, columns: *start as usize..*end as usize, corner, steps });
        }
        is_tame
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
            let ([firsts, ends], [step_x, step_y]) = (spans.rows(strip), spans.steps[0]);
            let [mut starts, mut lengths, mut origins_x, mut origins_y] = [[0.0; ROWS]; 4];
            for row in 0..ROWS {
                (starts[row], lengths[row]) =
                    (firsts[row] as i32 as f32, ends[row].saturating_sub(firsts[row]) as i32 as f32);
                (origins_x[row], origins_y[row]) =
                    (spans.reads(0, firsts[row], top + row), spans.reads(1, firsts[row], top + row));
            }
            let mut columns = each(|lane| STEPS[lane] + (blocks.start * COLUMNS) as i32 as f32);
            let (inner_start, inner_end) = (greatest(firsts).div_ceil(COLUMNS as u32), least(ends) / COLUMNS as u32);
            for (block, (xs, ys)) in (blocks.start as u32..).zip(xs.iter_mut().zip(ys)) {
                let rows = xs.as_chunks_mut::<COLUMNS>().0.iter_mut().zip(ys.as_chunks_mut::<COLUMNS>().0).enumerate();
                let along = |row: usize| each(|lane| columns[lane] - starts[row]);
                if (inner_start <= block) & (block < inner_end) {
                    for (row, (xs, ys)) in rows {
                        (*xs, *ys) =
                            (line(&along(row), origins_x[row], step_x), line(&along(row), origins_y[row], step_y));
                        // Or the compiler would vectorise across the rows, and have to transpose.
                        std::hint::black_box(());
                    }
                } else {
                    for (row, (xs, ys)) in rows {
                        let along = along(row);
                        *xs = within(&along, lengths[row], line(&along, origins_x[row], step_x), xs);
                        *ys = within(&along, lengths[row], line(&along, origins_y[row], step_y), ys);
                        std::hint::black_box(());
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

/// The first column at or after `x`, held within 0..=most.
#[inline(always)]
fn column(x: f64, most: f64) -> u32 {
    /// Adding this leaves a whole number in the low bits. A cast would spend time on cases that cannot arise.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    let raised = if x > 0.0 { x } else { 0.0 };
    ((if raised < most { raised } else { most }).ceil() + ROUNDER).to_bits() as u32
}
