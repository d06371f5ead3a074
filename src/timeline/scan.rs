//! Reads one source through its chain, a row at a time.

use super::{Look, Side};
use crate::geometry::Size;
use crate::raster::kernels::Sample;
use crate::raster::simd::{Backend, vectorised};
use crate::raster::{Bytes, Floats, Picture, Pixels, Plane, composite};
use crate::warp::Map;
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

/// The source positions of one output row.
struct Row {
    xs: Vec<f32>,
    ys: Vec<f32>,
    /// The columns that have positions. The others read the pixel that they are at.
    mapped: Range<usize>,
    covers: Vec<Cover>,
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    b.start.clamp(a.start, a.end)..b.end.clamp(a.start, a.end)
}

/// Sub-pixel offsets at which an outline is tested: no two share a row or a column.
const OUTLINE_SAMPLES: usize = 16;

pub struct Scan<'a> {
    side: &'a Side,
    picture: &'a Picture,
    look: &'a Look,
    output: Size,
    y: Option<usize>,
    /// The rows above, at and below `y`. Without antialiasing only the middle one is used.
    rows: [Row; 3],
}

impl<'a> Scan<'a> {
    pub fn new(side: &'a Side, picture: &'a Picture, look: &'a Look, output: Size) -> Self {
        let row =
            |_| Row { xs: vec![0.0; output.width], ys: vec![0.0; output.width], mapped: 0..0, covers: Vec::new() };
        Self { side, picture, look, output, y: None, rows: std::array::from_fn(row) }
    }

    pub fn go_to(&mut self, y: usize) {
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
        match self.picture.pixels().size() == self.output {
            true => self.side.chain.moved_columns(y, self.output, margin),
            false => 0..self.output.width,
        }
    }

    fn map_row(&mut self, slot: usize, y: usize) {
        let mapped = self.moved_columns(y, 1.0);
        let (row, inside) = (&mut self.rows[slot], inside(self.picture.pixels().size()));
        self.side.chain.row(y, mapped.clone(), &mut row.xs, &mut row.ys);
        row.covers.clear();
        row.mapped = mapped.clone();
        let size = self.picture.pixels().size();
        if all_within(&row.xs[mapped.clone()], size.width) && all_within(&row.ys[mapped.clone()], size.height) {
            return row.covers.resize(row.xs.len().div_ceil(RUN), Cover::Whole);
        }
        vectorised!(for start in (0..row.xs.len()).step_by(RUN) {
            let (run, inside) = (start..(start + RUN).min(row.xs.len()), inside);
            let columns = overlap(&run, &mapped);
            let positions = row.xs[columns.clone()].iter().zip(&row.ys[columns]);
            let outside = positions.fold(0u32, |count, (x, y)| count.wrapping_add((!inside(*x, *y)).into()));
            row.covers.push(match outside as usize {
                0 => Cover::Whole,
                count if count == run.len() => Cover::None,
                _ => Cover::Part,
            });
        });
    }

    fn is_inside(&self, row: &Row, x: usize) -> bool {
        !row.mapped.contains(&x) || inside(self.picture.pixels().size())(row.xs[x], row.ys[x])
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
    pub fn coverage(&self, run: &Range<usize>, out: &mut [f32]) {
        match self.cover(run) {
            Cover::None => return out.fill(0.0),
            Cover::Whole => return out.fill(1.0),
            Cover::Part => {}
        }
        let inside = inside(self.picture.pixels().size());
        let is_inside = |row: &Row, x: usize| self.is_inside(row, x);
        for (x, share) in run.clone().zip(out) {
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
                *share = xs.iter().zip(ys).filter(|(x, y)| inside(**x, *y)).count() as f32 / OUTLINE_SAMPLES as f32;
            }
        }
    }

    pub fn has_bytes(&self) -> bool {
        matches!(self.picture.pixels(), Pixels::Bytes(_))
    }

    fn read<T: Sample>(&self, plane: &Plane<T>, run: &Range<usize>, out: &mut [T]) {
        let Row { xs, ys, mapped, .. } = &self.rows[1];
        let moved = overlap(run, mapped);
        if moved != *run {
            out.copy_from_slice(&plane.pixels()[self.y.unwrap_or(0) * self.output.width..][run.clone()]);
        }
        if moved.is_empty() {
            return;
        }
        let out = &mut out[moved.start - run.start..moved.end - run.start];
        T::sample(Backend::current(), self.look.sampler, plane, &xs[moved.clone()], &ys[moved], out);
    }

    /// Colours of a run, where `has_bytes`.
    pub fn read_bytes(&self, run: &Range<usize>, out: &mut [Bytes]) {
        if let Pixels::Bytes(plane) = self.picture.pixels() {
            self.read(plane, run, out);
        }
    }

    /// Colours of a run. Outside the source its edge is repeated.
    pub fn read_floats(&self, run: &Range<usize>, out: &mut [Floats]) {
        match self.picture.pixels() {
            Pixels::Floats(plane) => self.read(plane, run, out),
            Pixels::Bytes(_) => {
                let bytes = &mut [[0; 4]; RUN][..out.len()];
                self.read_bytes(run, bytes);
                composite::widen(bytes, out);
            }
        }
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
