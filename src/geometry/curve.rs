//! Smooth contours through points.
//! Yuksel et al. (2011), "Parameterization and applications of Catmull-Rom curves".

use super::point::Point;
use nalgebra::Vector4;

/// A place that follows up to four points, as a weighted sum of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub points: [usize; 4],
    weights: [f64; 4],
}

impl Site {
    pub fn on(point: usize) -> Self {
        Self { points: [point; 4], weights: [0.0, 1.0, 0.0, 0.0] }
    }

    /// The point that it lies on or follows most nearly after.
    pub fn nearest(&self) -> usize {
        self.points[1]
    }

    pub fn among(&self, points: &[Point]) -> Point {
        self.points.iter().zip(self.weights).map(|(index, weight)| points[*index] * weight).sum()
    }
}

/// A centripetal Catmull-Rom spline, which makes no loops between unevenly spaced points.
/// It is closed if it ends on its first point.
pub struct Curve<'a> {
    pub through: &'a [usize],
    pub points: &'a [Point],
}

impl Curve<'_> {
    fn span(&self, segment: usize) -> f64 {
        (self.points[self.through[segment + 1]] - self.points[self.through[segment]]).norm()
    }

    /// The length of the chords between two of its knots.
    pub fn length(&self, from: usize, to: usize) -> f64 {
        (from..to).map(|segment| self.span(segment)).sum()
    }

    /// The place `fraction` of the way from one knot to a later one.
    pub fn site(&self, from: usize, to: usize, fraction: f64) -> Site {
        let (mut segment, mut left) = (from, fraction * self.length(from, to));
        while segment + 1 < to && left > self.span(segment) {
            (left, segment) = (left - self.span(segment), segment + 1);
        }
        let (last, is_closed) = (self.through.len() - 1, self.through.first() == self.through.last());
        let before = segment.checked_sub(1).or(is_closed.then(|| last - 1));
        let after = if segment + 1 < last { Some(segment + 2) } else { is_closed.then_some(1) };
        let points = [before.unwrap_or(segment), segment, segment + 1, after.unwrap_or(segment + 1)]
            .map(|knot| self.through[knot]);

        let [p0, p1, p2, p3] = [0, 1, 2, 3].map(|index| Vector4::ith(index, 1.0));
        let [d0, d1, d2] = [0, 1, 2]
            .map(|index| (self.points[points[index + 1]] - self.points[points[index]]).norm().sqrt().max(1e-3));
        let start = before.map_or(p2 - p1, |_| ((p1 - p0) / d0 - (p2 - p0) / (d0 + d1)) * d1 + (p2 - p1));
        let end = after.map_or(p2 - p1, |_| ((p3 - p2) / d2 - (p3 - p1) / (d1 + d2)) * d1 + (p2 - p1));
        let t = (left / self.span(segment).max(1e-9)).clamp(0.0, 1.0);
        let bend = (start - (p2 - p1)) * (1.0 - t) - (end - (p2 - p1)) * t;
        Site { points, weights: (p1 + (p2 - p1) * t + bend * (t * (1.0 - t))).into() }
    }
}
