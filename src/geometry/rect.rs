//! Upright rectangles.

use super::matrix::{Matrix, transform, translation};
use super::point::{Point, bounds};
use super::size::Size;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub low: Point,
    pub high: Point,
}

impl Rect {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let (low, high) = bounds(points);
        Self { low, high }
    }

    /// The outer edges of a picture of `size`.
    pub fn covering(size: Size) -> Self {
        Self::around(size.corners())
    }

    /// Around a picture of `size` that has been moved by `matrix`.
    pub fn of(size: Size, matrix: &Matrix) -> Self {
        Self::covering(size).moved(matrix)
    }

    /// Around this one, once `matrix` has moved it.
    pub fn moved(self, matrix: &Matrix) -> Self {
        Self::around(self.corners().map(|corner| transform(matrix, corner)))
    }

    pub fn extent(self) -> Point {
        self.high - self.low
    }

    pub fn center(self) -> Point {
        (self.low + self.high) / 2.0
    }

    pub fn corners(self) -> [Point; 4] {
        [self.low, Point::new(self.high.x, self.low.y), self.high, Point::new(self.low.x, self.high.y)]
    }

    /// How far inside the nearest edge a point lies. It is negative outside.
    pub fn depth(self, at: Point) -> f64 {
        (at - self.low).inf(&(self.high - at)).min()
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    pub fn overlap(self, other: Self) -> Self {
        Self { low: self.low.sup(&other.low), high: self.high.inf(&other.high) }
    }

    pub fn joined(self, other: Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    pub fn halfway_to(self, other: Self) -> Self {
        Self { low: (self.low + other.low) / 2.0, high: (self.high + other.high) / 2.0 }
    }

    /// The map from the pixels of a picture of `size` that just fills it.
    pub fn filled_by(self, size: Size) -> Matrix {
        let scale = self.extent().component_div(&size.extent());
        translation(self.center()) * Matrix::new_nonuniform_scaling(&scale) * translation(-size.center())
    }

    /// A size of about this shape and about `area`, whose sides are multiples of `step`.
    pub fn size_near(self, area: usize, step: usize) -> Size {
        /// So that a thin strip does not get a huge longer side.
        const MOST_OBLONG: f64 = 8.0;
        let ratio = (self.extent().x / self.extent().y).clamp(1.0 / MOST_OBLONG, MOST_OBLONG);
        let side = |ratio: f64| ((area as f64 * ratio).sqrt() / step as f64).round().max(1.0) as usize * step;
        Size::new(side(ratio), side(1.0 / ratio))
    }
}
