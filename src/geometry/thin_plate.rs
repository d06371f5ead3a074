//! The thin-plate spline: the map through given points that bends least.
//! Bookstein (1989), "Principal warps: thin-plate splines and the decomposition of deformations".

use super::least_squares::Normaliser;
use super::point::Point;
use nalgebra::DMatrix;

pub struct ThinPlate {
    pub normaliser: Normaliser,
    /// Normalised centres, and the weight of r²·ln r² about each.
    pub knots: Vec<(Point, Point)>,
    /// The coefficients of 1, x and y.
    pub affine: [Point; 3],
}

fn kernel(offset: Point) -> f64 {
    let square = offset.norm_squared();
    if square > 0.0 { square * square.ln() } else { 0.0 }
}

impl ThinPlate {
    /// Solving takes time in proportion to the cube of the count.
    pub const MOST_POINTS: usize = 2000;

    /// `slack` lets it miss the points a little. Some is always given, so that coincident points share their mean.
    pub fn fit(from: &[Point], to: &[Point], slack: f64) -> Option<Self> {
        let (normaliser, count) = (Normaliser::of(from)?, from.len());
        let centers: Vec<Point> = from.iter().map(|point| normaliser.apply(*point)).collect();
        let system = DMatrix::from_fn(count + 3, count + 3, |row, column| match (row.min(column), row.max(column)) {
            (first, second) if first == second && first < count => slack + 1e-8,
            (first, second) if second < count => kernel(centers[first] - centers[second]),
            (first, second) if first < count => [1.0, centers[first].x, centers[first].y][second - count],
            _ => 0.0,
        });
        let targets = DMatrix::from_fn(count + 3, 2, |row, axis| to.get(row).map_or(0.0, |point| point[axis]));
        let solution = system.lu().solve(&targets).filter(|solution| solution.iter().all(|value| value.is_finite()))?;
        let row = |index: usize| Point::new(solution[(index, 0)], solution[(index, 1)]);
        let knots = centers.into_iter().enumerate().map(|(index, center)| (center, row(index))).collect();
        Some(Self { normaliser, knots, affine: [0, 1, 2].map(|term| row(count + term)) })
    }

    pub fn at(&self, point: Point) -> Point {
        let (point, [constant, by_x, by_y]) = (self.normaliser.apply(point), self.affine);
        let bend: Point = self.knots.iter().map(|(center, weight)| weight * kernel(point - center)).sum();
        constant + by_x * point.x + by_y * point.y + bend
    }
}
