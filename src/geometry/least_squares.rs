//! Linear least squares, and the normalisation that keeps it well conditioned.

use super::matrix::{Matrix, translation};
use super::point::{Point, mean};
use nalgebra::DMatrix;

/// Moves points to around the origin, at a distance of about 1. Without that, powers of coordinates swamp each other.
#[derive(Clone, Copy, Debug)]
pub struct Normaliser {
    pub center: Point,
    pub scale: f64,
}

impl Normaliser {
    pub fn of(points: &[Point]) -> Option<Self> {
        let center = mean(points);
        let spread =
            (points.iter().map(|point| (point - center).norm_squared()).sum::<f64>() / points.len() as f64).sqrt();
        (spread > 1e-6).then(|| Self { center, scale: 1.0 / spread })
    }

    pub fn apply(&self, point: Point) -> Point {
        (point - self.center) * self.scale
    }

    pub fn matrix(&self) -> Matrix {
        Matrix::new_scaling(self.scale) * translation(-self.center)
    }
}

/// `None` if the columns of `design` are not independent.
pub fn least_squares(design: DMatrix<f64>, targets: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let enough = design.nrows() >= design.ncols() && design.iter().all(|value| value.is_finite());
    let svd = enough.then(|| design.try_svd(true, true, f64::EPSILON, 1000))??;
    (svd.singular_values.min() > 1e-8 * svd.singular_values.max()).then(|| svd.solve(targets, 0.0).ok())?
}
