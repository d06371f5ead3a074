//! Gives a dissolve back the contrast that it loses wherever its two sides differ.
//!
//! Each band of the frame's brightness is scaled until its local strength is the mean of the two sides'. An edge that
//! both sides have, or only one, has that strength already, so it gets no halo. Colour is left as it was mixed.
//! After Grundland et al. (2006), "Cross dissolve without cross fade".

use crate::geometry::Size;
use crate::raster::block::{self, BLOCK, COLUMNS, Lanes, ROWS};
use crate::raster::simd::vectorised;
use crate::raster::{ByteBlock, Channels, Floats, FrameMut, Grid, PixelFormat, math};
use rayon::prelude::*;
use wide::f32x4;

/// Brightness is held in 16 bits, with white at this level.
const WHITE: f32 = 4080.0;
const LUMA: [f32; 3] = [0.3, 0.59, 0.11];
/// Bands are scaled as long as the picture that holds them has this many pixels along its shorter side.
const COARSEST: usize = 24;
/// Strengths are measured in squares of this side, in the band's own pixels.
const CELL: usize = 8;
/// Two unrelated sides need √2. More would only be asked for where they cancel.
const MOST_GAIN: f32 = 1.6;
/// A band much weaker than this, as a fraction of white, is noise from rounding.
const NOISE: f32 = 0.001;

/// What painting one strip has left out: the second side's brightness less the first's.
#[derive(Default)]
pub(super) struct Differences {
    pub blocks: Vec<[i16; BLOCK]>,
    /// For each block, the second side's fraction.
    pub blends: Vec<f32>,
}

#[inline(always)]
fn quantised(level: f32) -> i16 {
    (math::clamp(level, -32000.0, 32000.0) + math::ROUNDER).to_bits() as i16
}

#[inline(always)]
fn byte_luma(pixel: [u8; 4]) -> i16 {
    let level = |shift: u32| u32::from_le_bytes(pixel) >> shift & 255;
    ((77 * level(0) + 151 * level(8) + 28 * level(16)) >> 4) as i16
}

#[inline(always)]
fn float_luma([red, green, blue, _]: Floats) -> f32 {
    LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue
}

impl Differences {
    pub fn new(width: usize) -> Self {
        Self { blocks: vec![[0; BLOCK]; block::count(width)], blends: vec![0.0; block::count(width)] }
    }

    /// Of an opaque layer's blocks from `first` on.
    pub fn set(&mut self, first: usize, [from, to]: [&[ByteBlock]; 2], blends: &[Lanes]) {
        vectorised!(for (out, (from, to)) in self.blocks[first..].iter_mut().zip(from.iter().zip(to)) {
            for lane in 0..BLOCK {
                out[lane] = byte_luma(to[lane]) - byte_luma(from[lane]);
            }
        });
        self.set_blends(first, blends);
    }

    pub fn set_blends(&mut self, first: usize, blends: &[Lanes]) {
        self.blends[first..].iter_mut().zip(blends).for_each(|(blend, blends)| *blend = blends[BLOCK / 2]);
    }

    /// The same from any pixels, for a layer that is yet to be laid over the others.
    pub fn of(from: &Channels, to: &Channels, is_linear: bool, out: &mut Lanes) {
        vectorised!(for (lane, out) in out.iter_mut().enumerate() {
            let [from, to] =
                [from, to].map(|side| float_luma([side.0[0][lane], side.0[1][lane], side.0[2][lane], 0.0]));
            // A square root is near enough to sRGB.
            *out = if is_linear { math::max(to, 0.0).sqrt() - math::max(from, 0.0).sqrt() } else { to - from };
        });
    }

    /// Lays a layer over one block. `own` is its differences, already multiplied by its alpha.
    pub fn lay_over(&mut self, block: usize, own: &Lanes, alphas: &Lanes, opacity: f32) {
        let out = &mut self.blocks[block];
        vectorised!(for lane in 0..BLOCK {
            out[lane] =
                quantised(f32::from(out[lane]) * (1.0 - alphas[lane] * opacity) + own[lane] * (WHITE * opacity));
        });
    }
}

/// Levels in strips of `ROWS` rows, so that threads can make one each.
struct Plane {
    size: Size,
    strips: Vec<Vec<i16>>,
}

/// Rows for one thread to work in. Each has room for a plane's row and a little more.
type Scratch = [Vec<f32>; 4];

fn scratch(width: usize) -> Scratch {
    std::array::from_fn(|_| vec![0.0; width + 2 * CELL])
}

impl Plane {
    fn by_rows(size: Size, fill: impl Fn(usize, &mut [i16], &mut Scratch) + Sync) -> Self {
        let strip = |scratch: &mut Scratch, strip: usize| {
            let mut levels = vec![0; size.width * ROWS.min(size.height - strip * ROWS)];
            (strip * ROWS..).zip(levels.chunks_mut(size.width)).for_each(|(y, row)| fill(y, row, scratch));
            levels
        };
        let strips = (0..size.height.div_ceil(ROWS)).into_par_iter().with_min_len(CELL);
        Self { size, strips: strips.map_init(|| scratch(2 * size.width), strip).collect() }
    }

    /// The nearest that it has.
    #[inline(always)]
    fn row(&self, y: isize) -> &[i16] {
        let y = y.clamp(0, self.size.height as isize - 1) as usize;
        &self.strips[y / ROWS][y % ROWS * self.size.width..][..self.size.width]
    }

    /// With weights of 1 3 3 1 in both directions.
    fn halved(&self) -> Self {
        let Size { width, height } = self.size;
        Self::by_rows(Size::new(width.div_ceil(2), height.div_ceil(2)), |y, out, [sums, ..]| {
            let [a, b, c, d] = [-1, 0, 1, 2].map(|step| self.row(2 * y as isize + step));
            vectorised!({
                for (x, sum) in sums[1..=width].iter_mut().enumerate() {
                    *sum = f32::from(a[x]) + f32::from(d[x]) + 3.0 * (f32::from(b[x]) + f32::from(c[x]));
                }
                (sums[0], sums[width + 1], sums[width + 2]) = (sums[1], sums[width], sums[width]);
                let pairs = sums.as_chunks::<2>().0;
                for (out, (left, right)) in out.iter_mut().zip(pairs.iter().zip(&pairs[1..])) {
                    *out = quantised((left[0] + right[1] + 3.0 * (left[1] + right[0])) * (1.0 / 64.0));
                }
            });
        })
    }

    /// A row of the plane of twice its size, bilinear.
    #[inline(always)]
    fn doubled(&self, y: usize, between: &mut [f32], out: &mut [f32]) {
        let (width, near) = (self.size.width, (y / 2) as isize);
        let (near, far) = (self.row(near), self.row(near + 2 * (y % 2) as isize - 1));
        for (x, level) in between[1..=width].iter_mut().enumerate() {
            *level = 0.75 * f32::from(near[x]) + 0.25 * f32::from(far[x]);
        }
        (between[0], between[width + 1]) = (between[1], between[width]);
        let (before, own, after) = (&between[..width], &between[1..=width], &between[2..width + 2]);
        for (x, out) in out.as_chunks_mut::<2>().0[..width].iter_mut().enumerate() {
            *out = [0.75 * own[x] + 0.25 * before[x], 0.75 * own[x] + 0.25 * after[x]];
        }
    }

    /// What a row has that the halved plane lacks. Past its end `out` is left with zeros.
    #[inline(always)]
    fn band(&self, halved: &Self, y: usize, between: &mut [f32], out: &mut [f32]) {
        halved.doubled(y, between, out);
        out.iter_mut().zip(self.row(y as isize)).for_each(|(out, level)| *out = f32::from(*level) - *out);
        out[self.size.width..][..CELL].fill(0.0);
    }
}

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
