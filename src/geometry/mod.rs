//! Points, sizes, matrices and meshes. Pixel centres lie on whole numbers, and y points down.

pub mod curve;
pub mod fit;
pub mod polynomial;
mod rect;
pub mod thin_plate;
pub mod triangulation;

pub use rect::Rect;

use std::fmt;

pub type Point = nalgebra::Vector2<f64>;
/// A projective map on column vectors (x, y, 1).
pub type Matrix = nalgebra::Matrix3<f64>;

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

pub fn translation(offset: Point) -> Matrix {
    Matrix::new_translation(&offset)
}

pub fn transform(matrix: &Matrix, point: Point) -> Point {
    let moved = matrix * point.push(1.0);
    moved.xy() / moved.z
}

pub fn is_affine(matrix: &Matrix) -> bool {
    matrix.m31 == 0.0 && matrix.m32 == 0.0 && matrix.m33 == 1.0
}

/// Twice the area of a triangle: positive when its corners run clockwise on screen.
pub fn signed_area([a, b, c]: [Point; 3]) -> f64 {
    (b - a).perp(&(c - a))
}

/// The least and greatest coordinates among `points`.
pub fn bounds(points: impl IntoIterator<Item = Point>) -> (Point, Point) {
    let empty = (Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY));
    points.into_iter().fold(empty, |(low, high), point| (low.inf(&point), high.sup(&point)))
}

pub fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    let along = to - from;
    let share = ((point - from).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (from + along * share - point).norm()
}

/// 0 up to `low`, 1 from `high`, and smooth between.
pub fn ramp(value: f64, low: f64, high: f64) -> f64 {
    let share = ((value - low) / (high - low)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

pub fn mean(points: &[Point]) -> Point {
    points.iter().sum::<Point>() / points.len().max(1) as f64
}

/// `None` for a matrix that flattens the plane, or all but does. An affine one stays exactly affine.
pub fn inverse(matrix: &Matrix) -> Option<Matrix> {
    // The determinant is judged against the products that it is the sum of, whatever their scale.
    let m = matrix.abs();
    let products = m.m11 * (m.m22 * m.m33 + m.m23 * m.m32)
        + m.m12 * (m.m21 * m.m33 + m.m23 * m.m31)
        + m.m13 * (m.m21 * m.m32 + m.m22 * m.m31);
    let mut inverse = matrix.try_inverse().filter(|_| matrix.determinant().abs() > 1e-10 * products)?;
    if matrix.m31.abs().max(matrix.m32.abs()) < 1e-14 * matrix.m33 {
        inverse *= matrix.m33;
        (inverse.m31, inverse.m32, inverse.m33) = (0.0, 0.0, 1.0);
    }
    (inverse.amax() < 1e15).then_some(inverse)
}
