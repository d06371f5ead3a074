//! A picture's width and height in pixels.

use super::matrix::{Matrix, translation};
use super::point::Point;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    pub fn area(self) -> usize {
        self.width.saturating_mul(self.height)
    }

    pub fn extent(self) -> Point {
        Point::new(self.width as f64, self.height as f64)
    }

    pub fn center(self) -> Point {
        self.extent().add_scalar(-1.0) / 2.0
    }

    /// The centre of the pixel with this index, counted row by row.
    pub fn position(self, index: usize) -> Point {
        Point::new((index % self.width) as f64, (index / self.width) as f64)
    }

    /// The outer corners, clockwise from the top left.
    pub fn corners(self) -> [Point; 4] {
        [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]
            .map(|(x, y)| self.extent().component_mul(&Point::new(x, y)).add_scalar(-0.5))
    }

    /// Carries this rectangle's centre onto `other`'s, scaling about it.
    pub fn centered_on(self, other: Size, scale: Point) -> Matrix {
        translation(other.center()) * Matrix::new_nonuniform_scaling(&scale) * translation(-self.center())
    }

    /// The same shape, made smaller if need be to fit into `room`.
    pub fn shrunk_to(self, room: Point) -> Self {
        let extent =
            (self.extent() * room.component_div(&self.extent()).min().min(1.0)).map(|length| length.round().max(1.0));
        Self::new(extent.x as usize, extent.y as usize)
    }

    /// Carries this rectangle's outer edges onto `other`'s.
    pub fn stretched_to(self, other: Size) -> Matrix {
        self.centered_on(other, other.extent().component_div(&self.extent()))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}x{}", self.width, self.height)
    }
}
