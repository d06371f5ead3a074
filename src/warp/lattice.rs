//! A map given by its values on a regular grid, bilinear between them and beyond them.

use super::Map;
use crate::geometry::{Point, Size};
use crate::raster::math;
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
        for (x, y) in xs.iter_mut().zip(ys) {
            let (u, v) = ((*x - left) * per_x, (*y - top) * per_y);
            let (column, row) = (math::clamp(u, 0.0, last_column) as i32, math::clamp(v, 0.0, last_row) as i32);
            let pair = |row: i32| {
                let pair = &self.values[row as usize * width + column as usize..][..2];
                wide::f32x4::from([pair[0][0], pair[0][1], pair[1][0], pair[1][1]])
            };
            let (upper, across) = (pair(row), u - column as f32);
            let [x0, y0, x1, y1] = (upper + (pair(row + 1) - upper) * (v - row as f32)).to_array();
            (*x, *y) = (x0 + (x1 - x0) * across, y0 + (y1 - y0) * across);
        }
    }
}
