//! Projective maps of the plane.

use super::point::Point;

/// A projective map on column vectors (x, y, 1).
pub type Matrix = nalgebra::Matrix3<f64>;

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

/// The lengths that an affine map gives to a step across and to a step down.
pub fn stretches(matrix: &Matrix) -> Point {
    Point::new(matrix.m11.hypot(matrix.m21), matrix.m12.hypot(matrix.m22))
}
