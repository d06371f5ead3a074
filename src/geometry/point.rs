//! Points, and measures of a few of them.

pub type Point = nalgebra::Vector2<f64>;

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
    let t = ((point - from).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (from + along * t - point).norm()
}

/// 0 up to `low`, 1 from `high`, and smooth between.
pub fn ramp(value: f64, low: f64, high: f64) -> f64 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

pub fn mean(points: &[Point]) -> Point {
    points.iter().sum::<Point>() / points.len().max(1) as f64
}
