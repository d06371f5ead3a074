//! A blend that differs from place to place, as a map whose x is its value.

use crate::geometry::{Point, Size};
use crate::raster::block::{BLOCK, COLUMNS, Lanes, ROWS, Row, each};
use crate::raster::math;
use crate::raster::simd::vectorised;
use crate::warp::Map;
use std::ops::Range;

/// Values at even steps from the canvas's first pixel, bilinear between them. Beyond them the nearest holds.
pub struct BlendField {
    size: Size,
    values: Vec<f32>,
    cells_per_pixel: f32,
}

impl BlendField {
    /// The places, row by row, at which a canvas needs values that lie `cell` pixels apart, and how many they are.
    pub fn places(canvas: Size, cell: f64) -> (Vec<Point>, Size) {
        let size = Size::new((canvas.width as f64 / cell) as usize + 2, (canvas.height as f64 / cell) as usize + 2);
        let row = |y: usize| (0..size.width).map(move |x| Point::new(x as f64, y as f64) * cell);
        ((0..size.height).flat_map(row).collect(), size)
    }

    pub fn new(size: Size, cell: f64, values: &[f64]) -> Self {
        assert!(size.width >= 2 && size.height >= 2 && values.len() == size.area());
        Self { size, values: values.iter().map(|value| *value as f32).collect(), cells_per_pixel: cell.recip() as f32 }
    }

    /// In cells, and held within `count` values.
    #[inline(always)]
    fn place(&self, position: f32, count: usize) -> f32 {
        math::clamp(position * self.cells_per_pixel, 0.0, (count - 1) as f32)
    }

    /// The cell that holds a position, and the way across it.
    #[inline(always)]
    fn cell(&self, position: f32, count: usize) -> (usize, f32) {
        let place = self.place(position, count);
        let cell = (place as i32).min(count as i32 - 2);
        (cell as usize, place - cell as f32)
    }

    fn at(&self, x: f32, y: f32) -> f32 {
        let ((column, across), (row, down)) = (self.cell(x, self.size.width), self.cell(y, self.size.height));
        let [upper, lower] = [row, row + 1].map(|row| {
            let values = &self.values[row * self.size.width + column..];
            values[0] + (values[1] - values[0]) * across
        });
        upper + (lower - upper) * down
    }

    /// One row's values at places within `cells`. Each gains a cell's rise as it crosses it, which needs no look-ups.
    #[inline(always)]
    fn along(&self, row: usize, places: &Row, cells: Range<i32>) -> Row {
        let values = &self.values[row * self.size.width..][cells.start as usize..=cells.end as usize];
        let mut sums = [values[0]; COLUMNS];
        for (cell, ends) in cells.zip(values.windows(2)) {
            sums = each(|lane| sums[lane] + (ends[1] - ends[0]) * math::clamp(places[lane] - cell as f32, 0.0, 1.0));
        }
        sums
    }

    #[inline(always)]
    fn fill_upright(&self, xs: &mut Lanes, ys: &Lanes) {
        let places = each(|column| self.place(xs[column], self.size.width));
        let first = places[0] as i32;
        let last = (places[COLUMNS - 1] as i32 + 1).min(self.size.width as i32 - 1);
        let rows = xs.as_chunks_mut::<COLUMNS>().0;
        // The last row of values that was crossed, and the one after it.
        let mut crossed: Option<(usize, [Row; 2])> = None;
        for (out, y) in rows.iter_mut().zip(ys.iter().step_by(COLUMNS)) {
            let (row, down) = self.cell(*y, self.size.height);
            let [upper, lower] = match crossed {
                Some((before, both)) if before == row => both,
                _ => [self.along(row, &places, first..last), self.along(row + 1, &places, first..last)],
            };
            crossed = Some((row, [upper, lower]));
            *out = each(|lane| upper[lane] + (lower[lane] - upper[lane]) * down);
        }
    }
}

/// Whether a block's rows are level and alike, and run from left to right.
#[inline(always)]
fn is_upright(xs: &Lanes, ys: &Lanes) -> bool {
    let (first, last) = (xs[0], xs[COLUMNS - 1]);
    let mut upright = [[0.0; BLOCK]; 2];
    for row in 0..ROWS {
        upright[0].as_chunks_mut().0[row] = each(|column| math::clamp(xs[column], first, last));
        upright[1].as_chunks_mut().0[row] = [ys[row * COLUMNS]; COLUMNS];
    }
    let mut strays = 0;
    for lane in 0..BLOCK {
        strays |= (xs[lane].to_bits() ^ upright[0][lane].to_bits()) | (ys[lane].to_bits() ^ upright[1][lane].to_bits());
    }
    strays == 0
}

impl Map for BlendField {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        vectorised!(for (xs, ys) in xs.chunks_mut(BLOCK).zip(ys.chunks(BLOCK)) {
            match (xs.first_chunk_mut(), ys.first_chunk()) {
                (Some(xs), Some(ys)) if is_upright(xs, ys) => self.fill_upright(xs, ys),
                _ => xs.iter_mut().zip(ys).for_each(|(x, y)| *x = self.at(*x, *y)),
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bilinear_function_comes_back_in_upright_and_slanted_blocks() {
        let function = |x: f64, y: f64| (1.0 + 2.0 * x + 3.0 * y + 0.05 * x * y) / 500.0;
        for (cell, slant, zoom) in
            [(1.0, 0.0, 1.0), (6.4, 0.0, 1.0), (6.4, 0.0, 3.3), (6.4, 0.2, 1.0), (2.5, 0.0, -1.0)]
        {
            let (places, size) = BlendField::places(Size::new(70, 50), cell);
            let values: Vec<f64> = places.iter().map(|at| function(at.x, at.y)).collect();
            let (field, last) = (BlendField::new(size, cell, &values), places[places.len() - 1]);
            for (left, top) in [(-20.0, -2.0), (0.0, 0.0), (23.0, 17.0), (66.0, 49.0)] {
                let at = |lane: usize| {
                    let (across, down) = ((lane % COLUMNS) as f32, (lane / COLUMNS) as f32);
                    (left + zoom * across + slant * down, top + down)
                };
                let (mut xs, mut ys): (Vec<f32>, Vec<f32>) = (0..BLOCK).map(at).unzip();
                field.apply(&mut xs, &mut ys);
                for (found, (x, y)) in xs.into_iter().zip((0..).map(at)) {
                    let expected = function(f64::from(x).clamp(0.0, last.x), f64::from(y).clamp(0.0, last.y));
                    assert!((f64::from(found) - expected).abs() < 1e-5, "{cell} at {x}, {y}");
                }
            }
        }
    }
}
