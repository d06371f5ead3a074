//! Reads one source through its chain, a row at a time.

use super::{Look, Side};
use crate::geometry::Size;
use crate::raster::footprint::{Filter, GROUP, Rows};
use crate::raster::kernels::Sample;
use crate::raster::simd::vectorised;
use crate::raster::{Bytes, Floats, Picture, Pixels, composite};
use crate::warp::{BAND_ROWS, Band, Map};
use std::ops::Range;

/// Pixels handled at a time: few enough for every buffer to stay in the first-level cache.
pub const RUN: usize = 256;

/// How much of a run lies on the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    None,
    Part,
    Whole,
}

/// Room before a row's positions. The entries just before and after mirror the row, so that every pixel has neighbours.
const PAD: usize = 8;

/// The source positions of one output row.
struct Row {
    xs: Vec<f32>,
    ys: Vec<f32>,
    /// The columns that are sampled. The others copy the pixel that they are at.
    moved: Range<usize>,
    covers: Vec<Cover>,
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    b.start.clamp(a.start, a.end)..b.end.clamp(a.start, a.end)
}

/// Sub-pixel offsets at which an outline is tested: no two share a row or a column.
const OUTLINE_SAMPLES: usize = 16;

pub struct Scan<'a> {
    side: &'a Side,
    filter: Filter<'a>,
    has_bytes: bool,
    /// For each `GROUP` of columns, whether the chain might shrink the picture there in the current band of rows.
    suspect: Vec<bool>,
    look: &'a Look,
    output: Size,
    y: Option<usize>,
    /// The rows above, at and below `y`. Without antialiasing only the middle one is used.
    rows: [Row; 3],
    band: Band,
}

impl<'a> Scan<'a> {
    pub fn new(side: &'a Side, picture: &'a Picture, look: &'a Look, output: Size) -> Self {
        let positions = || vec![0.0; PAD + output.width + GROUP + 1];
        let rows = std::array::from_fn(|_| Row { xs: positions(), ys: positions(), moved: 0..0, covers: Vec::new() });
        let filter = Filter::new(picture, side.base, look.sampler);
        let (has_bytes, suspect) =
            (matches!(picture.pixels(), Pixels::Bytes(_)), vec![false; output.width.div_ceil(GROUP)]);
        Self { side, filter, has_bytes, suspect, look, output, y: None, rows, band: Band::default() }
    }

    fn find_suspects(&mut self, y: usize) {
        let mut found = Vec::new();
        self.side.chain.columns_where(y, self.output.width, |jacobian| self.filter.is_needed(jacobian), &mut found);
        self.suspect.fill(false);
        for columns in found.iter().filter(|columns| !columns.is_empty()) {
            self.suspect[columns.start / GROUP..columns.end.div_ceil(GROUP)].fill(true);
        }
    }

    pub fn go_to(&mut self, y: usize) {
        if self.look.antialias && self.y.map(|y| y / BAND_ROWS) != Some(y / BAND_ROWS) {
            self.find_suspects(y);
        }
        let last = self.output.height - 1;
        // At the frame's top and bottom the one neighbour stands in for both.
        let (above, below) = (y.abs_diff(1).min(last), if y < last { y + 1 } else { y.saturating_sub(1) });
        match self.y.replace(y) {
            Some(current) if current == y => {}
            _ if !self.look.antialias => self.map_row(1, y),
            Some(current) if current + 1 == y => {
                self.rows.rotate_left(1);
                self.map_row(2, below);
            }
            _ => [above, y, below].into_iter().enumerate().for_each(|(slot, y)| self.map_row(slot, y)),
        }
    }

    /// The columns of a row that cannot simply be copied, and those within `margin` of them.
    fn moved_columns(&self, y: usize, margin: f32) -> Range<usize> {
        match self.side.base == self.output && (self.look.sampler.interpolates() || self.side.chain.is_identity()) {
            true => self.side.chain.moved_columns(y, self.output, margin),
            false => 0..self.output.width,
        }
    }

    fn map_row(&mut self, slot: usize, y: usize) {
        let (moved, width, base) = (self.moved_columns(y, 1.0), self.output.width, self.side.base);
        // Filtering looks at the neighbours of whatever moved, in this row and the next.
        let mapped = match self.look.antialias.then(|| self.moved_columns(y, 3.0)) {
            Some(near) if !near.is_empty() => near.start.saturating_sub(8)..(near.end + 8).min(width),
            _ => moved.clone(),
        };
        let row = &mut self.rows[slot];
        self.side.chain.row(y, mapped, &mut row.xs[PAD..], &mut row.ys[PAD..], &mut self.band);
        for positions in [&mut row.xs, &mut row.ys] {
            (positions[PAD - 1], positions[PAD + width]) =
                (positions[PAD + 1.min(width - 1)], positions[PAD + width.saturating_sub(2)]);
        }
        row.moved = moved.clone();
        row.covers.clear();
        let (xs, ys) = (&row.xs[PAD..], &row.ys[PAD..]);
        let is_checked_within =
            || all_within(&xs[moved.clone()], base.width) && all_within(&ys[moved.clone()], base.height);
        if self.side.chain.stays_within(base) || is_checked_within() {
            return row.covers.resize(width.div_ceil(RUN), Cover::Whole);
        }
        vectorised!(for start in (0..width).step_by(RUN) {
            let (run, inside) = (start..(start + RUN).min(width), inside(base));
            let columns = overlap(&run, &moved);
            let positions = xs[columns.clone()].iter().zip(&ys[columns]);
            let outside = positions.fold(0u32, |count, (x, y)| count.wrapping_add((!inside(*x, *y)).into()));
            row.covers.push(match outside as usize {
                0 => Cover::Whole,
                count if count == run.len() => Cover::None,
                _ => Cover::Part,
            });
        });
    }

    fn is_inside(&self, row: &Row, x: usize) -> bool {
        !row.moved.contains(&x) || inside(self.side.base)(row.xs[PAD + x], row.ys[PAD + x])
    }

    fn neighbours(&self) -> &[Row] {
        if self.look.antialias { &self.rows } else { &self.rows[1..2] }
    }

    pub fn cover(&self, run: &Range<usize>) -> Cover {
        let row = &self.rows[1];
        let cover = row.covers[run.start / RUN];
        let first = run.start / RUN * RUN;
        let beside = [first.saturating_sub(1), (first + RUN).min(self.output.width - 1)];
        let outline = self.look.antialias
            && (self.rows.iter().any(|row| row.covers[run.start / RUN] != cover)
                || beside.iter().any(|&x| self.is_inside(row, x) != (cover == Cover::Whole)));
        if outline { Cover::Part } else { cover }
    }

    /// The share of each pixel that lies on the source. Along the outline it is counted at sub-pixel positions
    /// taken through the chain itself, which is right for any map and never darkens a frame that is filled.
    fn coverage(&self, run: &Range<usize>, colours: &mut [Floats], out: &mut [f32]) {
        match self.cover(run) {
            Cover::None => return out.fill(0.0),
            Cover::Whole => return out.fill(1.0),
            Cover::Part => {}
        }
        let inside = inside(self.side.base);
        let is_inside = |row: &Row, x: usize| self.is_inside(row, x);
        for ((x, share), colour) in run.clone().zip(out).zip(colours) {
            let here = is_inside(&self.rows[1], x);
            let beside = [x.saturating_sub(1), (x + 1).min(self.output.width - 1)];
            let on_outline = self.look.antialias
                && (self.neighbours().iter().any(|row| is_inside(row, x) != here)
                    || beside.iter().any(|&x| is_inside(&self.rows[1], x) != here));
            *share = f32::from(here);
            if on_outline {
                let offset = |step: usize| ((step % OUTLINE_SAMPLES) as f32 + 0.5) / OUTLINE_SAMPLES as f32 - 0.5;
                let mut xs: [f32; OUTLINE_SAMPLES] = std::array::from_fn(|step| x as f32 + offset(step));
                let mut ys: [f32; OUTLINE_SAMPLES] =
                    std::array::from_fn(|step| self.y.unwrap_or(0) as f32 + offset(step * 5 + 2));
                self.side.chain.apply(&mut xs, &mut ys);
                let mut hits = xs.into_iter().zip(ys).filter(|(x, y)| inside(*x, *y));
                *share = hits.clone().count() as f32 / OUTLINE_SAMPLES as f32;
                // A centre that reads nothing, as beside a globe's rim, has no colour of its own.
                if (self.rows[1].xs[PAD + x] + self.rows[1].ys[PAD + x]).is_nan()
                    && let Some((x, y)) = hits.next()
                {
                    *colour = self.colour_at(x, y);
                }
            }
        }
    }

    fn colour_at(&self, x: f32, y: f32) -> Floats {
        let (mut bytes, mut floats) = ([Bytes::default()], [Floats::default()]);
        self.filter.plain(&[x], &[y], &mut bytes);
        composite::widen(&bytes, &mut floats);
        self.filter.plain(&[x], &[y], &mut floats);
        floats[0]
    }

    pub fn has_bytes(&self) -> bool {
        self.has_bytes
    }

    fn read<T: Sample>(&self, run: &Range<usize>, out: &mut [T]) {
        let moved = overlap(run, &self.rows[1].moved);
        if moved != *run
            && let Some(plane) = T::plane(self.filter.level(0))
        {
            out.copy_from_slice(&plane.pixels()[self.y.unwrap_or(0) * self.output.width..][run.clone()]);
        }
        let (out, first) = (&mut out[moved.start - run.start..moved.end - run.start], PAD + moved.start);
        if !self.suspect[moved.start / GROUP..moved.end.div_ceil(GROUP)].contains(&true) {
            return self.filter.plain(&self.rows[1].xs[first..], &self.rows[1].ys[first..], out);
        }
        let rows = self.rows.each_ref();
        let rows = Rows { xs: rows.map(|row| &row.xs[first - 1..]), ys: rows.map(|row| &row.ys[first - 1..]) };
        let is_suspect =
            |group: Range<usize>| [group.start, group.end - 1].iter().any(|x| self.suspect[(moved.start + x) / GROUP]);
        self.filter.read(rows, is_suspect, out);
    }

    /// Colours of a run, where `has_bytes`.
    pub fn read_bytes(&self, run: &Range<usize>, out: &mut [Bytes]) {
        self.read(run, out);
    }

    /// Colours of a run, with the source's edge repeated outside it, and how much of each pixel it covers.
    pub fn read_floats(&self, run: &Range<usize>, out: &mut [Floats], coverage: &mut [f32]) {
        if self.has_bytes {
            let bytes = &mut [[0; 4]; RUN][..out.len()];
            self.read(run, bytes);
            composite::widen(bytes, out);
        } else {
            self.read(run, out);
        }
        self.coverage(run, out, coverage);
    }
}

/// Tests whether a position lies on a source of this size.
#[inline(always)]
fn inside(size: Size) -> impl Fn(f32, f32) -> bool + Copy {
    let (right, bottom) = (size.width as f32 - 0.5, size.height as f32 - 0.5);
    #[inline(always)]
    move |x, y| (x >= -0.5) & (x < right) & (y >= -0.5) & (y < bottom)
}

fn all_within(positions: &[f32], length: usize) -> bool {
    // Read as unsigned numbers, the bits of negatives and NaNs are larger than those of any length.
    let largest = vectorised!(positions.iter().fold(0, |largest, position| (position + 0.5).to_bits().max(largest)));
    largest < (length as f32).to_bits()
}
