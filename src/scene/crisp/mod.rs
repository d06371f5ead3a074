//! Gives a dissolve back the contrast that it loses wherever its two sides differ.
//!
//! Each band of the frame's brightness is scaled until its local strength is the mean of the two sides'. An edge that
//! both sides have, or only one, has that strength already, so it gets no halo. Colour is left as it was mixed.
//! After Grundland et al. (2006), "Cross dissolve without cross fade".

mod differences;
mod plane;

pub(super) use differences::Differences;

use crate::geometry::Size;
use crate::raster::block::{self, COLUMNS, ROWS};
use crate::raster::simd::vectorised;
use crate::raster::{Floats, FrameMut, Grid, PixelFormat, math};
use differences::{WHITE, byte_luma, float_luma};
use plane::{PADDING, Plane, Scratch, quantised, scratch};
use rayon::prelude::*;
use wide::f32x4;

/// Bands are scaled as long as the picture that holds them has this many pixels along its shorter side.
const COARSEST: usize = 24;
/// Strengths are measured in squares of this side, in the band's own pixels.
const CELL: usize = PADDING;
/// Two unrelated sides need √2. More would only be asked for where they cancel.
const MOST_GAIN: f32 = 1.6;
/// A band much weaker than this, as a fraction of white, is noise from rounding.
const NOISE: f32 = 0.001;

/// The frame's brightness, and the difference between its two sides, at one size.
struct Level {
    mixed: Plane,
    difference: Plane,
}

/// One band, and what all the coarser ones add to it.
struct Boost<'a> {
    mixed: &'a Plane,
    halved: Plane,
    /// By how much the band is scaled, less 1, at the corners of its cells.
    gains: Grid<f32>,
    coarser: Option<Plane>,
}

impl Level {
    fn boost(&self, blends: &Grid<f32>) -> Option<Boost<'_>> {
        let Size { width, height } = self.mixed.size;
        if width.min(height) < COARSEST {
            return None;
        }
        let half = Self { mixed: self.mixed.halved(), difference: self.difference.halved() };
        let (gains, coarser) = rayon::join(|| self.gains(&half, blends), || half.boost(blends).map(Boost::into_plane));
        Some(Boost { mixed: &self.mixed, halved: half.mixed, gains, coarser })
    }

    /// For each cell, the sums of the two bands' squares and of their product.
    fn moments(&self, half: &Self) -> Grid<f32x4> {
        /// Every row would tell little more.
        const ROW_STEP: usize = 3;
        let Size { width, height } = self.mixed.size;
        let size = Size::new(width.div_ceil(CELL), height.div_ceil(CELL));
        let mut cells = vec![f32x4::ZERO; size.area()];
        let rows = cells.par_chunks_mut(size.width).enumerate().with_min_len(ROWS);
        let buffers = || (scratch(width), scratch(width));
        rows.for_each_init(buffers, |([between, mixed, difference, _], sums), (row, cells)| {
            vectorised!({
                let ([squares, products, others, _], length) = (sums, size.width * CELL);
                let (squares, products, others) =
                    (&mut squares[..length], &mut products[..length], &mut others[..length]);
                [&mut *squares, &mut *products, &mut *others].into_iter().for_each(|sums| sums.fill(0.0));
                for y in (row * CELL..height.min((row + 1) * CELL)).step_by(ROW_STEP) {
                    self.mixed.band(&half.mixed, y, between, mixed);
                    self.difference.band(&half.difference, y, between, difference);
                    let (mixed, difference) = (&mixed[..length], &difference[..length]);
                    for x in 0..length {
                        squares[x] += mixed[x] * mixed[x];
                        products[x] += mixed[x] * difference[x];
                        others[x] += difference[x] * difference[x];
                    }
                }
                for (column, cell) in cells.iter_mut().enumerate() {
                    let total = |sums: &[f32]| sums[column * CELL..][..CELL].iter().sum::<f32>();
                    *cell = f32x4::from([total(squares), total(products), total(others), 0.0]);
                }
            });
        });
        Grid { size, cells }.map(|sums| sums * (1.0 / (CELL * CELL.div_ceil(ROW_STEP)) as f32))
    }

    fn gains(&self, half: &Self, blends: &Grid<f32>) -> Grid<f32> {
        let moments = self.moments(half).blurred(1);
        let gains = moments.zip(&blends.resized(moments.size), |moments, blend| {
            let [square, product, other, _] = moments.to_array();
            let strength = |step: f32| (square + step * (2.0 * product + step * other)).max(0.0).sqrt() + NOISE * WHITE;
            let wanted = (1.0 - blend) * strength(-blend) + blend * strength(1.0 - blend);
            math::clamp(wanted / strength(0.0), 1.0, MOST_GAIN) - 1.0
        });
        let corners = Size::new(gains.size.width + 1, gains.size.height + 1);
        Grid::from_fn(corners, |x, y| {
            let cell = |left: isize, up: isize| gains.get(x as isize - left, y as isize - up);
            (cell(0, 0) + cell(1, 0) + cell(0, 1) + cell(1, 1)) / 4.0
        })
    }
}

impl Boost<'_> {
    /// What is added to a row, and its own band.
    #[inline(always)]
    fn row<'s>(&self, y: usize, [between, band, added, gains]: &'s mut Scratch) -> (&'s mut [f32], &'s [f32]) {
        self.mixed.band(&self.halved, y, between, band);
        match &self.coarser {
            Some(coarser) => coarser.doubled(y, between, added),
            None => added.fill(0.0),
        }
        let (count, down) = (self.gains.size.width, ((y % CELL) as f32 + 0.5) / CELL as f32);
        let (above, below) = self.gains.cells[y / CELL * count..][..2 * count].split_at(count);
        for (gain, (above, below)) in gains.iter_mut().zip(above.iter().zip(below)) {
            *gain = above + (below - above) * down;
        }
        let cells = added.as_chunks_mut::<CELL>().0.iter_mut().zip(band.as_chunks::<CELL>().0);
        for ((added, band), ends) in cells.zip(gains[..count].windows(2)) {
            for lane in 0..CELL {
                added[lane] += band[lane] * (ends[0] + (ends[1] - ends[0]) * ((lane as f32 + 0.5) / CELL as f32));
            }
        }
        (added, band)
    }

    fn into_plane(self) -> Plane {
        Plane::by_rows(self.mixed.size, |y, out, scratch| {
            vectorised!(out.iter_mut().zip(self.row(y, scratch).0).for_each(|(out, added)| *out = quantised(*added)));
        })
    }
}

/// `frame` is a whole one, in `RGBA8` or in floats. `strips` were noted as it was painted.
pub(super) fn restore_contrast(frame: &mut FrameMut, strips: &[Differences]) {
    let (size, is_bytes) = (Size::new(frame.width(), frame.rows.len()), frame.format == PixelFormat::RGBA8);
    let mixed = Plane::by_rows(size, |y, out, _| {
        vectorised!(match is_bytes {
            true => out.iter_mut().zip(frame.rows[y].as_chunks().0).for_each(|(out, pixel)| *out = byte_luma(*pixel)),
            false => {
                let pixels: &[Floats] = bytemuck::cast_slice(frame.rows[y]);
                out.iter_mut().zip(pixels).for_each(|(out, pixel)| *out = quantised(float_luma(*pixel) * WHITE));
            }
        });
    });
    let difference = Plane::by_rows(size, |y, out, _| {
        let (whole, rest) = out.as_chunks_mut::<COLUMNS>();
        let mut runs = strips[y / ROWS].blocks.iter().map(|block| &block.as_chunks::<COLUMNS>().0[y % ROWS]);
        whole.iter_mut().zip(&mut runs).for_each(|(out, run)| *out = *run);
        rest.iter_mut().zip(runs.flatten()).for_each(|(out, level)| *out = *level);
    });
    let cells = strips.iter().flat_map(|strip| &strip.blends).copied().collect();
    let blends = Grid { size: Size::new(block::count(size.width), strips.len()), cells };
    let level = Level { mixed, difference };
    let Some(boost) = level.boost(&blends) else { return };
    let rows = frame.rows.par_iter_mut().enumerate().with_min_len(CELL);
    rows.for_each_init(
        || scratch(size.width),
        |scratch, (y, row)| {
            vectorised!({
                let (added, band) = boost.row(y, scratch);
                // A flat ground that both sides have would show the broad bands as a halo.
                for ((added, band), difference) in added.iter_mut().zip(band).zip(level.difference.row(y as isize)) {
                    *added *= math::min((band.abs() + f32::from(*difference).abs()) * (NOISE * WHITE).recip(), 1.0);
                }
                match is_bytes {
                    true => add_to_bytes(row.as_chunks_mut().0, added),
                    false => add_to_floats(bytemuck::cast_slice_mut(row), added),
                }
            });
        },
    );
}

#[inline(always)]
fn add_to_bytes(pixels: &mut [[u8; 4]], added: &[f32]) {
    for (pixel, added) in pixels.iter_mut().zip(added) {
        let (bits, step) = (u32::from_le_bytes(*pixel), i32::from(quantised(added * (255.0 / WHITE))));
        let step = if bits >> 24 == 0 { 0 } else { step };
        let level = |shift: u32| (((bits >> shift & 255) as i32 + step).clamp(0, 255) as u32) << shift;
        *pixel = (level(0) | level(8) | level(16) | bits & 0xff00_0000).to_le_bytes();
    }
}

/// No level leaves the usual range, unless it lay outside already.
#[inline(always)]
fn add_to_floats(pixels: &mut [Floats], added: &[f32]) {
    for ([colours @ .., alpha], added) in pixels.iter_mut().zip(added) {
        for level in colours {
            *level = (*level + added * (*alpha / WHITE)).max(level.min(0.0)).min(level.max(*alpha));
        }
    }
}
