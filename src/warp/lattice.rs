//! A map given by its values on a regular grid, bilinear between them and beyond them.

use super::Map;
use crate::geometry::{Point, Size};
use crate::raster::math;
use crate::raster::simd::vectorised;
use std::sync::Arc;

#[derive(Clone)]
pub struct Lattice {
    size: Size,
    values: Arc<[[f32; 2]]>,
    origin: [f32; 2],
    cells_per_pixel: [f32; 2],
}

impl Lattice {
    /// At least two rows of two values, one on each pixel.
    pub fn new(size: Size, values: Arc<[[f32; 2]]>) -> Self {
        assert!(size.width >= 2 && size.height >= 2 && values.len() == size.area());
        Self { size, values, origin: [0.0; 2], cells_per_pixel: [1.0; 2] }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// The same values, with the first and the last at these positions.
    pub fn spanning(&self, first: Point, last: Point) -> Self {
        let cells_per_pixel = self.size.extent().add_scalar(-1.0).component_div(&(last - first)).cast().into();
        Self { origin: first.cast().into(), cells_per_pixel, ..self.clone() }
    }
}

impl Map for Lattice {
    fn apply(&self, xs: &mut [f32], ys: &mut [f32]) {
        let (width, [left, top], [per_x, per_y]) = (self.size.width, self.origin, self.cells_per_pixel);
        let (last_column, last_row) = ((width - 2) as f32, (self.size.height - 2) as f32);
        const SPAN: usize = 64;
        // Cells are found for a span at a time, which vectorises; only the look-ups go one by one.
        vectorised!(for (xs, ys) in xs.chunks_mut(SPAN).zip(ys.chunks_mut(SPAN)) {
            let mut cells = [0u32; SPAN];
            for ((x, y), cell) in xs.iter_mut().zip(&mut *ys).zip(&mut cells) {
                let (u, v) = ((*x - left) * per_x, (*y - top) * per_y);
                let (column, row) =
                    (math::floor(math::clamp(u, 0.0, last_column)), math::floor(math::clamp(v, 0.0, last_row)));
                let whole = |value: f32| (value + math::ROUNDER).to_bits() & 0xffff;
                (*x, *y, *cell) =
                    (u - column, v - row, whole(row).wrapping_mul(width as u32).wrapping_add(whole(column)));
            }
            for ((x, y), cell) in xs.iter_mut().zip(ys).zip(cells) {
                let corners = &self.values[cell as usize..][..width + 2];
                let pair = |at: usize| bytemuck::cast::<_, wide::f32x4>([corners[at], corners[at + 1]]);
                let [x0, y0, x1, y1] = (pair(0) + (pair(width) - pair(0)) * *y).to_array();
                (*x, *y) = (x0 + (x1 - x0) * *x, y0 + (y1 - y0) * *x);
            }
        });
    }
}
